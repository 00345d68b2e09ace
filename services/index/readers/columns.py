"""A predicate's values across all vertices, in the order of the values."""

import numpy as np

from ...native.jit import Array
from ..arrays import Numbers


class Columns:
    def __init__(self, stored: Numbers) -> None:
        self._stored = stored

    def numbers(self, predicate: int) -> tuple[Array, Array]:
        """All the numbers of a predicate, ascending, and the vertex of each. None is read yet."""
        offsets, values, vertices = self._stored
        rows = slice(offsets[predicate], offsets[predicate + 1])
        return values[rows], vertices[rows]

    def number_counts(self) -> Array:
        """A statistic: how many numbers each predicate has."""
        return np.diff(self._stored.offsets)
