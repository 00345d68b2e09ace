"""CSV rows and GeoJSON features, as entities whose columns are literals."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import quote

from ..model.words import name_words
from .limits import MAX_LINE_BYTES
from .lines import LineReader
from .report import BadFile, Report
from .streams import Chunks, file_of

COLUMN = "urn:placegraph:column:"
_GEOJSON = "http://www.opengis.net/ont/geosparql#asGeoJSON"
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 20
_IRI = re.compile(r"(https?|urn):[^\s<>\"\\]+$")
_IRI_COLUMNS = ("iri", "uri", "id", "@id")
_ROLE_WORDS = {
    "latitude": {"lat", "latitude"},
    "longitude": {"lon", "lng", "long", "longitude"},
    "geometry": {"wkt", "geometry", "geom"},
}


class Header(NamedTuple):
    delimiter: str
    row: int
    predicates: list[str]


def find_header(head: bytes, position_columns: Sequence[str]) -> Header | None:
    """The first row that names a position. `position_columns` are names the user gave for one."""
    text = head.decode(errors="ignore")
    found = []
    for delimiter in _DELIMITERS:
        try:
            for number, row in enumerate(
                islice(csv.reader(io.StringIO(text), delimiter=delimiter), _TITLE_ROWS)
            ):
                names = _column_names(row)
                has_position = {"latitude", "longitude"} <= set(names) or "geometry" in names
                if len(names) > 1 and (has_position or set(names) & set(position_columns)):
                    found.append(Header(delimiter, number, [COLUMN + quote(name, safe="") for name in names]))
                    break
        except csv.Error:
            continue
    return max(found, key=lambda header: len(header.predicates), default=None)


def _column_names(row: list[str]) -> list[str]:
    """The header's cells, with the best match for each part of a position renamed to its plain name."""
    names = [cell.strip() or f"column {number}" for number, cell in enumerate(row, 1)]
    for role, spellings in _ROLE_WORDS.items():
        words = [name_words(quote(name, safe="")) for name in names]
        matches = [
            (len(each), column)
            for column, each in enumerate(words)
            if len(each) <= 3 and spellings & set(each)
        ]
        if matches:
            names[min(matches)[1]] = role
    return names


def read_csv(chunks: Chunks, header: Header, out: LineReader, report: Report, name: str) -> None:
    csv.field_size_limit(MAX_LINE_BYTES)
    rows = csv.reader(_bounded_lines(chunks), delimiter=header.delimiter, skipinitialspace=True, strict=False)
    number = 0
    try:
        for row in islice(rows, header.row + 1, None):
            cells = [cell.strip() for cell in row]
            if any(cells[len(header.predicates) :]):
                where = f"{name}:{rows.line_num}"
                report.skip("row with more cells than the header", 1, [(where, header.delimiter.join(row))])
            elif any(cells):
                number += 1
                _write_entity(out, number, zip(header.predicates, cells, strict=False))
    except csv.Error as error:
        raise BadFile(f"not valid CSV: {error}; look for an unclosed quote", rows.line_num) from None


def _bounded_lines(chunks: Chunks) -> Iterator[str]:
    file = io.TextIOWrapper(file_of(chunks), "utf-8")
    while line := file.readline(MAX_LINE_BYTES + 1):
        if len(line) > MAX_LINE_BYTES:
            raise csv.Error("a line is over the limit")
        yield line


def is_geojson(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    kind = document.get("type")
    return kind == "Feature" or (kind == "FeatureCollection" and isinstance(document.get("features"), list))


def read_geojson(document: dict[str, Any], out: LineReader, report: Report, name: str) -> None:
    features = [document] if document["type"] == "Feature" else document["features"]
    for number, feature in enumerate(features, 1):
        properties = feature.get("properties") or {} if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            report.skip("GeoJSON feature that is malformed", 1, [(name, f"feature {number}")])
            continue
        cells = list(_flatten({"id": feature.get("id"), **properties}))
        if isinstance(geometry := feature.get("geometry"), dict):
            crs = {"crs": document["crs"]} if "crs" in document else {}
            cells.append((_GEOJSON, json.dumps({**crs, **geometry})))
        _write_entity(out, number, cells)


def _flatten(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            yield from _flatten(inner, inner_key)
    elif isinstance(value, list):
        for inner in value:
            yield from _flatten(inner, key)
    elif value is not None:
        yield (
            COLUMN + quote(key, safe="", errors="replace"),
            value if isinstance(value, str) else json.dumps(value),
        )


def _write_entity(out: LineReader, number: int, cells: Iterable[tuple[str, str]]) -> None:
    subject = f"{out.base.partition('#')[0]}#{number}"
    facts = []
    for predicate, value in cells:
        if predicate.removeprefix(COLUMN).lower() in _IRI_COLUMNS and _IRI.match(value):
            subject = value
        elif value:
            facts.append((predicate, json.dumps(value, ensure_ascii=False)))
    lines = "".join(f"<{subject}> <{predicate}> {literal} .\n" for predicate, literal in facts)
    out.write(lines.encode(errors="replace"))
