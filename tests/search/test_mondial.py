"""Real data, against answers from an independent program."""

import pytest

from benchmarks.mondial_queries import QUERIES
from placegraph.model.requests import PATH_METHODS
from tests.mondial import check_cases
from tests.oracle.trees import is_reduced

COMMON = "country city province river name population of type mountain lake sea located in has area year"


def test_the_expected_answers(mondial, test_data):
    check_cases(mondial, test_data)


def test_an_answer_changes_with_its_date(mondial):
    def third(date):
        place = mondial.search("independence", near=(48.5, 17), at=date, k=3, diversify="none").results[2]
        return place.label, place.matches[0].labels[-1], place.matches[0].date

    assert third("1918") == ("Maly Zitny Ostrov", "Hungary", "1918-11-18")
    assert third("1993") == ("Zitny Ostrov", "Slovakia", "1993-01-01")


@pytest.mark.parametrize("query", QUERIES)
def test_distinct_trees_have_diversity_one(mondial, query):
    trees = [[match.path for match in tree.matches] for tree in mondial.connect(query, k=30)]
    assert all(map(is_reduced, trees))
    assert len({frozenset(path[-1] for path in paths) for paths in trees}) == len(trees) > 0


@pytest.mark.parametrize(
    "method", ["distinct", "reduced", "plain", "linear", "monotonic", "linear-monotonic"]
)
def test_sixteen_common_words_end_within_the_work_limits(mondial, method):
    answer = mondial.connect(COMMON, method=method, k=30, timeout_seconds=300)
    assert answer.summary.complete
    assert len(answer.results) == 30


def test_sixteen_common_words_reach_the_limit_of_interpretation(mondial):
    summary = mondial.interpret(COMMON, timeout_seconds=300).summary
    assert (summary.complete, summary.exact) == (True, False)


@pytest.mark.parametrize("method", PATH_METHODS)
def test_nearly_all_path_solutions_are_exact(mondial, method):
    assert sum(mondial.connect(query, method=method).summary.exact for query in QUERIES) >= 19
