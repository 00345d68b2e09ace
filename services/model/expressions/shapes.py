"""Checks the form of well-known text."""

import re
from functools import cache

from .tokens import FIGURES

_EXAMPLES = {
    "POINT": "(7 50)",
    "LINESTRING": "(7 50, 8 51)",
    "POLYGON": "((7 50, 8 50, 8 51, 7 50))",
    "MULTIPOINT": "((7 50), (8 51))",
    "MULTILINESTRING": "((7 50, 8 51), (9 50, 9 51))",
    "MULTIPOLYGON": "(((7 50, 8 50, 8 51, 7 50)))",
    "GEOMETRYCOLLECTION": "(POINT(7 50), LINESTRING(7 50, 8 51))",
}


def _list_of(item: str) -> str:
    return rf"\((?:\s*+(?:{item})\s*+(?:,(?!\s*+\))|(?=\))))++\)"


@cache
def _well_formed() -> re.Pattern[str]:
    position = rf"[+-]?{FIGURES}(?:\s++[+-]?{FIGURES}){{1,2}}+"
    point, line = rf"\(\s*+{position}\s*+\)", _list_of(position)
    bodies = {
        "POINT": point,
        "MULTIPOINT": _list_of(f"{point}|{position}"),
        "LINESTRING": line,
        "(?:POLYGON|MULTILINESTRING)": _list_of(line),
        "MULTIPOLYGON": _list_of(_list_of(line)),
    }
    single = "|".join(rf"{kind}\s*+Z?\s*+{body}" for kind, body in bodies.items())
    return re.compile(rf"{single}|GEOMETRYCOLLECTION\s*+Z?\s*+{_list_of(single)}", re.IGNORECASE | re.ASCII)


def is_well_formed(wkt: str) -> bool:
    return _well_formed().fullmatch(wkt) is not None


def is_shape_kind(name: str) -> bool:
    return name.upper() in _EXAMPLES


def how_to_write(wkt: str) -> str:
    kind = next(kind for kind in _EXAMPLES if wkt.upper().startswith(kind))
    return f"this shape is not well formed; write it like {kind}{_EXAMPLES[kind]}, longitude first"
