"""GeoJSON features, as rows with a geometry."""

import json
from typing import Any

from ..lines import LineReader
from ..report import Report
from ..tables.nested import Record, flatten
from ..tables.rows import write_row
from . import linked_places

# GeoServer writes the last.
_MEMBERS = frozenset({"type", "id", "geometry", "properties", "bbox", "crs", "@context", "geometry_name"})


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
    if not (parts := feature_parts(feature, crs)):
        report.skip("GeoJSON feature that is malformed", 1, [(name, f"feature {number}")])
        return
    record, shape = parts
    is_linked = linked_places.is_linked_place(feature)
    for member in sorted(feature.keys() - _MEMBERS - (linked_places.MEMBERS if is_linked else set())):
        report.set_aside("member of a GeoJSON feature that is outside its properties", 1, [(name, member)])
    for reason in linked_places.left_out_of(feature) if is_linked else ():
        report.set_aside(reason, 1, [(name, f"feature {number}")])
    write_row(out, number, [*record.cells.items(), *record.more], shape)


def feature_parts(feature: Any, crs: Any = None) -> tuple[Record, str] | None:
    """Its cells and its geometry, or None if it is malformed."""
    properties = feature.get("properties") or {} if isinstance(feature, dict) else None
    if not isinstance(properties, dict):
        return None
    geometry = feature.get("geometry")
    shape = json.dumps(({"crs": crs} if crs else {}) | geometry) if isinstance(geometry, dict) else ""
    if linked_places.is_linked_place(feature):
        properties = linked_places.fields_of(feature, properties)
    return flatten({"id": feature.get("id"), **properties}), shape
