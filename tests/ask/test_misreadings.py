"""Questions that have a cheap reading which answers something else."""

import json
import random

import pytest

import placegraph
from tests.samples import PREFIXES

PEAKS = (
    PREFIXES
    + """
:arden a :State ; rdfs:label "Arden" ; :highestPoint :top .
:brume a :State ; rdfs:label "Brume" ; :highestPoint :knoll .
:top a :Point ; rdfs:label "Mount Orrin" .
:knoll a :Point ; rdfs:label "Grey Knoll" .
:orrin a :Mountain ; rdfs:label "Orrin" ; :locatedIn :arden .
:tarn a :Mountain ; rdfs:label "Tarn" ; :locatedIn :brume .
"""
)
TAGS = [
    *({"highway": "footway", "tunnel": value} for value in ("yes", "yes", "yes", "culvert", "no")),
    *({"highway": "path", "ford": value} for value in ("yes", "yes", "boat", "stepping_stones", "boat")),
    *({"amenity": "restaurant", "cuisine": value} for value in ("thai", "thai", "greek")),
    {"name": "Linden Stage", "leisure": "bandstand"},
    {"name": "Holm Green", "leisure": "park"},
    {"name": "Mill Lane", "highway": "residential", "tunnel": "no", "oneway": "yes"},
    {"name": "Kings Way", "highway": "primary", "lanes": "4", "wheelchair": "yes"},
    {"name": "Dial", "amenity": "clock", "visibility": "street"},
    {"name": "Arden Cathedral", "building": "cathedral", "building:levels": "3", "height": "60"},
    {"name": "Town Hall", "building": "yes", "population": "2"},
    {"name": "Bean", "amenity": "cafe", "wheelchair": "no", "opening_hours": "Mo-Fr 08:00-17:00"},
    {"name": "Leaf", "amenity": "cafe"},
]


@pytest.fixture(scope="module")
def town_index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    features = [
        {
            "type": "Feature",
            "id": f"https://www.openstreetmap.org/node/{number}",
            "properties": tags,
            "geometry": {"type": "Point", "coordinates": [16 + number / 100, 48]},
        }
        for number, tags in enumerate(TAGS, 1)
    ]
    (folder / "town.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    placegraph.build_index(folder / "town.geojson", folder / "idx")
    return folder / "idx"


@pytest.fixture(scope="module")
def town(town_index):
    with placegraph.open(town_index) as graph:
        yield graph


@pytest.mark.parametrize(
    ("noun", "count"), [("tunnels", 4), ("fords", 5), ("cuisines", 2), ("types of fords", 3)]
)
def test_a_tag_that_says_yes_counts_things_and_another_its_values(town, noun, count):
    assert town.ask(f"how many {noun}").summary.answer.number == count


def test_an_open_key_of_a_named_thing_gives_its_value(town):
    [stage] = town.ask("which leisure activities are there at the Linden Stage").results
    assert [value.text for value in stage.values] == ["bandstand"]


def test_where_is_not_answered_by_a_namesake_with_no_position(index_of):
    found = index_of(PEAKS).ask("where is mount orrin")
    assert [each.label for each in found if each.fits] == ["Arden"]


def test_where_shows_a_thing_that_has_a_position(town):
    assert town.ask("where is Holm Green").results[0].lat == pytest.approx(48)


def test_remembered_words_mean_what_they_do_afresh(town, town_index, monkeypatch):
    rng = random.Random(0)
    words = ["how many", "where is", "a", "the", "with", "Holm", "green", '"park"', "thai", "tunnels", "who"]
    picks = ([*rng.choices(words, k=rng.randint(1, 3)), rng.choice(words[5:-1])] for _ in range(80))
    texts = [" ".join(rng.sample(each, len(each))) for each in picks]

    def answers(graph):
        found = (graph.ask(text) for text in texts)
        return [(each.results, each.summary.reading) for each in found]

    remembered = answers(town)
    monkeypatch.setattr("placegraph.question.spans.things._RUNS_KEPT", 0)
    monkeypatch.setattr("placegraph.question.matcher.meanings._KEYS_KEPT", 0)
    with placegraph.open(town_index) as graph:
        assert answers(graph) == remembered


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("streets", {"Mill Lane", "Kings Way"}),
        ("one way roads", {"Mill Lane"}),
        ("buildings with more than 2 floors", {"Arden Cathedral"}),
        ("nearest cafe to the cathedral", {"Bean"}),
    ],
)
def test_everyday_words_of_a_map(town, text, labels):
    answer = town.ask(text)
    assert ({each.label for each in answer if each.fits}, answer.summary.reading.not_understood) == (
        labels,
        [],
    )


@pytest.mark.parametrize(
    ("text", "reported", "note"),
    [
        ("the most populous park", ["population"], "The data gives no population for it."),
        ("cafes with a height over 3", ["height"], "The data gives no height for any of these 2."),
        ("streets with cafes", ["cafes"], "Nothing here is both “streets” and “cafes”."),
        ("the tallest building", [], "This leaves out 1 of the 2, for which the data gives no height."),
        (
            "cafes that are not wheelchair accessible",
            [],
            "The data says nothing of wheelchair for 1 of these.",
        ),
        ("the cuisine of Leaf", [], "The data gives no cuisine for it."),
    ],
)
def test_what_the_data_lacks_is_said(town, text, reported, note):
    summary = town.ask(text).summary
    assert summary.reading.not_understood == reported
    assert any(each.startswith(note) for each in summary.notes), summary.notes


def test_the_only_one_of_a_kind_is_a_place(town):
    assert town.ask("how far is Bean from the cathedral").summary.answer.number == pytest.approx(
        1.49, abs=0.01
    )


def test_a_question_whether_two_kinds_meet_is_answered(town):
    assert town.ask("are there any cafes that are restaurants").summary.answer.text == "no"


def test_when_a_place_opens_is_its_hours(town):
    assert [each.fields for each in town.ask("what time does Bean open")] == [
        {"opening hours": "Mo-Fr 08:00-17:00"}
    ]


def test_two_links_that_are_as_usual_both_lead_on(index_of):
    graph = index_of(
        PREFIXES
        + """
        :land a :Country ; rdfs:label "Estland" .
        :arden a :State ; :locatedIn :land ; :highestPoint :top ; :lowestPoint :sink .
        :brume a :State ; :locatedIn :land ; :highestPoint :knoll ; :lowestPoint :ford .
        :top a :Point . :sink a :Point . :knoll a :Point . :ford a :Point .
        """
    )
    assert graph.ask("points in Estland").summary.total == 4


def test_an_exception_after_a_count_is_of_the_subject(index_of):
    borders = {
        "Arden": "Brume",
        "Brume": "Arden, :Corve, :Dale",
        "Corve": "Brume, :Dale",
        "Dale": "Brume, :Corve",
    }
    facts = (f':{name} a :State ; rdfs:label "{name}" ; :borders :{own} .' for name, own in borders.items())
    answer = index_of(PREFIXES + "\n".join(facts)).ask("which state borders the fewest states except Arden")
    assert {each.label for each in answer} == {"Corve", "Dale"}
