"""With `differ_by="matches"`, explains a place in another way if it would repeat an earlier one's matches.

Choosing other places is not enough where one match is the best of them all, as a year's only painter is.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..model.requests import SearchRequest
from ..native.jit import Array
from ..retriever.filters import Filter
from ..retriever.matches.keywords import Vertices
from ..retriever.places.cursor import key_of
from ..retriever.plans import PlacePlan
from .context import Context
from .merge import MergedStream
from .selection import Choice, matches_of

# Gains that differ by less are rounding.
_LEAST_GAIN = 1e-9


def _match_set(paths: Array) -> frozenset[int]:
    return frozenset(matches_of(paths).tolist())


def with_other_matches(
    context: Context,
    request: SearchRequest,
    plan: PlacePlan,
    open_stream: Callable[[PlacePlan, int], MergedStream],
    groups: Iterator[list[Choice]],
) -> Iterator[list[Choice]]:
    """Choices are passed on up to the first repeat. The others are final only when all are known."""
    chosen: list[Choice] = []
    match_sets: list[frozenset[int]] = []
    sent = 0
    for choices in groups:
        start = sent
        for choice in choices:
            matches = _match_set(choice.paths)
            sent += sent == len(chosen) and matches not in match_sets
            chosen.append(choice)
            match_sets.append(matches)
        context.finished &= sent == len(chosen)
        yield chosen[start:sent]
    if sent == len(chosen):
        return
    roots = [int(choice.paths[0, 0]) for choice in chosen]
    only_those = Filter(Vertices(tuple(sorted(roots[sent:]))))
    stream = open_stream(
        replace(plan, filters=(only_those,), alternatives=request.alternatives), len(chosen) - sent
    )
    options: dict[int, tuple[Array, Array]] = {}
    for found in iter(stream.next, None):
        options.update(zip(found.roots.tolist(), zip(found.paths, found.costs, strict=True), strict=True))
    with context.stage("select"):
        for row in range(sent, len(chosen)):
            context.deadline.check()
            # A place has no options if its shard has gone missing since.
            if match_sets[row] in match_sets[:row] and roots[row] in options:
                trees = [chosen[row], *_one_path_changed(plan, chosen[row], *options[roots[row]])]
                chosen[row] = _best_beside(request, trees, match_sets[:row] + match_sets[row + 1 :])
                match_sets[row] = _match_set(chosen[row].paths)
    context.finished = True
    yield chosen[sent:]


def _one_path_changed(plan: PlacePlan, best: Choice, paths: Array, costs: Array) -> Iterator[Choice]:
    """`paths` and `costs` are by keyword and option."""
    for keyword, option in np.argwhere(costs[:, 1:] < np.inf).tolist():
        own_paths, own_costs = best.paths.copy(), costs[:, 0].copy()
        own_paths[keyword], own_costs[keyword] = paths[keyword, option + 1], costs[keyword, option + 1]
        yield Choice(key_of(plan.ranking, own_costs, best.distance_km), best.distance_km, own_paths)


def _best_beside(request: SearchRequest, trees: list[Choice], others: list[frozenset[int]]) -> Choice:
    """The first of one place's trees that adds most to the objective."""
    diversity, worths = request.diversity_weight, []
    for tree in trees:
        own = _match_set(tree.paths)
        content = sum(len(own ^ other) / len(own | other) for other in others)
        relevance = -tree.key * len(others)
        worths.append((1 - diversity) * relevance + 2 * diversity * request.content_weight * content)
    return next(tree for tree, worth in zip(trees, worths, strict=True) if worth > max(worths) - _LEAST_GAIN)
