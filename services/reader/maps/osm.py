"""OpenStreetMap's own files, in XML or PBF, read as a stream. Each element with tags is a feature."""

import io
import re
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..files.encoding import mend_utf8
from ..files.sources import Document
from ..files.spill import spill, temporary_folder
from ..files.streams import Chunks, chunks_of
from ..limits import MAX_IN_MEMORY_BYTES, MIB
from ..report import BadFile
from . import opl
from .child import output_of
from .markup import without_declaration
from .osm_elements import AREA_RELATIONS, SYNTAX, not_whole, way_shapes, write_elements
from .overpass import read_loose_xml
from .reading import Reading
from .wkt import area_within

# What Overpass and editors add to the XML, and osmium would refuse or misread.
_LOOSE_MARKS = (
    r"""<(?:center|remark|area\s|count\s|nd\s[^<>]*lat=|(?:way|relation)\s[^<>]*>\s*<bounds)"""
    r"""|\s(?:action=["']|visible=["']f|id=["']-)"""
)
_OVERLAP_BYTES = 1_024
# The memory that the nodes' positions may take, for each byte of the file.
_LOCATION_LOAD = {".pbf": 8, ".osm": 1}
_LINES_AT_ONCE_BYTES = MIB


def read_pbf(document: Document, reading: Reading) -> str:
    with temporary_folder(reading.options) as folder:
        _check_blocks(path := spill(document, folder / "map.pbf"))
        _read_with_osmium(path, reading)
    return SYNTAX


def read_osm_xml(document: Document, reading: Reading) -> str:
    marks: list[bool] = []
    with temporary_folder(reading.options) as folder:
        path = spill(replace(document, chunks=_watched(document.chunks, marks)), folder / "map.osm")
        if not any(marks):
            _read_with_osmium(path, reading)
        elif path.stat().st_size > MAX_IN_MEMORY_BYTES:
            raise BadFile(
                f"an editor's file, or Overpass's with `geom` or `center`, must fit in "
                f"{MAX_IN_MEMORY_BYTES // MIB} MiB of memory; split it"
            )
        else:
            with path.open("rb") as file:
                read_loose_xml(chunks_of(file), reading)
    return SYNTAX


def _watched(chunks: Chunks, marks: list[bool]) -> Chunks:
    last = b""
    for chunk in without_declaration(chunks):
        text = pa.array([last + chunk], pa.binary())
        marks.append(pc.match_substring_regex(text, _LOOSE_MARKS)[0].as_py())
        last = chunk[-_OVERLAP_BYTES:]
        yield chunk


def _check_blocks(path: Path) -> None:
    """osmium takes a file that ends inside the length of a block for a whole one."""
    position, size = 0, path.stat().st_size
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            length = int.from_bytes(file.read(4))
            found = re.search(rb"\x18([\x80-\xff]{0,4}[\0-\x7f])\Z", file.read(min(length, 1 << 16)))
            if not found:
                break
            position += 4 + length + sum((byte & 0x7F) << 7 * n for n, byte in enumerate(found[1]))
    if position > size or 0 < size - position <= 4:
        raise not_whole("it ends in the middle of a block")


def _read_with_osmium(path: Path, reading: Reading) -> None:
    fits = _LOCATION_LOAD[path.suffix] * path.stat().st_size < reading.options.memory_bytes
    task = {"file": path.name, "locations": "flex_mem" if fits else "sparse_file_array,locations"}
    with _Relations(path.parent / "relations") as relations:
        with output_of("osmium_script.py", path.parent, task, not_whole) as output:
            for lines in _batches(output):
                letters = pc.utf8_slice_codeunits(lines, 0, 1)
                if len(own := lines.filter(pc.equal(letters, "r"))):
                    relations.add(own)
                if len(own := lines.filter(pc.equal(letters, "n"))):
                    nodes, fields = opl.parse("node", own)
                    write_elements(nodes, opl.points(fields), reading)
                if len(own := lines.filter(pc.equal(letters, "w"))):
                    ways, fields = opl.parse("way", own)
                    relations.keep_members(ways.ids, drawn := opl.way_lines(fields))
                    write_elements(ways, way_shapes(ways, drawn), reading)
        relations.write(reading)


def _batches(output: io.BufferedReader) -> Iterator[Any]:
    while data := output.read(_LINES_AT_ONCE_BYTES):
        data = b"".join(mend_utf8(iter([data + output.readline()]), lambda _: None))
        yield pc.split_pattern(pa.array([data.removesuffix(b"\n")], pa.string()), "\n").flatten()


class _Relations:
    """They wait on disk, with the ways that draw the areas among them, until all ways have been seen."""

    def __init__(self, path: Path) -> None:
        self._store = sqlite3.connect(path)
        self._store.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
            "CREATE TABLE batches (lines); CREATE TABLE ways (id INTEGER PRIMARY KEY, line)"
        )
        self._wanted, self._sorted = [np.empty(0, np.int64)], np.empty(0, np.int64)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self._store.close()
        if isinstance(error, sqlite3.OperationalError):
            raise BadFile(
                f"its relations cannot be stored ({error}); name another disk in --work-dir"
            ) from None

    def add(self, lines: Any) -> None:
        self._store.execute("INSERT INTO batches VALUES (?)", ["\n".join(lines.to_pylist())])
        relations, fields = opl.parse("relation", lines)
        is_area = relations.having(["type"], AREA_RELATIONS)
        self._wanted.append(opl.outline_ways(fields).filter(is_area).flatten().to_numpy())

    def keep_members(self, ids: Any, lines: Any) -> None:
        if self._wanted:
            self._sorted, self._wanted = np.unique(np.concatenate(self._wanted)), []
        numbers = ids.cast(pa.int64()).to_numpy()
        is_wanted = self._sorted.searchsorted(numbers) < self._sorted.searchsorted(numbers, "right")
        rows = zip(numbers[is_wanted].tolist(), lines.filter(is_wanted).to_pylist(), strict=True)
        self._store.executemany("INSERT OR REPLACE INTO ways VALUES (?, ?)", rows)

    def write(self, reading: Reading) -> None:
        for (lines,) in self._store.execute("SELECT lines FROM batches"):
            relations, fields = opl.parse("relation", pa.array(lines.split("\n")))
            members = zip(
                relations.having(["type"], AREA_RELATIONS), opl.outline_ways(fields).to_pylist(), strict=True
            )
            shapes = [
                area_within(list(map(self._line, ways))) if is_area else None for is_area, ways in members
            ]
            write_elements(relations, pa.array(shapes, pa.string()), reading)

    def _line(self, way: int) -> str | None:
        row = self._store.execute("SELECT line FROM ways WHERE id = ?", [way]).fetchone()
        return row[0] if row else None
