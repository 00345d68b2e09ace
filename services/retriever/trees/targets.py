"""What each match of each keyword costs: its weight, times a factor for its hops."""

import math
from typing import NamedTuple

import numpy as np

from ...native.arrays import lower_bound, offsets_of
from ...native.jit import Array, inline, wide
from ..network import NO_VERTEX

# Costs of answer trees are rounded down to multiples of this, so their sums are exact and equal sums tie.
COST_STEP = 2.0**-40
BEST_MATCHES = 256


class KeywordCosts(NamedTuple):
    usual_weight: float
    # The matches that weigh less, ascending.
    special_vertices: Array
    special_weights: Array
    hop_factors: Array


class Targets(NamedTuple):
    """The `KeywordCosts` of all keywords, as kernels read them."""

    usual_weights: Array
    special_offsets: Array
    special_vertices: Array
    special_weights: Array
    hop_factors: Array
    # By keyword: its cheapest special matches, padded with NO_VERTEX. The last weight bounds the rest.
    best_matches: Array
    best_weights: Array
    is_rounded: bool


def targets_of(keywords: list[KeywordCosts], *, is_rounded: bool) -> Targets:
    best_matches, best_weights = map(np.array, zip(*map(_best_matches, keywords), strict=True))
    return Targets(
        np.array([each.usual_weight for each in keywords], float),
        offsets_of(np.array([len(each.special_vertices) for each in keywords])),
        np.concatenate([each.special_vertices for each in keywords], dtype=np.int32),
        np.concatenate([each.special_weights for each in keywords], dtype=float),
        np.array([each.hop_factors for each in keywords], float),
        best_matches,
        best_weights,
        is_rounded,
    )


def _best_matches(keyword: KeywordCosts) -> tuple[Array, Array]:
    special, size = keyword.special_weights, BEST_MATCHES + 1
    rows = np.argpartition(special, BEST_MATCHES)[:size] if len(special) >= size else np.arange(len(special))
    rows = rows[np.argsort(special[rows])]
    vertices, weights = np.full(size, NO_VERTEX), np.full(size, keyword.usual_weight, float)
    vertices[: len(rows)], weights[: len(rows)] = keyword.special_vertices[rows], special[rows]
    vertices[BEST_MATCHES] = NO_VERTEX
    return vertices, weights


@inline
def _cost(targets: Targets, keyword: int, weight: float, hops: int) -> float:
    cost = float(weight * targets.hop_factors[keyword, hops])
    return float(np.floor(cost / COST_STEP)) * COST_STEP if targets.is_rounded else cost


@inline
def match_cost(targets: Targets, keyword: int, vertex: int, hops: int) -> float:
    end = wide(targets.special_offsets[keyword + 1])
    row = lower_bound(targets.special_vertices, wide(targets.special_offsets[keyword]), end, vertex)
    is_special = row < end and targets.special_vertices[row] == vertex
    weight = targets.special_weights[row] if is_special else targets.usual_weights[keyword]
    return _cost(targets, keyword, weight, hops)


@inline
def least_cost(targets: Targets, keyword: int, hops: int, passed_over: int) -> float:
    """Of any match so many hops away, leaving out so many of the best matches."""
    if hops >= targets.hop_factors.shape[1]:
        return math.inf
    return _cost(targets, keyword, targets.best_weights[keyword, passed_over], hops)
