"""Locks and syncs files and folders."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path


def open_locked(path: Path, flags: int) -> int | None:
    """Waits for an exclusive lock, and returns its handle, or None if the path was removed meanwhile."""
    try:
        handle = os.open(path, flags, 0o666)
    except FileNotFoundError:
        return None
    try:
        # Some file systems have no locks.
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX)
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(handle), path.stat()):
                return handle
    except BaseException:
        os.close(handle)
        raise
    os.close(handle)
    return None


def sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
