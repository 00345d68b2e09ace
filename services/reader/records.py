"""Rows of tables and GeoJSON features, as entities whose columns are literals."""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any
from urllib.parse import quote

from ..vocabularies.roles import COLUMN
from .columns import IRI
from .lines import LineReader
from .report import Report

_GEOJSON = "http://www.opengis.net/ont/geosparql#asGeoJSON"
_IRI_COLUMNS = ("iri", "uri", "id")


def is_geojson(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    kind = document.get("type")
    return kind == "Feature" or (kind == "FeatureCollection" and isinstance(document.get("features"), list))


def read_geojson(document: dict[str, Any], out: LineReader, report: Report, name: str) -> None:
    features = [document] if document["type"] == "Feature" else document["features"]
    for number, feature in enumerate(features, 1):
        write_feature(feature, number, document.get("crs"), out, report, name)


def write_feature(feature: Any, number: int, crs: Any, out: LineReader, report: Report, name: str) -> None:
    properties = feature.get("properties") or {} if isinstance(feature, dict) else None
    if not isinstance(properties, dict):
        report.skip("GeoJSON feature that is malformed", 1, [(name, f"feature {number}")])
        return
    geometry = feature.get("geometry")
    shape = json.dumps(({"crs": crs} if crs else {}) | geometry) if isinstance(geometry, dict) else ""
    write_row(out, number, _flatten({"id": feature.get("id"), **properties}), shape)


def _flatten(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            yield from _flatten(inner, inner_key)
    elif isinstance(value, list):
        for inner in value:
            yield from _flatten(inner, key)
    elif value is not None:
        yield key, value if isinstance(value, str) else json.dumps(value)


@lru_cache(maxsize=4_096)
def _predicate(column: str) -> str:
    return COLUMN + quote(column, safe="", errors="replace")


def write_row(out: LineReader, number: int, cells: Iterable[tuple[str, str]], geojson: str = "") -> None:
    subject, facts = f"{out.base.partition('#')[0]}#{number}", [(_GEOJSON, geojson)] * bool(geojson)
    for column, value in cells:
        if column.lower() in _IRI_COLUMNS and IRI.match(value):
            subject = value
        elif value:
            facts.append((_predicate(column), value))
    lines = (f"<{subject}> <{name}> {json.dumps(value, ensure_ascii=False)} .\n" for name, value in facts)
    out.write("".join(lines).encode(errors="replace"))
