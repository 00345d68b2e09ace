"""Reuses the arrays that are as large as the graph, so that no query allocates or clears one."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..native.jit import Array

# Past this share of an array, one sequential fill is quicker than scattered writes.
_FILL_SHARE = 1 / 256


class ZeroedPool:
    def __init__(self, length: int, dtype: type, most_kept: int) -> None:
        self._length, self._dtype = length, dtype
        self._free: deque[tuple[Array, Callable[[], None]]] = deque(maxlen=most_kept)

    def take(self) -> Array:
        try:
            array, clear = self._free.pop()
        except IndexError:
            # The system supplies zeroed pages as they are first touched.
            return np.zeros(self._length, self._dtype)
        clear()
        return array

    def give_back(self, array: Array, touched: int, clear_touched: Callable[[], None]) -> None:
        """Finalizers call this, at any moment, so the clearing is left to `take`."""
        is_wide = touched > _FILL_SHARE * self._length
        self._free.append((array, (lambda: array.fill(0)) if is_wide else clear_touched))


class Scratch(NamedTuple):
    """For one forward search at a time. It leaves `seen` and `failed` as it found them: all zero."""

    seen: Array
    queue: Array
    # For each queue position, the position of the vertex that it was reached from.
    parents: Array
    # Over weighted links only, for each queue position: its cost from the root, its first link that has
    # not been read, and the least cost from the root at which that link can arrive.
    costs: Array
    next_links: Array
    arrivals: Array
    # For each vertex: one more than the greatest budget with which tracing a path from it has failed.
    failed: Array


class ScratchPool:
    def __init__(self, vertex_count: int) -> None:
        self._count = vertex_count
        self._free: deque[Scratch] = deque()

    @contextmanager
    def lease(self) -> Iterator[Scratch]:
        try:
            scratch = self._free.pop()
        except IndexError:
            # Only the pages that a search touches take memory.
            room = self._count + 1
            scratch = Scratch(
                seen=np.zeros(room // 8 + 1, np.uint8),
                queue=np.empty(room, np.int32),
                parents=np.empty(room, np.int32),
                costs=np.empty(room, np.uint8),
                next_links=np.empty(room, np.int32),
                arrivals=np.empty(room, np.uint8),
                failed=np.zeros(room, np.uint8),
            )
        try:
            yield scratch
        finally:
            self._free.append(scratch)
