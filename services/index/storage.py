"""Maps the files of an index folder into memory, as the tuples of `arrays`."""

import math
import mmap
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np
import xxhash

from ..model.errors import InvalidIndex
from .arrays import Array
from .holds import Hold
from .layout import EARLIER_NAME, current_manifest_path, older_manifest_paths
from .manifest import MANIFEST_NAME, Manifest, StoredArray, Version, damaged, parse_manifest
from .narrow import Narrow
from .packed import MaybePacked, Packed
from .verified import Verification

_Group = TypeVar("_Group", bound=tuple[Any, ...])
_Read = TypeVar("_Read")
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


@dataclass(frozen=True)
class Generation:
    """A generation is the immutable files of one build, mapped into memory. They stay while it lives."""

    # Where the arrays' files are.
    folder: Path
    manifest: Manifest
    # All but the cold ones.
    arrays: dict[str, Numbers]
    hold: Hold

    @property
    def name(self) -> str:
        """The index's name lasts through upgrades, and through builds into the same folder."""
        return self.manifest.name

    @property
    def base_hash(self) -> str:
        """The hash is the same for the same content, wherever and whenever that was built."""
        return self.manifest.index_id

    @property
    def version(self) -> Version:
        """With no writes, the version is the one at which the base starts."""
        return self.manifest.start

    def cold_array(self, name: str) -> Numbers:
        """Returns an array that no query reads. It is mapped, and checked, only now."""
        entry = self.manifest.arrays[name]
        content = _map_file(self.folder, self.folder, entry, Verification())
        if checksum(content) != entry.checksum:
            raise damaged(self.folder, f"{entry.file} does not match its checksum")
        return numbers_in(content, entry)

    def close(self) -> None:
        """Lets the files be cleared without waiting for this to be collected. What is mapped stays valid."""
        self.hold.release()


def open_generation(folder: Path, *, verify: bool) -> Generation:
    """Opens an index's current generation, or the one at a path that `paths_of_base` gave.

    Files are checked against their checksums if `verify`, or unless this machine has checked them before.
    """

    def open_at(manifest_path: Path) -> Generation:
        hold = Hold(manifest_path)
        try:
            manifest = parse_manifest(hold.read(), folder)
            arrays = _map_files(folder, manifest_path.parent, manifest, verify)
        except BaseException:
            hold.release()
            raise
        return Generation(manifest_path.parent, manifest, arrays, hold)

    return _read_current(folder, open_at)


def read_manifest(folder: Path) -> Manifest:
    """Returns the manifest of the current generation."""
    return _read_current(folder, lambda path: parse_manifest(path.read_bytes(), folder))


def paths_of_base(folder: Path, base_hash: str) -> list[Path]:
    """Returns a path to open for each generation of the folder that has this base, the current one first."""
    found = []
    for path in (folder, *older_manifest_paths(folder)):
        target = path.parent if path.name == MANIFEST_NAME else path
        with suppress(InvalidIndex):
            if read_manifest(target).index_id == base_hash:
                found.append(target)
    return found


def _read_current(folder: Path, read: Callable[[Path], _Read]) -> _Read:
    """Gives `read` the path of a manifest, and starts again if a publish took its files away meanwhile."""
    while True:
        before = _top_content(folder)
        try:
            return _read_once(folder, read)
        except InvalidIndex:
            if _top_content(folder) == before:
                raise


def _read_once(folder: Path, read: Callable[[Path], _Read]) -> _Read:
    # A link may be pointed elsewhere while the generation is open.
    real = Path(os.path.realpath(folder))
    try:
        is_earlier = real.name == EARLIER_NAME and real.is_file()
        manifest_path = real if is_earlier else current_manifest_path(real, folder)
    except OSError as error:
        raise _cannot_open(folder, error) from None
    try:
        return read(manifest_path)
    except FileNotFoundError:
        raise damaged(folder, f"{manifest_path.relative_to(real)} is missing") from None
    except OSError as error:
        raise _cannot_open(folder, error) from None


def _top_content(folder: Path) -> bytes | None:
    try:
        return (folder / MANIFEST_NAME).read_bytes()
    except OSError:
        return None


def assemble(group: type[_Group], prefix: str, arrays: dict[str, Any]) -> _Group:
    parts = [
        assemble(kind, f"{prefix}.{name}", arrays) if hasattr(kind, "_fields") else arrays[f"{prefix}.{name}"]
        for name, kind in get_type_hints(group).items()
    ]
    return group(*parts)


def _map_files(folder: Path, home: Path, manifest: Manifest, verify: bool) -> dict[str, Numbers]:
    """The files are in `home`, and errors name `folder`."""
    warm = {name: entry for name, entry in manifest.arrays.items() if not name.startswith(COLD_PREFIX)}
    wanted = manifest.arrays if verify else warm
    entries, verification = {entry.file: entry for entry in wanted.values()}, Verification()
    by_file = {name: _map_file(folder, home, entry, verification) for name, entry in entries.items()}
    is_small = stored_size(manifest) <= ALWAYS_VERIFY_BYTES
    if verify or is_small or not verification.is_remembered():
        if not is_small:
            verification.begin()
        for name, entry in entries.items():
            if checksum(by_file[name]) != entry.checksum:
                raise damaged(folder, f"{name} does not match its checksum")
        if not is_small:
            verification.remember()
    return {name: numbers_in(by_file[entry.file], entry) for name, entry in warm.items()}


def numbers_in(content: Array, entry: StoredArray) -> Numbers:
    if entry.width:
        return Narrow(content, entry.width, entry.shape[0])
    if entry.packed:
        return Packed(content, np.dtype(entry.dtype), math.prod(entry.shape))
    return content.view(entry.dtype).reshape(entry.shape)


def _map_file(folder: Path, home: Path, entry: StoredArray, verification: Verification) -> Array:
    try:
        with open(home / entry.file, "rb") as file:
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
