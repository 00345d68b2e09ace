"""A Shapefile: whether its files are whole, and in which encoding its table is."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..files.encoding import codec_named, guess_encoding
from ..limits import CHUNK_BYTES, SAMPLE_BYTES
from ..report import BadFile
from .layers import Layers, damaged, read_layers
from .projection import check_self_contained
from .reading import Reading

_SYNTAX = "Shapefile"
_HEADER_BYTES = 100
# The files whose headers state their lengths.
_SIZED = (".shp", ".shx", ".dbf")
_SHAPE_TYPES = (0, 1, 3, 5, 8, 11, 13, 15, 18, 21, 23, 25, 28, 31)
# In a .dbf these language drivers mean none, and "whatever Windows uses here".
_VAGUE_DRIVERS = (0, 0x57)


def read_shapefile(files: dict[str, Path], reading: Reading) -> str:
    """`files` go by their suffixes."""
    lengths = {role: _stated_length(path, role) for role, path in files.items() if role in _SIZED}
    shapes = _count_shapes(files, lengths)
    if ".dbf" in files and shapes != (rows := _table_layout(_start(files[".dbf"], _HEADER_BYTES))[0]):
        raise damaged(_SYNTAX, f"it has {shapes} shapes, but {rows} rows in its .dbf file")
    if ".prj" in files:
        check_self_contained(_start(files[".prj"], CHUNK_BYTES).decode("latin-1"))
    if ".dbf" not in files:
        reading.warn("has no .dbf file beside it, so its shapes have no names or other columns.")
    if ".shx" not in files:
        reading.warn("has no .shx file beside it, so its shapes were read in the order of the file.")
    encoding = _encoding(files, reading) if ".dbf" in files else None
    layers = Layers(
        _SYNTAX,
        "ESRI Shapefile",
        # As iconv spells it.
        options={"encoding": encoding and encoding.replace("_", "-").replace("mac-roman", "macintosh")},
        settings={} if ".shx" in files else {"SHAPE_RESTORE_SHX": "YES"},
    )
    return read_layers(files[".shp"], layers, reading)


def _start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _stated_length(path: Path, role: str) -> int:
    header, size = _start(path, _HEADER_BYTES), path.stat().st_size
    if role == ".dbf":
        rows, start, width = _table_layout(header)
        stated = max(32, start + rows * width)
    else:
        stated = max(_HEADER_BYTES, 2 * int.from_bytes(header[24:28]))
    if size < stated:
        raise damaged(_SYNTAX, f"its {role} file has {size} of {stated} bytes")
    return stated


def _count_shapes(files: dict[str, Path], lengths: dict[str, int]) -> int:
    """Checks the start of each, since GDAL takes garbage for a feature with no shape."""
    # The format counts in words of two bytes.
    words = np.memmap(files[".shp"], ">u2", "r", shape=files[".shp"].stat().st_size // 2)
    if ".shx" in files:
        count = (lengths[".shx"] - _HEADER_BYTES) // 8
        starts = np.fromfile(files[".shx"], ">u4", 2 * count, offset=_HEADER_BYTES)[::2].astype(np.int64)
    else:
        starts = np.fromiter(_record_starts(words, lengths[".shp"] // 2), np.int64)
    if (starts + 6 > len(words)).any() or not (
        (words[starts + 2] | words[starts + 3]).all()
        and np.isin(words[starts + 4].byteswap(), _SHAPE_TYPES).all()
    ):
        raise damaged(_SYNTAX, "some of its shapes are garbled")
    return len(starts)


def _record_starts(words: Any, end: int) -> Iterator[int]:
    start = _HEADER_BYTES // 2
    while start < end:
        yield start
        start += 4 + int.from_bytes(words[start + 2 : start + 4].tobytes())


def _table_layout(header: bytes) -> tuple[int, int, int]:
    """Its number of rows, where they start, and the bytes of each."""
    rows, start, width = (int.from_bytes(header[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    return rows, start, width


def _encoding(files: dict[str, Path], reading: Reading) -> str | None:
    """None leaves it to GDAL, which knows the language drivers."""
    if given := reading.options.encoding:
        return codec_named(given)
    sample = _start(files[".dbf"], CHUNK_BYTES)
    # Only the words beyond ASCII tell, and the padding between them would fill the sample.
    words = [each for each in sample[_table_layout(sample)[1] :].split() if not each.isascii()]
    text = b" ".join(words)[:SAMPLE_BYTES].replace(b"\0", b"") + b" "
    guess = guess_encoding(text)
    page = _start(files[".cpg"], 100).decode("ascii", "ignore").strip(" \r\n\t\0") if ".cpg" in files else ""
    stated = _codec_of(page) if page else None if sample[29] not in _VAGUE_DRIVERS else "utf-8"
    if stated == "utf-8":
        reading.guesses.update({guess} - {"utf-8", "cp1252"})
        # What is left of Windows-1252 is mended, and reported, as the rows are read.
        return "utf-8" if guess == "cp1252" else guess
    if words and guess == "utf-8" and text.decode(errors="ignore").encode() == text:
        claim = f"its .cpg file says {page}" if page else "its .dbf file names another code page"
        reading.warn(f"was read as UTF-8, which its text is, though {claim}. --encoding overrides that.")
        return guess
    return stated


def _codec_of(page: str) -> str:
    name = re.sub(r"(?i)^(ANSI|OEM|Windows|CP)[\s_-]*(?=\d)", "", page)
    name = re.sub(r"(?i)^(ISO)?[\s_-]*8859[\s_-]*|^2859(?=\d$)", "iso8859-", name)
    name = {"65001": "utf-8", "20866": "koi8-r", "28605": "iso8859-15"}.get(name, name)
    try:
        return codec_named(f"cp{name}" if name.isdigit() else name)
    except (LookupError, ValueError):
        raise BadFile(f"its .cpg file names the unknown encoding {page!r}; give --encoding") from None
