"""ABP: each time the best unused pair, and for an odd k the most relevant left (Cai et al., algorithm 2)."""

import math

from ..native.jit import inline, kernel
from .greedy import FINISHED, NOBODY, PAUSED, SLICE_PAIRS, WAITING, Progress, choose, step_on
from .pairs import Pool, Weights, blend, content_distance, direction_distance, most_content_distance, value


@inline
def _find_partner(pool: Pool, weights: Weights, progress: Progress, second: int) -> int:
    """Look for a pair with an earlier candidate that is worth the leader's value. Returns the pairs tried."""
    state = progress.state[0]
    floor, best, partner = state.leading_value, -math.inf, NOBODY
    ceiling, first = -math.inf, state.first_free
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
    progress.values[second], progress.partners[second] = (best if partner != NOBODY else ceiling), partner
    return int(first - state.first_free)


@inline
def _leads(progress: Progress, worth: float, first: int) -> bool:
    """Whether a pair that is later in the scan beats the leader. A tie goes to the earlier first place."""
    leader, leading = progress.state[0].leader, progress.state[0].leading_value
    return bool(
        leader == NOBODY or worth > leading or (worth == leading and first < progress.partners[leader])
    )


@kernel
def add_best_pairs(pool: Pool, weights: Weights, progress: Progress, rest: float) -> int:
    """No later candidate is more relevant than `rest`, which is -inf when there is none."""
    state, count, pairs = progress.state[0], len(pool.relevances), 0
    while state.chosen + 1 < len(progress.chosen):
        second, first_free, leader = state.scan, state.first_free, state.leader
        relevance = pool.relevances[second] if second < count else rest
        if leader != NOBODY and (
            relevance == -math.inf
            or not _leads(
                progress,
                value(weights, pool.relevances[first_free] + relevance, blend(weights, 1.0, 1.0)),
                first_free,
            )
        ):
            choose(progress, progress.partners[leader])
            choose(progress, leader)
            continue
        if second == count:
            if rest == -math.inf:
                break
            return WAITING
        if pairs > SLICE_PAIRS:
            return PAUSED
        is_new = second >= state.needed
        if not progress.is_chosen[second] and (is_new or progress.values[second] >= state.leading_value):
            if progress.partners[second] == NOBODY or progress.is_chosen[progress.partners[second]]:
                pairs += _find_partner(pool, weights, progress, second)
            if progress.partners[second] != NOBODY and _leads(
                progress, progress.values[second], progress.partners[second]
            ):
                state.leader, state.leading_value = second, progress.values[second]
        step_on(state)
    if state.chosen < len(progress.chosen):
        if state.first_free < count:
            choose(progress, state.first_free)
        elif rest != -math.inf:
            return WAITING
    return FINISHED
