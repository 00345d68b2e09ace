"""Passes the files of an index from a gateway to the nodes that lack them.

The gateway has a port like an actor's, with secrets that travel through Ray. Nodes ask for piece after piece.
"""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Counter

from ..index.copies import PIECE_BYTES, Original
from ..index.storage import Generation
from ..model.errors import Unavailable
from .frames import Door
from .lines import Lines
from .listener import Listener

_PIECE_SECONDS, _ATTEMPTS = 20.0, 3
# A reply starts with one of these. The bytes follow, or the reason.
_GRANTED, _REFUSED = b"+", b"-"


class Offer(NamedTuple):
    """Tells an actor which index to open, and where to get it if its node has none."""

    index_id: str
    manifest_content: bytes
    door: Door


class Supply:
    def __init__(
        self, host: str, generation_of: Callable[[str], Generation | None], registry: CollectorRegistry
    ) -> None:
        self._generation_of = generation_of
        self._sent = Counter(
            "placegraph_supplied_bytes", "Bytes of indexes sent to nodes.", registry=registry
        )
        self._listener = Listener(host, self._reply_to, registry)

    def offer(self, generation: Generation) -> Offer:
        return Offer(generation.base_hash, generation.hold.read(), self._listener.door)

    def _reply_to(self, request: bytes) -> bytes:
        index_id, name, start, size = pickle.loads(request)
        generation = self._generation_of(index_id)
        if not generation or all(entry.file != name for entry in generation.manifest.arrays.values()):
            return _REFUSED + b"it no longer serves that index"
        try:
            with open(generation.folder / name, "rb") as file:
                file.seek(start)
                piece = file.read(min(size, PIECE_BYTES))
        except OSError as error:
            return _REFUSED + f"it cannot read {name}: {error.strerror}".encode()
        self._sent.inc(len(piece))
        return _GRANTED + piece


@contextmanager
def original_of(offer: Offer) -> Iterator[Original]:
    lines = Lines(offer.door)
    try:
        yield Original("the gateway's index", offer.manifest_content, partial(_read, lines, offer.index_id))
    finally:
        lines.cut()


def _read(lines: Lines, index_id: str, name: str, start: int, size: int) -> bytes:
    request, cause = pickle.dumps((index_id, name, start, size)), ""
    for _ in range(_ATTEMPTS):
        try:
            with lines.lease() as line:
                reply = line.exchange(request, partial(_check_time, time.monotonic() + _PIECE_SECONDS))
        except OSError as error:
            cause = error.strerror or type(error).__name__
            continue
        if reply.startswith(_GRANTED):
            return reply[1:]
        cause = reply[1:].decode()
        break
    raise Unavailable(
        f"cannot fetch the index from the gateway at {lines.door.host}:{lines.door.port} ({cause}); "
        "check that it has the files, and that nodes can reach it on any port"
    )


def _check_time(end: float) -> None:
    if time.monotonic() > end:
        raise TimeoutError
