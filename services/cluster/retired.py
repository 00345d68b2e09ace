"""Frees what a server still holds of the indexes that it has stopped serving."""

import time
from collections.abc import Callable
from weakref import WeakSet

from ..index.index import Index
from ..native.allocator import release_garbage

_RETRY_SECONDS = 60.0


class Retired:
    """Used by one thread. A long query may hold an index, so it tries again until that is gone."""

    def __init__(self, forget: Callable[[str], None] = lambda index_id: None) -> None:
        self._indexes, self._forget, self._next_try = WeakSet[Index](), forget, 0.0

    def add(self, index: Index) -> None:
        self._indexes.add(index)

    def release(self) -> None:
        if self._indexes and time.monotonic() >= self._next_try:
            self._next_try = time.monotonic() + _RETRY_SECONDS
            for index_id in {each.id for each in self._indexes}:
                self._forget(index_id)
            release_garbage()
