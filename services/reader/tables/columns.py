"""Finds the columns of a table that give a position: by their names, or else by what they hold."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import quote

from ...model.errors import InvalidRequest
from ...model.points import find_point
from ...model.words import name_words
from ..report import NoPlaces

_PLAIN_NAMES = {
    "latitude": {"lat", "latitude"},
    "longitude": {"lon", "lng", "long", "longitude"},
    "geometry": {"wkt", "geometry", "geom"},
}
_OTHER_NAMES = {
    "latitude": {
        "breite",
        "breitengrad",
        "latitud",
        "latitudine",
        "breedtegraad",
        "szerokosc",
        "широта",
        "纬度",
        "緯度",
    },
    "longitude": {
        "lange",
        "langengrad",
        "laenge",
        "longitud",
        "longitudine",
        "lengtegraad",
        "dlugosc",
        "долгота",
        "经度",
        "経度",
    },
}
_AXIS_NAMES = {
    "latitude": {"y", "ycoord", "northing", "hochwert"},
    "longitude": {"x", "xcoord", "easting", "rechtswert"},
}
_LAT_LON = re.compile(r"[(\[]?\s*([+-]?\d\d?\.\d+)\s*[,; ]\s*([+-]?\d{1,3}\.\d+)\s*[)\]]?")
_LONGEST_POINT = 500
_SHAPE = re.compile(
    r"(?i)(<[^>]*>\s*|SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON)\s*Z?\s*\([\s(]*[+-]?\d.*", re.DOTALL
)
IRI = re.compile(r"(https?|urn):[^\s<>\"\\]+$")
_IRI_NAMES = ("item", "place", "entity", "subject", "s")


class Columns(NamedTuple):
    names: list[str]
    # The two columns, easting first, that hold coordinates in `crs`.
    projected: tuple[int, int] | None = None
    crs: int = 0

    def cells(self, row: Sequence[str]) -> list[tuple[str, str]]:
        cells = list(zip(self.names, row, strict=False))
        if self.projected and len(row) > max(self.projected) and any(row[each] for each in self.projected):
            x, y = (row[each].replace(",", ".") for each in self.projected)
            cells = [cell for number, cell in enumerate(cells) if number not in self.projected]
            cells.append(("geometry", f"SRID={self.crs};POINT({x} {y})"))
        return [(name, _lat_lon(text) or text if name == "latlon" else text) for name, text in cells]


def _lat_lon(text: str) -> str | None:
    """A cell that is surely a point, in any form that a question may give one in."""
    if pair := _LAT_LON.fullmatch(text):
        return " ".join(pair.groups())
    try:
        # A bare pair with no points may be a list, and a link to a map may only be about the place.
        is_marked = len(text) < _LONGEST_POINT and "//" not in text and re.search("[°º+:NSEW]", text)
        found = find_point(text, "") if is_marked else None
    except InvalidRequest:
        return None
    return "{} {}".format(*found.point) if found and found.end - found.start == len(text) else None


def plain_names(header: Sequence[str]) -> list[str]:
    return [cell.strip() or f"column {number}" for number, cell in enumerate(header, 1)]


def _renamed(names: list[str], spellings: dict[str, set[str]]) -> list[str]:
    """With the best match for each part of a position given its plain name."""
    names = list(names)
    for role, wanted in spellings.items():
        words = [name_words(quote(name, safe="", errors="replace")) for name in names]
        found = [
            (len(each), column)
            for column, each in enumerate(words)
            if len(each) <= 3 and wanted & {*each, "".join(each)}
        ]
        if found:
            names[min(found)[1]] = role
    return names


def _has_pair(names: list[str]) -> bool:
    return {"latitude", "longitude"} <= set(names)


def columns_by_name(header: Sequence[str], given: Sequence[str], crs: int | None) -> Columns | None:
    """`given` are the names that the user gave for a position."""
    names = _renamed(plain_names(header), _PLAIN_NAMES)
    if crs:
        axes = [*given[:2]] if len(given) > 1 and set(given[:2]) <= set(names) else ["latitude", "longitude"]
        if not set(axes) <= set(names):
            names = _renamed(names, _AXIS_NAMES)
        if set(axes) <= set(names):
            return Columns(names, (names.index(axes[1]), names.index(axes[0])), crs)
    return Columns(names) if _has_pair(names) or "geometry" in names or set(names) & set(given) else None


def columns_by_content(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Columns | None:
    names = _renamed(_renamed(plain_names(header), _PLAIN_NAMES), _OTHER_NAMES)
    values = [
        [row[column].strip() for row in rows if column < len(row) and row[column].strip()]
        for column in range(len(names))
    ]

    def first_holding(matches: Callable[[str], object]) -> int | None:
        shares = (sum(bool(matches(text)) for text in texts) / max(len(texts), 1) for texts in values)
        return next((column for column, share in enumerate(shares) if share > 0.8), None)

    if not _has_pair(names):
        shape, pair, axes = (
            first_holding(_SHAPE.fullmatch),
            first_holding(_lat_lon),
            _renamed(plain_names(header), _AXIS_NAMES),
        )
        if shape is not None:
            names[shape] = "geometry"
        elif pair is not None:
            names[pair] = "latlon"
        elif _has_pair(axes) and values[axes.index("latitude")]:
            _check_degrees(header, values[axes.index("latitude")] + values[axes.index("longitude")])
            names = axes
        else:
            return None
    if (
        first_holding(IRI.fullmatch) == 0
        and names[0].lower() in _IRI_NAMES
        and len(set(values[0])) > len(rows) / 2
    ):
        names[0] = "iri"
    return Columns(names)


def may_hide_position(names: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether two columns side by side hold degrees, by their precision or their meaningless names."""

    def has_degrees(column: int) -> bool:
        cells = [row[column].strip() for row in rows if column < len(row) and row[column].strip()]
        decimals = 1 if len(names[column]) <= 2 or names[column].startswith("column ") else 4
        return 2 * sum(
            bool(re.fullmatch(rf"[+-]?1?\d\d?[.,]\d{{{decimals},}}", cell)) for cell in cells
        ) > len(cells)

    return any(map(all, pairwise(map(has_degrees, range(len(names))))))


def _check_degrees(header: Sequence[str], texts: list[str]) -> None:
    if 2 * sum(bool(re.match(r"[+-]?[1-9]\d{3}", text)) for text in texts) >= len(texts):
        raise NoPlaces(
            f"its coordinates are projected, not degrees (its columns are {listed(header)}); "
            "name their system, as in --crs EPSG:32633"
        )


def listed(header: Sequence[str]) -> str:
    return ", ".join(name[:30] for name in plain_names(header)[:30]) + ", …" * (len(header) > 30)


def no_position(header: Sequence[str]) -> NoPlaces:
    return NoPlaces(
        f"none of its columns ({listed(header)}) gives a position; "
        "name them with --latitude and --longitude, or --geometry"
    )
