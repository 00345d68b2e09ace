"""Chooses relevant places that differ, from candidates that arrive in batches."""

import math

import numpy as np

from ..model.deadline import Deadline
from ..model.geo import Vector
from ..native.arrays import offsets_of
from ..native.jit import Array, kernel
from . import abp, greedy, iadu, pairs
from .greedy import Progress, new_progress
from .pairs import Pool, Weights, new_pool

_KERNELS = {"iadu": iadu.add_and_update, "abp": abp.add_best_pairs}
_COMMON_FEATURES = 62
_NO_POOL = new_pool(0, 0)


@kernel
def _pack_members(ordered: Array, members: Array, sizes: Array) -> int:
    total = 0
    for row in range(len(ordered)):
        start, previous = total, -1
        for member in ordered[row]:
            if member > previous:
                members[total], previous, total = member, member, total + 1
        sizes[row] = total - start
    return total


def feature_sets(padded: Array) -> tuple[Array, Array]:
    """The sizes and the sorted members of sets given as rows with repeats, padded with negative numbers."""
    ordered = padded.reshape(len(padded), math.prod(padded.shape[1:])).astype(np.int32, order="C")
    ordered.sort(axis=1)
    sizes = np.empty(len(ordered), np.int64)
    return sizes, ordered.reshape(-1)[: _pack_members(ordered, ordered.reshape(-1), sizes)]


class GreedySelector:
    exact = True

    def __init__(
        self, method: str, k: int, origin: Vector, diversity_weight: float, content_weight: float
    ) -> None:
        self._kernel, self._origin = _KERNELS[method], origin
        self._weights = Weights(float(diversity_weight), float(content_weight))
        self._pool, self._progress = _NO_POOL, new_progress(k, 0)
        self._common_features: Array | None = None
        self.finished = False
        # Whether `select` stopped early, to hand over its choices, and needs no more candidates to go on.
        self.paused = False

    @property
    def candidates_needed(self) -> int:
        """The same however the candidates were batched."""
        return int(self._progress.state[0]["needed"])

    def offer(self, relevances: Array, vectors: Array, feature_counts: Array, features: Array) -> None:
        pool, progress, count = self._pool, self._progress, len(relevances)
        pairs.measure_chords(vectors, self._origin, chords := np.empty(count))
        offsets, features = offsets_of(feature_counts, np.int64), features.astype(np.int32, copy=False)
        self._pool = Pool(relevances, vectors, chords, offsets, features, np.zeros(count, np.int64))
        self._progress = new_progress(len(progress.chosen), count)
        if len(pool.relevances):
            added = self._pool._replace(feature_offsets=pool.feature_offsets[-1] + offsets[1:])
            self._pool = Pool(*map(np.concatenate, zip(pool, added, strict=True)))
            by_candidate = map(np.concatenate, zip(progress[2:], self._progress[2:], strict=True))
            self._progress = Progress(progress.state, progress.chosen, *by_candidate)
        if self._kernel is abp.add_best_pairs:
            self._flag_common(len(pool.relevances))

    def select(self, rest: float | None, deadline: Deadline) -> list[int]:
        """The positions of the candidates that have become final.

        No candidate still to come is more relevant than `rest`; None says that there is none.
        """
        state = self._progress.state[0]
        before, status = int(state["chosen"]), greedy.PAUSED
        while status == greedy.PAUSED and state["chosen"] == before:
            deadline.check()
            status = self._kernel(
                self._pool, self._weights, self._progress, -math.inf if rest is None else float(rest)
            )
        self.finished, self.paused = status == greedy.FINISHED, status == greedy.PAUSED
        return list(self._progress.chosen[before : state["chosen"]].tolist())

    def _flag_common(self, start: int) -> None:
        """The first batch decides which features are common. That affects only the speed."""
        if self._common_features is None:
            features, counts = np.unique(self._pool.features, return_counts=True)
            self._common_features = np.sort(features[np.argsort(counts)[-_COMMON_FEATURES:]])
        pairs.flag_common(self._pool, start, self._common_features)

    def objective(self, chosen: list[int]) -> float:
        return pairs.objective(self._pool, self._weights, np.array(chosen, np.int64))
