"""Passes the files of an index from a gateway to the nodes that lack them.

The gateway has a port like an actor's, with secrets that travel through Ray. Nodes ask for piece after piece.
"""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from prometheus_client import CollectorRegistry, Counter

from ..index.copies import PIECE_BYTES, Original
from ..index.following import State
from ..index.index import Index
from ..index.layout import log_path
from ..index.manifest import Version
from ..index.storage import Generation
from ..model.errors import Unavailable
from .frames import Door
from .lines import Lines
from .listener import Listener

_PIECE_SECONDS, _ATTEMPTS = 20.0, 3
# A reply starts with one of these. The bytes follow, or the reason.
_GRANTED, _REFUSED = b"+", b"-"
# In place of an index's id.
_A_LOG = "log"
_GATEWAYS_KEPT = 32


class Offer(NamedTuple):
    """Tells an actor which index to open, and where to get it if its node has none."""

    index_id: str
    manifest_content: bytes
    door: Door


class Stamp(NamedTuple):
    """Tells an actor which version of a base to read, and where to get the log up to that."""

    version: Version
    # The end of its record, or 0 for a base that has no log.
    offset: int
    log_path: str
    door: Door


class Supply:
    def __init__(
        self, host: str, generation_of: Callable[[str], Generation | None], registry: CollectorRegistry
    ) -> None:
        self._generation_of = generation_of
        self._sent = Counter(
            "placegraph_supplied_bytes", "Bytes of indexes sent to nodes.", registry=registry
        )
        # The bases of the logs that stamps have named, for as long as a query holds them.
        self._logs = WeakValueDictionary[str, Index]()
        self._listener = Listener(host, self._reply_to, registry)

    def offer(self, generation: Generation) -> Offer:
        return Offer(generation.base_hash, generation.hold.read(), self._listener.door)

    def stamp(self, state: State) -> Stamp:
        offset, version = state.position
        if path := str(log_path(state.index.generation.folder)) if offset else "":
            self._logs[path] = state.index.base
        return Stamp(version, offset, path, self._listener.door)

    def _path_of(self, index_id: str, name: str) -> Path | None:
        if index_id == _A_LOG:
            return Path(name) if name in self._logs else None
        generation = self._generation_of(index_id)
        is_own = generation and any(entry.file == name for entry in generation.manifest.arrays.values())
        return generation.folder / name if generation and is_own else None

    def _reply_to(self, request: bytes) -> bytes:
        index_id, name, start, size = pickle.loads(request)
        if not (path := self._path_of(index_id, name)):
            return _REFUSED + b"it no longer serves that index"
        try:
            with open(path, "rb") as file:
                file.seek(start)
                piece = file.read(min(size, PIECE_BYTES))
        except OSError as error:
            return _REFUSED + f"it cannot read {name}: {error.strerror}".encode()
        self._sent.inc(len(piece) if index_id != _A_LOG else 0)
        return _GRANTED + piece


@contextmanager
def original_of(offer: Offer) -> Iterator[Original]:
    lines = Lines(offer.door)
    try:
        yield Original("the gateway's index", offer.manifest_content, partial(_read, lines, offer.index_id))
    finally:
        lines.cut()


def log_of(stamp: Stamp, start: int) -> bytes:
    """The log from an offset up to the stamp's version.

    It is asked of the gateway, so a node needs no disk in common.
    """
    lines = _lines_to(stamp.door)
    starts = range(start, stamp.offset, PIECE_BYTES)
    return b"".join(_read(lines, _A_LOG, stamp.log_path, each, stamp.offset - each) for each in starts)


_lines_to = lru_cache(_GATEWAYS_KEPT)(Lines)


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
