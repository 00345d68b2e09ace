"""Arrays that may be in memory or in a file, and are read a range at a time."""

import mmap
import os
import threading
import uuid
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import Any, Self
from weakref import WeakValueDictionary, finalize

import numpy as np

from ...native.jit import Array

# An array, or a dict or NamedTuple of such, in which a `Stored` or a `Chain` may stand for each array.
Columns = Any

# The work folders of this process's builds. Their files go as soon as nothing here refers to them.
_own_folders: set[str] = set()
_files: WeakValueDictionary[str, "File"] = WeakValueDictionary()


class File:
    def __init__(self, path: str) -> None:
        self.path = path

    def __reduce__(self) -> tuple[Any, ...]:
        return file_at, (self.path,)


def file_at(path: str) -> File:
    file = _files.setdefault(path, new := File(path))
    if file is new and os.path.dirname(path) in _own_folders:
        finalize(file, _remove, path)
    return file


def _remove(path: str) -> None:
    with suppress(OSError):
        os.unlink(path)


@dataclass(frozen=True)
class Stored:
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    # The array itself, or the file that holds it from `position` on.
    source: Array | File
    position: int = 0
    # Added to each value as it is read, unless that is negative and so stands for none.
    shift: int = 0

    def __len__(self) -> int:
        return self.shape[0]

    def rows(self, start: int, end: int) -> Self:
        shape = (int(end - start), *self.shape[1:])
        if isinstance(self.source, File):
            row_bytes = self.dtype.itemsize * int(np.prod(shape[1:]))
            return replace(self, shape=shape, position=self.position + int(start) * row_bytes)
        return replace(self, shape=shape, source=self.source[start:end])

    def shifted(self, shift: int) -> Self:
        return replace(self, shift=self.shift + int(shift))

    def read(self, start: int = 0, end: int | None = None, dtype: Any = None) -> Array:
        """The result may be the held array itself, so it must not be changed."""
        part = self if end is None else self.rows(start, end)
        if isinstance(part.source, File):
            with open(part.source.path, "rb") as file:
                file.seek(part.position)
                array = np.empty(part.shape, part.dtype)
                if file.readinto(array.reshape(-1).view(np.uint8).data) != array.nbytes:
                    raise OSError(0, f"{file.name} was cut short")
        else:
            array = part.source
        array = array.astype(dtype or self.dtype, copy=False)
        return np.where(array < 0, array, array + self.shift) if self.shift else array

    def mapped(self) -> Array:
        """For looking up scattered rows. The pages are the system's to drop, and go with the array."""
        if self.shift or not isinstance(self.source, File) or not np.prod(self.shape):
            return self.read()
        with open(self.source.path, "rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.ndarray(self.shape, self.dtype, content, self.position)


class Chain:
    """Several stored arrays, read as one."""

    def __init__(self, pieces: Sequence[Stored], dtype: Any = None) -> None:
        self.pieces, self.dtype = list(pieces), np.dtype(dtype or pieces[0].dtype)
        self._starts = list(accumulate(map(len, pieces), initial=0))
        self.shape = (self._starts[-1], *pieces[0].shape[1:])

    def __len__(self) -> int:
        return self.shape[0]

    def read(self, start: int = 0, end: int | None = None) -> Array:
        end, parts = len(self) if end is None else end, []
        number = bisect_right(self._starts, start) - 1
        while number < len(self.pieces) and (first := self._starts[number]) < end:
            piece, number = self.pieces[number], number + 1
            parts.append(piece.read(max(start - first, 0), min(end - first, len(piece)), self.dtype))
        if len(parts) == 1:
            return parts[0]
        return np.concatenate([np.empty((0, *self.shape[1:]), self.dtype), *parts])


def each_array(convert: Callable[..., Any], *values: Columns) -> Columns:
    """The same structure, with each array converted. Several values of one structure go side by side."""
    first = values[0]
    if isinstance(first, dict):
        return {name: each_array(convert, *(value[name] for value in values)) for name in first}
    if isinstance(first, tuple):
        return type(first)(*(each_array(convert, *parts) for parts in zip(*values, strict=True)))
    return convert(*values)


def load(stored: Columns) -> Columns:
    return each_array(lambda each: each.read(), stored)


def mapped(stored: Columns) -> Columns:
    return each_array(lambda each: each.mapped(), stored)


class Scratch:
    """Keeps what one stage hands to the next: in memory while there is room, and then in files."""

    def __init__(self, folder: Path, room: int = 0, on_input: Callable[[int], None] | None = None) -> None:
        self._folder, self._room, self._on_input = folder, room, on_input
        # A finalizer can run while its own thread is in `keep`.
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        """On another machine everything goes to files."""
        return Scratch, (self._folder,)

    def __enter__(self) -> Self:
        _own_folders.add(str(self._folder))
        return self

    def __exit__(self, *_: object) -> None:
        _own_folders.discard(str(self._folder))

    def note_input(self, size: int) -> None:
        """A task has read so many more bytes of a source."""
        if self._on_input:
            self._on_input(size)

    def keep(self, value: Columns) -> Columns:
        value, sizes = each_array(np.ascontiguousarray, value), list[int]()
        each_array(lambda array: sizes.append(array.nbytes), value)
        with self._lock:
            if sum(sizes) <= self._room:
                return each_array(self._hold, value)
        target = file_at(str(self._folder / uuid.uuid4().hex))
        with open(target.path, "wb") as file:

            def write(array: Array) -> Stored:
                file.write(bytes(-file.tell() % 8))
                stored = Stored(array.dtype, array.shape, target, file.tell())
                file.write(array.reshape(-1).view(np.uint8).data)
                return stored

            return each_array(write, value)

    def _hold(self, array: Array) -> Stored:
        # A view would keep all of a larger array alive.
        if not array.flags.writeable or (array.base is not None and array.nbytes != _size_of(array.base)):
            array = array.copy()
        self._free(-array.nbytes)
        finalize(array if array.base is None else array.base, self._free, array.nbytes)
        return Stored(array.dtype, array.shape, array)

    def _free(self, size: int) -> None:
        with self._lock:
            self._room += size


def _size_of(base: object) -> int:
    return base.nbytes if isinstance(base, np.ndarray) else -1
