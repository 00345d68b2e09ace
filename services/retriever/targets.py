"""What a forward search looks for: each keyword's matches, their costs, and how far off they must be."""

import math
from typing import NamedTuple

import numpy as np

from ..native.arrays import lower_bound, offsets_of
from ..native.jit import Array, inline
from ..native.memory import byte_at
from .channels import has_bit
from .forward import COST_STEP
from .plan import NO_VERTEX
from .reach import Reach

# Columns. DEPTH is -1 while only the bitmap is known. ALLOWANCE is the forward work left before
# expanding the list becomes the better buy.
ADDRESS, DEPTH, IS_FINAL, MATCH_COUNT, ALLOWANCE = range(5)
LEADERS = 256
_NEVER = 1 << 60


class Matches(NamedTuple):
    """One keyword's matches. Each costs its weight times the factor for its hops."""

    reach: Reach
    usual_weight: float
    # The matches that weigh otherwise, ascending.
    special_vertices: Array
    special_weights: Array
    hop_factors: Array


class Targets(NamedTuple):
    """`Matches` of all keywords, as kernels read them."""

    table: Array
    usual_weights: Array
    special_offsets: Array
    special_vertices: Array
    special_weights: Array
    hop_factors: Array
    # By keyword: its cheapest special matches, padded with NO_VERTEX. The last weight bounds the rest.
    leaders: Array
    leader_weights: Array


def describe(reach: Reach) -> tuple[int, ...]:
    """A row of `Targets.table`."""
    frontier = reach.frontier
    address = reach.bitmap_address if frontier.depth < 0 else reach.marks_address
    return (
        address,
        frontier.depth,
        frontier.is_final,
        reach.source_count,
        _NEVER if frontier.is_final else reach.price,
    )


def targets_of(keywords: list[Matches]) -> Targets:
    """The caller keeps the keywords' lists alive."""
    leaders, leader_weights = map(np.array, zip(*map(_leaders, keywords), strict=True))
    return Targets(
        np.array([describe(each.reach) for each in keywords], np.int64),
        np.array([each.usual_weight for each in keywords], float),
        offsets_of(np.array([len(each.special_vertices) for each in keywords])),
        np.concatenate([each.special_vertices for each in keywords], dtype=np.int32),
        np.concatenate([each.special_weights for each in keywords], dtype=float),
        np.array([each.hop_factors for each in keywords], float),
        leaders,
        leader_weights,
    )


def _leaders(matches: Matches) -> tuple[Array, Array]:
    special = matches.special_weights
    rows = (
        np.argpartition(special, LEADERS)[: LEADERS + 1]
        if len(special) > LEADERS
        else np.arange(len(special))
    )
    rows = rows[np.argsort(special[rows])]
    vertices, weights = np.full(LEADERS + 1, NO_VERTEX), np.full(LEADERS + 1, matches.usual_weight, float)
    vertices[: len(rows)], weights[: len(rows)] = matches.special_vertices[rows], special[rows]
    vertices[LEADERS] = NO_VERTEX
    return vertices, weights


@inline
def _weighted_cost(weight: float, factor: float) -> float:
    """Negative weights are those of answer trees, whose costs are rounded."""
    return weight * factor if weight > 0 else float(np.floor(weight * factor / COST_STEP)) * COST_STEP


@inline
def is_match(targets: Targets, keyword: int, vertex: int) -> bool:
    address = targets.table[keyword, ADDRESS]
    return has_bit(address, vertex) if targets.table[keyword, DEPTH] < 0 else byte_at(address, vertex) == 1


@inline
def is_within(targets: Targets, keyword: int, vertex: int, hops: int) -> bool:
    """False only if no match is within so many hops of the vertex."""
    depth = targets.table[keyword, DEPTH]
    if hops > max(depth, 0) and not targets.table[keyword, IS_FINAL]:
        return True
    if depth < 0:
        return hops == 0 and is_match(targets, keyword, vertex)
    return 0 < byte_at(targets.table[keyword, ADDRESS], vertex) <= hops + 1


@inline
def match_cost(targets: Targets, keyword: int, vertex: int, hops: int) -> float:
    end = targets.special_offsets[keyword + 1] + 0
    row = lower_bound(targets.special_vertices, targets.special_offsets[keyword] + 0, end, vertex)
    is_special = row < end and targets.special_vertices[row] == vertex
    weight = targets.special_weights[row] if is_special else targets.usual_weights[keyword]
    return _weighted_cost(weight, targets.hop_factors[keyword, hops])


@inline
def least_cost(targets: Targets, keyword: int, hops: int) -> float:
    if hops >= targets.hop_factors.shape[1]:
        return math.inf
    return least_cost_from(targets, keyword, 0, hops)


@inline
def least_cost_from(targets: Targets, keyword: int, leader: int, hops: int) -> float:
    """As `least_cost`, without the matches that come before this leader."""
    return _weighted_cost(targets.leader_weights[keyword, leader], targets.hop_factors[keyword, hops])
