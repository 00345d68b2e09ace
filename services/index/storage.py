"""Maps the files of an index folder into memory, as the tuples of `arrays`."""

import math
import mmap
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np
import xxhash

from ..model.errors import InvalidIndex
from .arrays import Array
from .manifest import MANIFEST_NAME, Manifest, StoredArray, damaged, parse_manifest
from .narrow import Narrow
from .packed import MaybePacked, Packed
from .verified import Verification

_Group = TypeVar("_Group", bound=tuple[Any, ...])
Numbers = MaybePacked | Narrow

# Checking this much takes a millisecond or two, so a smaller index is checked at every opening.
ALWAYS_VERIFY_BYTES = 4 << 20
# No query reads the arrays whose names start so.
COLD_PREFIX = "source."
_CHECKED_AT_ONCE = 16 << 20


def checksum(content: Array) -> str:
    """A mapped file's pages are let go as they are read, so checking takes no memory."""
    digest, mapping = xxhash.xxh3_64(), getattr(content.base, "obj", None)
    for start in range(0, len(content), _CHECKED_AT_ONCE):
        digest.update(content[start : start + _CHECKED_AT_ONCE].data)
        if isinstance(mapping, mmap.mmap):
            mapping.madvise(mmap.MADV_DONTNEED, start, _CHECKED_AT_ONCE)
    return digest.hexdigest()


def stored_size(manifest: Manifest) -> int:
    return sum({entry.file: entry.size for entry in manifest.arrays.values()}.values())


def read_manifest(folder: Path) -> Manifest:
    try:
        return parse_manifest((folder / MANIFEST_NAME).read_bytes(), folder)
    except OSError as error:
        raise _cannot_open(folder, error) from None


@dataclass(frozen=True)
class Generation:
    """The immutable files of one build, mapped into memory."""

    folder: Path
    manifest: Manifest
    # All but the cold ones.
    arrays: dict[str, Numbers]

    def cold_array(self, name: str) -> Numbers:
        """One that no query reads. It is mapped, and checked, only now."""
        entry = self.manifest.arrays[name]
        handle = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            content = _map_file(self.folder, handle, entry, Verification())
        finally:
            os.close(handle)
        if checksum(content) != entry.checksum:
            raise damaged(self.folder, f"{entry.file} does not match its checksum")
        return numbers_in(content, entry)


def open_generation(folder: Path, *, verify: bool) -> Generation:
    """Files are checked against their checksums if `verify`, or unless this machine has checked them before.

    All come through one handle on the folder, so a publish in between cannot mix two indexes.
    """
    while True:
        try:
            handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        except OSError as error:
            raise _cannot_open(folder, error) from None
        try:
            return Generation(folder, *_map_files(folder, handle, verify))
        except InvalidIndex:
            was_replaced = folder.exists() and not os.path.samestat(os.fstat(handle), folder.stat())
            if not was_replaced:
                raise
        finally:
            os.close(handle)


def assemble(group: type[_Group], prefix: str, arrays: dict[str, Any]) -> _Group:
    parts = [
        assemble(kind, f"{prefix}.{name}", arrays) if hasattr(kind, "_fields") else arrays[f"{prefix}.{name}"]
        for name, kind in get_type_hints(group).items()
    ]
    return group(*parts)


def _map_files(folder: Path, handle: int, verify: bool) -> tuple[Manifest, dict[str, Numbers]]:
    try:
        with open(os.open(MANIFEST_NAME, os.O_RDONLY, dir_fd=handle), "rb") as file:
            manifest = parse_manifest(file.read(), folder)
    except OSError as error:
        raise _cannot_open(folder, error) from None
    warm = {name: entry for name, entry in manifest.arrays.items() if not name.startswith(COLD_PREFIX)}
    wanted = manifest.arrays if verify else warm
    entries, verification = {entry.file: entry for entry in wanted.values()}, Verification()
    by_file = {name: _map_file(folder, handle, entry, verification) for name, entry in entries.items()}
    is_small = stored_size(manifest) <= ALWAYS_VERIFY_BYTES
    if verify or is_small or not verification.is_remembered():
        if not is_small:
            verification.begin()
        for name, entry in entries.items():
            if checksum(by_file[name]) != entry.checksum:
                raise damaged(folder, f"{name} does not match its checksum")
        if not is_small:
            verification.remember()
    return manifest, {name: numbers_in(by_file[entry.file], entry) for name, entry in warm.items()}


def numbers_in(content: Array, entry: StoredArray) -> Numbers:
    if entry.width:
        return Narrow(content, entry.width, entry.shape[0])
    if entry.packed:
        return Packed(content, np.dtype(entry.dtype), math.prod(entry.shape))
    return content.view(entry.dtype).reshape(entry.shape)


def _map_file(folder: Path, handle: int, entry: StoredArray, verification: Verification) -> Array:
    try:
        with open(os.open(entry.file, os.O_RDONLY, dir_fd=handle), "rb") as file:
            verification.add(entry, status := os.fstat(file.fileno()))
            size = status.st_size
            if size != entry.size:
                raise damaged(folder, f"{entry.file} has {size:,} bytes instead of {entry.size:,}")
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if size else b""
    except FileNotFoundError:
        raise damaged(folder, f"{entry.file} is missing") from None
    except OSError as error:
        raise _cannot_open(folder, error) from None
    return np.frombuffer(content, np.uint8)


def _cannot_open(folder: Path, error: OSError) -> InvalidIndex:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return InvalidIndex(
            f"there is no index at {folder}; build one with `placegraph index FILE --out FOLDER`"
        )
    return InvalidIndex(
        f"cannot open the index at {folder}: {error.strerror}; check its permissions and `ulimit -n`"
    )
