"""Gives a stored shape back as GeoJSON."""

import json
from itertools import pairwise
from typing import Any

import numpy as np

from .arrays import STARTS_HOLE, STARTS_LINE, Array, Shapes

# About a centimetre.
_DECIMALS = 7


def corners_of(shapes: Shapes, rows: Array | slice) -> Array:
    """Rows of (longitude, latitude)."""
    x, y, z = shapes.points[rows].T.astype(float)
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))])


def _unbroken(corners: Array) -> list[list[float]]:
    """A run that crosses the antimeridian goes on past 180°, which maps draw in one piece."""
    lons = corners[:, 0]
    if np.ptp(lons) > 180:
        lons = np.unwrap(lons, period=360)
        corners = np.column_stack(
            [lons - 360 * np.floor(((lons.min() + lons.max()) / 2 + 180) / 360), corners[:, 1]]
        )
    listed: list[list[float]] = corners.round(_DECIMALS).tolist()
    return listed


def as_geojson(shapes: Shapes, place: int) -> str:
    """Empty if the place is only a point."""
    if not len(shapes.offsets) or (start := shapes.offsets[place]) == (end := shapes.offsets[place + 1]):
        return ""
    corners, marks = corners_of(shapes, slice(start, end)), shapes.marks[start:end]
    parts: dict[str, list[Any]] = {"Point": [], "LineString": [], "Polygon": []}
    for first, last in pairwise([*np.flatnonzero(marks).tolist(), len(marks)]):
        run = _unbroken(corners[first:last])
        if marks[first] == STARTS_HOLE:
            parts["Polygon"][-1].append(run)
        elif marks[first] != STARTS_LINE:
            parts["Polygon"].append([run])
        elif run[1:] == run[:1]:
            parts["Point"].append(run[0])
        else:
            parts["LineString"].append(run)
    geometries = [
        {"type": kind, "coordinates": own[0]}
        if len(own) == 1
        else {"type": f"Multi{kind}", "coordinates": own}
        for kind, own in parts.items()
        if own
    ]
    whole = (
        geometries[0] if len(geometries) == 1 else {"type": "GeometryCollection", "geometries": geometries}
    )
    return json.dumps(whole, separators=(",", ":"))
