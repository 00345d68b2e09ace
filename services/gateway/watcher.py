"""Keeps the service on the newest sound index that has been published at its address."""

import logging
import threading
from collections.abc import Callable

from prometheus_client import CollectorRegistry, Counter, Gauge

from ..cluster.retired import Retired
from ..index.index import Index
from ..model.errors import InvalidIndex, PlacegraphError
from .logs import log
from .origins import Origin

_POLL_SECONDS = 1.0
# After a failure that may pass, such as a full disk or a store that is down.
_RETRY_SECONDS = 5.0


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
        self,
        name: str,
        origin: Origin,
        index: Index,
        load: Callable[[str, Index], None],
        metrics: IndexMetrics,
    ) -> None:
        """`load` returns once the actors can serve an index."""
        self._name, self._origin, self._load, self._metrics = name, origin, load, metrics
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
        published = self._origin.manifest()
        served = self.index.generation
        return (published.name, published.start) != (served.name, served.version)

    def _replace_index(self) -> None:
        earlier = self.index
        self._load(self._name, index := self._origin.open())
        self._metrics.info.remove(self._name, earlier.id)
        self._adopt(index)
        self._retired.add(earlier)

    def _watch(self) -> None:
        pause = _POLL_SECONDS
        while not self._closed.wait(pause):
            self._retired.release()
            try:
                self._update()
                pause = _POLL_SECONDS
            except PlacegraphError as error:
                pause = _POLL_SECONDS if isinstance(error, InvalidIndex) else _RETRY_SECONDS
                self._refusals.inc()
                message = "index refused; the last one goes on serving"
                log(logging.ERROR, message, index=self._name, cause=str(error))
            except Exception as error:
                pause = _RETRY_SECONDS
                log(logging.ERROR, "index not loaded", error=error, index=self._name)

    def _update(self) -> None:
        # A damaged index is read once, and again only when its files change.
        if self._refused is not None and self._refused == self._origin.state():
            return
        self._refused = state = None
        try:
            if self._is_outdated():
                state = self._origin.state()
                self._replace_index()
        except InvalidIndex:
            self._refused = state or self._origin.state()
            raise
