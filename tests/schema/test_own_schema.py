"""What a graph says of its own terms and things, as `ask` and `find` take it."""

import pyoxigraph
import pytest

from tests.schema.answers import answer_to, check_answers

FAMILY = """
:mother rdfs:subPropertyOf :parent . :father rdfs:subPropertyOf :parent . :child owl:inverseOf :parent .
:knows a owl:SymmetricProperty . :height owl:sameAs :stature . :hair rdfs:subPropertyOf :colour .
:Human owl:equivalentClass :Person .
:a a :Person ; rdfs:label "Ann Lee" ; :height 170 ; :knows :b ; :hair "red" .
:b a :Person ; rdfs:label "Bob Ray" ; :stature 190 ; :hair "brown" .
:c a :Person ; rdfs:label "Cid Moe" ; :mother :a ; :father :b ; :height 90 .
"""
LAKES = """
:a a :Lake ; rdfs:label "Blue Lake" ; owl:sameAs :b ; :in :x . :b geo:lat 47 ; geo:long 11 ; :fish "trout" .
:c a :Lake ; rdfs:label "Red Lake" ; geo:lat 47.1 ; geo:long 11 ; owl:sameAs :d ; :in :y .
:d a :Water ; rdfs:label "Rotsee" ; geo:lat 47.1001 ; geo:long 11 ; :depth 4 .
:e a :Lake ; rdfs:label "Green Lake" ; :in :x .
:x a :County ; rdfs:label "Wend" . :y a :County ; rdfs:label "Holm" .
:f a :Lake ; rdfs:label "Dry Lake" ; owl:deprecated true ; :in :y .
:g a :Lake ; rdfs:label "Lost Lake" ; dct:isReplacedBy :c ; :in :y .
:A a :Lake ; rdfs:label "Blew Lake" ; owl:deprecated true ; owl:sameAs :a .
"""
BOOKS = """
:art skos:prefLabel "art" ; skos:narrower :painting . :painting skos:prefLabel "painting" .
:fresco skos:prefLabel "fresco" ; skos:broader :painting . :law skos:prefLabel "law" .
:a a :Book ; rdfs:label "Walls" ; dct:subject :fresco .
:b a :Book ; rdfs:label "Oils" ; dct:subject :painting .
:c a :Book ; rdfs:label "Torts" ; dct:subject :law .
"""


@pytest.mark.parametrize(
    ("source", "answers"),
    [
        (
            "same-as.ttl",
            {
                "how many lakes are there": 3,
                "lakes in Wend deeper than 20": ["Glimmer Water"],
                "total depth of lakes": 92,
                "glimmer": ["Glimmer Water"],
            },
        ),
        ("suburb.osm", {"how many residential roads are there": 2, "larkspur": ["Larkspur Road"]}),
        (
            "people.ttl",
            {
                "how many people were born in Karsholm": 2,
                "how many people were born in Carlsholmen": 2,
                "cities within 5 km of Carlsholmen": ["Karsholm"],
            },
        ),
        ("hotels.ttl", {"total number of rooms of hotels": 212}),
        ("rivers.ttl", {"how many rivers flow into the Marn": 3, "what does Orle flow into": ["Marn"]}),
        ("lakes.ttl", {"how many lakes are there": 3, "how many lochs are there": 3}),
        ("villages.ttl", {"how many villages are there": 3, "deprecated villages": ["Aldmore"]}),
        (
            "monuments.ttl",
            {
                "fortifications": ["Long Dyke", "Raven Ring", "Stone Keep", "Tump Green"],
                "how many monuments are of type fortification": 4,
                "burials": ["Giant Knoll"],
            },
        ),
        (
            FAMILY,
            {
                "parents of Cid Moe": ["Ann Lee", "Bob Ray"],
                "children of Ann Lee": ["Cid Moe"],
                "who knows Ann Lee": ["Bob Ray"],
                "average height of humans": 150,
                "people whose colour is brown": ["Bob Ray"],
            },
        ),
        (
            LAKES,
            {
                "lakes within 1 km of 47,11": ["Blue Lake"],
                "lakes deeper than 3": ["Red Lake"],
                "lakes within 1 km of a lake": [],
                "which county has the most lakes": ["Wend"],
                "how many lakes are there": 3,
                "Rotsee": ["Red Lake"],
            },
        ),
        (BOOKS, {"books about art": ["Oils", "Walls"], "books about fresco": ["Walls"]}),
    ],
    ids=lambda value: value if isinstance(value, str) and " " not in value else "",
)
def test_questions(graph_of, source, answers):
    check_answers(graph_of(source), answers)


@pytest.mark.parametrize(
    ("source", "question"),
    [(FAMILY, "children of Ann Lee"), (FAMILY, "humans whose colour is brown"), (BOOKS, "books about art")],
    ids=["inverse", "wider", "narrower"],
)
def test_the_sparql_spells_out_what_follows(graph_of, tmp_path, source, question):
    answer = graph_of(source).ask(question, sparql=True)
    iris = {each.iri for each in answer}
    (store := pyoxigraph.Store()).load(path=tmp_path / "data.ttl")
    assert iris and {row[0].value for row in store.query(answer.summary.reading.sparql)} == iris


def test_a_scheme_may_mix_broader_and_narrower(graph_of):
    graph = graph_of(BOOKS.replace("dct:subject", ":treats"))
    assert sorted(each.label for each in graph.ask("books that treat art") if each.fits) == ["Oils", "Walls"]


def test_loose_words_meet_in_one_thing(graph_of):
    first = graph_of(LAKES).ask("trout wend").results[0]
    assert (first.label, first.fits, first.lat, first.located_at) == ("Blue Lake", True, 47, None)


def test_what_is_deprecated_is_left_out_with_a_note(graph_of):
    graph = graph_of(LAKES)
    for question, note in {
        "lakes": "leaves out 2 marked as deprecated",
        "which county has the most lakes": "leaves out what is marked as deprecated",
        "Dry Lake": "Dry Lake is marked as deprecated",
    }.items():
        assert note in " ".join(graph.ask(question).summary.notes)
    assert not graph.ask("counties").summary.notes
    assert graph.find(types=["Lake"]).summary.total == 5
    assert {row.label for row in graph.find(filter="is_deprecated()")} == {"Dry Lake", "Lost Lake"}


def test_find_takes_both_schemes_for_one(graph_of):
    rows = graph_of("hotels.ttl").find(types=["Hotel"], fields=["numberOfRooms"], sort=["numberOfRooms"])
    assert [row.fields["numberOfRooms"] for row in rows] == [12, 40, 70, 90]


def test_joining_is_reported_and_can_be_turned_off(graph_of):
    graph = graph_of("suburb.osm")
    assert "3 ways that share a name and come within 50 m are 1 thing" in graph.info().warnings[0]
    assert len(graph.search("larkspur", near=(51.5, -1.5), filter="bridge", diversify="none").results) == 3
    assert graph.ask("larkspur").results[0].shape.startswith('{"type":"MultiLineString"')
    assert answer_to(graph_of("suburb.osm", keep_apart=True), "how many residential roads are there") == 4
    assert answer_to(graph_of("same-as.ttl", keep_apart=True), "how many lakes are there") == 4


def test_chains_may_be_longer_than_the_stack_is_deep(graph_of):
    lines = [f":C{n + 1} rdfs:subClassOf :C{n} . :p{n + 1} rdfs:subPropertyOf :p{n} ." for n in range(1_500)]
    ends = ':C0 rdfs:subClassOf :Hut . :p0 rdfs:subPropertyOf rdfs:label . :a a :C1500 ; :p1500 "Last Hut" .'
    graph = graph_of("\n".join([*lines, ends]))
    assert answer_to(graph, "huts") == ["Last Hut"]
    assert [row.fields for row in graph.find(types=["Hut"], fields=["p700"])] == [{"p700": "Last Hut"}]
