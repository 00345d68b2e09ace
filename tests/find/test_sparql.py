"""The SPARQL of a query gives the same on Oxigraph, over the index's export, or says what it leaves out."""

import csv
import io

import pyoxigraph
import pytest

import placegraph
from placegraph.model.csv_rows import csv_row
from tests.oracle.shops import NUMBERS, TEXTS
from tests.samples import PREFIXES

# Oxigraph takes long over the larger ones.
small_shops = pytest.mark.parametrize("built_shops", [0, 1], indirect=True)


def exported(graph, folder):
    graph.export(path := folder / "export.nt")
    (store := pyoxigraph.Store()).load(path=path, format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    return store


def plain(term):
    if term is None:
        return None
    datatype = term.datatype.value.rpartition("#")[2] if isinstance(term, pyoxigraph.Literal) else ""
    if datatype in ("integer", "decimal", "double"):
        return float(term.value)
    return term.value == "true" if datatype == "boolean" else term.value


def rows_of(store, sparql):
    return [tuple(map(plain, row)) for row in store.query(sparql)]


def left_out(sparql):
    return [line for line in sparql.splitlines() if line.startswith("# This query leaves out")]


@small_shops
def test_filters_fields_and_sorts(world, tmp_path):
    shops, rng, store, whole = world.shops, world.rng, exported(world.graph, tmp_path), 0
    for _ in range(90):
        table = rng.choice(["stores", "stores", "cities", "products", "ratings"])
        query = {
            "types": [table],
            "filter": shops.condition(table, "t", 2).cql,
            "fields": [f"{shops.number(table, 't', 1).cql} AS v"],
            "sort": [rng.choice(["", "-"]) + shops.column(rng.choice([NUMBERS, TEXTS]), table, "t").cql],
        }
        answer = world.graph.find(k=1_000, sparql=True, **query)
        theirs = rows_of(store, sparql := answer.summary.sparql)
        if left_out(sparql):
            assert any(word in str(query) for word in ("nearby", "median", "nth", "BBOX")), sparql
            assert {row.iri for row in answer} <= {row[0] for row in theirs}, f"{query}\n{sparql}"
        else:
            assert theirs == [pytest.approx((row.iri, row.fields["v"])) for row in answer], (
                f"{query}\n{sparql}"
            )
            whole += len(theirs) > 0
    assert whole > 35


@small_shops
def test_groups(world, tmp_path):
    shops, rng, store, whole = world.shops, world.rng, exported(world.graph, tmp_path), 0
    for _ in range(40):
        table = rng.choice(["stores", "stores", "ratings"])
        keys = [shops.column(rng.choice([NUMBERS, TEXTS]), table, "t").cql for _ in range(rng.randrange(3))]
        keys += rng.choice([[], [], ["tags"], ["wifi"], ["size > 9"]]) if table == "stores" else []
        function = rng.choice(["sum", "avg", "min", "max", "count_distinct"])
        totals = [
            f"count({shops.condition(table, 't', 0).cql})",
            f"{function}({shops.number(table, 't', 0).cql})",
        ]
        query = {
            "types": [table],
            "filter": shops.condition(table, "t", 1).cql,
            "group_by": [f"{key} AS k{number}" for number, key in enumerate(keys)],
            "aggregates": [f"{total} AS a{number}" for number, total in enumerate(totals)],
            "having": rng.choice(["", "count() >= 2", "NOT a1 > 9 OR a0 = 0"]),
            "sort": rng.choice([[], ["-a0"]]),
        }
        answer = world.graph.find(k=1_000, sparql=True, **query)
        theirs = rows_of(store, sparql := answer.summary.sparql)
        if not left_out(sparql):
            assert theirs == [pytest.approx(tuple(row.fields.values())) for row in answer], (
                f"{query}\n{sparql}"
            )
            whole += len(theirs) > 1
    assert whole > 12


@small_shops
def test_a_question_has_its_filter_written(world, tmp_path):
    store = exported(world.graph, tmp_path)
    for text in ("stores", "stores with wifi", "the cheapest store"):
        answer = world.graph.ask(text, filter="NOT size < $n", parameters={"n": 9}, k=200, sparql=True)
        assert (
            {row[0] for row in rows_of(store, answer.summary.reading.sparql)}
            == {each.iri for each in answer}
            != set()
        )


ODD = (
    PREFIXES
    + """
<http://example.org/a b> a <http://example.org/Inn#x#y>, :Hotel ; rdfs:label "Alder" ;
  <http://example.org/bed count> 30, "30.0" ;
  <http://example.org/lies in> :town ; :opened "2020-03-01T23:30:00-02:00" ;
  :note "x;-y\\u2028z" ; wgs:lat 1 ; wgs:long 1 .
<http://[odd/b> a :Hotel ; rdfs:label "Birch" ; <http://example.org/bed count> 8 ; :opened "2020-03" ;
  <http://example.org/lies in> <http://example.org/50%> .
:c a :Hotel ; rdfs:label "Cedar" ; :rooms 70 ; :opened "987" ; :near :town ; :note "quiet" .
:town a :Town ; rdfs:label "Tulln" . <http://example.org/50%> a :Town ; rdfs:label "Halfway" .
"""
)


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd")
    (folder / "odd.ttl").write_text(ODD)
    placegraph.build_index(folder / "odd.ttl", folder / "idx")
    with placegraph.open(folder / "idx") as graph:
        yield graph, exported(graph, folder)


def through_csv(sparql):
    return next(csv.reader(io.StringIO(csv_row([sparql]))))[0]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ({}, 5),
        ({"filter": '"bed count" > 10'}, 1),
        ({"filter": 'NOT "bed count" > 10'}, 1),
        ({"filter": "\"lies in\" = 'Halfway'"}, 1),
        ({"filter": "note = $n", "parameters": {"n": "x;-y\u2028z"}}, 1),
        ({"filter": "note LIKE 'x;%_z'"}, 1),
        ({"filter": "opened > TIMESTAMP('2020-03-02T01:00:00Z')"}, 1),
        ({"filter": "opened = DATE('2020-03-01')"}, 2),
        ({"filter": "year(opened) = 987 AND rooms % 4 = 2"}, 1),
        ({"filter": "lat() > 0.5"}, 1),
        ({"query": "quiet hotels"}, 1),
        ({"types": ["Hotel"], "filter": "iri() <> 'http://example.org/c'", "near": (0, 0)}, 2),
    ],
)
def test_odd_iris_texts_and_dates(odd, query, count):
    graph, store = odd
    answer = graph.find(sparql=True, **query)
    assert len(answer.results) == count
    assert {row[0] for row in rows_of(store, through_csv(answer.summary.sparql))} == {
        row.iri for row in answer
    }


@pytest.mark.parametrize(
    "text", ["hotels with a bed count over 10", "hotels in Halfway", "Alder Tulln", "Birch"]
)
def test_questions_and_interpretations_run_on_odd_iris(odd, text):
    graph, store = odd
    first = graph.ask(text, sparql=True).results[0]
    assert {row[0] for row in rows_of(store, through_csv(first.sparql))} == {first.iri}
    for interpretation in graph.interpret(text.removeprefix("hotels with a ").removesuffix(" over 10")):
        assert rows_of(store, interpretation.sparql)


def test_a_number_counts_once_however_it_is_spelled(odd):
    graph, store = odd
    summed = graph.find(aggregates=['sum("bed count") AS beds'], sparql=True)
    assert [(summed.results[0].fields["beds"],)] == rows_of(store, summed.summary.sparql) == [(38,)]
    asked = graph.ask("total bed count of hotels", sparql=True).summary
    assert [(asked.answer.number,)] == rows_of(store, asked.reading.sparql) == [(38,)]


def test_a_row_that_only_adds_to_another_keeps_its_cells_and_links(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    (folder / "shops.csv").write_text("id,name\n" + "".join(f"{n},Shop {n}\n" for n in range(11, 31)))
    (folder / "goods.csv").write_text("id,name\n" + "".join(f"{n},Good {n}\n" for n in range(51, 61)))
    stock = "".join(f"{11 + n % 20},{51 + n % 7},{n % 9}\n" for n in range(50))
    (folder / "stock.csv").write_text("shop_id,good_id,amount\n" + stock)
    placegraph.build_index(folder, tmp_path / "idx")
    with placegraph.open(tmp_path / "idx") as graph:
        store = exported(graph, tmp_path)
        answer = graph.find(
            types=["stock"], filter="amount > 4 AND shop_id.name < 'Shop 20'", k=50, sparql=True
        )
        assert (
            {row[0] for row in rows_of(store, answer.summary.sparql)} == {row.iri for row in answer} != set()
        )
