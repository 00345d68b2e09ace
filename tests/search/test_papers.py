"""The worked examples of the papers, with their own figures."""

import math

import numpy as np
import pytest

import placegraph
from placegraph import Candidate
from placegraph.model.deadline import Deadline
from placegraph.paths.scoring import Custom
from placegraph.paths.solutions import SolutionBuilder
from tests.samples import PREFIXES

KM_PER_DEGREE = 6371.0088 * math.pi / 180


def east(km):
    return km / KM_PER_DEGREE


@pytest.fixture
def museums(index_of):
    """The semantic places paper's Figure 1, laid on the equator at the distances of its Example 3."""
    return index_of(f"""{PREFIXES}
        :p1 wgs:lat 0 ; wgs:long "{east(0.014):.15f}" ; :to :v1, :v2 .
        :p2 wgs:lat 0 ; wgs:long "{east(0.08):.15f}" ; :to :v1, :v3 .
        :v1 :says "art" .
        :v2 :says "French impressionist" ; :born "1840-11-14"^^xsd:date .
        :v3 :says "Spanish impressionist" ; :born "1881-10-25"^^xsd:date .""")


def ranked(graph, words, **options):
    return graph.search(words, near=(0, 0), diversify="none", looseness_cap=10, **options)


def test_semantic_places_examples_2_and_3(museums):
    places = ranked(museums, "impressionist art", distance_cap_km=10).results
    assert [(place.label, place.looseness) for place in places] == [("p1", 3), ("p2", 3)]
    assert [place.score for place in places] == pytest.approx([0.00042, 0.0024])


def test_semantic_places_example_4_as_corrected(museums):
    [place] = ranked(
        museums, "spanish impressionist", at="1881-10-20", date_window_days=10, distance_cap_km=0.01
    )
    assert (place.label, place.score) == ("p2", pytest.approx(0.12))
    assert [match.date for match in place.matches] == ["1881-10-25"] * 2


def test_semantic_places_example_5(museums):
    answer = ranked(museums, "spanish art", during="1881-01-01/1881-12-30", distance_cap_km=0.01)
    assert [(place.label, place.score) for place in answer] == [("p2", pytest.approx(1.1))]
    assert answer.summary.keywords_out_of_range == ["art"]


@pytest.mark.parametrize(("looseness_weight", "score"), [(1, 0.67), (0, 0.61)])
def test_diversified_search_relevance(index_of, looseness_weight, score):
    graph = index_of(f"""{PREFIXES} :p wgs:lat 0 ; wgs:long "{east(1.93):.15f}" ; :to :a .
        :a :says "ancient roman" ; :to :b . :b :says "catholic" .""")
    [place] = graph.search(
        "ancient roman catholic", near=(0, 0), within_km=5, looseness_weight=looseness_weight
    )
    assert (place.looseness, round(place.score, 2)) == (5, score)


def content_objective(*trees):
    candidates = [Candidate(str(number), 1, 0, 0, tree.split()) for number, tree in enumerate(trees)]
    answer = placegraph.diversify(candidates, near=(0, 0), k=len(trees), diversity_weight=1, content_weight=1)
    return answer.summary.objective


def test_diversified_search_jaccard_distance():
    assert content_objective("p1 a b c d", "p2 a b e") / 2 == pytest.approx(5 / 7)


def test_diversified_search_figure_3():
    assert content_objective("p1", "p2 v23 v24", "p3 v23", "p4 v24") == pytest.approx(11)
    assert content_objective("p1", "p3 v23", "p4 v24") == pytest.approx(6)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("linear", ["1235", "4"]), ("monotonic", ["123", "45"]), ("linear-monotonic", ["123", "45"])],
)
def test_monotonic_paths_running_example(method, expected):
    pub1, pub2, author, conference = range(4)
    vertices = np.array(
        [[pub1, -1], [author, pub1], [conference, pub1], [pub2, -1], [conference, pub2]], np.int32
    )
    given = {"1": 2.05, "2": 1.63, "3": 1.6, "4": 1.86, "5": 1.49, "1235": 1.55, "135": 1.26}
    # For these the paper says only that they pass the test, and that {p1, p2, p3} is the best.
    passing = {"123": 2.0, "12": 1.9, "13": 1.9, "125": 1.9, "45": 1.8}

    def name(paths):
        return "".join(sorted(str(path + 1) for path in paths))

    scorer = Custom(np.ones(5, int), lambda paths: (given | passing).get(name(paths), 0))
    builder = SolutionBuilder(vertices, 4, np.array([0, 1, 2, 0, 3]), scorer, Deadline(60))
    assert [name(solution.paths) for solution in builder.solutions(method)] == expected
