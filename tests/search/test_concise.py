"""The ranking `concise` equals brute force, and a pattern's rows are those of its SPARQL."""

import gzip
import random

import pytest

import placegraph
from placegraph.index.index import Index
from placegraph.interpreter.concise.search import ConciseSearch
from placegraph.model.deadline import Deadline
from tests.oracle.patterns import KEYWORDS, SmallGraph, concise_costs
from tests.questions import holds_judged_answer, read_judged_queries
from tests.samples import PREFIXES
from tests.search.test_interpret import assert_examples_are_rows, store_of
from tests.tools import seeds


@pytest.mark.parametrize("seed", seeds(range(16)))
def test_the_best_patterns_equal_brute_force(seed, tmp_path, monkeypatch):
    monkeypatch.setattr("placegraph.index.readers.hubs.hub_threshold", lambda _: 1)
    if seed % 2:
        monkeypatch.setattr("placegraph.interpreter.concise.reach.MOST_EDGES_IN_A_STEP", seed)
        monkeypatch.setattr("placegraph.interpreter.concise.search._FIRST_PIECES", 2)
    graph = SmallGraph(rng := random.Random(seed))
    (source := tmp_path / "graph.ttl").write_text(graph.rdf())
    placegraph.build_index(source, tmp_path / "idx", shards=rng.choice([1, 2]))
    index, store, answered = Index(tmp_path / "idx"), store_of(graph.rdf()), 0
    with placegraph.open(tmp_path / "idx") as engine:
        for size, max_links in ((1, 2), (2, 3), (2, 3), (2, 1), (3, 3), (3, 2), (4, 2)):
            keywords = rng.sample(KEYWORDS, size)
            costs = concise_costs(graph, keywords, max_links, hub_threshold=1)
            expected = [2 ** (-cost / 3) for cost in costs if cost <= costs[0] + 6 + 1e-9]
            for count in (1, 4, 600):
                terms = list(map(index.words.terms, keywords))
                search = ConciseSearch(index, keywords, terms, max_links, Deadline(60))
                assert [score for score, _ in search.best(count)] == pytest.approx(expected[:count]), keywords
                assert search.exact
            for ranking in ("concise", "popularity"):
                results = engine.interpret(" ".join(keywords), ranking=ranking, max_links=max_links).results
                assert len({each.description for each in results}) == len(results)
                for each in results:
                    assert each.rows == len(list(store.query(each.sparql))), each.sparql
                    assert_examples_are_rows(store, each)
                if ranking == "concise":
                    assert [each.relevance for each in results[:1]] == pytest.approx(expected[:1])
            answered += bool(costs)
    assert answered >= 3


def test_most_of_coffmans_queries_get_a_judged_answer_first(test_data, tmp_path):
    [source] = (test_data / "data/mondial-coffman").glob("*.nt.gz")
    placegraph.build_index(source, tmp_path / "idx")
    store, right = store_of(gzip.decompress(source.read_bytes())), 0
    with placegraph.open(tmp_path / "idx") as graph:
        for query in read_judged_queries(test_data):
            answer = graph.interpret(query["query"], ranking="concise", k=1)
            right += any(holds_judged_answer(store, each, query) for each in answer)
    assert right >= 35


CAPITALS = (
    PREFIXES
    + """:at a :Country ; rdfs:label "Austria", "Österreich", "奥地利" ; :capital :wien .
    :wien a :City, :Seat .
    :va a :Country ; :capital :vatican ; :treaty :at . :vatican a :City . :graz a :City .
    :sisi a :Person ; rdfs:label "Elisabeth of Austria" ; :visited :va .
    :a :capital :wien . :b :capital :wien ."""
)


@pytest.mark.parametrize(
    ("word", "name"), [("austria", "Austria"), ("osterreich", "Österreich"), ("奥地利", "奥地利")]
)
def test_a_whole_name_and_one_link_come_first(index_of, word, name):
    first = index_of(CAPITALS).interpret(f"capital {word}", ranking="concise").results[0]
    assert first.description == f"A city that is the capital of a country whose label is “{name}”"
    assert first.rows == 1
    assert_examples_are_rows(store_of(CAPITALS), first)


SCHOLARS = (
    PREFIXES
    + """:ann a :Person ; :studiedAt :yale ; :job :poet . :poet a :Writer . :bob :bornIn :york .
    :yale a :School ; rdfs:label "Yale" ; :in :york . :york rdfs:label "York" .
    :cy a :Person ; rdfs:label "Cy Yale" ."""
)


@pytest.mark.parametrize(
    ("words", "start"),
    [
        ("person yale", "A person that is studied at a school whose label is “Yale”"),
        ("studied at yale writer", "A person"),
    ],
)
def test_what_is_named_whole_is_given_and_not_asked_for(index_of, words, start):
    answer = index_of(SCHOLARS).interpret(words, ranking="concise")
    assert answer.results[0].description.startswith(start) and not answer.summary.notes
    assert_examples_are_rows(store_of(SCHOLARS), answer.results[0])


def test_a_note_says_when_the_best_pattern_is_roundabout(index_of):
    [note] = index_of(SCHOLARS).interpret("born person", ranking="concise").summary.notes
    assert "may answer another question" in note


def test_rows_are_counted_up_to_a_cap(index_of):
    graph = index_of(PREFIXES + "".join(f":t{number} a :Town ; :on :Danube ." for number in range(1_500)))
    for ranking in ("popularity", "concise"):
        assert graph.interpret("town danube", ranking=ranking).results[0].rows == 1_000


def test_past_a_limit_the_answer_says_so_and_the_default_names_the_remedy(index_of, monkeypatch):
    graph = index_of(CAPITALS)
    assert graph.interpret("capital austria", ranking="concise").summary.exact
    assert not graph.interpret("country treaty", ranking="concise", max_candidates=1).summary.exact
    assert "ranking=concise" in graph.interpret("capital austria", max_candidates=1).summary.notes[0]
    monkeypatch.setattr("placegraph.interpreter.concise.search.MAX_STEPS", 10)
    answer = graph.interpret("capital austria", ranking="concise")
    assert answer.results[0].rows == 1 and not answer.summary.exact
