"""Writes a new generation beside the index's folder, and has it published when it is whole."""

import errno
import fcntl
import glob
import os
import shutil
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
from .files import open_locked
from .layout import check_replaceable
from .manifest import Manifest, StoredArray, digest
from .narrow import squeeze, width_for
from .packed import pack
from .publishing import Handover, clear_unused, publish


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
        # It is set once all the arrays are written.
        self.manifest: Manifest | None = None
        # An upgrade gives the base that it was made from, so that it cannot undo a build that overtook it.
        self.made_from: str | None = None
        self.may_drop_writes = False
        # A compaction gives this.
        self.handover: Handover | None = None
        self._arrays: dict[str, StoredArray] = {}

    def record(self, name: str, stored: StoredArray) -> None:
        self._arrays[name] = stored

    def finish(self, report: dict[str, Any], **facts: Any) -> Manifest:
        """The id is derived from the arrays and the `facts`, which are the other fields of the manifest."""
        self._share_equal_files()
        index_id = digest([facts, {name: entry.checksum for name, entry in self._arrays.items()}])
        self.manifest = Manifest(arrays=self._arrays, report=report, index_id=index_id, **facts)
        return self.manifest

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
        check_replaceable(out)
        out.parent.mkdir(parents=True, exist_ok=True)
        with locked_workspace(out.parent, _workspace_prefix(out)) as workspace:
            staging = workspace / "index"
            staging.mkdir()
            writer = IndexWriter(staging)
            yield writer
            assert writer.manifest, "the writer was not finished"
            publish(staging, writer.manifest, out, writer.made_from, writer.handover, writer.may_drop_writes)
    except OSError as error:
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "check the folder"
        raise InvalidInput(
            f"cannot write the index at {out}: {error.strerror}; {remedy}, "
            "or choose another --out or --work-dir"
        ) from None


def clear_up(out: Path) -> None:
    """Removes what killed builds have left in and beside a sound index, as far as that is permitted."""
    out = out.resolve()
    with suppress(OSError):
        _remove_abandoned(out.parent, _workspace_prefix(out))
        clear_unused(out)


def _workspace_prefix(out: Path) -> str:
    return f".{out.name}.building-"


def _remove_abandoned(parent: Path, prefix: str) -> None:
    for leftover in parent.glob(glob.escape(prefix) + "*"):
        with suppress(OSError):
            handle = os.open(leftover, os.O_RDONLY)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(leftover, ignore_errors=True)
            finally:
                os.close(handle)


@contextmanager
def locked_workspace(parent: Path, prefix: str) -> Iterator[Path]:
    """Yields a new, locked folder. One that nobody has locked was left by a killed build, and is removed."""
    _remove_abandoned(parent, prefix)
    while True:
        workspace = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
        try:
            # Until it is locked, another build may take it for abandoned.
            if (handle := open_locked(workspace, os.O_RDONLY)) is None:
                continue
            try:
                yield workspace
                return
            finally:
                os.close(handle)
        finally:
            shutil.rmtree(workspace, ignore_errors=True)
