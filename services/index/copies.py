"""Keeps this machine's copies of generations that are stored elsewhere, in a folder of bounded size.

    ID-DIGEST/             a copy: its index's id, a digest of its manifest, and the files, flat
    fetching-ID-DIGEST/    the files that have arrived whole, so that a fetch that was cut off goes on
    fetching.lock          locked by whoever fetches or removes

A copy gets its name only once every file is checked and synced. It stays while any process has it open.
"""

import errno
import os
import shutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import xxhash

from ..model.errors import InvalidIndex, Unavailable
from ..native.machine_cache import cache_root
from .files import open_locked, sync
from .holds import clear_unless_held
from .index import Index
from .layout import is_array
from .manifest import MANIFEST_NAME, Manifest, StoredArray, damaged, parse_manifest
from .storage import stored_size

PIECE_BYTES = 4 << 20
_FILES_AT_ONCE = 4
# Bytes that were damaged on the way come right the second time.
_ATTEMPTS = 2
# Logs and compiled code must still find room on the disk.
_SPARE_BYTES = 16 << 20
_UNFINISHED, _LOCK_NAME = "fetching-", "fetching.lock"
_COPY_NAMES = "[0-9a-f]" * 32 + "-" + "[0-9a-f]" * 16


@dataclass(frozen=True)
class Original:
    """A generation that can be read from afar."""

    # What messages call it.
    title: str
    manifest_content: bytes
    # Takes a file's name, a start and a size. It gives fewer bytes only where the file ends.
    read: Callable[[str, int, int], bytes]


class Copies:
    def __init__(self, folder: Path | None, most_mb: int | None, open_index: Callable[[Path], Index]) -> None:
        self._folder = folder or cache_root() / "copies"
        self._most_mb, self._open_index = most_mb, open_index

    def kept(self, index_id: str) -> Index | None:
        """Opens a sound copy of that content, if there is one."""
        for path in self._folder.glob(f"{index_id}-*"):
            if index := self._opened(path):
                return index
        return None

    def fetch(self, original: Original) -> Index:
        """Opens the copy of this very generation, which is fetched first if it is missing or damaged."""
        manifest = parse_manifest(original.manifest_content, original.title)
        _check_names(manifest, original.title)
        home = self._folder / f"{manifest.index_id}-{xxhash.xxh3_64_hexdigest(original.manifest_content)}"
        if index := self._opened(home):
            return index
        try:
            # Of several processes on one machine, one fetches and the others find its copy.
            with self._sole_keeper():
                if index := self._opened(home):
                    return index
                shutil.rmtree(home, ignore_errors=True)
                self._download(original, manifest, home)
                return self._open_index(home)
        except OSError as error:
            remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "check the folder"
            raise Unavailable(
                f"cannot keep a copy of {original.title} in {self._folder}: {error.strerror}; "
                f"{remedy}, or choose another --copies-dir"
            ) from None

    def _opened(self, path: Path) -> Index | None:
        try:
            index = self._open_index(path)
        except InvalidIndex:
            return None
        # The one that was opened longest ago is the first to go.
        with suppress(OSError):
            os.utime(path)
        return index

    @contextmanager
    def _sole_keeper(self) -> Iterator[None]:
        handle = None
        while handle is None:
            self._folder.mkdir(parents=True, exist_ok=True)
            handle = open_locked(self._folder / _LOCK_NAME, os.O_RDWR | os.O_CREAT)
        try:
            yield
        finally:
            os.close(handle)

    def _download(self, original: Original, manifest: Manifest, home: Path) -> None:
        unfinished = home.with_name(_UNFINISHED + home.name)
        for abandoned in set(self._folder.glob(_UNFINISHED + _COPY_NAMES)) - {unfinished}:
            shutil.rmtree(abandoned)
        unfinished.mkdir(exist_ok=True)
        entries = {entry.file: entry for entry in manifest.arrays.values()}
        missing = [entry for entry in entries.values() if not (unfinished / entry.file).exists()]
        try:
            self._make_room(manifest, sum(entry.size for entry in missing), original.title)
        except Unavailable:
            shutil.rmtree(unfinished)
            raise
        try:
            _fetch_files(original, missing, unfinished)
            (unfinished / MANIFEST_NAME).write_bytes(original.manifest_content)
            sync(unfinished / MANIFEST_NAME)
            sync(unfinished)
        except OSError:
            # The disk may be full, and others need it.
            shutil.rmtree(unfinished, ignore_errors=True)
            raise
        unfinished.rename(home)

    def _make_room(self, manifest: Manifest, missing_bytes: int, title: str) -> None:
        """Earlier copies of the same index go in any case, and others as far as needed."""
        copies = sorted(self._folder.glob(_COPY_NAMES), key=os.path.getmtime)
        for path in copies:
            if _name_of(path) in (manifest.name, None):
                _remove_unless_held(path)
        for path in copies:
            if self._shortage(stored_size(manifest), missing_bytes):
                _remove_unless_held(path)
        if shortage := self._shortage(stored_size(manifest), missing_bytes):
            raise Unavailable(f"a copy of {title} takes {_in_mb(stored_size(manifest))}, but {shortage}")

    def _shortage(self, size: int, missing_bytes: int) -> str:
        """Why a copy does not fit, if it does not."""
        used = sum(path.stat().st_size for path in self._folder.glob(f"{_COPY_NAMES}/*"))
        if self._most_mb is not None and used + size > self._most_mb << 20:
            return f"copies in use take {_in_mb(used)} of the {self._most_mb:,} MB allowed; raise --copies-mb"
        if (free := shutil.disk_usage(self._folder).free) < missing_bytes + _SPARE_BYTES:
            return (
                f"{self._folder} has {_in_mb(free)} free, of which {_in_mb(_SPARE_BYTES)} must stay; "
                "free some space, or choose another --copies-dir"
            )
        return ""


def _in_mb(size: int) -> str:
    return f"{size / (1 << 20):,.1f} MB"


def _check_names(manifest: Manifest, title: str) -> None:
    """They become paths here, and whoever can write a manifest can also seal it."""
    if len(manifest.index_id) != 32 or manifest.index_id.strip("0123456789abcdef"):
        raise damaged(title, f"{MANIFEST_NAME} has no proper id")
    if not all(is_array(entry.file) and "/" not in entry.file for entry in manifest.arrays.values()):
        raise damaged(title, f"{MANIFEST_NAME} names a file that is no array")


def _name_of(copy: Path) -> str | None:
    try:
        return parse_manifest((copy / MANIFEST_NAME).read_bytes(), copy).name
    except (OSError, InvalidIndex):
        return None


def _remove_unless_held(copy: Path) -> None:
    clear_unless_held(copy / MANIFEST_NAME)
    with suppress(OSError):
        copy.rmdir()


def _fetch_files(original: Original, entries: list[StoredArray], folder: Path) -> None:
    given_up = threading.Event()
    with ThreadPoolExecutor(_FILES_AT_ONCE) as threads:
        try:
            largest_first = sorted(entries, key=lambda entry: -entry.size)
            tasks = [
                threads.submit(_fetch_file, original, entry, folder, given_up) for entry in largest_first
            ]
            for task in as_completed(tasks):
                task.result()
        finally:
            given_up.set()


def _fetch_file(original: Original, entry: StoredArray, folder: Path, given_up: threading.Event) -> None:
    partial = folder / f"{entry.file}.part"
    try:
        for _ in range(_ATTEMPTS):
            digest = xxhash.xxh3_64()
            with open(partial, "wb") as file:
                for start in range(0, entry.size, PIECE_BYTES):
                    if given_up.is_set():
                        return
                    piece = original.read(entry.file, start, min(PIECE_BYTES, entry.size - start))
                    digest.update(piece)
                    file.write(piece)
            if (partial.stat().st_size, digest.hexdigest()) == (entry.size, entry.checksum):
                sync(partial)
                partial.rename(folder / entry.file)
                return
        raise damaged(original.title, f"{entry.file} does not match its checksum")
    finally:
        partial.unlink(missing_ok=True)
