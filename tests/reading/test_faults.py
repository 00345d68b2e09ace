"""Small files that other tools have misread, each with its right reading."""

from pathlib import Path

import pytest

import placegraph
from placegraph import InvalidInput

FAULTS = Path(__file__).parent.parent / "faults"
VIENNA, CHILE = (48.2, 16.4), (-33.9, -70.6)


@pytest.fixture
def opened(tmp_path):
    def opened(name, **options):
        placegraph.build_index(FAULTS / name, tmp_path / "idx", **options)
        return placegraph.open(tmp_path / "idx")

    return opened


def places(graph):
    return {each.label: (round(each.lat, 2), round(each.lon, 2)) for each in graph.ask("", near=(0, 0), k=50)}


def dates(graph, **options):
    return {each.label: each.matches[0].date for each in graph.ask("", during="-99999/9999", k=50, **options)}


@pytest.mark.parametrize(("name", "line"), [("csv-unclosed-quote.csv", 3), ("tsv-stray-quote.tsv", 3)])
def test_a_stray_quote_loses_no_row(opened, name, line):
    graph = opened(name)
    assert sorted(lat for lat, _ in places(graph).values()) == [48.1, 48.2, 48.3, 48.4, 48.5]
    assert f"{name}:{line} has a quote" in graph.info().warnings[0]
    with pytest.raises(InvalidInput, match=f"{name}:{line}: a quote is not closed"):
        opened(name, strict=True)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "schema-geoshape.jsonld",
            {f"{each} spot": VIENNA for each in ("Point", "Box", "Polygon", "Circle", "Line")},
        ),
        ("cidoc-p168.ttl", {"Mill spot": VIENNA, "Tower spot": (48.3, 16.5)}),
        ("null-island.csv", {"Harbour": (5.55, -0.2), "Far": (9.4, -0.85)}),
        ("longitude-0-360.csv", {"Buoy A": (21.3, -157.9), "Buoy B": (40.7, -74), "Buoy C": (35, 140)}),
        (
            "dms-coordinates.csv",
            dict.fromkeys(["Decimal", "Minutes", "Spaces", "Primes", "Degree sign"], VIENNA)
            | dict.fromkeys(["Seconds", "Hemisphere", "Prefix", "Minus sign"], CHILE),
        ),
        ("xy-columns.csv", {"Mill": VIENNA, "Tower": (48.3, 16.5)}),
        ("one-column-lat-lon.csv", {"Mill": VIENNA, "Tower": (48.3, 16.5)}),
        ("wikidata-sparql-export.csv", {"Stone Mill": VIENNA, "North Tower": (48.3, 16.5)}),
        ("geojson-lines.geojsonl", {"spot 0": (48, 16.4), "spot 1": (48.1, 16.4), "spot 2": VIENNA}),
        ("geojson-feature-array.geojson", {"Mill spot": VIENNA}),
        ("geonames-table.txt", {"Aldorf": (48.1, 16.4), "Bedorf": VIENNA}),
        ("dash-in-prefixed-name.ttl", {"North–South Tunnel": VIENNA}),
        ("label-precedence.ttl", {"Eastmark": VIENNA}),
        ("skos-xl-labels.ttl", {"Stonebridge": VIENNA}),
        ("cidoc-appellation.ttl", {"Stonebridge": VIENNA}),
        ("osm2rdf-shapes.ttl", {"Park spot": VIENNA, "Trail spot": (48, 16.2)}),
        ("name-column-gtfs.csv", {"Stonebridge": VIENNA, "Millford": (48.3, 16.4)}),
        ("name-column-city.csv", {"Stonebridge": VIENNA, "Millford": (48.3, 16.4)}),
    ],
)
def test_the_places_and_their_names(opened, name, expected):
    assert places(opened(name)) == expected


@pytest.mark.parametrize(
    ("name", "reason", "count"),
    [("null-island.csv", "exactly 0,0", 3), ("two-lat-two-long.ttl", "ambiguous", 1)],
)
def test_a_doubtful_position_is_counted(opened, name, reason, count):
    assert [number for text, number in opened(name).info().skipped.items() if reason in text] == [count]


def test_swapped_axes_name_the_flag(opened, index_of):
    assert "--latitude longitude --longitude latitude" in opened("swapped-columns.csv").info().warnings[0]
    assert places(opened("swapped-columns.csv", latitude="longitude", longitude="latitude"))["A"] == (
        35.7,
        139.7,
    )
    both = '<urn:a> <urn:x:lat> "48.2"; <urn:x:lon> "16.4"; <urn:x:asWKT> "POINT(48.2 16.4)" .'
    assert "--axis-order" in index_of(both).info().warnings[0]


def test_a_refused_table_lists_its_columns_and_the_flag(opened, index_of):
    with pytest.raises(InvalidInput, match=r"projected.*name, kind, X, Y.*--crs"):
        opened("utm-columns.csv")
    assert places(opened("utm-columns.csv", crs="EPSG:32633"))["Mill"] == (48.21, 16.37)
    with pytest.raises(InvalidInput, match=r"\(name, a, b\).*--latitude"):
        index_of("name,a,b\nMill,48.2,16.4\n", "table.csv")


def test_columns_in_other_languages(index_of):
    assert places(index_of("Bezeichnung;Breite;Länge\nMühle;48,2;16,4\n", "table.csv")) == {"Mühle": VIENNA}


def test_an_export_keeps_its_iris(opened):
    assert (
        opened("wikidata-sparql-export.csv").ask("mill").results[0].iri
        == "http://www.wikidata.org/entity/Q9001"
    )


def test_encodings(opened):
    rows = (FAULTS / "cyrillic-cp1251.csv").read_bytes().splitlines()[1:]
    for given in (None, "koi8_r"):
        names = {row.partition(b",")[0].decode(given or "cp1251") for row in rows}
        assert set(places(opened("cyrillic-cp1251.csv", encoding=given))) == names
    assert opened("nul-in-cell.csv").info().places == 4


def test_strict_refuses_a_dash_in_a_prefixed_name(opened):
    with pytest.raises(InvalidInput, match="not valid Turtle"):
        opened("dash-in-prefixed-name.ttl", strict=True)


def test_wikidata_has_classes_and_readable_predicates(opened):
    graph = opened("wikidata-p31-class.ttl")
    for answer in (
        graph.search("q90*", near=VIENNA, types="museum", within_km=50),
        graph.ask("", near=VIENNA, types="museum"),
    ):
        assert {each.label for each in answer} == {"Belvedere", "Corner House"}
    assert [each.label for each in graph.search("architect", near=VIENNA)] == ["Belvedere"]
    first = graph.ask("museums Stone Works", near=VIENNA).results[0]
    assert (first.label, first.kind, first.matches[1].predicate_labels) == (
        "Belvedere",
        "art gallery",
        ["architect"],
    )
    assert "Wikidata" in graph.info().vocabularies


def test_openstreetmap_keys(opened):
    graph = opened("osm-name-tags.geojson")
    assert set(places(graph)) == {"Vienna", "Stadtmuseum", "Eckhaus"} and dates(graph) == {
        "Stadtmuseum": "1887"
    }
    for name in ("Vienna", "Wien", "Vindobona"):
        assert graph.ask("museums", near=name).summary.near.lon == 16.37


def test_with_no_labels_the_report_names_the_flag(index_of):
    assert "--label" in index_of("n,lat,lon\n1,48,16\n2,49,16\n", "table.csv").info().warnings[0]


def test_which_place_a_name_stands_for(opened):
    assert opened("near-alias-vs-population.ttl").ask("", near="St. Petersburg").summary.near.lat == 59.94
    graph = opened("near-qualified.csv")
    names = ("Toledo", "Toledo Spain", "Toledo, Ohio")
    assert [graph.search("spot", near=name).summary.near.lat for name in names] == [-24.7, 39.86, 41.65]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cidoc-time-span.ttl", {"Great fire": "1700/1710", "Small fire": "1880/1890"}),
        ("dcat-temporal.ttl", {"Near survey": "1950/1959", "Far survey": "1990/1999", "Census": "1990/1999"}),
        (
            "wikidata-time-precision.ttl",
            {"Year mill": "1881", "Century mill": "1801/1900", "Day mill": "1881-07-04"},
        ),
        ("compact-date.csv", {"Mill": "1881-05-21", "Tower": "1902-11-03"}),
        (
            "edtf-dates.ttl",
            dict.fromkeys(["1881", "1881~", "1881?", "1881/.."], "1881")
            | {"188X": "1880/1889", "18XX": "1800/1899", "1881-05-XX": "1881-05", "1881/1890": "1881/1890"}
            | {
                "../1890": "1890",
                "1881-21": "1881-03/1881-05",
                "[1881,1883]": "1881/1883",
                "Y-17000": "-17000",
            },
        ),
        (
            "free-text-dates.csv",
            dict.fromkeys(["1881", "c. 1881", "ca. 1881", "~1881"], "1881")
            | dict.fromkeys(["1881-1890", "1881–90", "1881/1890"], "1881/1890")
            | {"1880s": "1880/1889", "19th century": "1801/1900", "500 BC": "-0499", "AD 79": "0079"}
            | {"May 1881": "1881-05", "18810521": "1881-05-21", "1901-02": "1901-02", "1990-05": "1990-05"},
        ),
    ],
)
def test_the_dates(opened, name, expected):
    label = {"label": "name"} if name.endswith(".csv") else {}
    found = dates(opened(name, **label))
    assert {label: found.get(label) for label in expected} == expected


def test_a_compact_date_under_the_flag_and_one_that_cannot_be_read(opened, index_of):
    assert dates(opened("compact-date.csv", date="founded"))["Mill"] == "1881-05-21"
    info = index_of("name,lat,lon,founded\nMill,1,1,some time before 1881\n", "table.csv").info()
    assert (info.dated, info.skipped) == (0, {"text that may be a date, but cannot be read as one": 1})
