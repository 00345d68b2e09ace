"""Writes arrays into the new index, each by one task."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...index.manifest import StoredArray
from ...index.packed import BLOCK_NUMBERS
from ...index.storage import Numbers, numbers_in
from ...index.writer import IndexWriter, write_array
from ...native.jit import Array
from .stored import Chain, Columns, File, Home, Scratch, Stored, file_at
from .work import Work

_NUMBERS_AT_ONCE = 1 << 20
_WORTH_A_TASK_BYTES = 1 << 20


@dataclass(frozen=True)
class _StoredPacked:
    """A packed or narrow array, which reads like a flat `Stored`."""

    content: Stored
    entry: StoredArray

    def __len__(self) -> int:
        return self.entry.shape[0]

    def mapped(self) -> Numbers:
        return numbers_in(self.content.mapped(), self.entry)

    def read(self, start: int = 0, end: int | None = None, dtype: Any = None) -> Array:
        return np.asarray(self.mapped()[start:end], dtype or self.entry.dtype)


def stored_in(folder: Path, entry: StoredArray) -> Stored | _StoredPacked:
    file = file_at(str(folder / entry.file))
    if entry.packed or entry.width:
        return _StoredPacked(Stored(np.dtype(np.uint8), (entry.size,), Home(file)), entry)
    return Stored(np.dtype(entry.dtype), tuple(entry.shape), Home(file))


def _write(folder: Path, name: str, array: Array | Stored | Chain) -> StoredArray:
    def blocks() -> Iterator[Array]:
        step = _NUMBERS_AT_ONCE // int(np.prod(array.shape[1:]) or 1) // BLOCK_NUMBERS * BLOCK_NUMBERS or 1
        for start in range(0, len(array), step):
            end = min(start + step, len(array))
            yield array[start:end] if isinstance(array, np.ndarray) else array.read(start, end)

    return write_array(folder, name, array.dtype, array.shape, blocks)


def _size(array: Array | Stored | Chain) -> int:
    return array.dtype.itemsize * int(np.prod(array.shape))


class Output:
    def __init__(self, work: Work, writer: IndexWriter) -> None:
        self._work, self._writer = work, writer
        self._written: dict[str, StoredArray] = {}

    def add(self, groups: dict[str, Columns]) -> dict[str, Columns]:
        """Returns them as they are now stored. One that was returned before is not written again."""
        folder, arrays = self._writer.folder, dict(_named("", groups))
        entries = {name: entry for name, array in arrays.items() if (entry := self._entry_of(array))}
        large = [
            (name, array)
            for name, array in arrays.items()
            if name not in entries
            and not isinstance(array, np.ndarray)
            and _size(array) > _WORTH_A_TASK_BYTES
        ]
        large.sort(key=lambda pair: -_size(pair[1]))

        def write(_: Scratch, named: tuple[str, Stored | Chain]) -> StoredArray:
            return _write(folder, *named)

        entries |= zip((name for name, _ in large), self._work.map(write, large), strict=True)
        for name, array in arrays.items():
            entry = entries[name] = entries.get(name) or _write(folder, name, array)
            self._written[str(folder / entry.file)] = entry
            self._writer.record(name, entry)
        stored: dict[str, Columns] = _rebuilt(
            "", groups, {name: stored_in(folder, each) for name, each in entries.items()}
        )
        return stored

    def _entry_of(self, array: object) -> StoredArray | None:
        if isinstance(array, _StoredPacked):
            return array.entry
        if isinstance(array, Stored) and isinstance(array.home.content, File):
            entry = self._written.get(array.home.content.path)
            if entry and isinstance(whole := stored_in(self._writer.folder, entry), Stored):
                return entry if array == replace(whole, home=array.home) else None
        return None


def _fields(value: Columns) -> dict[str, Columns] | None:
    return value._asdict() if isinstance(value, tuple) else value if isinstance(value, dict) else None  # type: ignore[attr-defined]


def _named(prefix: str, value: Columns) -> Iterator[tuple[str, Columns]]:
    if (fields := _fields(value)) is None:
        yield prefix[1:], value
    else:
        for name, part in fields.items():
            yield from _named(f"{prefix}.{name}", part)


def _rebuilt(prefix: str, value: Columns, stored: dict[str, Columns]) -> Columns:
    if (fields := _fields(value)) is None:
        return stored[prefix[1:]]
    return type(value)(**{name: _rebuilt(f"{prefix}.{name}", part, stored) for name, part in fields.items()})
