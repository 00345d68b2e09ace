"""Selects and joins the rows of tables whose columns may be numbers, strings or lists.

A column of strings or lists is a NamedTuple whose first field is `offsets`, as in `index.arrays`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...index.arrays import Strings
from ...native.arrays import offsets_of, read_only
from ...native.blocks import BLOCK_BYTES, copy_bytes
from ...native.jit import Array, kernel
from ...native.memory import prefetch
from .stored import Chain, Columns, Stored

# Offsets up to this are stored in 32 bits.
MOST_NARROW = 2**31 - 1
_BLOCK_ENTRIES = 1 << 21
_LOOKAHEAD = 32


def offset_type(entries: int) -> type:
    return np.int32 if entries <= MOST_NARROW else np.int64


def _is_ragged(column: Columns) -> bool:
    return isinstance(column, tuple) and column._fields[0] == "offsets"  # type: ignore[attr-defined]


def _by_column(on_array: Any, on_ragged: Any, *tables: Columns) -> Columns:
    first = tables[0]
    if _is_ragged(first):
        return on_ragged(*tables)
    if isinstance(first, dict):
        return {name: _by_column(on_array, on_ragged, *(each[name] for each in tables)) for name in first}
    if isinstance(first, tuple):
        return type(first)(*(_by_column(on_array, on_ragged, *each) for each in zip(*tables, strict=True)))
    return on_array(*tables)


def _offset_type_for(column: Columns, entries: int) -> type:
    """For a column in memory, whose offsets a task's kernels take as they are."""
    return np.int64 if isinstance(column, Strings) or entries > np.iinfo(np.int32).max else np.int32


def read_rows(stored: Columns, start: int, end: int) -> Columns:
    def read_ragged(column: Columns) -> Columns:
        offsets = column.offsets.read(start, end + 1)
        first, last = int(offsets[0]), int(offsets[-1])
        rebased = (offsets - first).astype(_offset_type_for(column, last - first), copy=False)
        return type(column)(rebased, *(each.read(first, last) for each in column[1:]))

    return _by_column(lambda column: column.read(start, end), read_ragged, stored)


def blocks_of(stored: Columns, rows: range | None = None) -> Iterator[tuple[range, Columns]]:
    """The rows of a stored column of lists, a few million entries at a time."""
    rows = range(len(stored.offsets) - 1) if rows is None else rows
    start = rows.start
    while start < rows.stop:
        offsets = stored.offsets.read(start, min(start + _BLOCK_ENTRIES, rows.stop) + 1)
        end = start + max(1, bisect_right(offsets.data, int(offsets[0]) + _BLOCK_ENTRIES) - 1)
        yield range(start, end), read_rows(stored, start, end)
        start = end


@kernel
def _find_spans(offsets: Array, rows: Array, starts: Array, new_offsets: Array) -> bool:
    """Returns whether all the rows exist."""
    total = new_offsets[0] = 0
    for position, row in enumerate(rows):
        if not 0 <= row < len(offsets) - 1:
            return False
        if position + _LOOKAHEAD < len(rows):
            prefetch(offsets, rows[position + _LOOKAHEAD])
        starts[position] = offsets[row]
        total = new_offsets[position + 1] = total + offsets[row + 1] - offsets[row]
    return True


@kernel
def _copy_spans(data: Array, starts: Array, offsets: Array, width: int, out: Array) -> None:
    for row in range(len(starts)):
        if row + _LOOKAHEAD < len(starts):
            prefetch(data, starts[row + _LOOKAHEAD] * width)
            prefetch(data, starts[row + _LOOKAHEAD] * width + BLOCK_BYTES)
        length = offsets[row + 1] - offsets[row]
        copy_bytes(data, starts[row] * width, out, offsets[row] * width, length * width)


def take(table: Columns, rows: Array) -> Columns:
    def take_ragged(column: Columns) -> Columns:
        starts, offsets, taken = np.empty(len(rows), np.int64), np.empty(len(rows) + 1, np.int64), []
        wanted = read_only(np.ascontiguousarray(rows, np.int64))
        if not _find_spans(read_only(column.offsets), wanted, starts, offsets):
            raise IndexError("a row that is taken must exist")
        for items in column[1:]:
            taken.append(out := np.empty(offsets[-1], items.dtype))
            _copy_spans(read_only(items.view(np.uint8)), starts, offsets, items.itemsize, out.view(np.uint8))
        return type(column)(offsets.astype(_offset_type_for(column, offsets[-1]), copy=False), *taken)

    return _by_column(lambda column: column.take(rows, axis=0), take_ragged, table)


def placed(table: Columns, places: Array) -> Columns:
    """Moves each row to its place. With a few ascending series of places, this is quicker than `take`."""

    def place(column: Array) -> Array:
        out = np.empty_like(column)
        out[places] = column
        return out

    return _by_column(place, lambda column: take(column, place(np.arange(len(places)))), table)


def concatenate(tables: Sequence[Columns]) -> Columns:
    def join_ragged(*columns: Columns) -> Columns:
        items = [np.concatenate(parts) for parts in zip(*(each[1:] for each in columns), strict=True)]
        counts = np.concatenate([np.diff(each.offsets) for each in columns])
        return type(columns[0])(offsets_of(counts, _offset_type_for(columns[0], len(items[0]))), *items)

    return (
        tables[0]
        if len(tables) == 1
        else _by_column(lambda *arrays: np.concatenate(arrays), join_ragged, *tables)
    )


def chained(tables: Sequence[Columns]) -> Columns:
    """As `concatenate`, for stored tables, which stay where they are."""

    def chain_ragged(*columns: Columns) -> Columns:
        entries, offsets = 0, list[Stored]()
        for column in columns:
            offsets.append(column.offsets.rows(bool(offsets), len(column.offsets)).shifted(entries))
            entries += len(column[1])
        items = (Chain(parts) for parts in zip(*(each[1:] for each in columns), strict=True))
        return type(columns[0])(Chain(offsets, offset_type(entries)), *items)

    return _by_column(lambda *pieces: Chain(pieces), chain_ragged, *tables)


def numbered_on(pieces: Sequence[Stored], counts: Sequence[int], dtype: Any = np.int32) -> Chain:
    """Joins numbers that each start from 0, where `counts` says how many each piece could have used."""
    starts = offsets_of(np.array(counts), np.int64).tolist()
    return Chain([piece.shifted(start) for piece, start in zip(pieces, starts, strict=False)], dtype)
