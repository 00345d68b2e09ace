"""Writes an index beside its destination, and publishes it with one rename."""

import ctypes
import errno
import fcntl
import glob
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InvalidInput
from .arrays import Array
from .manifest import FORMAT_NAME, MANIFEST_NAME, Manifest, StoredArray, digest
from .storage import checksum

_ARRAY_PREFIXES = ("catalog.", "graph.", "shard", "ask.")


class IndexWriter:
    def __init__(self, staging: Path) -> None:
        self._staging = staging
        self._arrays: dict[str, StoredArray] = {}
        self._lock = threading.Lock()
        self._by_content: dict[tuple[str, tuple[int, ...], str], StoredArray] = {}

    def add(self, name: str, value: Array | tuple[Any, ...]) -> None:
        """Store an array, or a tuple of `arrays`. Equal arrays share one file. Threads may share this."""
        if isinstance(value, tuple):
            for field, part in zip(value._fields, value, strict=True):  # type: ignore[attr-defined]
                self.add(f"{name}.{field}", part)
            return
        array = np.ascontiguousarray(value)
        content = (array.dtype.str, array.shape, checksum(array))
        stored = StoredArray(f"{name}.bin", array.dtype.str, list(array.shape), array.nbytes, content[2])
        with self._lock:
            self._arrays[name] = self._by_content.setdefault(content, stored)
        if self._arrays[name] is stored:
            self._write(stored.file, array.reshape(-1).view(np.uint8).data)

    def finish(self, report: dict[str, Any], **facts: Any) -> None:
        self._name_shared_files()
        index_id = digest([facts, {name: entry.checksum for name, entry in self._arrays.items()}])
        manifest = Manifest(arrays=self._arrays, report=report, index_id=index_id, **facts)
        self._write(MANIFEST_NAME, manifest.to_json())

    def _name_shared_files(self) -> None:
        """After the first in order of the arrays that share each, so that no race of threads shows."""
        renamed: dict[str, StoredArray] = {}
        for name, stored in sorted(
            self._arrays.items(), key=lambda pair: (pair[0].startswith("ask."), pair[0])
        ):
            if stored.file not in renamed:
                renamed[stored.file] = replace(stored, file=f"{name}.bin")
                (self._staging / stored.file).rename(self._staging / f"{name}.bin")
        self._arrays = {name: renamed[stored.file] for name, stored in sorted(self._arrays.items())}

    def _write(self, name: str, content: bytes | memoryview) -> None:
        with open(self._staging / name, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def staged_index(out: Path) -> Iterator[IndexWriter]:
    """Publish to `out` if the block succeeds. Whatever happens, leave nothing else behind."""
    out = out.resolve()
    try:
        _check_replaceable(out)
        out.parent.mkdir(parents=True, exist_ok=True)
        with _workspace(out) as workspace:
            staging = workspace / "index"
            staging.mkdir()
            yield IndexWriter(staging)
            _sync_folder(staging)
            _check_replaceable(out)
            _publish(staging, out)
            _sync_folder(out.parent)
    except OSError as error:
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "check the folder"
        raise InvalidInput(
            f"cannot write the index at {out}: {error.strerror}; {remedy}, or choose another --out"
        ) from None


@contextmanager
def _workspace(out: Path) -> Iterator[Path]:
    """A locked folder. One that nobody has locked was left by a killed build, and is removed."""
    prefix = f".{out.name}.building-"
    for leftover in out.parent.glob(glob.escape(prefix) + "*"):
        with _locked(leftover) as abandoned:
            if abandoned and any(leftover.iterdir()):
                shutil.rmtree(leftover, ignore_errors=True)
    workspace = Path(tempfile.mkdtemp(prefix=prefix, dir=out.parent))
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


def _sync_folder(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
