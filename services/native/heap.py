"""A binary min-heap in a plain array, so that it outlives a kernel call.

A row is (key, second key, third key, item). Integers up to 2**53 are exact in it.
"""

import numpy as np

from .jit import Array, inline, kernel

KEY, SECOND, THIRD, ITEM = range(4)


def new_heap(capacity: int) -> Array:
    return np.empty((capacity, 4))


@inline
def precedes(heap: Array, row: int, key: float, second: float, third: float) -> bool:
    if heap[row, KEY] != key:
        return bool(heap[row, KEY] < key)
    if heap[row, SECOND] != second:
        return bool(heap[row, SECOND] < second)
    return bool(heap[row, THIRD] < third)


@inline
def _move(heap: Array, source: int, target: int) -> None:
    for column in range(4):
        heap[target, column] = heap[source, column]


@kernel
def push(heap: Array, size: int, key: float, second: float, third: float, item: float) -> int:
    """Add a row, for which there must be room. Returns the new size."""
    row = size
    while row > 0 and not precedes(heap, (row - 1) >> 1, key, second, third):
        _move(heap, (row - 1) >> 1, row)
        row = (row - 1) >> 1
    heap[row, KEY], heap[row, SECOND], heap[row, THIRD], heap[row, ITEM] = key, second, third, item
    return size + 1


@kernel
def pop(heap: Array, size: int) -> int:
    """Drop row 0. Returns the new size."""
    last = size - 1
    row, child = 0, 1
    while child < last:
        other = child + 1
        if other < last and precedes(heap, other, heap[child, KEY], heap[child, SECOND], heap[child, THIRD]):
            child = other
        if not precedes(heap, child, heap[last, KEY], heap[last, SECOND], heap[last, THIRD]):
            break
        _move(heap, child, row)
        row, child = child, 2 * child + 1
    _move(heap, last, row)
    return last
