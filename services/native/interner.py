"""Gives each distinct byte string a number, in order of first appearance."""

import numpy as np

from .arrays import with_room
from .blocks import copy_bytes, shared_length
from .jit import Array, inline, kernel
from .memory import WORD_BYTES, prefetch, word_at
from .table import mix

_LOW_HALF = 0xFFFFFFFF
_LOOKAHEAD = 16


@inline
def _hash_span(data: Array, start: int, end: int) -> int:
    state = end - start
    for position in range(start, end):
        state = (state ^ data[position]) * 0x100000001B3
    return mix(state)


@kernel
def _hash_spans(data: Array, starts: Array, ends: Array, hashes: Array) -> None:
    for span in range(len(starts)):
        hashes[span] = _hash_span(data, starts[span], ends[span])


def hash_spans(data: Array, starts: Array, ends: Array) -> Array:
    """These decide the order of blank nodes, so they must stay as they are."""
    hashes = np.empty(len(starts), np.int64)
    _hash_spans(data, starts, ends, hashes)
    return hashes


@kernel
def _hash_by_words(data: Array, starts: Array, ends: Array, hashes: Array) -> None:
    for span in range(len(starts)):
        start, last = starts[span], ends[span] - WORD_BYTES
        if last < start:
            hashes[span] = _hash_span(data, start, ends[span])
            continue
        state = last - start
        for position in range(start, last, WORD_BYTES):
            state = (state ^ state >> 32 ^ word_at(data, position)) * 0x2545F4914F6CDD1D
        hashes[span] = mix(state ^ state >> 32 ^ word_at(data, last))


@kernel
def _intern(
    slots: Array,
    offsets: Array,
    known: Array,
    count: int,
    spans: tuple[Array, Array, Array, Array],
    ids: Array,
) -> int:
    """A slot holds 31 bits of the hash above the string's number plus one."""
    data, starts, ends, hashes = spans
    mask = len(slots) - 1
    for span in range(len(starts)):
        if span + 3 * _LOOKAHEAD < len(starts):
            # Finding a known string takes three reads, each of which needs the one before.
            prefetch(slots, (hashes[span + 3 * _LOOKAHEAD] >> 32) & mask)
            prefetch(offsets, slots[(hashes[span + 2 * _LOOKAHEAD] >> 32) & mask] & _LOW_HALF)
            entry = slots[(hashes[span + _LOOKAHEAD] >> 32) & mask] & _LOW_HALF
            prefetch(known, offsets[max(entry - 1, 0)])
            prefetch(known, offsets[entry])
        start, length, tag = starts[span], ends[span] - starts[span], hashes[span] >> 32
        slot = tag & mask
        while slots[slot] != 0:
            number = (slots[slot] & _LOW_HALF) - 1
            alike = slots[slot] >> 32 == tag and offsets[number + 1] - offsets[number] == length
            if alike and shared_length(known, offsets[number], data, start, length) == length:
                break
            slot = (slot + 1) & mask
        if slots[slot] == 0:
            copy_bytes(data, start, known, offsets[count], length)
            offsets[count + 1] = offsets[count] + length
            count += 1
            slots[slot] = tag << 32 | count
        ids[span] = (slots[slot] & _LOW_HALF) - 1
    return count


@kernel
def _rehash(old: Array, new: Array) -> None:
    mask = len(new) - 1
    for entry in old:
        if entry != 0:
            slot = (entry >> 32) & mask
            while new[slot] != 0:
                slot = (slot + 1) & mask
            new[slot] = entry


class Interner:
    def __init__(self) -> None:
        self.count = 0
        self._slots = np.zeros(1 << 10, np.int64)
        self._offsets = np.zeros(1, np.int64)
        self._data = np.empty(0, np.uint8)

    def add(self, data: Array, starts: Array, ends: Array) -> Array:
        """The number of each span of `data`."""
        most = self.count + len(starts)
        if 2 * most > len(self._slots):
            larger = np.zeros(1 << (2 * most).bit_length(), np.int64)
            _rehash(self._slots, larger)
            self._slots = larger
        self._offsets = with_room(self._offsets, most + 1)
        self._data = with_room(self._data, int(self._offsets[self.count] + (ends - starts).sum()))
        ids = np.empty(len(starts), np.int32)
        _hash_by_words(*(spans := (data, starts, ends, np.empty(len(starts), np.int64))))
        self.count = _intern(self._slots, self._offsets, self._data, self.count, spans, ids)
        return ids

    def strings(self) -> tuple[Array, Array]:
        """The offsets and the bytes of all strings so far."""
        return self._offsets[: self.count + 1], self._data[: self._offsets[self.count]]
