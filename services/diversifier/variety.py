"""Variety that never costs a better match: IAdU chooses among results as good as the top k's worst."""

import math

import numpy as np

from ..model.deadline import Deadline
from ..model.geo import Vector
from ..native.jit import Array, kernel
from .greedy import PAUSED, Progress, choose, new_progress
from .iadu import add_and_update
from .pairs import Pool, Weights, new_pool, put_candidate

CANDIDATES_PER_RESULT = 3
_CONTENT_WEIGHT = 0.5


def choose_varied(
    keys: Array,
    totals: Array,
    vectors: Array,
    features: Array,
    origin: Vector,
    k: int,
    weight: float,
    deadline: Deadline,
) -> list[int]:
    """The rows to show, ascending. The candidates come best first, with the total cost of each.

    A candidate's relevance halves as its key rises by 1, which at one total cost is as its distance doubles.
    """
    if len(keys) <= k or not weight:
        return list(range(min(k, len(keys))))
    relevances, count = np.exp2(keys[0] - keys), len(keys)
    (features := features.astype(np.int32, order="C")).sort(axis=1)
    pool, progress, rows = new_pool(count, features.size), new_progress(k, count), np.empty(count, np.int64)
    count = _fill_pool(relevances, totals, vectors, features, origin, pool, progress, rows)
    pool, weights = pool._replace(relevances=pool.relevances[:count]), Weights(float(weight), _CONTENT_WEIGHT)
    while add_and_update(pool, weights, progress, -math.inf) == PAUSED:
        deadline.check()
    return sorted(rows[progress.chosen].tolist())


@kernel
def _fill_pool(
    relevances: Array,
    totals: Array,
    vectors: Array,
    features: Array,
    origin: Vector,
    pool: Pool,
    progress: Progress,
    rows: Array,
) -> int:
    """With those that cost no more than the top k's worst. The best, and any that cost less, are chosen."""
    k, worst, count = len(progress.chosen), totals[0], 0
    for row in range(k):
        worst = max(worst, totals[row])
    for row in range(len(totals)):
        if totals[row] <= worst:
            put_candidate(pool, count, relevances[row], vectors[row], features[row], origin)
            if row == 0 or (row < k and totals[row] < worst):
                choose(progress, count)
            rows[count], count = row, count + 1
    return count
