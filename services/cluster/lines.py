"""The connections that a caller keeps to one life of an actor. Each carries one call at a time."""

import asyncio
import hmac
import os
import select
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from .frames import LARGEST_REPLY_BYTES, LENGTH, SECRET_BYTES, Door, family_of, framed, tune

_READ_BYTES = 256 << 10
# A larger buffer would be mapped anew for each call.
_SMALL_READ_BYTES = 64 << 10
# How often a thread that waits for a reply looks up.
_TICK_SECONDS = 0.05
_IDLE_SECONDS = 30.0


class Line:
    """After any error it is of no further use."""

    def __init__(self, door: Door) -> None:
        self._door, self._is_new = door, True
        self.socket = socket.socket(family_of(door.host))
        tune(self.socket)
        self.last_used = 0.0
        self._received = bytearray()

    def exchange(self, request: bytes, check: Callable[[], None]) -> bytes:
        """`check` is called while the connection or the reply is awaited, and raises to end the wait."""
        if self._is_new:
            self._connect(check)
        unsent, reply = memoryview(self._outgoing(request)), None
        while reply is None:
            try:
                if unsent:
                    unsent = unsent[self.socket.send(unsent) :]
                else:
                    reply = self._take(self.socket.recv(_READ_BYTES))
            except TimeoutError as error:
                # With a number it is the system's own, which has given the peer up.
                if error.errno:
                    raise
                check()
        return reply

    async def exchange_on_loop(self, request: bytes) -> bytes:
        loop = asyncio.get_running_loop()
        if self._is_new:
            self.socket.setblocking(False)
            await loop.sock_connect(self.socket, (self._door.host, self._door.port))
        await loop.sock_sendall(self.socket, self._outgoing(request))
        while (reply := self._take(await loop.sock_recv(self.socket, _READ_BYTES))) is None:
            pass
        return reply

    def send_at_once(self, request: bytes) -> None:
        """For a caller that watches the socket itself, after a first `exchange_on_loop`."""
        if self.socket.send(frame := framed(request)) < len(frame):
            raise BlockingIOError

    def receive_at_once(self) -> bytes | None:
        """The reply, if what has arrived makes it whole."""
        try:
            return self._take(self.socket.recv(_SMALL_READ_BYTES))
        except BlockingIOError:
            return None

    def _connect(self, check: Callable[[], None]) -> None:
        self.socket.setblocking(False)
        with suppress(BlockingIOError):
            self.socket.connect((self._door.host, self._door.port))
        (connected := select.poll()).register(self.socket, select.POLLOUT)
        while not connected.poll(1_000 * _TICK_SECONDS):
            check()
        if number := self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise OSError(number, os.strerror(number))
        self.socket.settimeout(_TICK_SECONDS)

    def _outgoing(self, request: bytes) -> bytes:
        return self._door.password * self._is_new + framed(request)

    def _take(self, more: bytes) -> bytes | None:
        """The reply, once it is whole."""
        if not more:
            raise ConnectionResetError
        received = self._received
        received += more
        if self._is_new and len(received) >= SECRET_BYTES:
            if not hmac.compare_digest(received[:SECRET_BYTES], self._door.countersign):
                raise ConnectionRefusedError
            del received[:SECRET_BYTES]
            self._is_new = False
        if self._is_new or len(received) < LENGTH.size:
            return None
        (size,) = LENGTH.unpack_from(received)
        if size > LARGEST_REPLY_BYTES or len(received) > LENGTH.size + size:
            raise ConnectionAbortedError
        if len(received) < LENGTH.size + size:
            return None
        self._received = bytearray()
        return bytes(memoryview(received)[LENGTH.size :])


class Lines:
    def __init__(self, door: Door) -> None:
        self.door, self.is_cut = door, False
        self._idle, self._busy = list[Line](), set[Line]()
        self._kept: set[Line] = set()
        self._lock = threading.Lock()

    @property
    def calls(self) -> int:
        return len(self._busy)

    @contextmanager
    def lease(self) -> Iterator[Line]:
        """The one that was used last, whose thread at the other end is the warmest."""
        with self._lock:
            if self.is_cut:
                raise ConnectionResetError
            self._busy.add(line := self._idle.pop() if self._idle else Line(self.door))
        is_sound = False
        try:
            yield line
            is_sound, line.last_used = True, time.monotonic()
        finally:
            with self._lock:
                self._busy.remove(line)
                if is_sound and not self.is_cut:
                    self._idle.append(line)
                else:
                    line.socket.close()

    def keep_line(self, resources: ExitStack) -> Line:
        """One that the caller has to itself until `resources` closes. It is cut with the others."""
        with self._lock:
            if self.is_cut:
                raise ConnectionResetError
            self._kept.add(line := Line(self.door))
        resources.callback(self._drop_kept, line)
        return line

    def _drop_kept(self, line: Line) -> None:
        with self._lock:
            self._kept.remove(line)
            line.socket.close()

    def close_unused(self) -> None:
        with self._lock:
            while len(self._idle) > 1 and time.monotonic() - self._idle[0].last_used > _IDLE_SECONDS:
                self._idle.pop(0).socket.close()

    def cut(self) -> None:
        """Every call under way fails at once."""
        with self._lock:
            self.is_cut = True
            while self._idle:
                self._idle.pop().socket.close()
            for line in self._busy | self._kept:
                with suppress(OSError):
                    line.socket.shutdown(socket.SHUT_RDWR)
