"""The edges of a vertex: the triples whose object is another vertex, `rdf:type` aside.

There is a reader for each direction. An edge is known by its row in that reader. The edges of one vertex are
a range of rows, in the order of the neighbour at their other end and then of their predicate.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...native.arrays import gather_rows, offsets_of, read_only
from ...native.jit import Array, inline, kernel
from ..arrays import Adjacency
from ..deleted import has_bits
from ..narrow import Narrow, as_narrow, narrow_at, value_beside
from ..runs import Patch, Runs, cells_of, narrow_cell, run_of

NO_PREDICATE = -1

_NEIGHBOURS, _PREDICATES = range(2)
# Up to so many, a loop is quicker than a call to NumPy.
_FEW_EDGES = 64
_COUNTED_AT_ONCE = 1 << 22


class EdgeArrays(NamedTuple):
    """The edges of one direction, for a kernel."""

    raw_offsets: Array
    raw_neighbours: Narrow
    raw_predicates: Narrow
    raw_patch: Patch | None


@inline
def edges_of(edges: EdgeArrays, vertex: int) -> tuple[int, int]:
    """The first edge of a vertex, and the one past its last."""
    return run_of(edges.raw_offsets, edges.raw_patch, vertex)


@inline
def neighbour_at(edges: EdgeArrays, edge: int) -> int:
    """The vertex at the other end of an edge. It takes one load."""
    return narrow_cell(edges.raw_neighbours, edges.raw_patch, _NEIGHBOURS, edge)


@inline
def predicate_at(edges: EdgeArrays, edge: int) -> int:
    """The predicate of an edge. It takes one load."""
    return narrow_cell(edges.raw_predicates, edges.raw_patch, _PREDICATES, edge)


@kernel
def _mark_stored(predicates: Narrow, is_wanted: Array, has_wanted_predicate: Array) -> None:
    for edge in range(len(has_wanted_predicate)):
        has_wanted_predicate[edge] = is_wanted[narrow_at(predicates, edge)]


class Edges(Runs):
    def __init__(self, stored: Adjacency, patch: Patch | None = None, count: int | None = None) -> None:
        offsets, neighbours, predicates = stored
        super().__init__(offsets, patch)
        self._stored = stored
        self._stored_predicate_to = partial(
            value_beside, neighbours.content, neighbours.width, predicates.content, predicates.width
        )
        self.for_kernels = EdgeArrays(offsets, neighbours, predicates, patch)
        # A statistic: how many edges there are.
        self.count = len(neighbours) if count is None else count
        # Each takes a row, a slice within one vertex's rows, or an array of rows.
        self.neighbours: Callable[[Any], Any] = cells_of(neighbours, patch, _NEIGHBOURS)
        self.predicates: Callable[[Any], Any] = cells_of(predicates, patch, _PREDICATES)

    @property
    def patched(self) -> Array:
        """The vertices whose edges writes have changed."""
        return np.empty(0, np.int32) if self._patch is None else self._patch.vertices

    def pairs(self, vertex: int, most: int | None = None) -> list[tuple[int, int]]:
        """The predicate and the neighbour of a vertex's edges, or of its first so many."""
        edges = self.of(vertex)[:most]
        rows = slice(edges.start, edges.stop)
        return list(zip(self.predicates(rows).tolist(), self.neighbours(rows).tolist(), strict=True))

    def pairs_flagged(self, vertex: int, flags: Array, bit: int) -> list[tuple[int, int]]:
        """Those of its `pairs` whose predicate has a bit set in `flags`. All its predicates are read."""
        edges = self.of(vertex)
        predicates = self.predicates(slice(edges.start, edges.stop))
        if len(edges) <= _FEW_EDGES:
            bits = flags.data
            return [
                (predicate, self.neighbours(edge))
                for edge, predicate in enumerate(predicates.tolist(), edges.start)
                if bits[predicate] & bit
            ]
        rows = np.flatnonzero(flags[predicates] & bit)
        return list(zip(predicates[rows].tolist(), self.neighbours(edges.start + rows).tolist(), strict=True))

    def predicate_to(self, vertex: int, neighbour: int) -> int:
        """The first predicate that joins a vertex to a neighbour, or NO_PREDICATE, by a binary search."""
        if self._patch is None:
            return self._stored_predicate_to(neighbour, self._bounds[vertex], self._bounds[vertex + 1])
        edges, first = self.of(vertex), self._patch.first_row
        if edges.start < first:
            return self._stored_predicate_to(neighbour, edges.start, edges.stop)
        neighbours = self._patch.columns[_NEIGHBOURS].data
        row = bisect_left(neighbours, neighbour, edges.start - first, edges.stop - first)
        is_found = row < edges.stop - first and neighbours[row] == neighbour
        return int(self._patch.columns.item(_PREDICATES, row)) if is_found else NO_PREDICATE

    def under(self, is_wanted: Array) -> Array:
        """Every edge whose predicate `is_wanted` marks, in the order of the vertices. It reads them all."""
        is_found = np.empty(len(self._stored.predicates), bool)
        _mark_stored(self._stored.predicates, is_wanted, is_found)
        rows = np.flatnonzero(is_found)
        if (patch := self._patch) is None:
            return rows
        rows = rows[~has_bits(patch.is_patched, self.owners(rows))]
        rows = np.append(rows, patch.first_row + np.flatnonzero(is_wanted[patch.columns[_PREDICATES]]))
        found: Array = rows[np.argsort(self.owners(rows), kind="stable")]
        return found

    def count_by_predicate(self, predicate_count: int) -> Array:
        """How many edges each predicate has. It reads them all."""
        counts = np.zeros(predicate_count, np.int64)
        for start in range(0, len(self._stored.predicates), _COUNTED_AT_ONCE):
            predicates = self._stored.predicates[start : start + _COUNTED_AT_ONCE]
            counts += np.bincount(predicates, minlength=predicate_count)
        if (patch := self._patch) is not None:
            replaced = self._stored.predicates[gather_rows(self._offsets, patch.vertices)[0]]
            counts -= np.bincount(replaced, minlength=predicate_count)
            counts += np.bincount(patch.columns[_PREDICATES], minlength=predicate_count)
        return counts

    def like(self, counts: Array, neighbours: Array, predicates: Array) -> "Edges":
        """A reader of the caller's own edges, which runs the machine code of the stored ones.

        `counts` has the number of each vertex's edges, and these keep the order that they are given in.
        """
        offsets = read_only(offsets_of(counts, self._offsets.dtype.type))
        return Edges(Adjacency(offsets, as_narrow(neighbours), as_narrow(predicates)))
