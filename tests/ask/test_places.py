"""Places as people give them, and the everyday words for what is on a map."""

import json
from functools import cache

import osmium
import pytest
import shapely

import placegraph
from tests.tools import ROOT

SITE = "https://www.openstreetmap.org/"


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


# Each is its tags, and its corners in thousandths of a degree from 50, 8. A thousandth is 111 m to the north.
TOWN = [
    ("name=Green leisure=park", box(0, 0, 10, 10)),
    ("name=Brook waterway=river", [(-100, 12), (40, 12)]),
    ("name=Kiosk amenity=cafe wheelchair=limited smoking=no", [(2, 8)]),
    ("name=Urn amenity=cafe wheelchair=yes internet_access=wlan", [(5, 2)]),
    ("name=Edge amenity=cafe", [(5, -1)]),
    ("name=Yonder amenity=cafe", [(5, 30)]),
    ("name=Gone amenity=cafe disused=yes", [(5, 5)]),
    ("name=Lost disused:amenity=cafe", [(6, 5)]),
    ("name=Pump amenity=fuel", [(20, 20)]),
    ("name=Dose amenity=pharmacy", [(5, 20)]),
    ("name=Relief amenity=toilets", [(30, 1)]),
    ("name=Gratis amenity=parking fee=no", [(31, 1)]),
    ("name=Dear amenity=parking fee=yes", [(32, 1)]),
    ("name=Plume tourism=hotel stars=4", [(5, -10)]),
    ("name=Straw tourism=hotel stars=2", [(5, 40)]),
]
FEATURES = [
    (dict(each.split("=") for each in tags.split()), [(8 + x / 1_000, 50 + y / 1_000) for x, y in corners])
    for tags, corners in TOWN
]


def geometry(corners):
    if len(corners) == 1:
        return {"type": "Point", "coordinates": corners[0]}
    is_ring = corners[0] == corners[-1]
    return {"type": "Polygon" if is_ring else "LineString", "coordinates": [corners] if is_ring else corners}


def write_geojson(path):
    features = [
        {"type": "Feature", "properties": tags, "geometry": geometry(corners)} for tags, corners in FEATURES
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_osm2rdf(path):
    lines = [
        "@prefix key: <https://www.openstreetmap.org/wiki/Key:> .",
        "@prefix geo: <http://www.opengis.net/ont/geosparql#> .",
    ]
    for number, (tags, corners) in enumerate(FEATURES):
        kind, wkt = "node" if len(corners) == 1 else "way", shapely.geometry.shape(geometry(corners)).wkt
        facts = "".join(f'key:{key} "{value}" ; ' for key, value in tags.items())
        lines.append(f"<{SITE}{kind}/{number}> a <{SITE}{kind}> ; {facts}")
        lines.append(f'geo:hasGeometry <urn:g{number}> . <urn:g{number}> geo:asWKT "{wkt}"^^geo:wktLiteral .')
    path.write_text("\n".join(lines))


def write_osm(path):
    ids = {
        corner: n for n, corner in enumerate(dict.fromkeys(each for _, own in FEATURES for each in own), 1)
    }
    tagged = {own[0]: tags for tags, own in FEATURES if len(own) == 1}
    with osmium.SimpleWriter(str(path)) as writer:
        for corner, number in ids.items():
            writer.add_node(osmium.osm.mutable.Node(id=number, location=corner, tags=tagged.get(corner, {})))
        for number, (tags, own) in enumerate(FEATURES[:2], 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=[ids[each] for each in own], tags=tags))


WRITERS = {
    "town.geojson": write_geojson,
    "town.ttl": write_osm2rdf,
    "town.osm": write_osm,
    "town.osm.pbf": write_osm,
}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    @cache
    def open_file(name):
        folder, source = tmp_path_factory.mktemp("places"), ROOT / "tests/faults" / name
        if name in WRITERS:
            WRITERS[name](source := folder / name)
        placegraph.build_index(source, folder / "idx")
        return placegraph.open(folder / "idx")

    return open_file


def said(answer):
    assert not answer.summary.reading.not_understood
    stated, fitting = answer.summary.answer, [each for each in answer if each.fits]
    return stated.text if stated else ", ".join(sorted(each.label for each in fitting))


ON_THE_MAP = {
    "petrol station": "Pump",
    "where can I find a chemist": "Dose",
    "restrooms": "Relief",
    "free parking": "Gratis",
    "non-smoking cafes": "Kiosk",
    "cafes with wifi": "Urn",
    "4 star hotels": "Plume",
    "cafes": "Edge, Kiosk, Urn, Yonder",
    "disused cafes": "Gone, Lost",
    "cafes in Green": "Kiosk, Urn",
    "cafes inside a park": "Kiosk, Urn",
    "cafes not in a park": "Edge, Yonder",
    "cafes in the north of Green": "Kiosk",
    "cafes within 150 m of a park": "Edge, Kiosk, Urn",
    "cafes more than 1 km from a park": "Yonder",
    "cafes within 500 m of Brook": "Kiosk",
    "rivers within 500 m of Kiosk": "Brook",
    "cafes north of Dose": "Yonder",
    "cafes north of 50.007, 8.0": "Kiosk, Yonder",
    "cafes within 1.2 km north of Plume": "Edge",
    "cafes within 1.5 km of Plume and within 2.1 km of Dose": "Urn",
    "cafes within 1.2 km of Plume or Dose": "Edge, Yonder",
    "cafes within 500 m of both a park and a river": "Kiosk",
    "cafes more than 1.2 km but less than 1.5 km from Plume": "Urn",
    "cafes between Plume and Dose": "Edge, Kiosk, Urn",
    "the closest cafe to Plume": "Edge",
    "the 2 nearest cafes to Plume": "Edge, Urn",
    "which cafe is farthest from Plume": "Yonder",
    "the closest cafe to Edge": "Urn",
    "how far is Plume from Green": "1.112 km",
    "are there more than 3 cafes": "yes",
    "are there 5 or more cafes": "no",
    "are there any cafes and if so how many": "4",
    "can I rent a bike": "no",
    "how many cafes are within walking distance of Plume": "0",
}


@pytest.mark.parametrize("name", WRITERS)
def test_questions_about_a_map_in_each_form_that_maps_come_in(opened, name):
    assert {text: said(opened(name).ask(text, sparql=True)) for text in ON_THE_MAP} == ON_THE_MAP


def test_what_was_assumed_is_said(opened):
    town = opened("town.geojson")
    assert "leaves out 1 marked as closed" in town.ask("cafes").summary.notes[0]
    assert "1 km" in town.ask("cafes in walking distance of Urn").summary.notes[0]
    assert " km of a park" in town.ask("how many cafes are near a park").summary.reading.description
    assert said(town.ask("Gone")) == "Gone"
    assert [each.text for each in town.ask("can I enter Kiosk with a wheelchair").results[0].values] == [
        "limited"
    ]
    assert "is a guess" in opened("uk-shops.csv").ask("pharmacies near Dock").summary.notes[0]


@pytest.mark.parametrize(
    ("name", "text", "first"),
    [
        ("uk-shops.csv", "bakery near Leeds", "Elm Bakery"),
        ("uk-shops.csv", "pharmacy near Bristol", "Cedar Chemist"),
        ("uk-shops.csv", "pharmacy near LS6 3AA", "Alder Chemist"),
        ("uk-shops.csv", "pharmacy near ls63aa", "Alder Chemist"),
        ("uk-shops.csv", "pharmacy near 7 Otley Rd", "Alder Chemist"),
        ("us-towns.csv", "diner near Portland, IN", "Hoosier Diner"),
        ("us-towns.csv", "diner near Salem OR", "Capitol Diner"),
        ("osm-town.geojson", "gas station near Market Square", "Pump One"),
        ("osm-town.geojson", "non-smoking restaurant", "Leaf"),
        ("osm-town.geojson", "free parking", "Meadow Park"),
        ("osm-town.geojson", "hotel near Market Square", "Linden Inn"),
        ("osm-town.geojson", "abandoned hotel", "Grand Ruin"),
        ("us-addresses.csv", "45 9th Avenue", "Ash Clinic"),
        ("us-addresses.csv", "45 5th Ave.", "Pine Clinic"),
        ("us-addresses.csv", "210 S Lake Dr", "Elm Clinic"),
        ("us-addresses.csv", "77 W 41 St", "Gum Clinic"),
        ("us-addresses.csv", "1850 Harbor Boulevard", "Maple Clinic"),
        ("us-addresses.csv", "2141", "Ash Clinic"),
        ("scripts.csv", "横浜市青葉小学校", "青葉小学校"),
        ("scripts.csv", "Tverskaya ulitsa", "Тверская улица"),
        ("scripts.csv", "Novosyolovo", "Новосёлово"),
        ("scripts.csv", "Odos Ermou", "Οδός Ερμού"),
    ],
)
def test_values_addresses_and_other_scripts(opened, name, text, first):
    best = opened(name).ask(text).results[0]
    assert (best.label, best.fits) == (first, True)


def test_the_flag_takes_a_shared_value_too(opened):
    answer = opened("uk-shops.csv").ask("bakery", near="Leeds")
    assert (answer.results[0].label, answer.summary.near.label) == ("Elm Bakery", "the middle of Leeds")


def test_a_region_with_no_position_is_the_middle_of_its_places(tmp_path):
    towns = "".join(
        f":t{n} a :Town ; :lat {n} ; :long 1 ; :locatedIn :{'Upper' if n > 3 else 'Lower'} ."
        for n in range(1, 7)
    )
    (source := tmp_path / "land.ttl").write_text(f"@prefix : <http://example.org/> . {towns}")
    placegraph.build_index(source, tmp_path / "idx")
    assert placegraph.open(tmp_path / "idx").ask("towns near Upper").results[0].label == "t5"


def test_a_user_adds_words_of_their_own(tmp_path):
    shops = ROOT / "tests/faults/uk-shops.csv"
    (words := tmp_path / "words.toml").write_text(
        '"bread shop, boulangerie" = "type=bakery"\nlocal = "street=7 Otley Road town=Leeds"'
    )
    placegraph.build_index(shops, tmp_path / "idx", words=words)
    graph = placegraph.open(tmp_path / "idx")
    assert (
        said(graph.ask("how many bread shops")) == "3"
        and said(graph.ask("local boulangeries")) == "Elm Bakery"
    )
    for content, cause in {
        'a = "bakery"': "not KEY=VALUE",
        "a = ": "not TOML",
        "a = 3": "not KEY=VALUE",
    }.items():
        words.write_text(content)
        with pytest.raises(placegraph.InvalidInput, match=cause):
            placegraph.build_index(shops, tmp_path / "idx", words=words)


@pytest.mark.parametrize("name", ["town.osm", "town.osm.pbf"])
def test_a_map_file_that_is_cut_short_is_refused(tmp_path, name):
    write_osm(source := tmp_path / name)
    source.write_bytes(source.read_bytes()[:-40])
    with pytest.raises(placegraph.InvalidInput, match="not a whole OpenStreetMap file"):
        placegraph.build_index(source, tmp_path / "idx")
