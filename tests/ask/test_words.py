"""A word finds its inflections and its other spellings."""

import pytest

from tests.samples import PREFIXES
from tests.tools import ROOT

FINDS = {
    "plurals-stop-words.csv": {
        "museums": {"River Museum", "Museum of Toys"},
        "churches": {"Stone Church"},
        "the river museum": {"River Museum"},
        "barn and mill": {"Barns & Mills"},
        "the old inn": {"The Old Inn"},
        "muse*": {"River Museum", "Museum of Toys"},
        '"toys museum"': set(),
        '"of toys"': {"Museum of Toys"},
        "museums -toys": {"River Museum"},
        "museums without toys": {"River Museum"},
    },
    "umlaut-ue.csv": {
        "muenster": {"Münster"},
        "munster": {"Münster"},
        "koeln": {"Köln"},
        "gärtnerplatz": {"Gaertnerplatz"},
        "aalesund": {"Ålesund"},
    },
    "saint-abbreviation.csv": {
        "st malo": {"Saint-Malo"},
        "sankt polten": {"St. Pölten"},
        "mt hope": {"Mount Hope"},
    },
    "apostrophes.csv": {
        "millers": {"Miller's Inn"},
        "baker's lane": {"Bakers Lane"},
        "ohare": {"O'Hare Field"},
        "o'hare": {"O'Hare Field"},
        "hawaii": {"Hawaiʻi Park"},
        "l'aquila": {"L’Aquila"},
        "xian": {"Xi'an"},
    },
    "compounds.csv": {
        "linzerstraße": {"Linzer Straße"},
        "bahnhof": {"Hauptbahnhof"},
        "haupt bahnhof": {"Hauptbahnhof"},
        "wifi": {"Wi-Fi Lounge"},
        "wi-fi": {"Wi-Fi Lounge"},
        "youtube": {"YouTube Space"},
    },
    "invisible-marks.csv": {
        "rathaus": {"Rat\u00adhaus"},
        "abc": {"ＡＢＣ Hall"},
        "博物館": {"ガス博物館"},
        "कमल": {"कमल"},
    },
    "arabic-hebrew.csv": {
        "القاهره": {"القَاهِرَة"},
        "مستشفي": {"مستشفى"},
        "كرمان": {"کرمان"},
        "دمشق": {"دمـــشق"},
        "12": {"شارع ١٢"},
        "ירושלים": {"יְרוּשָׁלַיִם"},
    },
    "korean-prefix.csv": {"서울": {"서울특별시"}, "박물관": {"국립중앙박물관"}},
    "yes-no-and-old-names.csv": {"outdoor seating": {"Garden Room"}},
}


def sample(index_of, name):
    return index_of((ROOT / "tests/faults" / name).read_bytes(), name)


@pytest.mark.parametrize("name", FINDS)
def test_each_spelling_finds_its_place_with_no_correction(index_of, name):
    graph = sample(index_of, name)
    for text, labels in FINDS[name].items():
        answer = graph.ask(text, near=(48.2, 16.4))
        assert {each.label for each in answer} == labels, text
        assert not answer.summary.reading.corrections and not any(each.missing for each in answer), text
        assert all(not match.fact.startswith("IRI") for each in answer for match in each.matches), text


def test_a_name_beats_a_former_name_and_a_web_address(index_of):
    first, second = sample(index_of, "yes-no-and-old-names.csv").ask("sushi", near=(48.2, 16.4))
    assert (first.label, first.kind, second.matches[0].fact) == (
        "Sushi Corner",
        "cafe",
        "old name: Sushi Bar",
    )


def test_inflections_follow_the_languages_of_the_data(index_of):
    names = [
        '"Alte Kirche"@de',
        '"Château Rouge"@fr',
        '"Старый собор"@ru',
        '"Royal Theatre"@en',
        '"Roma"@it',
        '"Roman Wall"',
    ]
    graph = index_of(
        PREFIXES
        + "".join(f":p{n} rdfs:label {name} ; wgs:lat 1 ; wgs:long 1 ." for n, name in enumerate(names))
    )
    for text, row in {
        "Kirchen": 0,
        "châteaux": 1,
        "соборы": 2,
        "старая": 2,
        "theaters": 3,
        "roman": 5,
    }.items():
        answer = graph.ask(text, near=(1, 1))
        assert [each.iri[-1] for each in answer] == [str(row)] and not answer.summary.reading.corrections, (
            text
        )


@pytest.mark.parametrize(
    ("name", "near", "latitude"),
    [
        ("near-alias-vs-population.ttl", "St. Petersburg", 59.94),
        ("near-qualified.csv", "Toledo", -24.7),
        ("near-qualified.csv", "Toledo Spain", 39.86),
        ("near-qualified.csv", "toledo, united states", 41.65),
    ],
)
def test_a_name_stands_for_its_most_prominent_place(index_of, name, near, latitude):
    graph = sample(index_of, name)
    answers = (graph.search("spot", near=near), graph.ask("spot", near=near), graph.ask(f"spot near {near}"))
    assert [answer.summary.near.lat for answer in answers] == [latitude] * 3
