"""The lines and polygons of places, for a kernel.

A shape is a range of corners on the unit sphere, joined by short arcs. Each corner either goes on from the
one before, or starts a line, a polygon or a hole. A ring ends on its first corner. A place that is only a
point has no corners, and nor has a bare point, whose place is -1.
"""

from typing import NamedTuple

from ...model.geo import Vector
from ...native.jit import Array, inline, wide
from .. import arrays

GOES_ON = arrays.GOES_ON
STARTS_LINE = arrays.STARTS_LINE
STARTS_POLYGON = arrays.STARTS_POLYGON


class Shapes(NamedTuple):
    """All are empty in an index of points."""

    raw_offsets: Array
    raw_points: Array
    raw_marks: Array
    raw_reaches: Array
    raw_areas: Array


@inline
def corner_rows(shapes: Shapes, place: int) -> tuple[int, int]:
    """The first corner of a place, and the one past its last."""
    if place < 0 or not len(shapes.raw_offsets):
        return 0, 0
    return wide(shapes.raw_offsets[place]), wide(shapes.raw_offsets[place + 1])


@inline
def corner_at(shapes: Shapes, row: int) -> Vector:
    """The position of a corner, to a centimetre."""
    points = shapes.raw_points
    unit = 1.0 / arrays.SHAPE_SCALE
    return points[row, 0] * unit, points[row, 1] * unit, points[row, 2] * unit


@inline
def mark_at(shapes: Shapes, row: int) -> int:
    """It is GOES_ON, or tells what the corner starts."""
    return wide(shapes.raw_marks[row])


@inline
def reach(shapes: Shapes, place: int) -> float:
    """The chord from a place's position that covers its shape, which is 0 for a point."""
    return float(shapes.raw_reaches[place]) if place >= 0 and len(shapes.raw_reaches) else 0.0


@inline
def area_of(shapes: Shapes, place: int) -> float:
    """The area of a place in square degrees of latitude. The index must have shapes."""
    return float(shapes.raw_areas[place])
