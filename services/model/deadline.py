"""When a query must stop. Kernels work in short slices, and their callers check this in between."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import DeadlineExceeded


class Deadline:
    # A first run compiles its kernels. That is no fault of the query, so the clock skips it.
    seconds_compiling = 0.0

    def __init__(self, seconds: float) -> None:
        self._end = self._now() + seconds
        self.cancelled = False
        self.locks_held = 0

    def _now(self) -> float:
        return time.monotonic() - Deadline.seconds_compiling

    @property
    def remaining(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self._end - self._now())

    @contextmanager
    def paused(self) -> Iterator[None]:
        start = self._now()
        yield
        self._end += self._now() - start

    def restart(self, seconds: float) -> None:
        self._end = self._now() + seconds

    def give_way(self) -> None:
        """Where queries take turns, let another run here."""

    @contextmanager
    def idle(self) -> Iterator[None]:
        """Where queries take turns, let others run while this one waits for another process."""
        yield

    def cancel(self) -> None:
        self.cancelled = True

    def check(self) -> None:
        self.give_way()
        if self.remaining == 0.0:
            raise DeadlineExceeded("the query ran out of time; narrow it, or raise its timeout")


NO_DEADLINE = Deadline(math.inf)


@contextmanager
def held(lock: threading.Lock, deadline: Deadline) -> Iterator[None]:
    """Waits for the lock no longer than the deadline allows."""
    while not lock.acquire(timeout=0.02):
        deadline.check()
    deadline.locks_held += 1
    try:
        yield
    finally:
        deadline.locks_held -= 1
        lock.release()
