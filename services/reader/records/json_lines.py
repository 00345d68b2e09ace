"""JSON with one record to a line, read as a stream: GeoJSON features, or Wikidata's entities."""

import json
import re
from collections.abc import Sequence
from typing import Any

from ..files.streams import Chunks, file_of
from ..limits import MAX_IN_MEMORY_BYTES, MIB
from ..lines import LineReader
from ..report import BadFile, Report
from .geojson import is_geojson, write_feature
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


def read_json_lines(
    chunks: Chunks, languages: Sequence[str], out: LineReader, report: Report, name: str
) -> str:
    file, syntax, line_number, features, is_open = file_of(chunks), "GeoJSON lines", 0, 0, False
    while line := file.readline(MAX_IN_MEMORY_BYTES):
        line_number += 1
        if len(line) == MAX_IN_MEMORY_BYTES:
            raise BadFile(f"a line is over {MAX_IN_MEMORY_BYTES // MIB} MiB; split it", line_number)
        if (line := line.strip(_FRAMING)) in (b"", b"[", b"]"):
            is_open = line == b"[" or (is_open and not line)
            continue
        record = _parse(line)
        if is_geojson(record):
            for feature in [record] if record["type"] == "Feature" else record["features"]:
                write_feature(feature, features := features + 1, record.get("crs"), out, report, name)
        elif is_entity(record) and _wrote_entity(record, languages, out):
            syntax = "Wikidata JSON"
        elif not (isinstance(record, dict) and record.get("type") == "lexeme"):
            example = f"{name}:{line_number}", line[:200].decode(errors="replace")
            report.skip("line that is no GeoJSON feature or Wikidata entity", 1, [example])
    if is_open:
        raise BadFile("it ends before its closing bracket, so it is truncated; fetch it again", line_number)
    return syntax


def _wrote_entity(record: Any, languages: Sequence[str], out: LineReader) -> bool:
    try:
        write_entity(record, languages, out)
    except (LookupError, TypeError, AttributeError, ValueError):
        return False
    return True
