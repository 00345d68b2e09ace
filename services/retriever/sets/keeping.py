"""Keeps what is derived from an index and is too large to keep without limit, such as columns and bitmaps."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, Protocol, TypeVar
from weakref import WeakKeyDictionary

from ...index.index import Index
from ...model.deadline import Deadline

_LEAST_BYTES = 256 << 20
# Some ten columns that every vertex has.
_BYTES_PER_VERTEX = 256
_BYTES_PER_ENTRY = 1_024
# After so long, deriving counts against a query's deadline. What it has derived stays, for its next try.
_MOST_SECONDS_OFF_CLOCK = 10.0
_SECONDS_OFF_CLOCK = WeakKeyDictionary[Deadline, float]()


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

    def find(self, key: object) -> Any:
        with self._lock:
            if (found := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
            return found

    def get(self, key: object, derive: Callable[[], _Derived], deadline: Deadline) -> _Derived:
        """Deriving serves later queries too, so it is done to its end and off the query's clock."""
        found: _Derived | None = self.find(key)
        if found is None:
            deadline.check()
            started, spent = time.monotonic(), _SECONDS_OFF_CLOCK.get(deadline, 0.0)
            with deadline.paused() if spent < _MOST_SECONDS_OFF_CLOCK else nullcontext():
                self.put(key, found := derive())
            _SECONDS_OFF_CLOCK[deadline] = spent + time.monotonic() - started
        return found

    def put(self, key: object, value: _Sized) -> None:
        with self._lock:
            if (earlier := self._entries.pop(key, None)) is not None:
                self._room += earlier.nbytes + _BYTES_PER_ENTRY
            self._entries[key] = value
            self._room -= value.nbytes + _BYTES_PER_ENTRY
            while self._room < 0 and len(self._entries) > 1:
                self._room += self._entries.popitem(last=False)[1].nbytes + _BYTES_PER_ENTRY
