"""What happens to queries when real processes die, hang or are kept waiting."""

import signal
import time

import grpc
import psutil
import pytest

from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from tests.service.harness import eventually, frozen, send

LONG_STREAM = {"near": (0, -15), "k": 3_000, "diversify": "none", "timeout_seconds": 200}
# Hundreds of millions of pairs, none of which a threshold can rule out.
SLOW = {
    "near": (0, 170),
    "within_km": 20_000,
    "diversify": "abp",
    "k": 200,
    "max_candidates": 20_000,
    "diversity_weight": 1,
}


def is_idle(server):
    return server.metric("placegraph_open_queries") + server.metric("placegraph_requests_in_progress") == 0


@pytest.mark.parametrize("victims", ["retriever", "diversifier"])
def test_actors_killed_mid_stream_come_back_and_the_answer_is_the_same(server, remote, local, victims):
    everyone, before = server.actors(), server.actors(victims)
    # The stream cannot get past the edge of the western shard until the kill.
    with frozen(server.actors("retriever-1").values()):
        answer = remote.search("abbey", **LONG_STREAM)
        next(iter(answer))
        send(signal.SIGKILL, before.values())
    assert answer.to_dict() == local.search("abbey", **LONG_STREAM).to_dict()
    eventually(lambda: server.actors().keys() == everyone.keys())
    assert not set(server.actors().values()) & set(before.values())
    assert server.metric(f"placegraph_{'shard' if victims == 'retriever' else victims}_errors_total") > 0


@pytest.mark.parametrize("victims", ["retriever", "diversifier"])
def test_a_question_survives_the_same(server, remote, local, victims):
    everyone, before = server.actors(), server.actors(victims)
    options = {"near": (0, -15), "k": 3_000, "diversity_weight": 0, "timeout_seconds": 200}
    with frozen(server.actors("retriever-1").values()):
        next(iter(answer := remote.ask("abbeys", **options)))
        send(signal.SIGKILL, before.values())
    assert answer.to_dict() == local.ask("abbeys", **options).to_dict()
    eventually(lambda: server.actors().keys() == everyone.keys())


@pytest.mark.parametrize("name", ["retriever-0-1", "diversifier-0"])
def test_a_hung_replica_is_passed_over(server, remote, local, name):
    expected = local.search("inn", near=(0, -30)).results
    with frozen(server.actors(name).values()):
        for _ in range(20):
            assert remote.search("inn", near=(0, -30), timeout_seconds=60).results == expected


def test_a_deadline_ends_the_work_with_the_results_so_far(server, remote):
    answer = remote.search("crown", timeout_seconds=1, **SLOW)
    assert not answer.summary.complete and len(answer.results) < 200
    eventually(lambda: is_idle(server))


def test_a_cancellation_stops_the_kernels_and_frees_the_state(server, remote):
    processes = [psutil.Process(each) for each in server.actors("diversifier").values()]

    def seconds_used():
        return sum(process.cpu_times().user for process in processes)

    def is_resting():
        start = seconds_used()
        time.sleep(1)
        return seconds_used() - start < 0.2

    # The whole selection would take minutes, so its first result also shows that it streams.
    answer = remote.search("crown", timeout_seconds=3_000, **SLOW)
    next(iter(answer))
    assert not is_resting()
    answer.close()
    eventually(lambda: is_idle(server), seconds=20)
    eventually(is_resting, seconds=20)


def test_a_client_that_stops_reading_stops_its_query(server):
    options = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 16_384)]
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://"), options) as channel:
        finished = server.metric("placegraph_candidates_count")
        request = pb.SearchPlacesRequest(
            query="crown realm", near=pb.Point(), k=10_000, diversify="none", timeout_seconds=6
        )
        stream = PlacegraphStub(channel).SearchPlaces(request)
        assert next(stream).place.rank == 1
        eventually(lambda: is_idle(server))
        # No diversifier ever got to the end of it.
        assert server.metric("placegraph_candidates_count") == finished
        stream.cancel()
