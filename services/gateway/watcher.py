"""Keeps the service on the newest sound index that has been published at its address."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge

from ..cluster.retired import Retired
from ..index.following import Follower, State, start_of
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
        self.version, self.delta_things, self.delta_bytes = (
            Gauge(f"placegraph_{name}", text, ["index"], registry=registry)
            for name, text in (
                ("index_version", "The version being served."),
                ("delta_things", "Things written since the last compaction."),
                ("delta_bytes", "Their memory, in each process."),
            )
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
        # It is called in the thread that made the change.
        self.on_new_base: Callable[[], object] | None = None
        self._closed = threading.Event()
        self._changing = threading.RLock()
        self._follower = _follower_of(origin, index)
        self.state = self._follower.state if self._follower else start_of(index)
        load(name, self.index)
        self._note_loaded()
        metrics.version.labels(name).set_function(lambda: self.state.index.version.number)
        metrics.delta_things.labels(name).set_function(lambda: self.state.things_in_delta)
        metrics.delta_bytes.labels(name).set_function(lambda: self.state.bytes_of_delta)
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join(_POLL_SECONDS)

    @property
    def index(self) -> Index:
        """The base that the actors have."""
        return self.state.index.base

    @property
    def followed_folder(self) -> Path | None:
        return self._follower.folder if self._follower else None

    def at_once(self) -> State | None:
        """The latest version, unless a file must be read for it."""
        follower, state = self._follower, self.state
        return state if not follower or (follower.is_current and follower.state is state) else None

    def latest(self) -> State:
        """It has every write that was acknowledged before this call, by any process."""
        if not (follower := self._follower):
            return self.state
        follower.latest()
        # Until a write follows a compaction, the old base serves as well, and the new one is loaded
        # meanwhile.
        if (
            follower.state.index.base is self.index
            or follower.state.index.version.number != self.state.index.version.number
        ):
            self._follow(follower)
        return self.state

    def _follow(self, follower: Follower) -> None:
        with self._changing:
            if follower is not self._follower:
                self.latest()
            elif (state := follower.state).index.base is self.index:
                self.state = state
            else:
                self._load(self._name, state.index.base)
                self._switch(state, follower)

    def _switch(self, state: State, follower: Follower | None) -> None:
        earlier, self.state, self._follower = self.index, state, follower
        if on_new_base := self.on_new_base:
            on_new_base()
        self._metrics.info.remove(self._name, earlier.id)
        self._note_loaded()
        self._retired.add(earlier)

    def _note_loaded(self) -> None:
        index = self.index
        self._metrics.info.labels(self._name, index.id).set(1)
        self._metrics.loads.labels(self._name, "loaded").inc()
        log(logging.INFO, "index loaded", index=self._name, index_id=index.id, shards=len(index.shards))

    def _is_outdated(self) -> bool:
        """An upgrade, or a build of the same content, has the same id and still is a new version."""
        published = self._origin.manifest()
        served = self.index.generation
        return (published.name, published.start) != (served.name, served.version)

    def _replace_index(self) -> None:
        if (follower := self._follower) and follower.latest().base is not self.index:
            self._load(self._name, follower.state.index.base)
            self._follow(follower)
            return
        index = self._origin.open()
        follower = _follower_of(self._origin, index)
        state = follower.state if follower else start_of(index)
        # Queries go on meanwhile, so the lock is taken only once the actors have it.
        self._load(self._name, state.index.base)
        with self._changing:
            if self._is_outdated():
                self._switch(state, follower)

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
            self.latest()
            if self._is_outdated():
                state = self._origin.state()
                self._replace_index()
        except InvalidIndex:
            self._refused = state or self._origin.state()
            raise


def _follower_of(origin: Origin, base: Index) -> Follower | None:
    """It has read the log, so damage there refuses the index."""
    if follower := origin.follower(base):
        follower.latest()
    return follower
