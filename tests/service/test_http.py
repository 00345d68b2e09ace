"""The same calls as JSON."""

import gzip
import json
import re
from contextlib import closing
from http.client import HTTPConnection
from urllib.error import HTTPError
from urllib.parse import quote

import jsonschema
import pytest
from openapi_spec_validator import validate

from tests.service.harness import eventually
from tests.tools import ROOT


def document(response):
    *results, last = map(json.loads, response)
    return {"results": [result for line in results for result in line.values()], **last}


def test_a_query_string_and_a_body_give_the_same_stream(server, local):
    expected = local.search("donau", near=(48, 15), k=2, types=["City", "Town"], allow_partial=True).to_dict()
    assert (
        document(server.get("/v1/search?query=donau&near=48,15&k=2&types=City&types=Town&allow_partial"))
        == expected
    )
    body = {"query": "donau", "near": {"lat": 48, "lon": 15}, "k": 2, "types": ["City", "Town"]}
    assert document(server.get("/v1/search", json.dumps(body).encode())) == expected


def test_a_question_by_query_string_and_by_body(server, local):
    expected = local.ask("cities", box="40,10,50,20", where="population>5").to_dict()
    assert document(server.get("/v1/ask?query=cities&box=40,10,50,20&where=population%3E5")) == expected
    body = {
        "query": "cities",
        "box": {"south": 40, "west": 10, "north": 50, "east": 20},
        "where": ["population>5"],
    }
    assert document(server.get("/v1/ask", json.dumps(body).encode())) == expected and expected["results"]


def test_a_whole_question_and_its_second_reading(server, local):
    for text, reading in (("how many cities are there", 1), ("population of Vienna", 2)):
        found = document(server.get(f"/v1/ask?query={text.replace(' ', '+')}&reading={reading}"))
        assert found == local.ask(text, reading=reading).to_dict()
    assert found["results"][0]["values"][0]["number"] == 16_000 and found["summary"]["alternatives"]


def test_the_other_calls(server, local):
    assert document(server.get("/v1/connect?query=linz+donau")) == local.connect("linz donau").to_dict()
    assert document(server.get("/v1/interpret?query=linz+donau")) == local.interpret("linz donau").to_dict()
    assert json.load(server.get("/v1/suggest?prefix=dona"))["suggestions"][0]["text"] == "donau"
    assert json.load(server.get("/v1/entity?iri=http://example.org/linz"))["label"] == "Linz"
    assert json.load(server.get("/v1/info"))["shards"] == 2
    body = {"options": {"near": {}, "k": 1}, "candidates": [{"id": "a", "relevance": 1}]}
    assert document(server.get("/v1/diversify", json.dumps(body).encode()))["results"][0]["id"] == "a"
    assert server.get("/healthz").read() == b"ok\n"


@pytest.mark.parametrize(
    ("path", "body", "status", "message"),
    [
        ("search?query=a&near=95,0", None, 400, "latitude 95"),
        ("search?query=a&near=0,0&k=many", None, 400, "k must be a whole number"),
        ("search?query=a&near=0,0&radius=3", None, 400, "no field 'radius'"),
        ("search", b"{", 400, "not JSON"),
        ("search", b"[]", 400, "one JSON object"),
        ("search", b'{"query": "\\ud800", "near": "0,0"}', 400, "query"),
        ("search", b'{"query": "a", "near": [0, 0]}', 400, "near"),
        pytest.param("search", b" " * ((4 << 20) + 1), 400, "over 4 MiB", id="large"),
        ("diversify", b"{}", 400, "options is missing"),
        ("entity?iri=urn:nothing", None, 404, "no entity"),
    ],
)
def test_a_wrong_request_names_its_cause(server, path, body, status, message):
    with pytest.raises(HTTPError) as failure:
        server.get(f"/v1/{path}", body)
    assert failure.value.status == status
    assert message in json.load(failure.value)["error"]["message"]


def test_metrics_come_from_all_three_services(server, remote):
    def counts():
        names = ("request_seconds", "first_result_seconds", "candidates", "fetch_seconds")
        totals = [f"{name}_count" for name in names] + ["inexact_answers_total", "partial_answers_total"]
        return [server.metric(f"placegraph_{name}") for name in totals]

    before = counts()
    assert not remote.search("inn", near=(0, 0), max_candidates=11).summary.exact
    assert not remote.search("inn", near=(0, 0), timeout_seconds=1e-6).summary.complete
    assert all(after > earlier for after, earlier in zip(counts(), before, strict=True))


def test_every_metric_that_is_named_anywhere_exists(server, remote):
    assert remote.search("inn", near=(0, 0)).results
    files = [*(ROOT / "deploy").iterdir(), *(ROOT / "docs").glob("*.md")]
    named = set(re.findall(r"\bplacegraph_[a-z_]+", "".join(path.read_text() for path in files)))
    # It comes with the first round of heartbeats.
    eventually(lambda: any(sample.name == "placegraph_replica_lag" for sample in server.samples()))
    samples = {sample.name for sample in server.samples()}
    assert len(named) > 12 and named <= samples | {name.removesuffix("_bucket") for name in samples}


def test_the_longest_query_fits_a_url(server, local):
    query = "東" * 1_000
    expected = local.search(query, near=(0, 0)).to_dict()
    assert document(server.get(f"/v1/search?near=0,0&query={quote(query)}")) == expected


def test_a_body_that_is_not_the_gzip_it_claims_is_a_wrong_request(server):
    body = gzip.compress(b'{"prefix": "dona"}')
    assert json.load(server.get("/v1/suggest", body, **{"Content-Encoding": "gzip"}))["suggestions"]
    with pytest.raises(HTTPError, match="400"):
        server.get("/v1/suggest", body[:10] + b"\xff" * 20, **{"Content-Encoding": "gzip"})


def test_with_no_token_only_our_own_names_are_answered(server):
    for host in ("localhost:80", "LOCALHOST", "[::1]:8080", "127.0.0.2", "maps.internal:443"):
        assert server.get("/v1/info", Host=host).status == 200
    for host in ("other.example", "localhost.other.example:80", "127.0.0.1.other.example"):
        for path in ("/v1/info", "/metrics", "/"):
            with pytest.raises(HTTPError, match="403") as failure:
                server.get(path, Host=host)
            assert "--allow-host" in json.load(failure.value)["error"]["message"]
        assert server.get("/readyz", Host=host).status == 200


def test_only_a_named_origin_may_read(server):
    def allowed(origin):
        return server.get("/v1/search?query=inn&near=0,0", Origin=origin).headers[
            "Access-Control-Allow-Origin"
        ]

    assert (allowed("https://maps.example"), allowed("https://other.example")) == (
        "https://maps.example",
        None,
    )
    with closing(HTTPConnection(server.http.removeprefix("http://"))) as connection:
        connection.request("OPTIONS", "/v1/ask", headers={"Origin": "https://maps.example"})
        assert "authorization" in connection.getresponse().headers["Access-Control-Allow-Headers"]


def test_the_openapi_description_is_valid_and_true(server):
    validate(described := json.load(server.get("/v1/openapi.json")))
    for schema in described["components"]["schemas"].values():
        schema["additionalProperties"] = False
    bodies = {
        "/v1/ask": {"query": "cities near Melk", "explain": True},
        "/v1/find": {
            "types": ["City"],
            "filter": "population IN $sizes OR population IS NULL",
            "parameters": {"sizes": [1_900_000, 2]},
            "fields": ["population", "hasMuseum", "geom"],
            "facets": ["population"],
            "near_name": "Melk",
        },
        "/v1/search": {"query": "donau", "near_name": "Melk"},
        "/v1/connect": {"query": "linz donau"},
        "/v1/interpret": {"query": "linz donau"},
        "/v1/diversify": {"options": {"near": {}, "k": 1}, "candidates": [{"id": "a", "relevance": 1}]},
        "/v1/suggest": {"prefix": "vie", "places": True},
        "/v1/entity": {"iri": "http://example.org/linz"},
        "/v1/info": {},
        "/v1/contents": {},
    }
    assert bodies.keys() | {"/v1/write"} == described["paths"].keys()
    for path, body in bodies.items():
        operation, reply = described["paths"][path]["post"], server.get(path, json.dumps(body).encode())
        request = operation["requestBody"]["content"]["application/json"]
        response = operation["responses"]["200"]["content"][reply.headers.get_content_type()]
        for content, value in [(request, body), *((response, json.loads(line)) for line in reply)]:
            jsonschema.validate(value, content["schema"] | {"components": described["components"]})
