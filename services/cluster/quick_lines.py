"""A gateway's end of the short way. It is used on the event loop alone, and by callbacks.

Each diversifier has one line, with one batch under way. What arrives meanwhile is the next batch, so the
cost of a call between processes falls as the load rises.
"""

import asyncio
import pickle
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from .lines import Line, Lines
from .quick import Asked, Batch, Page
from .replicas import ReplicaSet
from .supply import Stamp

_LARGEST_BATCH = 16
# A batch that has taken this long is given up, and goes the usual way.
_PATIENCE_SECONDS = 0.5

# Given an index's name: the id of its base and its latest version, if those are known without waiting.
Locate = Callable[[str], tuple[str, Stamp | None] | None]


class Waiting(NamedTuple):
    index_name: str
    body: Asked
    # It is called once: with the page, or with None if the request must go the usual way.
    deliver: Callable[[Any], None]


class _QuickLine:
    def __init__(self, lines: Lines, on_free: Callable[[], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._on_free = on_free
        self._resources = ExitStack()
        self._line: Line | None = None
        self._timer: asyncio.TimerHandle | None = None
        self.batch: list[Waiting] = []
        self.is_closed = False
        self._opening = self._loop.create_task(self._open(lines))

    @property
    def is_open(self) -> bool:
        return self._line is not None

    async def _open(self, lines: Lines) -> None:
        try:
            line = lines.keep_line(self._resources)
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await line.exchange_on_loop(Batch("", None, []).encoded())
        except OSError:
            self.close()
            return
        self._line = line
        self._loop.add_reader(line.socket.fileno(), self._receive)
        self._resources.callback(self._loop.remove_reader, line.socket.fileno())

    def send(self, batch: list[Waiting], index_id: str, stamp: Stamp | None) -> None:
        assert self._line
        self.batch = batch
        try:
            self._line.send_at_once(Batch(index_id, stamp, [each.body for each in batch]).encoded())
        except OSError:
            self.close()
            return
        self._timer = self._loop.call_later(_PATIENCE_SECONDS, self.close)

    def _receive(self) -> None:
        assert self._line
        try:
            reply = self._line.receive_at_once()
        except OSError:
            self.close()
            return
        if reply is not None:
            pages = pickle.loads(reply)
            self._finish(pages if isinstance(pages, list) else None)

    def _finish(self, pages: list[Page] | None) -> None:
        batch, self.batch = self.batch, []
        if self._timer:
            self._timer.cancel()
        # The diversifier gets its next batch before this one is written out.
        self._on_free()
        for waiting, page in zip(batch, pages or [None] * len(batch), strict=True):
            waiting.deliver(page)

    def close(self) -> None:
        self._opening.cancel()
        self._line = None
        self.is_closed = True
        self._resources.close()
        self._finish(None)


class QuickLines:
    def __init__(self, diversifiers: ReplicaSet, locate: Locate) -> None:
        self._diversifiers = diversifiers
        self._locate = locate
        self._lines: dict[Lines, _QuickLine] = {}
        self._waiting: deque[Waiting] = deque()
        self._is_gathering = False

    def submit(self, waiting: Waiting) -> None:
        self._waiting.append(waiting)
        if not self._is_gathering:
            self._dispatch()

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """What is submitted meanwhile is sent at the end, so that the first does not travel alone."""
        self._is_gathering = True
        try:
            yield
        finally:
            self._is_gathering = False
            self._dispatch()

    def withdraw(self, waiting: Waiting) -> None:
        """Its caller has gone. If it has been sent already, that batch is bounded."""
        with suppress(ValueError):
            self._waiting.remove(waiting)

    def close(self) -> None:
        for line in list(self._lines.values()):
            line.close()

    def _dispatch(self) -> None:
        waiting = self._waiting
        while waiting:
            name = waiting[0].index_name
            # It is read now, and so has every write that was acknowledged before these calls.
            version = self._locate(name)
            if not (version and (lines := self._open_lines(version[0]))):
                waiting.popleft().deliver(None)
                continue
            if not (idle := [line for line in lines if not line.batch]):
                return
            # The others get their shares as they come free.
            size = min(_LARGEST_BATCH, -(-len(waiting) // len(idle)))
            batch: list[Waiting] = []
            while waiting and len(batch) < size and waiting[0].index_name == name:
                batch.append(waiting.popleft())
            idle[0].send(batch, *version)

    def _open_lines(self, index_id: str) -> list[_QuickLine]:
        """To the live diversifiers that have the index. One that is missing is opened, for later calls."""
        found = []
        for lines in self._diversifiers.holding(index_id):
            line = self._lines.get(lines)
            if line is None or line.is_closed:
                self._lines = {key: each for key, each in self._lines.items() if not each.is_closed}
                self._lines[lines] = _QuickLine(lines, self._dispatch)
            elif line.is_open:
                found.append(line)
        return found
