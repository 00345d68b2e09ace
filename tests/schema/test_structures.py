"""Values that RDF spells as structures, or in several ways, and spans of time."""

import json
import random

import pyoxigraph
import pytest

import placegraph
from placegraph.reader.limits import MAX_NESTING
from placegraph.reader.rdf.nesting import with_bounded_nesting
from placegraph.reader.report import BadFile
from tests.schema.answers import answer_to, check_answers

FEATURES = """
:a a :Hotel ; s:name "Alba" ; s:amenityFeature [ s:name "Wifi" ] ;
  s:additionalProperty [ s:name "Pool length" ; s:value 25 ; s:unitCode "MTR" ] .
:b a :Hotel ; s:name "Bora" ; s:amenityFeature :w ;
  s:additionalProperty [ s:name "pool length" ; s:value 40 ; s:unitText "ft" ] .
:w s:name "Wifi" ; s:value s:False .
"""
SPANS = """
:a a :Mint ; rdfs:label "Ara" ; dct:temporal "1100/1500" .
:b a :Mint ; rdfs:label "Bel" ; dct:temporal [ s:startDate "1600"^^xsd:gYear ; s:endDate "1700"^^xsd:gYear ] .
:c a :Mint ; rdfs:label "Cor" ; time:hasTime [ time:hasBeginning [ time:inXSDgYear "1300"^^xsd:gYear ] ;
  time:hasEnd [ time:inXSDgYear "1650"^^xsd:gYear ] ] .
:p a :Poet ; rdfs:label "Pia" ; :birthDate "1700-01-05"^^xsd:date ; :deathDate "1760-01-05"^^xsd:date .
:q a :Poet ; rdfs:label "Quin" ; :birthDate "1950-01-05"^^xsd:date .
"""
UNKNOWN_DATES = """
wd:Q5 rdfs:label "human"@en . wd:Q1 rdfs:label "Ann" ; wdt:P31 wd:Q5 ; wdt:P570 "1900-01-01"^^xsd:date .
wd:Q2 rdfs:label "Bob" ; wdt:P31 wd:Q5 ; wdt:P570 <http://www.wikidata.org/.well-known/genid/7b> .
wd:Q3 rdfs:label "Cid" ; wdt:P31 wd:Q5 . wd:Q4 rdfs:label "Dee" ; wdt:P31 wd:Q5 ; wdt:P570 [] .
"""


@pytest.mark.parametrize(
    ("source", "answers"),
    [
        (
            "hotels.jsonld",
            {
                "hotels with a sauna": ["Auberge Lune"],
                "how many hotels have a garage": 2,
                "sauna": ["Auberge Lune"],
            },
        ),
        (FEATURES, {"hotels with wifi": ["Alba"], "hotels with a pool length over 20 m": ["Alba"]}),
        (
            "schools.ttl",
            {
                "how many schools were founded between 1700 and 1750": 4,
                "schools with founded over 1733": ["Beech School", "Oak School"],
            },
        ),
        ("campsites.ttl", {"campsites with wifi": ["Alder Camp", "Cedar Camp"]}),
        (
            "mints.ttl",
            {
                "how many mints existed in 1315": 3,
                "how many mints were there in 1330": 2,
                "mints founded in 1310": ["Borsa Mint"],
                "mints that did not exist in 1315": ["Cadmo Mint"],
            },
        ),
        (
            SPANS,
            {
                "mints that existed in 1315": ["Ara", "Cor"],
                "mints in 1620": ["Bel", "Cor"],
                "mints that existed before 1200": ["Ara"],
                "poets alive in 1750": ["Pia"],
                "poets alive in 2000": ["Quin"],
            },
        ),
        (
            "routes.ttl",
            {"how many stops does Coast Line have": 5, "towns on Hill Line": ["Elwick", "Farrow"]},
        ),
        ("painters.ttl", {"painters with no place of death": ["Runa Selk"]}),
        (UNKNOWN_DATES, {"humans with no date of death": ["Cid"], "humans who died before 1910": ["Ann"]}),
        (
            "places.json",
            {
                "abbeys": ["Esk Cross", "Varrow"],
                "Varrovium": ["Varrow"],
                "how many places existed in 1500": 2,
            },
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and " " not in value else "",
)
def test_questions(graph_of, source, answers):
    check_answers(graph_of(source), answers)


def test_a_span_holds_the_dates_of_during(graph_of):
    assert answer_to(graph_of("mints.ttl"), "mints", during="1330-06") == ["Aurel Mint", "Borsa Mint"]


@pytest.mark.parametrize("end", ["dissolved", "dissolutionDate", "year of closure"])
def test_a_table_has_spans_of_years(index_of, end):
    graph = index_of(f"name,founded,{end}\nAlpha,1900,1950\nBeta,1940,\nGamma,1960,1990\n", "clubs.csv")
    check_answers(graph, {"clubs that existed in 1970": ["Beta", "Gamma"], "clubs founded in 1940": ["Beta"]})


def canonical(quads):
    (dataset := pyoxigraph.Dataset(quads)).canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


@pytest.mark.parametrize("source", [FEATURES, UNKNOWN_DATES, "routes.ttl"], ids=["named", "unknown", "lists"])
def test_the_export_has_the_structures(graph_of, tmp_path, source):
    graph_of(source).export(out := tmp_path / "all.nt")
    [written] = tmp_path.glob("*.ttl")
    assert canonical(pyoxigraph.parse(path=out)) == canonical(pyoxigraph.parse(path=written))


@pytest.mark.parametrize("seed", range(4))
def test_an_owner_gets_all_that_its_list_leads_to(graph_of, seed):
    """Cells may be shared, nested, or run in circles."""
    rng, cells = random.Random(seed), [f"_:c{number}" for number in range(25)]
    members = {
        cell: [rng.choice([f":m{rng.randrange(30)}"] * 6 + cells[:1]), rng.choice([*cells, *["rdf:nil"] * 9])]
        for cell in cells
    }
    lines = [
        f"{cell} {rng.choice(['rdf:first', 'rdf:_1'])} {first} ; rdf:rest {rest} ."
        for cell, (first, rest) in members.items()
    ]
    heads = {f"r{number}": rng.choice([*cells, "rdf:nil"]) for number in range(12)}
    lines += [f":{name} a :Route ; :stop {head} ." for name, head in heads.items()]
    wanted = {}
    for name, head in heads.items():
        reached = [head]
        for node in reached:
            reached += set(members.get(node, ())) - set(reached)
        wanted[name] = sorted(node[1:] for node in reached if node[0] == ":")
    rows = graph_of("\n".join(lines)).find(types=["Route"], fields=["stop"], k=20)
    assert {row.label: row.fields["stop"] for row in rows} == wanted


def test_a_list_may_hold_literals_and_a_named_one_stays_a_thing(graph_of):
    graph = graph_of(
        ':r a :Route ; :colour ("brown" "blue") ; :uses :set . :set rdfs:label "Set" ; rdf:_1 :a .'
    )
    [row] = graph.find(types=["Route"], fields=["colour", "uses"])
    assert row.fields == {"colour": ["blue", "brown"], "uses": "Set"}


def test_some_value_in_the_json_of_wikidata(index_of):
    def painter(number, **snak):
        claims = {"P20": [{"mainsnak": snak}]}
        return {
            "type": "item",
            "id": f"Q{number}",
            "labels": {"en": {"value": f"P{number}"}},
            "claims": claims,
        }

    graph = index_of(
        json.dumps([painter(1, snaktype="somevalue"), painter(2, snaktype="novalue")]), "all.json"
    )
    assert [(row.label, row.fields) for row in graph.find(filter="P20 IS NOT NULL", fields=["P20"])] == [
        ("P1", {"P20": "unknown value"})
    ]


def test_what_a_gazetteer_has_beyond_a_row_is_counted(index_of):
    feature = {
        "type": "Feature",
        "properties": {"title": ""},
        "names": [{"toponym": "Ara", "when": {"timespans": [{"start": {"in": "900"}}]}}],
        "when": {"timespans": [{"start": {"earliest": "-500"}, "end": {"in": "90"}}, {"start": {"in": 300}}]},
        "relations": [{"relationType": "gvp:broaderPartitive", "label": "Ionia"}],
        "style": {"fill": "red"},
        "geometry": {"type": "Point", "coordinates": [1, 2]},
    }
    graph = index_of(json.dumps({"type": "FeatureCollection", "features": [feature]}), "places.json")
    [row] = graph.find(filter="start_date = '-0500'", fields=["broaderPartitive"])
    assert (row.label, row.fields) == ("Ara", {"broaderPartitive": "Ionia"})
    assert [reason.split()[0] for reason in sorted(graph.info().skipped)] == ["gap", "member", "time"]


@pytest.mark.parametrize(("opening", "closing"), [("[ :p ", "]"), ("(", ")"), ("<<( :a :b ", ")>>")])
def test_nesting_is_refused_past_its_limit(graph_of, opening, closing):
    def nested(depth):
        return f":s :q :r ;\n:p {opening * depth} :x {closing * depth} ."

    assert graph_of(nested(MAX_NESTING)).info().triples
    with pytest.raises(placegraph.InvalidInput, match=r"data.ttl:9: .* nest over 256 deep"):
        graph_of(nested(MAX_NESTING + 1))


@pytest.mark.parametrize("seed", range(10))
def test_brackets_in_texts_do_not_nest_wherever_chunks_end(seed):
    rng, junk = random.Random(seed), "[(" * 200
    idle = [
        f'"{junk}\\"{junk}"',
        f"'{junk}\"'",
        f'"""a""{junk}\n"b"""',
        '""',
        f"<{junk}#>",
        f'#{junk}"\n',
        ":a\\(",
    ]
    idle += ['"\\\\"', f"'''{junk}\\''''", "<<:a :b <c>>>"]

    def scan(depth):
        text = (
            "".join(f"[ {rng.choice(idle[:-1])} " for _ in range(depth)) + "]" * depth + " ".join(idle * 300)
        )
        cuts = sorted(rng.sample(range(len(text)), 20_000))
        chunks = (text[start:end].encode() for start, end in zip([0, *cuts], [*cuts, None], strict=True))
        return b"".join(with_bounded_nesting(chunks)).decode() == text

    assert scan(MAX_NESTING)
    with pytest.raises(BadFile):
        scan(MAX_NESTING + 1)
