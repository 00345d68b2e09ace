"""Every row and cell of a table can be read back from its index, under the table's own types and key."""

import random
from collections import Counter

import pyarrow as pa
import pytest
from pyogrio.raw import write_arrow

import placegraph
from placegraph import InvalidInput, InvalidRequest
from placegraph.index.index import Index
from placegraph.indexer.work import work
from placegraph.model.catalogue import Catalogue, KeyOrigin
from tests.reading.drawn_tables import random_tables, write_tables

STORES = "id,name,lat,lon\n1,Harbour,47.6,-122.3\n2,Meadow,47.7,-122.2\n"
RATINGS = "store_id,stars\n1,5\n1,5\n1,2\n2,3\n"


@pytest.fixture
def build(tmp_path):
    def build(tables, **options):
        for name, text in tables.items():
            (path := tmp_path / "tables" / f"{name}.csv").parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
        placegraph.build_index(tmp_path / "tables", tmp_path / "idx", **options)
        return Index(tmp_path / "idx")

    return build


def table_called(index, name):
    (number,) = index.tables.named(name)
    return index.tables.catalogue.tables[number]


def vertices_of(index, name):
    return [vertex for number in index.tables.named(name) for vertex in index.tables.rows(number).tolist()]


def rows_of(index, name):
    return [index.tables.row(vertex) for vertex in vertices_of(index, name)]


def iris_of(index, name):
    return sorted(map(index.vertices.iri, vertices_of(index, name)))


@pytest.fixture(scope="module", params=range(2))
def drawn(request, tmp_path_factory):
    folder, separator = tmp_path_factory.mktemp("drawn"), ";|"[request.param]
    write_tables(folder / "tables", tables := random_tables(random.Random(request.param)), separator)
    with pytest.MonkeyPatch.context() as patch:
        if request.param:
            patch.setattr(work, "LARGEST_TASK_BYTES", 100_000)
        placegraph.build_index(folder / "tables", folder / "idx")
    return tables, separator, Index(folder / "idx")


def test_every_row_is_read_back(drawn):
    tables, _, index = drawn
    for name, rows in tables.items():
        table, vertices = table_called(index, name), vertices_of(index, name)
        assert (table.rows, [column.name for column in table.columns]) == (len(rows), list(rows[0]))
        assert vertices == sorted(vertices) and len(vertices) == len(rows)
        for number, row in enumerate(rows, 1):
            vertex = index.vertices.find(f"{table.row_prefix}{number}")
            wanted = {heading: sorted(read for _, read in cell) for heading, cell in row.items() if cell}
            assert {heading: sorted(cell) for heading, cell in index.tables.row(vertex).items()} == wanted
            assert index.tables.catalogue.tables[index.tables.table_of(vertex)] == table
            assert index.tables.key_of(vertex) == (wanted[table.key[0]][0] if table.key else None)


def test_what_is_decided_of_joined_tables(drawn):
    tables, _, index = drawn
    catalogue, (cities, stores, products, ratings, stock) = (
        index.tables.catalogue,
        (table_called(index, name) for name in tables),
    )
    assert Catalogue.from_json(catalogue.to_json()) == catalogue
    assert [each.key for each in (cities, stores, products, ratings)] == [
        ("code",),
        ("id",),
        ("product_id",),
        (),
    ]
    assert (ratings.owner, stock.owner, products.owner) == ("store_id", "store_id", "")
    assert catalogue.tables[stock.column("product_id").join.table] == products
    assert (stores.column("size").type, cities.column("size").type) == ("number", "category")
    assert stores.column("size").predicate != cities.column("size").predicate
    assert [each.name for table in (stores, products) for each in table.columns if each.is_list] == [
        "extras",
        "store_ids",
    ]
    assert stores.column("frontage").unit == "m"
    assert products.column("product_id").is_figures and not cities.column("code").is_figures


def test_rows_that_add_to_another_are_counted(build, tmp_path):
    build({"stores": STORES, "ratings": RATINGS})
    with placegraph.open(tmp_path / "idx") as graph:
        assert graph.ask("how many ratings are there").summary.answer.number == 4
        assert graph.ask("average stars of ratings").summary.answer.number == 3.75
        assert [each.label for each in graph.ask("stores with more than 4 stars") if each.fits] == ["Harbour"]


def test_the_rows_of_two_tables_stay_apart_under_a_base(build):
    index = build(
        {"stores": STORES, "depots": "name,lat,lon\nNorth,48.1,-121.5\n"}, base="http://example.org/"
    )
    assert index.info().places == 3
    assert rows_of(index, "depots") == [{"name": ["North"], "lat": ["48.1"], "lon": ["-121.5"]}]
    assert iris_of(index, "depots") == ["http://example.org/depots.csv#1"]


def test_a_lone_table_keeps_its_iris_and_is_a_kind(build):
    index = build({"stores": STORES}, base="http://example.org/all")
    assert iris_of(index, "Stores") == ["http://example.org/all#1", "http://example.org/all#2"]
    assert table_called(index, "stores").key_origin is KeyOrigin.INFERRED


@pytest.mark.parametrize("suffix", ["csv", "gpkg"])
def test_a_row_that_has_only_its_iri_is_a_thing(tmp_path, suffix):
    iris, source = ["http://example.org/a", "http://example.org/b"], tmp_path / f"sites.{suffix}"
    if suffix == "csv":
        source.write_text(f"iri,name\n{iris[0]},A\n{iris[1]},\n")
    else:
        write_arrow(pa.table({"iri": iris, "name": ["A", None]}), source)
    placegraph.build_index(source, tmp_path / "idx")
    assert rows_of(Index(tmp_path / "idx"), "sites") == [{"iri": iris[:1], "name": ["A"]}, {"iri": iris[1:]}]


def test_named_keys_give_iris(build):
    tables = {
        "stores": "ref,name\n1.0,Harbour\n01,Meadow\na/b c,Castle\n",
        "visits": 'day,door,people\n2024-05-01,"A,1",30\n2024-05-01,B,40\n',
    }
    index = build(tables, keys={"stores": ["ref"], "Visits": ["day", "DOOR"]}, base="http://example.org")
    assert iris_of(index, "stores") == [
        f"http://example.org/stores/{key}" for key in ("01", "1", "a%2Fb%20c")
    ]
    keys = [sorted(map(index.tables.key_of, vertices_of(index, name))) for name in tables]
    assert keys == [["01", "1", "a/b c"], ["2024-05-01,A%2C1", "2024-05-01,B"]]
    assert index.info().triples == 12
    index = build(tables, keys=["ref"])
    assert not any("tables" in iri for name in tables for iri in iris_of(index, name))


@pytest.mark.parametrize(
    ("text", "keys", "complaint"),
    [
        (
            "id,name\n1,A\n2,B\n1.0,C\n",
            ["id"],
            r"row 1 of \S*stores.csv and row 3 of \S+ have the same key, 1",
        ),
        ("id,name\n1,A\n1,A\n", ["id"], "row 1 of .* and row 2 of .* have the same key"),
        ("id,name\n1,A\n,B\n", ["stores.id"], r"row 2 of \S*stores.csv has no key"),
        ("id,name\n1,A\n", ["code"], "has no such column; name one of id, name"),
        ("id,name\n1,A\n", ["shops.id"], "fits no table; the input has these tables: stores"),
    ],
)
def test_a_bad_key_is_named(build, text, keys, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        build({"stores": text}, keys=keys)


@pytest.mark.parametrize("keys", [5, {"stores": []}, ["id", "name"], [""]])
def test_keys_that_make_no_sense(build, keys):
    with pytest.raises(InvalidRequest, match="keys"):
        build({"stores": STORES}, keys=keys)


def test_which_cells_are_lists(build):
    cells = {
        "cuisine": ("thai; sushi", ["sushi", "thai"]),
        "floors": ("1|2", ["1", "2"]),
        "colours": ("['red', \"light, blue\"]", ["light, blue", "red"]),
        "tags": ("old, quiet", ["old", "quiet"]),
        "sold": ("tea, jam", ["jam", "tea"]),
        "town": ("Paris, Texas", None),
        "name": ("Fish; Chips", None),
        "hours": ("Mo-Fr 9:00-17:00; Sa 10:00-12:00", None),
        "note": ("It is closed on most days in winter; ring first", None),
        "site": ("http://example.org/a;b", None),
        "motto": ("one;two", None),
    }
    row = ",".join('"' + text.replace('"', '""') + '"' for text, _ in cells.values())
    index = build({"shops": f"{','.join(cells)}\n{row}\n"}, columns={"sold": "list", "motto": "text"})
    assert rows_of(index, "shops") == [{name: items or [text] for name, (text, items) in cells.items()}]
    assert table_called(index, "shops").column("floors").type == "number"


def test_units_belong_to_their_tables(build):
    index = build({"stores": "name,size\nA,120 m2\nB,90 m2\n", "rivers": "name,size\nC,12 km\n"})
    units = Counter(table_called(index, name).column("size").unit for name in ("stores", "rivers"))
    assert (units, rows_of(index, "rivers")[0]["size"], index.info().skipped) == (
        {"m2": 1, "km": 1},
        ["12"],
        {},
    )


def test_rdf_has_no_tables(tmp_path):
    (tmp_path / "a.nt").write_text('<http://example.org/a> <http://example.org/name> "A" .\n')
    placegraph.build_index(tmp_path / "a.nt", tmp_path / "idx")
    tables = Index(tmp_path / "idx").tables
    assert (tables.catalogue, tables.table_of(0), tables.row(0), tables.key_of(0)) == (
        Catalogue(),
        None,
        {},
        None,
    )
