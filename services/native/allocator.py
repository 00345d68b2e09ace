"""Tells glibc's allocator when to keep freed memory and when to give it back. Elsewhere, does nothing."""

import ctypes
import gc
import mmap
from pathlib import Path

_C = ctypes.CDLL(None)
_IS_GLIBC = hasattr(_C, "gnu_get_libc_version")
# The parameters of mallopt(3).
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_MAX, _ARENA_MAX = -1, -2, -4, -8
_GROWTH_BETWEEN_SWEEPS_BYTES = 32 << 20


def reuse_freed_memory() -> None:
    """Otherwise each large array is mapped anew, and the system spends a fifth of a build on clearing pages.

    This cannot be undone, so it is for a command that owns its process.
    """
    if _IS_GLIBC:
        # Only the main thread's arena has room for a large array, so all threads share that one.
        for parameter, value in {
            _MMAP_MAX: 0,
            _ARENA_MAX: 1,
            _TRIM_THRESHOLD: -1,
            _TOP_PAD: 64 << 20,
        }.items():
            _C.mallopt(parameter, value)


def return_freed_memory(above: float) -> None:
    """If the process holds more than so many bytes."""
    if _IS_GLIBC and _resident_bytes() > above:
        _C.malloc_trim(0)


def release_garbage() -> None:
    """For a server that has dropped an index, whose cycles would keep its memory and its files for hours.

    It takes a tenth of a second. What survives is frozen again, so that no query meets a full collection.
    """
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    return_freed_memory(above=0)


class Sweeper:
    """Python collects cycles after so many new objects, however large. This does so after so many bytes.

    A failed call leaves a cycle of its error and its frames, which holds the whole request.
    """

    def __init__(self) -> None:
        self._least_bytes = _resident_bytes()

    def sweep_if_grown(self) -> None:
        """A sweep takes some milliseconds, in a process that has frozen what it imported."""
        if (resident := _resident_bytes()) > self._least_bytes + _GROWTH_BETWEEN_SWEEPS_BYTES:
            gc.collect()
            return_freed_memory(above=0)
            self._least_bytes = _resident_bytes()
        else:
            self._least_bytes = min(self._least_bytes, resident)


def _resident_bytes() -> float:
    try:
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE
    except OSError:
        return float("inf")
