"""Builds solutions from the best paths of each template: linearly, or monotonically with the τ-test."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.deadline import Deadline
from ..native.jit import Array, inline, kernel
from ..native.table import ABSENT, lookup, new_table, store
from .scoring import Scorer

# Subsets of a component tried for one solution. Past it the best so far is taken, and the answer is inexact.
MAX_SUBSETS = 48


class Solution(NamedTuple):
    score: float
    # Best first.
    paths: Array


@inline
def _find(leaders: Array, member: int) -> int:
    while leaders[member] != member:
        leaders[member] = leaders[leaders[member]]
        member = leaders[member]
    return member


@kernel
def _join_paths(vertices: Array, first_paths: Array, leaders: Array) -> None:
    """Give each path the lowest row among those it is connected to by shared vertices."""
    for path in range(len(vertices)):
        for vertex in vertices[path]:
            if vertex < 0:
                break
            other = lookup(first_paths, vertex + 0)
            if other == ABSENT:
                store(first_paths, vertex + 0, path)
            else:
                mine, theirs = _find(leaders, path), _find(leaders, other)
                leaders[max(mine, theirs)] = min(mine, theirs)
    for path in range(len(vertices)):
        leaders[path] = _find(leaders, path)


class SolutionBuilder:
    def __init__(self, vertices: Array, templates: Array, scorer: Scorer, deadline: Deadline) -> None:
        """`vertices` has a row per path, padded with negative numbers."""
        self._vertices, self._templates, self._scorer, self._deadline = vertices, templates, scorer, deadline
        self._scores = scorer.path_scores
        self._unused = np.argsort(-self._scores, kind="stable")
        self.exact = True

    def solutions(self, method: str) -> Iterator[Solution]:
        while len(self._unused):
            self._deadline.check()
            is_top = self._tops()
            tops = self._unused[is_top]
            leaders = np.arange(len(tops))
            _join_paths(self._vertices[tops], new_table(self._vertices[tops].size), leaders)
            if method == "linear" or is_top.all():
                self._unused = self._unused[~is_top]
                yield from self._whole_components(tops, leaders)
                continue
            # Only the component of the best path can pass the test against every path left out.
            is_inside = np.zeros(len(is_top), bool)
            is_inside[np.flatnonzero(is_top)[leaders == 0]] = True
            component, outside = self._unused[is_inside], self._scores[self._unused[np.argmin(is_inside)]]
            grow = self._largest_passing if method == "monotonic" else self._greedy_passing
            score, members = grow(
                _Component(component, self._vertices[component], self._scores[component], outside)
            )
            self._unused = np.delete(self._unused, np.flatnonzero(is_inside)[list(members)])
            yield Solution(score, component[sorted(members)])

    def _tops(self) -> Array:
        """Which unused paths have the highest score left in their template's cluster."""
        templates, scores = self._templates[self._unused], self._scores[self._unused]
        highest = np.full(self._templates.max() + 1, -math.inf)
        np.maximum.at(highest, templates, scores)
        is_top: Array = scores == highest[templates]
        return is_top

    def _whole_components(self, tops: Array, leaders: Array) -> list[Solution]:
        order = np.argsort(leaders, kind="stable")
        components = np.split(tops[order], np.flatnonzero(np.diff(leaders[order])) + 1)
        return sorted(
            (Solution(self._scorer.score(paths), paths) for paths in components), key=lambda each: -each.score
        )

    def _extensions(self, component: "_Component", members: tuple[int, ...]) -> tuple[Array, Array, Array]:
        """The paths that touch `members`, best first, the score with each added, and whether it passes the τ-test."""
        is_left = np.ones(len(component.paths), bool)
        is_left[list(members)] = False
        held = component.vertices[list(members)]
        candidates = np.flatnonzero(
            is_left & np.isin(component.vertices, held[held >= 0], kind="sort").any(axis=1)
        )
        scores = self._scorer.extended(component.paths[list(members)], component.paths[candidates])
        left = np.flatnonzero(is_left)[:2]
        best_left, second_left = [*component.scores[left], -math.inf, -math.inf][:2]
        thresholds = np.maximum(
            component.best_outside, np.where(candidates == left[:1], second_left, best_left)
        )
        return candidates, scores, scores >= thresholds

    def _greedy_passing(self, component: "_Component") -> tuple[float, tuple[int, ...]]:
        members: tuple[int, ...] = (0,)
        score = float(component.scores[0])
        while len(members) < len(component.paths):
            self._deadline.check()
            candidates, scores, passes = self._extensions(component, members)
            if not passes[0]:
                break
            score, members = float(scores[0]), (*members, int(candidates[0]))
        return score, members

    def _largest_passing(self, component: "_Component") -> tuple[float, tuple[int, ...]]:
        """Depth first over the subsets that pass at every step. The most paths win, then the best score."""
        best: tuple[float, tuple[int, ...]] = (float(component.scores[0]), (0,))
        stack, seen = [best], set()
        while stack and len(best[1]) < len(component.paths):
            score, members = stack.pop()
            if frozenset(members) in seen:
                continue
            best = max(best, (score, members), key=lambda found: (len(found[1]), found[0]))
            if len(seen) == MAX_SUBSETS:
                self.exact = False
                break
            seen.add(frozenset(members))
            if len(members) < len(component.paths):
                self._deadline.check()
                candidates, scores, passes = self._extensions(component, members)
                # More than the limit could never be tried. Those that keep the score highest go first.
                rows = np.flatnonzero(passes)[np.argsort(-scores[passes], kind="stable")[: MAX_SUBSETS + 1]][
                    ::-1
                ]
                stack += [
                    (new, (*members, path))
                    for new, path in zip(scores[rows].tolist(), candidates[rows].tolist(), strict=True)
                ]
        return best


class _Component(NamedTuple):
    """Best path first."""

    paths: Array
    vertices: Array
    scores: Array
    best_outside: float
