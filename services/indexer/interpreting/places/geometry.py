"""Reads one geometry literal (WKT, GeoJSON, GML, GeoRSS) as a point on Earth, and its shape."""

import json
import math
import re
import warnings
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from ....reader.axes import without_overshoot
from .poles import with_poles

UNREADABLE = "position that cannot be read"
EMPTY = "empty geometry"
OUT_OF_RANGE = "position out of range"
NOT_ON_EARTH = "position not on Earth"
UNKNOWN_CRS = "position in an unknown coordinate system"

_CRS_PREFIX = re.compile(r"\s*(?:<([^>]*)>|(SRID=\d+)\s*;)", re.IGNORECASE)
_EPSG_CODE = re.compile(r"(?:epsg|srid)\b.*?(\d+)/?$", re.IGNORECASE)
_EARTH = "www.wikidata.org/entity/Q2"
_OTHER_GLOBES = re.compile(r"wikidata.org/entity/Q|IAU|moon|mars", re.IGNORECASE)
_WGS84_CODES = (4326, 4979, 4258)  # ETRS89 is within a metre of it
_MAX_DEPTH = 32
_GML_SHAPES = ("Point", "LineString", "LinearRing", "Envelope", "LineStringSegment")


class NoPosition(Exception):
    """The message is one of the reasons above."""


class Position(NamedTuple):
    lat: float
    lon: float
    is_point: bool
    # Shapely's, in longitude and latitude. One that crosses the antimeridian goes on past 180°.
    shape: Any = None
    # The shape before it was so moved, or None if it was not.
    unmoved: Any = None


def read_geometry(text: str, axis_order: str = "auto") -> Position:
    text = text.strip()
    if not text:
        raise NoPosition(EMPTY)
    try:
        with warnings.catch_warnings(action="ignore"):
            if text.startswith("{"):
                return _locate(*_read_geojson(text), declared_axes=False, axis_order="auto")
            if text.startswith("<") and text.endswith(">"):
                position = _locate(*_read_gml(text), declared_axes=True, axis_order=axis_order)
                return position._replace(shape=None) if "Envelope" in text else position
            prefix = _CRS_PREFIX.match(text)
            body = _shallow(text[prefix.end() :] if prefix else text, "(", ")")
            crs = prefix[1] or prefix[2] or "" if prefix else ""
            # Extended WKT is longitude first whatever its SRID.
            return _locate(
                shapely.from_wkt(body, on_invalid="fix"),
                crs,
                declared_axes=not (prefix and prefix[2]),
                axis_order=axis_order,
            )
    except (
        shapely.errors.ShapelyError,
        ElementTree.ParseError,
        ValueError,
        NotImplementedError,
        RecursionError,
    ):
        raise NoPosition(UNREADABLE) from None


def read_plain_shapes(texts: Any, axis_order: str) -> tuple[Any, Any, Any]:
    """Lines and polygons in WKT and in degrees, many at once, to the same effect as `read_geometry`.

    Returns the rows that need no closer look, a point on each (longitude first), and their shapes.
    """
    with warnings.catch_warnings(action="ignore"):
        shapes = shapely.from_wkt(texts, on_invalid="ignore")
        if axis_order == "lat-lon":
            shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        corners, owners = shapely.get_coordinates(shapes, return_index=True)
        strays = np.bincount(owners[~(np.abs(corners) <= (180, 90)).all(axis=1)], minlength=len(shapes))
        west, _, east, _ = shapely.bounds(shapes).T
        rows = np.flatnonzero((strays == 0) & (east - west <= 180) & (shapely.length(shapes) > 0))
        shapes, points = shapes[rows], np.full(len(rows), None)
        is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
        points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
        with suppress(shapely.errors.ShapelyError):
            points[~is_line] = shapely.point_on_surface(shapes[~is_line])
        places = shapely.bounds(points)[:, :2]
    is_found = np.isfinite(places).all(axis=1)
    return rows[is_found], places[is_found], shapes[is_found]


def read_lat_lon(text: str) -> Position:
    """Latitudes and longitudes in turn: a `geo:` IRI, or a GeoRSS point, line, polygon or box."""
    body, _, parameters = text.strip().partition(";")
    is_iri = body.lower().startswith("geo:")
    if is_iri and re.search(r"crs=(?!wgs84)", parameters, re.IGNORECASE):
        raise NoPosition(NOT_ON_EARTH if _OTHER_GLOBES.search(parameters) else UNKNOWN_CRS)
    try:
        numbers = [float(part) for part in re.split(r"[,\s]+", (body[4:] if is_iri else body).strip())]
        pairs = np.array(numbers[:2] if is_iri else numbers).reshape(-1, 2)[:, ::-1]
        with warnings.catch_warnings(action="ignore"):
            position = _locate(_shape_through(pairs), "", declared_axes=False, axis_order="auto")
            # Two corners may be those of a box.
            return position._replace(shape=None) if len(pairs) == 2 else position
    except (ValueError, shapely.errors.ShapelyError):
        raise NoPosition(UNREADABLE) from None


def _shallow(text: str, opening: str, closing: str) -> str:
    """GEOS follows nesting by recursion, and would overflow the stack."""
    brackets = re.findall(f"[{re.escape(opening + closing)}]", text)
    if max(accumulate(1 if bracket in opening else -1 for bracket in brackets), default=0) > _MAX_DEPTH:
        raise NoPosition(UNREADABLE)
    return text


def _read_geojson(text: str) -> tuple[Any, str]:
    geometry = json.loads(_shallow(text, "[{", "]}"))
    try:
        crs = str(geometry["crs"]["properties"]["name"]) if geometry.get("crs") else ""
        # Unlike GEOS's own reader, this closes the rings that publishers leave open.
        return shapely.geometry.shape(geometry), crs
    except (AttributeError, LookupError, TypeError, OverflowError):
        raise NoPosition(UNREADABLE) from None


def _read_gml(text: str) -> tuple[Any, str]:
    if "<!" in text.replace("<![CDATA[", "").replace("<!--", ""):
        raise NoPosition(UNREADABLE)
    # Publishers often leave out the declaration of the prefix.
    root = ElementTree.fromstring(f'<root xmlns:gml="gml">{re.sub(r"^<[?]xml.*?>", "", text)}</root>')
    crs = next((element.get("srsName", "") for element in root.iter() if element.get("srsName")), "")
    dimensions = next(
        (int(element.get("srsDimension", 2)) for element in root.iter() if element.get("srsDimension")), 2
    )
    holes = {
        ring
        for element in root.iter()
        if _tag(element) in ("interior", "innerBoundaryIs")
        for ring in element
    }
    hole_shapes: list[Any] = []
    shapes: list[Any] = []
    for element in root.iter():
        if _tag(element) in _GML_SHAPES and len(points := _gml_points(element, dimensions)):
            (hole_shapes if element in holes else shapes).append(_shape_through(points))
    whole = shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)
    if hole_shapes and all(shapely.is_valid([*shapes, *hole_shapes])):
        whole = shapely.difference(shapely.union_all(shapes), shapely.union_all(hole_shapes))
    return whole, crs


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _gml_points(element: ElementTree.Element, dimensions: int) -> Any:
    rows: list[Any] = []
    for child in element:
        parts = (child.text or "").split()
        if _tag(child) == "coordinates":
            rows += [part.split(",")[:2] for part in re.sub(r",\s+", ",", child.text or "").split()]
        elif _tag(child) == "posList":
            rows += np.reshape(parts, (-1, max(2, dimensions)))[:, :2].tolist()
        elif _tag(child) in ("pos", "lowerCorner", "upperCorner") and parts:
            rows.append(parts[:2])
    return np.array(rows, float)


def _shape_through(points: Any) -> Any:
    if len(points) == 1:
        return shapely.points(points[0])
    is_ring = len(points) >= 4 and (points[0] == points[-1]).all()
    return shapely.polygons(points) if is_ring else shapely.linestrings(points)


def _locate(shape: Any, crs: str, *, declared_axes: bool, axis_order: str) -> Position:
    """`declared_axes` says that the numbers follow the order of the CRS's own definition."""
    code = _epsg_code(crs)
    if shape is None:
        raise NoPosition(UNREADABLE)
    if shape.is_empty:
        raise NoPosition(EMPTY)
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise NoPosition(OUT_OF_RANGE)
    north_first = axis_order == "lat-lon" or (
        axis_order == "auto" and declared_axes and _is_north_first(code)
    )
    if north_first:
        shape = shapely.transform(shape, lambda points: points[:, ::-1])
    if code is not None and code not in _WGS84_CODES:
        shape = shapely.transform(shape, _transformer(code).transform, interleaved=False)
    points = shapely.get_coordinates(shape)
    if not (np.abs(points) <= (180, 90)).all():
        shape = shapely.transform(shape, without_overshoot)
        if not (np.abs(points := shapely.get_coordinates(shape)) <= (180, 90)).all():
            raise NoPosition(OUT_OF_RANGE)
    if len(points) == 1:
        return Position(float(points[0, 1]), float(points[0, 0]), is_point=True)
    unmoved = None
    is_wide = np.ptp(points[:, 0]) > 180
    if is_wide and (closed := with_poles(shape)) is not None:
        shape = closed
    elif is_wide and any(map(_crosses_antimeridian, shapely.get_parts(shape))):
        unmoved = shape
        shape = shapely.transform(shape, lambda points: points + (points[:, :1] < 0) * (360, 0))
    lon, lat = _point_on(shape)
    if not math.isfinite(lon + lat):
        raise NoPosition(UNREADABLE)
    return Position(lat, lon - 360 if lon > 180 else lon, is_point=False, shape=shape, unmoved=unmoved)


def _point_on(shape: Any) -> tuple[float, float]:
    is_line = shape.geom_type == "LineString" and shape.length > 0
    point = shape.interpolate(0.5, normalized=True) if is_line else shape.point_on_surface()
    lon, lat = shapely.get_coordinates(shape if point.is_empty else point)[0]
    return float(lon), float(lat)


def _crosses_antimeridian(part: Any) -> bool:
    """A step of over 180° goes the short way round, unless it runs along the map's whole width."""
    steps = np.abs(np.diff(shapely.get_coordinates(part)[:, 0]))
    return bool(((steps > 180) & (steps < 360)).any())


def _epsg_code(crs: str) -> int | None:
    """None stands for longitude and latitude on WGS 84."""
    if not crs or re.search(r"CRS:?84", crs, re.IGNORECASE) or crs.endswith(_EARTH):
        return None
    if found := _EPSG_CODE.search(crs):
        return int(found[1])
    raise NoPosition(NOT_ON_EARTH if _OTHER_GLOBES.search(crs) else UNKNOWN_CRS)


def _is_north_first(code: int | None) -> bool:
    if code is None or code in _WGS84_CODES:
        return code is not None
    return _reference_system(code).axis_info[0].direction in ("north", "south")


@lru_cache(maxsize=64)
def _reference_system(code: int) -> Any:
    import pyproj

    # PROJ can be set to download correction grids.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        system = pyproj.CRS.from_epsg(code)
    except pyproj.exceptions.CRSError:
        raise NoPosition(UNKNOWN_CRS) from None
    if not (system.is_geographic or system.is_projected):
        raise NoPosition(UNKNOWN_CRS)
    return system


@lru_cache(maxsize=64)
def _transformer(code: int) -> Any:
    source = _reference_system(code)
    import pyproj

    try:
        return pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise NoPosition(UNKNOWN_CRS) from None
