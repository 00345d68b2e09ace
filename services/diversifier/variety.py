"""Variety that never costs a better match: IAdU chooses among results as good as the top k's worst."""

import numpy as np

from ..model.deadline import Deadline
from ..model.geo import Vector
from ..native.jit import Array
from .selector import GreedySelector, feature_sets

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
    worst = totals[:k].max()
    rows = np.flatnonzero(totals <= worst)
    if len(rows) == k:
        return list(range(k))
    kept = [0, *(row for row, total in enumerate(totals[:k].tolist()) if row and total < worst)]
    selector = GreedySelector("iadu", k, origin, weight, _CONTENT_WEIGHT)
    selector.offer(np.exp2(keys[0] - keys[rows]), vectors[rows], *feature_sets(features[rows]))
    selector.keep(np.array(kept))
    while not selector.finished:
        kept += selector.select(None, deadline)
    return sorted(rows[kept].tolist())
