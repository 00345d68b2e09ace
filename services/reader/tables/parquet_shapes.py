"""The columns of shapes in a Parquet file, each in its own coordinate system."""

import json
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import shapely

from ..report import BadFile
from .shapes import UNREADABLE
from .table import Target

_DEFAULT = "OGC:CRS84"
_UNKNOWN = "<urn:unknown> "
_CODE = re.compile(r"(?i)(?:epsg:|srid:)?(\d{1,9})")
# A definition that would have PROJ open some other file.
_NAMES_A_FILE = re.compile(r"(?i)\b(init|\w*grids|file|model)\s*=|parameterfile|\bfile\"")

ShapeReader = Callable[[list[bytes | None]], list[str]]


def shape_columns(file: Any, target: Target) -> dict[str, ShapeReader]:
    """With the primary one first."""
    systems = _described(file.metadata.metadata or {})
    systems |= {name: system for name, system in _typed(file).items() if name not in systems}
    bare = (
        each.name
        for each in file.schema_arrow
        if each.name in ("geometry", "geom") and "binary" in str(each.type)
    )
    given = f"EPSG:{target.options.crs}" if target.options.crs else None
    systems = systems or dict.fromkeys(bare, given or _DEFAULT)
    return {name: _reader(name, system or given, target) for name, system in systems.items()}


def _described(metadata: dict[bytes, bytes]) -> dict[str, Any]:
    """By GeoParquet, where no `crs` means degrees, and a null one means that it is unknown."""
    described, systems = json.loads(metadata.get(b"geo", b'{"columns": {}}')), {}
    for name in sorted(described["columns"], key=lambda name: name != described.get("primary_column")):
        column = dict(described["columns"][name])
        if column["encoding"] != "WKB":
            raise BadFile(f"its column {name} is not encoded as WKB; write it with geometry_encoding='WKB'")
        systems[name] = column.get("crs", _DEFAULT)
    return systems


def _typed(file: Any) -> dict[str, Any]:
    """By Parquet's own GEOMETRY and GEOGRAPHY types."""
    systems, metadata = {}, file.metadata.metadata or {}
    for column in map(file.schema.column, range(len(file.schema))):
        if str(column.logical_type).startswith(("Geometry", "Geography")) and column.path == column.name:
            system = json.loads(column.logical_type.to_json()).get("crs") or _DEFAULT
            if isinstance(system, str) and system.startswith("projjson:"):
                system = metadata.get(system.partition(":")[2].encode(), b"").decode()
            systems[column.name] = None if system in ("srid:0", "0") else system
    return systems


def _reader(name: str, system: Any, target: Target) -> ShapeReader:
    if isinstance(system, dict):
        own = system.get("id")
        is_known = isinstance(own, dict) and own.get("authority") == "EPSG"
        system = f"EPSG:{system['id'].get('code')}" if is_known else json.dumps(system)
    if system == _DEFAULT:
        return partial(_texts, "", None)
    if code := _CODE.fullmatch(str(system)):
        # Parquet is longitude first whatever its system, as extended WKT is.
        return partial(_texts, f"SRID={code[1]};", None)
    if transform := system and _transform(str(system)):
        return partial(_texts, "", transform)
    if not system:
        target.warn(
            f'the coordinate system of the column "{name}" is unknown, so it gives no positions. '
            "Name it, as in --crs EPSG:4326 for degrees."
        )
    return partial(_texts, _UNKNOWN, None)


def _transform(definition: str) -> Any:
    import pyproj

    if _NAMES_A_FILE.search(definition):
        return None
    # PROJ can be set to download correction grids.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        system = pyproj.CRS.from_user_input(definition)
        if system.is_geographic or system.is_projected:
            return pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        return None
    return None


def _texts(prefix: str, transform: Any, stored: list[bytes | None]) -> list[str]:
    shapes = shapely.from_wkb(stored, on_invalid="ignore")
    if transform:
        shapes = shapely.transform(shapes, transform, interleaved=False)
    texts = zip(stored, shapely.to_wkt(shapes, rounding_precision=-1), strict=True)
    return [prefix + (text or UNREADABLE) if data else "" for data, text in texts]
