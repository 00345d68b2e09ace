"""Gateways on an existing Ray cluster, whose nodes come and go."""

import json
import signal
from contextlib import ExitStack
from itertools import cycle

import pytest

import placegraph
from tests.ray_cluster import family_of, ray_cluster
from tests.service.harness import Server, eventually, send, under_load

pytestmark = pytest.mark.slow


def ask(graph):
    return json.dumps(graph.search("abbey inn", near=(0, 0), k=20, timeout_seconds=60).to_dict())


def groups_on(node, gateway):
    return sorted(name[:-2] for name, process in gateway.actors().items() if process in family_of(node))


def test_losing_a_node_under_load_fails_no_query(index, local):
    with ray_cluster() as cluster, ExitStack() as started:
        worker, flags = cluster.add_node(), (f"--ray={cluster.address}", "--replicas=2")
        gateways = [
            started.enter_context(Server(index, *flags, environment=cluster.environment)) for _ in range(2)
        ]
        actors = gateways[0].actors()
        assert actors == gateways[1].actors()
        assert groups_on(worker, gateways[0]) == ["diversifier", "retriever-0", "retriever-1"]

        clients = cycle([placegraph.open(gateway.grpc) for gateway in gateways])
        with under_load(lambda: ask(next(clients))) as answers:
            send(signal.SIGKILL, family_of(worker))
            eventually(lambda: len(gateways[0].actors()) == len(actors))
        assert set(answers) == {ask(local)}

        survivors = set(gateways[0].actors().values())
        assert survivors <= family_of(cluster.head)
        assert gateways[0].stop() == 0
        eventually(lambda: set(gateways[1].actors().values()) == survivors)
        assert gateways[1].stop() == 0
        eventually(lambda: not survivors & family_of(cluster.head))


def test_replicas_spread_to_a_new_node_and_losing_the_head_ends_the_gateway(lone_index, local):
    with ray_cluster() as cluster:
        flags = (f"--ray={cluster.address}", "--replicas=2")
        with Server(lone_index, *flags, environment=cluster.environment) as gateway:
            graph = placegraph.open(gateway.grpc)
            with under_load(lambda: ask(graph), clients=1) as answers:
                worker = cluster.add_node()
                eventually(lambda: groups_on(worker, gateway) == ["diversifier"])
            assert groups_on(cluster.head, gateway) == ["diversifier"]

            cluster.kill_head()
            assert {*answers, ask(graph)} == {ask(local)}
            assert gateway.process.wait(150) == 1
            assert gateway.logged("down", subject="Ray", cause="Ray's head does not answer")
