"""Interpretations give SPARQL that runs, and whose rows include their examples."""

import gzip
import random
from itertools import combinations

import pyoxigraph
import pytest

from benchmarks.mondial_queries import QUERIES
from placegraph.diversifier.balance import select_balanced
from placegraph.interpreter.pattern import Construct, Kind, Link, Pattern, distance
from placegraph.interpreter.twins import summary_for
from tests.samples import DANUBE, PREFIXES


def store_of(content):
    store = pyoxigraph.Store()
    store.load(content, pyoxigraph.RdfFormat.TURTLE, lenient=True)
    return store


def assert_examples_are_rows(store, interpretation):
    rows = store.query(interpretation.sparql)
    names = [variable.value for variable in rows.variables]

    def written(values):
        return tuple("_:" if value.startswith("_:") else value for value in values)

    found = {
        written("_:" if isinstance(term, pyoxigraph.BlankNode) else term.value for term in row)
        for row in rows
    }
    assert interpretation.examples
    for example in interpretation.examples:
        assert written(example.values[name] for name in names) in found, interpretation.sparql


@pytest.fixture(scope="module")
def mondial_store(test_data):
    [path] = (test_data / "data/mondial-europe").glob("*.n3*")
    return store_of(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())


@pytest.mark.parametrize("query", QUERIES)
def test_mondial_queries_run_on_oxigraph(mondial, mondial_store, query):
    interpretations = mondial.interpret(query).results
    assert interpretations
    for each in interpretations:
        assert_examples_are_rows(mondial_store, each)


@pytest.mark.parametrize("seed", range(600, 607))
def test_queries_on_random_graphs_run_on_oxigraph(world):
    store = store_of(world.graph.rdf())
    interpretations = world.engine.interpret("abbey note", k=8, max_links=2).results
    assert len({each.sparql for each in interpretations}) == len(interpretations) > 0
    for each in interpretations:
        assert 0 <= each.relevance <= 1
        assert_examples_are_rows(store, each)


@pytest.mark.parametrize(
    ("query", "reading"),
    [
        ("town donau", "A town that is located at a river whose label has “donau”"),
        ("population wien", "A capital whose label has “wien” and with its population"),
        ("museum linz", "A thing that is the museum of a city whose label has “linz”"),
    ],
)
def test_each_kind_of_construct_is_read_in_plain_words(index_of, query, reading):
    assert reading in [each.description for each in index_of(DANUBE).interpret(query)]


def test_words_are_escaped(index_of):
    content = PREFIXES + r':a :name "Zürich \"} DROP ALL #", "東京\\" ; :near :b . :b :name "straße" .'
    for query in ('zurich "} drop', "東京\\ strasse", "zur*"):
        [interpretation, *_] = index_of(content).interpret(query)
        assert_examples_are_rows(store_of(content), interpretation)


def test_greedy_selection_is_close_to_the_exhaustive_optimum():
    ratios = []
    for seed in range(200):
        rng = random.Random(seed)
        relevances = sorted((rng.random() for _ in range(9)), reverse=True)
        marks = [set(rng.sample(range(8), 3)) for _ in relevances]

        def apart(first, second, marks=marks):
            return len(marks[first] ^ marks[second]) / len(marks[first] | marks[second])

        def objective(chosen, relevances=relevances):
            pairs = list(combinations(chosen, 2))
            return (
                sum(relevances[each] for each in chosen) / 4 + sum(apart(*pair) for pair in pairs) / 6
            ) / 2

        chosen, objectives = zip(*select_balanced(relevances, apart, 4, 0.5), strict=True)
        assert (chosen[0], objectives[-1]) == (0, pytest.approx(objective(chosen)))
        ratios.append(objective(chosen) / max(map(objective, combinations(range(9), 4))))
    assert min(ratios) > 0.9
    assert sum(ratios) / len(ratios) > 0.99


PEOPLE = (
    PREFIXES
    + """
:ann a :Person ; :birthPlace :Indiana ; :birthDate "1900" ; :isMember :club .
:bob a :Person ; :birthPlace :Ohio ; :deathPlace :Indiana .
:Indiana_Joe a :Person ; :birthPlace :Ohio .
:Indiana a :State . :Ohio a :State . :club a :Club ; :ownerOf :Ohio .
"""
)


@pytest.mark.parametrize(
    ("query", "reading"),
    [
        ("birth place Indiana", "A state whose name has “indiana” and that is the birth place of a person"),
        ("birth date ann", "A person whose name has “ann” and with its birth date"),
        ("person member club", "A person that is member of a club"),
        ("club owner state", "A club that is owner of a state"),
        ("state owner club", "A state that a club is owner of"),
    ],
)
def test_names_in_iris_and_predicates_of_several_words(index_of, query, reading):
    first = index_of(PEOPLE).interpret(query).results[0]
    assert first.description == reading
    assert_examples_are_rows(store_of(PEOPLE), first)


def test_relevance_worked_by_hand(index_of):
    """Three towns and a river. Two of the four values of the two properties are of the towns' motto."""
    graph = index_of(
        PREFIXES
        + """:a a :Town ; :motto "go blue" ; :on :r . :b a :Town ; :motto "go red" ; :on :r .
        :c a :Town ; :twin :a . :r a :River ; :note "long", "wide" ."""
    )
    classes, entities = (3 + 1) / 2, 4
    # The word is in one of two values, and in one of two documents: tf × log(2 / 1) / log 2.
    expected = (classes / entities + 2 / 4 + 2 / 3 + 1 / 2) / 4
    assert graph.interpret("river blue", max_links=1).results[0].relevance == pytest.approx(expected)
    assert graph.interpret("town").results[0].relevance == pytest.approx((3 / entities + 0 + 0 + 0) / 4)


def test_distance_worked_by_hand():
    town, river, lake, on, near, label = range(6)

    def town_and(water, link):
        constructs = Construct(0, Kind.CLASS, town), Construct(1, Kind.VALUE, water, label)
        return Pattern(
            [town, water], [Link(0, link, 1)], {n: (each, (n,)) for n, each in enumerate(constructs)}
        )

    assert distance(town_and(river, on), town_and(river, on)) == 0
    # The same constructs and classes, by another connection.
    assert distance(town_and(river, on), town_and(river, near)) == (1 - (1 + 0) / 2) / 2
    # One construct of two is the same, and two classes of three are not shared.
    assert distance(town_and(river, on), town_and(lake, on)) == pytest.approx((1 - (0.5 + 0) / 2 + 2 / 3) / 2)


@pytest.mark.parametrize("seed", range(610, 616))
def test_patterns_from_a_sample_have_matches_in_the_whole_graph(world, monkeypatch):
    monkeypatch.setattr("placegraph.interpreter.search.LARGE_FROM_VERTICES", 0)
    monkeypatch.setattr("placegraph.interpreter.search._FEW_HOLDERS", 0)
    monkeypatch.setattr("placegraph.interpreter.search._SAMPLE_SIZES", (3,))
    answer, store = world.engine.interpret("abbey note", k=8), store_of(world.graph.rdf())
    assert answer.results and not answer.summary.exact
    for each in answer:
        assert_examples_are_rows(store, each)


def _graph_of_twins(rng):
    words, lines = ["abbey", "mill", "lake"], [PREFIXES]
    for hub in range(5):
        lines.append(f':h{hub} a :Region ; :note "{rng.choice(words)}" ; :borders :h{rng.randrange(5)} .')
    for leaf in range(600):
        lines.append(f":v{leaf} a :{rng.choice(['Town', 'Mill'])} ; :in :h{rng.randrange(5)} .")
        if rng.random() < 0.2:
            lines.append(f':v{leaf} :{rng.choice(["note", "motto"])} "{rng.choice(words)}" .')
        if rng.random() < 0.02:
            lines.append(f":v{leaf} :borders :v{rng.randrange(600)} .")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(4))
def test_a_summary_gives_the_interpretations_of_the_whole_graph(index_of, monkeypatch, seed):
    graph, summaries = index_of(_graph_of_twins(random.Random(seed))), []
    queries = ["abbey lake", "mill borders", "town motto lake", "region mill abbey", "borders note"]

    def answers(summarise):
        monkeypatch.setattr("placegraph.interpreter.search.summary_for", summarise)
        return [graph.interpret(query, k=12, max_candidates=500).to_dict() for query in queries]

    assert answers(lambda *given: summaries.append(summary_for(*given)) or summaries[-1]) == answers(
        lambda *_: None
    )
    assert all(0 < (each.weights > 0).sum() < len(each.weights) / 2 for each in summaries)
