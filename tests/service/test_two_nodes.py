"""Two gateways on an existing Ray cluster of two nodes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from itertools import cycle

import psutil

import placegraph
from placegraph.cluster.runtime import private_environment, private_home
from tests.service.harness import Server, eventually, send, under_load

# `ray start` refuses a second node while Ray is kept on loopback; Ray's own test cluster does not.
TWO_NODES = """
import sys
from ray.cluster_utils import Cluster
cluster, sizes = Cluster(), {"num_cpus": 1, "object_store_memory": 10**8, "node_ip_address": "127.0.0.1"}
nodes = [cluster.add_node(include_dashboard=False, **sizes), cluster.add_node(**sizes)]
print(cluster.address, *(node.all_processes["raylet"][0].process.pid for node in nodes), flush=True)
sys.stdin.read()
"""


def family_of(process):
    return {process, *(child.pid for child in psutil.Process(process).children(recursive=True))}


@contextmanager
def two_nodes(environment):
    """The cluster's address, and the process of each node."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", TWO_NODES], env=os.environ | environment, **pipes) as owner:
        try:
            address, *nodes = owner.stdout.readline().split()
            yield address, *map(int, nodes)
        finally:
            send(signal.SIGKILL, family_of(owner.pid))


def test_losing_a_node_under_load_fails_no_query(index, local):
    with private_home() as home, ExitStack() as started:
        environment = private_environment(home) | {
            "RAY_TMPDIR": str(home),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": os.urandom(16).hex(),
        }
        address, head, worker = started.enter_context(two_nodes(environment))
        flags = (f"--ray={address}", "--replicas=2")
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
        eventually(lambda: set(gateways[1].actors().values()) == survivors)
        assert gateways[1].stop() == 0
        eventually(lambda: not survivors & family_of(head))
