"""Builds solutions from the best paths of each template: linearly, or monotonically with the τ-test.

De Virgilio, Maccioni and Cappellari, section 4.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.deadline import Deadline
from ..native.jit import Array
from .clusters import Clusters
from .finder import PAD
from .scoring import Scorer, Specific
from .touching import Pool, join_paths, mark_vertices, next_touching

# Past these limits the best so far is taken, and the answer is inexact. `monotonic` may try some subsets
# for each solution. Only the default scoring has bounds that end a search, so only it gets a reserve too.
MAX_SUBSETS, RESERVE_SUBSETS = 24, 10_000
MAX_PATHS_GROWN = 64
_NONE = -1


class Solution(NamedTuple):
    score: float
    # Best first.
    paths: Array


class _Subset(NamedTuple):
    score: float
    paths: list[int]
    groups: list[int]

    @property
    def merit(self) -> tuple[int, float]:
        return len(self.paths), self.score

    def with_path(self, score: float, path: int, group: int) -> "_Subset":
        return _Subset(score, [*self.paths, path], [*self.groups, group])


class SolutionBuilder:
    def __init__(
        self, vertices: Array, vertex_count: int, templates: Array, scorer: Scorer, deadline: Deadline
    ) -> None:
        """`vertices` has a padded row for each path."""
        self._scorer, self._scores, self._deadline = scorer, scorer.path_scores, deadline
        clusters = self._clusters = Clusters(templates, scorer.path_scores, scorer.keyword_masks)
        self._pool = Pool(
            vertices, clusters.paths, clusters.offsets, clusters.is_used, np.zeros(vertex_count, bool)
        )
        self._reserve = RESERVE_SUBSETS if isinstance(scorer, Specific) else 0
        self.exact = True

    def solutions(self, method: str, wanted: int = 0) -> Iterator[Solution]:
        """They end early once no path is left for one of the keywords that have a bit in `wanted`."""
        clusters = self._clusters
        while not clusters.is_empty and not (wanted and wanted & ~self._keywords_left()):
            self._deadline.check()
            tops = clusters.top_groups()
            if method == "linear":
                yield from self._components(clusters.use_whole(tops))
                continue
            # Only a solution that holds the best path can pass the test against every path left out.
            self._best, self._best_groups = (
                each.tolist() for each in clusters.best_unused(MAX_PATHS_GROWN + 3)
            )
            first = _Subset(float(self._scores[self._best[0]]), self._best[:1], self._best_groups[:1])
            found = (self._largest_passing if method == "monotonic" else self._greedy_passing)(tops, first)
            clusters.use(found.paths, found.groups)
            yield Solution(found.score, np.array(found.paths)[np.argsort(found.groups, kind="stable")])

    def _keywords_left(self) -> int:
        """A bit for each keyword that some unused path holds."""
        samples = self._clusters.samples[self._clusters.unused_groups()]
        return int(np.bitwise_or.reduce(self._scorer.keyword_masks[samples]))

    def _components(self, tops: Array) -> list[Solution]:
        leaders = np.empty(len(tops), np.int32)
        join_paths(self._pool.vertices, tops, np.zeros(len(self._pool.is_held), np.int32), leaders)
        # Mostly nearly all of them are connected to the first.
        others = np.flatnonzero(leaders)
        others = others[np.argsort(leaders[others], kind="stable")]
        components = [np.delete(tops, others) if len(others) else tops]
        components += (
            np.split(tops[others], np.flatnonzero(np.diff(leaders[others])) + 1) if len(others) else []
        )
        solutions = []
        for paths in components:
            self._deadline.check()
            solutions.append(Solution(self._scorer.score(paths), paths))
        return sorted(solutions, key=lambda each: -each.score)

    def _touching(
        self, subset: _Subset, groups: Array, needed: Array | None = None
    ) -> Iterator[tuple[int, int]]:
        """Each path of these groups that could join the subset and has a `needed` vertex, and its group."""
        pool, members, row, place = self._pool, np.array(subset.paths), 0, -1
        while True:
            self._deadline.check()
            row, place = next_touching(
                pool, members, pool.is_held if needed is None else needed, groups, row, place + 1
            )
            if row == len(groups):
                return
            yield int(pool.paths[pool.offsets[groups[row]] + place]), int(groups[row])

    def _threshold(self, paths: list[int]) -> float:
        """The score of the best path that is left out."""
        return next((float(self._scores[path]) for path in self._best if path not in paths), -math.inf)

    def _greedy_passing(self, tops: Array, subset: _Subset) -> _Subset:
        while len(subset.paths) < MAX_PATHS_GROWN:
            path, group = next(self._touching(subset, tops), (_NONE, _NONE))
            if path == _NONE:
                return subset
            larger = subset.with_path(self._scorer.score(np.array([*subset.paths, path])), path, group)
            if larger.score < self._threshold(larger.paths):
                return subset
            subset = larger
        self.exact = False
        return subset

    def _passing_groups(self, tops: Array, subset: _Subset, threshold: float) -> tuple[Array, Array]:
        """The groups whose paths would keep the subset's score at the threshold, and those scores."""
        scores = self._scorer.extended(np.array(subset.paths), self._clusters.samples[tops])
        passing = np.flatnonzero(scores >= threshold)
        passing = passing[np.argsort(-scores[passing], kind="stable")]
        return tops[passing], scores[passing]

    def _passing_extensions(self, tops: Array, subset: _Subset) -> Iterator[_Subset]:
        """Those that keep the score highest come first, after those that can lower the threshold."""
        vertices, threshold = self._pool.vertices, self._threshold(subset.paths)
        held = set(vertices[subset.paths].ravel().tolist()) - {PAD}
        left = [
            pair for pair in zip(self._best, self._best_groups, strict=True) if pair[0] not in subset.paths
        ]
        for path, group in left[:2]:
            if group in tops and not held.isdisjoint(vertices[path].tolist()):
                score = self._scorer.score(np.array([*subset.paths, path]))
                if score >= self._threshold([*subset.paths, path]):
                    yield subset.with_path(score, path, group)
        groups, scores = self._passing_groups(tops, subset, threshold)
        likeness = self._scorer.likeness(self._clusters.samples[groups])
        for row in np.sort(np.unique(likeness, return_index=True)[1]).tolist():
            alike, score = groups[likeness == likeness[row]], float(scores[row])
            if not (found := next(self._touching(subset, alike), None)):
                continue
            yield (first := subset.with_path(score, *found))
            # The others score the same, so they matter only if some further path could join them.
            is_onward, (best_left, its_group) = np.zeros_like(self._pool.is_held), left[0]
            mark_vertices(self._pool, self._passing_groups(tops, first, threshold)[0], is_onward)
            with_best_left = self._scorer.score(np.array([*first.paths, best_left]))
            if its_group in tops and with_best_left >= self._threshold([*subset.paths, best_left]):
                is_onward[vertices[best_left][vertices[best_left] != PAD]] = True
            for found in self._touching(subset, alike, None if is_onward[list(held)].any() else is_onward):
                yield subset.with_path(score, *found)

    def _largest_passing(self, tops: Array, best: _Subset) -> _Subset:
        """Depth first over the subsets that pass at every step. The most paths win, then the best score."""
        stack, seen = [self._passing_extensions(tops, best)], set[frozenset[int]]()
        unbeatable = self._best_conceivable(tops)
        while stack and best.merit < unbeatable:
            if not (subset := next(stack[-1], None)):
                stack.pop()
            elif frozenset(subset.paths) not in seen:
                self._reserve -= len(seen) >= MAX_SUBSETS
                if (len(seen) >= MAX_SUBSETS and self._reserve < 0) or len(subset.paths) > MAX_PATHS_GROWN:
                    self.exact = False
                    break
                best = max(best, subset, key=lambda each: each.merit)
                seen.add(frozenset(subset.paths))
                stack.append(self._passing_extensions(tops, subset))
        return best

    def _best_conceivable(self, tops: Array) -> tuple[int, float]:
        """A size and score that no subset can beat.

        One that holds exactly the first few of the best paths must reach the score of the next.
        """
        sizes = np.arange(1, min(self._clusters.count_in(tops), MAX_PATHS_GROWN + 1) + 1)
        leading_tops = int(np.argmin(np.append(np.isin(self._best_groups, tops), False)))
        leading = np.array(self._best[:leading_tops])
        ceilings = self._scorer.ceilings(leading, self._clusters.samples[tops], sizes)
        thresholds = np.append(self._scores[self._best], -math.inf)[1 : len(leading) + 1, None]
        is_possible = (ceilings >= thresholds) & (sizes > np.arange(len(leading))[:, None])
        ceilings = np.where(is_possible, ceilings, -math.inf).max(axis=0)
        size = int(np.argmin(np.append(ceilings > -math.inf, False)))
        return size, float(ceilings[size - 1])
