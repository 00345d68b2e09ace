"""The value of a pair of places: their relevance, and how they differ (Cai et al., section 4.2)."""

from typing import NamedTuple

import numpy as np

from ..model.geo import Vector
from ..native.arrays import lower_bound
from ..native.jit import Array, inline, kernel
from ..native.sphere import chord


class Pool(NamedTuple):
    """The candidates so far, most relevant first."""

    relevances: Array
    vectors: Array
    chords_to_origin: Array
    # Each candidate's features, ascending and distinct.
    feature_offsets: Array
    features: Array
    # A bit for each of a few common features that the candidate has.
    common: Array


class Weights(NamedTuple):
    diversity: float
    content: float


def new_pool(candidates: int, features: int) -> Pool:
    return Pool(
        np.empty(candidates),
        np.empty((candidates, 3)),
        np.empty(candidates),
        np.zeros(candidates + 1, np.int64),
        np.empty(features, np.int32),
        np.zeros(candidates, np.int64),
    )


@inline
def put_candidate(
    pool: Pool, row: int, relevance: float, vector: Array, features: Array, origin: Vector
) -> None:
    """The features ascend. Repeats and negative ones are dropped."""
    pool.relevances[row] = relevance
    for axis in range(3):
        pool.vectors[row, axis] = vector[axis]
    pool.chords_to_origin[row] = chord(vector[0] - origin[0], vector[1] - origin[1], vector[2] - origin[2])
    size, previous = pool.feature_offsets[row], -1
    for feature in features:
        if feature > previous:
            pool.features[size], previous, size = feature, feature, size + 1
    pool.feature_offsets[row + 1] = size


@inline
def _jaccard_distance(total: int, shared: int) -> float:
    return (total - 2 * shared) / (total - shared) if total else 0.0


@inline
def _count_bits(bits: int) -> int:
    count = 0
    while bits:
        count, bits = count + 1, bits & (bits - 1)
    return count


@inline
def content_distance(pool: Pool, first: int, second: int) -> float:
    """The Jaccard distance of two sets of features (equation 4)."""
    left, left_end = pool.feature_offsets[first], pool.feature_offsets[first + 1]
    right, right_end = pool.feature_offsets[second], pool.feature_offsets[second + 1]
    total, shared = left_end - left + right_end - right, 0
    while left < left_end and right < right_end:
        mine, theirs = pool.features[left], pool.features[right]
        shared, left, right = shared + (mine == theirs), left + (mine <= theirs), right + (theirs <= mine)
    return _jaccard_distance(total, shared)


@inline
def most_content_distance(pool: Pool, first: int, second: int) -> float:
    """Counts only the common features as shared, which needs no loop."""
    offsets = pool.feature_offsets
    total = offsets[first + 1] - offsets[first] + offsets[second + 1] - offsets[second]
    return _jaccard_distance(total, _count_bits(pool.common[first] & pool.common[second]))


@inline
def direction_distance(pool: Pool, first: int, second: int) -> float:
    """Ptolemy's diversity (equation 5): 1 for places on opposite sides of the query point."""
    points = pool.vectors
    by_query_point = pool.chords_to_origin[first] + pool.chords_to_origin[second]
    direct = chord(
        points[first, 0] - points[second, 0],
        points[first, 1] - points[second, 1],
        points[first, 2] - points[second, 2],
    )
    return float(min(1.0, direct / by_query_point)) if by_query_point > 0 else 0.0


@inline
def blend(weights: Weights, content: float, direction: float) -> float:
    return weights.content * content + (1.0 - weights.content) * direction


@inline
def difference(pool: Pool, weights: Weights, first: int, second: int) -> float:
    return blend(weights, content_distance(pool, first, second), direction_distance(pool, first, second))


@inline
def value(weights: Weights, relevance: float, diversity: float) -> float:
    """Thresholds go through this same arithmetic, so rounding can never lift a value above its threshold."""
    return (1.0 - weights.diversity) * relevance + 2.0 * weights.diversity * diversity


@kernel
def measure_chords(vectors: Array, origin: tuple[float, float, float], chords: Array) -> None:
    x, y, z = origin
    for row in range(len(vectors)):
        chords[row] = chord(vectors[row, 0] - x, vectors[row, 1] - y, vectors[row, 2] - z)


@kernel
def flag_common(pool: Pool, start: int, common_features: Array) -> None:
    for candidate in range(start, len(pool.common)):
        for feature in pool.features[pool.feature_offsets[candidate] : pool.feature_offsets[candidate + 1]]:
            bit = lower_bound(common_features, 0, len(common_features), feature)
            if bit < len(common_features) and common_features[bit] == feature:
                pool.common[candidate] |= 1 << bit


@kernel
def objective(pool: Pool, weights: Weights, chosen: Array) -> float:
    total = 0.0
    for later in range(len(chosen)):
        for earlier in range(later):
            first, second = chosen[earlier], chosen[later]
            total += value(
                weights,
                pool.relevances[first] + pool.relevances[second],
                difference(pool, weights, first, second),
            )
    return total
