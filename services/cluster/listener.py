"""An actor's own port. Each connection has a thread, which answers its calls with no hand-over."""

import hmac
import secrets
import selectors
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from prometheus_client import CollectorRegistry, Counter

from .frames import LARGEST_REQUEST_BYTES, LENGTH, SECRET_BYTES, Door, family_of, framed, tune

# For the password, for the rest of a frame that has begun, and for a reply to be taken.
STALL_SECONDS = 10.0
# Past this the oldest is dropped, so that strangers who say nothing cannot keep a caller out.
MOST_STRANGERS = 128
_MOST_CALLERS = 2_048
_READ_BYTES = 64 << 10


class Listener:
    def __init__(self, host: str, answer: Callable[[bytes], bytes], registry: CollectorRegistry) -> None:
        self._socket = socket.create_server((host, 0), family=family_of(host), backlog=_MOST_CALLERS)
        self._socket.setblocking(False)
        password, countersign = (secrets.token_bytes(SECRET_BYTES) for _ in range(2))
        self.door, self._answer = Door(host, self._socket.getsockname()[1], password, countersign), answer
        # Those that have yet to give the password, the oldest first: when each came, and what it has said.
        self._strangers: dict[socket.socket, tuple[float, bytearray]] = {}
        self._places, self._selector = threading.Semaphore(_MOST_CALLERS), selectors.DefaultSelector()
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._dropped = Counter(
            "placegraph_connections_dropped",
            "Connections to an actor that broke a rule.",
            ["cause"],
            registry=registry,
        )
        for cause in ("wrong secret", "bad frame", "stalled", "too many"):
            self._dropped.labels(cause)
        threading.Thread(target=self._keep_door, daemon=True).start()

    def _keep_door(self) -> None:
        while True:
            ready = {key.fileobj for key, _ in self._selector.select(STALL_SECONDS / 10)}
            for stranger, (since, _) in list(self._strangers.items()):
                if stranger in ready:
                    self._hear(stranger)
                elif time.monotonic() - since > STALL_SECONDS:
                    self._turn_away(stranger, "stalled")
            if self._socket in ready:
                self._accept()

    def _accept(self) -> None:
        try:
            stranger = self._socket.accept()[0]
        except OSError:
            # It has gone again, or the process has no file left for it.
            time.sleep(0.01)
            return
        stranger.setblocking(False)
        if len(self._strangers) >= MOST_STRANGERS:
            self._turn_away(next(iter(self._strangers)), "stalled")
        self._strangers[stranger] = time.monotonic(), bytearray()
        self._selector.register(stranger, selectors.EVENT_READ)

    def _hear(self, stranger: socket.socket) -> None:
        said, more = self._strangers[stranger][1], b""
        with suppress(OSError):
            said += (more := stranger.recv(SECRET_BYTES - len(said)))
        if more and len(said) < SECRET_BYTES:
            return
        if not hmac.compare_digest(said, self.door.password):
            self._turn_away(stranger, "wrong secret")
        elif not self._places.acquire(blocking=False):
            self._turn_away(stranger, "too many")
        else:
            self._forget(stranger)
            try:
                threading.Thread(target=self._serve, args=(stranger,), daemon=True).start()
            except RuntimeError:
                # The system allows no more threads.
                self._places.release()
                self._dropped.labels("too many").inc()
                stranger.close()

    def _forget(self, stranger: socket.socket) -> None:
        self._selector.unregister(stranger)
        del self._strangers[stranger]

    def _turn_away(self, stranger: socket.socket, cause: str) -> None:
        self._forget(stranger)
        self._dropped.labels(cause).inc()
        stranger.close()

    def _serve(self, caller: socket.socket) -> None:
        try:
            caller.settimeout(STALL_SECONDS)
            tune(caller)
            caller.sendall(self.door.countersign)
            while request := _next_request(caller):
                caller.sendall(framed(self._answer(request)))
        except TimeoutError:
            self._dropped.labels("stalled").inc()
        except ValueError:
            self._dropped.labels("bad frame").inc()
        except OSError:
            pass
        finally:
            caller.close()
            self._places.release()


def _next_request(caller: socket.socket) -> bytes:
    """Empty once the caller has gone. It may be silent between frames for as long as it likes."""
    received, size, due = bytearray(), LENGTH.size, 0.0
    while len(received) < size:
        try:
            more = caller.recv(_READ_BYTES)
        except TimeoutError as error:
            if received or error.errno:
                raise
            continue
        if not more:
            return b""
        due = due or time.monotonic() + STALL_SECONDS
        received += more
        size = LENGTH.size + (LENGTH.unpack_from(received)[0] if len(received) >= LENGTH.size else 0)
        if size > LARGEST_REQUEST_BYTES or len(received) > size:
            raise ValueError("a frame is too long")
        if len(received) < size and time.monotonic() > due:
            raise TimeoutError
    return bytes(received[LENGTH.size :])
