"""The query behind an answer runs on another engine, over the original file, and returns that answer."""

import gzip

import pyoxigraph
import pytest

from tests.oracle.graph import NAMESPACE
from tests.oracle.questions import random_question
from tests.questions import read_judged_queries, read_questions
from tests.samples import DANUBE, PREFIXES


def store_of(content):
    (store := pyoxigraph.Store()).load(content, pyoxigraph.RdfFormat.TURTLE, lenient=True)
    return store


def selected(store, finding):
    return {row[0].value for row in store.query(finding.sparql)}


def assert_each_is_returned(store, findings):
    assert findings
    for finding in findings:
        found = selected(store, finding)
        # A blank node has another name in each store.
        assert found if finding.iri.startswith("_:") else finding.iri in found, finding.sparql


@pytest.mark.parametrize("seed", range(400, 412))
def test_on_random_graphs(world):
    store, findings = store_of(world.source.read_bytes()), []
    for _ in range(10):
        text, _, _, options = random_question(world.costs, world.rng)
        findings += world.engine.ask(text, k=4, sparql=True, near=world.rng.choice([None, (0, 0)]), **options)
    assert_each_is_returned(store, findings)


def test_on_the_judged_queries(test_data, coffman):
    store = store_of(gzip.decompress((test_data / "data/mondial-coffman/mondial-coffman.nt.gz").read_bytes()))
    for query in read_judged_queries(test_data):
        assert_each_is_returned(store, coffman.ask(query["query"], sparql=True).results)


def test_on_the_mondial_questions(test_data, mondial):
    store = store_of(gzip.decompress((test_data / "data/mondial-europe/mondial-europe.n3.gz").read_bytes()))
    for question in read_questions(test_data):
        if question["data"] == "mondial-europe":
            for near in (None, question["near"]):
                assert_each_is_returned(store, mondial.ask(question["text"], near=near, sparql=True).results)


def test_the_leading_kind_is_the_variable_and_covers_its_subclasses(index_of):
    first = index_of(DANUBE).ask("cities on the Danube", sparql=True).results[0]
    assert selected(store_of(DANUBE), first) == {NAMESPACE + "vienna", NAMESPACE + "linz"}


def test_words_stay_text(index_of):
    content = PREFIXES + r""":a rdfs:label "x\" } union { ?s ?p ?o . \\" . :b rdfs:label "other" ."""
    first = index_of(content).ask('"x union s p o"', sparql=True).results[0]
    assert selected(store_of(content), first) == {NAMESPACE + "a"}


def test_a_blank_node_is_told_by_its_literals(index_of):
    content = PREFIXES + ':a :count [ :on "1881"^^xsd:gYear ], [ :on "1900"^^xsd:gYear ] .'
    [only] = index_of(content).ask("in 1881", sparql=True)
    assert len(selected(store_of(content), only)) == 1
