"""Arrays of numbers that are stored in as few bits as each block of them needs.

A block holds 128 numbers at one width. If they never descend, it holds the step from each to the next,
and otherwise what each adds to the least. The blocks are followed by their heads, from the last to the
first, so that a file is written in one pass and read without knowing its count.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, overload

import numpy as np

from ..model.errors import InvalidInput
from ..native.jit import Array, inline, kernel, wide
from ..native.memory import WORD_BYTES, put_word, word_at

BLOCK_NUMBERS = 128
_SLOT_BITS, _SLOT_MASK = 7, BLOCK_NUMBERS - 1
# A block takes so many bytes for each bit of its width.
_UNIT_BYTES = BLOCK_NUMBERS // 8
# A head is the block's base, a flag, and its start in those units. The next head's start gives the width.
_BASE_MASK, _ASCENDS, _START_SHIFT, _START_MASK = 2**31 - 1, 2**31, 32, 2**32 - 1
MOST_UNITS = _START_MASK
# Looking up one number costs as much as unpacking so many.
_LOOKUP_COST = 64


class _Block(NamedTuple):
    base: int
    ascends: bool
    first_bit: int
    width: int


@inline
def _block_at(content: Array, number: int) -> _Block:
    head = word_at(content, len(content) - WORD_BYTES * (number + 1))
    start = head >> _START_SHIFT & _START_MASK
    end = word_at(content, len(content) - WORD_BYTES * (number + 2)) >> _START_SHIFT & _START_MASK
    return _Block(head & _BASE_MASK, head & _ASCENDS != 0, start * BLOCK_NUMBERS, end - start)


@inline
def _stored(content: Array, block: _Block, slot: int) -> int:
    bit = block.first_bit + slot * block.width
    return word_at(content, bit >> 3) >> (bit & 7) & (1 << block.width) - 1


@kernel
def number_at(content: Array, position: int) -> int:
    block = _block_at(content, position >> _SLOT_BITS)
    number, last = block.base, position & _SLOT_MASK
    for slot in range(0 if block.ascends else last, last + 1):
        number += _stored(content, block, slot)
    return number


@inline
def number_after(content: Array, position: int, number: int) -> int:
    """`number` is the one at `position`."""
    block, slot = _block_at(content, (position + 1) >> _SLOT_BITS), (position + 1) & _SLOT_MASK
    return (number if block.ascends and slot else block.base) + _stored(content, block, slot)


@inline
def _first_number(content: Array, block_number: int) -> int:
    block = _block_at(content, block_number)
    return block.base if block.ascends else block.base + _stored(content, block, 0)


@kernel
def first_not_below(content: Array, wanted: int, low: int, high: int) -> int:
    """As `bisect_left`. The numbers must ascend from `low` to `high`."""
    if low >= high:
        return low
    first, last = (low >> _SLOT_BITS) + 1, (high + _SLOT_MASK) >> _SLOT_BITS
    while first < last:
        middle = (first + last) >> 1
        if _first_number(content, middle) < wanted:
            first = middle + 1
        else:
            last = middle
    block, start = _block_at(content, first - 1), (first - 1) << _SLOT_BITS
    number, end = block.base, min(high, start + BLOCK_NUMBERS)
    for position in range(start if block.ascends else max(low, start), end):
        number = (number if block.ascends else block.base) + _stored(content, block, position - start)
        if number >= wanted and position >= low:
            return position
    return end


@kernel
def _copy_between(content: Array, least: int, limit: int, low: int, high: int, out: Array) -> int:
    position, count = first_not_below(content, least, low, high), 0
    while position + count < high and count < len(out):
        out[count] = number_at(content, position + count)
        if out[count] >= limit:
            break
        count += 1
    return count


@kernel
def _unpack(content: Array, start: int, out: Array) -> None:
    done = 0
    while done < len(out):
        block, first = _block_at(content, (start + done) >> _SLOT_BITS), (start + done) & _SLOT_MASK
        count = min(BLOCK_NUMBERS - first, len(out) - done)
        if block.ascends:
            number = block.base
            for slot in range(first):
                number += _stored(content, block, slot)
            for step in range(count):
                number += _stored(content, block, first + step)
                out[np.uint64(done + step)] = number
        else:
            for step in range(count):
                out[np.uint64(done + step)] = block.base + _stored(content, block, first + step)
        done += count


@kernel
def _set_bits(content: Array, start: int, end: int, bitmap: Array) -> None:
    for block_start in range(start & ~_SLOT_MASK, end, BLOCK_NUMBERS):
        block, first = _block_at(content, block_start >> _SLOT_BITS), max(start - block_start, 0)
        number = block.base
        for slot in range(first if block.ascends else 0):
            number += _stored(content, block, slot)
        for slot in range(first, min(BLOCK_NUMBERS, end - block_start)):
            number = (number if block.ascends else block.base) + _stored(content, block, slot)
            bitmap[np.uint64(number >> 3)] |= 1 << (number & 7)


@kernel
def _take(content: Array, start: int, rows: Array, out: Array) -> None:
    number = 0
    for row in range(len(rows)):
        if row and rows[row] == rows[row - 1] + 1:
            number = number_after(content, start + rows[row - 1], number)
        else:
            number = number_at(content, start + rows[row])
        out[row] = number


@kernel
def _search_each(content: Array, start: int, end: int, wanted: Array, out: Array) -> None:
    for row in range(len(wanted)):
        out[row] = first_not_below(content, wanted[row], start, end) - start


class Packed:
    """A range of a packed array. It is indexed as a flat NumPy array is, and unpacks only what is asked."""

    __slots__ = ("_count", "content", "dtype", "start")

    def __init__(self, content: Array, dtype: np.dtype[Any], count: int, start: int = 0) -> None:
        self.content, self.dtype, self._count, self.start = content, dtype, count, start

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, key: int) -> int: ...

    @overload
    def __getitem__(self, key: slice | Array) -> Array: ...

    def __getitem__(self, key: int | slice | Array) -> int | Array:
        if isinstance(key, slice):
            start, end, step = key.indices(self._count)
            if step != 1:
                return self[np.arange(start, end, step)]
            out = np.empty(max(end - start, 0), self.dtype)
            _unpack(self.content, self.start + start, out)
        elif isinstance(key, np.ndarray):
            if key.dtype.kind != "i" or (len(key) and not 0 <= key.min() <= key.max() < self._count):
                raise IndexError("only positions within a packed array can be taken from it")
            if len(key) * _LOOKUP_COST > self._count:
                out = self[:][key]
            else:
                _take(self.content, self.start, key.astype(np.int64), out := np.empty(len(key), self.dtype))
        elif 0 <= key < self._count:
            return number_at(self.content, self.start + int(key))
        else:
            raise IndexError(key)
        # As any stored array is, so that kernels need not be compiled twice.
        out.setflags(write=False)
        return out

    def set_bits(self, bitmap: Array) -> None:
        """Sets the bit of each number, without unpacking them into an array."""
        _set_bits(self.content, self.start, self.start + self._count, bitmap)

    def searchsorted(self, wanted: Array) -> Array:
        if len(wanted) * _LOOKUP_COST > self._count:
            return self[:].searchsorted(wanted)
        out = np.empty(len(wanted), np.int64)
        _search_each(self.content, self.start, self.start + self._count, wanted.astype(np.int64), out)
        return out


# Formats 1 and 2 have plain arrays where format 3 has packed ones. `numbers[:]` makes an array of either.
MaybePacked = Array | Packed


def part_of(numbers: MaybePacked, start: int, end: int) -> MaybePacked:
    """As `numbers[start:end]`, with nothing unpacked yet."""
    if isinstance(numbers, Packed):
        return Packed(numbers.content, numbers.dtype, int(end) - int(start), numbers.start + int(start))
    return numbers[start:end]


def bisect(numbers: MaybePacked, wanted: int, low: int, high: int) -> int:
    if isinstance(numbers, Packed):
        start = numbers.start
        return first_not_below(numbers.content, wanted, start + low, start + high) - start
    return bisect_left(numbers.data, wanted, low, high)


def numbers_within(numbers: MaybePacked, wanted: range, low: int, high: int) -> list[int]:
    """The numbers from `low` to `high` must ascend, with no repeats."""
    if not isinstance(numbers, Packed):
        first, last = (bisect(numbers, each, low, high) for each in (wanted.start, wanted.stop))
        return numbers[first:last].tolist()  # type: ignore[no-any-return]
    start, out = numbers.start, np.empty(min(len(wanted), high - low), np.int64)
    count = _copy_between(numbers.content, wanted.start, wanted.stop, start + low, start + high, out)
    return out[:count].tolist() if count else []


@inline
def _to_store(numbers: Array, slot: int, base: int, ascends: bool) -> int:
    return numbers[slot] - (numbers[slot - 1] if ascends and slot else base)  # type: ignore[no-any-return]


@kernel
def _pack_blocks(numbers: Array, start: int, heads: Array, out: Array) -> int:
    """Returns the units that it has filled. `start` is the units of all earlier blocks."""
    size = 0
    for number in range(len(heads)):
        own = numbers[number * BLOCK_NUMBERS : (number + 1) * BLOCK_NUMBERS]
        base, ascends, bits, width = wide(own[0]), True, 0, 0
        for slot in range(1, len(own)):
            base, ascends = min(base, own[slot]), ascends & (own[slot - 1] <= own[slot])
        for slot in range(len(own)):
            bits |= _to_store(own, slot, base, ascends)
        while bits >> width:
            width += 1
        heads[number] = (start + size) << _START_SHIFT | _ASCENDS * ascends | base
        position, word, filled = size * _UNIT_BYTES, 0, 0
        for slot in range(len(own)):
            word, filled = word | _to_store(own, slot, base, ascends) << filled, filled + width
            put_word(out, position, word)
            position, word, filled = position + (filled >> 3), word >> (filled & ~7), filled & 7
        size += width
    return size


def pack(pieces: Iterable[Array]) -> Iterator[Array]:
    """The bytes of the file, in pieces. All but the last of the given pieces must hold whole blocks.

    No number may be negative or reach 2⁵⁵, and each block must have one below 2³¹.
    """
    heads, size = [], 0
    for piece in pieces:
        numbers = piece.reshape(-1).astype(np.int64)
        heads.append(np.empty(-(-len(numbers) // BLOCK_NUMBERS), np.int64))
        out = np.zeros(len(heads[-1]) * BLOCK_NUMBERS * piece.itemsize + WORD_BYTES, np.uint8)
        units = _pack_blocks(numbers, size, heads[-1], out)
        if (size := size + units) > MOST_UNITS:
            raise InvalidInput(
                "the graph has over 64 GiB of postings; split it, or use --languages or --ignore"
            )
        yield out[: units * _UNIT_BYTES]
    yield np.array([size << _START_SHIFT], np.uint64)
    yield from (each[::-1] for each in reversed(heads))


def packed_copy(numbers: Array, blocks_at_once: int = 8_192) -> Packed:
    step = blocks_at_once * BLOCK_NUMBERS
    pieces = pack(numbers[start : start + step] for start in range(0, len(numbers), step))
    content = np.frombuffer(b"".join(piece.tobytes() for piece in pieces), np.uint8)
    return Packed(content, numbers.dtype, len(numbers))
