"""Diversifying the candidates of any engine."""

import random
from itertools import combinations

import pytest

import placegraph
from placegraph import Candidate
from tests.oracle import greedy


def random_candidates(rng, count):
    points = [(rng.uniform(-3, 3), rng.uniform(-3, 3)) for _ in range(count)] + [(0, 0)]
    relevances = sorted((rng.choice([rng.random(), 0.5]) for _ in range(count)), reverse=True)
    return [
        Candidate(f"c{number}", relevance, *rng.choice(points), rng.sample("abcdefg", rng.randint(0, 4)))
        for number, relevance in enumerate(relevances)
    ]


@pytest.mark.parametrize("method", ["iadu", "abp"])
def test_equals_the_plain_greedy_however_candidates_arrive(method):
    for seed in range(120):
        rng = random.Random(seed)
        candidates, k = random_candidates(rng, rng.choice([0, 1, 2, 9, 70])), rng.randint(1, 11)
        weights = {
            "diversity_weight": rng.choice([0, 0.1, 0.5, 1]),
            "content_weight": rng.choice([0, 0.5, 1]),
        }
        expected = greedy.METHODS[method](
            greedy.pair_values(candidates, (0, 0), **weights), len(candidates), k
        )
        for source in (candidates, iter(candidates)):
            answer = placegraph.diversify(source, near=(0, 0), k=k, method=method, **weights)
            assert [each.position for each in answer] == expected, seed


@pytest.mark.parametrize(("method", "bound"), [("iadu", 4), ("abp", 2)])
def test_is_within_its_bound_of_the_optimum(method, bound):
    for seed in range(100):
        rng = random.Random(seed)
        candidates, k, weight = random_candidates(rng, 10), rng.randint(2, 6), rng.choice([0.2, 0.5, 1])
        values = greedy.pair_values(candidates, (0, 0), weight)
        optimum = max(greedy.objective(values, chosen) for chosen in combinations(range(10), k))
        answer = placegraph.diversify(candidates, near=(0, 0), k=k, method=method, diversity_weight=weight)
        assert optimum / bound <= answer.summary.objective <= optimum + 1e-9


def test_reads_no_further_than_it_needs():
    source = iter(random_candidates(random.Random(1), 500))
    assert len(placegraph.diversify(source, near=(0, 0), k=3, diversity_weight=0.05).results) == 3
    assert len(list(source)) > 300


def test_candidates_out_of_order_are_named():
    candidates = [Candidate("a", 0.2, 0, 0), Candidate("b", 0.9, 1, 1)]
    with pytest.raises(placegraph.InvalidRequest, match=r"candidate 2 \('b'\).*relevance order"):
        list(placegraph.diversify(candidates, near=(0, 0)))
