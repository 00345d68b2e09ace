"""Two gateways on an existing Ray cluster of two nodes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from itertools import cycle
from pathlib import Path

import psutil

import placegraph
from placegraph.cluster.runtime import private_environment, private_home
from tests.service.harness import Server, eventually, free_port, send, under_load


def family_of(process):
    return {process.pid, *(child.pid for child in psutil.Process(process.pid).children(recursive=True))}


@contextmanager
def ray_node(environment, *flags):
    command = [
        Path(sys.executable).with_name("ray"),
        "start",
        "--block",
        "--node-ip-address=127.0.0.1",
        "--num-cpus=1",
    ]
    sizes = ["--object-store-memory=100000000", "--min-worker-port=0", "--max-worker-port=0"]
    environment = os.environ | environment | {"PYTHONUNBUFFERED": "1"}
    node = subprocess.Popen([*command, *sizes, *flags], env=environment, stdout=subprocess.PIPE, text=True)
    try:
        assert any("Ray runtime started" in line for line in node.stdout)
        yield node
    finally:
        if node.poll() is None:
            send(signal.SIGKILL, family_of(node))
        node.wait()


def test_losing_a_node_under_load_fails_no_query(index, local):
    with private_home() as home, ExitStack() as started:
        address = f"127.0.0.1:{(port := free_port())}"
        environment = private_environment(home) | {
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": os.urandom(16).hex(),
        }
        head_flags = ("--head", f"--port={port}", "--include-dashboard=false", f"--temp-dir={home}")
        head = started.enter_context(ray_node(environment, *head_flags))
        flags = (f"--ray={address}", "--replicas=2")
        worker = started.enter_context(ray_node(environment, f"--address={address}"))
        gateways = [started.enter_context(Server(index, *flags, environment=environment)) for _ in range(2)]

        actors = gateways[0].actors()
        assert actors == gateways[1].actors()
        on_worker = [name for name, process in actors.items() if process in family_of(worker)]
        assert sorted(name[:-2] for name in on_worker) == ["diversifier", "retriever-0", "retriever-1"]

        def ask(graph):
            return json.dumps(graph.search("abbey inn", near=(0, 0), k=20, timeout_seconds=60).to_dict())

        clients = cycle([placegraph.open(gateway.grpc) for gateway in gateways])
        with under_load(lambda: ask(next(clients))) as answers:
            send(signal.SIGKILL, family_of(worker))
            eventually(lambda: len(gateways[0].actors()) == len(actors))
        assert set(answers) == {ask(local)}

        survivors = set(gateways[0].actors().values())
        assert survivors <= family_of(head)
        assert gateways[0].stop() == 0
        assert set(gateways[1].actors().values()) == survivors
        assert gateways[1].stop() == 0
        eventually(lambda: not survivors & family_of(head))
