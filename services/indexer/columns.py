"""Bulk operations on columns of numbers and strings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..index.arrays import Lists, Strings
from ..model.errors import InvalidInput
from ..native.arrays import offsets_of, run_starts
from ..native.jit import Array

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
    return to_numpy(pc.match_substring_regex(texts, pattern))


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
        keys <<= width
        keys |= column
    keys.sort()
    if not (is_new := run_starts(keys)).all():
        keys = keys[is_new]
    unpacked = []
    for width in reversed(bits):
        unpacked.append(keys.astype(np.int32) & np.int32((1 << width) - 1))
        keys >>= width
    unpacked[-1] += low
    return unpacked[::-1]


def row_offsets(rows: Array, count: int) -> Array:
    """CSR offsets from the ascending row number of each entry."""
    check_fits(len(rows))
    return rows.searchsorted(np.arange(count + 1, dtype=rows.dtype)).astype(np.int32)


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
