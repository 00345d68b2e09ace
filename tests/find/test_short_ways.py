"""Each short way of a quick query gives what the long way does, before and after writes."""

import json
import random

import numpy as np
import pytest

import placegraph
from placegraph import InvalidRequest
from placegraph.cluster.quick_words import word_lines
from placegraph.engine.describe import Describer
from placegraph.engine.find.finding import plain_page
from placegraph.engine.find.near_pages import NearPage
from placegraph.engine.find.rows import described_row, plain_rows
from placegraph.engine.find.word_pages import word_page
from placegraph.model.deadline import NO_DEADLINE, Deadline
from placegraph.model.plain import to_plain
from placegraph.model.requests import FindRequest
from placegraph.question.matcher.forms import few_holders
from placegraph.question.matcher.meanings import word_meaning
from placegraph.question.tokens import split_tokens
from placegraph.retriever.matches.sources import Related
from placegraph.retriever.sets.words import _derive
from placegraph.v1 import service_pb2 as pb
from placegraph.wire.json_requests import fields_from_body, plain_find_request, request_from_fields

STEMS = [
    "mill",
    "park",
    "centre",
    "center",
    "harbour",
    "city",
    "wolf",
    "müller",
    "berg",
    "haus",
    "saint",
    "st",
]
STEMS += ["box", "town", "near", "kirche", "lake", "bridge"]
ENDINGS = ["", "", "", "s", "es", "ing", "en", "ed", "7"]
ODD_NAMES = ["untitled", "Unnamed", "way/12", "12", "a\\u0000b", "x" * 300, "Ünïcödé"]
PREFIXES = {
    "": "http://example.org/",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "geo": "http://www.w3.org/2003/01/geo/wgs84_pos#",
}


def word(rng):
    return rng.choice(["", "", "", "", "ober", "klein"]) + rng.choice(STEMS) + rng.choice(ENDINGS)


def thing(rng, number, languages):
    def text():
        return f'"{" ".join(word(rng) for _ in range(rng.choice([1, 1, 2])))}"{rng.choice(languages)}'

    facts = [f":size {number}"]
    for share, fact in (
        (0.8, f"rdfs:label {text()}" if rng.random() < 0.9 else f'rdfs:label "{rng.choice(ODD_NAMES)}"'),
        (0.2, f"skos:altLabel {text()}"),
        (0.3, f":note {text()}"),
        (0.8, f"a :{rng.choice(['Town', 'Hut'])}"),
        (0.1, "a :Sight"),
        (0.05, f":near :t{rng.randrange(50)}"),
        (0.95, f"geo:lat {rng.randrange(40, 44)}.5; geo:long {rng.uniform(0, 9):.1f}"),
    ):
        if rng.random() < share:
            facts.append(fact)
    return f":t{number} {'; '.join(facts)} .\n"


def row(rng, number):
    name = rng.choice([word(rng), word(rng), "", *ODD_NAMES[:4]])
    return (
        f"{rng.choice([number, f'{number}.0'])},k {number}%,{name},{rng.uniform(40, 44):.3f},{number % 9}.5\n"
    )


@pytest.fixture(autouse=True)
def few_signposts(monkeypatch):
    monkeypatch.setattr("placegraph.index.readers.signposts._MOST", 20)


@pytest.fixture(scope="module", params=range(3))
def versions(request, tmp_path_factory):
    """A graph with a table, and its index before and after each of two writes."""
    rng, folder = random.Random(request.param), tmp_path_factory.mktemp("words")
    languages = [[""], ["", "@de"], ["@de", "@fr"]][request.param]
    header = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items())
    (folder / "things.ttl").write_text(header + "".join(thing(rng, each, languages) for each in range(400)))
    (folder / "shops.csv").write_text(
        "id,code,name,lat,lon\n" + "".join(row(rng, each) for each in range(60))
    )
    keys = {"keys": ["shops.code"]} if request.param == 1 else {}
    placegraph.build_index([folder / "things.ttl", folder / "shops.csv"], folder / "idx", **keys)
    with placegraph.open(folder / "idx", writable=True) as graph:
        indexes = [graph._backend.index]
        for number in range(2):
            graph.write(
                insert="".join(thing(rng, 390 + 9 * number + n, languages) for n in range(6)),
                prefixes=PREFIXES,
            )
            graph.delete([f"http://example.org/t{rng.randrange(400)}" for _ in range(4)])
            indexes.append(graph._backend.index)
        yield graph, indexes


def test_the_few_holders_of_a_word_are_those_of_its_meaning(versions):
    rng = random.Random(0)
    for index in versions[1]:
        taken = 0
        for _ in range(300):
            typed = rng.choice(["{}", "{}", '"{}"']).format(word(rng))
            token = split_tokens(typed)[0][0]
            if held := few_holders(index, token):
                sources = word_meaning(index, token, splits_known_words=False).sources
                expected = _derive(index, tuple(each for each in sources if not isinstance(each, Related)))
                assert held.vertices.tolist() == expected.vertices.tolist(), typed
                assert held.costs.tolist() == expected.costs.tolist(), typed
                taken += 1
        assert 30 < taken < 300


def test_a_page_of_rows_is_each_row_described_alone(versions):
    for index in versions[1]:
        vertices = index.vertices.all()
        describer = Describer(index, "")
        expected = [described_row(index, describer, int(each), rank) for rank, each in enumerate(vertices, 1)]
        assert plain_rows(index, "", 1, index.base.headings.of(vertices, np.inf)) == list(
            map(to_plain, expected)
        )
        sorts = np.array(index.base.headings.of(vertices, 0)[1])[:, 0]
        assert 0.3 < (sorts >= 0).mean() < 0.9


def the_long_way(graph, query):
    """Asking for the work takes it."""
    expected = graph.find(**query, explain=True)
    expected.summary.work = None
    return expected.to_dict()


def as_dict(page):
    return {"results": page.rows, "summary": to_plain(page.summary())}


def near_query(rng):
    return {
        "query": word(rng).title(),
        "types": rng.choice([(), ("Town",), ("Town", "shops"), ("shops",)]),
        "near": (rng.uniform(40, 44), rng.uniform(0, 9)),
        "k": rng.choice([1, 3, 10]),
    }


def test_a_word_page_is_that_of_the_whole_evaluator(versions):
    rng, graph, taken = random.Random(1), versions[0], 0
    for _ in range(300):
        expected = the_long_way(graph, query := near_query(rng))
        if page := word_page(versions[1][-1], FindRequest(**query), NO_DEADLINE):
            assert as_dict(page) == expected, query
            taken += 1
        assert graph.find(**query).to_dict() == expected
    assert taken > 30


def test_a_page_of_the_nearest_that_pass_is_that_of_the_whole_evaluator(versions):
    rng, graph, taken = random.Random(4), versions[0], 0
    conditions = [
        "size > {}",
        "size = {}",
        "size < $most",
        "size % 7 = 3",
        "S_INTERSECTS(geometry, BBOX(0,41,5,43))",
    ]
    for _ in range(300):
        query = near_query(rng) | {
            "query": rng.choice(["", "", "", word(rng), f"{word(rng)[:3]}*", "harbuor"]),
            "types": rng.choice([(), ("Town",), ("Town", "Hut")]),
            "filter": (condition := rng.choice(conditions).format(rng.randrange(400))),
            "parameters": {"most": rng.randrange(400)} if "$" in condition else None,
        }
        if rng.random() < 0.4:
            query["after"] = graph.find(**query | {"k": rng.choice([2, 30, 150])}).summary.next
        assert graph.find(**query).to_dict() == the_long_way(graph, query), query
        taken += isinstance(plain_page(versions[1][-1], None, FindRequest(**query), NO_DEADLINE), NearPage)
    assert 100 < taken < 300


def test_a_plain_request_is_read_as_the_proto_reads_it():
    rng, taken = random.Random(2), 0
    usual = {"query": "mill", "types": ["a"], "k": 3, "near": {"lat": 1, "lon": 2.5}, "within_km": 4}
    usual |= {
        "filter": "a > $b",
        "parameters": {"b": [1, 2]},
        "sort": ["-a"],
        "timeout_seconds": 2,
        "offset": 0,
    }
    odd = [None, True, 0, 1.5, 2**70, "", "3", "\ud800", [], [1], ["x"], {}, {"lat": 1}, {"b": 2**70}]
    odd += [
        {"lat": "1", "lon": 2},
        {"lat": 1, "lon": 2, "x": 3},
        {"lat": True, "lon": 2},
        {"lat": 91, "lon": 0},
    ]
    for _ in range(3_000):
        fields = {name: usual[name] for name in rng.sample(sorted(usual), rng.randrange(5))}
        if rng.random() < 0.7:
            fields[rng.choice([*usual, "after", "having", "language", "facets", "index", "x"])] = rng.choice(
                odd
            )
        body = json.dumps(fields if rng.random() < 0.99 else [fields]).encode()
        if request := plain_find_request(body):
            taken += 1
            try:
                expected = request_from_fields(fields_from_body(body), pb.FindRequest, FindRequest)
            except InvalidRequest as error:
                pytest.fail(f"{body} is taken, though {error}")
            assert request == expected, body
    assert 700 < taken < 2_000


def test_a_word_from_json_to_json_has_that_page_too(versions):
    rng, graph, index, taken = random.Random(3), versions[0], versions[1][-1], 0
    for _ in range(300):
        query = near_query(rng) | rng.choice([{}, {}, {"filter": "size > 200"}, {"offset": 1}])
        body = json.dumps(query | {"near": dict(zip(("lat", "lon"), query["near"], strict=True))}).encode()
        if lines := word_lines(index, body, Deadline):
            *rows, last = map(json.loads, lines.splitlines())
            assert {"results": [each["row"] for each in rows], **last} == the_long_way(graph, query), query
            taken += 1
    assert taken > 15
