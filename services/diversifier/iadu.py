"""IAdU: the most relevant place, then each time the one that adds most (Cai et al., algorithm 1)."""

import math

from ..native.jit import kernel
from .greedy import FINISHED, NOBODY, PAUSED, SLICE_PAIRS, WAITING, Progress, choose, step_on
from .pairs import Pool, Weights, blend, difference, value


@kernel
def add_and_update(pool: Pool, weights: Weights, progress: Progress, rest: float) -> int:
    """No later candidate is more relevant than `rest`, which is -inf when there is none."""
    state, count, pairs = progress.state[0], len(pool.relevances), 0
    if count and state.chosen == 0:
        choose(progress, 0)
    while state.chosen < len(progress.chosen):
        size, chosen_relevance, most_difference = state.chosen, 0.0, 0.0
        for position in range(size):
            chosen_relevance += pool.relevances[progress.chosen[position]]
            most_difference += blend(weights, 1.0, 1.0)
        while True:
            candidate = state.scan
            relevance = pool.relevances[candidate] if candidate < count else rest
            if state.leader != NOBODY and (
                relevance == -math.inf
                or state.leading_value >= value(weights, chosen_relevance + size * relevance, most_difference)
            ):
                break
            if candidate == count:
                return FINISHED if rest == -math.inf else WAITING
            if pairs > SLICE_PAIRS:
                return PAUSED
            if not progress.is_chosen[candidate]:
                for position in range(progress.compared[candidate], size):
                    progress.values[candidate] += difference(
                        pool, weights, progress.chosen[position], candidate
                    )
                pairs, progress.compared[candidate] = pairs + size - progress.compared[candidate], size
                gain = value(weights, chosen_relevance + size * relevance, progress.values[candidate])
                if gain > state.leading_value:
                    state.leader, state.leading_value = candidate, gain
            step_on(state)
        choose(progress, state.leader)
    return FINISHED
