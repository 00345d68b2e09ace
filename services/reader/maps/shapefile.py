"""A Shapefile: whether its files are whole, and in which encoding its table is."""

import codecs
import re
from pathlib import Path

from ..files.encoding import as_utf8
from ..limits import CHUNK_BYTES
from ..report import BadFile
from .layers import Layers, damaged, read_layers
from .reading import Reading

_SYNTAX = "Shapefile"
_HEADER_BYTES, _INDEX_ROW_BYTES = 100, 8
# In a .dbf these language drivers mean none, and "whatever Windows uses here".
_VAGUE_DRIVERS = (0, 0x57)


def read_shapefile(files: dict[str, Path], reading: Reading) -> str:
    """`files` go by their suffixes."""
    counts = _check_lengths(files)
    if len(set(counts.values())) > 1:
        raise damaged(_SYNTAX, f"its .shx has {counts['.shx']} shapes, and its .dbf {counts['.dbf']} rows")
    if ".dbf" not in files:
        reading.warn("has no .dbf file beside it, so its shapes have no names or other columns.")
    if ".shx" not in files:
        reading.warn("has no .shx file beside it, so its shapes were read in the order of the file.")
    encoding = _encoding(files, reading) if ".dbf" in files else None
    layers = Layers(
        _SYNTAX,
        "ESRI Shapefile",
        options={"encoding": encoding},
        settings={} if ".shx" in files else {"SHAPE_RESTORE_SHX": "YES"},
    )
    return read_layers(files[".shp"], layers, reading)


def _start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _check_lengths(files: dict[str, Path]) -> dict[str, int]:
    """Returns the numbers of records that the index and the table state."""
    counts: dict[str, int] = {}
    for role in (each for each in (".shp", ".shx", ".dbf") if each in files):
        header, size = _start(files[role], _HEADER_BYTES), files[role].stat().st_size
        if role == ".dbf":
            counts[role], start, width = _table_layout(header)
            stated = max(32, start + counts[role] * width)
        else:
            stated = max(_HEADER_BYTES, 2 * int.from_bytes(header[24:28]))
        if size < stated:
            raise damaged(_SYNTAX, f"its {role} file has {size} of {stated} bytes")
        if role == ".shx":
            counts[role] = (stated - _HEADER_BYTES) // _INDEX_ROW_BYTES
        elif role == ".shp" and ".shx" not in files and ".dbf" in files:
            counts[".shx"] = _count_shapes(files[role], stated)
    return counts


def _count_shapes(path: Path, end: int) -> int:
    count, position = 0, _HEADER_BYTES
    with path.open("rb") as file:
        while position < end:
            file.seek(position + 4)
            count, position = count + 1, position + 8 + 2 * int.from_bytes(file.read(4))
    return count


def _table_layout(header: bytes) -> tuple[int, int, int]:
    """Its number of rows, where they start, and the bytes of each."""
    rows, start, width = (int.from_bytes(header[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    return rows, start, width


def _encoding(files: dict[str, Path], reading: Reading) -> str | None:
    """None leaves it to GDAL, which knows the language drivers."""
    if given := reading.options.encoding:
        return codecs.lookup(given).name
    if ".cpg" in files and (page := _start(files[".cpg"], 100).decode("ascii", "ignore").strip()):
        return _codec_of(page)
    sample = _start(files[".dbf"], CHUNK_BYTES)
    if sample[29] not in _VAGUE_DRIVERS:
        return None
    # Only the words beyond ASCII tell, and the padding between them would fill the guesser's sample.
    words = [each for each in sample[_table_layout(sample)[1] :].split()[:-1] if not each.isascii()]
    guesses = set[str]()
    list(as_utf8(iter([b" ".join([b"text", *words])]), guesses.add))
    reading.guesses.update(guesses)
    return codecs.lookup(min(guesses, default="utf-8")).name


def _codec_of(page: str) -> str:
    name = re.sub(r"(?i)^(ANSI|OEM)\s*(?=\d)", "", page)
    name = re.sub(r"^8859-?", "iso8859-", {"65001": "utf-8"}.get(name, name))
    try:
        b"a".decode(name := codecs.lookup(f"cp{name}" if name.isdigit() else name).name, "ignore")
    except (LookupError, ValueError):
        raise BadFile(f"its .cpg file names the unknown encoding {page!r}; give --encoding") from None
    return name
