"""Keeps the service on the newest sound index that has been published at its path."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge

from ..cluster.retired import Retired
from ..index.index import Index
from ..index.storage import read_manifest
from ..indexer.opening import open_index
from ..model.errors import InvalidIndex, PlacegraphError
from .logs import log

_POLL_SECONDS = 1.0


class IndexMetrics:
    def __init__(self, registry: CollectorRegistry) -> None:
        self.loads = Counter(
            "placegraph_index_loads", "New indexes seen.", ["index", "outcome"], registry=registry
        )
        self.info = Gauge(
            "placegraph_index_info", "An index being served.", ["index", "index_id"], registry=registry
        )


class IndexWatcher:
    def __init__(
        self, name: str, folder: Path, index: Index, load: Callable[[str, Index], None], metrics: IndexMetrics
    ) -> None:
        """`load` returns once the actors can serve an index."""
        self._name, self._folder, self._load, self._metrics = name, folder, load, metrics
        self._refusals = metrics.loads.labels(name, "refused")
        self._refused: object = None
        self._retired = Retired()
        self._closed = threading.Event()
        load(name, index)
        self._adopt(index)
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join(_POLL_SECONDS)

    def _adopt(self, index: Index) -> None:
        self.index = index
        self._metrics.info.labels(self._name, index.id).set(1)
        self._metrics.loads.labels(self._name, "loaded").inc()
        log(logging.INFO, "index loaded", index=self._name, index_id=index.id, shards=len(index.shards))

    def _is_outdated(self) -> bool:
        """An upgrade, or a build of the same content, has the same id and still is a new version."""
        published = read_manifest(self._folder)
        served = self.index.generation
        return (published.name, published.start) != (served.name, served.version)

    def _replace_index(self) -> None:
        earlier = self.index
        self._load(self._name, index := open_index(self._folder))
        self._metrics.info.remove(self._name, earlier.id)
        self._adopt(index)
        self._retired.add(earlier)

    def _watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            self._retired.release()
            # A damaged index is read once, and again only when its files change.
            if self._refused is not None and self._refused == self._file_states():
                continue
            self._refused = states = None
            try:
                if self._is_outdated():
                    states = self._file_states()
                    self._replace_index()
            except PlacegraphError as error:
                if isinstance(error, InvalidIndex):
                    self._refused = states or self._file_states()
                self._refusals.inc()
                log(
                    logging.ERROR,
                    "index refused; the last one goes on serving",
                    index=self._name,
                    cause=str(error),
                )
            except Exception as error:
                log(logging.ERROR, "index not loaded", error=error, index=self._name)

    def _file_states(self) -> list[tuple[str, int, int]]:
        try:
            statuses = {str(path): path.stat() for path in self._folder.rglob("*")}
        except OSError:
            return []
        return sorted((path, status.st_ino, status.st_ctime_ns) for path, status in statuses.items())
