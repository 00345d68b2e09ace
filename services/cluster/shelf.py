"""The indexes that an actor has open. Each query names its own, which may be one that is being replaced."""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Generic, TypeVar

from ..index.copies import Copies
from ..index.index import Index
from ..index.storage import paths_of_base
from ..indexer.opening import open_index
from ..model.addresses import is_on_object_storage
from ..model.errors import InvalidIndex, Unavailable
from .retired import Retired
from .supply import Offer, Stamp, original_of
from .topology import Topology
from .versions import Versions

_Opened = TypeVar("_Opened")

_KEPT_SECONDS = 60.0


class IndexGone(Unavailable):
    """This actor cannot open the index that a query is on. Another may still have it."""


class Shelf(Generic[_Opened]):
    def __init__(
        self,
        topology: Topology,
        warm_up: Callable[[Index], None],
        prepare: Callable[[Index], _Opened],
        forget: Callable[[str], None],
    ) -> None:
        self._folders = [Path(address) for address in topology.indexes if not is_on_object_storage(address)]
        self._copies = Copies(topology.copies_dir, topology.copies_mb, open_index)
        self._warm_up, self._prepare, self._forget = warm_up, prepare, forget
        self._retired = Retired(forget)
        self._opened: dict[str, Versions[_Opened]] = {}
        self._last_used: dict[str, float] = {}
        self._lock = threading.Lock()

    @property
    def open_ids(self) -> frozenset[str]:
        return frozenset(self._opened)

    @property
    def versions(self) -> dict[str, int]:
        return {index_id: versions.latest_number for index_id, versions in list(self._opened.items())}

    def get(self, index_id: str, stamp: Stamp | None = None) -> _Opened:
        """Opens what this node has, but keeps no query waiting for a fetch."""
        self.touch(index_id)
        if not (entry := self._opened.get(index_id)):
            with self._lock:
                if not (entry := self._opened.get(index_id)):
                    index = self._open(index_id)
                    self._warm_up(index)
                    entry = self._opened[index_id] = Versions(
                        index, self._prepare(index), self._prepare, self._forget
                    )
        return entry.at(stamp)

    def load(self, offer: Offer) -> None:
        try:
            self.get(offer.index_id)
        except IndexGone:
            with original_of(offer) as original:
                fetched = self._copies.fetch(original)
            # Until it is open here too, this keeps the copy from being removed.
            with closing(fetched.generation):
                self.get(offer.index_id)

    def touch(self, index_id: str) -> None:
        self._last_used[index_id] = time.monotonic()

    def drop_unused(self) -> None:
        for index_id, last_used in list(self._last_used.items()):
            if last_used < time.monotonic() - _KEPT_SECONDS:
                del self._last_used[index_id]
                if index_id in self._opened:
                    self._retired.add(self._opened.pop(index_id).base)
        for versions in list(self._opened.values()):
            versions.drop_unused()
        self._retired.release()

    def _open(self, index_id: str) -> Index:
        """A newer generation may have been published. The gateway holds its own, so that is still there."""
        for path in [path for folder in self._folders for path in paths_of_base(folder, index_id)]:
            with suppress(InvalidIndex):
                if (index := open_index(path)).id == index_id:
                    return index
        if copy := self._copies.kept(index_id):
            return copy
        raise IndexGone("its node has no sound copy of the index yet")
