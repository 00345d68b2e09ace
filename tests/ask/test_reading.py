"""How a question is read, and what a person sees of the answer."""

import asyncio
import random
from contextlib import suppress

import pytest

import placegraph
from placegraph import InvalidRequest
from tests.samples import PREFIXES

REGION = (
    PREFIXES
    + """
:Reservoir rdfs:subClassOf :Lake .
:liesOn rdfs:label "lies on"@en, "liegt an"@de .
:ostland a :Country ; rdfs:label "Ostland" ; :capital :aldport ; :uses :ostic ; :borders :westland .
:westland a :Country ; rdfs:label "Westland" ; :borders :ostland .
:ostic a :Language ; rdfs:label "Ostic" .
:sea a :Sea ; rdfs:label "Amber Sea" .
:aldport a :Town ; rdfs:label "Aldport" ; wgs:lat 10 ; wgs:long 10 ; :in :ostland ; :liesOn :sea ;
    :population "120,000" ; :founded "1881"^^xsd:gYear .
:bray a :Town ; rdfs:label "Bray" ; wgs:lat 10.1 ; wgs:long 10.1 ; :in :ostland ; :population 900 ;
    :founded "-0499"^^xsd:gYear .
:namesake a :Town ; rdfs:label "Ostland" ; wgs:lat 10.3 ; wgs:long 9.9 ; :in :westland ; :population 50 .
:isle a :Island ; rdfs:label "Isle of Wren" ; wgs:lat 11 ; wgs:long 179.5 ; :liesOn :sea .
:skerry a :Island ; rdfs:label "Near Skerry" ; wgs:lat 11 ; wgs:long -179.5 .
:tarn a :Reservoir ; rdfs:label "High Tarn" ; wgs:lat 10.5 ; wgs:long 10.5 .
:westland :hasLake :tarn .
:door rdfs:label "1 Quay Road" ; wgs:lat 10.01 ; wgs:long 10.01 .
:clocks a :Museum ; rdfs:label "Clock Museum" ; :address :door .
:toys a :Museum ; rdfs:label "Toy Museum" ; :address :door .
:fair a :Event ; rdfs:label "Spring Fair" ; :venue :toys .
"""
)
HERE = (10, 10)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (source := tmp_path_factory.mktemp("region") / "region.ttl").write_text(REGION)
    placegraph.build_index(source, out := source.with_suffix(".idx"), shards=2)
    return out


@pytest.fixture(scope="module")
def graph(folder):
    return placegraph.open(folder)


def labels(answer, count=None):
    return [each.label for each in answer][:count]


@pytest.mark.parametrize(
    ("text", "parts", "kind"),
    [
        ("Show me the islands in the Amber Sea", ["islands", "Amber Sea"], "islands"),
        ("the Isle of Wren", ["Isle of Wren"], ""),
        ("island towns", ["island", "towns"], "towns"),
        ("town island", ["town", "island"], "town"),
        ("Bray on an island", ["Bray", "island"], ""),
        ("towns where Ostic is heard", ["towns", "Ostic"], "towns"),
        ("Ostic using towns", ["Ostic", "using", "towns"], "towns"),
        ('"amber town" towns towns', ["amber town", "towns"], "towns"),
        ("towns near a lake", ["towns", "lake"], "towns"),
        ("nearby towns near islands", ["towns", "islands"], "towns"),
        ("countries", ["countries"], ""),
        ("Near Skerry", ["Near Skerry"], ""),
    ],
)
def test_parts_and_the_leading_kind(graph, text, parts, kind):
    reading = graph.ask(text, near=HERE).summary.reading
    assert (reading.parts, reading.kind) == (parts, kind)


@pytest.mark.parametrize(
    ("text", "location", "within_km", "parts"),
    [
        ("lakes near Bray", (10.1, 10.1), 0, ["lakes"]),
        ("near Bray lakes", (10.1, 10.1), 0, ["lakes"]),
        ("lakes around the Isle of Wren?", (11, 179.5), 0, ["lakes"]),
        ("towns close to High Tarn in Ostland", (10.5, 10.5), 0, ["towns", "Ostland"]),
        ("towns within 20 km of Bray", (10.1, 10.1), 20, ["towns"]),
        ("towns near Bray within 1,500 m", (10.1, 10.1), 1.5, ["towns"]),
        ("towns near -33.9,18.4", (-33.9, 18.4), 0, ["towns"]),
        ("towns 33.9S 18.4W", (-33.9, -18.4), 0, ["towns"]),
        ("museums in Aldport", (10, 10), 0, ["museums", "Aldport"]),
        ("towns near Toy Museum", (10.01, 10.01), 0, ["towns"]),
        ("towns near Aldprot", (10, 10), 0, ["towns"]),
        ("what is near Bray", (10.1, 10.1), 0, []),
    ],
)
def test_where(graph, text, location, within_km, parts):
    reading = graph.ask(text).summary.reading
    assert ((reading.location.lat, reading.location.lon), reading.within_km, reading.parts) == (
        location,
        within_km,
        parts,
    )


@pytest.mark.parametrize(
    ("text", "at", "during"),
    [
        ("in 1881", "", "1881"),
        ("on 1881-10-25", "", "1881-10-25"),
        ("before 1900", "", "../1899"),
        ("after 1900", "", "1901/.."),
        ("after 1900 before 1950", "", "1901/1949"),
        ("until 1950 and since 1900", "", "1900/1950"),
        ("between 1914 and 1918", "", "1914/1918"),
        ("1914-1918", "", "1914/1918"),
        ("between 500 and 300 BC", "", "-0499/-0299"),
        ("500 BC", "-0499", ""),
        ("around 1880", "1880", ""),
        ("in the 19th century", "", "1801/1900"),
        ("second century BCE", "", "-0199/-0100"),
        ("from the 1880s", "", "1880/1889"),
        ("within 500 km", "", ""),
    ],
)
def test_when(graph, text, at, during):
    reading = graph.ask(f"towns {text}", near=HERE).summary.reading
    assert (reading.parts, reading.at, reading.during) == (["towns"], at, during)


def test_a_time_is_a_condition_on_a_kind(graph):
    [only] = graph.ask("towns before 1000", near=HERE)
    assert (only.label, only.matches[1].date) == ("Bray", "-0499")


def test_among_loose_words_time_rules_out_other_dates_and_marks_what_has_none(graph):
    found = [
        (each.label, each.matches[0].date, each.matches[0].undated)
        for each in graph.ask("tow* before 1000", near=HERE)
    ]
    assert found[:2] == [("Bray", "-0499", False), ("Ostland", "", True)]
    assert graph.ask("in 1881", near=(11, 11)).results[0].matches[0].fact == "dated 1881"


def test_two_times_that_exclude_each_other_are_refused(graph):
    with pytest.raises(placegraph.InvalidRequest, match="no day lies within both"):
        list(graph.ask("towns before 1900 after 1950", near=HERE))


def test_a_flag_overrides_the_text(graph):
    reading = graph.ask(
        "towns within 5 km of Nowhere in 1881", near="Bray", within_km=7, at="1900"
    ).summary.reading
    assert (reading.parts, reading.location.label, reading.within_km) == (["towns"], "Bray", 7)
    assert (reading.at, reading.during) == ("1900", "")


def test_a_region_beats_a_town_of_its_name(graph):
    assert labels(graph.ask("towns in Ostland", near=(10.3, 9.9)), 2) == ["Bray", "Aldport"]
    assert labels(graph.ask("Ostland", near=(10.3, 9.9)), 1) == ["Ostland"]


def test_links_that_point_into_places_and_subclasses_need_no_flag(graph):
    first = graph.ask("lakes of Westland", near=HERE).results[0]
    assert (first.label, first.kind, first.missing) == ("High Tarn", "Reservoir", [])
    kind, country = first.matches
    assert (kind.fact, country.backward, country.predicate_labels) == ("is a Reservoir", [True], ["has lake"])


def test_facts_name_predicates_by_their_labels(graph):
    assert graph.ask("capital", near=HERE).results[0].matches[0].fact == "Ostland —capital→ Aldport"
    assert graph.ask("Amber Sea", near=HERE, language="de").results[0].matches[0].predicate_labels == [
        "liegt an"
    ]


def test_things_at_an_address_are_the_results(graph):
    museums = graph.ask("museums", near=HERE).results[:2]
    assert {(each.label, each.kind, each.lat, each.located_at.label) for each in museums} == {
        ("Clock Museum", "Museum", 10.01, "1 Quay Road"),
        ("Toy Museum", "Museum", 10.01, "1 Quay Road"),
    }
    assert labels(graph.ask("events", near=HERE), 1) == ["Spring Fair"]


def test_a_typo_is_corrected_at_a_cost_and_a_stray_word_is_missing(graph):
    answer = graph.ask("islnads in the Ambre Sea xyzzy", near=HERE)
    assert answer.summary.reading.corrections == {"islnads": "islands", "Ambre": "amber"}
    assert (answer.summary.reading.parts, answer.summary.unknown_keywords) == (
        ["islands", "amber Sea", "xyzzy"],
        ["xyzzy"],
    )
    first = answer.results[0]
    assert (first.label, [match.cost for match in first.matches], first.missing) == (
        "Isle of Wren",
        [1, 3],
        ["xyzzy"],
    )


def test_a_perfect_match_at_the_query_point_scores_1_and_scores_never_rise(graph):
    scores = [each.score for each in graph.ask("towns", near=HERE)]
    assert scores[0] == 1 and scores == sorted(scores, reverse=True) and scores[-1] > 0


def test_filters(graph):
    assert labels(graph.ask("", near=HERE, where="population > 100,000")) == ["Aldport"]
    assert labels(graph.ask("", near=HERE, where=["Population<=900", "population!=50"])) == ["Bray"]
    assert labels(graph.ask("Westland", near=HERE, types="lakes")) == ["High Tarn"]
    assert set(labels(graph.ask("islands", box="0,179,20,-179"))) == {"Isle of Wren", "Near Skerry"}
    assert labels(graph.ask("islands", near=HERE, box=(0, 179, 20, 180))) == ["Isle of Wren"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("the of", {}, r"only stop words \(the of\)"),
        ("-towns", {}, "only exclusions"),
        ("", {}, "query is empty"),
        ("towns near Atlantis", {}, "no place named 'Atlantis'; give LAT,LON"),
        ("towns near Ostic", {}, "no position for 'Ostic'"),
        ("towns near 95.5,10.5", {}, "latitude 95.5"),
        ("towns on 1881-02-30", {"near": HERE}, "not a date that exists"),
        ("towns", {"within_km": 5}, "needs a location"),
        ("towns", {"near": HERE, "where": "population"}, "is no condition"),
        ("towns", {"near": HERE, "where": "population>many"}, "'many' .* is not a number"),
        ("towns", {"near": HERE, "where": "populaton>5"}, "did you mean 'population'"),
        ("towns", {"box": "1,2,3"}, "SOUTH,WEST,NORTH,EAST"),
        ("towns", {"box": "20,0,10,5"}, "south .20. is above north"),
        ("towns", {"box": (0, 0, float("nan"), 5)}, "latitude is outside"),
        ("towns", {"near": HERE, "types": "Twon"}, "no class 'Twon'"),
        ("towns", {"near": HERE, "k": 500}, "unless diversity_weight is 0"),
        (" ".join(f"w{n}" for n in range(17)), {"near": HERE}, "17 parts"),
    ],
)
def test_bad_input_names_its_cause(graph, text, options, message):
    with pytest.raises(InvalidRequest, match=message):
        list(graph.ask(text, **options))


def test_a_location_alone_gives_the_nearest_places(graph):
    assert labels(graph.ask("what is near Bray"), 2) == ["Bray", "1 Quay Road"]


def test_odd_input_gets_a_stated_reading(graph):
    unclosed, stop_words = graph.ask('islands "Amber Sea', near=HERE).summary, graph.ask("the", near=HERE)
    assert unclosed.reading.parts == ["islands", "Amber Sea"] and "quote was not closed" in unclosed.notes[0]
    assert labels(stop_words, 1) == ["Aldport"] and "stop word" in stop_words.summary.notes[0]
    assert "Aldport" not in labels(graph.ask("-towns", near=HERE))


def test_no_text_breaks_the_reader(graph):
    pieces = [
        '"',
        "-",
        "near",
        "within 3 km of",
        "in",
        "1881",
        "0 BC",
        "*",
        "é",
        "博物",
        "the",
        "Bray",
        ",",
        "\0",
        "²",
        "\u0301",
        "'",
    ]
    rng = random.Random(1)
    for _ in range(1_500):
        text = "".join(rng.choice(pieces) + rng.choice(["", " ", " "]) for _ in range(rng.randint(1, 6)))
        with suppress(InvalidRequest):
            assert graph.ask(text, near=rng.choice([HERE, None])).summary.complete


def test_correcting_a_typo_keeps_to_the_deadline(graph):
    for answer in (
        graph.ask("xyzzyq", near=HERE, timeout_seconds=1e-9),
        graph.connect("xyzzyq", timeout_seconds=1e-9),
    ):
        assert not answer.summary.complete


def test_suggestions_come_by_prominence_and_then_by_a_later_word(graph):
    assert [each.text for each in graph.suggest("a", places=True)] == ["Aldport"]
    assert [each.text for each in graph.suggest("isle of", places=True)] == ["Isle of Wren"]
    assert [each.text for each in graph.suggest("wre", places=True)] == ["Isle of Wren"]


def test_the_asyncio_client_and_the_conversions(folder, graph):
    async def ask():
        async with placegraph.open_async(folder) as twin:
            return await twin.ask("lakes near Bray", k=2)

    answer = asyncio.run(ask())
    assert answer.to_dict() == graph.ask("lakes near Bray", k=2).to_dict()
    assert answer.to_geojson()["features"][0]["geometry"]["coordinates"] == [10.5, 10.5]
    assert answer.to_frame()["kind"][0] == "Reservoir"


@pytest.mark.parametrize(
    ("text", "parts", "excluded"),
    [
        ("towns except Bray and Aldport", ["towns"], ["Bray", "Aldport"]),
        ("towns except Bray, Aldport in Ostland", ["towns", "Ostland"], ["Bray", "Aldport"]),
        ("towns except Bray and in Ostland", ["towns", "Ostland"], ["Bray"]),
        ("towns except Bray and not in Ostland", ["towns"], ["Bray", "Ostland"]),
        ("towns with no museum", ["towns"], ["museum"]),
    ],
)
def test_what_a_negation_covers(graph, text, parts, excluded):
    reading = graph.ask(text, near=HERE).summary.reading
    assert (reading.parts, reading.excluded) == (parts, excluded)


def test_without_a_kind_rules_out_what_has_one(graph):
    kinds = [(each.label, each.kind) for each in graph.ask("countries without lakes")]
    assert ("Ostland", "Country") in kinds and ("Westland", "Country") not in kinds


@pytest.mark.parametrize(
    ("text", "point", "within_km"),
    [
        ("towns near 10.5° N, 9.5° W", (10.5, -9.5), 0),
        ("towns near \N{MINUS SIGN}10.5, 9.5", (-10.5, 9.5), 0),
        ("towns near 10,5 9,25", (10.5, 9.25), 0),
        ("towns 50 km from Aldport", HERE, 50),
        ("towns within .5 km of Aldport", HERE, 0.5),
        ("towns not far from Aldport", HERE, 0),
    ],
)
def test_more_ways_to_write_a_location(graph, text, point, within_km):
    reading = graph.ask(text).summary.reading
    assert (reading.parts, (reading.location.lat, reading.location.lon)) == (["towns"], point)
    assert reading.within_km == within_km


def test_what_cannot_be_done_is_said(graph, index_of):
    assert "No location was given" in graph.ask("towns near me").summary.notes[0]
    answer = graph.ask("lakes within 5 km of Aldport")
    assert (answer.summary.notes, answer.summary.total) == (["Nothing fits."], 0)
    assert [(each.label, each.fits, each.missing) for each in answer] == [
        ("High Tarn", False, ["within 5 km of Aldport"])
    ]
    with pytest.raises(InvalidRequest, match="'not near' cannot be asked"):
        list(graph.ask("towns not near Bray"))
    undated = index_of(PREFIXES + ':a a :Temple; rdfs:label "44"; wgs:lat 1; wgs:long 1 .')
    summary = undated.ask("temples in 44 BC").summary
    assert (summary.reading.parts, summary.near) == (["temples"], None) and "no dates" in summary.notes[0]
