"""Sorts byte strings: a multikey quicksort (Bentley and Sedgewick, 1997) on seven bytes at a time."""

from typing import NamedTuple

import numpy as np

from .arrays import read_only
from .blocks import shared_length
from .jit import Array, inline, kernel, record_type, wide
from .memory import WORD_BYTES, bytes_reversed, prefetch, word_at
from .table import mix

_KEY_BYTES = 7
# A key is the next bytes, above four bits that say how many are left. This many means that more follow.
_GOES_ON = _KEY_BYTES + 1
_KEY_MASK = (1 << 8 * _KEY_BYTES + 4) - 1
# As a depth, it says that the strings are equal, and that their rows decide.
_BY_ROW = -1
_FEW = 12
_LOOKAHEAD = 8


class _Range(NamedTuple):
    """Rows that agree in their first `depth` bytes, and are yet to be sorted."""

    low: np.int64
    high: np.int64
    depth: np.int64
    needs_keys: np.bool_


@inline
def _load_keys(offsets: Array, data: Array, order: Array, keys: Array, depth: int) -> None:
    for position in range(len(order)):
        if position + 2 * _LOOKAHEAD < len(order):
            prefetch(offsets, order[position + 2 * _LOOKAHEAD])
            prefetch(data, offsets[order[position + _LOOKAHEAD]] + depth)
        start = offsets[order[position]] + depth
        left, word = min(offsets[order[position] + 1] - start, _GOES_ON), 0
        if start + WORD_BYTES <= len(data):
            word = word_at(data, start)
        else:
            for step in range(left):
                word |= wide(data[start + step]) << 8 * step
        word &= (1 << 8 * min(left, _KEY_BYTES)) - 1
        keys[position] = bytes_reversed(word) >> 4 & _KEY_MASK | left


@inline
def _shared_by_all(offsets: Array, data: Array, order: Array, depth: int) -> int:
    """How many more bytes the rows agree in. Most IRIs begin alike, for the length of several keys."""
    first = offsets[order[0]] + depth
    shared = offsets[order[0] + 1] - first
    for position in range(1, len(order)):
        start = offsets[order[position]] + depth
        shared = shared_length(data, first, data, start, min(shared, offsets[order[position] + 1] - start))
        if shared < _KEY_BYTES:
            return 0
    return wide(shared)


@inline
def _move_forward(order: Array, keys: Array, below: int) -> int:
    """Lomuto's partition with no branch. Returns how many keys are below."""
    count = 0
    for position in range(len(keys)):
        here, front = np.uint64(position), np.uint64(count)
        key, row = keys[here], order[here]
        keys[here], order[here] = keys[front], order[front]
        keys[front], order[front] = key, row
        count += key < below
    return count


@inline
def _insertion_sort(order: Array, keys: Array) -> None:
    for position in range(1, len(keys)):
        key, row, slot = keys[position], order[position], position
        while slot and keys[slot - 1] > key:
            keys[slot], order[slot] = keys[slot - 1], order[slot - 1]
            slot -= 1
        keys[slot], order[slot] = key, row


@inline
def _push(stack: Array, size: int, low: int, high: int, depth: int, needs_keys: bool) -> int:
    if high - low < 2:
        return size
    task = stack[size]
    task.low, task.high, task.depth, task.needs_keys = low, high, depth, needs_keys
    return size + 1


@inline
def _push_ties(stack: Array, size: int, low: int, high: int, depth: int, key: int) -> int:
    if depth == _BY_ROW:
        return size
    return _push(stack, size, low, high, depth + _KEY_BYTES if key & 15 == _GOES_ON else _BY_ROW, True)


@kernel
def _sort(offsets: Array, data: Array, order: Array, keys: Array, is_first: Array, stack: Array) -> None:
    size = _push(stack, wide(0), wide(0), len(order), wide(0), True)
    while size:
        size -= 1
        task = stack[size]
        low, high, depth, needs_keys = task.low, task.high, task.depth, task.needs_keys
        if needs_keys and depth == _BY_ROW:
            for position in range(low, high):
                keys[position], is_first[position] = order[position], position == low
        elif needs_keys:
            if high - low > _FEW:
                depth += _shared_by_all(offsets, data, order[low:high], depth)
            _load_keys(offsets, data, order[low:high], keys[low:high], depth)
        if high - low <= _FEW:
            _insertion_sort(order[low:high], keys[low:high])
            start = low
            for end in range(low + 1, high + 1):
                if end == high or keys[end] != keys[start]:
                    size, start = _push_ties(stack, size, start, end, depth, keys[start]), end
            continue
        draw = mix(low * 0x9E3779B1 + high) & 0x7FFFFFFFFFFFFFFF
        first, second, third = (
            keys[low + draw % (high - low)],
            keys[(low + high) >> 1],
            keys[low + (draw >> 31) % (high - low)],
        )
        pivot = max(min(first, second), min(max(first, second), third))
        cut = low + _move_forward(order[low:high], keys[low:high], pivot)
        # Equal keys are gathered only once they are the least, which spares most ranges a second pass.
        is_least = cut == low
        if is_least:
            cut += _move_forward(order[low:high], keys[low:high], pivot + 1)
        size = _push(stack, size, cut, high, depth, False)
        if is_least:
            size = _push_ties(stack, size, low, cut, depth, pivot)
        else:
            size = _push(stack, size, low, cut, depth, False)


def sort_texts(offsets: Array, data: Array, rows: Array | None = None) -> tuple[Array, Array]:
    """The rows in the order of their bytes, equal ones ascending, and whether each differs from the last."""
    order = np.arange(len(offsets) - 1, dtype=np.int32) if rows is None else rows.astype(np.int32)
    is_first = np.ones(len(order), bool)
    # The ranges that wait are disjoint and hold two rows or more. Little of this is ever touched.
    stack = np.empty(len(order) // 2 + 1, record_type(_Range))
    _sort(read_only(offsets), read_only(data), order, np.empty(len(order), np.int64), is_first, stack)
    return order, is_first
