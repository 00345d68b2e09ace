"""The indexes that an actor has open. During a change-over there are two, and each query names its own."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from ..index.index import Index
from ..indexer.opening import open_index
from ..model.errors import InvalidIndex, Unavailable

_Opened = TypeVar("_Opened")

KEPT_SECONDS = 60.0


class IndexGone(Unavailable):
    """This actor cannot open the index that a query is on. Another may still have it."""


class Shelf(Generic[_Opened]):
    def __init__(self, folder: str, prepare: Callable[[Index], _Opened]) -> None:
        self._folder, self._prepare = folder, prepare
        self._opened: dict[str, _Opened] = {}
        self._last_used: dict[str, float] = {}
        self._lock = threading.Lock()

    def __contains__(self, index_id: str) -> bool:
        return index_id in self._opened

    @property
    def is_empty(self) -> bool:
        return not self._opened

    def get(self, index_id: str) -> _Opened:
        self.touch(index_id)
        if (opened := self._opened.get(index_id)) is not None:
            return opened
        with self._lock:
            if index_id not in self._opened:
                self._opened[index_id] = self._prepare(self._open(index_id))
            return self._opened[index_id]

    def touch(self, index_id: str) -> None:
        self._last_used[index_id] = time.monotonic()

    def drop_unused(self) -> list[str]:
        """Returns the ids of those that it had open."""
        limit = time.monotonic() - KEPT_SECONDS
        unused = [index_id for index_id, last_used in list(self._last_used.items()) if last_used < limit]
        for index_id in unused:
            del self._last_used[index_id]
        return [index_id for index_id in unused if self._opened.pop(index_id, None) is not None]

    def _open(self, index_id: str) -> Index:
        try:
            index = open_index(self._folder)
        except InvalidIndex as error:
            raise IndexGone(f"{error}. Every node needs the index at that path") from None
        if index.id != index_id:
            raise IndexGone(
                f"{self._folder} holds another index than the gateway's; publish it on every node"
            )
        return index
