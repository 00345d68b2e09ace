"""Lets the queries of one process take turns, so that a cheap one never waits behind heavy ones.

Threads that all ran at once would fight for the interpreter's lock. So only a few have a turn, and they
offer it whenever they check their deadline. It goes to the query that has used the least time, counted
in coarse levels, and within a level to the oldest. Time spent waiting counts towards the deadline.
"""

import math
import threading
import time
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakSet

from ..model.deadline import Deadline
from ..model.errors import Overloaded

# A query is cheap until it has run for the first time, and heavy after the second.
_CHEAP_SECONDS, _HEAVY_SECONDS = 0.02, 0.16
_LEVEL_SECONDS = (_CHEAP_SECONDS, _HEAVY_SECONDS, 4, 60)
# A heavy query keeps its place in line for this long between its steps.
_RETURNS_SECONDS = 0.1
# A turn is not offered more often than this.
_SLICE_SECONDS = 0.004
# A query that has not offered its turn for this long is inside one long call. A cheap one runs beside it.
_OVERDUE_SECONDS = 0.02
# However many cheap queries there are, another gets a slice this often.
_STARVED_SECONDS = 0.05
_POLL_SECONDS = 0.1


def too_many_heavy_queries() -> Overloaded:
    return Overloaded(
        "the server is busy with heavy queries; try again after a pause, or ask for fewer results"
    )


class Turn(Deadline):
    """The deadline of a query that shares its process."""

    def __init__(self, seconds: float, turns: "Turns") -> None:
        super().__init__(seconds)
        self._turns, self._arrived = turns, time.monotonic()
        self.used_seconds, self.since = 0.0, self._arrived
        self._idle_seconds = 0.0
        # Once a client has part of its answer, the rest is not refused.
        self.may_be_shed = True
        self.granted = threading.Event()

    @property
    def is_cheap(self) -> bool:
        return self.used_seconds < _CHEAP_SECONDS

    @property
    def spent_seconds(self) -> float:
        """Running or waiting for other processes, but not waiting for a turn."""
        return (
            self.used_seconds + self._idle_seconds + (time.monotonic() - self.since) * self.granted.is_set()
        )

    @property
    def priority(self) -> tuple[int, float]:
        """The lowest goes first."""
        return bisect_right(_LEVEL_SECONDS, self.used_seconds), self._arrived

    @contextmanager
    def taken(self, *, is_heavy: bool = False) -> Iterator[None]:
        """`is_heavy` is for a query that is known to be so before it has run."""
        self.used_seconds = max(self.used_seconds, _HEAVY_SECONDS * is_heavy)
        try:
            self._turns.wait_for(self)
            yield
        finally:
            self._turns.give_up(self)

    def give_way(self) -> None:
        # Whoever took over might need the lock.
        if time.monotonic() - self.since > _SLICE_SECONDS and not self.locks_held:
            self._turns.wait_for(self)

    @contextmanager
    def idle(self) -> Iterator[None]:
        self._turns.give_up(self)
        try:
            yield
        finally:
            self._idle_seconds += time.monotonic() - self.since
            self._turns.wait_for(self)


class Turns:
    def __init__(self, slots: int, most_heavy: float = math.inf) -> None:
        """`slots` queries run at once. One that turns heavy while `most_heavy` others are is refused."""
        self._slots, self._most_heavy = slots, most_heavy
        self._running: set[Turn] = set()
        self._waiting: set[Turn] = set()
        self._heavy: WeakSet[Turn] = WeakSet()
        self._costly_last_ran = 0.0
        self._lock = threading.Lock()

    def wait_for(self, turn: Turn) -> None:
        """Offers the turn if it has it. Returns when it has it again, or when its time is up."""
        with self._lock:
            self._stop(turn)
            if turn.used_seconds >= _HEAVY_SECONDS and turn not in self._heavy:
                self._admit_heavy(turn)
            self._waiting.add(turn)
            self._hand_out()
        while not turn.granted.wait(_OVERDUE_SECONDS if turn.is_cheap else _POLL_SECONDS):
            with self._lock:
                if not turn.remaining and turn in self._waiting:
                    self._start(turn)
                self._hand_out()

    def give_up(self, turn: Turn) -> None:
        with self._lock:
            self._stop(turn)
            self._hand_out()

    def _admit_heavy(self, turn: Turn) -> None:
        if turn.may_be_shed and sum(bool(each.remaining) for each in self._heavy) >= self._most_heavy:
            raise too_many_heavy_queries()
        self._heavy.add(turn)

    def _stop(self, turn: Turn) -> None:
        if turn in self._running:
            self._running.remove(turn)
            turn.granted.clear()
            now = time.monotonic()
            turn.used_seconds, turn.since = turn.used_seconds + now - turn.since, now
            if not turn.is_cheap:
                self._costly_last_ran = now

    def _start(self, turn: Turn) -> None:
        self._waiting.remove(turn)
        self._running.add(turn)
        turn.since = time.monotonic()
        turn.granted.set()

    def _behind_in_line(self, now: float) -> set[Turn]:
        """If all heavy queries filled each other's pauses, they would all end late."""
        if not self._heavy:
            return set()
        present = self._waiting | self._running
        line = [each for each in self._heavy if each in present or now - each.since < _RETURNS_SECONDS]
        return set(sorted(line, key=lambda each: each.priority)[self._slots + 1 :])

    def _hand_out(self) -> None:
        while self._waiting:
            now = time.monotonic()
            candidates = self._waiting - self._behind_in_line(now)
            if len(self._running) >= self._slots:
                prompt = sum(now - each.since < _OVERDUE_SECONDS for each in self._running)
                # Cheap queries that overtake may themselves be overdue, so their number is bounded too.
                if prompt >= self._slots or len(self._running) >= 4 * self._slots:
                    return
                candidates = {each for each in candidates if each.is_cheap}
            elif now - self._costly_last_ran > _STARVED_SECONDS:
                candidates = {each for each in candidates if not each.is_cheap} or candidates
            if not candidates:
                return
            self._start(min(candidates, key=lambda each: each.priority))
