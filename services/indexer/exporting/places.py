"""The positions and the shapes of an index that has not kept the statements that gave them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import GOES_ON, STARTS_HOLE, STARTS_LINE, STARTS_POLYGON
from ...index.source import Triples
from ...native.arrays import offsets_of, ranges
from ...native.jit import Array
from ...vocabularies.roles import XSD
from ..work.bulk import Texts, as_strings, as_texts, row_numbers
from .columns import NO_STRINGS, ROWS_AT_ONCE, batches, sizes_in
from .lines import LineWriter
from .syntax import joined

_WGS84 = "http://www.w3.org/2003/01/geo/wgs84_pos#"
_GEOSPARQL = "http://www.opengis.net/ont/geosparql#"
# Each predicate has the datatype of the same number.
_PREDICATES = [_WGS84 + "lat", _WGS84 + "long", _GEOSPARQL + "asWKT"]
_DATATYPES = [XSD + "double", XSD + "double", _GEOSPARQL + "wktLiteral"]
_LATITUDE, _LONGITUDE, _SHAPE = range(3)
# About a centimetre.
_DECIMALS = 7
_BYTES_PER_CORNER = 24
# A lone point is stored as a line of no length.
_IS_POINT = STARTS_HOLE + 1
_OPENINGS = {
    GOES_ON: "",
    STARTS_LINE: "LINESTRING(",
    STARTS_POLYGON: "POLYGON((",
    STARTS_HOLE: "(",
    _IS_POINT: "POINT(",
}


def place_lines(arrays: Mapping[str, Any]) -> Iterator[bytes]:
    writer = LineWriter(arrays, _PREDICATES, _DATATYPES)

    def lines(places: Array, term: int, texts: Texts) -> Iterator[bytes]:
        terms = np.full(len(places), term)
        return writer.literals(Triples(places, terms, terms, as_strings(texts), NO_STRINGS))

    positions = arrays["catalog.positions"]
    for start in range(0, len(positions), ROWS_AT_ONCE):
        places = np.arange(start, min(start + ROWS_AT_ONCE, len(positions)))
        yield from lines(places, _LATITUDE, _figures(positions[places, 0]))
        yield from lines(places, _LONGITUDE, _figures(positions[places, 1]))
        if (offsets := arrays.get("ask.shapes.offsets")) is None:
            continue
        places = places[sizes_in(offsets, places) > 0]
        for some in batches(_BYTES_PER_CORNER * sizes_in(offsets, places)):
            sizes = sizes_in(offsets, places[some])
            rows = ranges(offsets[places[some]], sizes)
            shapes = _as_wkt(arrays["ask.shapes.points"][rows], arrays["ask.shapes.marks"][rows], sizes)
            yield from lines(places[some], _SHAPE, shapes)


def _figures(numbers: Array) -> Texts:
    return pa.array(numbers).cast(pa.large_string())


def _as_wkt(points: Array, marks: Array, sizes: Array) -> Texts:
    """Each shape has so many corners. One of several parts becomes a collection."""
    owners = row_numbers(offsets_of(sizes))
    starts = np.flatnonzero(marks)
    is_pair = np.diff(starts, append=len(marks)) == 2
    pairs = starts[is_pair & (marks[starts] == STARTS_LINE)]
    lone = pairs[(points[pairs] == points[pairs + 1]).all(axis=1)]
    marks[lone] = _IS_POINT
    points, marks, owners = (np.delete(column, lone + 1, axis=0) for column in (points, marks, owners))

    runs = np.cumsum(marks != GOES_ON) - 1
    starts_part = (marks != GOES_ON) & (marks != STARTS_HOLE)
    is_in_polygon = np.isin(marks[marks != GOES_ON], (STARTS_POLYGON, STARTS_HOLE))[runs]
    ends_run = np.append(marks[1:] != GOES_ON, True)
    ends_polygon = np.append(starts_part[1:], True) & is_in_polygon
    ends_shape = np.append(owners[1:] != owners[:-1], True)
    longitudes, latitudes = _in_degrees(points, runs)
    corners = joined(
        pa.array([_OPENINGS[mark] for mark in sorted(_OPENINGS)], pa.large_string()).take(marks),
        _figures(longitudes),
        " ",
        _figures(latitudes),
        pa.array(["", ")", "))"], pa.large_string()).take(ends_run.astype(np.int8) + ends_polygon),
        pa.array([",", ""], pa.large_string()).take(ends_shape.astype(np.int8)),
    )
    offsets, data = as_strings(corners)
    shapes = as_texts(offsets[offsets_of(np.bincount(owners))], data)
    return pc.if_else(
        np.bincount(owners[starts_part]) > 1, joined("GEOMETRYCOLLECTION(", shapes, ")"), shapes
    )


def _in_degrees(points: Array, runs: Array) -> tuple[Array, Array]:
    """A line or a ring that crosses the antimeridian goes on past 180°, so that it stays in one piece."""
    x, y, z = points.T.astype(float)
    longitudes = np.degrees(np.arctan2(y, x))
    starts = np.flatnonzero(np.diff(runs, prepend=-1))
    turns = np.cumsum(np.rint(np.diff(longitudes, prepend=0) / 360))
    longitudes -= 360 * (turns - turns[starts][runs])
    middles = (np.minimum.reduceat(longitudes, starts) + np.maximum.reduceat(longitudes, starts)) / 2
    longitudes -= 360 * np.rint(middles / 360)[runs]
    return longitudes.round(_DECIMALS), np.degrees(np.arctan2(z, np.hypot(x, y))).round(_DECIMALS)
