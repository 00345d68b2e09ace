"""What happens to queries when real processes die, hang or are kept waiting."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor, wait

import grpc
import psutil
import pytest

import placegraph
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from placegraph.wire.pages import decode_page
from tests.service.harness import Server, eventually, frozen, on_both, send

pytestmark = [pytest.mark.slow, pytest.mark.faults]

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
SMALL_WINDOW = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 16_384)]


def is_idle(server):
    return server.metric("placegraph_open_queries") + server.metric("placegraph_requests_in_progress") == 0


@pytest.fixture(autouse=True)
def _no_kept_answers(redis_server):
    """An answer from Redis would be over before its fault began."""
    redis_server.client.flushall()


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
    before = server.actors(victims)
    options = {"near": (0, -15), "k": 3_000, "diversity_weight": 0, "timeout_seconds": 200}
    # The minus makes it loose words, which the shards answer.
    with frozen(server.actors("retriever-1").values()):
        next(iter(answer := remote.ask("abbeys -nunnery", **options)))
        send(signal.SIGKILL, before.values())
    assert answer.to_dict() == local.ask("abbeys -nunnery", **options).to_dict()


def test_a_lone_shard_killed_mid_stream_gives_the_same_answer(lone_server, local):
    before, options = lone_server.actors(), LONG_STREAM | {"k": 10_000}
    assert sorted(before) == ["diversifier-0", "diversifier-1"]
    with grpc.insecure_channel(lone_server.grpc.removeprefix("grpc://"), SMALL_WINDOW) as channel:
        request = pb.SearchPlacesRequest(query="crown", **options | {"near": pb.Point(lon=-15)})
        first = next(stream := PlacegraphStub(channel).SearchPlaces(request))
        send(signal.SIGKILL, before.values())
        iris = [each.place.iri for each in (first, *stream)][:-1]
    assert iris == [place.iri for place in local.search("crown", **options)]
    assert lone_server.metric("placegraph_diversifier_errors_total") > 0


@pytest.mark.parametrize(
    ("server", "name"),
    [
        ("sharded_server", "retriever-0-1"),
        ("sharded_server", "diversifier-0"),
        ("lone_server", "diversifier-0"),
    ],
    indirect=["server"],
)
def test_a_hung_replica_is_passed_over(server, remote, local, name):
    expected = local.search("inn", near=(0, -30)).results
    with frozen(server.actors(name).values()):
        for _ in range(20):
            assert remote.search("inn", near=(0, -30), timeout_seconds=60).results == expected


@on_both
def test_a_deadline_ends_the_work_with_the_results_so_far(server, remote):
    answer = remote.search("crown", timeout_seconds=0.25, **SLOW)
    assert not answer.summary.complete and len(answer.results) < 200
    eventually(lambda: is_idle(server))


@on_both
def test_a_cancellation_stops_the_kernels_and_frees_the_state(server, remote):
    processes = [psutil.Process(each) for each in server.actors("diversifier").values()]

    def seconds_used():
        return sum(process.cpu_times().user for process in processes)

    def is_resting():
        start = seconds_used()
        time.sleep(1)
        return seconds_used() - start < 0.2

    start = seconds_used()
    assert remote.search("crown", timeout_seconds=3_000, **SLOW).summary.complete
    whole = seconds_used() - start
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://")) as channel:
        requests = [
            pb.SearchPlacesRequest(query="crown", timeout_seconds=3_000, **SLOW | {"near": pb.Point(lon=lon)})
            for lon in range(160, 170)
        ]
        start = seconds_used()
        streams = list(map(PlacegraphStub(channel).SearchPlaces, requests))
        eventually(lambda: seconds_used() - start > whole / 2)
        assert all(stream.cancel() for stream in streams)
        eventually(lambda: is_idle(server))
    eventually(is_resting)
    # Left to run, the ten would have used ten times as much.
    assert seconds_used() - start < 4 * whole


@on_both
def test_a_client_that_stops_reading_stops_its_query(server):
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://"), SMALL_WINDOW) as channel:
        finished = server.metric("placegraph_candidates_count")
        request = pb.SearchPlacesRequest(
            query="crown realm", near=pb.Point(), k=3_000, diversify="none", timeout_seconds=6
        )
        stream = PlacegraphStub(channel).SearchPlaces(request)
        assert next(stream).place.rank == 1
        eventually(lambda: is_idle(server))
        # No diversifier ever got to the end of it.
        assert server.metric("placegraph_candidates_count") == finished
        # Its time is long past, but none of that was the query's.
        *places, last = stream
        assert [each.place.rank for each in places] == list(range(2, 3_001)) and last.summary.complete


def test_a_slow_reader_gets_an_answer_that_was_ready(remote, local):
    answer, places = remote.search("inn", near=(0, -30), k=7, timeout_seconds=1), []
    for place in answer:
        places.append(place)
        time.sleep(1)
    assert places == local.search("inn", near=(0, -30), k=7).results and answer.summary.complete


@on_both
def test_a_crowd_of_heavy_queries_is_answered_or_refused_and_nothing_is_called_dead(server, remote, local):
    def errors():
        return server.metric("placegraph_diversifier_errors_total") + server.metric(
            "placegraph_shard_errors_total"
        )

    def ask(_):
        try:
            return remote.search("crown", **LONG_STREAM).results == expected
        except placegraph.Overloaded:
            return "refused"

    expected, before = local.search("crown", **LONG_STREAM).results, errors()
    with ThreadPoolExecutor(56) as pool:
        outcomes = pool.map(ask, range(56))
        assert remote.search("inn", near=(0, -30)).results == local.search("inn", near=(0, -30)).results
        assert set(outcomes) == {True, "refused"}
    assert errors() == before


@on_both
def test_a_cheap_query_overtakes_slow_ones(server, local):
    with ThreadPoolExecutor(8) as pool, placegraph.open(server.grpc) as graph:
        slow = [pool.submit(list, graph.search("crown", timeout_seconds=3_000, **SLOW)) for _ in range(8)]
        eventually(lambda: server.metric("placegraph_requests_in_progress") == len(slow))
        assert graph.search("inn", near=(0, -30)).to_dict() == local.search("inn", near=(0, -30)).to_dict()
        assert not any(each.done() for each in slow)
    eventually(lambda: is_idle(server))


def test_a_long_page_is_the_same_when_its_diversifier_is_killed_mid_stream(lone_server, local):
    before, options = lone_server.actors(), {"fields": ["*", "geom"], "k": 10_000, "timeout_seconds": 200}
    failures = lone_server.metric("placegraph_diversifier_errors_total")
    with grpc.insecure_channel(lone_server.grpc.removeprefix("grpc://"), SMALL_WINDOW) as channel:
        first = next(stream := PlacegraphStub(channel).Find(pb.FindRequest(**options)))
        send(signal.SIGKILL, before.values())
        *rows, summary = (item for each in (first, *stream) for item in decode_page(each.SerializeToString()))
    expected = local.find(**options)
    assert (rows, summary) == (expected.results, expected.summary) and len(rows) == 10_000
    assert lone_server.metric("placegraph_diversifier_errors_total") > failures


def test_divided_work_gives_the_same_answer_across_a_failover(tmp_path):
    rows = "".join(f"{n},{n % 97 / 8},town{n % 13},{n % 80},{n % 170}\n" for n in range(60_000))
    (source := tmp_path / "shops.csv").write_text("id,price,town,lat,lon\n" + rows)
    for shards in (1, 2):
        placegraph.build_index(source, tmp_path / f"{shards}.idx", shards=shards)
    dear = "price * 2 > avg(things('shops'), price)"
    queries = [
        {"filter": dear, "near": (5, 5), "facets": ["town"], "timeout_seconds": 200},
        {"group_by": ["town"], "aggregates": ["median(price)", "sum(price / 3)"], "timeout_seconds": 200},
    ]
    local = placegraph.open(tmp_path / "1.idx")
    with (
        Server(tmp_path / "2.idx", "--replicas=2", "--failover-seconds=90") as server,
        ThreadPoolExecutor() as pool,
    ):
        remote = placegraph.open(server.grpc)
        assert remote.find(**queries[0]).to_dict() == local.find(**queries[0]).to_dict()
        with frozen(victims := list(server.actors("retriever-1").values())):
            waiting = pool.submit(lambda: remote.find(**queries[1]).to_dict())
            eventually(lambda: server.metric("placegraph_requests_in_progress") > 0)
            assert not wait([waiting], timeout=1).done
            send(signal.SIGKILL, victims)
        assert waiting.result() == local.find(**queries[1]).to_dict()
