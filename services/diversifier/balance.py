"""Greedy selection that balances mean relevance against mean pairwise distance."""

from collections.abc import Callable, Iterator, Sequence


def balanced_objective(
    relevance_weight: float, size: int, relevance_sum: float, distance_sum: float
) -> float:
    diversity = distance_sum / (size * (size - 1) / 2) if size > 1 else 0.0
    return relevance_weight * relevance_sum / size + (1 - relevance_weight) * diversity


def select_balanced(
    relevances: Sequence[float],
    distance: Callable[[int, int], float],
    k: int,
    relevance_weight: float,
    accepts: Callable[[int], bool] = lambda _: True,
) -> Iterator[tuple[int, float]]:
    """Each choice, with the objective so far. `relevances` must be descending; ties go to the earlier.

    `accepts` is asked about each that would be chosen, and one that it refuses is dropped.
    """
    to_chosen = dict.fromkeys(range(len(relevances)), 0.0)
    relevance_sum = distance_sum = 0.0
    for size in range(1, min(k, len(relevances)) + 1):
        objectives = {
            each: balanced_objective(
                relevance_weight, size, relevance_sum + relevances[each], distance_sum + summed
            )
            for each, summed in to_chosen.items()
        }
        while not accepts(best := max(objectives, key=objectives.__getitem__)):
            del objectives[best], to_chosen[best]
            if not objectives:
                return
        relevance_sum, distance_sum = relevance_sum + relevances[best], distance_sum + to_chosen.pop(best)
        yield best, objectives[best]
        if not to_chosen:
            return
        if size < k:
            for each in to_chosen:
                to_chosen[each] += distance(best, each)
