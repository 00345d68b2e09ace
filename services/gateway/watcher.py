"""Keeps the service on the newest sound index that has been published at its path."""

import logging
import math
import threading
import time
from collections.abc import Callable
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge

from ..cluster.shelf import KEPT_SECONDS
from ..index.index import Index
from ..index.storage import read_manifest
from ..indexer.opening import open_index
from ..model.errors import InvalidIndex, PlacegraphError
from ..native.allocator import release_garbage
from .logs import log

_POLL_SECONDS = 1.0


class IndexWatcher:
    def __init__(
        self, folder: Path, index: Index, load: Callable[[Index], None], registry: CollectorRegistry
    ) -> None:
        """`load` returns once the actors can serve an index."""
        self._folder, self._load = folder, load
        self._loads = Counter("placegraph_index_loads", "New indexes seen.", ["outcome"], registry=registry)
        self._loads.labels("refused")
        self._info = Gauge(
            "placegraph_index_info", "The index being served.", ["index_id"], registry=registry
        )
        self._refused: object = None
        # When the last queries on an earlier index will have ended.
        self._release_at = math.inf
        self._closed = threading.Event()
        self._adopt(index)
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join(_POLL_SECONDS)

    def _adopt(self, index: Index) -> None:
        self._load(index)
        self.index = index
        self._info.clear()
        self._info.labels(index.id).set(1)
        self._loads.labels("loaded").inc()
        log(logging.INFO, "index loaded", index_id=index.id, shards=len(index.shards))

    def _watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            if time.monotonic() > self._release_at:
                self._release_at = math.inf
                release_garbage()
            # A damaged index is read once, and again only when its files change.
            if self._refused is not None and self._refused == self._file_states():
                continue
            self._refused = states = None
            try:
                if read_manifest(self._folder).index_id != self.index.id:
                    states = self._file_states()
                    self._adopt(open_index(self._folder))
                    self._release_at = time.monotonic() + KEPT_SECONDS
            except PlacegraphError as error:
                if isinstance(error, InvalidIndex):
                    self._refused = states or self._file_states()
                self._loads.labels("refused").inc()
                log(logging.ERROR, "index refused; the last one goes on serving", cause=str(error))
            except Exception as error:
                log(logging.ERROR, "index not loaded", error=error)

    def _file_states(self) -> list[tuple[str, int, int]]:
        try:
            return sorted(
                (path.name, path.stat().st_ino, path.stat().st_ctime_ns) for path in self._folder.iterdir()
            )
        except OSError:
            return []
