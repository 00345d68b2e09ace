"""The stored decisions give any row what the build gave it."""

import csv
import io
import json
import random

import pytest

import placegraph
from placegraph import InvalidRequest
from placegraph.index.index import Index
from placegraph.indexer.changing.effects import Effects
from placegraph.indexer.changing.held import things_in
from placegraph.indexer.changing.rows import Put
from placegraph.indexer.changing.sources import Sources
from placegraph.vocabularies.roles import COLUMN
from tests.reading.drawn_tables import as_written, random_tables, write_tables

STORES = (
    "id,name,wifi,floor,seats,opened,note,lat,lon\n"
    "1,Harbour,ja,120 m2,1.200,14.06.1998,,47.6,-122.3\n"
    '2,Meadow,nein,"90,5 m2",950,25.11.2011,,47.7,-122.2\n'
)
RATINGS = "store_id,stars\n1,5\n1,5\n\n2,3\n"


def applied(index, table, rows):
    """The IRIs of the rows, and the facts of all that putting them would touch. Nothing is written."""
    sources = Sources(index)
    put = Put(sources, table, rows, merge=False, are_read=False)
    return put.iris, Effects(sources, put.decided.catalogue).things()[0]


def assert_as_built(index, tables, *, alone=True):
    """Each row gives the facts that the index holds of it, and leaves those of its owner as they are."""
    for name, rows in tables.items():
        prefix = index.tables.catalogue.tables[index.tables.named(name)[0]].row_prefix
        for first in range(0, len(rows), size := 1 if alone else len(rows)):
            iris, things = applied(index, name, rows[first : first + size])
            # A row with no key is put as a further one.
            twins = {iri: f"{prefix}{number}" for number, iri in enumerate(iris, first + 1)}
            for iri, thing in things.items():
                vertex = index.vertices.find(iri if index.vertices.find(iri) is not None else twins[iri])
                assert thing.tables and [thing] == things_in(index, [vertex])


def built(folder, files, **options):
    (folder / "tables").mkdir()
    for name, text in files.items():
        (folder / "tables" / name).write_text(text, "utf-8")
    placegraph.build_index(folder / "tables", folder / "idx", **options)
    return Index(folder / "idx")


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    files = {"stores.csv": STORES, "ratings.csv": RATINGS}
    return built(
        tmp_path_factory.mktemp("stores"), files, keys={"stores": ["id"]}, base="http://example.org/"
    )


@pytest.mark.parametrize(
    ("seed", "alone"), [pytest.param(2, True, marks=pytest.mark.slow), (3, False), (4, False)]
)
def test_random_joined_tables(tmp_path, seed, alone):
    separator, tables = ";|"[seed % 2], random_tables(random.Random(seed))
    write_tables(tmp_path / "tables", tables, separator)
    keys = {"stores": ["id"], "cities": ["code", "name"]} if seed == 4 else ()
    placegraph.build_index(tmp_path / "tables", tmp_path / "idx", keys=keys)
    written = {name: [as_written(row, separator) for row in rows] for name, rows in tables.items()}
    assert_as_built(Index(tmp_path / "idx"), written, alone=alone)


@pytest.mark.parametrize(
    ("tables", "options"),
    [
        # Alone, most of these rows would be read in another way.
        ({"huts": 'name,height,size,day,open\nA,1.250,12 ft,01/02/2024,x\nB,"7,5",3 m,25/02/2024,\n'}, {}),
        ({"buoys": "name,lat,lon\nA,10,200\nB,11,350\nC,0,0\nD,0,0\nE,12,20\n"}, {}),
        ({"notes": "name,date\nA,01/02/2024\nB,25/02/2024\nC,soon\nD,later\nE,never\n"}, {}),
        ({"huts": "Name,Breite,Länge,name:de,name:fr\nA,47.1,11.2,Ah,Eh\n"}, {"languages": ["de"]}),
        ({"huts": "name,lat,ns,lon,ew\nA,47.1,S,11.2,W\nB,12.5,N,3.5,E\n"}, {}),
        ({"huts": 'name,location\nA,"47.1, 111.2"\nB,"47.2, 11.3"\n'}, {}),
        ({"huts": "name,x,y\nA,500000,5200000\n"}, {"crs": "EPSG:32633"}),
        ({"parks": 'name,wkt\nA,"POLYGON((1 1,2 1,2 2,1 1))"\nB,POINT(3 4)\n'}, {}),
        (
            {"huts": "name,up,across,secret,built,code\nA,47.1,11.2,s,1998,1999\n"},
            {
                "latitude": "up",
                "longitude": "across",
                "ignore": "secret",
                "columns": {"built": "text", "code": "date"},
            },
        ),
        (
            {"huts": "iri,name,start,end\nhttp://example.org/a,A,1990,1995\nhttp://example.org/b,B,2001,\n"},
            {},
        ),
        ({"staff": "id,name,manager_id\n1,Ann,\n2,Bo,1\n3,Cy,2\n4,Di,9\n", "sites": "name,size\nA,3\n"}, {}),
        ({"stores": "name,size\nA,120 m2\nB,1 ha\nC,3 kg\n", "rivers": "name,size\nD,12 km\n"}, {}),
        ({"stores": STORES, "store_details": "store_id,built,wifi\n1,1990,no\n2,1995,yes\n"}, {}),
    ],
)
def test_decisions_that_one_row_cannot_show(tmp_path, tables, options):
    index = built(tmp_path, {f"{name}.csv": text for name, text in tables.items()}, **options)
    assert_as_built(index, {name: list(csv.DictReader(io.StringIO(text))) for name, text in tables.items()})


def test_records_and_features(tmp_path):
    records = [
        {"name": "A", "wifi": True, "depth": 1.234, "tags": ["old", "quiet"], "address": {"city": "Melk"}},
        {"name": 'B "b"\n', "wifi": None, "depth": "1,5", "tags": ["new"]},
    ]
    line = {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}
    features = [{"type": "Feature", "id": 7, "properties": {"name": "Way", "lanes": 2}, "geometry": line}]
    collection = {"type": "FeatureCollection", "features": features}
    index = built(tmp_path, {"wells.json": json.dumps(records), "ways.geojson": json.dumps(collection)})
    assert_as_built(index, {"wells": records, "ways": features})


def test_new_rows_are_numbered_on_and_add_to_their_owners(stores):
    iris, things = applied(stores, "ratings", [{"store_id": 2, "stars": 1}, {"store_id": 8, "stars": 4}])
    assert iris == [f"http://example.org/ratings.csv#{number}" for number in (4, 5)]
    assert things.keys() - set(iris) == {owner := "http://example.org/stores/2"}
    assert {text for name, text, _ in things[owner].literals if name == f"{COLUMN}stars"} == {"1", "3"}
    assert [things[iri].joined[0][2] for iri in iris] == ["2", "8"]


def test_new_rows_link_to_each_other(tmp_path):
    files = {"staff.csv": "id,name,manager_id\n1,Ann,\n2,Bo,1\n3,Cy,2\n", "sites.csv": "name,size\nA,3\n"}
    iris, things = applied(
        built(tmp_path, files), "staff", [{"id": 5, "manager_id": 6}, {"id": 6, "manager_id": 1}]
    )
    assert [[other.rpartition("#")[2] for _, other in things[iri].links] for iri in iris] == [["5"], ["1"]]


@pytest.mark.parametrize(
    ("table", "rows", "complaint"),
    [
        ("stores", [{"id": 1}, {"name": "Mill"}], "row 2 has no key; give its id"),
        ("stores", [[1, "Mill"]], "row 1 is no record"),
        ("stores", [{"type": "Feature", "geometry": None, "properties": 5}], "row 1 is a malformed"),
    ],
)
def test_bad_rows_are_refused(stores, table, rows, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        applied(stores, table, rows)


def test_the_results_of_a_query_take_no_rows(tmp_path):
    index = built(tmp_path, {"query.csv": "item,itemLabel,height\nhttp://example.org/a,A,3\n"})
    with pytest.raises(InvalidRequest, match="results of a query"):
        applied(index, "query", [{"height": 4}])
