"""No request makes the gateway fail, swell or answer at length."""

import json
import random
import threading
from collections import Counter
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.parse import quote, urlencode

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2, status_pb2

from placegraph.gateway import site
from placegraph.gateway.ogc.definition import RESOURCES
from placegraph.model.errors import InvalidRequest
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from placegraph.wire.bounds import SMALL_BYTES, decode_request
from placegraph.wire.messages import SERVICE
from placegraph.wire.packing import WHOLE_SERVICE
from placegraph.wire.routes import PATHS
from tests.service.fuzzing import (
    LONGEST_ERROR,
    as_query,
    by_grpc,
    by_http,
    check_outcome,
    draw_json,
    draw_message,
    draw_text,
)
from tests.service.harness import eventually, frozen

pytestmark = pytest.mark.parametrize("server", ["lone_server"], indirect=True)
# `test_writes.py` does the same to a server that takes writes.
METHODS = [each for each in pb.DESCRIPTOR.services_by_name["Placegraph"].methods if each.name != "Write"]
ROUNDS = [60, pytest.param(1_000, marks=pytest.mark.slow)]
OPTIONS = pb.DiversifyRequest(options={"near": {"lat": 1}}).SerializeToString()
_MOST_GROWTH_BYTES = 500 << 20


@pytest.fixture
def channel(server):
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://")) as channel, memory_capped(server):
        yield channel


@contextmanager
def memory_capped(server):
    gateway, done = psutil.Process(server.process.pid), threading.Event()
    sizes = [gateway.memory_info().rss]

    def watch():
        while not done.wait(0.02):
            sizes.append(gateway.memory_info().rss)

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
    assert max(sizes) - sizes[0] < _MOST_GROWTH_BYTES


@pytest.mark.parametrize("rounds", ROUNDS)
@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_rpc(channel, method, rounds):
    rng, codes = random.Random(rounds), Counter()
    has_whole = method.server_streaming and "timeout_seconds" in method.input_type.fields_by_name
    for _ in range(rounds // 20 if method.name == "Export" else rounds):
        contents = [draw_message(rng, method.input_type)]
        if method.client_streaming and rng.random() < 0.3:
            contents.append(draw_message(rng, method.input_type))
        service = rng.choice([SERVICE, WHOLE_SERVICE]) if has_whole else SERVICE
        codes[
            check_outcome(by_grpc(channel, method.name, *contents, service=service), method.name, contents)
        ] += 1
    assert codes["OK"], "nothing got past the checks"


@pytest.mark.parametrize("rounds", ROUNDS)
@pytest.mark.parametrize("name", [name for name in PATHS if name != "Write"])
def test_every_route(server, name, rounds):
    rng, codes = random.Random(rounds), Counter()
    [method] = [method for method in METHODS if method.name == name]
    with memory_capped(server):
        for _ in range(rounds):
            fields = draw_json(rng, method.input_type)
            if method.client_streaming or rng.random() < 0.6:
                outcome = by_http(server, PATHS[name], json.dumps(fields).encode())
            else:
                query = urlencode(as_query(fields), errors="surrogatepass")
                outcome = by_http(server, f"{PATHS[name]}?{query}")
            codes[check_outcome(outcome, name, fields)] += 1
    assert codes["OK"], "nothing got past the checks"


@pytest.mark.parametrize("path", site.CALLS)
def test_the_routes_of_the_page(server, path):
    rng, numbers = random.Random(1), ["0", "1", "-1", "91", "nan", "inf", "1e308", "9" * 400, "9" * 5_000, ""]
    for _ in range(60):
        fields = {axis: rng.choice(numbers) for axis in "zxy"}
        fields["box"] = rng.choice([",".join(rng.choices(numbers, k=4)), draw_text(rng)[:1_000]])
        check_outcome(by_http(server, f"{path}?{urlencode(fields)}"), path, fields)


@pytest.mark.parametrize("rounds", ROUNDS)
def test_the_routes_of_ogc(server, rounds):
    rng, statuses = random.Random(rounds), Counter()
    values = [
        "0",
        "5",
        "-1",
        "9" * 400,
        "9" * 5_000,
        "10,40,20,50",
        "nan,0,inf,1",
        "1850-05-01/..",
        "cql2-json",
    ]
    values += ["population > 5", "[" * 5_000, '{"op": "=", "args": [null]}', "9999-99-99T00:00:00Z"]
    kinds = [each["id"] for each in json.load(server.get("/ogc/collections"))["collections"]]
    with memory_capped(server):
        for _ in range(rounds):
            resource = rng.choice([*RESOURCES.values(), *[RESOURCES["getFeatures"]] * 9])
            texts = [draw_text(rng)[:1_100] for _ in range(3)]
            path = resource.path.format(
                collectionId=quote(rng.choice([*kinds * 4, texts[0]]), ""), featureId=quote(texts[1], "")
            )
            names = rng.sample(resource.parameters, rng.randrange(3))
            query = urlencode({name: rng.choice([*values, *texts]) for name in names})
            try:
                statuses[server.get(f"/ogc{path}?{query}").status] += 1
            except HTTPError as refusal:
                assert refusal.code in (400, 404) and len(refusal.read()) < 12 * LONGEST_ERROR, (path, query)
    assert statuses[200]


def test_a_text_in_place_of_a_message(server):
    assert by_http(server, "/v1/diversify", b'{"options": "\\ud800"}')[0] == "INVALID_ARGUMENT"


def test_vast_messages(channel):
    many = 30_000_000
    assert by_grpc(channel, "Diversify", OPTIONS + b"\x12\0" * many)[0] == "OK"
    for name, content, cause in [
        ("Diversify", OPTIONS + b"\x78\0" * many, "too many values"),
        ("Ask", b"\x3a\0" * many, "over 16 MiB"),
        ("Ask", b"\x3a\0" * 8_000_000, "types has too many values"),
        ("Ask", pb.AskRequest(near_name="1," * 5_000_000).SerializeToString(), "near has 10,000,000"),
        ("GetIndexInfo", b"\xff", "not the message"),
    ]:
        assert cause in by_grpc(channel, name, content)[1]
    for features, count in ((["x" * (60 << 20)], 1), ([""] * 500_000, 60)):
        candidate = pb.DiversifyRequest(candidates=[{"features": features}]).SerializeToString()
        assert "too large" in by_grpc(channel, "Diversify", OPTIONS + candidate * count)[1]


def test_refused_requests_are_not_kept(server, channel):
    content = b"\x3a\0" * 30_000_000
    for _ in range(2 * _MOST_GROWTH_BYTES // len(content)):
        assert "over 16 MiB" in by_grpc(channel, "Ask", content)[1]
        assert by_http(server, "/v1/diversify", content[: 30 << 20])[0] == "INVALID_ARGUMENT"


def test_vast_bodies(server):
    def candidates(count):
        return b'{"options": {"near": {}}, "candidates": [%s{}]}' % (b"{}," * count)

    with memory_capped(server):
        assert by_http(server, "/v1/diversify", candidates(400_000))[0] == "OK"
        assert "commas and brackets" in by_http(server, "/v1/diversify", candidates(20_000_000))[1]
        for field in ("box", "near", "k", "types", "x" * 1_000_000):
            for value in ("7" * 3_000_000, [10**400] * 4, [""] * 200_000):
                body = json.dumps({"query": "inn", field: value}).encode()
                assert by_http(server, "/v1/ask", body)[0] == "INVALID_ARGUMENT"


def test_measuring_a_message_accepts_what_protobuf_does(server):
    rng, padding = random.Random(2), pb.AskRequest(language="x" * SMALL_BYTES).SerializeToString()
    for _ in range(500):
        content = padding + draw_message(rng, pb.AskRequest.DESCRIPTOR)
        try:
            expected = pb.AskRequest.FromString(content).SerializeToString()
        except Exception:
            with pytest.raises(InvalidRequest):
                decode_request(pb.AskRequest, content)
        else:
            assert decode_request(pb.AskRequest, content).SerializeToString() == expected


def test_the_trailer_that_the_protos_name_has_the_field(channel):
    with pytest.raises(grpc.RpcError) as failure:
        list(PlacegraphStub(channel).Ask(pb.AskRequest(query="inn", k=-1)))
    status = status_pb2.Status.FromString(dict(failure.value.trailing_metadata())["grpc-status-details-bin"])
    assert status.details[0].Unpack(details := error_details_pb2.BadRequest())
    assert details.field_violations[0].field == "k"


def test_a_call_that_misses_its_deadline_is_counted_so(server, channel):
    def counted(code):
        return server.metric("placegraph_requests_total", method="Diversify", code=code)

    def silence():
        yield pb.DiversifyRequest.FromString(OPTIONS)
        ended.wait()

    late, cancelled, ended = counted("DEADLINE_EXCEEDED"), counted("CANCELLED"), threading.Event()
    with pytest.raises(grpc.RpcError, match="DEADLINE_EXCEEDED"):
        list(PlacegraphStub(channel).Diversify(silence(), timeout=1))
    ended.set()
    eventually(lambda: counted("DEADLINE_EXCEEDED") > late)
    assert counted("CANCELLED") == cancelled


def test_a_summary_comes_before_the_calls_deadline_whatever_holds_the_query_up(server, channel):
    request = pb.AskRequest(query="inn", timeout_seconds=3_600)
    with frozen(server.actors().values()):
        [last] = PlacegraphStub(channel).Ask(request, timeout=2)
    assert not last.summary.complete and "deadline" in last.summary.notes[0]
