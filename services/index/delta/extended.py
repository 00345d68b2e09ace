"""A stored array with more rows after it, as one array, and without a copy of the stored ones.

The file is mapped at the start of a larger range of memory. Versions share that range: each sees the rows up
to its own length, which never change.
"""

import ctypes
import mmap
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...native.arrays import read_only
from ...native.jit import Array

# A smaller array is quicker to copy.
MAPPED_FROM_BYTES = 256 << 10
_LEAST_ROOM = 1_024
# It has this value on Linux and on macOS.
_MAP_FIXED = 0x10
_libc = ctypes.CDLL(None, use_errno=True)
_libc.mmap.restype = ctypes.c_void_p
_libc.mmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_int64]
_lock = threading.Lock()


@dataclass
class _Room:
    rows: Array
    used: int


class Extended(NamedTuple):
    array: Array
    # The file that holds the first so many rows, if there is one.
    file: Path | None = None
    stored_rows: int = 0
    room: _Room | None = None

    def plus(self, rows: Array) -> "Extended":
        """This takes time for the new rows alone, but for the few times that the room is doubled."""
        if not len(rows):
            return self
        start, end, dtype = len(self.array), len(self.array) + len(rows), self.array.dtype
        if dtype.kind in "iu" and rows.max() > np.iinfo(dtype).max:
            return Extended(self.array.astype(np.int32 if dtype.itemsize < 4 else np.int64)).plus(rows)
        with _lock:
            # Another version may have been made from this one, and have taken the rows that follow.
            room = self.room if self.room and self.room.used == start and end <= len(self.room.rows) else None
            if room:
                room.used = end
        room = room or _Room(self._copy(end + max(_LEAST_ROOM, end - self.stored_rows)), end)
        room.rows[start:end] = rows
        return self._replace(array=read_only(room.rows[:end]), room=room)

    def _copy(self, length: int) -> Array:
        array, shape = self.array, (length, *self.array.shape[1:])
        stored_bytes = array[: self.stored_rows].nbytes
        if self.file is None or stored_bytes < MAPPED_FROM_BYTES:
            copy = np.empty(shape, array.dtype)
            copy[: len(array)] = array
            return copy
        content = np.frombuffer(mmap.mmap(-1, length * array[:1].nbytes, mmap.MAP_PRIVATE), np.uint8)
        mapped = stored_bytes - stored_bytes % mmap.PAGESIZE
        try:
            with open(self.file, "rb") as file:
                flags = mmap.MAP_PRIVATE | _MAP_FIXED
                address = _libc.mmap(content.ctypes.data, mapped, mmap.PROT_READ, flags, file.fileno(), 0)
            if address != content.ctypes.data:
                raise MemoryError(f"cannot map {self.file}")
        except FileNotFoundError:
            # The generation has been cleared, as it may be where there are no locks.
            mapped = 0
        content[mapped : array.nbytes] = array.reshape(-1).view(np.uint8)[mapped:]
        return content.view(array.dtype).reshape(shape)
