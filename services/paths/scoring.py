"""Scores of paths and of solutions.

The monotonic methods need two properties: a solution of one path scores as that path, and no
solution scores above its best path.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from ..index.arrays import Literals
from ..model.errors import InvalidRequest
from ..native.jit import Array
from .finder import PAD, Paths

_LENGTH_SLOPE = 0.2


def score_paths(paths: Paths, literals: Literals, keywords: Sequence[range]) -> Array:
    """The literal's pivoted IDF weight, over 1 + hops, times the squared share of keywords on the way."""
    literal_count, offsets = len(literals.predicates), literals.texts.offsets
    holders = [
        literals.by_word.offsets[terms.stop] - literals.by_word.offsets[terms.start] for terms in keywords
    ]
    rarities = [math.log(1 + literal_count / count) if count else 0.0 for count in holders]
    weights = sum(rarity * (paths.keyword_masks >> bit & 1) for bit, rarity in enumerate(rarities))
    relative_lengths = (offsets[paths.literals + 1] - offsets[paths.literals]) * literal_count / offsets[-1]
    pivots = 1 - _LENGTH_SLOPE + _LENGTH_SLOPE * relative_lengths
    scores: Array = (
        weights / sum(rarities) / pivots / (1 + paths.hops) * (_keywords_met(paths) / len(keywords)) ** 2
    )
    return scores


def _keywords_met(paths: Paths) -> Array:
    """For each path, the most keywords whose paths run through any one of its vertices."""
    masks = np.zeros(paths.local_vertices.max() + 2, np.int64)
    np.bitwise_or.at(masks, paths.local_vertices.ravel(), paths.keyword_masks.repeat(paths.vertices.shape[1]))
    masks[PAD] = 0
    met: Array = np.bitwise_count(masks)[paths.local_vertices.T].max(axis=0)
    return met


class Scorer(ABC):
    """Scores solutions, given as arrays of path numbers."""

    def __init__(self, path_scores: Array) -> None:
        self.path_scores = path_scores

    @abstractmethod
    def extended(self, members: Array, candidates: Array) -> Array:
        """The score of `members` with each one of `candidates` added."""

    def ceilings(self, paths: Array, sizes: Array) -> Array:
        """For each size, the most that a solution of that many of `paths`, best first, can score."""
        return np.full(len(sizes), self.path_scores[paths[0]])

    def score(self, members: Array) -> float:
        return float(
            self.path_scores[members[0]]
            if len(members) == 1
            else self.extended(members[:-1], members[-1:])[0]
        )


class Specific(Scorer):
    """The best path's score, times the share of keyword matches that repeat no other."""

    def __init__(self, path_scores: Array, keyword_masks: Array) -> None:
        super().__init__(path_scores)
        self._masks, self._matches = keyword_masks, np.bitwise_count(keyword_masks).astype(np.int64)

    def extended(self, members: Array, candidates: Array) -> Array:
        covered = np.bitwise_count(np.bitwise_or.reduce(self._masks[members]) | self._masks[candidates])
        best = np.maximum(self.path_scores[members].max(), self.path_scores[candidates])
        scores: Array = best * (covered / (self._matches[members].sum() + self._matches[candidates]))
        return scores

    def ceilings(self, paths: Array, sizes: Array) -> Array:
        keywords = np.bitwise_count(np.bitwise_or.reduce(self._masks[paths]))
        ceilings: Array = self.path_scores[paths[0]] * np.minimum(keywords / sizes, 1)
        return ceilings


class Mean(Scorer):
    def extended(self, members: Array, candidates: Array) -> Array:
        held, added = self.path_scores[members], self.path_scores[candidates]
        # Rounding could lift the mean of equal scores above them.
        scores: Array = np.minimum((held.sum() + added) / (len(members) + 1), np.maximum(held.max(), added))
        return scores


class Custom(Scorer):
    """A caller's function of path numbers. It scores single paths too, which gives the first property."""

    def __init__(self, path_count: int, function: Callable[[list[int]], float]) -> None:
        super().__init__(np.array([function([path]) for path in range(path_count)], float))
        self._function = function
        if not np.isfinite(self.path_scores).all():
            raise InvalidRequest("scoring must return a finite number for every path", "scoring")

    def extended(self, members: Array, candidates: Array) -> Array:
        scores = np.array([self._function([*members.tolist(), each]) for each in candidates.tolist()], float)
        if not (
            scores <= np.maximum(self.path_scores[members].max(), self.path_scores[candidates]) + 1e-12
        ).all():
            raise InvalidRequest(
                "scoring gave a solution more than its best path; it must never do that", "scoring"
            )
        return scores
