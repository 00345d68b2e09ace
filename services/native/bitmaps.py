"""Sets of vertices as bitmaps, in words of 64 bits."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from .arrays import read_only
from .jit import Array, inline, kernel, wide


def _count_ones(_context: Any, _word: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


ones_in = cast(Callable[[int], int], intrinsic(_count_ones))


def word_count(size: int) -> int:
    return (size >> 6) + 1


def no_bits(size: int) -> Array:
    return np.zeros(word_count(size), np.int64)


@inline
def is_set(bits: Array, position: int) -> bool:
    return bool(bits[position >> 6] >> (position & 63) & 1)


@inline
def lowest_one(word: int) -> int:
    return ones_in(~word & (word - 1))


@inline
def _within(word: int, start: int, stop: int) -> int:
    """The bits of a word that lie in a range, which must overlap it."""
    return -1 << max(start - 64 * word, 0) & ~(-2 << min(stop - 1 - 64 * word, 63))


@inline
def has_any(bits: Array, start: int, stop: int) -> bool:
    word, last = start >> 6, (stop - 1) >> 6
    while word <= last and not bits[word] & _within(word, start, stop):
        word += 1
    return word <= last


@kernel
def _set(bits: Array, positions: Array) -> None:
    for position in positions:
        bits[position >> 6] |= 1 << wide(position & 63)


def set_bits(bits: Array, positions: Array) -> Array:
    _set(bits, read_only(positions.astype(np.int32, copy=False)))
    return bits


@kernel
def set_ranges(bits: Array, bounds: Array) -> None:
    """`bounds` has the start and the end of each range in turn."""
    for pair in range(0, len(bounds), 2):
        start, stop = bounds[pair], bounds[pair + 1]
        for word in range(start >> 6, (stop + 63) >> 6 if start < stop else 0):
            bits[word] |= _within(word, start, stop)


@kernel
def count_bits(bits: Array) -> int:
    count = 0
    for word in range(len(bits)):
        count += ones_in(bits[word])
    return count


@kernel
def _test(bits: Array, positions: Array, out: Array) -> None:
    for row in range(len(positions)):
        out[row] = is_set(bits, wide(positions[row]))


def are_set(bits: Array, positions: Array) -> Array:
    out = np.empty(len(positions), bool)
    _test(bits, read_only(np.ascontiguousarray(positions, np.int32)), out)
    return out


@kernel
def keep_set(bits: Array, positions: Array, out: Array) -> int:
    size = 0
    for position in positions:
        out[size] = position
        size += is_set(bits, wide(position))
    return size


def among_set(bits: Array, positions: Array) -> Array:
    """Those of the positions, which must be read-only and of 32 bits, whose bits are set."""
    out = np.empty(len(positions), np.int32)
    return out[: keep_set(bits, positions, out)]


@kernel
def _list(bits: Array, word: int, out: Array) -> tuple[int, int]:
    size = 0
    while word < len(bits) and size + ones_in(bits[word]) <= len(out):
        left = bits[word]
        while left:
            out[np.uint64(size)] = 64 * word + lowest_one(left)
            left &= left - 1
            size += 1
        word += 1
    return word, size


def next_set(bits: Array, word: int, most: int) -> tuple[int, Array]:
    """From a word on, the positions in as many whole words as have room, and the word that follows those."""
    out = np.empty(most, np.int32)
    word, size = _list(bits, word, out)
    return word, out[:size]


def all_set(bits: Array) -> Array:
    return next_set(bits, 0, count_bits(bits))[1]
