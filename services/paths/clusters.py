"""The paths not yet used, best first, and the tops of their templates' clusters (De Virgilio, section 3).

Paths tie in their thousands, so they are handled in groups that have one template, score and set of keywords.
"""

import math

import numpy as np

from ..native.arrays import distinct, offsets_of, ranges, run_starts
from ..native.jit import Array
from ..native.table import renumber


class Clusters:
    def __init__(self, templates: Array, scores: Array, keyword_masks: Array) -> None:
        # Paths that differ only in their last link are neighbours, and mostly alike.
        starts = np.flatnonzero(run_starts(templates, scores, keyword_masks))
        lengths = np.diff(starts, append=len(scores))
        groups = np.searchsorted(distinct(scores[starts]), scores[starts])
        for column in (templates, keyword_masks):
            groups = renumber(groups << 32 | column[starts])
        members = np.empty(groups.max() + 1, np.int64)
        members[groups] = starts
        by_score = np.argsort(-scores[members], kind="stable")
        ranks = np.argsort(by_score).astype(np.min_scalar_type(len(by_score)))[groups]
        order = np.argsort(ranks, kind="stable")

        # By group, best first: any of its paths, and where they all are in `paths`.
        self.samples = members[by_score]
        self._unused_counts = np.bincount(ranks, lengths).astype(np.int64)
        self.offsets = offsets_of(self._unused_counts, np.int64)
        self.paths = ranges(starts[order], lengths[order])
        self.is_used = np.zeros(len(scores), bool)
        self._templates, self._scores = templates[self.samples], scores[self.samples]

    @property
    def is_empty(self) -> bool:
        return not self._unused_counts.any()

    def unused_groups(self) -> Array:
        """Those that have a path left."""
        return np.flatnonzero(self._unused_counts)

    def top_groups(self) -> Array:
        """Those with the highest score left in their template's cluster, best first."""
        left = np.flatnonzero(self._unused_counts)
        highest = np.full(self._templates.max() + 1, -math.inf)
        np.maximum.at(highest, self._templates[left], self._scores[left])
        tops: Array = left[self._scores[left] == highest[self._templates[left]]]
        return tops

    def count_in(self, groups: Array) -> int:
        return int(self._unused_counts[groups].sum())

    def best_unused(self, count: int) -> tuple[Array, Array]:
        """So many paths, or all that are left, and the group of each."""
        left = np.flatnonzero(self._unused_counts)[:count]
        sizes = np.diff(self.offsets)[left]
        sizes = np.minimum(sizes, sizes - self._unused_counts[left] + count)
        paths, groups = self.paths[ranges(self.offsets[left], sizes)], np.repeat(left, sizes)
        is_unused = ~self.is_used[paths]
        return paths[is_unused][:count], groups[is_unused][:count]

    def use(self, paths: list[int], groups: list[int]) -> None:
        self.is_used[paths] = True
        np.subtract.at(self._unused_counts, groups, 1)

    def use_whole(self, groups: Array) -> Array:
        """Returns their paths, none of which may have been used."""
        paths: Array = self.paths[ranges(self.offsets[groups], self._unused_counts[groups])]
        self._unused_counts[groups] = 0
        return paths
