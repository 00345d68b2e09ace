"""A hash table from non-negative integers to integers, in a plain array."""

from typing import NamedTuple

import numpy as np

from .jit import Array, inline, kernel, record_type

MIXING_FACTORS = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
ABSENT = -1


class Slot(NamedTuple):
    # So that a slot of zeroed memory is empty.
    key_plus_one: int
    value: int


_SLOT = record_type(Slot)


def new_table(entries: int) -> Array:
    """A table that holds `entries` keys at no more than half full."""
    return np.zeros(1 << (2 * max(entries, 8) - 1).bit_length(), _SLOT)


@inline
def mix(number: int) -> int:
    """Scatter the bits of a 64-bit integer. The result is not negative."""
    bits = np.uint64(number) * MIXING_FACTORS[0]
    bits = (bits ^ (bits >> np.uint64(32))) * MIXING_FACTORS[1]
    return np.int64((bits ^ (bits >> np.uint64(32))) >> np.uint64(1))  # type: ignore[return-value]


@inline
def find_slot(table: Array, key: int) -> int:
    """The row that holds `key`, or the empty one where it belongs."""
    mask = len(table) - 1
    slot = mix(key) & mask
    while table[slot].key_plus_one != 0 and table[slot].key_plus_one != key + 1:
        slot = (slot + 1) & mask
    return slot


@inline
def lookup(table: Array, key: int) -> int:
    slot = find_slot(table, key)
    return int(table[slot].value) if table[slot].key_plus_one else ABSENT


@inline
def store(table: Array, key: int, value: int) -> None:
    slot = find_slot(table, key)
    table[slot].key_plus_one, table[slot].value = key + 1, value


@kernel
def _copy_entries(source: Array, target: Array) -> None:
    for slot in range(len(source)):
        if source[slot].key_plus_one:
            store(target, source[slot].key_plus_one - 1, source[slot].value)


def table_with_room(table: Array, entries: int) -> Array:
    if 2 * entries <= len(table):
        return table
    larger = new_table(entries)
    _copy_entries(table, larger)
    return larger


@kernel
def _renumber(table: Array, values: Array) -> None:
    count = 0
    for position in range(len(values)):
        if values[position] >= 0:
            slot = find_slot(table, values[position])
            if table[slot].key_plus_one == 0:
                table[slot].key_plus_one, table[slot].value, count = values[position] + 1, count, count + 1
            values[position] = table[slot].value


def renumber(values: Array) -> Array:
    """Replace each value, in place, by its rank in order of first appearance. Negative ones stay."""
    _renumber(new_table(values.size), values.reshape(-1))
    return values
