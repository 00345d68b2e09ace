"""What seeded queries seldom draw: long paths, long lists, and groups and facets of more than a column."""

import operator
import random

import numpy as np
import pytest

import placegraph
from placegraph import InvalidRequest
from placegraph.index.index import Index
from placegraph.model.deadline import NO_DEADLINE, Deadline
from placegraph.model.formulas import Constants
from placegraph.retriever.matches.sources import Holding, OfKind
from placegraph.retriever.sets.answers import exact_evaluation
from placegraph.retriever.sets.keeping import Kept
from placegraph.retriever.sets.words import holders_of

TABLES = {
    "cities": "id,name\n1,Seattle\n2,Bellevue\n",
    "stores": """id,name,brand,seats,city_id
101,Pike,Alto,10,1
102,Harbour,ALTO,20,1
103,Lake,Brio,30,2
104,Main,Cosi,60,
""",
}
PREFIX = "@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corners")
    (folder / "shops").mkdir()
    for name, rows in TABLES.items():
        (folder / "shops" / f"{name}.csv").write_text(rows)
    placegraph.build_index(folder / "shops", folder / "idx")
    with placegraph.open(folder / "idx") as graph:
        yield graph


def test_a_long_path_visits_each_thing_once_for_each_step(index_of):
    triples = (f":n{one} :size {one} ; :knows :n{other} ." for one in range(6) for other in range(6))
    with index_of(PREFIX + "\n".join(triples)) as graph:
        rows = graph.find(fields=["knows." * 15 + "size AS sizes"])
        assert [row.fields["sizes"] for row in rows] == [list(range(6))] * 6
        deepest = f"any({'knows.' * 15}knows, " * 2
        assert graph.find(filter=deepest + "TRUE))").summary.total == 6
        for text in ("knows." * 1_000 + "size > 1", deepest * 2 + "TRUE))))"):
            with pytest.raises(InvalidRequest, match="more than 32 steps"):
                list(graph.find(filter=text))


def test_two_lists_compare_as_their_pairs_do(index_of):
    rng = random.Random(0)
    lists = {
        f"n{number}": [[rng.randrange(9) for _ in range(rng.randrange(5))] for _ in "abc"]
        for number in range(80)
    }
    triples = (
        f":{thing} :{name} {value} ."
        for thing, own in lists.items()
        for name, values in zip("xyz", own, strict=True)
        for value in values
    )
    signs = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">=": operator.ge}
    tests = {f"x {sign} y": lambda x, y, _, test=test: test(x, y) for sign, test in signs.items()}
    tests["x BETWEEN y AND z"] = lambda x, y, z: z is not None and y <= x <= z
    with index_of(PREFIX + "\n".join(triples)) as graph:
        for text, test in tests.items():
            wanted = {
                f"http://example.org/{thing}"
                for thing, (xs, ys, zs) in lists.items()
                if any(test(x, y, z) for x in xs for y in ys for z in zs or [None])
            }
            assert {row.iri for row in graph.find(filter=text, k=100)} == wanted, text


def test_two_long_lists_are_not_paired_value_by_value(index_of):
    triples = "".join(f":hub :x {number} ; :y {number + 99_999} .\n" for number in range(100_000))
    with index_of(PREFIX + triples) as graph:
        totals = [graph.find(filter=f"x {sign} y", k=0).summary.total for sign in ("=", ">", ">=")]
        assert totals == [1, 0, 1]
        with pytest.raises(InvalidRequest, match="pairs of things"):
            list(graph.find(group_by=["x"], aggregates=["sum(y)"]))


def test_functions_nested_deeply_give_the_same(shops):
    text = "CASEI(ACCENTI(" * 4 + "brand" + "))" * 4 + " = 'alto'"
    assert sorted(row.id for row in shops.find(types=["stores"], filter=text)) == ["101", "102"]


@pytest.mark.parametrize(
    ("key", "having", "keys"),
    [
        ("city AS key", "city = 'Seattle'", [1]),
        ("city AS key", "key IN ('Bellevue', 'Nowhere')", [2]),
        ("city AS key", "NOT key = 'Seattle'", [2]),
        ("city AS key", "key <> 2 AND count() > 1", [1]),
        ("brand AS key", "avg(seats) >= avg(things('stores'), seats)", ["Brio", "Cosi"]),
        ("city AS key", "count() / count(things('stores')) = 0.5", [1]),
    ],
)
def test_having_compares_links_by_name_and_groups_with_whole_kinds(shops, key, having, keys):
    assert [row.fields["key"] for row in shops.find(types=["stores"], group_by=[key], having=having)] == keys


def test_a_facet_of_any_expression_ignores_the_terms_that_test_only_it(shops):
    def counts(facet, text):
        found = shops.find(types=["stores"], facets=[facet], filter=text, k=0).summary.facets[facet]
        return {each.value: each.count for each in found.values}

    assert counts("seats > 20", "seats > 20") == {True: 2, False: 2}
    # The same shape, with another value.
    assert counts("seats > 20", "seats > 10") == {True: 2, False: 1}
    assert counts("CASEI(brand)", "CASEI(brand) = 'brio' AND seats < 50") == {"alto": 2, "brio": 1}
    assert counts("seats DIV 30", "seats DIV 30 IN (1, 2)") == {0: 2, 1: 1, 2: 1}
    assert counts("seats DIV 30", "seats DIV 30 = 1 OR name = 'Main'") == {1: 1, 2: 1}
    assert counts("any(city)", "NOT any(city)") == {True: 3, False: 1}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"filter": "id LIKE 1"}, "pattern of LIKE must be a text"),
        ({"filter": 'name = "Pike Corner"'}, "a text goes in single quotes"),
        ({"filter": "brand IN (Alto, Brio)"}, "a text goes in single quotes"),
        ({"aggregates": ["count(things('stores'), seats > outer(seats))"]}, "differs within a group"),
    ],
)
def test_a_mistake_names_its_remedy(shops, query, message):
    with pytest.raises(InvalidRequest, match=message):
        list(shops.find(types=["stores"], **query))


def test_a_field_of_dates_holds_only_dates(index_of):
    days = "".join(f':n{day} :opened "2020-01-{day}"^^xsd:date ; :like :n{day} .\n' for day in range(10, 30))
    with index_of(PREFIX + days + ':n10 :opened "soon" . :late :opened "2020-02-30" ; :like :n10 .') as graph:
        rows = graph.find(fields=["opened", '"like.opened" AS other'], sort=["iri()"], k=2)
        assert [list(row.fields.values()) for row in rows] == [[[], ["2020-01-10"]], [["2020-01-10"]] * 2]


def test_a_third_answer_in_a_column_of_flags_can_be_asked_for(index_of):
    rows = "".join(f"{number},{('no', 'yes')[number % 2]}\n" for number in range(40))
    with index_of(f"id,wheelchair\n{rows}40,limited\n", "cafes.csv") as graph:
        assert [row.id for row in graph.find(filter="wheelchair = 'limited'")] == ["40"]
        assert graph.find(filter="wheelchair").summary.total == 20


def test_a_word_and_a_kind_of_one_number_are_kept_apart(index_of, tmp_path, monkeypatch):
    monkeypatch.setattr("placegraph.retriever.sets.words._WORTH_KEEPING", 0)
    things = (f':n{number} a :Shop ; :text "w{number} x{number} y{number}" .' for number in range(9))
    with index_of(PREFIX + "\n".join(things)):
        index = Index(tmp_path / "test.idx")
        run = exact_evaluation(index, NO_DEADLINE, Constants())
        numbers = (index.vertices.find("http://example.org/Shop"),)
        assert len(holders_of(run, (Holding(numbers, 0),)).vertices) < 9
        assert len(holders_of(run, (OfKind(numbers, 0),)).vertices) == 9


def test_a_query_derives_only_so_much_off_its_clock(world, monkeypatch):
    monkeypatch.setattr("placegraph.retriever.sets.keeping._MOST_SECONDS_OFF_CLOCK", 1e-9)
    kept, pauses = Kept(world.graph._backend.index), []

    class Counting(Deadline):
        def paused(self):
            pauses.append(self)
            return super().paused()

    first, second = Counting(60), Counting(60)
    for key, deadline in enumerate((first, first, first, second)):
        kept.get(key, lambda: np.zeros(1), deadline)
    assert pauses == [first, second]


@pytest.fixture
def finder(tmp_path):
    tags = ["24h;patio", "24h;parking", "parking;patio", "parking"]
    names = ["Joe's Diner", "Main St Deli", "Harbour View", "Cambridge Corner"]
    rows = [
        f"{number + 1},{name},No,{tag}\n" for number, (name, tag) in enumerate(zip(names, tags, strict=True))
    ]
    (tmp_path / "stores.csv").write_text("id,Name,WiFi,Tags\n" + "".join(rows))
    placegraph.build_index(tmp_path / "stores.csv", tmp_path / "idx")
    with placegraph.open(tmp_path / "idx", writable=True) as graph:
        yield graph


def test_a_search_box_may_add_a_star_to_anything(finder):
    for typed, key in (("joe's", "1"), ("main street", "2"), ("harb", "3"), ("cambrige", "4")):
        assert [row.id for row in finder.find(f"{typed}*")] == [key]
    summary = finder.find("diner qqq").summary
    assert (summary.total, summary.unknown_keywords) == (0, ["qqq"])
    assert "Nothing holds “qqq”" in summary.notes[0]


def test_a_tag_that_looks_like_hours_is_an_item_of_its_list(finder):
    assert finder.find(filter="tags = 'parking'").summary.total == 3


def test_a_put_takes_a_heading_in_any_case_and_names_a_new_one(finder):
    assert finder.put([{"ID": 2, "wifi": True}], into="stores", merge=True).notes == []
    assert [row.fields for row in finder.find(filter="wifi", fields=["WiFi"])] == [{"WiFi": True}]
    finder.put([{"id": 2, "wifi": None}], into="stores", merge=True)
    assert finder.find(filter="WiFi IS NULL").summary.total == 1
    [note] = finder.put([{"id": 2, "Nmae": "Deli"}], into="stores", merge=True).notes
    assert "new column, 'Nmae'" in note and "Did you mean 'Name'?" in note
    assert finder.put([{"id": 2, "tags": ["a", "b"]}], into="stores", merge=True).notes == []
    assert finder.find(filter="Tags = 'b'").summary.total == 1
    with pytest.raises(InvalidRequest, match="'WiFi' twice"):
        finder.put([{"id": 2, "wifi": True, "WIFI": False}], into="stores", merge=True)
    with pytest.raises(InvalidRequest, match="has no key '9'"):
        finder.put([{"id": 9, "wifi": True}], into="stores", merge=True)
