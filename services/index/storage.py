"""Maps the files of an index folder into memory, as the tuples of `arrays`."""

import mmap
import os
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np
import xxhash

from ..model.errors import InvalidIndex
from .arrays import Array
from .manifest import MANIFEST_NAME, Manifest, StoredArray, damaged, parse_manifest

_Group = TypeVar("_Group", bound=tuple[Any, ...])

# Checking this much takes some tens of milliseconds, so a smaller index is checked at every opening.
ALWAYS_VERIFY_BYTES = 256 << 20


def checksum(array: Array) -> str:
    return xxhash.xxh3_64_hexdigest(array.reshape(-1).view(np.uint8).data)


def stored_size(manifest: Manifest) -> int:
    return sum({entry.file: entry.size for entry in manifest.arrays.values()}.values())


def read_manifest(folder: Path) -> Manifest:
    try:
        return parse_manifest((folder / MANIFEST_NAME).read_bytes(), folder)
    except OSError as error:
        raise _cannot_open(folder, error) from None


def map_folder(folder: Path, *, verify: bool) -> tuple[Manifest, dict[str, Array]]:
    """All files come through one handle on the folder, so a publish in between cannot mix two indexes."""
    while True:
        try:
            handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        except OSError as error:
            raise _cannot_open(folder, error) from None
        try:
            return _map_files(folder, handle, verify)
        except InvalidIndex:
            was_replaced = folder.exists() and not os.path.samestat(os.fstat(handle), folder.stat())
            if not was_replaced:
                raise
        finally:
            os.close(handle)


def assemble(group: type[_Group], prefix: str, arrays: dict[str, Array]) -> _Group:
    parts = [
        assemble(kind, f"{prefix}.{name}", arrays) if hasattr(kind, "_fields") else arrays[f"{prefix}.{name}"]
        for name, kind in get_type_hints(group).items()
    ]
    return group(*parts)


def _map_files(folder: Path, handle: int, verify: bool) -> tuple[Manifest, dict[str, Array]]:
    try:
        with open(os.open(MANIFEST_NAME, os.O_RDONLY, dir_fd=handle), "rb") as file:
            manifest = parse_manifest(file.read(), folder)
    except OSError as error:
        raise _cannot_open(folder, error) from None
    verify = verify or stored_size(manifest) <= ALWAYS_VERIFY_BYTES
    by_file: dict[str, Array] = {}
    for entry in manifest.arrays.values():
        if entry.file not in by_file:
            by_file[entry.file] = _map_file(folder, handle, entry)
            if verify and checksum(by_file[entry.file]) != entry.checksum:
                raise damaged(folder, f"{entry.file} does not match its checksum")
    return manifest, {name: by_file[entry.file] for name, entry in manifest.arrays.items()}


def _map_file(folder: Path, handle: int, entry: StoredArray) -> Array:
    try:
        with open(os.open(entry.file, os.O_RDONLY, dir_fd=handle), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size != entry.size:
                raise damaged(folder, f"{entry.file} has {size:,} bytes instead of {entry.size:,}")
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if size else b""
    except FileNotFoundError:
        raise damaged(folder, f"{entry.file} is missing") from None
    except OSError as error:
        raise _cannot_open(folder, error) from None
    return np.frombuffer(content, entry.dtype).reshape(entry.shape)


def _cannot_open(folder: Path, error: OSError) -> InvalidIndex:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return InvalidIndex(
            f"there is no index at {folder}; build one with `placegraph index FILE --out FOLDER`"
        )
    return InvalidIndex(
        f"cannot open the index at {folder}: {error.strerror}; check its permissions and `ulimit -n`"
    )
