"""Interpretations give SPARQL that runs, and whose rows include their examples."""

import gzip
import random
from itertools import combinations

import pyoxigraph
import pytest

from benchmarks.mondial_queries import QUERIES
from placegraph.diversifier.balance import select_balanced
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

        def distance(first, second, marks=marks):
            return len(marks[first] ^ marks[second]) / len(marks[first] | marks[second])

        def objective(chosen, relevances=relevances):
            pairs = list(combinations(chosen, 2))
            return (
                sum(relevances[each] for each in chosen) / 4 + sum(distance(*pair) for pair in pairs) / 6
            ) / 2

        chosen, objectives = zip(*select_balanced(relevances, distance, 4, 0.5), strict=True)
        assert (chosen[0], objectives[-1]) == (0, pytest.approx(objective(chosen)))
        ratios.append(objective(chosen) / max(map(objective, combinations(range(9), 4))))
    assert min(ratios) > 0.9
    assert sum(ratios) / len(ratios) > 0.99
