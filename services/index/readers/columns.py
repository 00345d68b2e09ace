"""A predicate's values across all vertices, in the order of the values."""

import numpy as np

from ...native.jit import Array
from ..arrays import Numbers
from ..deleted import Deleted, without_deleted


class Columns:
    def __init__(self, stored: Numbers, deleted: Deleted) -> None:
        self._stored = stored
        self._deleted = deleted

    def numbers(self, predicate: int) -> tuple[Array, Array]:
        """All the numbers of a predicate, ascending, and the vertex of each. None is read yet."""
        offsets, values, vertices = self._stored
        rows = slice(offsets[predicate], offsets[predicate + 1])
        if self._deleted is None:
            return values[rows], vertices[rows]
        vertices, values = without_deleted(self._deleted, vertices[rows], values[rows])
        return values, vertices

    def number_counts(self) -> Array:
        """A statistic: how many numbers each predicate has."""
        return np.diff(self._stored.offsets)
