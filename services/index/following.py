"""Follows the writes to an index, whichever process makes them."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path

from .index import Index
from .layout import GENERATIONS, LOG, is_generation, log_path, sound_pointer
from .log import Position, Record, Rewritten, read_records
from .manifest import MANIFEST_NAME


@dataclass(frozen=True)
class State:
    index: Index
    # How much of its generation's log it has.
    position: Position

    @property
    def bytes_of_delta(self) -> int:
        """Roughly what its writes take of a process's memory."""
        return self._delta_sizes[1]

    @property
    def things_in_delta(self) -> int:
        """How many times a thing has been written since the base."""
        return self._delta_sizes[0]

    @property
    def _delta_sizes(self) -> tuple[int, int]:
        if not self.index.has_changes:
            return 0, 0
        from .delta.changed import delta_of

        return len((delta := delta_of(self.index)).texts("sources")), delta.memory_bytes


def start_of(base: Index) -> State:
    return State(base, Position(0, base.version))


def renumbered(base: Index, number: int) -> Index:
    """The same content as another version, with the same readers."""
    twin = copy(base)
    twin.manifest = replace(base.manifest, start_number=number)
    return twin


def advanced(state: State, records: Sequence[Record]) -> State:
    if not records:
        return state
    # Most indexes never take a write, and opening one should not wait for these imports.
    from .delta.changed import with_writes
    from .delta.segment import decoded

    end = records[-1].end
    return State(with_writes(state.index, decoded([each.content for each in records]), end.version), end)


def caught_up(state: State) -> State:
    """With all that its generation's log has now."""
    base = state.index.base
    if not is_generation(base.generation.folder):
        return state
    path = log_path(base.generation.folder)
    try:
        return advanced(state, read_records(path, state.position))
    except Rewritten:
        state = start_of(base)
        return advanced(state, read_records(path, state.position))


class Follower:
    """Gives the latest version of an index. Threads may share one.

    It moves on to a later generation once that has a log, as it has after a compaction. A mere rebuild leaves
    it with the generation that it opened.
    """

    def __init__(self, folder: str | os.PathLike[str], base: Index) -> None:
        self.folder = Path(os.path.realpath(folder))
        self.state = start_of(base)
        self._pointer_path = str(self.folder / MANIFEST_NAME)
        self._log_path = ""
        # The first write makes this folder, and nothing removes it.
        self._logs_path, self._has_no_logs = bytes(self.folder / LOG), False
        self._seen: object = None
        self._has_seen_log = False
        self._lock = threading.Lock()
        self._is_writing = False

    @property
    def is_current(self) -> bool:
        """Whether `state` has every write that has been acknowledged. It asks the system once or twice."""
        if self._has_no_logs:
            return not os.access(self._logs_path, os.F_OK) or self._is_writing
        return self._is_writing or self._marks() == self._seen

    def latest(self) -> Index:
        if not self.is_current:
            with self._lock:
                if not self._is_writing:
                    self._catch_up(follows_rebuilds=False)
        return self.state.index

    @contextmanager
    def writing(self) -> Iterator[State]:
        """For whoever holds the folder's lock. Meanwhile queries need not look for others' writes."""
        with self._lock:
            self._catch_up(follows_rebuilds=True)
            self._is_writing = True
        try:
            yield self.state
        finally:
            self._seen = self._marks() if self._seen is None else self._seen
            self._is_writing = False

    def take(self, state: State) -> None:
        """The writer hands over the version that it has just synced."""
        self._move_to(state)
        self._seen = None

    def _marks(self) -> object:
        # Most indexes have no log, and the error that `stat` would raise costs more than the call.
        has_log = self._has_seen_log or os.access(self._log_path, os.F_OK)
        return _mark_of(self._pointer_path), _mark_of(self._log_path) if has_log else None

    def _catch_up(self, *, follows_rebuilds: bool) -> None:
        # The marks are taken first, so that what changes while the files are read is noticed next time.
        has_no_logs, pointer_mark = not os.access(self._logs_path, os.F_OK), _mark_of(self._pointer_path)
        state, pointer = self.state, sound_pointer(self.folder)
        home = self.folder / GENERATIONS / pointer.generation if pointer else state.index.generation.folder
        self._log_path = str(log_path(home)) if is_generation(home) else ""
        log_mark = _mark_of(self._log_path)
        if home != state.index.generation.folder and (log_mark or follows_rebuilds):
            state = start_of(Index(self.folder))
        self._move_to(caught_up(state))
        self._seen, self._has_seen_log = (pointer_mark, log_mark), log_mark is not None
        self._has_no_logs = has_no_logs

    def _move_to(self, state: State) -> None:
        before, self.state = self.state.index, state
        if before is not state.index and before is not state.index.base:
            before.forget()
        if before.base is not state.index.base:
            before.base.forget()


def _mark_of(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
