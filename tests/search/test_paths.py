"""Path solutions, against the paper's algorithms written plainly."""

import random
from itertools import combinations

import numpy as np
import pytest

from placegraph import InvalidRequest
from placegraph.model.deadline import Deadline
from placegraph.paths import solutions
from placegraph.paths.scoring import Mean, Specific
from tests.oracle.graph import NAMESPACE, words_in
from tests.samples import DANUBE

METHODS = ["linear", "monotonic", "linear-monotonic"]


def every_path(graph, keywords, max_hops):
    """Each path that ends at a matching literal and cannot be made longer."""

    def extend(vertices, predicates):
        longer = [
            path
            for subject, predicate, target in graph.edges
            if target == vertices[0] and subject not in vertices and len(predicates) < max_hops
            for path in extend((subject, *vertices), (NAMESPACE + predicate, *predicates))
        ]
        return longer or [(vertices, predicates)]

    return sorted(
        (keyword, text, *path)
        for owner, _, text in graph.literals
        for keyword in keywords
        if keyword in words_in(text)
        for path in extend((owner,), ())
    )


def is_connected(paths):
    reached, rest = set(paths[0]), list(paths[1:])
    while touching := [path for path in rest if reached & set(path)]:
        reached.update(*touching)
        rest = [path for path in rest if path not in touching]
    return not rest


@pytest.mark.parametrize("seed", range(500, 520))
def test_solutions_use_each_path_once_and_are_connected(world):
    keywords, max_hops = ["grove", "inn", "jetty"], min(world.max_hops, 2)
    expected = every_path(world.graph, keywords, max_hops)
    for method in METHODS:
        answer = world.engine.connect(" ".join(keywords), method=method, k=200, max_hops=max_hops)
        shown = sorted(
            (match.keyword, match.literal, tuple(match.path), tuple(match.predicates))
            for each in answer
            for match in each.matches
        )
        if len(answer.results) < 200 and not any(each.omitted_paths for each in answer):
            assert shown == expected
        assert all(shown.count(path) <= expected.count(path) for path in shown)
        assert all(
            is_connected([match.path for match in each.matches]) for each in answer if not each.omitted_paths
        )
        scores = [each.score for each in answer]
        assert method == "linear" or scores == sorted(scores, reverse=True)


def random_scorer(rng, count):
    scores = np.array([rng.choice([rng.random(), 0.3]) for _ in range(count)])
    masks = np.array([rng.choice([1, 2, 4, 8, 3]) for _ in range(count)])
    return Specific(scores, masks) if rng.random() < 0.5 else Mean(scores)


def test_the_default_scorings_have_both_properties():
    """One path scores as itself, and no solution scores above its best path."""
    for seed in range(60):
        scorer = random_scorer(random.Random(seed), 6)
        for size in range(1, 7):
            for members in map(np.array, combinations(range(6), size)):
                best, score = scorer.path_scores[members].max(), scorer.score(members)
                assert score == best if size == 1 else 0 < score <= best


def test_monotonic_takes_the_largest_set_that_passes_at_every_step(monkeypatch):
    monkeypatch.setattr(solutions, "MAX_SUBSETS", 1_000)
    for seed in range(150):
        rng = random.Random(seed)
        vertices = np.array([rng.sample(range(7), 2) for _ in range(8)])
        templates, scorer = np.array([rng.randrange(6) for _ in range(8)]), random_scorer(rng, 8)
        scores, unused = scorer.path_scores, set(range(8))
        for solution in solutions.SolutionBuilder(vertices, templates, scorer, Deadline(60)).solutions(
            "monotonic"
        ):
            tops = {
                path
                for path in unused
                if all(
                    scores[path] >= scores[other] for other in unused if templates[other] == templates[path]
                )
            }
            level = {frozenset([max(sorted(unused), key=scores.__getitem__)])}
            while grown := {
                larger
                for members in level
                for larger in (members | {path} for path in tops - members)
                if is_connected(vertices[list(larger)].tolist())
                and scorer.score(np.array(list(larger))) >= max(scores[list(unused - larger)], default=0)
            }:
                level = grown
            assert frozenset(solution.paths.tolist()) in level, seed
            assert solution.score == pytest.approx(max(scorer.score(np.array(list(each))) for each in level))
            unused -= set(solution.paths.tolist())
        assert not unused


def test_a_scoring_function_can_be_given(index_of):
    graph = index_of(DANUBE)
    answer = graph.connect(
        "linz donau", method="monotonic", scoring=lambda paths: min(1 / (1 + p.hops) for p in paths)
    )
    assert (answer.results[0].label, answer.results[0].score) == ("Linz", 0.5)
    with pytest.raises(InvalidRequest, match="more than its best path"):
        list(graph.connect("linz donau", method="monotonic", scoring=len))
