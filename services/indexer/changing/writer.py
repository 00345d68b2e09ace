"""Makes batches durable, one at a time, and has the index compacted when they have piled up.

A writer holds the folder's lock for one batch, and first catches up with the log. So any number of processes
may write to an index: they take turns, and one that is killed leaves nothing for the others to clear up.
"""

import errno
import fcntl
import gc
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...index import log
from ...index.delta.changed import delta_of, with_writes
from ...index.delta.segment import Segment, encoded
from ...index.files import sync
from ...index.following import Follower, State
from ...index.index import Index
from ...index.layout import LOCK_NAME, is_generation, log_path
from ...model.errors import InvalidInput, InvalidRequest, Unavailable
from ...model.results import Written
from ...model.writes import WriteRequest
from .batches import carry_out, check_writable
from .compactor import Compactor

WAIT_SECONDS = 30.0
_POLL_SECONDS = 0.002
# A compaction starts once the changed things are this share of the base's, and at least so many.
COMPACTED_FROM_SHARE, COMPACTED_FROM_THINGS = 0.1, 20_000
# Whatever the base's size, it also starts at so many bytes of each process's memory.
COMPACTED_FROM_BYTES = 256 << 20
# At so many times the size that started it, writes wait for it to end.
WAITING_FROM = 2


def fullness(index: Index) -> float:
    """How large the changes are. At 1 a compaction is due."""
    delta = delta_of(index)
    things = len(delta.texts("sources")) / max(
        COMPACTED_FROM_THINGS, COMPACTED_FROM_SHARE * delta.first_vertex
    )
    return max(things, delta.memory_bytes / COMPACTED_FROM_BYTES)


class Writer:
    """Threads may share one."""

    def __init__(self, follower: Follower) -> None:
        self._follower, self.folder = follower, follower.folder
        check_writable(follower.latest())
        if is_generation(self.folder):
            raise InvalidRequest(
                f"{self.folder} is a generation, which never changes; open {self.folder.parent.parent}"
            )
        self._turn = threading.Lock()
        # The log whose own name, and whose generation's pointer, this has seen to be on disk.
        self._synced: Path | None = None
        self._compactor = Compactor(self.folder)

    def write(self, request: WriteRequest) -> Written:
        if request.compact:
            self._compactor.run()
            return Written(version=self._follower.latest().version.number)
        if fullness(self._follower.latest()) >= WAITING_FROM:
            self._compactor.run()
        with (
            self._turn,
            _collecting_no_garbage(),
            _failing_clearly(self.folder),
            _locked(self.folder),
            self._follower.writing() as state,
        ):
            written = self._write(state, request)
        index = self._follower.latest()
        if delta_of(index).has_renamed:
            self._compact_after(written)
        elif fullness(index) >= 1:
            self._compactor.start()
        return written

    def close(self) -> None:
        """Waits for a compaction that this has started."""
        self._compactor.wait()

    def _write(self, state: State, request: WriteRequest) -> Written:
        index = state.index
        check_writable(index)
        named = request.request_id and [
            each for each in delta_of(index).requests if each[0] == request.request_id
        ]
        if named:
            segment, written = None, Written(version=named[-1][1], changed=named[-1][2])
        elif request.if_version not in (None, index.version.number):
            raise InvalidRequest(
                f"if_version is {request.if_version}, and the index is at version {index.version.number}; "
                "read again, and decide on what you then see",
                "if_version",
            )
        else:
            segment, written = carry_out(index, request)
        self._commit(state, segment, written.version)
        return written

    def _commit(self, state: State, segment: Segment | None, number: int) -> None:
        """With nothing to add, the log is still synced: its last writer may have been killed first."""
        if not (segment or state.position.offset):
            return
        record, path = b"", log_path(state.index.generation.folder)
        if segment:
            record, end = log.new_record(state.position, number, encoded(segment))
            # A segment that cannot be read must never reach the log.
            later = State(with_writes(state.index, segment, end.version), end)
        if self._synced != path:
            path.parent.mkdir(exist_ok=True)
            path.touch()
            sync(path.parent)
            sync(self.folder)
            self._synced = path
        log.append(path, state.position.offset, record)
        if segment:
            self._follower.take(later)

    def _compact_after(self, written: Written) -> None:
        """The batch is on disk by now, so a failure here must not be taken for its own."""
        try:
            self._compactor.run()
        except InvalidInput as error:
            written.notes.append(
                f"New labels of classes and predicates are not searched until a compaction, and {error}"
            )


@contextmanager
def _collecting_no_garbage() -> Iterator[None]:
    """A batch makes many tuples and drops them at its end. Each would bring a pass over the heap nearer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    handle = os.open(folder / LOCK_NAME, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        give_up_at = time.monotonic() + WAIT_SECONDS
        while not _try_lock(handle):
            if time.monotonic() > give_up_at:
                holder = os.pread(handle, 200, 0).decode(errors="replace").strip() or "another process"
                raise Unavailable(
                    f"another writer has held {folder / LOCK_NAME} for {WAIT_SECONDS:g} seconds (the last "
                    "to take it "
                    f"was {holder}); try again, or end that process"
                )
            time.sleep(_POLL_SECONDS)
        holder = f"process {os.getpid()} on {socket.gethostname()}"[:99].ljust(100)
        with suppress(OSError):
            if os.pread(handle, 200, 0) != holder.encode():
                os.pwrite(handle, holder.encode(), 0)
        yield
    finally:
        os.close(handle)


def _try_lock(handle: int) -> bool:
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _failing_clearly(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "free some space" if is_full else "check the folder, which must allow writing and locking"
        raise InvalidInput(
            f"cannot write to the index at {folder}: {error.strerror}; nothing was changed, so {remedy} "
            "and try again"
        ) from None
