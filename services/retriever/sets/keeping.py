"""Keeps what is derived from an index and is too large to keep without limit, such as columns and bitmaps."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from ...index.index import Index
from ...model.deadline import Deadline

_LEAST_BYTES = 256 << 20
# Some ten columns that every vertex has.
_BYTES_PER_VERTEX = 256
_BYTES_PER_ENTRY = 1_024


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


_Derived = TypeVar("_Derived", bound=_Sized)


class Kept:
    """For `Index.once`. What was used longest ago goes first."""

    def __init__(self, index: Index) -> None:
        self._room = max(_LEAST_BYTES, _BYTES_PER_VERTEX * index.vertices.count)
        self._entries: OrderedDict[object, Any] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def get(self, key: object, derive: Callable[[], _Derived], deadline: Deadline) -> _Derived:
        """Deriving serves later queries too, so it is done to its end and off the query's clock."""
        with self._lock:
            found: _Derived | None = self._entries.get(key)
            if found is not None:
                self._entries.move_to_end(key)
                return found
        deadline.check()
        with deadline.paused():
            found = derive()
        with self._lock:
            if key not in self._entries:
                self._entries[key] = found
                self._room -= found.nbytes + _BYTES_PER_ENTRY
            while self._room < 0 and len(self._entries) > 1:
                self._room += self._entries.popitem(last=False)[1].nbytes + _BYTES_PER_ENTRY
        return found
