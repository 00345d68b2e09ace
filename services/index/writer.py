"""Writes an index beside its destination, and publishes it with one rename."""

import ctypes
import errno
import fcntl
import glob
import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from ..model.errors import InvalidInput
from .arrays import NARROW, PACKED, Array
from .manifest import FORMAT_NAME, MANIFEST_NAME, Manifest, StoredArray, digest
from .narrow import squeeze, width_for
from .packed import pack

_ARRAY_PREFIXES = ("catalog.", "graph.", "shard", "ask.", "source.", "tables.")


def write_array(
    folder: Path, name: str, dtype: np.dtype[Any], shape: Sequence[int], blocks: Callable[[], Iterable[Array]]
) -> StoredArray:
    """A task that was given up for lost may still be writing, so the file gets its name when it is whole."""
    checksum, unfinished = xxhash.xxh3_64(), folder.with_name(f"{name}.{uuid.uuid4().hex}")
    is_packed, width, pieces = name.endswith(PACKED), 0, blocks()
    if is_packed:
        pieces = pack(pieces)
    elif name.endswith(NARROW):
        width = width_for(max((int(block.max()) for block in blocks()), default=0))
        pieces = squeeze(pieces, width)
    with open(unfinished, "wb") as file:
        for block in pieces:
            checksum.update(content := np.ascontiguousarray(block).reshape(-1).view(np.uint8).data)
            file.write(content)
        size = file.tell()
    unfinished.rename(folder / f"{name}.bin")
    return StoredArray(
        f"{name}.bin", dtype.str, list(map(int, shape)), size, checksum.hexdigest(), is_packed, width
    )


class IndexWriter:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._arrays: dict[str, StoredArray] = {}

    def record(self, name: str, stored: StoredArray) -> None:
        self._arrays[name] = stored

    def finish(self, report: dict[str, Any], **facts: Any) -> None:
        self._share_equal_files()
        index_id = digest([facts, {name: entry.checksum for name, entry in self._arrays.items()}])
        self.seal(Manifest(arrays=self._arrays, report=report, index_id=index_id, **facts))

    def seal(self, manifest: Manifest) -> None:
        (self.folder / MANIFEST_NAME).write_bytes(manifest.to_json())
        for path in self.folder.iterdir():
            _sync(path)

    def _share_equal_files(self) -> None:
        by_content: dict[tuple[object, ...], StoredArray] = {}
        files = {stored.file for stored in self._arrays.values()}
        for name in sorted(self._arrays, key=lambda name: (not name.startswith("catalog."), name)):
            stored = self._arrays[name]
            content = (stored.dtype, *stored.shape, stored.packed, stored.width, stored.checksum)
            self._arrays[name] = by_content.setdefault(content, stored)
        self._arrays = dict(sorted(self._arrays.items()))
        for file in files - {stored.file for stored in by_content.values()}:
            (self.folder / file).unlink()


@contextmanager
def staged_index(out: Path) -> Iterator[IndexWriter]:
    """Publish to `out` if the block succeeds. Whatever happens, leave nothing else behind."""
    out = out.resolve()
    try:
        _check_replaceable(out)
        out.parent.mkdir(parents=True, exist_ok=True)
        with locked_workspace(out.parent, f".{out.name}.building-") as workspace:
            staging = workspace / "index"
            staging.mkdir()
            yield IndexWriter(staging)
            _sync(staging)
            _check_replaceable(out)
            _publish(staging, out)
            _sync(out.parent)
    except OSError as error:
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "check the folder"
        raise InvalidInput(
            f"cannot write the index at {out}: {error.strerror}; {remedy}, "
            "or choose another --out or --work-dir"
        ) from None


@contextmanager
def locked_workspace(parent: Path, prefix: str) -> Iterator[Path]:
    """A locked folder. One that nobody has locked was left by a killed build, and is removed."""
    for leftover in parent.glob(glob.escape(prefix) + "*"):
        with suppress(OSError), _locked(leftover) as abandoned:
            if abandoned and any(leftover.iterdir()):
                shutil.rmtree(leftover, ignore_errors=True)
    workspace = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
    try:
        with _locked(workspace):
            yield workspace
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            yield False
        else:
            yield True
    finally:
        os.close(handle)


def _check_replaceable(out: Path) -> None:
    if not out.exists():
        return
    if not out.is_dir():
        raise InvalidInput(f"{out} is a file, and an index is a folder; choose another --out")
    names = {path.name for path in out.iterdir()} - {".DS_Store"}
    arrays = {name for name in names if name.startswith(_ARRAY_PREFIXES) and name.endswith(".bin")}
    # An index whose manifest is lost or garbled is still known by its arrays, so it can be rebuilt.
    is_index = "catalog.iris.data.bin" in arrays or (
        MANIFEST_NAME in names and FORMAT_NAME.encode() in (out / MANIFEST_NAME).read_bytes()
    )
    if names and not is_index:
        raise InvalidInput(f"{out} is not an index, so it will not be overwritten; choose another --out")
    if foreign := names - arrays - {MANIFEST_NAME}:
        raise InvalidInput(
            f"{out} holds {min(foreign)}, which is no part of an index; move it, or choose another --out"
        )


def _publish(staging: Path, out: Path) -> None:
    if not out.exists() or not any(out.iterdir()):
        staging.rename(out)
    elif not _exchange(staging, out):
        # Some file systems cannot swap. There, the index is absent between these two renames.
        aside = out.rename(staging.with_name("previous"))
        try:
            staging.rename(out)
        except BaseException:
            aside.rename(out)
            raise


def _exchange(first: Path, second: Path) -> bool:
    libc, swap, current_folder = ctypes.CDLL(None), 2, -100
    if sys.platform == "darwin":
        return bool(libc.renamex_np(bytes(first), bytes(second), swap) == 0)
    if not hasattr(libc, "renameat2"):
        return False
    return bool(libc.renameat2(current_folder, bytes(first), current_folder, bytes(second), swap) == 0)


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
