"""Where cost fields are kept in this process."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Protocol, TypeVar, cast


class Weighed(Protocol):
    @property
    def size_bytes(self) -> int: ...


_Field = TypeVar("_Field", bound=Weighed)


class FieldCache:
    """Least recently used out first. A field that a query still holds lives on until that query ends."""

    def __init__(self, budget_bytes: int) -> None:
        self._budget = budget_bytes
        self._entries: OrderedDict[Hashable, tuple[Weighed, int]] = OrderedDict()
        self._lock = threading.Lock()
        self.size_bytes = 0

    def get(self, key: Hashable, create: Callable[[], _Field]) -> tuple[_Field, bool]:
        """The field, and whether it was already here."""
        with self._lock:
            found = self._entries.get(key)
            if found:
                self._entries.move_to_end(key)
                return cast(_Field, found[0]), True
        created = create()
        self.weigh(key, created)
        return created, False

    def weigh(self, key: Hashable, entry: Weighed) -> None:
        """Add a field, or take note that it has grown."""
        # Dropping a field runs its finalizer, so that is left until the lock is free.
        dropped = []
        with self._lock:
            if previous := self._entries.pop(key, None):
                dropped.append(previous)
            size = entry.size_bytes
            self._entries[key] = (entry, size)
            self.size_bytes += size - (previous[1] if previous else 0)
            while self.size_bytes > self._budget:
                dropped.append(self._entries.popitem(last=False)[1])
                self.size_bytes -= dropped[-1][1]

    def forget(self, index_id: str) -> None:
        """Drop the fields of one index. Every key holds its index's id."""
        with self._lock:
            dropped = [self._entries.pop(key) for key in list(self._entries) if index_id in str(key)]
            self.size_bytes -= sum(size for _, size in dropped)

    def clear(self) -> None:
        with self._lock:
            self._entries, self.size_bytes = OrderedDict(), 0
