"""The kernels of IAdU and ABP.

Each choice scans the candidates in relevance order, and is made as soon as the best so far
reaches the threshold: the most that anything further on could be worth. Values are brought up
to date only as the scan reaches them.
"""

import math
from typing import NamedTuple

from ..native.jit import Array, inline, kernel
from .pairs import (
    Pool,
    Weights,
    blend,
    content_distance,
    difference,
    direction_distance,
    most_content_distance,
    value,
)

# Counters. READ is how many candidates the choices so far have needed.
CHOSEN, SCAN, LEADER, READ, FIRST_FREE = range(5)
# Why a kernel returned.
WAITING, PAUSED, FINISHED = range(3)
_SLICE_PAIRS = 1 << 18
_NOBODY = -1


class Progress(NamedTuple):
    counters: Array
    # One element: the value of the leader of the current scan.
    leading_value: Array
    chosen: Array
    is_chosen: Array
    # IAdU: the summed difference to the first `marks` chosen.
    # ABP: a ceiling on the best pair with an earlier candidate; exact while partner `marks - 1` is free.
    values: Array
    marks: Array


@inline
def _choose(progress: Progress, candidate: int) -> None:
    counters = progress.counters
    progress.chosen[counters[CHOSEN]], progress.is_chosen[candidate] = candidate, True
    counters[CHOSEN], counters[SCAN], counters[LEADER] = counters[CHOSEN] + 1, 0, _NOBODY
    counters[READ], progress.leading_value[0] = max(counters[READ], candidate + 1), -math.inf
    while counters[FIRST_FREE] < len(progress.is_chosen) and progress.is_chosen[counters[FIRST_FREE]]:
        counters[FIRST_FREE] += 1


@inline
def _step_on(counters: Array) -> None:
    counters[SCAN] += 1
    counters[READ] = max(counters[READ], counters[SCAN])


@kernel
def add_and_update(pool: Pool, weights: Weights, progress: Progress, rest: float) -> int:
    """IAdU. No later candidate is more relevant than `rest`, which is -inf when there is none."""
    counters, count, pairs = progress.counters, len(pool.relevances), 0
    if count and counters[CHOSEN] == 0:
        _choose(progress, 0)
    while counters[CHOSEN] < len(progress.chosen):
        size, chosen_relevance, most_difference = counters[CHOSEN], 0.0, 0.0
        for position in range(size):
            chosen_relevance += pool.relevances[progress.chosen[position]]
            most_difference += blend(weights, 1.0, 1.0)
        while True:
            candidate = counters[SCAN]
            relevance = pool.relevances[candidate] if candidate < count else rest
            if counters[LEADER] != _NOBODY and (
                relevance == -math.inf
                or progress.leading_value[0]
                >= value(weights, chosen_relevance + size * relevance, most_difference)
            ):
                break
            if candidate == count:
                return FINISHED if rest == -math.inf else WAITING
            if pairs > _SLICE_PAIRS:
                return PAUSED
            if not progress.is_chosen[candidate]:
                for position in range(progress.marks[candidate], size):
                    progress.values[candidate] += difference(
                        pool, weights, progress.chosen[position], candidate
                    )
                pairs, progress.marks[candidate] = pairs + size - progress.marks[candidate], size
                gain = value(weights, chosen_relevance + size * relevance, progress.values[candidate])
                if gain > progress.leading_value[0]:
                    counters[LEADER], progress.leading_value[0] = candidate, gain
            _step_on(counters)
        _choose(progress, counters[LEADER])
    return FINISHED


@inline
def _find_partner(pool: Pool, weights: Weights, progress: Progress, second: int) -> int:
    """Look for a pair with an earlier candidate that is worth the leader's value. Returns the pairs tried."""
    floor, best, partner = progress.leading_value[0], -math.inf, _NOBODY
    ceiling, first = -math.inf, progress.counters[FIRST_FREE]
    while first < second:
        relevance = pool.relevances[first] + pool.relevances[second]
        at_most = value(weights, relevance, blend(weights, 1.0, 1.0))
        if at_most < floor or at_most <= best:
            ceiling = max(ceiling, at_most)
            break
        if not progress.is_chosen[first]:
            # Ever tighter ceilings on the pair's worth, the cheapest first.
            content = most_content_distance(pool, first, second)
            worth = value(weights, relevance, blend(weights, content, 1.0))
            if worth >= floor and worth > best:
                direction = direction_distance(pool, first, second)
                worth = value(weights, relevance, blend(weights, content, direction))
                if worth >= floor and worth > best:
                    worth = value(
                        weights, relevance, blend(weights, content_distance(pool, first, second), direction)
                    )
                    if worth >= floor and worth > best:
                        best, partner = worth, first
            ceiling = max(ceiling, worth)
        first += 1
    progress.values[second], progress.marks[second] = (best if partner != _NOBODY else ceiling), partner + 1
    return int(first - progress.counters[FIRST_FREE])


@inline
def _leads(progress: Progress, worth: float, first: int) -> bool:
    """Whether a pair that is later in the scan beats the leader. A tie goes to the earlier first place."""
    leader, leading = progress.counters[LEADER], progress.leading_value[0]
    return bool(
        leader == _NOBODY or worth > leading or (worth == leading and first < progress.marks[leader] - 1)
    )


@kernel
def add_best_pairs(pool: Pool, weights: Weights, progress: Progress, rest: float) -> int:
    """ABP, with the arguments of `add_and_update`."""
    counters, count, pairs = progress.counters, len(pool.relevances), 0
    while counters[CHOSEN] + 1 < len(progress.chosen):
        second, first_free, leader = counters[SCAN], counters[FIRST_FREE], counters[LEADER]
        relevance = pool.relevances[second] if second < count else rest
        if leader != _NOBODY and (
            relevance == -math.inf
            or not _leads(
                progress,
                value(weights, pool.relevances[first_free] + relevance, blend(weights, 1.0, 1.0)),
                first_free,
            )
        ):
            _choose(progress, progress.marks[leader] - 1)
            _choose(progress, leader)
            continue
        if second == count:
            if rest == -math.inf:
                break
            return WAITING
        if pairs > _SLICE_PAIRS:
            return PAUSED
        is_new = second >= counters[READ]
        if not progress.is_chosen[second] and (
            is_new or progress.values[second] >= progress.leading_value[0]
        ):
            if progress.marks[second] == 0 or progress.is_chosen[progress.marks[second] - 1]:
                pairs += _find_partner(pool, weights, progress, second)
            if progress.marks[second] and _leads(
                progress, progress.values[second], progress.marks[second] - 1
            ):
                counters[LEADER], progress.leading_value[0] = second, progress.values[second]
        _step_on(counters)
    if counters[CHOSEN] < len(progress.chosen):
        if counters[FIRST_FREE] < count:
            _choose(progress, counters[FIRST_FREE])
        elif rest != -math.inf:
            return WAITING
    return FINISHED
