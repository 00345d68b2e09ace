"""Remembers which indexes this machine has verified, until any of their files changes.

Kernels trust an index's offsets, so a damaged one must never reach them.
"""

import os
import time
from contextlib import suppress
from pathlib import Path

import xxhash

from ..native.machine_cache import cache_root
from .manifest import StoredArray

# A file's times have a grain: a write this soon after the last might leave them as they were.
_TIME_GRAIN_SECONDS = 0.02
_RECORDS_KEPT = 200


class Verification:
    def __init__(self) -> None:
        self._digest, self._last_change = xxhash.xxh3_128(), 0.0

    def add(self, entry: StoredArray, status: os.stat_result) -> None:
        """No program can set a file's ctime, so a write shows even if it puts the mtime back."""
        state = (
            entry.checksum,
            status.st_dev,
            status.st_ino,
            status.st_size,
            status.st_mtime_ns,
            status.st_ctime_ns,
        )
        self._digest.update(repr(state).encode())
        self._last_change = max(self._last_change, status.st_ctime)

    def is_remembered(self) -> bool:
        return os.path.exists(self._record())

    def begin(self) -> None:
        """Call this before reading the files. An earlier verdict no longer counts, should this one fail."""
        with suppress(OSError):
            self._record().unlink()
        time.sleep(min(max(0.0, self._last_change + _TIME_GRAIN_SECONDS - time.time()), _TIME_GRAIN_SECONDS))

    def remember(self) -> None:
        # A full disk only means that the next process checks again.
        with suppress(OSError):
            (record := self._record()).parent.mkdir(exist_ok=True)
            record.touch()
            for old in sorted(record.parent.iterdir(), key=os.path.getmtime)[:-_RECORDS_KEPT]:
                old.unlink()

    def _record(self) -> Path:
        return cache_root() / "verified" / self._digest.hexdigest()
