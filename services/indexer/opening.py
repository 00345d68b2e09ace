"""Opens an index of any released format, so that nothing above need know which it has."""

import fcntl
import os
from dataclasses import replace

from ..index.index import Index
from ..index.manifest import FORMAT_VERSION
from ..model.errors import InvalidIndex, InvalidInput
from ..native.machine_cache import CACHE_VARIABLE, cache_root


def open_index(folder: str | os.PathLike[str]) -> Index:
    """Format 1 lacks whole tables, so each machine keeps a converted copy. The folder is only read."""
    if (stored := Index(folder)).manifest.format_version > 1:
        return stored
    try:
        with open(cache_root() / "converting.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            index = _converted(stored)
    except (OSError, InvalidInput) as error:
        raise InvalidIndex(
            f"the index at {folder} has format 1, and cannot be converted in {cache_root()} ({error}); "
            f"run `placegraph upgrade` on it, or set {CACHE_VARIABLE}"
        ) from None
    # It goes on being known by its own name, id and format, and it is the original that must stay.
    index.manifest = stored.manifest
    index.generation = replace(stored.generation, arrays=index.generation.arrays)
    return index


def _converted(stored: Index) -> Index:
    copy = cache_root() / "converted" / f"{stored.id}-{FORMAT_VERSION}"
    try:
        return Index(copy)
    except InvalidIndex:
        from .upgrade import convert

        convert(stored.generation, copy)
        return Index(copy)
