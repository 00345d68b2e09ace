"""JSON records, SPARQL results, and the finer points of Wikidata's JSON."""

import json
import random
import tracemalloc
from contextlib import suppress

import pyoxigraph
import pytest
from pyoxigraph import QueryResultsFormat

from placegraph import InvalidInput
from placegraph.reader.records.json_arrays import Elements, find_long_array
from placegraph.reader.records.wikidata import time_text
from tests.reading.rows import Read, Stored
from tests.reading.test_faults import FAULTS
from tests.reading.test_vocabularies import claim


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.json"):
        return Read(tmp_path / name, content if isinstance(content, str | bytes) else json.dumps(content))

    return read


@pytest.mark.parametrize(
    "position",
    [
        {"lat": "47.1", "lon": "11.2"},
        {"_geoloc": {"lat": 47.1, "lng": 11.2}},
        {"venue": {"postal": {"address": {"geo": {"latitude": 47.1, "longitude": 11.2}}}}},
        {
            "geometry": {
                "viewport": {"northeast": {"lat": 48, "lng": 12}},
                "location": {"lat": 47.1, "lng": 11.2},
            }
        },
        {"location": {"x": 11.2, "y": 47.1}},
        {"fields": {"geo_point_2d": [47.1, 11.2]}},
        {"lnglat": [11.2, 47.1]},
        {"place": {"coordinates": [11.2, 47.1]}},
        {"_geo": "47.1,11.2"},
    ],
)
def test_positions_in_every_wrapping(read, position):
    records = [{"name": name, **position} for name in ("A", "B")]
    for content in (
        records,
        {"links": [{"rel": "next"}], "data": records},
        {"response": {"total": 2, "huts": records}},
        {"hits": {"hits": [{"_id": 1, "_source": each} for each in records]}},
        {each["name"]: each for each in records},
        "".join(json.dumps(each) + "\n" for each in records),
    ):
        found = read(content)
        assert (found.points, [row["name"] for row in found.rows]) == ([(47.1, 11.2)] * 2, ["A", "B"])


def test_values_keep_their_paths_and_types(read):
    shape = {"coordinates": [11.2, 47.1], "type": "Point"}
    record = {
        "name": " A ",
        "owner": {"name": "B"},
        "at": shape,
        "tags": ["x", "y"],
        "open": True,
        "note": None,
    }
    [row] = read([record | {"beds": 12.0, "share": 1e-7, "zip": "01234"}]).rows
    assert json.loads(row.pop("geometry")) == shape
    assert row == {"name": "A", "owner_name": "B", "tags": ["x", "y"], "open": "true", "zip": "01234"} | {
        "beds": Stored("12"),
        "share": Stored("0.0000001"),
    }


def test_each_list_is_a_table(read):
    found = read({"sites": [{"id": 1, "lat": 1, "lon": 2}], "services": [{"site": 1, "offers": "sauna"}]})
    assert [iri.rpartition("/")[2] for iri in found.things] == ["sites#1", "services#1"]


def test_a_position_that_only_late_records_have(read):
    found = read([{"name": "A"}] * 2_500 + [{"name": "B", "_geo": {"lat": 1, "lng": 2}}])
    assert len(found.rows) == 2_501 and found.rows[-1]["longitude"] == Stored("2")


def test_settings_in_a_folder_are_ignored(tmp_path):
    for name, content in {
        "package.json": '{"name": "x", "contributors": [{"name": "A"}, {"name": "B"}]}',
        "tsconfig.json": '{"strict": true, // always\n}',
        "map.json": '{"center": {"lat": 1, "lng": 2}, "zoom": 3}',
        "huts.json": '[{"name": "A", "lat": 1, "lng": 2}]',
    }.items():
        (tmp_path / name).write_text(content)
    found = Read(tmp_path)
    assert (found.points, found.skipped) == ([(1, 2)], {"ignored file": 3})


@pytest.mark.parametrize("is_geojson", [False, True])
def test_a_long_array_loses_nothing(read, is_geojson):
    items = [{"name": f"é{number}", "note": "ü" * 1_000, "lat": 1, "lon": 2} for number in range(4_500)]
    document = {"meta": {"page": 1}, "result": {"records": items}, "more": False}
    if is_geojson:
        features = [{"type": "Feature", "properties": each, "geometry": None} for each in items]
        document = {"features": features, "type": "FeatureCollection"}
    content = json.dumps(document, ensure_ascii=False, indent=1).encode()
    assert [row["name"] for row in read(content).rows] == [each["name"] for each in items]
    for cut in (1, 100_000):
        with pytest.raises(InvalidInput, match=r"truncated|not valid JSON"):
            read(content[:-cut])


def test_an_array_may_be_cut_into_chunks_anywhere_and_is_not_held():
    items = [{"a": [1.5e-7, True, None, '\\"é😀]'], "b": {}}] * 5_000
    content = json.dumps({"n": 1, "data": items, "end": "é"}, ensure_ascii=False).encode()
    chunks = (content[at : at + 101] for at in range(0, len(content), 101))
    elements = Elements(chunks, find_long_array(content[:500]))
    tracemalloc.start()
    count = sum(each == items[0] for each in elements)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, elements.rest) == (5_000, {"n": 1, "data": [], "end": "é"}) and peak < len(content) / 4


QUERY = """
PREFIX : <http://e.org/> PREFIX geo: <http://www.opengis.net/ont/geosparql#>
SELECT ?land ?landLabel ?hut ?hutLabel ?hutDescription ?hutAltLabel ?typeLabel ?beds ?coord {
  VALUES (?land ?landLabel ?hut ?hutLabel ?hutDescription ?hutAltLabel ?typeLabel ?beds ?coord) {
    (:at "Austria"@en :a "Otter"@en "old"@en "Lutra, Fitch"@en "hut"@en 4 "Point(1 2)"^^geo:wktLiteral)
    (:at "Austria"@en :a "Otter"@en "old"@en "Lutra, Fitch"@en "inn"@en 4 "Point(1 2)"^^geo:wktLiteral)
    (:at "Austria"@en :b "Crane"@en UNDEF UNDEF UNDEF UNDEF "Point(3 4)"^^geo:wktLiteral)
  }
}"""


def results(syntax, query=QUERY):
    return pyoxigraph.Store().query(query).serialize(format=getattr(QueryResultsFormat, syntax))


@pytest.mark.parametrize("syntax", ["JSON", "XML", "TSV", "CSV"])
def test_sparql_results(read, syntax):
    def typed(text, tag):
        return text if syntax == "CSV" else f"{text} {tag}"

    things = read(results(syntax), "results").things
    assert things.keys() == {f"http://e.org/{name}" for name in ("at", "a", "b")}
    assert things["http://e.org/at"] == {"label": typed("Austria", "@en")}
    assert things["http://e.org/a"] == {
        "label": typed("Otter", "@en"),
        "http://schema.org/description": typed("old", "@en"),
        "altLabel": [typed("Lutra", "@en"), typed("Fitch", "@en")],
        "type": [typed("hut", "@en"), typed("inn", "@en")],
        "beds": typed("4", "integer"),
        "geometry": typed("Point(1 2)", "wktLiteral"),
        "land": "<http://e.org/at>",
    }


def test_results_that_are_statements(read):
    query = 'SELECT ?s ?p ?o { VALUES (?s ?p ?o) { (<urn:a> <urn:p> "x") (<urn:a> <urn:q> <urn:b>) } }'
    assert read(results("XML", query)).things == {"urn:a": {"urn:p": "x", "urn:q": "<urn:b>"}}


@pytest.mark.parametrize("syntax", ["JSON", "XML"])
def test_results_that_are_cut_off_are_refused(read, syntax):
    content = results(syntax)
    for end in [*range(400, len(content), 37), len(content) - 1]:
        with pytest.raises(InvalidInput, match="truncated"):
            read(content[:end])


def test_results_open_no_other_file(read, tmp_path):
    (secret := tmp_path / "other.txt").write_text("hidden")
    declared = f'<!DOCTYPE sparql [<!ENTITY x SYSTEM "{secret.as_uri()}">]><sparql'.encode()
    with pytest.raises(InvalidInput):
        read(results("XML").replace(b"<sparql", declared).replace(b"Otter", b"&x;"))


@pytest.mark.parametrize(
    "name",
    [
        *("meili.json", "typesense.jsonl", "results.srj", "results.srx", "results.tsv", "sparql-labels.csv"),
        *("socrata.csv", "ewkb.csv", "noheader.csv", "hemisphere-cols.csv", "coords-array.csv"),
    ],
)
def test_damage_is_read_or_refused(read, name):
    rng = random.Random(name)
    for _ in range(60):
        content = bytearray((FAULTS / name).read_bytes())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.randrange(3)] = rng.choice(
                [b"", *(bytes([each]) for each in b'"\n\0\xff[9,;')]
            )
        with suppress(InvalidInput):
            read(bytes(content), name)


def test_wikidata_schemas_units_and_calendars(read):
    entity = "http://www.wikidata.org/entity/"

    def julian(time, precision=11):
        value = {"time": f"{time}T00:00:00Z", "precision": precision, "calendarmodel": f"{entity}Q1985786"}
        return claim("time", value)

    claims = {
        "P1": [claim("wikibase-entityid", {"entity-type": "entity-schema", "id": "E10"})],
        "P2": [claim("quantity", {"amount": "+1234", "unit": unit}) for unit in (f"{entity}Q11573", "1")],
        "P3": [
            *map(julian, ("+1582-10-05", "+1700-02-29", "+1917-10-25", "-0044-03-15")),
            julian("+1066-00-00", 9),
        ],
    }
    assert list(read({"type": "item", "id": "Q1", "claims": claims}).rows[0].values()) == [
        [f"1234 {entity}Q11573", "1234 decimal"],
        [f"{day} date" for day in ("1582-10-15", "1700-03-11", "1917-11-07", "-0043-03-13", "1066")],
        f"<{entity}E10>",
    ]


@pytest.mark.parametrize("has_year_zero", [False, True])
def test_periods_before_the_common_era(has_year_zero):
    for year, precision, expected in (
        ("-0500", 7, "-0499/-0400"),
        ("-0401", 7, "-0499/-0400"),
        ("-0100", 7, "-0099/0000"),
        ("-2000", 6, "-1999/-1000"),
        ("-0040", 8, "-0048/-0039"),
    ):
        assert time_text(f"{year}-01-01T00:00:00Z", precision, has_year_zero=has_year_zero) == expected
