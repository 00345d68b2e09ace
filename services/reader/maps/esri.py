"""Esri JSON, as ArcGIS servers answer a query."""

import json
from typing import Any

from ..files.spill import temporary_folder
from .layers import Layers, damaged, read_layers
from .projection import check_self_contained
from .reading import Reading

_SYNTAX = "Esri JSON"
_GEOMETRY_TYPES = {"x": "Point", "points": "Multipoint", "paths": "Polyline", "rings": "Polygon"}


def is_esri_json(content: Any) -> bool:
    """Other JSON may have `features` too, but with its values beside the geometry."""
    features = content.get("features") if isinstance(content, dict) else None
    return isinstance(features, list) and all(
        not isinstance(each, dict) or "attributes" in each or each.keys() <= {"geometry"} for each in features
    )


def read_esri_json(content: dict[str, Any], reading: Reading) -> str:
    try:
        complete = _completed(content)
    except (AttributeError, TypeError, LookupError, ValueError):
        raise damaged(_SYNTAX, "a feature or a field is malformed") from None
    if content.get("exceededTransferLimit"):
        reading.warn("is only one page of the server's answer. Fetch the others with resultOffset.")
    with temporary_folder(reading.options) as folder:
        (path := folder / "map.json").write_bytes(
            json.dumps(complete, ensure_ascii=False).encode(errors="replace")
        )
        layers = Layers(_SYNTAX, "ESRIJSON", options={"FEATURE_SERVER_PAGING": "NO"})
        return read_layers(path, layers, reading)


def _completed(content: dict[str, Any]) -> dict[str, Any]:
    """GDAL drops any attribute that the header does not list, so the header is made from the features."""
    features = [
        {"attributes": each.get("attributes") or {}, "geometry": _geometry(each.get("geometry") or {})}
        for each in content["features"]
    ]
    shapes = [each["geometry"] for each in features if each["geometry"]]
    kind = next((kind for key, kind in _GEOMETRY_TYPES.items() if shapes and key in shapes[0]), None)
    system = content.get("spatialReference") or (shapes and shapes[0].get("spatialReference"))
    for definition in dict(system or {}).values():
        check_self_contained(str(definition))
    header = {"geometryType": f"esriGeometry{kind}"} if kind else {}
    header |= {"spatialReference": system} if system else {}
    return header | {"fields": _fields(content.get("fields") or [], features), "features": features}


def _geometry(geometry: dict[str, Any]) -> dict[str, Any] | None:
    if "curveRings" in geometry or "curvePaths" in geometry:
        raise damaged(_SYNTAX, "it has curves, which returnTrueCurves=false leaves out")
    is_empty = all(geometry.get(key) in (None, "NaN", []) for key in _GEOMETRY_TYPES)
    return None if is_empty else geometry


def _fields(listed: list[Any], features: list[Any]) -> list[dict[str, str]]:
    declared, seen = {each["name"]: each.get("type") for each in listed}, dict[str, set[type]]()
    for feature in features:
        for name, value in feature["attributes"].items():
            seen.setdefault(name, set()).update([] if value is None else [type(value)])
    return [{"name": name, "type": _field_type(declared.get(name), kinds)} for name, kinds in seen.items()]


def _field_type(declared: str | None, kinds: set[type]) -> str:
    if declared == "esriFieldTypeDate" and kinds <= {int}:
        return declared
    if kinds <= {int}:
        return "esriFieldTypeBigInteger"
    return "esriFieldTypeDouble" if kinds <= {int, float} else "esriFieldTypeString"
