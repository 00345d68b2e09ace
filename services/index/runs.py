"""Rows that are stored vertex by vertex, such as edges and literals, and the patch that replaces edges.

The rows of one vertex are its run. A patch gives some vertices new runs, whose rows are numbered on from the
stored ones. So a run is always one range, in its usual order, and what walks it need not know of patches.

The accessors take a patch or None. Numba settles `patch is None` from the argument's type, so a kernel that
is compiled for an index with no patch holds no trace of one.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..native.arrays import gather_rows, has_bit, lower_bound, ranges, read_only
from ..native.jit import Array, inline, kernel, wide
from ..native.memory import prefetch
from .deleted import has_bits
from .narrow import Narrow, narrow_at

_LOOKAHEAD = 32


class Patch(NamedTuple):
    """The whole runs of the vertices whose stored runs no longer hold."""

    # A bit for each vertex of the graph.
    is_patched: Array
    # The patched vertices, ascending, and the bounds of their runs.
    vertices: Array
    offsets: Array
    # By column, and by row less `first_row`.
    columns: Array
    first_row: int


@inline
def run_of(offsets: Array, patch: Patch | None, vertex: int) -> tuple[int, int]:
    if patch is not None and has_bit(patch.is_patched, vertex):
        slot = lower_bound(patch.vertices, 0, len(patch.vertices), vertex)
        return wide(patch.offsets[slot]), wide(patch.offsets[slot + 1])
    return wide(offsets[vertex]), wide(offsets[vertex + 1])


@inline
def narrow_cell(stored: Narrow, patch: Patch | None, column: int, row: int) -> int:
    if patch is not None and row >= patch.first_row:
        return wide(patch.columns[column, row - patch.first_row])
    return narrow_at(stored, row)


@inline
def plain_cell(stored: Array, patch: Patch | None, column: int, row: int) -> int:
    if patch is not None and row >= patch.first_row:
        return wide(patch.columns[column, row - patch.first_row])
    return wide(stored[row])


@kernel
def count_rows(offsets: Array, patch: Patch | None, vertices: Array) -> int:
    total = 0
    for position in range(len(vertices)):
        if position + _LOOKAHEAD < len(vertices):
            prefetch(offsets, vertices[position + _LOOKAHEAD])
        start, end = run_of(offsets, patch, wide(vertices[position]))
        total += end - start
    return total


def bounds_of(offsets: Array, patch: Patch | None, vertices: Array) -> tuple[Array, Array]:
    """As `run_of`, for Python and for many vertices."""
    starts, ends = offsets[vertices], offsets[vertices + 1]
    if patch is not None and (is_patched := has_bits(patch.is_patched, vertices)).any():
        slots = patch.vertices.searchsorted(vertices[is_patched])
        starts[is_patched] = patch.offsets[slots]
        ends[is_patched] = patch.offsets[slots + 1]
    return starts, ends


def bounds_of_one(offsets: Array, patch: Patch, vertex: int) -> range:
    if patch.is_patched.item(vertex >> 3) >> (vertex & 7) & 1:
        slot = bisect_left(patch.vertices.data, vertex)
        return range(patch.offsets.item(slot), patch.offsets.item(slot + 1))
    return range(offsets.item(vertex), offsets.item(vertex + 1))


def cells_of(stored: Narrow, patch: Patch | None, column: int) -> Callable[[Any], Any]:
    """As `narrow_cell`, for Python. The function takes a row, a slice of one run, or an array of rows."""
    return stored.__getitem__ if patch is None else partial(_patched_cells, stored, patch, column)


def _patched_cells(stored: Narrow, patch: Patch, column: int, rows: Any) -> Any:
    if isinstance(rows, slice):
        if rows.start < patch.first_row:
            return stored[rows]
        return patch.columns[column, rows.start - patch.first_row : rows.stop - patch.first_row : rows.step]
    if not isinstance(rows, np.ndarray):
        return stored[rows] if rows < patch.first_row else patch.columns.item(column, rows - patch.first_row)
    if (is_stored := rows < patch.first_row).all():
        return stored[rows]
    cells = np.empty(len(rows), np.int32)
    cells[is_stored] = stored[rows[is_stored]]
    cells[~is_stored] = patch.columns[column, rows[~is_stored] - patch.first_row]
    return read_only(cells)


class Runs:
    """What the readers of edges, literals and classes share: which rows belong to which vertex."""

    def __init__(self, offsets: Array, patch: Patch | None = None) -> None:
        self._offsets = offsets
        self._patch = patch
        # A memoryview is indexed several times faster than an array.
        self._bounds = offsets.data

    def of(self, vertex: int) -> range:
        """The rows of one vertex. This takes constant time."""
        if self._patch is None:
            return range(self._bounds[vertex], self._bounds[vertex + 1])
        return bounds_of_one(self._offsets, self._patch, vertex)

    def bounds(self, vertices: Array) -> tuple[Array, Array]:
        """The first row of each vertex, and the one past its last."""
        return bounds_of(self._offsets, self._patch, vertices)

    def counts(self, vertices: Array) -> Array:
        """How many rows each vertex has. None of them is read."""
        starts, ends = bounds_of(self._offsets, self._patch, vertices)
        counts: Array = ends - starts
        return counts

    def of_all(self, vertices: Array) -> tuple[Array, Array]:
        """The rows of each vertex in turn, and beside each row the position of its vertex in `vertices`."""
        if self._patch is None:
            return gather_rows(self._offsets, vertices)
        starts, ends = self.bounds(vertices)
        return ranges(starts, ends - starts), np.repeat(np.arange(len(vertices)), ends - starts)

    def every_row(self) -> Array | slice:
        """The rows of all vertices, in the order of those. Reading by it is a pass over the whole graph."""
        if self._patch is None:
            return slice(0, self._bounds[-1])
        return self.of_all(np.arange(len(self._offsets) - 1))[0]

    def owners(self, rows: Array) -> Array:
        """The vertex of each row, by a binary search for each."""
        # NumPy would convert all the offsets to the type of wider rows.
        rows = rows.astype(self._offsets.dtype, copy=False)
        owners = (self._offsets.searchsorted(rows, side="right") - 1).astype(np.int32)
        if (patch := self._patch) is not None:
            is_new = rows >= patch.first_row
            owners[is_new] = patch.vertices[patch.offsets.searchsorted(rows[is_new], side="right") - 1]
        return owners
