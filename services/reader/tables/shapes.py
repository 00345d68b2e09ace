"""Cells that hold a shape: WKT, GeoJSON, or WKB in hexadecimal."""

import re
from typing import Any

from ..axes import in_order

# A shape that cannot be read is passed on as one, so that it is counted.
UNREADABLE = "POINT (nan nan)"
_KINDS = "(MULTI)?(POINT|LINESTRING|POLYGON)"
_TEXT = re.compile(
    rf"(?i)(<[^>]*>\s*|SRID=\d+;)?(GEOMETRYCOLLECTION\s*\(\s*)?{_KINDS}\s*Z?M?\s*\([\s(]*[+-]?\d"
    rf'|\{{\s*"(type"\s*:\s*"({_KINDS}|GeometryCollection)"|coordinates"\s*:\s*\[)'
)
# The order of the bytes, and then the kind of shape, with the flags of EWKB or the thousands of ISO.
_HEX = re.compile(
    r"(?i)(?:\\x|0x)?((?:01[0-9a-f]{2}0[037b]00[02468ace]0|00[02468ace]0000[037b][0-9a-f]{2})[0-9a-f]{32,})"
)
_COLLECTION = re.compile(r"(?i)01(07|ef|d7|bf)0[037b]00|00[02468ace]0000(007|3ef|7d7|bbf)")
_MOST_COLLECTIONS = 1_000


def is_shape(text: str) -> bool:
    return bool(_TEXT.match(text)) or is_hex(text)


def is_hex(text: str) -> bool:
    """Also if it is cut off, as a large shape is in a sample."""
    return bool(_HEX.fullmatch(text))


def _from_hex(text: str) -> Any:
    # GEOS follows collections within collections by recursion.
    if not (found := _HEX.fullmatch(text)) or len(_COLLECTION.findall(text)) > _MOST_COLLECTIONS:
        return None
    import shapely

    try:
        return shapely.from_wkb(found[1], on_invalid="ignore")
    except NotImplementedError:
        return None


def hex_to_text(name: str, epsg_code: int | None, axis_order: str, row: dict[str, str]) -> None:
    """`--crs` is for a shape that names no system of its own."""
    if (shape := _from_hex(row.get(name, ""))) is not None:
        import shapely

        code = max(0, int(shapely.get_srid(shape))) or epsg_code
        prefix = "" if code in (None, 4326) else f"SRID={code};"
        row[name] = prefix + in_order(shapely.to_wkt(shape, rounding_precision=-1), axis_order)
