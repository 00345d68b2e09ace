"""Scores of paths and of solutions.

The monotonic methods need two properties: a solution of one path scores as that path, and no
solution scores above its best path.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from ..index.readers.lists import Terms
from ..index.readers.literals import Literals
from ..model.errors import InvalidRequest
from ..native.jit import Array, kernel, wide
from .finder import PAD, Paths, Rows

_LENGTH_SLOPE = 0.2


def score_paths(paths: Paths, literals: Literals, vertex_count: int, keywords: Sequence[Terms]) -> Array:
    """The literal's pivoted IDF weight, over 1 + hops, times the squared share of keywords on the way."""
    literal_count = literals.count
    holders = map(literals.count_holding, keywords)
    rarities = [math.log(1 + literal_count / count) if count else 0.0 for count in holders]
    weights = sum(rarity * (paths.literal_masks >> bit & 1) for bit, rarity in enumerate(rarities))
    lengths = literals.lengths(paths.literals).astype(np.int64)
    relative_lengths = lengths * literal_count / literals.total_bytes
    pivots = 1 - _LENGTH_SLOPE + _LENGTH_SLOPE * relative_lengths
    masks, scores = np.zeros(vertex_count + 1, np.uint16), np.empty(len(paths))
    _mark_keywords(paths.rows, paths.literal_masks, masks)
    _score(paths.rows, weights / sum(rarities) / pivots, np.bitwise_count(masks), len(keywords), scores)
    return scores


@kernel
def _mark_keywords(rows: Rows, literal_masks: Array, masks: Array) -> None:
    """Give each vertex the keywords whose paths run through it."""
    for path in range(len(rows.ends)):
        mask = literal_masks[rows.ends[path]]
        for step in range(rows.vertices.shape[1]):
            vertex = rows.vertices[path, step]
            if vertex != PAD and masks[vertex] & mask != mask:
                masks[vertex] |= mask


@kernel
def _score(rows: Rows, weights: Array, keywords_at: Array, keyword_count: int, scores: Array) -> None:
    last_key, score = (-1, 0, 0), 0.0
    for path in range(len(rows.ends)):
        length = met = 0
        for step in range(rows.vertices.shape[1]):
            if rows.vertices[path, step] != PAD:
                length, met = length + 1, max(met, wide(keywords_at[rows.vertices[path, step]]))
        # Neighbouring paths mostly score the same, and dividing is slow.
        key = (wide(rows.ends[path]), length, met)
        if key != last_key:
            last_key, score = key, weights[rows.ends[path]] / length * (met / keyword_count) ** 2
        scores[path] = score


class Scorer(ABC):
    """Scores solutions, given as arrays of path numbers.

    Two paths of one template, score and set of keywords must count the same in any solution.
    """

    def __init__(self, path_scores: Array, keyword_masks: Array) -> None:
        self.path_scores, self.keyword_masks = path_scores, keyword_masks

    @abstractmethod
    def extended(self, members: Array, candidates: Array) -> Array:
        """The score of `members` with each one of `candidates` added."""

    def ceilings(self, leading: Array, others: Array, sizes: Array) -> Array:
        """The most that a solution can score, by how many of `leading` it starts with, and by its size.

        The rest of it is paths like `others`, and no path is better than the first of `leading`.
        """
        return np.full((len(leading), len(sizes)), self.path_scores[leading[0]])

    def likeness(self, paths: Array) -> Array:
        """A value for each, which is equal where they would count the same beside a path no worse."""
        return paths

    def score(self, members: Array) -> float:
        return float(
            self.path_scores[members[0]]
            if len(members) == 1
            else self.extended(members[:-1], members[-1:])[0]
        )


class Specific(Scorer):
    """The best path's score, times the share of keyword matches that repeat no other."""

    def extended(self, members: Array, candidates: Array) -> Array:
        held, added = self.keyword_masks[members], self.keyword_masks[candidates]
        covered = np.bitwise_count(np.bitwise_or.reduce(held) | added)
        matches = int(np.bitwise_count(held).sum()) + np.bitwise_count(added).astype(np.int64)
        best = np.maximum(self.path_scores[members].max(), self.path_scores[candidates])
        scores: Array = best * (covered / matches)
        return scores

    def likeness(self, paths: Array) -> Array:
        masks: Array = self.keyword_masks[paths]
        return masks

    def ceilings(self, leading: Array, others: Array, sizes: Array) -> Array:
        keywords = int(np.bitwise_count(np.bitwise_or.reduce(self.keyword_masks[others])))
        masks = self.keyword_masks[leading]
        matches = np.cumsum(np.bitwise_count(masks), dtype=int)
        repeats = matches - np.bitwise_count(np.bitwise_or.accumulate(masks))
        least_matches = (matches - np.arange(1, len(leading) + 1))[:, None] + sizes
        shares = keywords / np.maximum(least_matches, keywords + repeats[:, None])
        ceilings: Array = self.path_scores[leading[0]] * shares
        return ceilings


class Mean(Scorer):
    def extended(self, members: Array, candidates: Array) -> Array:
        held, added = self.path_scores[members], self.path_scores[candidates]
        # Rounding could lift the mean of equal scores above them.
        scores: Array = np.minimum((held.sum() + added) / (len(members) + 1), np.maximum(held.max(), added))
        return scores


class Custom(Scorer):
    """A caller's function of path numbers. It scores single paths too, which gives the first property."""

    def __init__(self, keyword_masks: Array, function: Callable[[list[int]], float]) -> None:
        scores = np.array([function([path]) for path in range(len(keyword_masks))], float)
        super().__init__(scores, keyword_masks)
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
