"""`find` gives the same page in this process, by gRPC and by HTTP."""

import asyncio
import json
from urllib.error import HTTPError
from urllib.parse import urlencode

import grpc
import pytest

import placegraph
from placegraph.v1 import service_pb2 as pb
from placegraph.v1.service_pb2_grpc import PlacegraphStub
from tests.service.harness import eventually, on_both
from tests.service.test_http import document

NEAREST = {"filter": "note = $n", "parameters": {"n": "abbey"}, "near": "0,0", "facets": ["note"]}
QUERIES = [
    {},
    {"types": ["City"], "fields": ["population AS size", "hasMuseum.opened", "geom", "*"], "near": "Melk"},
    {"query": "veinna", "facets": ["population"], "language": "de"},
    {"filter": "population IN $n", "parameters": {"n": [16_000, 2**53 + 1]}, "fields": ["population / 7"]},
    NEAREST | {"within_km": 500.0, "offset": 3},
    NEAREST | {"box": "-9,-9,9,9", "k": 0},
    NEAREST | {"fields": ["note"], "k": 700},
    {"group_by": ["note"], "aggregates": ["count() AS n"], "having": "count() > 1", "sort": ["-n"]},
]


def by_body(server, path, query):
    return document(server.get(path, json.dumps(query).encode()))


def by_query_string(server, path, query):
    texts = {name: json.dumps(value) if name == "parameters" else value for name, value in query.items()}
    return document(server.get(f"{path}?{urlencode(texts, doseq=True)}"))


@on_both
def test_every_way_in_gives_the_same_page(server, remote, local):
    async def awaited(query):
        async with placegraph.open_async(server.grpc) as twin:
            return (await twin.find(**query)).to_dict()

    for query in QUERIES:
        expected = local.find(**query).to_dict()
        assert expected["summary"]["total"], query
        pages = [remote.find(**query).to_dict(), asyncio.run(awaited(query))]
        pages += [read(server, "/v1/find", query) for read in (by_body, by_query_string)]
        # As text, so that types and order count.
        assert list(map(json.dumps, pages)) == [json.dumps(expected)] * 4, query


def test_a_page_from_one_way_in_is_continued_by_another(server, remote, local):
    first = remote.find(**NEAREST)
    second = by_body(server, "/v1/find", NEAREST | {"after": first.summary.next})
    third = local.find(**NEAREST, after=second["summary"]["next"])
    iris = [row["iri"] for page in (first.to_dict(), second, third.to_dict()) for row in page["results"]]
    assert iris == [row.iri for row in local.find(**NEAREST, k=30)] and len(iris) == 30


def test_a_client_of_the_protos_gets_a_small_page_in_one_message(server):
    request = pb.FindRequest(
        filter="population > $n", parameters=[{"name": "n", "integer": 10**6}], fields=["population"]
    )
    with grpc.insecure_channel(server.grpc.removeprefix("grpc://")) as channel:
        (message,) = PlacegraphStub(channel).Find(request)
        parts = list(PlacegraphStub(channel).Find(pb.FindRequest(k=600)))
    assert (message.rows[0].fields[0].integer, message.summary.total) == (1_900_000, 1)
    shape = [(len(part.rows), part.HasField("summary")) for part in parts]
    assert shape == [(256, False), (256, False), (88, True)]


@on_both
@pytest.mark.parametrize("method", ["ask", "search"])
def test_ask_and_search_take_a_filter_and_give_fields(server, remote, local, method):
    query = {"query": "danube", "near": "Linz", "filter": "population > $n", "parameters": {"n": 5}}
    query |= {"fields": ["population", "hasMuseum AS museum"]}
    expected = getattr(local, method)(**query).to_dict()
    assert [each["fields"] for each in expected["results"]] == [
        {"population": 1_900_000, "museum": "Albertina"}
    ]
    assert getattr(remote, method)(**query).to_dict() == expected
    assert (
        by_body(server, f"/v1/{method}", query) == by_query_string(server, f"/v1/{method}", query) == expected
    )


def test_the_query_of_a_reading_can_be_sent_back(server, remote, local):
    asked = remote.ask("cities on the Danube")
    query = asked.summary.reading.query
    assert query and query == local.ask("cities on the Danube").summary.reading.query
    assert by_body(server, "/v1/find", query) == remote.find(**query).to_dict()
    assert {row.iri for row in remote.find(**query)} == {finding.iri for finding in asked}


def test_the_schema_travels(server, remote, local):
    assert remote.contents() == local.contents()
    assert "City" in [kind["name"] for kind in json.load(server.get("/v1/contents"))["schema"]]


@pytest.mark.parametrize(
    ("query", "error", "status", "field"),
    [
        ({"filter": "popluation > 5"}, placegraph.InvalidRequest, 400, "filter"),
        ({"after": "nonsense"}, placegraph.InvalidRequest, 400, "after"),
        ({"facets": ["note"], "k": 17, "timeout_seconds": 1e-6}, placegraph.DeadlineExceeded, 504, ""),
    ],
)
def test_a_failure_is_the_same_and_gives_no_rows(server, remote, local, query, error, status, field):
    with pytest.raises(error) as mine:
        next(iter(local.find(**query)))
    with pytest.raises(error) as theirs:
        next(iter(remote.find(**query)))
    with pytest.raises(HTTPError) as refusal:
        by_body(server, "/v1/find", query)
    described = json.load(refusal.value)["error"]
    assert (refusal.value.status, described["field"]) == (status, field)
    assert described["message"] == str(theirs.value) == str(mine.value)


def test_a_call_is_counted_and_logged(server, remote):
    def counts():
        names = ("requests_total", "request_seconds_count", "first_result_seconds_count")
        return [server.metric(f"placegraph_{name}", method="Find") for name in names]

    before = counts()
    assert remote.find(types=["City"], explain=True).summary.work
    assert counts() == [count + 1 for count in before]
    eventually(lambda: server.logged("call", method="Find", code="OK", complete=True))
