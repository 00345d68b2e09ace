"""The stored decisions give any row what the build gave it."""

import csv
import io
import json
import random
from dataclasses import dataclass, field

import numpy as np
import pytest
import shapely

import placegraph
from placegraph import InvalidRequest
from placegraph.index.exact_shapes import exact_shapes
from placegraph.index.index import Index
from placegraph.index.overlay import Overlay
from placegraph.indexer.applying.cells import Misfit
from placegraph.indexer.applying.facts import facts_of_rows
from placegraph.model.catalogue import joined_columns
from placegraph.vocabularies.roles import COLUMN, RDF_TYPE
from tests.reading.drawn_tables import as_written, random_tables, write_tables

STORES = (
    "id,name,wifi,floor,seats,opened,note,lat,lon\n"
    "1,Harbour,ja,120 m2,1.200,14.06.1998,,47.6,-122.3\n"
    '2,Meadow,nein,"90,5 m2",950,25.11.2011,,47.7,-122.2\n'
)
RATINGS = "store_id,stars\n1,5\n1,5\n\n2,3\n"


@dataclass
class Facts:
    links: set = field(default_factory=set)
    literals: set = field(default_factory=set)
    joined: set = field(default_factory=set)
    places: set = field(default_factory=set)
    dates: set = field(default_factory=set)

    def add(self, given):
        for name, own in vars(self).items():
            own.update(tuple(row.values()) for row in getattr(given, name).to_pylist())
        return self


def stored_facts(index):
    facts, iri, predicate = Facts(), index.vertices.iri, index.predicates.iri
    literals, classes = index.literals, index.classes
    for vertex in range(index.vertices.count):
        own = iri(vertex)
        facts.links |= {(own, predicate(each), iri(other)) for each, other in index.outgoing.pairs(vertex)}
        facts.links |= {(own, RDF_TYPE, iri(classes.vertex(each))) for each in classes.numbers_of(vertex)}
        facts.literals |= {
            (own, predicate(literals.predicate(row)), literals.text(row), literals.tag(row))
            for row in literals.of(vertex)
        }
        facts.dates |= {(own, *interval) for interval in index.dates.of(vertex)}
    for place, shape in enumerate(exact_shapes(index, np.arange(index.places.count))):
        outline = None if shape.geom_type == "Point" else shapely.to_wkb(shape)
        facts.places.add((iri(place), *index.places.position(place), outline))
    for number, table in enumerate(index.tables.catalogue.tables):
        for column in joined_columns(table):
            vertices, texts = index.tables.joined_cells(number, column.name)
            facts.joined |= {(iri(each), column.name, texts.text(row)) for row, each in enumerate(vertices)}
    return facts


def assert_as_built(index, tables, *, alone=True):
    """Together the rows give all that the index holds, and nothing else."""
    facts = Facts()
    for name, rows in tables.items():
        for first in range(0, len(rows), size := 1 if alone else len(rows)):
            facts.add(
                facts_of_rows(index, name, rows[first : first + size], range(first + 1, first + 1 + size))
            )
    assert facts.literals and vars(facts) == vars(stored_facts(index))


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


@pytest.mark.parametrize(("seed", "alone"), [(2, True), (3, False), (4, False)])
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
        ({"huts": "iri,name,start,end\nhttp://example.org/a,A,1990,1995\n,B,2001,\n"}, {}),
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


def texts_of(facts):
    return {row["predicate"].removeprefix(COLUMN): row["text"] for row in facts.literals.to_pylist()}


def test_a_new_row(stores):
    row = {"id": 3.0, "name": "Mill", "wifi": True, "floor": "1 ha", "seats": "2.500", "opened": "01/02/2024"}
    facts = facts_of_rows(stores, "Stores", [row | {"lat": 47.5, "lon": -122}])
    assert (facts.iris, facts.misfits, facts.undecided) == (["http://example.org/stores/3"], [], [])
    wanted = {
        "id": "3",
        "name": "Mill",
        "wifi": "yes",
        "floor": "10000",
        "seats": "2500",
        "opened": "2024-02-01",
    }
    assert texts_of(facts) == wanted
    assert Facts().add(facts).places == {(facts.iris[0], 47.5, -122, None)}


def test_new_rows_are_numbered_on_and_add_to_their_owners(stores):
    facts = facts_of_rows(stores, "ratings", [{"store_id": 2, "stars": 1}, {}, {"store_id": 8, "stars": 4}])
    assert facts.iris == ["http://example.org/ratings.csv#4", None, "http://example.org/ratings.csv#6"]
    assert stores.vertices.find("http://example.org/ratings.csv#3") is not None
    of_stores = {each for each in Facts().add(facts).literals if "/stores/" in each[0]}
    assert of_stores == {("http://example.org/stores/2", f"{COLUMN}stars", "1", "")}
    assert facts.joined["text"].to_pylist() == ["2", "8"]


def test_no_row_links_to_a_deleted_one(stores):
    gone = np.array([stores.vertices.find(owner := "http://example.org/stores/2")])
    for index, is_linked in ((stores, True), (stores.with_overlay(Overlay(deleted=gone)), False)):
        facts = facts_of_rows(index, "ratings", [{"store_id": 2}])
        assert (owner in facts.links["object"].to_pylist()) == is_linked


def test_new_rows_link_to_each_other(tmp_path):
    files = {"staff.csv": "id,name,manager_id\n1,Ann,\n2,Bo,1\n3,Cy,2\n", "sites.csv": "name,size\nA,3\n"}
    index = built(tmp_path, files)
    facts = facts_of_rows(index, "staff", [{"id": 5, "manager_id": 6}, {"id": 6, "manager_id": 1}])
    links = {(row[0][-1], row[2][-1]) for row in Facts().add(facts).links if row[1] != RDF_TYPE}
    assert links == {("4", "5"), ("5", "1")}


def test_what_does_not_fit_is_named(stores):
    rows = [
        {"id": 3, "wifi": "N/A", "floor": "3 kg", "note": "new", "lat": 91, "lon": 0},
        {"id": "x", "wifi": "perhaps", "seats": "2 km", "opened": "soon", "colour": "red"},
    ]
    facts = facts_of_rows(stores, "stores", rows)
    assert facts.misfits == [
        Misfit(0, "floor", "3 kg"),
        Misfit(1, "opened", "soon"),
        Misfit(1, "seats", "2 km"),
        Misfit(1, "wifi", "perhaps"),
    ]
    assert texts_of(facts).items() >= {each.column: each.text for each in facts.misfits}.items()
    assert facts.undecided == ["colour", "note"]
    assert not facts.places and any("range" in reason for reason in facts.report.skipped)


def test_no_rows_give_no_facts(stores):
    assert Facts().add(facts_of_rows(stores, "ratings", [])) == Facts()


@pytest.mark.parametrize(
    ("table", "rows", "complaint"),
    [
        ("shops", [], "no table 'shops'; name one of ratings, stores"),
        ("stores", [{"id": 1}, {"name": "Mill"}], "row 2 has no key; give its id"),
        ("stores", [{"id": 1}, {"id": "1.0"}], "rows 1 and 2 have the same key, 1"),
        ("stores", [[1, "Mill"]], "row 1 is no record"),
        ("stores", [{"type": "Feature", "geometry": None, "properties": 5}], "row 1 is a malformed"),
    ],
)
def test_bad_rows_are_refused(stores, table, rows, complaint):
    with pytest.raises(InvalidRequest, match=complaint):
        facts_of_rows(stores, table, rows)


def test_the_results_of_a_query_take_no_rows(tmp_path):
    index = built(tmp_path, {"query.csv": "item,itemLabel,height\nhttp://example.org/a,A,3\n"})
    with pytest.raises(InvalidRequest, match="results of a query"):
        facts_of_rows(index, "query", [{"height": 4}])
