"""The classes of a vertex: what its `rdf:type` points to.

A class is a vertex, and also has a small number of its own. The number `untyped`, which follows the last,
stands for having no class. `Postings.members` goes the other way.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...native.arrays import offsets_of, ranges, read_only
from ...native.jit import Array, inline, wide
from ..arrays import Lists
from ..runs import Runs, run_of


class ClassArrays(NamedTuple):
    """The classes by vertex, for a kernel."""

    raw_offsets: Array
    raw_numbers: Array


@inline
def class_rows(classes: ClassArrays, vertex: int) -> tuple[int, int]:
    """The first row of a vertex's classes, and the one past its last. An untyped vertex has none."""
    return run_of(classes.raw_offsets, None, vertex)


@inline
def class_at(classes: ClassArrays, row: int) -> int:
    """The number of the class in a row."""
    return wide(classes.raw_numbers[row])


class Classes(Runs):
    def __init__(self, by_vertex: Lists, vertices: Array, ranks: Array) -> None:
        super().__init__(by_vertex.offsets)
        self._numbers = by_vertex.items
        self._number_view = by_vertex.items.data
        self._ranks = ranks
        self.for_kernels = ClassArrays(*by_vertex)
        # By number: the vertex of each class.
        self.vertices = vertices
        # The same in ascending order, and the number of each.
        self._ascending = vertices
        self._by_vertex: Sequence[int] = range(len(vertices))
        self.count = self.untyped = len(vertices)
        # Each takes a number. Of a vertex's classes, the one of the lowest rank says best what it is.
        self.vertex: Callable[[int], int] = vertices.data.__getitem__
        self.rank: Callable[[int], int] = ranks.data.__getitem__

    def numbers_of(self, vertex: int) -> list[int]:
        """The classes of one vertex. An untyped vertex has none."""
        return self._number_view[self._bounds[vertex] : self._bounds[vertex + 1]].tolist()

    def numbers(self, rows: Array | slice) -> Array:
        """The number of the class in each row."""
        return self._numbers[rows]

    def pairs(self, vertices: Array) -> tuple[Array, Array]:
        """A pair for each class of each vertex, `untyped` included: its position in `vertices`, the class."""
        starts, ends = self.bounds(vertices)
        counts = ends - starts
        positions = np.repeat(np.arange(len(vertices)), np.maximum(counts, 1))
        classes = np.full(len(positions), self.untyped, np.int64)
        classes[counts[positions] > 0] = self._numbers[ranges(starts, counts)]
        return positions, classes

    def among(self, vertices: Iterable[int]) -> list[int]:
        """The numbers of those of the vertices that are classes, in the same order, by binary searches."""
        known = self._ascending.data
        rows = ((bisect_left(known, vertex), vertex) for vertex in vertices)
        return [self._by_vertex[row] for row, vertex in rows if row < len(known) and known[row] == vertex]

    def of_sample(self, vertices: Array) -> "Classes":
        """A reader that knows only these vertices, each by its position among them."""
        offsets = read_only(offsets_of(self.counts(vertices)))
        numbers = read_only(self._numbers[self.of_all(vertices)[0]])
        return Classes(Lists(offsets, numbers), self.vertices, self._ranks)
