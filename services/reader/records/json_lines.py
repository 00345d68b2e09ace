"""JSON with one record to a line, read as a stream: GeoJSON features, Wikidata's entities, or others."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..files.streams import Chunks, file_of
from ..limits import MAX_IN_MEMORY_BYTES, MIB
from ..lines import LineReader
from ..rdf.json_ld import is_json_ld
from ..report import BadFile
from ..tables.table import Target
from .geojson import is_geojson, write_feature
from .json_records import read_stream
from .wikidata import is_entity, write_entity

# A dump is an array with an element on each line, and a GeoJSON text sequence has a record separator.
_FRAMING = b" \t\r\n\x1e,"
_PREAMBLE = re.compile(rb"\A(?:[ \t]*(?:#|//|```).*\n){1,20}")
_WIKIDATA_START = (b'{"type":"item"', b'{"type":"property"', b'{"type": "item"', b'{"type": "property"')


def _parse(line: bytes) -> Any:
    try:
        return json.loads(line, strict=False)
    except (ValueError, RecursionError):
        return None


def is_json_lines(head: bytes) -> bool:
    first, _, rest = _PREAMBLE.sub(b"", head).lstrip(_FRAMING).partition(b"\n")
    if first.strip() == b"[":
        return rest.startswith(_WIKIDATA_START) and not rest.partition(b"\n")[0].rstrip().endswith(
            (b'",', b"{")
        )
    record = _parse(first.strip(_FRAMING))
    if record is None:
        # The first line is longer than the sample.
        return not rest and first.startswith(
            (*_WIKIDATA_START, b'{"type":"Feature",', b'{"type": "Feature",')
        )
    return is_entity(record) or (is_geojson(record) and (head[0] == 0x1E or bool(rest.strip())))


def is_record_lines(head: bytes, suffix: str) -> bool:
    first, _, rest = _PREAMBLE.sub(b"", head).lstrip(_FRAMING).partition(b"\n")
    if not first.startswith(b"{") or is_json_ld(first) or suffix == ".md":
        return False
    if not (rest := rest.strip(_FRAMING)):
        return suffix in (".jsonl", ".ndjson")
    return rest.startswith(b"{") and isinstance(_parse(first.strip(_FRAMING)), dict)


def read_record_lines(chunks: Chunks, target: Target) -> str | None:
    def records() -> Iterator[Any]:
        for number, line in _lines(chunks):
            if isinstance(record := _parse(line), dict):
                yield record
            else:
                example = f"{target.name}:{number}", line[:200].decode(errors="replace")
                target.report.skip("line that is no JSON record", 1, [example])

    return read_stream((), records(), target)


def _lines(chunks: Chunks) -> Iterator[tuple[int, bytes]]:
    file, line_number, is_open = file_of(chunks), 0, False
    while line := file.readline(MAX_IN_MEMORY_BYTES):
        line_number += 1
        if len(line) == MAX_IN_MEMORY_BYTES:
            raise BadFile(f"a line is over {MAX_IN_MEMORY_BYTES // MIB} MiB; split it", line_number)
        if (line := line.strip(_FRAMING)) in (b"", b"[", b"]"):
            is_open = line == b"[" or (is_open and not line)
        else:
            yield line_number, line
    if is_open:
        raise BadFile("it ends before its closing bracket, so it is truncated; fetch it again", line_number)


def read_json_lines(chunks: Chunks, target: Target) -> str:
    name, out, options, report, _ = target
    syntax, features = "GeoJSON lines", 0
    for line_number, line in _lines(chunks):
        record = _parse(line)
        if is_geojson(record):
            for feature in [record] if record["type"] == "Feature" else record["features"]:
                write_feature(feature, features := features + 1, record.get("crs"), out, report, name)
        elif is_entity(record) and _wrote_entity(record, options.languages, out):
            syntax = "Wikidata JSON"
        elif not (isinstance(record, dict) and record.get("type") == "lexeme"):
            example = f"{name}:{line_number}", line[:200].decode(errors="replace")
            report.skip("line that is no GeoJSON feature or Wikidata entity", 1, [example])
    return syntax


def _wrote_entity(record: Any, languages: Sequence[str], out: LineReader) -> bool:
    try:
        write_entity(record, languages, out)
    except (LookupError, TypeError, AttributeError, ValueError):
        return False
    return True
