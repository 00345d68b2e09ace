"""Turns a layer's shapes, in any coordinate system, into WKT in degrees."""

import re
import struct
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from ..axes import without_overshoot
from ..report import BadFile
from ..tables.batches import joined
from .reading import Reading
from .wkt import UNREADABLE, to_wkt

_DEGREES = ("EPSG:4326", "EPSG:4979", "OGC:CRS84")
_UNDECLARED = re.compile(r'\w+\["(Undefined|Unknown engineering)', re.IGNORECASE)
# A correction grid that is named by a path or an address, and not as one of PROJ's own.
_OUTSIDE_FILE = re.compile(
    r'(?:(?:grids|file|init|model)\s*=|PARAMETERFILE\s*[\[(]\s*"[^"]*"\s*,|GRIDS"\s*,)[\s"]*[^\s"]*[/\\]',
    re.I,
)
_REMEDY = "name their system, as in --crs EPSG:32633"
# A tenth of a millimetre.
_DECIMALS = 9
# WKB's codes for several lines, each with its number of axes.
_MULTI_LINES = {5: 2, 1005: 3, 2005: 3, 3005: 4}
_NO_POINTS = np.empty((0, 2))


def check_self_contained(definition: str) -> None:
    """Before GDAL sees a file, since it opens the grids that a coordinate system names."""
    if _OUTSIDE_FILE.search(definition):
        raise BadFile("its coordinate system refers to another file; export it in one that has an EPSG code")


class Projection:
    def __init__(self, declared: str | None, reading: Reading) -> None:
        """`--crs` counts only where the file declares nothing that can be used."""
        self._reading, self._is_first = reading, True
        self._declared = declared if declared and not _UNDECLARED.match(declared) else None
        self._transform: Any = None

    def as_wkt(self, stored: Any) -> Any:
        """Of an array of WKB. A shape that cannot be read is passed on as one, so that it is counted."""
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkb(stored.to_numpy(zero_copy_only=False), on_invalid="fix")
            is_lost = shapely.is_missing(shapes) & stored.is_valid().to_numpy(zero_copy_only=False)
            for row in np.flatnonzero(is_lost):
                shapes[row] = _lines_and_points(stored[row].as_py())
            is_lost &= shapely.is_missing(shapes)
            is_point = (shapely.get_type_id(shapes) == 0) & ~shapely.is_empty(shapes)
            others = shapes[~is_point]
            both = np.concatenate([shapely.get_coordinates(each) for each in (shapes[is_point], others)])
            points, corners = np.split(self._in_degrees(both), [is_point.sum()])
            other_texts = to_wkt(shapely.set_coordinates(shapely.force_2d(others), corners))
        lons, lats = (pa.array(each).cast(pa.string()) for each in points.T)
        texts = pa.concat_arrays([joined("POINT(", lons, " ", lats, ")"), other_texts])
        places = np.where(is_point, np.cumsum(is_point), len(points) + np.cumsum(~is_point)) - 1
        return pc.if_else(is_lost, UNREADABLE, texts.take(places))

    def _in_degrees(self, points: Any) -> Any:
        if not len(points):
            return points
        if self._is_first:
            self._transform, self._is_first = self._choose(points), False
        if self._transform:
            points = np.column_stack(self._transform(*points.T)).round(_DECIMALS)
        elif not (self._declared or self._reading.options.crs) and not _are_degrees(points):
            raise _not_degrees("it declares no coordinate system")
        points = without_overshoot(points)
        # Some maps of the Pacific run from 0 to 360.
        points[(points[:, 0] > 180) & (points[:, 0] <= 360), 0] -= 360
        # Out of range, as it is counted, and unlike infinity still a number.
        return np.nan_to_num(points, nan=999, posinf=999, neginf=-999)

    def _choose(self, points: Any) -> Any:
        given, problem = self._reading.options.crs, "it declares no coordinate system"
        if self._declared:
            try:
                transform, is_geographic = _transform_from(self._declared)
                if not is_geographic or _are_degrees(points, share=0.5):
                    return transform
                problem = "it declares degrees"
            except ValueError:
                if not given:
                    raise BadFile(f"its coordinates are in a system that is not known; {_REMEDY}") from None
        if given:
            try:
                return _transform_from(f"EPSG:{given}")[0]
            except ValueError:
                raise BadFile(f"--crs EPSG:{given} is no known system; check the code") from None
        if self._declared or not _are_degrees(points):
            raise _not_degrees(problem)
        self._reading.warn(
            "declares no coordinate system, so it was read as longitude and latitude. --crs overrides that."
        )
        return None


def _lines_and_points(wkb: bytes) -> Any:
    """GEOS refuses a whole track for a segment of one point. None for anything else that it refuses."""
    try:
        order, kind, count = struct.unpack_from("<BII", wkb)
        if order != 1 or kind not in _MULTI_LINES:
            return None
        parts, start, axes = [], 9, _MULTI_LINES[kind]
        for _ in range(count):
            size = struct.unpack_from("<I", wkb, start + 5)[0]
            parts.append(np.frombuffer(wkb, "<f8", axes * size, start + 9).reshape(-1, axes)[:, :2])
            start += 9 + 8 * axes * size
    except (struct.error, ValueError):
        return None
    lines = [shapely.linestrings(each) for each in parts if len(each) > 1]
    return (
        shapely.multilinestrings(lines)
        if lines
        else shapely.multipoints(np.concatenate([_NO_POINTS, *parts]))
    )


def _not_degrees(problem: str) -> BadFile:
    return BadFile(f"{problem}, and its coordinates are not degrees; {_REMEDY}")


def _are_degrees(points: Any, share: float = 0.9) -> bool:
    return bool((~(np.abs(points) > (360, 90)).any(axis=1)).mean() >= share)


def _transform_from(definition: str) -> tuple[Any, bool]:
    """None if there is nothing to do; and whether the system is one of angles."""
    if definition in _DEGREES:
        return None, True
    import pyproj

    # PROJ can be set to download correction grids.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        system = pyproj.CRS.from_user_input(definition)
        if not (system.is_geographic or system.is_projected):
            raise ValueError(definition)
        return pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform, system.is_geographic
    except pyproj.exceptions.ProjError:
        raise ValueError(definition) from None
