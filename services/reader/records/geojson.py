"""GeoJSON features, as rows with a geometry."""

import json
from typing import Any

from ..lines import LineReader
from ..report import Report
from ..tables.nested import flatten
from ..tables.rows import write_row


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
    record = flatten({"id": feature.get("id"), **properties})
    write_row(out, number, [*record.cells.items(), *record.more], shape)
