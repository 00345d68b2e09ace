"""An answerer's indexes. Whatever may take long, such as opening, following and deriving, is in a thread."""

import logging
import threading
import time
from collections import deque

from ...cluster.quick import derive_for, quick_page
from ...index.following import Follower
from ...index.index import Index
from ...indexer.opening import open_index
from ...model.errors import PlacegraphError
from ..logs import log
from .messages import Served

_DECLINED_KEPT = 32
# A stream of writes makes what is derived useless at once, so the thread rests after each piece of work.
_REST_PER_WORK, _LONGEST_REST_SECONDS = 9, 0.5
_SECONDS_AFTER_FAILURE = 5.0


def identity_of(base: Index) -> object:
    return base.id, base.generation.name, base.generation.version


class _Opened:
    def __init__(self, base: Index, served: Served) -> None:
        self._base = base
        self._follower = Follower(served.followed_folder, base) if served.followed_folder else None

    def at_once(self) -> Index | None:
        """The latest version, unless a file must be read for it."""
        if not (follower := self._follower):
            return self._base
        return follower.state.index if follower.is_current else None

    def latest(self) -> Index:
        return self._follower.latest() if self._follower else self._base


class Shelf:
    def __init__(self, served: dict[str, Served]) -> None:
        self._served, self._first_name = served, next(iter(served))
        self._opened: dict[str, _Opened] = {}
        self._declined = deque[tuple[str, bytes]](maxlen=_DECLINED_KEPT)
        self._has_declined = threading.Event()
        threading.Thread(target=self._keep_preparing, daemon=True).start()

    def page(self, index_name: str, body: bytes) -> bytes | None:
        """The lines of the answer, or None. Then it prepares to answer the next such request."""
        opened = self._opened.get(name := index_name or self._first_name)
        if (
            opened
            and (index := opened.at_once())
            and isinstance(page := quick_page(index, None, body), bytes)
        ):
            return page
        if name in self._served:
            self._declined.append((name, body))
            self._has_declined.set()
        return None

    def _keep_preparing(self) -> None:
        while self._has_declined.wait():
            self._has_declined.clear()
            while self._declined:
                started = time.monotonic()
                try:
                    self._prepare(*self._declined.pop())
                    time.sleep(min(_REST_PER_WORK * (time.monotonic() - started), _LONGEST_REST_SECONDS))
                except PlacegraphError:
                    # The gateway meets the same damage, and reports it.
                    time.sleep(_SECONDS_AFTER_FAILURE)
                except Exception as error:
                    log(logging.ERROR, "cannot prepare a quick query", error=error)
                    time.sleep(_SECONDS_AFTER_FAILURE)

    def _prepare(self, name: str, body: bytes) -> None:
        if opened := self._opened.get(name):
            derive_for(opened.latest(), body)
            return
        served = self._served[name]
        if identity_of(base := open_index(served.generation_folder)) == served.identity:
            # The first query loads the kernels, for which no client should wait.
            derive_for((opened := _Opened(base, served)).latest(), body)
            self._opened[name] = opened
