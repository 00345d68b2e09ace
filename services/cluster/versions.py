"""The versions of one base that an actor has. It catches up with a query's own before it answers."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ..index.following import State, advanced, renumbered, start_of
from ..index.index import Index
from ..index.log import records_in
from ..index.manifest import Version
from ..model.errors import Unavailable
from .supply import Stamp, log_of

_Opened = TypeVar("_Opened")

# A query on an earlier one is rare, and only has to read the log again.
_MOST_KEPT, _KEPT_SECONDS = 16, 10.0


@dataclass
class _Kept(Generic[_Opened]):
    state: State
    opened: _Opened
    last_used: float = field(default_factory=time.monotonic)


class Versions(Generic[_Opened]):
    def __init__(
        self, base: Index, opened: _Opened, prepare: Callable[[Index], _Opened], forget: Callable[[str], None]
    ) -> None:
        self.base, self._opened = base, opened
        self._prepare, self._forget = prepare, forget
        # It is replaced, and never changed, so other threads may read it. The last is the latest.
        self._kept: dict[Version, _Kept[_Opened]] = {}
        self._lock = threading.Lock()

    @property
    def latest_number(self) -> int:
        return max((version.number for version in self._kept), default=self.base.version.number)

    def at(self, stamp: Stamp | None) -> _Opened:
        if stamp is None or stamp.version == self.base.version:
            return self._opened
        if not (kept := self._kept.get(stamp.version)):
            with self._lock:
                if not (kept := self._kept.get(stamp.version)):
                    state = self._reach(stamp)
                    kept = _Kept(state, self._prepare(state.index))
                    self._keep([*self._kept.values(), kept][-_MOST_KEPT:])
        kept.last_used = time.monotonic()
        return kept.opened

    def drop_unused(self) -> None:
        with self._lock:
            kept, since = (
                sorted(self._kept.values(), key=lambda each: each.state.position.offset),
                time.monotonic() - _KEPT_SECONDS,
            )
            self._keep([each for each in kept[:-1] if each.last_used > since] + kept[-1:])

    def _keep(self, kept: list[_Kept[_Opened]]) -> None:
        before, self._kept = self._kept, {each.state.position.version: each for each in kept}
        for version in before.keys() - self._kept.keys():
            if (index := before[version].state.index).has_changes:
                index.forget()
                self._forget(index.id)

    def _reach(self, stamp: Stamp) -> State:
        if not stamp.offset:
            # The same content has been built again.
            return start_of(renumbered(self.base, stamp.version.number))
        earlier = [
            each.state for each in self._kept.values() if 0 < each.state.position.offset < stamp.offset
        ]
        nearest = sorted(earlier, key=lambda state: state.position.offset)[-1:]
        # The nearest may be of another log, if two indexes were built with the same content.
        for state in (*nearest, start_of(self.base)):
            records = records_in(log_of(stamp, state.position.offset), state.position)
            if records and records[-1].end == (stamp.offset, stamp.version):
                return advanced(state, records)
        raise Unavailable(f"the log no longer has version {stamp.version.number}; ask again")
