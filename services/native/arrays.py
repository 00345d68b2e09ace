"""Small array operations that several packages need."""

from typing import Protocol

import numpy as np

from .jit import Array, inline


def with_room(array: Array, rows: int) -> Array:
    """`array`, or a longer copy with at least `rows` rows. New rows are not initialised."""
    if rows <= len(array):
        return array
    larger = np.empty((max(rows, 2 * len(array)), *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def read_only(array: Array) -> Array:
    """A view that has the type of a stored array. Numba would compile a kernel again for a writable one."""
    view = array.view()
    view.setflags(write=False)
    return view


def offsets_of(counts: Array, dtype: type = np.int32) -> Array:
    offsets: Array = np.zeros(len(counts) + 1, dtype)
    np.add.accumulate(counts, dtype=dtype, out=offsets[1:])
    return offsets


def ranges(starts: Array, counts: Array) -> Array:
    """The concatenation of `range(start, start + count)` for each pair."""
    offsets = offsets_of(counts, np.int64)
    joined: Array = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], counts)
    return joined


def gather_rows(offsets: Array, rows: Array) -> tuple[Array, Array]:
    """For rows of a CSR: the position of each of their entries, and the index in `rows` it belongs to."""
    counts = offsets[rows + 1] - offsets[rows]
    return ranges(offsets[rows], counts), np.repeat(np.arange(len(rows)), counts)


def gather_equal(ascending: Array, wanted: Array) -> tuple[Array, Array]:
    """Each position that holds a wanted value, and the index in `wanted` of that value."""
    starts = ascending.searchsorted(wanted)
    counts = ascending.searchsorted(wanted, side="right") - starts
    return ranges(starts, counts), np.repeat(np.arange(len(wanted)), counts)


def run_starts(*columns: Array) -> Array:
    """For sorted columns, true at each row that differs from the one before."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct(values: Array) -> Array:
    """As `np.unique`, whose hashing is several times slower on integers than this sort."""
    ordered = np.sort(values)
    kept: Array = ordered[run_starts(ordered)]
    return kept


@inline
def lower_bound(values: Array, low: int, high: int, wanted: int) -> int:
    """The first position in `low:high` whose value is not below `wanted`."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def has_bit(bitmap: Array, position: int) -> bool:
    return bool((bitmap[position >> 3] >> (position & 7)) & 1)


class Searchable(Protocol):
    """An array, or what stands for one."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: Array, /) -> Array: ...

    def searchsorted(self, wanted: Array, /) -> Array: ...


def is_among(values: Array, ascending: Searchable) -> Array:
    """As `np.isin`, without sorting what is sorted already."""
    if not len(ascending):
        return np.zeros(len(values), bool)
    found: Array = ascending[np.minimum(ascending.searchsorted(values), len(ascending) - 1)] == values
    return found


def shared(few: Array, ascending: Searchable) -> Array:
    kept: Array = few[is_among(few, ascending)]
    return kept
