"""Arrays that may be in memory or in a file, and are read a range at a time."""

import math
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
from typing import Any, Self, cast
from weakref import WeakSet, WeakValueDictionary, finalize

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


class Home:
    """An array in memory, or the file that holds it from `position` on. A held one may move to a file."""

    def __init__(self, content: Array | File) -> None:
        self.content, self.position = content, 0


@dataclass(frozen=True)
class Stored:
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    home: Home
    first_row: int = 0
    # Added to each value as it is read, unless that is negative and so stands for none.
    shift: int = 0

    def __len__(self) -> int:
        return self.shape[0]

    def rows(self, start: int, end: int) -> Self:
        return replace(self, shape=(int(end - start), *self.shape[1:]), first_row=self.first_row + int(start))

    @property
    def _position(self) -> int:
        return self.home.position + self.first_row * self.dtype.itemsize * math.prod(self.shape[1:])

    def shifted(self, shift: int) -> Self:
        return replace(self, shift=self.shift + int(shift))

    def read(self, start: int = 0, end: int | None = None, dtype: Any = None) -> Array:
        """The result may be the held array itself, so it must not be changed."""
        part = self if end is None else self.rows(start, end)
        if isinstance(content := part.home.content, File):
            with open(content.path, "rb") as file:
                file.seek(part._position)
                array = np.empty(part.shape, part.dtype)
                if file.readinto(array.reshape(-1).view(np.uint8).data) != array.nbytes:
                    raise OSError(0, f"{file.name} was cut short")
        else:
            array = content[part.first_row : part.first_row + len(part)]
        array = array.astype(dtype or self.dtype, copy=False)
        return np.where(array < 0, array, array + self.shift) if self.shift else array

    def mapped(self) -> Array:
        """For looking up scattered rows. The pages are the system's to drop, and go with the array."""
        if self.shift or not isinstance(source := self.home.content, File) or not np.prod(self.shape):
            return self.read()
        with open(source.path, "rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.ndarray(self.shape, self.dtype, content, self._position)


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
        self._held, self._held_bytes = WeakSet[Home](), 0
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
        value, homes = each_array(np.ascontiguousarray, value), list[Home]()

        def stored(array: Array) -> Stored:
            homes.append(Home(array))
            return Stored(array.dtype, array.shape, homes[-1])

        kept, size = each_array(stored, value), sum(_size_of(home.content) for home in homes)
        with self._lock:
            if self._held_bytes + size <= self._room:
                for home in homes:
                    self._hold(home)
                return kept
        self._write(homes)
        return kept

    def hold_at_most(self, room: int) -> None:
        """From now on, and for what is held already. No task may be running."""
        self._room = max(0, min(self._room, room))
        for home in sorted(self._held, key=lambda home: -_size_of(home.content)):
            if self._held_bytes > self._room:
                self._held.discard(home)
                self._write([home])

    def _write(self, homes: list[Home]) -> None:
        target = file_at(str(self._folder / uuid.uuid4().hex))
        with open(target.path, "wb") as file:
            for home in homes:
                array = cast(Array, home.content)
                file.write(bytes(-file.tell() % 8))
                home.content, home.position = target, file.tell()
                file.write(array.reshape(-1).view(np.uint8).data)

    def _hold(self, home: Home) -> None:
        array = cast(Array, home.content)
        # A view would keep all of a larger array alive.
        if not array.flags.writeable or (array.base is not None and array.nbytes != _size_of(array.base)):
            home.content = array = array.copy()
        self._held.add(home)
        self._held_bytes += array.nbytes
        finalize(array if array.base is None else array.base, self._free, array.nbytes)

    def _free(self, size: int) -> None:
        with self._lock:
            self._held_bytes -= size


def _size_of(base: object) -> int:
    return base.nbytes if isinstance(base, np.ndarray) else -1
