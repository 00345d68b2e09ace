"""Faults of the network between Ray's nodes. test_hosts.py runs these, in namespaces of their own."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import count

import grpc
import pytest
import redis

import placegraph
from placegraph.cluster.runtime import private_environment, private_home
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from tests.service.harness import Server, eventually, under_load
from tests.service.network import dropping, hosts
from tests.service.test_faults import SMALL_WINDOW

FAILOVER_SECONDS = 8
# Health follows at the next heartbeat. The rest is for a busy machine.
HEALTH_SECONDS = FAILOVER_SECONDS + 7
READY = ("ok", True)
LONG_STREAM = {"query": "crown", "k": 4_000, "diversify": "none", "timeout_seconds": 100}


class Site:
    """The gateways and Redis are on the head, and each node has one replica of everything."""

    def __init__(self, started, local):
        self.head, *self.nodes = self.hosts = hosts(3)
        home = started.enter_context(private_home())
        environment = private_environment(home) | {"RAY_TMPDIR": str(home)}
        self.redis = self.head.start_redis(home)
        ray = self.head.start_ray(self.head, environment)
        flags = [f"--ray={ray}", f"--redis={self.redis}", f"--host={self.head.address}", "--insecure"]
        flags += ["--replicas=2", f"--failover-seconds={FAILOVER_SECONDS}", "--log-level=warning"]

        def gateway(_):
            index = os.environ["SHARDED_INDEX"]
            return started.enter_context(
                Server(index, *flags, environment=environment, wrapper=self.head.enter)
            )

        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda node: node.start_ray(self.head, environment), self.nodes))
        self.gateways = [gateway(number) for number in range(2)]
        self._graphs = [started.enter_context(placegraph.open(each.grpc)) for each in self.gateways]
        self._local, self._numbers = local, count()

    def ask(self, seconds=60):
        """On each gateway in turn, and never the same twice, so that no answer can come from Redis."""
        number = next(self._numbers)
        call, words = [("search", "abbey inn"), ("ask", "abbeys -nunnery"), ("ask", "abbeys")][number % 3]
        options = {"near": (number / 1_000, 0), "k": 20, "timeout_seconds": seconds}
        given, expected = (
            getattr(graph, call)(words, **options).to_dict()
            for graph in (self._graphs[number % 2], self._local)
        )
        assert given == expected and given["results"]

    def ask_at_once(self, seconds):
        """Enough that some go to each replica which is thought to be live."""
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(self.ask, [seconds] * 6))

    def ports(self, prefix="", node=None):
        return {
            each.labels["actor"]: int(each.value)
            for each in self.gateways[0].samples()
            if each.name == "placegraph_actor_port"
            and each.labels["actor"].startswith(prefix)
            and (not node or node.address in node.listening_on(int(each.value)))
        }

    def says(self, health):
        return all(each.health() == health for each in self.gateways)

    def has_up(self, actors):
        return all(each.metric("placegraph_actor_up") == actors for each in self.gateways)

    @contextmanager
    def cut_off(self, node):
        others = [each for each in self.hosts if each is not node]
        with dropping('iifname "eth0"', node), dropping(f"ip saddr {node.address}", *others):
            yield

    def closed(self, ports, sender=None):
        match = f"tcp dport {{ {', '.join(map(str, ports.values()))} }}"
        return dropping(f"ip saddr {sender.address} {match}" if sender else match, *self.nodes)

    @contextmanager
    def serving_throughout(self):
        def ask_and_check():
            self.ask()
            assert self.says(READY)

        with under_load(ask_and_check, clients=2):
            yield


@pytest.fixture(scope="module")
def local():
    return placegraph.open(os.environ["LONE_INDEX"])


@pytest.fixture(scope="module")
def whole_site(local):
    with ExitStack() as started:
        yield Site(started, local)


@pytest.fixture
def site(whole_site):
    """It must be whole before each fault, and again after it."""

    def is_whole():
        return whole_site.has_up(6) and len(whole_site.ports()) == 6 and whole_site.says(READY)

    eventually(is_whole)
    yield whole_site
    print(*(each.log[-3_000:] for each in whole_site.gateways), sep="\n")
    # All six actors may have to start again, on a busy machine.
    eventually(is_whole, seconds=240)
    whole_site.ask_at_once(60)
    assert all(each.health("/livez") == READY for each in whole_site.gateways)


def test_each_actor_listens_only_on_the_address_of_its_node(site):
    for node in site.nodes:
        ports = site.ports(node=node)
        assert sorted(name[:-2] for name in ports) == ["diversifier", "retriever-0", "retriever-1"]
        assert [node.listening_on(port) for port in ports.values()] == [[node.address]] * 3


def test_loss_changes_no_answer(site):
    with dropping('iifname "eth0" numgen random mod 100 < 3', *site.nodes), site.serving_throughout():
        time.sleep(2)
    assert redis.Redis.from_url(site.redis, protocol=2).info("stats")["keyspace_misses"]


def test_actors_that_only_ray_can_reach_are_passed_over(site):
    ports = site.ports(node=site.nodes[0])
    with site.serving_throughout(), site.closed(ports):
        site.ask_at_once(FAILOVER_SECONDS)


def test_health_fails_while_only_ray_can_reach_the_diversifiers(site):
    with site.closed(site.ports("diversifier")):
        eventually(lambda: site.says(("the diversifier has no live replica", False)), HEALTH_SECONDS)
        assert site.has_up(4)
        with pytest.raises(placegraph.Unavailable, match="the diversifier has no live replica"):
            site.ask()


def test_a_diversifier_that_cannot_reach_a_shard_is_the_last_resort(site):
    first, second = site.nodes
    with site.closed(site.ports("retriever-1"), sender=first):
        time.sleep(FAILOVER_SECONDS + 2)
        assert site.says(READY)
        for _ in range(3):
            site.ask_at_once(FAILOVER_SECONDS)
        with site.closed(site.ports("diversifier", second)):
            eventually(lambda: site.says(("shard 1 has no live replica", False)), HEALTH_SECONDS)
            with pytest.raises(placegraph.Unavailable, match="shard 1 has no live replica"):
                site.ask()


def stream_from(diversifier, gateway, channels):
    """One that has begun there, and has most of its results still to fetch."""
    before = gateway.metric("placegraph_open_queries", actor=diversifier)
    for number in range(30):
        channel = channels.enter_context(
            grpc.insecure_channel(gateway.grpc.removeprefix("grpc://"), SMALL_WINDOW)
        )
        request = pb.SearchPlacesRequest(near=pb.Point(lon=number), **LONG_STREAM)
        first = next(stream := PlacegraphStub(channel).SearchPlaces(request))
        if gateway.metric("placegraph_open_queries", actor=diversifier) > before:
            return (0, number), first, stream
        stream.cancel()
    pytest.fail(f"no stream went to {diversifier}")


def test_a_node_is_cut_off_under_load_and_in_the_middle_of_a_stream(site, local):
    node, gateway = site.nodes[1], site.gateways[0]
    [diversifier] = site.ports("diversifier", node)
    eventually(lambda: not gateway.metric("placegraph_open_queries"), 30)
    with ExitStack() as channels:
        near, first, stream = stream_from(diversifier, gateway, channels)
        with site.serving_throughout(), site.cut_off(node), ThreadPoolExecutor(1) as reader:
            rest = reader.submit(list, stream)
            site.ask_at_once(FAILOVER_SECONDS)
            iris = [each.place.iri for each in (first, *rest.result())][:-1]
            eventually(lambda: site.has_up(3), HEALTH_SECONDS)
    assert iris == [place.iri for place in local.search(near=near, **LONG_STREAM)]
    assert len(set(iris)) == LONG_STREAM["k"]


def test_health_fails_while_both_nodes_are_cut_off(site):
    with site.cut_off(site.nodes[0]), site.cut_off(site.nodes[1]):
        eventually(lambda: not any(each.health()[1] for each in site.gateways), HEALTH_SECONDS)
        assert all("has no live replica" in each.health()[0] for each in site.gateways)
        with pytest.raises(placegraph.Unavailable, match="no live replica"):
            site.ask()
