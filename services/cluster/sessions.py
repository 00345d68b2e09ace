"""The state that an actor keeps between the calls of one query."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from .turns import Turn, Turns

_State = TypeVar("_State")

# The caller may have died. If it has not, its next call builds the state again.
IDLE_SECONDS = 10.0


class Session(Generic[_State]):
    def __init__(self, deadline: Turn) -> None:
        self.deadline = deadline
        self.last_used = time.monotonic()
        self.state: _State | None = None
        self.lock = threading.Lock()


class Sessions(Generic[_State]):
    def __init__(self, turns: Turns) -> None:
        self._turns = turns
        self._open: dict[str, Session[_State]] = {}

    def __len__(self) -> int:
        return sum(not session.deadline.cancelled for session in list(self._open.values()))

    @contextmanager
    def use(self, query_id: str, seconds: float) -> Iterator[Session[_State]]:
        session = self._open.get(query_id) or self._open.setdefault(query_id, self._new())
        with session.lock:
            # The caller keeps the clock, and stops it while its client is reading.
            session.deadline.restart(seconds)
            try:
                yield session
            except BaseException:
                self.drop([query_id])
                raise
            session.last_used = time.monotonic()

    def drop(self, query_ids: Iterable[str]) -> None:
        for query_id in query_ids:
            if session := self._open.pop(query_id, None):
                session.deadline.cancel()

    def cancel(self, query_id: str) -> None:
        """A cancellation can overtake the call it is meant for, so it leaves a mark."""
        mark = self._new()
        mark.deadline.cancel()
        self.drop([query_id])
        self._open.setdefault(query_id, mark).deadline.cancel()

    def drop_expired(self) -> None:
        now = time.monotonic()
        for query_id, session in list(self._open.items()):
            if session.last_used + IDLE_SECONDS < now and not session.lock.locked():
                self.drop([query_id])

    def _new(self) -> Session[_State]:
        return Session(Turn(0, self._turns))
