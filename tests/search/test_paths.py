"""Path solutions, against the paper's algorithms written plainly."""

import random
from itertools import chain, combinations

import numpy as np
import pytest

from placegraph import InvalidRequest
from placegraph.model.deadline import Deadline
from placegraph.paths import finder, solutions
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


@pytest.mark.parametrize("seed", range(520, 536))
def test_covering_all_leaves_out_just_the_solutions_that_lack_a_word(world):
    for method in METHODS:
        keywords = world.rng.sample(["delta", "grove", "inn", "jetty"], 2)
        options = {"method": method, "k": 200, "max_hops": min(world.max_hops, 2)}
        some = world.engine.connect(" ".join(keywords), **options)
        whole = [(each.score, each.matches) for each in some if len({m.keyword for m in each.matches}) == 2]
        covering = world.engine.connect(" ".join(keywords), cover="all", **options).results
        assert [(each.score, each.matches) for each in covering][: len(whole)] == whole
        assert len(covering) == len(whole) or len(some.results) == 200
        assert [each.rank for each in covering] == list(range(1, len(covering) + 1))


def random_scorer(rng, count):
    scores = np.array([rng.choice([rng.random(), 0.3]) for _ in range(count)])
    masks = np.array([rng.choice([1, 2, 4, 8, 3]) for _ in range(count)])
    return (Specific if rng.random() < 0.5 else Mean)(scores, masks)


def test_the_default_scorings_have_both_properties():
    """One path scores as itself, and no solution scores above its best path."""
    for seed in range(60):
        scorer = random_scorer(random.Random(seed), 6)
        for size in range(1, 7):
            for members in map(np.array, combinations(range(6), size)):
                best, score = scorer.path_scores[members].max(), scorer.score(members)
                assert score == best if size == 1 else 0 < score <= best


def random_paths(seed):
    """Their vertices, templates and scorer. In every other set, most of them tie."""
    rng = random.Random(seed)
    count, vertex_count = rng.choice([(8, 7), (11, 12)])
    vertices = np.array([rng.sample(range(vertex_count), 2) for _ in range(count)], np.int32)
    scorer = random_scorer(rng, count)
    if seed % 2:
        scorer.path_scores[:] = rng.choices([0.9, 0.5, 0.3], k=count)
    return vertices, np.array([rng.randrange(rng.choice([2, 6])) for _ in range(count)], np.int32), scorer


def built(vertices, templates, scorer, method):
    builder = solutions.SolutionBuilder(vertices, 12, templates, scorer, Deadline(60))
    found = list(builder.solutions(method))
    assert builder.exact
    return found


def tops_of(unused, templates, scores):
    return {
        path
        for path in unused
        if all(scores[path] >= scores[other] for other in unused if templates[other] == templates[path])
    }


def test_monotonic_takes_the_largest_set_that_passes_at_every_step(monkeypatch):
    monkeypatch.setattr(solutions, "MAX_SUBSETS", 2_000)
    for seed in range(600):
        vertices, templates, scorer = random_paths(seed)
        scores, unused = scorer.path_scores, set(range(len(vertices)))
        for solution in built(vertices, templates, scorer, "monotonic"):
            assert scores[solution.paths[0]] == scores[list(unused)].max()
            tops, level = tops_of(unused, templates, scores), {frozenset(solution.paths[:1].tolist())}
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


def test_linear_takes_the_components_of_each_round_of_tops():
    for seed in range(200):
        vertices, templates, scorer = random_paths(seed)
        found, unused = built(vertices, templates, scorer, "linear"), set(range(len(vertices)))
        while tops := tops_of(unused, templates, scorer.path_scores):
            components = []
            for path in tops:
                touching = [each for each in components if set(vertices[path]) & set(vertices[each].ravel())]
                components = [each for each in components if each not in touching]
                components.append(sorted([path, *chain(*touching)]))
            this_round, found, unused = found[: len(components)], found[len(components) :], unused - tops
            assert sorted(sorted(each.paths.tolist()) for each in this_round) == sorted(components)
            expected = sorted((scorer.score(np.array(each)) for each in components), reverse=True)
            assert [each.score for each in this_round] == pytest.approx(expected)
        assert not found


def test_past_the_limit_paths_start_sooner_and_the_answer_says_so(index_of, monkeypatch):
    graph = index_of(DANUBE)
    assert graph.connect("donau", method="linear").summary.exact
    monkeypatch.setattr(finder, "MAX_PATHS", 1)
    monkeypatch.setattr(finder, "FEW_PATHS", 2)
    answer = graph.connect("donau", method="linear")
    assert [match.hops for match in answer.results[0].matches] == [0] and not answer.summary.exact


def test_a_scoring_function_can_be_given(index_of):
    graph = index_of(DANUBE)
    answer = graph.connect(
        "linz donau", method="monotonic", scoring=lambda paths: min(1 / (1 + p.hops) for p in paths)
    )
    assert (answer.results[0].label, answer.results[0].score) == ("Linz", 0.5)
    with pytest.raises(InvalidRequest, match="more than its best path"):
        list(graph.connect("linz donau", method="monotonic", scoring=len))
