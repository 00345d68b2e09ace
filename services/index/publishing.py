"""Makes a finished generation the current one.

Its files are put in place one by one, as they would be on object storage. Nothing reads them until the
pointer is replaced, which is the one step that must be atomic.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from ..model.errors import InvalidIndex, InvalidInput
from .files import open_locked, sync
from .holds import clear_unless_held
from .layout import (
    EARLIER_NAME,
    GENERATIONS,
    LOCK_NAME,
    LOG,
    Pointer,
    check_replaceable,
    check_unwritten,
    new_generation_name,
    number_of,
    older_manifest_paths,
    sound_pointer,
)
from .log import last_number
from .manifest import MANIFEST_NAME, Manifest, parse_manifest
from .storage import read_manifest


class Handover(NamedTuple):
    """How a compaction's generation takes over the writes."""

    # The version that it holds.
    start_number: int
    # Starts the log of the generation in the given folder. No write can be made meanwhile.
    start_log: Callable[[Path], None]


def publish(
    staging: Path,
    manifest: Manifest,
    out: Path,
    made_from: str | None,
    handover: Handover | None = None,
    may_drop_writes: bool = False,
) -> None:
    """Moves the manifest's arrays out of `staging`. With `made_from`, only that base may be replaced."""
    files = sorted({entry.file for entry in manifest.arrays.values()})
    for file in files:
        sync(staging / file)
    check_replaceable(out)
    with _sole_publisher(out):
        if made_from and read_manifest(out).index_id != made_from:
            raise InvalidInput(f"another index was built at {out} meanwhile, and stays; run this again")
        if not (handover or may_drop_writes):
            check_unwritten(out)
        name, number = _next_in_line(out)
        if handover:
            number, start_number = max(number, handover.start_number), handover.start_number
        else:
            number = start_number = max(
                [number, *(last_number(log) + 1 for log in (out / LOG).glob("*.log"))]
            )
        pointer = Pointer(name, new_generation_name(number))
        home = out / GENERATIONS / pointer.generation
        try:
            home.mkdir(parents=True)
            for file in files:
                (staging / file).rename(home / file)
            _put(replace(manifest, given_name=name, start_number=start_number).to_json(), staging, home)
            if handover:
                handover.start_log(home)
                sync(out / LOG)
            _keep_flat_manifest(out)
            for folder in (home, home.parent, out):
                sync(folder)
            # One may be allowed to write in a folder, and not to read it.
            with suppress(PermissionError):
                sync(out.parent)
            _put(pointer.to_json(), staging, out)
        except BaseException:
            if sound_pointer(out) != pointer:
                _withdraw(home, out)
            raise
        _clear_older(out)


def clear_unused(out: Path) -> None:
    """Removes the generations that are neither current nor held."""
    if sound_pointer(out):
        with _sole_publisher(out):
            _clear_older(out)


def _clear_older(out: Path) -> None:
    # A power cut must not bring back a pointer to what is removed here.
    sync(out)
    if sound_pointer(out):
        for path in older_manifest_paths(out):
            clear_unless_held(path)


@contextmanager
def _sole_publisher(out: Path) -> Iterator[None]:
    """Makes the folder if it is missing, and then removes it again if nothing is published."""
    handle, is_new = None, not out.exists()
    while handle is None:
        out.mkdir(exist_ok=True)
        handle = open_locked(out / LOCK_NAME, os.O_RDWR | os.O_CREAT)
    try:
        yield
    finally:
        with suppress(OSError):
            if not (out / GENERATIONS).exists():
                (out / LOCK_NAME).unlink()
                if is_new:
                    out.rmdir()
        os.close(handle)


def _next_in_line(out: Path) -> tuple[str, int]:
    """Returns the index's name and the next number, from whatever is still sound in the folder."""
    if pointer := sound_pointer(out):
        return pointer.name, number_of(pointer.generation) + 1
    for path in (out / MANIFEST_NAME, *older_manifest_paths(out)):
        with suppress(OSError, InvalidIndex):
            manifest = parse_manifest(path.read_bytes(), out)
            return manifest.name, manifest.start.number + 1
    return uuid4().hex, 1


def _put(content: bytes, staging: Path, folder: Path) -> None:
    """Gives the folder a `manifest.json` that is whole from the moment it has that name."""
    unfinished = staging / MANIFEST_NAME
    unfinished.write_bytes(content)
    sync(unfinished)
    unfinished.replace(folder / MANIFEST_NAME)


def _keep_flat_manifest(out: Path) -> None:
    """A second name for the same file keeps its readers' locks in sight once the pointer has its place."""
    # With no flat index, or no hard links, there is nothing to keep. Its readers have mapped all its files.
    with suppress(OSError, InvalidIndex):
        parse_manifest((out / MANIFEST_NAME).read_bytes(), out)
        (out / EARLIER_NAME).unlink(missing_ok=True)
        os.link(out / MANIFEST_NAME, out / EARLIER_NAME)


def _withdraw(home: Path, out: Path) -> None:
    """Takes back what a publish that failed has added."""
    clear_unless_held(home / MANIFEST_NAME)
    with suppress(OSError):
        if (out / EARLIER_NAME).samefile(out / MANIFEST_NAME):
            (out / EARLIER_NAME).unlink()
    with suppress(OSError):
        home.parent.rmdir()
