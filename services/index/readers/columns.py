"""A predicate's values across all vertices, in the order of the values."""

import numpy as np

from ...native.arrays import distinct
from ...native.jit import Array
from ..arrays import Numbers


def are_whole(numbers: Array) -> Array:
    """Whether each is a whole number of 64 bits."""
    found: Array = (numbers == np.rint(numbers)) & (np.abs(numbers) <= 2.0**63)
    return found


class Columns:
    def __init__(self, stored: Numbers) -> None:
        self._stored = stored
        self._fractions: dict[int, Array] = {}

    def numbers(self, predicate: int) -> tuple[Array, Array]:
        """All the numbers of a predicate, ascending, and the vertex of each. None is read yet."""
        offsets, values, vertices = self._stored
        rows = slice(offsets[predicate], offsets[predicate + 1])
        return values[rows], vertices[rows]

    def has_only_wholes(self, predicate: int) -> bool:
        return not len(self.holders_of_fractions(predicate))

    def holders_of_fractions(self, predicate: int) -> Array:
        """The vertices that have a number which is not whole. The first call reads all its numbers."""
        if predicate not in self._fractions:
            values, vertices = self.numbers(predicate)
            self._fractions[predicate] = distinct(vertices[~are_whole(values)])
        return self._fractions[predicate]

    def number_counts(self) -> Array:
        """A statistic: how many numbers each predicate has."""
        return np.diff(self._stored.offsets)
