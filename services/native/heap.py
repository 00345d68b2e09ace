"""A binary min-heap in a plain array, so that it outlives a kernel call."""

from typing import NamedTuple

import numpy as np

from .jit import Array, inline, kernel, record_type


class Entry(NamedTuple):
    """Entries are ordered by their first three fields."""

    key: float
    distance: float
    tie: int
    item: int


_ENTRY = record_type(Entry)


def new_heap(capacity: int) -> Array:
    return np.empty(capacity, _ENTRY)


@inline
def top(heap: Array) -> Entry:
    """A copy, which stays as it is when the heap changes."""
    return Entry(heap[0].key, heap[0].distance, heap[0].tie, heap[0].item)


@inline
def write(heap: Array, row: int, entry: Entry) -> None:
    heap[row].key, heap[row].distance, heap[row].tie, heap[row].item = entry


@inline
def precedes(first: Entry, second: Entry) -> bool:
    if first.key != second.key:
        return first.key < second.key
    if first.distance != second.distance:
        return first.distance < second.distance
    return first.tie < second.tie


@kernel
def push(heap: Array, size: int, entry: Entry) -> int:
    """Add an entry, for which there must be room. Returns the new size."""
    row = size
    while row > 0 and not precedes(heap[(row - 1) >> 1], entry):
        heap[row] = heap[(row - 1) >> 1]
        row = (row - 1) >> 1
    write(heap, row, entry)
    return size + 1


@kernel
def pop(heap: Array, size: int) -> int:
    """Drop the top. Returns the new size."""
    last = size - 1
    row, child = 0, 1
    while child < last:
        if child + 1 < last and precedes(heap[child + 1], heap[child]):
            child += 1
        if not precedes(heap[child], heap[last]):
            break
        heap[row] = heap[child]
        row, child = child, 2 * child + 1
    heap[row] = heap[last]
    return last
