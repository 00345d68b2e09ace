"""What `find` refuses, and what it takes literally."""

import base64
import random

import pytest

import placegraph
from placegraph import DeadlineExceeded, InvalidRequest

ODD = "O'Hare' OR 1=1 -- \"x\""
STORES = """id,name,size,"a ""b"" OR c",opened,seen,height (m),big
1,Harbour Museum,5,x,2020-05-01,2020-05-01T23:30:00-02:00,10,9007199254740993
2,"O'Hare' OR 1=1 -- ""x\""",7,y,2021-06-01,2020-05-02T01:00:00Z,1000,9007199254740992
3,Hill Museums,,x,,,20,1
"""


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mistakes")
    (folder / "stores.csv").write_text(STORES)
    placegraph.build_index(folder / "stores.csv", folder / "idx")
    with placegraph.open(folder / "idx") as graph:
        yield graph


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ({"filter": "name = $n", "parameters": {"n": ODD}}, "2"),
        ({"filter": "name IN ($n)", "parameters": {"n": [ODD, "1=1"]}}, "2"),
        ({"filter": "name = $n", "parameters": {"n": "x' OR name <> 'x"}}, ""),
        ({"filter": '"a ""b"" OR c" = \'x\''}, "13"),
        ({"filter": "big = 9007199254740993"}, "1"),
        ({"filter": "seen > TIMESTAMP('2020-05-02T01:15:00Z')"}, "1"),
        ({"filter": "seen = DATE('2020-05-01')"}, "1"),
        ({"filter": "opened >= '2021'"}, "2"),
        ({"filter": "\"height (m)\" > quantity(3000, 'ft')"}, "2"),
        ({"filter": "size / 0 IS NULL AND NOT size = 5"}, "2"),
        ({"query": "museum"}, "13"),
        ({"query": "harb*"}, "1"),
        ({"filter": "NOT matches('hill')"}, "12"),
    ],
)
def test_values_are_taken_as_they_are(graph, query, ids):
    assert "".join(sorted(row.id for row in graph.find(types=["stores"], **query))) == ids


def test_a_typo_is_corrected_and_reported(graph):
    answer = graph.find("harbuor")
    assert [row.id for row in answer] == ["1"] and answer.summary.did_you_mean == {"harbuor": "harbour"}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"filter": "id > 0 AND sise > 3"}, 'character 12 .*no property "sise" on stores; did you mean size'),
        ({"filter": "size > 'big'"}, "size is a number.*without quotes"),
        ({"filter": "size"}, "not a condition"),
        ({"filter": "opened > '2020-02-30'"}, "not a date that exists"),
        ({"filter": "name = $n"}, r"no value was given for \$n"),
        ({"filter": "lower(name) = 'x'"}, "write CASEI"),
        ({"filter": "distance() < 3"}, "add near"),
        ({"filter": "(" * 40 + "size > 1" + ")" * 40}, "32"),
        ({"filter": "size > 1 OR " * 6_000 + "size > 1"}, "65,?536"),
        ({"types": ["storse"]}, "did you mean stores"),
        ({"group_by": ["size"], "sort": ["name"]}, "add it to group_by"),
        ({"group_by": ["size"], "fields": ["name"]}, "fields cannot go with groups"),
        ({"fields": ["name AS x", "size AS x"]}, "two are called"),
        ({"after": "nonsense"}, "not a page's summary.next"),
    ],
)
def test_a_mistake_names_its_remedy(graph, query, message):
    with pytest.raises(InvalidRequest, match=message):
        graph.find(**{"types": ["stores"], **query}).results  # noqa: B018


def test_after_is_refused_when_forged_or_with_another_query(graph):
    after = graph.find(sort=["size"], k=1).summary.next
    assert [row.id for row in graph.find(sort=["size"], after=after)] == ["2", "3"]
    with pytest.raises(InvalidRequest, match="another query"):
        list(graph.find(sort=["-size"], after=after))
    token = base64.urlsafe_b64decode(after + "==")
    for position in range(len(token)):
        forged = token[:position] + bytes([token[position] ^ 1]) + token[position + 1 :]
        with pytest.raises(InvalidRequest, match="damaged"):
            list(graph.find(sort=["size"], after=base64.urlsafe_b64encode(forged).decode()))


def test_after_outlives_a_rebuild_unless_the_order_rests_on_statistics(index_of):
    with index_of(STORES, "stores.csv") as graph:
        by_size, by_default = (graph.find(sort=sort, k=1).summary.next for sort in (["size"], []))
    with index_of(STORES + "4,Early,1,x,,,1,1\n5,Late,9,x,,,1,1\n", "stores.csv") as graph:
        assert [row.id for row in graph.find(sort=["size"], after=by_size)] == ["2", "5", "3"]
        with pytest.raises(InvalidRequest, match="stale"):
            list(graph.find(after=by_default))


def test_a_costly_query_stops_at_its_deadline_with_no_part_of_an_answer(index_of):
    graph = index_of("id,size\n" + "".join(f"{n},{n % 977}\n" for n in range(3_000)), "rows.csv")
    cubic = "count(things('rows'), size < outer(size) AND count(things('rows'), size < outer(size)) > 1) > 1"
    with pytest.raises(DeadlineExceeded):
        list(graph.find(filter=cubic, timeout_seconds=0.2))


def test_random_expressions_raise_nothing_but_invalid_request(graph):
    rng = random.Random(0)
    atoms = [
        "name",
        "size",
        "opened",
        "seen",
        "geom",
        "id",
        "1",
        "-2.5",
        "1e308",
        "'x'",
        "''",
        "'2020'",
        "NULL",
        "TRUE",
        "$n",
        "$l",
    ]
    calls = "any count sum min max nth median count_distinct distance things nearby either outer value"
    calls += " label id lat year casei date timestamp quantity is_a matches s_within bbox containing"
    signs = ["=", "<", "<>", "+", "/", "%", "^", "AND", "OR", "LIKE", "IN", "BETWEEN 1 AND"]

    def draw(depth):
        if not depth or rng.random() < 0.3:
            return rng.choice(atoms)
        if rng.random() < 0.5:
            arguments = ", ".join(draw(depth - 1) for _ in range(rng.choice([0, 1, 1, 2, 2, 3])))
            return f"{rng.choice(calls.split())}({arguments})"
        return f"({draw(depth - 1)} {rng.choice(signs)} ({draw(depth - 1)}))"

    answered = 0
    for _ in range(6_000):
        field, text = (
            rng.choice(["filter", "fields", "sort", "facets", "group_by", "aggregates", "having"]),
            draw(3),
        )
        query = {field: text if field in ("filter", "having") else [text], "k": 1}
        if field == "having":
            query["group_by"] = ["size"]
        query["parameters"] = {"n": rng.choice([1, "a", None, True]), "l": rng.choice([[], [1, None], ["a"]])}
        try:
            after = graph.find(**query).summary.next
            answered += bool(graph.find(after=after, **query).results)
        except InvalidRequest:
            pass
        except Exception as error:
            raise AssertionError(query) from error
    assert answered > 1_000
