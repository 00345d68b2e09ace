"""Answer trees equal brute force."""

import pytest

from tests.oracle.graph import AVOIDING
from tests.oracle.trees import answer_trees


@pytest.mark.parametrize("seed", [*range(400, 430), *range(AVOIDING, AVOIDING + 16)])
def test_the_three_methods_equal_brute_force(world):
    for _ in range(3):
        keywords = world.graph.keywords()[:3]
        options = {
            "k": world.rng.choice([1, 4, 30, 200]),
            "max_hops": world.rng.choice([world.max_hops, 1]),
            "alternatives": world.rng.choice([1, 2, 5]),
        }
        for method in ("plain", "reduced", "distinct"):
            expected = answer_trees(world.walker, keywords, method=method, **options)
            answer = world.engine.connect(" ".join(keywords), method=method, **options, **world.options)
            assert [[tuple(match.path) for match in tree.matches] for tree in answer] == [
                paths for _, paths in expected
            ]
            assert [tree.score for tree in answer] == pytest.approx([score for score, _ in expected])
            assert answer.summary.exact
