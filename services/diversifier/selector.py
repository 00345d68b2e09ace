"""Chooses relevant places that differ, from candidates that arrive in batches."""

import math

import numpy as np

from ..model.deadline import Deadline
from ..model.geo import Vector
from ..native.arrays import offsets_of
from ..native.jit import Array
from . import greedy, pairs
from .greedy import CHOSEN, Progress
from .pairs import Pool, Weights

_KERNELS = {"iadu": greedy.add_and_update, "abp": greedy.add_best_pairs}
_COMMON_FEATURES = 62


def feature_sets(padded: Array) -> tuple[Array, Array]:
    """The sizes and the sorted members of sets given as rows with repeats, padded with negative numbers."""
    ordered = np.sort(padded.reshape(len(padded), math.prod(padded.shape[1:])), axis=1)
    is_member = ordered >= 0
    is_member[:, 1:] &= ordered[:, 1:] != ordered[:, :-1]
    return is_member.sum(axis=1), ordered[is_member]


class GreedySelector:
    exact = True

    def __init__(
        self, method: str, k: int, origin: Vector, diversity_weight: float, content_weight: float
    ) -> None:
        self._kernel, self._origin = _KERNELS[method], origin
        self._weights = Weights(float(diversity_weight), float(content_weight))
        self._pool = Pool(
            np.empty(0), np.empty((0, 4)), np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0, np.int64)
        )
        self._common_features: Array | None = None
        counters = np.array([0, 0, -1, 0, 0], np.int64)
        self._progress = Progress(
            counters,
            np.array([-math.inf]),
            np.empty(k, np.int64),
            np.empty(0, bool),
            np.empty(0),
            np.empty(0, np.int64),
        )
        self.finished = False
        # Whether `select` stopped early, to hand over its choices, and needs no more candidates to go on.
        self.paused = False

    @property
    def candidates_needed(self) -> int:
        """The same however the candidates were batched."""
        return int(self._progress.counters[greedy.READ])

    def offer(self, relevances: Array, vectors: Array, feature_counts: Array, features: Array) -> None:
        pool, progress, count = self._pool, self._progress, len(relevances)
        points = np.empty((count, 4))
        pairs.place_points(points, vectors, self._origin)
        offsets = pool.feature_offsets[-1] + offsets_of(feature_counts, np.int64)[1:]
        added = (relevances, points, offsets, features, np.zeros(count, np.int64))
        self._pool = Pool(
            *(np.concatenate([old, new], dtype=old.dtype) for old, new in zip(pool, added, strict=True))
        )
        if self._kernel is greedy.add_best_pairs:
            self._flag_common(len(pool.relevances))
        grown = (np.concatenate([old, np.zeros(count, old.dtype)]) for old in progress[3:])
        self._progress = Progress(*progress[:3], *grown)

    def select(self, rest: float | None, deadline: Deadline) -> list[int]:
        """The positions of the candidates that have become final.

        No candidate still to come is more relevant than `rest`; None says that there is none.
        """
        counters = self._progress.counters
        before, status = int(counters[CHOSEN]), greedy.PAUSED
        while status == greedy.PAUSED and counters[CHOSEN] == before:
            deadline.check()
            status = self._kernel(
                self._pool, self._weights, self._progress, -math.inf if rest is None else float(rest)
            )
        self.finished, self.paused = status == greedy.FINISHED, status == greedy.PAUSED
        return list(self._progress.chosen[before : counters[CHOSEN]].tolist())

    def _flag_common(self, start: int) -> None:
        """The first batch decides which features are common. That affects only the speed."""
        if self._common_features is None:
            features, counts = np.unique(self._pool.features, return_counts=True)
            self._common_features = np.sort(features[np.argsort(counts)[-_COMMON_FEATURES:]])
        pairs.flag_common(self._pool, start, self._common_features)

    def objective(self, chosen: list[int]) -> float:
        return pairs.objective(self._pool, self._weights, np.array(chosen, np.int64))
