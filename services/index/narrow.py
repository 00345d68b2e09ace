"""Arrays of numbers that all take the same few bits, so that any one is read without its neighbours.

They hold the edges, which a search reads a few at a time. The lowest bit of the first number comes first.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..native.arrays import read_only
from ..native.jit import Array, inline, kernel, wide
from ..native.memory import WORD_BYTES, four_bytes_at, prefetch, put_word

# One load of four bytes holds a number of so many bits wherever it starts, or one of 32 that starts a byte.
_MOST_UNALIGNED_BITS, _PLAIN_BITS = 25, 32


class Narrow(NamedTuple):
    """It is indexed as a flat NumPy array is; to iterate or compare, take `numbers[:]` first.

    It is a tuple so that kernels can be handed it cheaply. They read it with `narrow_at`.
    """

    content: Array
    width: int
    size: int

    def __len__(self) -> int:
        return self.size

    def __reduce__(self) -> tuple[Any, ...]:
        return Narrow, (self.content, self.width, self.size)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            start, end, step = key.indices(self.size)
            if step != 1:
                return self[np.arange(start, end, step)]
            _unpack(self.content, self.width, start, out := np.empty(max(end - start, 0), np.int32))
        elif isinstance(key, np.ndarray):
            rows, out = read_only(np.ascontiguousarray(key, np.int64)), np.empty(len(key), np.int32)
            if key.dtype.kind != "i" or key.ndim != 1 or not _take(self, rows, out):
                raise IndexError("only positions within a narrow array can be taken from it")
        elif 0 <= key < self.size:
            return _number_at(self.content, self.width, int(key))
        else:
            raise IndexError(key)
        # As any stored array is, so that kernels need not be compiled twice.
        out.setflags(write=False)
        return out


@inline
def _bits_at(content: Array, width: int, position: int) -> int:
    bit = wide(position) * width
    return four_bytes_at(content, bit >> 3) >> (bit & 7) & (1 << width) - 1


@inline
def narrow_at(numbers: Narrow, position: int) -> int:
    return _bits_at(numbers.content, numbers.width, position)


@inline
def prefetch_narrow(numbers: Narrow, position: int) -> None:
    prefetch(numbers.content, wide(position) * numbers.width >> 3)


@kernel
def _number_at(content: Array, width: int, position: int) -> int:
    return _bits_at(content, width, position)


@kernel
def _unpack(content: Array, width: int, start: int, out: Array) -> None:
    for row in range(len(out)):
        out[row] = _bits_at(content, width, start + row)


@kernel
def _take(numbers: Narrow, rows: Array, out: Array) -> bool:
    """Returns whether all the rows exist."""
    for row in range(len(rows)):
        if not 0 <= rows[row] < numbers.size:
            return False
        out[row] = narrow_at(numbers, rows[row])
    return True


@kernel
def value_beside(
    keys: Array, key_width: int, values: Array, value_width: int, wanted: int, start: int, end: int
) -> int:
    """The value beside the first of an ascending range of keys that is `wanted`, or -1.

    Both arrays come as their fields, since passing two tuples takes longer than the search.
    """
    low, high = start, end
    while low < high:
        middle = (low + high) >> 1
        if _bits_at(keys, key_width, middle) < wanted:
            low = middle + 1
        else:
            high = middle
    is_found = low < end and _bits_at(keys, key_width, low) == wanted
    return _bits_at(values, value_width, low) if is_found else -1


def width_for(largest: int) -> int:
    width = max(1, largest.bit_length())
    return width if width <= _MOST_UNALIGNED_BITS else _PLAIN_BITS


@kernel
def _squeeze(numbers: Array, width: int, out: Array) -> None:
    position, word, filled = 0, 0, 0
    for number in numbers:
        word, filled = word | wide(number) << filled, filled + width
        put_word(out, position, word)
        position, word, filled = position + (filled >> 3), word >> (filled & ~7), filled & 7


def squeeze(pieces: Iterable[Array], width: int) -> Iterator[Array]:
    """The bytes of the file, in pieces. All but the last of the given pieces must hold a multiple of 8."""
    for piece in pieces:
        out = np.zeros((size := -(-len(piece) * width // 8)) + WORD_BYTES, np.uint8)
        _squeeze(read_only(piece.astype(np.int32, copy=False)), width, out)
        yield out[:size]
    # So that the load of the last number stays within the file.
    yield np.zeros(3, np.uint8)


def as_narrow(numbers: Array) -> Narrow:
    """A plain array, which is not copied if its numbers take 32 bits."""
    return Narrow(read_only(numbers.astype(np.int32, copy=False).view(np.uint8)), _PLAIN_BITS, len(numbers))
