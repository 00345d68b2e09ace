"""The gateway's side: it starts answerers when they are needed, and lends them connections."""

import asyncio
import logging
import pickle
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from itertools import count
from typing import NoReturn, Protocol

from prometheus_client import CollectorRegistry, Counter, Gauge

from ...cluster.frames import LENGTH
from ...model.settings import Settings
from ...native.machine import usable_cores
from ..calls import Doorkeeper
from ..logs import log
from ..watcher import IndexWatcher
from .messages import LOAN_NUMBER, Orders, Returned, Served
from .shelf import identity_of

_MOST_BY_DEFAULT = 4
# A gateway that gets fewer quick calls in a second is not worth a process and its memory.
_CALLS_TO_START = 200
# A query is given up there at its first look at the clock after 5 ms, so this bounds the wait for the others.
_MOST_LOANS = 64
# How long it may be silent at its start, and later, and how long it may take to end.
_STARTING_SECONDS, _SILENT_SECONDS, _LEAVING_SECONDS = 60, 8, 2
_SECONDS_AFTER_LOSS = 5.0


class Lender(Protocol):
    def take_back(self, returned: Returned | None) -> None:
        """None if the answerer was lost, with whatever it had read."""


class _Process:
    def __init__(self, orders: Orders, note: Callable[[Returned], None]) -> None:
        self._note = note
        self.loans: dict[int, Lender] = {}
        self.is_ready = self.is_retired = False
        self._writer: asyncio.StreamWriter | None = None
        self._lending: socket.socket | None = None
        # Its result says whether the process was lost.
        self.life = asyncio.get_running_loop().create_task(self._live(orders))

    def lend(self, number: int, lender: Lender, descriptor: int, unanswered: bytes) -> bool:
        assert self._lending
        try:
            socket.send_fds(self._lending, [LOAN_NUMBER.pack(number) + unanswered], [descriptor])
        except OSError:
            return False
        self.loans[number] = lender
        return True

    def retire(self) -> None:
        """It answers no request that is sent after this, returns its connections, and ends."""
        self.is_retired = True
        if self._writer and not self._writer.is_closing():
            self._writer.write_eof()

    async def _live(self, orders: Orders) -> bool:
        async with AsyncExitStack() as parts:
            parts.callback(self._give_up_loans)
            try:
                await self._hear_reports(await self._start(orders, parts))
            except (EOFError, OSError) as error:
                cause = "it was silent" if isinstance(error, TimeoutError) else getattr(error, "strerror", "")
            is_lost = bool(self.loans) or not self.is_retired
            if is_lost:
                log(logging.ERROR, "answerer lost", cause=cause or "it ended", connections=len(self.loans))
            self.is_retired = True
            return is_lost

    async def _start(self, orders: Orders, parts: AsyncExitStack) -> asyncio.StreamReader:
        stream, their_stream = map(parts.enter_context, socket.socketpair())
        self._lending, their_lending = map(parts.enter_context, socket.socketpair(type=socket.SOCK_DGRAM))
        self._lending.setblocking(False)
        theirs = (their_stream.fileno(), their_lending.fileno())
        process = await asyncio.to_thread(
            subprocess.Popen,
            [sys.executable, "-P", "-m", __package__, *map(str, theirs)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=theirs,
            start_new_session=True,
        )
        parts.push_async_callback(asyncio.to_thread, process.wait)
        parts.callback(process.kill)
        their_stream.close()
        their_lending.close()
        reader, self._writer = await asyncio.open_unix_connection(sock=stream)
        parts.callback(self._writer.close)
        self._writer.write(pickle.dumps(orders))
        if self.is_retired:
            self.retire()
        return reader

    async def _hear_reports(self, reader: asyncio.StreamReader) -> NoReturn:
        while True:
            patience = _SILENT_SECONDS if self.is_ready else _STARTING_SECONDS
            (size,) = LENGTH.unpack(await _read(reader, LENGTH.size, patience))
            report: list[Returned] = pickle.loads(await _read(reader, size, patience))
            self.is_ready = True
            for returned in report:
                self._note(returned)
                self.loans.pop(returned.loan_number).take_back(returned)

    def _give_up_loans(self) -> None:
        while self.loans:
            self.loans.popitem()[1].take_back(None)


async def _read(reader: asyncio.StreamReader, size: int, seconds: int) -> bytes:
    """The seconds are counted one by one, so that a pause of the gateway itself counts as one."""
    for _ in range(seconds):
        with suppress(TimeoutError):
            async with asyncio.timeout(1):
                return await reader.readexactly(size)
    raise TimeoutError


class Answerers:
    """Used on the event loop alone."""

    def __init__(
        self,
        settings: Settings,
        watchers: dict[str, IndexWatcher],
        door: Doorkeeper,
        registry: CollectorRegistry,
    ) -> None:
        self._settings, self._watchers, self._door = settings, watchers, door
        wanted = min(usable_cores(), _MOST_BY_DEFAULT) if settings.answerers is None else settings.answerers
        # The state of an encrypted connection cannot leave its process.
        self._most = 0 if settings.tls_cert else wanted
        self._processes: list[_Process] = []
        self._numbers = count()
        self._second = self._calls_in_second = 0
        self._no_start_before = 0.0
        self._calls = Counter(
            "placegraph_answerer_calls", "Calls that answerers answered.", registry=registry
        )
        ready = Gauge("placegraph_answerers", "Answerers that take connections.", registry=registry)
        ready.set_function(lambda: len(self._ready()))

    def _ready(self) -> list[_Process]:
        return [each for each in self._processes if each.is_ready and not each.is_retired]

    def note_quick_call(self) -> None:
        """The gateway has passed on a call that an answerer could have had."""
        if (second := int(time.monotonic())) != self._second:
            self._second, self._calls_in_second = second, 0
        self._calls_in_second += 1
        if self._calls_in_second == _CALLS_TO_START and not self._ready():
            self._start_another()

    def lend(self, lender: Lender, descriptor: int, unanswered: bytes) -> bool:
        """If it returns true, the lender must leave the connection alone until `take_back`."""
        if not (ready := self._ready()):
            return False
        process = min(ready, key=lambda each: len(each.loans))
        if process.loans:
            self._start_another()
        return len(process.loans) < _MOST_LOANS and process.lend(
            next(self._numbers), lender, descriptor, unanswered
        )

    def retire(self) -> None:
        for process in self._processes:
            process.retire()

    def start_no_more(self) -> None:
        self._most = 0
        self.retire()

    async def close(self) -> None:
        self.start_no_more()
        for watcher in self._watchers.values():
            watcher.on_new_base = None
        if lives := [each.life for each in self._processes]:
            for life in (await asyncio.wait(lives, timeout=_LEAVING_SECONDS))[1]:
                life.cancel()
            await asyncio.wait(lives)

    def _start_another(self) -> None:
        """One at a time, since a start takes a core for some seconds."""
        is_settled = len(self._ready()) == len(self._processes)
        if not (
            is_settled and len(self._processes) < self._most and time.monotonic() > self._no_start_before
        ):
            return
        loop, served = asyncio.get_running_loop(), {}
        for name, watcher in self._watchers.items():
            # Set before the base is read, so that no change of it is missed.
            watcher.on_new_base = lambda: loop.call_soon_threadsafe(self.retire)
            base = watcher.index
            served[name] = Served(base.generation.folder, identity_of(base), watcher.followed_folder)
        self._processes.append(process := _Process(Orders(self._settings, served), self._note))
        process.life.add_done_callback(lambda _: self._forget(process))

    def _forget(self, process: _Process) -> None:
        self._processes.remove(process)
        if not process.life.cancelled() and process.life.result():
            self._no_start_before = time.monotonic() + _SECONDS_AFTER_LOSS

    def _note(self, returned: Returned) -> None:
        self._calls.inc(returned.times.count)
        self._door.note_answered_elsewhere("Find", returned.times)
