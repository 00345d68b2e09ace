"""Says what lies where in an index's folder.

    manifest.json                   the pointer, which names the current generation
    generations/NUMBER-RANDOM/      a generation: its manifest.json and its arrays
    log/NUMBER-RANDOM.log           the writes to that generation, if it has taken any
    catalog.lock                    locked by whoever writes or publishes
    compaction.lock                 locked by whoever compacts

Formats 1 to 4 are flat: their manifest and arrays lie at the top, as they do in a generation's own folder.
"""

import os
import re
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from ..model.errors import InvalidIndex, InvalidInput
from .manifest import FORMAT_NAME, FORMAT_VERSION, MANIFEST_NAME, damaged, sealed, unsealed

GENERATIONS = "generations"
LOG = "log"
# The reader of every release knows an index among its sources by a manifest beside a name that starts so.
LOCK_NAME = "catalog.lock"
COMPACTION_LOCK_NAME = "compaction.lock"
# The manifest of a flat index that the pointer has replaced, for as long as its arrays stay.
EARLIER_NAME = "earlier.json"

_GENERATION_NAME = re.compile(r"([0-9]+)-[0-9a-f]{12}")
_ARRAY_PREFIXES = ("catalog.", "graph.", "shard", "ask.", "source.", "tables.")
# The Finder and NFS leave these in any folder.
_LITTER_PREFIXES = (".DS_Store", ".nfs")


@dataclass(frozen=True)
class Pointer:
    """The pointer lies where older releases look for a manifest, so they can say that they are too old."""

    name: str
    generation: str
    format_version: int = FORMAT_VERSION

    def to_json(self) -> bytes:
        return sealed(asdict(self))


def current_manifest_path(folder: Path, shown_as: Path) -> Path:
    pointer = _read_pointer(folder, shown_as)
    return folder / GENERATIONS / pointer.generation / MANIFEST_NAME if pointer else folder / MANIFEST_NAME


def sound_pointer(folder: Path) -> Pointer | None:
    """Returns None if the index is flat, damaged or absent."""
    try:
        return _read_pointer(folder, folder)
    except (OSError, InvalidIndex):
        return None


def _read_pointer(folder: Path, shown_as: Path) -> Pointer | None:
    return pointer_in((folder / MANIFEST_NAME).read_bytes(), shown_as)


def pointer_in(content: bytes, shown_as: object) -> Pointer | None:
    """Returns None for the manifest of a flat index."""
    fields = unsealed(content, shown_as)
    if "generation" not in fields:
        return None
    if not _GENERATION_NAME.fullmatch(fields["generation"]):
        raise damaged(shown_as, f"{MANIFEST_NAME} names no generation")
    return Pointer(**fields)


def new_generation_name(number: int) -> str:
    """No name is ever used twice, so a generation that has been replaced is never current again."""
    return f"{number}-{uuid.uuid4().hex[:12]}"


def number_of(generation: str) -> int:
    return int(generation.partition("-")[0])


def is_generation(folder: Path) -> bool:
    return folder.parent.name == GENERATIONS and bool(_GENERATION_NAME.fullmatch(folder.name))


def older_manifest_paths(folder: Path) -> list[Path]:
    """Returns where the manifests of all generations but the current one would be, the newest first."""
    try:
        names = list(filter(_GENERATION_NAME.fullmatch, os.listdir(folder / GENERATIONS)))
    except OSError:
        names = []
    if pointer := sound_pointer(folder):
        names = [name for name in names if name != pointer.generation]
    names.sort(key=number_of, reverse=True)
    return [*(folder / GENERATIONS / name / MANIFEST_NAME for name in names), folder / EARLIER_NAME]


def log_path(home: Path) -> Path:
    """Returns where the log of the generation in this folder is, or would be."""
    return home.parent.parent / LOG / f"{home.name}.log"


def has_taken_writes(folder: Path) -> bool:
    """A compaction starts its generation's log at once, so this lasts.

    With no sound pointer, any log counts.
    """
    pointer = sound_pointer(folder)
    logs = (folder / LOG).glob(f"{pointer.generation if pointer else '*'}.log")
    with suppress(FileNotFoundError):
        return any(path.stat().st_size for path in logs)
    return False


def check_unwritten(out: Path) -> None:
    if has_taken_writes(out):
        raise InvalidInput(
            f"{out} has taken writes, which a build from the sources would drop; "
            "choose another --out, or give --replace to drop them"
        )


def is_array(name: str) -> bool:
    return name.startswith(_ARRAY_PREFIXES) and name.endswith(".bin")


def check_replaceable(out: Path) -> None:
    """Refuses a destination that holds anything but an index, sound or not."""
    if is_generation(out):
        raise InvalidInput(f"{out} is a generation, which never changes; use {out.parent.parent} as --out")
    if not out.exists():
        return
    if not out.is_dir():
        raise InvalidInput(f"{out} is a file, and an index is a folder; choose another --out")
    entries = _entries(out)
    if entries and not _is_index(out, entries):
        raise InvalidInput(f"{out} is not an index, so it will not be overwritten; choose another --out")
    if foreign := [path.relative_to(out) for entry in entries for path in _foreign_in(entry)]:
        raise InvalidInput(
            f"{out} holds {min(foreign)}, which is no part of an index; move it, or choose another --out"
        )


def _entries(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if not path.name.startswith(_LITTER_PREFIXES)]
    except FileNotFoundError:
        # Another process has just cleared it.
        return []


def _is_index(out: Path, entries: list[Path]) -> bool:
    """An index whose manifest is lost or garbled is still known by its other files, so it can be rebuilt."""
    names = {path.name for path in entries}
    if LOCK_NAME in names or "catalog.iris.data.bin" in names:
        return True
    if (out / GENERATIONS).is_dir() and any(map(is_generation, _entries(out / GENERATIONS))):
        return True
    return (out / MANIFEST_NAME).is_file() and FORMAT_NAME.encode() in (out / MANIFEST_NAME).read_bytes()


def _foreign_in(entry: Path) -> list[Path]:
    """Returns what is no part of an index, at or below one entry of the top folder."""
    if not entry.is_dir():
        is_own = is_array(entry.name) or entry.name in (
            MANIFEST_NAME,
            EARLIER_NAME,
            LOCK_NAME,
            COMPACTION_LOCK_NAME,
        )
        return [] if is_own else [entry]
    if entry.name == LOG:
        return [
            path for path in _entries(entry) if not _GENERATION_NAME.fullmatch(path.name.removesuffix(".log"))
        ]
    if entry.name != GENERATIONS:
        return [entry]
    foreign = []
    for folder in _entries(entry):
        if is_generation(folder) and not folder.is_file():
            foreign += [path for path in _entries(folder) if not _is_of_generation(path.name)]
        else:
            foreign.append(folder)
    return foreign


def _is_of_generation(name: str) -> bool:
    return is_array(name) or name == MANIFEST_NAME
