"""Builds solutions from the best paths of each template: linearly, or monotonically with the τ-test."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.deadline import Deadline
from ..native.jit import Array, inline, kernel
from .scoring import Scorer

# For one solution: the subsets that `monotonic` tries, and the paths that `linear-monotonic` adds.
# Past either the best so far is taken, and the answer is inexact.
MAX_SUBSETS = 24
MAX_PATHS_GROWN = 64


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
            if first_paths[vertex] < 0:
                first_paths[vertex] = path
            mine, theirs = _find(leaders, path), _find(leaders, first_paths[vertex])
            leaders[max(mine, theirs)] = min(mine, theirs)
    for path in range(len(vertices)):
        leaders[path] = _find(leaders, path)


@kernel
def _find_touching(vertices: Array, paths: Array, is_held: Array, touching: Array) -> int:
    count = 0
    for path in paths:
        step = 0
        while step < vertices.shape[1] and vertices[path, step] >= 0 and not is_held[vertices[path, step]]:
            step += 1
        touching[count] = path
        count += step < vertices.shape[1] and vertices[path, step] >= 0
    return count


class SolutionBuilder:
    def __init__(self, vertices: Array, templates: Array, scorer: Scorer, deadline: Deadline) -> None:
        """`vertices` has a row of small numbers per path, padded with -1."""
        self._vertices, self._templates, self._scorer, self._deadline = vertices, templates, scorer, deadline
        self._vertex_count = int(vertices.max()) + 1
        self._scores = scorer.path_scores
        self._unused = np.argsort(-self._scores, kind="stable")
        self.exact = True

    def solutions(self, method: str) -> Iterator[Solution]:
        while len(self._unused):
            self._deadline.check()
            is_top = self._tops()
            tops = self._unused[is_top]
            if method == "linear":
                self._unused = self._unused[~is_top]
                yield from self._components(tops)
                continue
            # Only a solution that holds the best path can pass the test against every path left out.
            grow = self._largest_passing if method == "monotonic" else self._greedy_passing
            score, members = grow(tops)
            is_member = np.isin(self._unused, members)
            paths, self._unused = self._unused[is_member], self._unused[~is_member]
            yield Solution(score, paths)

    def _tops(self) -> Array:
        """Which unused paths have the highest score left in their template's cluster."""
        templates, scores = self._templates[self._unused], self._scores[self._unused]
        highest = np.full(self._templates.max() + 1, -math.inf)
        np.maximum.at(highest, templates, scores)
        is_top: Array = scores == highest[templates]
        return is_top

    def _components(self, tops: Array) -> list[Solution]:
        leaders = np.arange(len(tops))
        _join_paths(self._vertices[tops], np.full(self._vertex_count, -1), leaders)
        order = np.argsort(leaders, kind="stable")
        components = np.split(tops[order], np.flatnonzero(np.diff(leaders[order])) + 1)
        solutions = (Solution(self._scorer.score(paths), paths) for paths in components)
        return sorted(solutions, key=lambda each: -each.score)

    def _extensions(self, tops: Array, members: list[int]) -> tuple[Array, Array, Array]:
        """The paths that touch `members`, best first; the score with each; whether it passes the τ-test."""
        self._deadline.check()
        # The last element takes the padding.
        is_held, touching = np.zeros(self._vertex_count + 1, bool), np.empty_like(tops)
        is_held[self._vertices[members]] = True
        touching = touching[: _find_touching(self._vertices, tops, is_held, touching)]
        is_member = np.zeros(len(self._scores), bool)
        is_member[members] = True
        candidates = touching[~is_member[touching]]
        scores = self._scorer.extended(np.array(members), candidates)
        left = [path for path in self._unused[: len(members) + 2].tolist() if not is_member[path]]
        best_left, second_left = [*self._scores[left], -math.inf, -math.inf][:2]
        thresholds = np.where(candidates == (left or [-1])[0], second_left, best_left)
        return candidates, scores, scores >= thresholds

    def _greedy_passing(self, tops: Array) -> tuple[float, list[int]]:
        score, members = float(self._scores[tops[0]]), [int(tops[0])]
        while len(members) < MAX_PATHS_GROWN:
            candidates, scores, passes = self._extensions(tops, members)
            if not len(candidates) or not passes[0]:
                return score, members
            score, members = float(scores[0]), [*members, int(candidates[0])]
        self.exact = False
        return score, members

    def _largest_passing(self, tops: Array) -> tuple[float, list[int]]:
        """Depth first over the subsets that pass at every step. The most paths win, then the best score."""
        best = float(self._scores[tops[0]]), [int(tops[0])]
        stack, seen, unbeatable = [best], set[frozenset[int]](), self._best_conceivable(tops)
        while stack and (len(best[1]), best[0]) < unbeatable:
            score, members = stack.pop()
            if frozenset(members) in seen:
                continue
            best = max(best, (score, members), key=lambda found: (len(found[1]), found[0]))
            if len(seen) == MAX_SUBSETS:
                self.exact = False
                break
            seen.add(frozenset(members))
            candidates, scores, passes = self._extensions(tops, members)
            # More than the limit could never be tried. Those that keep the score highest go first.
            rows = np.flatnonzero(passes)[np.argsort(-scores[passes], kind="stable")[: MAX_SUBSETS + 1]][::-1]
            pairs = zip(scores[rows].tolist(), candidates[rows].tolist(), strict=True)
            stack += [(new, [*members, path]) for new, path in pairs]
        return best

    def _best_conceivable(self, tops: Array) -> tuple[int, float]:
        """A size and score that no subset can beat. One of n paths leaves out one of the best n + 1."""
        sizes = np.arange(1, min(len(tops), MAX_SUBSETS + 2) + 1)
        ceilings = self._scorer.ceilings(tops, sizes)
        thresholds = np.append(self._scores[self._unused[1 : len(sizes) + 1]], -math.inf)[: len(sizes)]
        size = int(np.argmin(np.append(ceilings >= thresholds, False)))
        return size, float(ceilings[size - 1])
