"""The service gives the answers of in-process search."""

import asyncio
import io
import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

import placegraph
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from tests.mondial import check_cases
from tests.oracle.graph import WORDS
from tests.search.test_diversify import random_candidates
from tests.service.harness import Server, eventually, frozen, on_both


@pytest.fixture
def channel(server):
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://")) as channel:
        yield channel


@on_both
def test_place_queries(remote, local):
    rng = random.Random(1)
    for _ in range(80):
        options = {
            "near": (rng.uniform(-25, 25), rng.uniform(-5, 5)),
            "diversify": rng.choice(["iadu", "abp", "distinct", "none"]),
            "strategy": rng.choice(["auto", "auto", "sp"]),
            **rng.choice([{}, {"at": "1850"}, {"during": "1820/1830"}, {"within_km": 300, "k": 40}]),
        }
        query = " ".join(rng.sample([*WORDS, "crown", "ab*"], 2))
        assert remote.search(query, **options).to_dict() == local.search(query, **options).to_dict()


@on_both
def test_whole_questions(remote, local):
    texts = [
        "how many cities are on the Danube",
        "is Linz a town",
        "the largest city",
        "population of Vienna",
    ]
    for text, reading in [*((text, 1) for text in texts), (texts[-1], 2)]:
        theirs, mine = (graph.ask(text, reading=reading, sparql=True) for graph in (remote, local))
        assert (theirs.results, theirs.summary) == (mine.results, mine.summary)
        assert mine.summary.answer or mine.results[0].values


@on_both
def test_questions(remote, local):
    rng = random.Random(2)
    for _ in range(40):
        options = {
            "near": (rng.uniform(-25, 25), rng.uniform(-5, 5)),
            **rng.choice([{}, {"at": "1850"}, {"box": (-9, 170, 9, 1)}, {"within_km": 300, "k": 40}]),
        }
        options = rng.choice([options, options, {"sparql": True, "k": 25}])
        text = rng.choice(["{} {}", "{}s -{}", '"{} {}"', "{} xyzzy {}e"]).format(
            *rng.sample([*WORDS, "crown"], 2)
        )
        assert remote.ask(text, **options).to_dict() == local.ask(text, **options).to_dict()
    options = {"types": ["City"], "where": ["population>5"], "language": "de"}
    theirs, mine = (graph.ask("cities on the Donau near Melk", **options) for graph in (remote, local))
    assert (
        theirs.results == mine.results and theirs.summary == mine.summary and mine.results[0].label == "Wien"
    )


@pytest.mark.parametrize(
    "method", ["distinct", "reduced", "plain", "linear", "monotonic", "linear-monotonic"]
)
def test_connections(remote, local, method):
    for query in ("donau linz", "abbey ford", "danueb"):
        assert remote.connect(query, method=method).to_dict() == local.connect(query, method=method).to_dict()


def test_the_other_calls(remote, local):
    assert remote.interpret("city donau").to_dict() == local.interpret("city donau").to_dict()
    assert remote.suggest("vie", places=True) == local.suggest("vie", places=True)
    for near in ("Linz", (48, 15)):
        assert remote.suggest("veinn", near=near) == local.suggest("veinn", near=near) != []
    assert remote.entity("http://example.org/vienna") == local.entity("http://example.org/vienna")
    assert (remote.info().shards, remote.info().places) == (2, local.info().places)
    options = {"near": "Wien", "types": ["City"], "language": "de", "explain": True}
    theirs, mine = (graph.search("donau", **options) for graph in (remote, local))
    assert (theirs.results, replace(theirs.summary, work=None)) == (
        mine.results,
        replace(mine.summary, work=None),
    )
    assert theirs.summary.work.shard_calls > 0


def test_diversify(remote):
    candidates = random_candidates(random.Random(2), 300)
    expected = placegraph.diversify(candidates, near=(0, 0), diversity_weight=0.1).to_dict()
    for source in (candidates, iter(candidates)):
        assert remote.diversify(source, near=(0, 0), diversity_weight=0.1).to_dict() == expected
    with pytest.raises(placegraph.InvalidRequest, match="relevance order"):
        list(remote.diversify(candidates[::-1], near=(0, 0)))


def test_the_largest_candidates_fit(remote):
    features = [f"{number:03}" + "é" * 1_021 for number in range(256)]
    candidates = [placegraph.Candidate(str(rank), 1 - rank / 100, 0, rank, features) for rank in range(40)]
    expected = placegraph.diversify(candidates, near=(0, 0)).to_dict()
    assert remote.diversify(candidates, near=(0, 0)).to_dict() == expected


def test_frequent_keepalives_are_not_cut_off(server):
    options = {
        "grpc.keepalive_time_ms": 1_000,
        "grpc.keepalive_permit_without_calls": 1,
        "grpc.http2.max_pings_without_data": 0,
        "grpc.use_local_subchannel_pool": 1,
    }
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://"), list(options.items())) as channel:
        watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest(), timeout=7)
        with pytest.raises(grpc.RpcError) as ending:
            list(watch)
    assert ending.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED


def test_the_asyncio_client(server, local):
    async def ask():
        async with placegraph.open_async(server.grpc) as graph:
            with pytest.raises(placegraph.NotFound):
                await graph.entity("urn:nothing")
            chosen = await graph.diversify(random_candidates(random.Random(2), 30), near=(0, 0), k=3)
            return [place async for place in graph.search("donau", near="Melk")], len(chosen.results)

    assert asyncio.run(ask()) == (local.search("donau", near="Melk").results, 3)


@on_both
def test_an_answer_is_the_same_in_one_reply_as_streamed(server, remote):
    async def awaited(method, **options):
        async with placegraph.open_async(server.grpc) as graph:
            return await getattr(graph, method)("abbey ford", **options)

    rng = random.Random(3)
    for k in (1, 10, 200, 201, 700):
        near = {"near": (rng.uniform(-25, 25), rng.uniform(-5, 5)), "k": k}
        for method, options in (("search", {"diversify": "none"}), ("ask", {"diversity_weight": 0})):
            streamed = getattr(remote, method)("abbey ford", **near, **options)
            expected = [each for each in streamed], streamed.summary  # noqa: C416 (iterating is what streams)
            whole = getattr(remote, method)("abbey ford", **near, **options)
            for answer in (whole, asyncio.run(awaited(method, **near, **options))):
                assert (answer.results, answer.summary) == expected
            assert len(expected[0]) == k


def test_a_server_that_has_only_the_streams_is_asked_once_for_a_whole_reply(channel, local):
    path, asked = "/placegraph.v1.Placegraph/SearchPlaces", []

    class OnlyStreams(grpc.GenericRpcHandler):
        def service(self, call):
            asked.append(call.method == path)
            forward = grpc.unary_stream_rpc_method_handler(lambda body, _: channel.unary_stream(path)(body))
            return forward if call.method == path else None

    async def ask_twice():
        async with placegraph.open_async(target) as graph:
            return [(await graph.search("donau", near="Melk")).results for _ in range(2)]

    proxy = grpc.server(ThreadPoolExecutor(2), [OnlyStreams()])
    target = f"grpc://127.0.0.1:{proxy.add_insecure_port('127.0.0.1:0')}"
    proxy.start()
    try:
        with placegraph.open(target) as graph:
            answers = [graph.search("donau", near="Melk").results for _ in range(2)] + asyncio.run(
                ask_twice()
            )
    finally:
        proxy.stop(0)
    assert answers == [local.search("donau", near="Melk").results] * 4
    assert asked == [False, True, True] * 2


def test_the_first_result_arrives_before_retrieval_has_finished(server, remote, local):
    options = {"near": (0, -15), "within_km": 4_000, "diversity_weight": 0.9, "timeout_seconds": 90}
    # The eastern shard cannot answer, so retrieval cannot finish, until the first result is here.
    with frozen(server.actors("retriever-1").values()):
        answer = remote.search("abbey", **options)
        first = next(iter(answer))
        assert server.metric("placegraph_requests_in_progress") == 1
    assert answer.results == local.search("abbey", **options).results
    assert answer.results[0] == first


def test_a_shard_is_called_only_while_its_bound_can_matter(server, remote):
    with frozen(server.actors("retriever-1").values()):
        assert remote.search("abbey", near=(0, -35)).summary.complete


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"query": "a", "near": pb.Point(lat=95)}, "latitude 95"),
        ({"query": "a", "near": pb.Point(), "k": 0}, "k must be"),
        ({"near": pb.Point()}, "no keywords"),
        ({"query": "a"}, "near is missing"),
        ({"query": "a", "near_name": "Atlantis"}, "no place named"),
    ],
)
def test_a_wrong_request_is_an_invalid_argument(channel, fields, message):
    with pytest.raises(grpc.RpcError, match=message) as failure:
        list(PlacegraphStub(channel).SearchPlaces(pb.SearchPlacesRequest(**fields)))
    assert failure.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_an_error_keeps_its_type_and_field(remote):
    for read in (list, lambda answer: answer.results):
        with pytest.raises(placegraph.InvalidRequest) as failure:
            read(remote.search("a", near=(0, 0), types=["Nothing"]))
        assert failure.value.field == "types"


def test_health_and_reflection(channel):
    request = health_pb2.HealthCheckRequest(service="placegraph.v1.Placegraph")
    assert health_pb2_grpc.HealthStub(channel).Check(request).status == health_pb2.HealthCheckResponse.SERVING
    described = ProtoReflectionDescriptorDatabase(channel).FindFileContainingSymbol(
        "placegraph.v1.Placegraph"
    )
    assert [each.name for each in described.service[0].method] == list(
        pb.DESCRIPTOR.services_by_name["Placegraph"].methods_by_name
    )


def test_a_call_is_logged_under_its_request_id(server, channel):
    PlacegraphStub(channel).GetIndexInfo(pb.GetIndexInfoRequest(), metadata=[("x-request-id", "find-me")])
    [line] = eventually(lambda: [line for line in server.log.splitlines() if "find-me" in line])
    assert (
        json.loads(line).items() >= {"request_id": "find-me", "method": "GetIndexInfo", "code": "OK"}.items()
    )


def test_a_remote_client_imports_neither_ray_nor_numba(server):
    search = f"placegraph.open({server.grpc!r}).search('inn', near=(0, 0)).results"
    code = f"import sys, placegraph; {search}; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "grpc" in modules and not {"ray", "numba"} & set(modules)


@pytest.mark.slow
def test_the_expected_answers_on_mondial(mondial_index, test_data):
    with Server(mondial_index) as server, placegraph.open(server.grpc) as graph:
        check_cases(graph, test_data)


def test_an_export_streams_to_both_clients(server, remote, local, channel):
    async def export_async(out):
        async with placegraph.open_async(server.grpc) as graph:
            await graph.export(out)

    local.export(expected := io.BytesIO())
    remote.export(out := io.BytesIO())
    asyncio.run(export_async(async_out := io.BytesIO()))
    assert out.getvalue() == async_out.getvalue() == expected.getvalue()
    sizes = [len(response.data) for response in PlacegraphStub(channel).Export(pb.ExportRequest())]
    assert len(sizes) > 1 and max(sizes) <= 1 << 20
