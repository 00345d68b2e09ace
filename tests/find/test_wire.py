"""Pages, fields and parameters are the same after they have travelled."""

import json
import random

import pytest

from placegraph import Facet, FacetValue, InvalidRequest, Location, Place, Reading, Row, Summary
from placegraph.model.plain import to_plain
from placegraph.model.requests import AskRequest, FindRequest, SearchRequest
from placegraph.v1 import service_pb2 as pb
from placegraph.wire.json_requests import fields_from_query, request_from_fields
from placegraph.wire.messages import (
    STREAMING_CALLS,
    decode_item,
    encode_item,
    request_from_message,
    request_to_message,
)
from placegraph.wire.pages import decode_page, encode_page

TEXTS = ["", "Linz", "東京\n", '}, {"row": ', "x}, {", "\0", "row"]
SCALARS = [*TEXTS, None, True, False, 0, 1, 0.0, 1.0, -2.5e-300, 2**53 + 1, 2**63 - 1, -(2**63)]


def random_fields(rng):
    values = [*SCALARS, [], rng.sample(SCALARS, 3), {"type": "Point", "coordinates": [0.1, -5]}]
    return {name: rng.choice(values) for name in rng.sample(TEXTS, rng.randrange(len(TEXTS)))}


def random_row(rng, rank):
    if rng.random() < 0.2:
        return Row(rank=rank, fields=random_fields(rng))
    lat, lon = rng.choice([(None, None), (0.0, 0.0), (rng.random(), -rng.random())])
    texts = {name: rng.choice(TEXTS) for name in ("id", "label", "kind")}
    distance = rng.choice([None, 0.0, 7.5])
    return Row(
        rank=rank, iri="urn:a", lat=lat, lon=lon, distance_km=distance, fields=random_fields(rng), **texts
    )


def random_summary(rng):
    def facet():
        values = [FacetValue(value=each, label=str(each), count=3) for each in rng.sample(SCALARS, 5)]
        return Facet(values=values, more=rng.random() < 0.5, min=rng.choice(SCALARS), max=rng.choice(SCALARS))

    near = rng.choice([None, Location(lat=0.0, lon=0.0)])
    facets = {name: facet() for name in rng.sample(TEXTS, rng.randrange(4))}
    return Summary(total=rng.randrange(3) << 40, next=rng.choice(TEXTS), near=near, facets=facets)


@pytest.mark.parametrize("count", [0, 1, 10, 256, 257, 700])
def test_a_page_keeps_its_values_their_types_and_their_order(count):
    rng = random.Random(count)
    rows, summary = [random_row(rng, rank + 1) for rank in range(count)], random_summary(rng)
    messages, summaries = zip(*encode_page(rows, summary, as_json=False), strict=True)
    assert summaries == (*[None] * ((count - 1) // 256), summary)
    # Unlike ==, this tells 1 from 1.0 and True, and sees the order of a dict.
    assert repr([item for message in messages for item in decode_page(message)]) == repr([*rows, summary])
    lines = b"".join(content for content, _ in encode_page(rows, summary, as_json=True)).decode().split("\n")
    plain = [*({"row": to_plain(row)} for row in rows), {"summary": to_plain(summary)}]
    assert not lines.pop() and repr(list(map(json.loads, lines))) == repr(plain)


def test_large_rows_are_sent_in_messages_that_any_client_accepts():
    rows = [Row(rank=n, fields={"text": "x" * (400_000 if n < 12 else 1)}) for n in range(1, 600)]
    messages = [content for content, _ in encode_page(rows, Summary(), as_json=False)]
    assert max(map(len, messages)) <= 1 << 20 and len(messages) < 30
    assert [item for message in messages for item in decode_page(message)] == [*rows, Summary()]


def test_other_results_carry_fields_and_a_reading_its_query():
    call, rng = STREAMING_CALLS[SearchRequest], random.Random(1)
    own = {"rank": 1, "iri": "", "label": "", "lat": 0.0, "lon": 0.0, "distance_km": 0.0, "looseness": 0}
    for _ in range(20):
        place = Place(**own, score=0.0, matches=[], fields=random_fields(rng))
        assert repr(decode_item(call, encode_item(call, place, as_json=False))) == repr(place)
    empty = {
        "parts": [],
        "kind": "",
        "excluded": [],
        "ignored": [],
        "corrections": {},
        "at": "",
        "during": "",
    }
    for query in ({}, {"types": ["Town"], "filter": "id() = $n", "parameters": {"n": 2**53 + 1}}):
        summary = Summary(reading=Reading(**empty, location=None, within_km=0.0, query=query))
        assert repr(decode_item(call, encode_item(call, summary, as_json=False))) == repr(summary)


@pytest.mark.parametrize("kind", [FindRequest, AskRequest, SearchRequest])
def test_a_request_is_the_same_by_protobuf_by_a_body_and_by_a_query_string(kind):
    parameters = {
        "z": 2**53 + 1,
        "a": [1, 1.0, True, None, "O'Hare"],
        "none": None,
        "empty": [],
        "off": False,
    }
    given = {
        "query": "inn",
        "filter": "a IN $a",
        "parameters": parameters,
        "fields": ["b", "a"],
        "near": "0,0",
    }
    given |= {"within_km": 2.5, "k": 0 if kind is FindRequest else 3, "explain": True}
    request, message_class = kind(**given), STREAMING_CALLS[kind].request_message
    sent = request_to_message(request, message_class).SerializeToString()
    assert repr(request_from_message(message_class.FromString(sent), kind)) == repr(request)
    pairs = [
        (name, item if isinstance(item, str) else json.dumps(item))
        for name, value in given.items()
        for item in (value if isinstance(value, list) else [value])
    ]
    respelled = {"withinKm": "2.5"} | {name: value for name, value in given.items() if name != "within_km"}
    for fields in (json.loads(json.dumps(given)), fields_from_query(pairs, message_class), respelled):
        assert repr(request_from_fields(fields, message_class, kind)) == repr(request)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"parameters": [1]}, "parameters must map names to values"),
        ({"parameters": {"n": 2**70}}, "at most 64 bits"),
        ({"parameters": {"n": {"a": 1}}}, "parameters: n must be"),
        ({"fields": {"a": 1}}, "fields must be a list"),
        ({"fields": [1]}, "fields"),
        ({"k": True}, "k must be a whole number"),
        ({"k": 10**40}, "k must be a whole number"),
        ({"filter": 5}, "filter"),
        ({"filter": "\ud800"}, "filter"),
        ({"near": {"lat": "north"}}, "lat"),
        ({"near": 5}, "near"),
        ({"near": {"lat": 1}, "near_name": "Linz"}, "choose one"),
        ({"allow_partial": True}, "no field 'allow_partial'"),
    ],
)
def test_wrong_json_names_its_cause(fields, message):
    with pytest.raises(InvalidRequest, match=message):
        request_from_fields(fields, pb.FindRequest, FindRequest)


def test_one_text_serves_for_a_list_of_one():
    assert request_from_fields({"sort": "-area"}, pb.FindRequest, FindRequest).sort == ("-area",)


def test_wrong_parameters_in_protobuf_are_refused():
    many = pb.FindRequest(parameters=[{"name": "n", "list": {"values": [{}] * 100_001}}])
    for message, cause in (
        (many, "limit is 100,000"),
        (pb.FindRequest(parameters=[{"geometry": "{"}]), "WKT"),
    ):
        with pytest.raises(InvalidRequest, match=cause):
            request_from_message(message, FindRequest)
