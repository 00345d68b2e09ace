"""Esri JSON, as ArcGIS servers answer a query."""

import json
from typing import Any

import numpy as np

from ..files.spill import temporary_folder
from ..report import BadFile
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
    except (AttributeError, TypeError, LookupError, ValueError, OverflowError):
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
        {
            "attributes": each.get("attributes") or {},
            "geometry": _geometry(each.get("geometry") or {}, content.get("transform")),
        }
        for each in content["features"]
    ]
    shapes = [each["geometry"] for each in features if each["geometry"]]
    kind = next((kind for key, kind in _GEOMETRY_TYPES.items() if shapes and key in shapes[0]), None)
    systems = [each.pop("spatialReference") for each in shapes]
    system = content.get("spatialReference") or next(filter(None, systems), None)
    if not content.get("spatialReference") and any(each and each != system for each in systems):
        raise BadFile("its features are in several coordinate systems; ask the server for one, with outSR")
    for definition in dict(system or {}).values():
        check_self_contained(str(definition))
    header = {"geometryType": f"esriGeometry{kind}"} if kind else {}
    header |= {"spatialReference": system} if system else {}
    return header | {"fields": _fields(content.get("fields") or [], features), "features": features}


def _geometry(geometry: dict[str, Any], transform: Any) -> dict[str, Any] | None:
    if "curveRings" in geometry or "curvePaths" in geometry:
        raise damaged(_SYNTAX, "it has curves, which returnTrueCurves=false leaves out")
    key = next((key for key in _GEOMETRY_TYPES if geometry.get(key) not in (None, "NaN", [])), None)
    if key is None:
        return None
    # GDAL drops a shape in silence unless all its coordinates are numbers.
    if key == "x":
        shape: dict[str, Any] = dict(
            zip("xy", _corners([[geometry["x"], geometry["y"]]], transform)[0], strict=True)
        )
    elif key == "points":
        shape = {key: _corners(geometry[key], transform)}
    else:
        shape = {key: [_corners(each, transform) for each in geometry[key]]}
    return shape | {"spatialReference": geometry.get("spatialReference")}


def _corners(corners: list[Any], transform: Any) -> list[tuple[float, float]]:
    """Under a transform they count cells of a grid, and each but the first counts from the last."""
    points = [(float(x), float(y)) for x, y, *_ in corners]
    if not (transform and points):
        return points
    downwards = -1 if transform.get("originPosition", "upperLeft") == "upperLeft" else 1
    scale = np.array(transform["scale"][:2], float) * (1, downwards)
    return list(map(tuple, (np.cumsum(points, axis=0) * scale + transform["translate"][:2]).tolist()))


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
