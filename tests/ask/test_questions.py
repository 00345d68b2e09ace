"""Whole questions: each construct, on graphs of three shapes. Each query is also run by Oxigraph."""

import random
from contextlib import suppress

import pyoxigraph
import pytest

import placegraph
from placegraph.question import chart
from tests.ask.graphs import LAND, STAFF, STUDIO
from tests.tools import ROOT


@pytest.fixture(scope="module")
def graphs(tmp_path_factory):
    folder, opened = tmp_path_factory.mktemp("questions"), {}
    for name, content in {"land.ttl": LAND, "studio.ttl": STUDIO, "staff.csv": STAFF}.items():
        (source := folder / name).write_text(content)
        for shards in (1, 3):
            placegraph.build_index(source, out := folder / f"{name}{shards}", shards=shards)
            opened[source.stem, shards] = placegraph.open(out)
    return opened


@pytest.fixture
def land(graphs):
    return graphs["land", 1]


def said(answer):
    """The stated answer, or else the labels of what fits."""
    stated = answer.summary.answer
    return stated.text if stated else ", ".join(sorted(each.label for each in answer if each.fits))


THINGS = {
    "land": {
        "which countries border Ione": "Dray",
        "rivers that flow into the Mere": "Nidd",
        "what does the Mere flow into": "Lune",
        "through which countries does the Lune flow": "Arden, Corvia, Dray",
        "capital of Corvia": "Eske",
        "Arden's capital": "Bell",
        "Bell is the capital of which country": "Arden",
        "the country whose capital is Eske": "Corvia",
        "where is Gorm": "Dray",
        "which country is Gorm in": "Dray",
        "cities in Australis": "Gorm",
        "cities where Corvic is spoken": "Eske, Gorm, Holt",
        "Corvic speaking countries in Borealis": "Corvia",
        "religions of Arden": "Solarism",
        "rivers that flow through a country that borders Ione": "Lune, Nidd",
        "capitals of countries that border Arden": "Eske, Gorm",
        "volcanoes or rivers in Corvia": "Lune, Pike",
        "volcanoes in Corvia or Dray": "Ashcone, Pike",
        "countries that border both Arden and Ione": "Dray",
        "countries that border Arden but do not border Ione": "Corvia",
        "countries with no rivers": "Ione",
        "rivers that do not flow through Arden": "Nidd",
        "countries in Australis except Ione": "Dray",
        "cities founded before 1200": "Bell, Eske",
        "cities founded between 1/1/1800 and May 1820": "Holt",
        "cities founded in the 20th century": "Gorm",
        "cities older than Bell": "Eske",
        "cities with more than 5 million people": "Eske, Holt",
        "countries with an area >= 500,000": "Corvia, Dray",
        "volcanoes between 2000 and 3000 m": "Ashcone",
        "rivers longer than 250 miles": "Lune, Nidd",
        "rivers longer than the Nidd": "Lune",
        "countries with a smaller population than Arden": "Dray, Ione",
        "countries that border at least 3 countries": "Dray",
        "countries with more rivers than Corvia": "Arden, Dray",
        "the longest river": "Lune",
        "the largest city in Arden": "Holt",
        "the largest country": "Dray",
        "the largest country by population": "Corvia",
        "the 2 least populous countries": "Dray, Ione",
        "which country borders the most countries": "Dray",
        "which country in Australis has the highest volcano": "Dray",
        "the northernmost city in Corvia": "Eske",
        "cities with the same country as Bell": "Holt",
        "airports within 50 km of the capital of Corvia": "Eske Field",
        "how many rivers are in Dray": "2",
        "how many volcanoes does Arden have": "0",
        "total population of the countries in Borealis": "49,000,000",
        "what is the average length of the rivers in Arden": "750",
        "does Arden border Ione": "no",
        "is Eske the largest city in Corvia": "yes",
        "is the Mere longer than the Nidd": "no",
        "are there any volcanoes in Dray": "yes",
        "volcanoes in Arden": "",
        "countries that border Arden but not Ione": "Corvia",
        "volcanoes in neither Arden nor Dray": "Pike",
        "countries whose capital has over 5M people": "Corvia",
        "cities with a population != 20000 in Corvia": "Eske",
        "countries with over two hundred thousand people in Australis": "Dray, Ione",
        "Arden's largest city": "Holt",
        "which is longer, the Mere or the Nidd": "Nidd",
        "which continent has the largest total population": "Borealis",
        "do all rivers flow through Arden": "no",
        "does every volcano lie in a country": "yes",
        "are Bell and Eske in Arden": "no",
    },
    "studio": {
        "who directed Salt": "Jon Reeve",
        "who directed No Way Home": "Ida Quill",
        "who directed Class of 1999": "Ida Quill",
        "movies directed by Ida Quill": "Class of 1999, No Way Home",
        "films directed by Jon Reeve": "Lost Reel, Salt",
        "films from 1999": "Salt",
        "films starring Ida Quill": "No Way Home",
        "people born in Wick": "Ida Quill, Kit Sorrel",
        "people born in Umbria": "Ida Quill, Kit Sorrel",
        "actors who died in Yarrow": "Kit Sorrel",
        "where was Jon Reeve born": "Yarrow",
        "who is Jon Reeve married to": "Ida Quill",
        "films directed by the wife of Jon Reeve released after 2000": "Class of 1999",
        "the youngest actor": "Kit Sorrel",
        "films longer than 100 minutes": "Class of 1999, Salt",
        "is Jon Reeve a composer": "yes",
    },
    "staff": {
        "analysts in Sales": "Bo Cole",
        "who reports to Ada Birch": "Bo Cole, Cy Dunn",
        "employees who earn more than Bo Cole": "Ada Birch, Cy Dunn",
        "who was hired in 2021": "Cy Dunn, Di Eng",
        "remote employees earning under $50k": "Di Eng",
        "the highest paid analyst": "Cy Dunn",
        "how many employees are not in Sales": "1",
        "how many departments are there": "2",
        "average salary in Sales": "75,000",
    },
}


@pytest.mark.parametrize(("name", "text"), [(name, text) for name, each in THINGS.items() for text in each])
def test_what_fits(graphs, name, text):
    answer = graphs[name, 1].ask(text, sparql=True)
    reading = answer.summary.reading
    assert (said(answer), reading.not_understood) == (THINGS[name][text], []), reading.description
    assert answer.summary.total == len(answer.results) and answer.summary.exact
    assert graphs[name, 3].ask(text, sparql=True).to_dict() == answer.to_dict()
    if name == "staff" or "\n# " in reading.sparql:
        return
    (store := pyoxigraph.Store()).load({"land": LAND, "studio": STUDIO}[name], pyoxigraph.RdfFormat.TURTLE)
    theirs = store.query(reading.sparql)
    if not (stated := answer.summary.answer):
        assert {row[0].value for row in theirs} == {each.iri for each in answer}
    elif stated.number is None:
        assert bool(theirs) == (stated.text == "yes")
    else:
        assert [float(row[0].value) for row in theirs] == [stated.number]


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("land", "how many people live in Arden", [("population", "9000000", 9e6, "")]),
        ("land", "population of Holt, Corvia", [("population", "20000", 2e4, "")]),
        ("land", "how long is the longest river", [("length km", "1200", 1200, "km")]),
        ("land", "the population of the largest country", [("population", "2000000", 2e6, "")]),
        (
            "land",
            "the area and capital of Arden",
            [("area", "80000", 8e4, ""), ("capital", "Bell", None, "")],
        ),
        ("land", "Corvia along with its capital", [("capital", "Eske", None, "")]),
        ("staff", "who manages Di Eng", [("manager", "Bo Cole", None, "")]),
        ("land", "percentage of Solarism in Dray", [("percent", "12", 12, "")]),
        ("land", "the highest volcano", [("elevation", "3100", 3100, "")]),
        ("studio", "when was Ida Quill born", [("birth date", "1950-02-01", None, "")]),
        ("staff", "how much does Bo Cole earn", [("salary", "64000", 64000, "")]),
    ],
)
def test_values(graphs, name, text, values):
    answer = graphs[name, 1].ask(text)
    found = [
        (value.property, value.text, value.number, value.unit) for each in answer for value in each.values
    ]
    assert found == values, answer.summary.reading.description


def test_the_reading_in_words_and_the_path_behind_a_result(land):
    answer = land.ask("rivers flowing through countries bordering Ione")
    assert answer.summary.reading.description == "rivers that flow through a country that borders Ione"
    kind, link = answer.results[0].matches
    assert (kind.fact, link.labels, link.predicate_labels) == (
        "is a River",
        ["Lune", "Dray", "Ione"],
        ["flows through", "borders"],
    )


def test_the_total_is_whole_whatever_k_is_and_a_plural_superlative_orders(land):
    answer = land.ask("the largest cities", k=2)
    assert ([each.label for each in answer], answer.summary.total) == (["Eske", "Holt"], 5)
    assert not answer.summary.more_may_fit and land.ask("holt", k=2).summary.more_may_fit


def test_other_readings_are_offered_and_can_be_chosen(land):
    first, second = (land.ask("population of Dray", reading=number) for number in (1, 2))
    assert [each.results[0].kind for each in (first, second)] == ["Country", "Province"]
    assert [(each.description, each.total) for each in first.summary.alternatives] == [
        (second.summary.reading.description, 1)
    ]
    with pytest.raises(placegraph.InvalidRequest, match="has only 2 readings"):
        list(land.ask("population of Dray", reading=3))


def test_flags_narrow_the_set_before_a_superlative_picks(land):
    assert said(land.ask("the largest city", where="population<5000000")) == "Bell"
    assert said(land.ask("the largest city", near="Bell", within_km=200)) == "Holt"
    assert said(land.ask("how many cities", during="1800/1950")) == "2"
    assert said(land.ask("how many cities", box="45,0,48,5")) == "2"


def test_a_bare_near_in_a_count_states_its_radius(land):
    summary = land.ask("how many airports are near Bell").summary
    assert (
        summary.radius_km > 0 and f"within {summary.radius_km:,g} km of Bell" in summary.reading.description
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("the cheapest city", ["cheapest"]),
        ("why is Bell the capital of Arden", ["why", "capital"]),
        ("the second longest river", ["second"]),
        ("how many beaches are in Arden", ["beaches"]),
        ("beaches in Arden", ["beaches"]),
        ("how many cities are in Atlantis", ["Atlantis"]),
        ("length of Arden", ["length"]),
        ("the largest city in each country", ["each"]),
        ("rivers that only flow through Arden", ["only"]),
        ("which rivers flow through all countries", ["all"]),
    ],
)
def test_what_cannot_be_answered_is_said_and_nothing_fits(land, text, words):
    answer = land.ask(text)
    summary = answer.summary
    assert (summary.reading.not_understood, summary.notes[0]) == (words, "Nothing fits.")
    assert not (summary.total or summary.answer or any(each.fits for each in answer))
    assert all(each.missing for each in answer)


def test_a_word_that_only_narrows_is_reported_and_an_ordinary_one_is_never_corrected(land):
    answer = land.ask("which belt cities are in Dray")
    assert answer.summary.reading.corrections == {"belt": "bell"}
    answer = land.ask("which hot cities are in Dray")
    reading = answer.summary.reading
    assert (said(answer), reading.not_understood, reading.corrections) == ("Gorm", ["hot"], {})
    assert not land.ask("how many cities hold more than a million people").summary.reading.corrections


def test_a_unit_that_the_data_does_not_state_is_owned_up_to(land):
    summary = land.ask("volcanoes higher than 3000 feet").summary
    assert summary.reading.not_understood == ["ft"] and "does not say what unit" in summary.notes[-1]


def fault(index_of, name):
    return index_of((ROOT / "tests/faults" / name).read_bytes(), name)


def test_or(index_of):
    answer = fault(index_of, "osm-town.geojson").ask("hotel or cafe", near=(50, 8))
    assert {each.kind for each in answer} == {"hotel", "cafe"} and all(
        each.fits and not each.missing for each in answer
    )
    assert (distances := [each.distance_km for each in answer]) and distances == sorted(distances)


def test_a_cue_in_part_of_a_name(index_of):
    graph = fault(index_of, "cue-names.csv")
    for text, label in {
        "no frills supermarket": "No Frills Market",
        "gallery no 9": "Studio No 9",
        "Class of 1999": "Class of 1999 Garden",
        "near east museum": "Near East Museum",
        "Å": "Å",
        "parks in 1999": "Rose Garden",
        "supermarket without frills": "Green Market",
    }.items():
        assert said(graph.ask(text, near=(43.65, -79.38))) == label, text


@pytest.mark.parametrize(
    ("name", "text", "first"),
    [
        ("peaks.csv", "volcanoes near Brenna", ["Brenna", "Fumo", "Cenere"]),
        ("branches.csv", "libraries near Alder", ["Alder", "Rexton"]),
    ],
)
def test_a_word_for_every_row(index_of, name, text, first):
    assert [each.label for each in fault(index_of, name).ask(text) if each.fits][: len(first)] == first


def test_no_false_note(index_of):
    answer = fault(index_of, "us-addresses.csv").ask("clinic 02149", near=(42.36, -71.08))
    assert answer.summary.notes == ["Nothing fits."]
    assert (answer.results[0].kind, answer.results[0].missing) == ("clinic", ["02149"])


_WORDS = """the of in that which who how many most largest than more not no and or with
    has is does border borders flow through capital population area cities countries
    river Arden Dray Holt Lune
    5 million km between before 1900 near within average total same as by where when
    , ? " - 's $ % > é 博物 1e999 0 both except named"""


@pytest.mark.parametrize("seed", range(4))
def test_no_text_breaks_the_parser(graphs, seed):
    rng, words = random.Random(seed), _WORDS.split()
    for _ in range(400):
        name = rng.choice(list(THINGS))
        text = rng.choice(list(THINGS[name])).split() if seed % 2 else []
        for _ in range(rng.randint(1, 3 if text else 9)):
            text.insert(rng.randint(0, len(text)), rng.choice([*words, *text]))
        options = rng.choice(
            [{}, {}, {"near": (50, 10)}, {"sparql": True}, {"reading": 2}, {"during": "1900/2020"}]
        )
        with suppress(placegraph.InvalidRequest):
            answer = graphs[name, 1].ask(" ".join(text), **options)
            fits, scores = [each.fits for each in answer], [each.score for each in answer]
            assert answer.summary.complete and answer.summary.reading.description, text
            assert len(set(fits)) <= 1 and sum(fits) == min(answer.summary.total, 10), text
            assert scores == sorted(scores, reverse=True) and all(0 < each <= 1 for each in scores), text


@pytest.mark.parametrize(
    "piece", ["countries that border ", "Dray ", "the largest of ", "not in Holt or ", "5 "]
)
def test_the_longest_text_takes_a_bounded_number_of_steps(land, piece, monkeypatch):
    charts, original = [], chart.Chart.__init__
    monkeypatch.setattr(
        chart.Chart, "__init__", lambda self, *rest: charts.append(self) or original(self, *rest)
    )
    with suppress(placegraph.InvalidRequest):
        assert land.ask(("how many " + piece * 1_024)[:1_024], timeout_seconds=60).summary.complete
    assert charts and all(each.steps < 1.1 * chart.MOST_STEPS for each in charts)
