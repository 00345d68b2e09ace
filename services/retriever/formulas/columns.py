"""A column: one property's values for all things, as codes that compare as the values do.

It is read in both directions. `cells` gives a thing's codes, and `holders` the things in the order of theirs.
So any comparison with constants is some ranges of codes, whose size is known at once. A column is derived
from the literals when it is first wanted, and so serves an index of any format and adds nothing to its files.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...native.arrays import distinct, lower_bound, offsets_of, ranges, read_only, run_starts
from ...native.bitmaps import no_bits, set_bits, word_count
from ...native.jit import Array, inline, kernel, wide
from .summing import add_to
from .values import NO_VALUES, Dictionary, Values

# The start and the end of each of some ranges of codes, in turn. They ascend.
CodeRanges = Sequence[int] | Array

# More would halve the bits that a range flips one by one, and double the memory.
_MOST_STEPS = 64
# Combining two bitmaps costs as much as flipping a bit for each of so many of their words.
_WORDS_PER_FLIP = 2


class Cells(NamedTuple):
    """For a kernel."""

    first_vertex: int
    # By vertex, from the first: 0 for no value, a code plus 1, or a negative position in `lists`.
    cells: Array
    # The length of each list, and then its codes.
    lists: Array


@inline
def cell_of(cells: Cells, vertex: int) -> int:
    row = vertex - cells.first_vertex
    # With no sign, one comparison tests both bounds, and Numba adds none for counting from the end.
    return wide(cells.cells[np.uint64(row)]) if np.uint64(row) < np.uint64(len(cells.cells)) else 0


@inline
def _is_within(bounds: Array, code: int) -> bool:
    if len(bounds) == 2:
        return bool((bounds[0] <= code) & (code < bounds[1]))
    return lower_bound(bounds, 0, len(bounds), code + 1) & 1 == 1


@kernel
def _test(cells: Cells, bounds: Array, vertices: Array, out: Array) -> None:
    for row in range(len(vertices)):
        cell = cell_of(cells, wide(vertices[row]))
        if cell >= 0:
            out[row] = _is_within(bounds, cell - 1)
            continue
        out[row] = False
        for position in range(1 - cell, 1 - cell + cells.lists[-cell]):
            out[row] |= _is_within(bounds, wide(cells.lists[position]))


@kernel
def _read(cells: Cells, vertices: Array, owners: Array, codes: Array) -> int:
    """Returns how many there are, and writes as many as have room."""
    size = 0
    for row in range(len(vertices)):
        cell = cell_of(cells, wide(vertices[row]))
        if cell >= 0:
            if size < len(codes):
                owners[size] = row
                codes[size] = cell - 1
            size += cell > 0
            continue
        for position in range(1 - cell, 1 - cell + cells.lists[-cell]):
            if size < len(codes):
                owners[size] = row
                codes[size] = cells.lists[position]
            size += 1
    return size


@kernel
def _count(cells: Cells, vertices: Array, counts: Array) -> None:
    """The first count is of the things that have no value."""
    for vertex in vertices:
        cell = cell_of(cells, wide(vertex))
        if cell >= 0:
            counts[np.uint64(cell)] += 1
            continue
        for position in range(1 - cell, 1 - cell + cells.lists[-cell]):
            counts[cells.lists[position] + 1] += 1


@kernel
def _subdivide(cells: Cells, width: int, vertices: Array, groups: Array) -> None:
    for row in range(len(vertices)):
        groups[row] = groups[row] * width + cell_of(cells, wide(vertices[row]))


@kernel
def _add(cells: Cells, numbers: Array, vertices: Array, groups: Array, sums: Array, counts: Array) -> None:
    for row in range(len(vertices)):
        cell = cell_of(cells, wide(vertices[row]))
        if cell:
            add_to(sums, counts, wide(groups[row]), numbers[cell - 1])


@kernel
def _add_whole(cells: Cells, numbers: Array, vertices: Array, groups: Array, totals: Array) -> None:
    for row in range(len(vertices)):
        cell = cell_of(cells, wide(vertices[row]))
        if cell:
            total = totals[np.uint32(groups[row])]
            total[0] += numbers[np.uint64(cell - 1)]
            total[1] += 1


@kernel
def _deal(vertices: Array, codes: Array, next_free: Array, holders: Array) -> None:
    for row in range(len(codes)):
        holders[next_free[codes[row]]] = vertices[row]
        next_free[codes[row]] += 1


@inline
def _flip(bits: Array, holders: Array, one_end: int, other_end: int) -> None:
    for position in range(min(one_end, other_end), max(one_end, other_end)):
        vertex = wide(holders[position])
        bits[vertex >> 6] ^= 1 << (vertex & 63)


@kernel
def _fill_steps(holders: Array, cuts: Array, steps: Array) -> None:
    for step in range(1, len(cuts)):
        for word in range(steps.shape[1]):
            steps[step, word] = steps[step - 1, word]
        _flip(steps[step], holders, cuts[step - 1], cuts[step])


@inline
def _nearest_cut(cuts: Array, position: int) -> int:
    above = min(lower_bound(cuts, 0, len(cuts), position), len(cuts) - 1)
    return above - 1 if above and position - cuts[above - 1] < cuts[above] - position else above


@kernel
def _mark(holders: Array, starts: Array, cuts: Array, steps: Array, bounds: Array, bits: Array) -> None:
    for pair in range(0, len(bounds), 2):
        start, end = starts[bounds[pair]], starts[bounds[pair + 1]]
        low, high = _nearest_cut(cuts, start), _nearest_cut(cuts, end)
        if abs(cuts[low] - start) + abs(cuts[high] - end) + len(bits) // _WORDS_PER_FLIP >= end - start:
            _flip(bits, holders, start, end)
            continue
        below, above = steps[low], steps[high]
        for word in range(len(bits)):
            bits[word] ^= below[word] ^ above[word]
        _flip(bits, holders, cuts[low], start)
        _flip(bits, holders, cuts[high], end)


class Column:
    def __init__(self, values: Values, vertex_count: int) -> None:
        """The owners of `values` are vertices, and it has a dictionary."""
        self.is_list = not values.is_single
        if self.is_list:
            values = values.each_once()
        assert values.dictionary is not None
        self.dictionary: Dictionary = values.dictionary
        self._vertex_count = vertex_count
        # By kind, once it is known: whether all its holders are of that one.
        self.is_within: dict[object, bool] = {}
        vertices, codes = values.owners.astype(np.int32), values.items.astype(np.int32)
        self._cells = _cells_of(vertices, codes)
        # Where the holders of each code begin.
        self.starts = offsets_of(np.bincount(codes, minlength=len(self.dictionary)), np.int64)
        self._start_view = self.starts.data
        self.holders = np.empty(len(codes), np.int32)
        _deal(vertices, codes, self.starts.copy(), self.holders)

    @classmethod
    def of_parts(
        cls, dictionary: Dictionary, cells: Cells, starts: Array, holders: Array, vertex_count: int
    ) -> "Column":
        """One that holds no list."""
        column = cls(NO_VALUES._replace(dictionary=starts[:0]), vertex_count)
        column.dictionary, column._cells, column.holders = dictionary, cells, holders
        column.starts, column._start_view = starts, starts.data
        return column

    @property
    def cells(self) -> Cells:
        return self._cells

    @property
    def nbytes(self) -> int:
        # The steps take at most twice the room of the holders.
        parts = (self._cells.cells, self._cells.lists, self.starts, self.dictionary)
        return sum(part.nbytes for part in parts) + 3 * self.holders.nbytes

    def values(self, vertices: Array) -> Values:
        vertices = read_only(np.ascontiguousarray(vertices, np.int32))
        room = 0
        size = len(vertices)
        owners = codes = vertices
        while size > room:
            owners, codes = np.empty((2, room := size), np.int32)
            size = _read(self._cells, vertices, owners, codes)
        return Values(owners[:size], codes[:size], self.dictionary)

    def count_into(self, counts: Array, vertices: Array) -> None:
        """Adds to the count of each code, which follow that of the things with no value."""
        _count(self._cells, read_only(vertices), counts)

    def subdivide(self, groups: Array, vertices: Array) -> None:
        """Makes each vertex's cell the last digit of its group's number. The column must hold no list."""
        _subdivide(self._cells, len(self.dictionary) + 1, read_only(vertices), groups)

    def add_into(self, sums: Array, counts: Array, groups: Array, vertices: Array) -> None:
        """Adds each vertex's number to its group's sum. The column must hold no list."""
        _add(self._cells, self._reals, read_only(vertices), groups, sums, counts)

    def add_whole_into(self, totals: Array, groups: Array, vertices: Array) -> None:
        """The same for whole numbers, in half the time. Each group has a sum and a count, of 64 bits."""
        assert isinstance(self.dictionary, np.ndarray)
        _add_whole(self._cells, read_only(self.dictionary), read_only(vertices), groups, totals)

    @cached_property
    def _reals(self) -> Array:
        return np.array(self.dictionary, np.float64)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.dictionary, np.ndarray) and self.dictionary.dtype.kind != "f"

    def size(self, wanted: CodeRanges) -> int:
        """How many values lie in the ranges."""
        if len(wanted) == 2:
            return self._start_view[wanted[1]] - self._start_view[wanted[0]]
        starts = self.starts[wanted]
        return int((starts[1::2] - starts[::2]).sum())

    def find(self, wanted: CodeRanges) -> Array:
        if len(wanted) == 2:
            holders = self.holders[self._start_view[wanted[0]] : self._start_view[wanted[1]]]
            if wanted[1] - wanted[0] == 1:
                return holders
        else:
            starts = self.starts[wanted]
            holders = self.holders[ranges(starts[::2], starts[1::2] - starts[::2])]
        if self.is_list:
            return distinct(holders)
        holders = holders.copy()
        holders.sort()
        return holders

    def test(self, wanted: CodeRanges, vertices: Array) -> Array:
        out = np.empty(len(vertices), bool)
        _test(
            self._cells,
            np.asarray(wanted, np.int64),
            read_only(np.ascontiguousarray(vertices, np.int32)),
            out,
        )
        return out

    def mark(self, wanted: CodeRanges) -> Array:
        """A bitmap of the holders."""
        bits, bounds = no_bits(self._vertex_count), np.asarray(wanted, np.int64)
        # A thing with two values in the ranges would be flipped twice.
        if self.is_list and (bounds[1::2] - bounds[::2]).sum() > 1:
            starts = self.starts[bounds]
            return set_bits(bits, self.holders[ranges(starts[::2], starts[1::2] - starts[::2])])
        _mark(self.holders, self.starts, *self._steps, bounds, bits)
        return bits

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        """Some positions among the holders, and for each a bitmap of those before it.

        These are range-encoded bitmaps (Chan and Ioannidis, 1998), in bins: any range is the difference of
        two of them, with the few holders between each and the range's end flipped.
        """
        words = word_count(self._vertex_count)
        count = min(_MOST_STEPS, len(self.holders) // words)
        cuts = self.starts
        if len(cuts) > count + 1:
            even = np.linspace(0, len(self.holders), count + 1)
            cuts = distinct(cuts[[bisect_left(self._start_view, position) for position in even.tolist()]])
        steps = np.zeros((len(cuts), words), np.int64)
        _fill_steps(self.holders, cuts, steps)
        return cuts, steps


def _cells_of(vertices: Array, codes: Array) -> Cells:
    first = int(vertices[0]) if len(vertices) else 0
    cells = np.zeros(int(vertices[-1]) + 1 - first if len(vertices) else 0, np.int32)
    cells[vertices - first] = codes + 1
    starts = np.flatnonzero(run_starts(vertices))
    lengths = np.diff(starts, append=len(vertices))
    starts, lengths = starts[lengths > 1], lengths[lengths > 1]
    # Position 0 stays unused, since it has no negative.
    bounds = 1 + offsets_of(lengths + 1)
    lists = np.zeros(bounds[-1], np.int32)
    lists[bounds[:-1]] = lengths
    lists[ranges(bounds[:-1] + 1, lengths)] = codes[ranges(starts, lengths)]
    cells[vertices[starts] - first] = -bounds[:-1]
    return Cells(first, cells, lists)
