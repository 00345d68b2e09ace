"""Answer trees equal brute force."""

import pytest

from placegraph.engine import distinct_trees
from tests.oracle.graph import AVOIDING
from tests.oracle.trees import answer_trees, weights_by_name
from tests.tools import seeds


def ranked(world, keywords, *, is_concise):
    """The options for the engine, and for brute force."""
    if not is_concise:
        return world.options, {}
    weights = weights_by_name(world.walker, world.index, keywords)
    return {**world.options, "ranking": "concise"}, {"concise_weights": weights}


@pytest.mark.parametrize("seed", seeds(range(400, 430), range(AVOIDING, AVOIDING + 16)))
def test_the_three_methods_equal_brute_force(world):
    for turn in range(4):
        keywords = world.graph.keywords()[:3]
        ours, plain = ranked(world, keywords, is_concise=turn == 3)
        options = {
            "k": world.rng.choice([1, 4, 30, 200]),
            "max_hops": world.rng.choice([world.max_hops, 1]),
            "alternatives": world.rng.choice([1, 2, 5]),
        }
        for method in ("plain", "reduced", "distinct"):
            expected = answer_trees(world.walker, keywords, method=method, **options, **plain)
            answer = world.engine.connect(" ".join(keywords), method=method, **options, **ours)
            assert [[tuple(match.path) for match in tree.matches] for tree in answer] == [
                paths for _, paths in expected
            ]
            assert [tree.score for tree in answer] == pytest.approx([score for score, _ in expected])
            assert answer.summary.exact


@pytest.mark.parametrize("seed", seeds(range(430, 450), range(AVOIDING + 70, AVOIDING + 78)))
def test_the_bound_by_untaken_matches_changes_no_answer(world, monkeypatch):
    """It takes over after a few roots, or when the shards reach a work limit."""
    rng, sweeps, sweep = world.rng, [], distinct_trees.Sweep
    monkeypatch.setattr(distinct_trees, "Sweep", lambda *given: sweeps.append(given) or sweep(*given))
    monkeypatch.setattr("placegraph.retriever.trees.sweep.TIER_ENDS", (2, 5))
    for turn in range(4):
        monkeypatch.setattr("placegraph.retriever.trees.cursor.MAX_OPTION_EDGES", rng.choice([0, 10**9]))
        monkeypatch.setattr(distinct_trees, "FEWEST_ROOTS", rng.choice([1, 8]))
        monkeypatch.setattr("placegraph.retriever.trees.sweep.MOST_ALONE", rng.choice([3, 12, 48]))
        monkeypatch.setattr(distinct_trees, "PASS_SPEED", rng.choice([1e-6, 0.1, 100]))
        keywords = [*rng.sample(["abbey", "abbot", "bridge", "part", "near"], 2), "castle"][
            : rng.randint(1, 3)
        ]
        ours, plain = ranked(world, keywords, is_concise=turn == 3)
        options = {
            "k": rng.choice([10, 60, 200]),
            "max_hops": world.max_hops,
            "alternatives": rng.choice([1, 2, 5]),
        }
        expected = answer_trees(world.walker, keywords, method="distinct", **options, **plain)
        answer = world.engine.connect(" ".join(keywords), **options, **ours)
        assert [[tuple(match.path) for match in tree.matches] for tree in answer] == [
            paths for _, paths in expected
        ]
        assert answer.summary.exact
    assert sweeps or len(world.graph.vertices) < 100
