"""Bulk operations on columns of numbers and strings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import Lists, Strings
from ...model.errors import InvalidInput
from ...native.arrays import offsets_of, read_only, run_starts
from ...native.jit import Array, kernel
from .patterns import narrowed

# Arrow's string array. Its compute functions are generated at import, so they have no static types.
Texts = Any

# Vertices, literals, words and dates are each numbered in 32 bits.
MOST_NUMBERED = 2**31 - 2


@contextmanager
def system_allocator() -> Iterator[None]:
    """Arrow's own allocator keeps what it frees, which adds gigabytes to the peak of a large build."""
    previous_pool = pa.default_memory_pool()
    pa.set_memory_pool(pa.system_memory_pool())
    try:
        yield
    finally:
        pa.set_memory_pool(previous_pool)


def as_texts(offsets: Array, data: Array) -> Texts:
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data))


def as_strings(texts: Texts) -> Strings:
    if not isinstance(texts, pa.Array):
        texts = pa.array(texts, pa.large_string())
    if not len(texts):
        return Strings(np.zeros(1, np.int64), np.empty(0, np.uint8))
    _, offsets, data = texts.buffers()
    rows = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    return Strings(rows - rows[0], np.frombuffer(data or bytearray(), np.uint8)[rows[0] : rows[-1]])


def to_numpy(column: Any) -> Array:
    array: Array = column.to_numpy(zero_copy_only=False)
    return array


def matches(texts: Texts, pattern: str) -> Array:
    if not len(texts):
        return np.zeros(0, bool)
    return to_numpy(pc.match_substring_regex(texts, narrowed(pattern, texts)))


def matches_from(texts: Texts, pattern: str, first_bytes: bytes) -> Array:
    """As `matches`, but quicker, for a pattern whose every match begins the text with one of these bytes."""
    (offsets, data), found = as_strings(texts), np.zeros(len(texts), bool)
    if len(data):
        is_first_byte = flags(256, np.frombuffer(first_bytes, np.uint8))
        rows = np.flatnonzero(is_first_byte[data.take(offsets[:-1], mode="clip")])
        found[rows] = matches(texts.take(rows), pattern)
    return found


def inverse(order: Array, size: int) -> Array:
    """For each of `size` numbers, its position in `order`, or -1."""
    positions = np.full(size, -1, np.int32)
    positions[order] = np.arange(len(order), dtype=np.int32)
    return positions


def flags(size: int, *numbers: Array) -> Array:
    marked = np.zeros(size, bool)
    for each in numbers:
        marked[each] = True
    return marked


def order_by(*columns: Array) -> Array:
    """The stable order of the rows. It is quick where the first column is nearly sorted, or seldom ties."""
    order = np.argsort(columns[0], kind="stable")
    is_alone = run_starts(columns[0][order])
    is_alone[:-1] &= is_alone[1:]
    tied = order[~is_alone]
    order[~is_alone] = tied[np.lexsort([column[tied] for column in reversed(columns)])]
    return order


@kernel
def _shift_in(keys: Array, column: Array, width: int) -> None:
    for row in range(len(keys)):
        keys[row] = keys[row] << width | column[row]


@kernel
def _cut_out(keys: Array, shift: int, width: int, low: int, column: Array) -> None:
    for row in range(len(keys)):
        column[row] = low + (keys[row] >> shift & (1 << width) - 1)


def sorted_distinct(columns: Sequence[Array], sizes: Sequence[int]) -> list[Array]:
    """The distinct rows in order. Column `i` holds numbers below `sizes[i]`."""
    # A task's rows come from a narrow range of the first column.
    low, high = (int(columns[0].min()), int(columns[0].max())) if len(columns[0]) else (0, 0)
    bits = [max(1, size - 1).bit_length() for size in (high - low + 1, *sizes[1:])]
    if sum(bits) > 63:
        order = np.lexsort(columns[::-1])
        order = order[run_starts(*(column[order] for column in columns))]
        return [column[order].astype(np.int32) for column in columns]
    # Packed in one integer, rows sort some ten times faster.
    keys = np.subtract(columns[0], low, dtype=np.int64)
    for column, width in zip(columns[1:], bits[1:], strict=True):
        _shift_in(keys, read_only(np.ascontiguousarray(column, np.int32)), width)
    keys.sort()
    if not (is_new := run_starts(keys)).all():
        keys = keys[is_new]
    unpacked = [np.empty(len(keys), np.int32) for _ in columns]
    for number, column in enumerate(unpacked):
        _cut_out(keys, sum(bits[number + 1 :]), bits[number], 0 if number else low, column)
    return unpacked


@kernel
def _mark_row_ends(rows: Array, offsets: Array) -> None:
    for entry in range(len(rows)):
        offsets[np.uint64(rows[entry] + 1)] = entry + 1
    end = 0
    for row in range(len(offsets)):
        end = offsets[row] = max(end, offsets[row])


def row_offsets(rows: Array, count: int) -> Array:
    """CSR offsets from the ascending row number of each entry."""
    check_fits(len(rows))
    assert not len(rows) or 0 <= rows[0] <= rows[-1] < count
    _mark_row_ends(read_only(np.ascontiguousarray(rows, np.int32)), offsets := np.zeros(count + 1, np.int32))
    return offsets


def row_numbers(offsets: Array) -> Array:
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def lists_from_counts(counts: Array, items: Array) -> Lists:
    check_fits(len(items))
    return Lists(offsets_of(counts), items)


def check_fits(count: int, what: str = "entries in the lists of one vertex or word") -> None:
    if count > MOST_NUMBERED:
        raise InvalidInput(
            f"the graph has over {MOST_NUMBERED:,} {what}; split it, or use --languages or --ignore"
        )
