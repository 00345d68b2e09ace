"""Keeps a generation for as long as any process has it open, and clears it after that.

A reader holds a shared lock on the generation's manifest. That writes nothing, and ends with the process.
"""

import fcntl
import os
import weakref
from contextlib import suppress
from pathlib import Path

from .files import sync
from .layout import EARLIER_NAME, is_array, is_generation, log_path, number_of, sound_pointer


class Hold:
    """A hold on a generation lasts until it is released or collected."""

    def __init__(self, manifest_path: Path) -> None:
        self._handle = os.open(manifest_path, os.O_RDONLY)
        self._let_go = weakref.finalize(self, _let_go, self._handle, manifest_path)
        # Where there are no locks, the files that are mapped still outlive their names.
        with suppress(OSError):
            fcntl.flock(self._handle, fcntl.LOCK_SH)

    def read(self) -> bytes:
        """Returns the manifest that is held."""
        return os.pread(self._handle, os.fstat(self._handle).st_size, 0)

    def release(self) -> None:
        self._let_go()


def clear_unless_held(manifest_path: Path) -> None:
    """Removes a generation that is not current. Whatever resists is left for the next publish."""
    with suppress(OSError):
        try:
            handle = _open_to_lock(manifest_path)
        except FileNotFoundError:
            _remove_arrays(manifest_path.parent)
            return
        try:
            if not _is_held(handle):
                # With this gone, nobody opens the rest.
                manifest_path.unlink()
                _remove_arrays(manifest_path.parent)
        finally:
            os.close(handle)


def _let_go(handle: int, manifest_path: Path) -> None:
    """The last process to leave a generation that has been replaced clears it, if it may write there."""
    os.close(handle)
    home = manifest_path.parent
    folder, number = (home.parent.parent, number_of(home.name)) if is_generation(home) else (home, 0)
    pointer = sound_pointer(folder)
    # A later generation may be a copy whose pointer has not arrived yet.
    if pointer and number < number_of(pointer.generation):
        with suppress(OSError):
            # A power cut must not bring back a pointer to what is removed here.
            sync(folder)
            clear_unless_held(manifest_path if is_generation(home) else folder / EARLIER_NAME)


def _open_to_lock(path: Path) -> int:
    """NFS gives an exclusive lock only on a file that is open for writing."""
    try:
        return os.open(path, os.O_RDWR)
    except PermissionError:
        return os.open(path, os.O_RDONLY)


def _is_held(handle: int) -> bool:
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _remove_arrays(home: Path) -> None:
    """Any file that is not ours stays, and so does its folder."""
    for name in os.listdir(home):
        if is_array(name):
            (home / name).unlink(missing_ok=True)
    if is_generation(home):
        log_path(home).unlink(missing_ok=True)
        (home / ".DS_Store").unlink(missing_ok=True)
        home.rmdir()
