"""Distance and containment between the points, lines and polygons of places.

An edge is a short arc of a great circle, so the antimeridian is nothing special. A distance is a chord of the
unit sphere. A place with no shape is its position, and so is a bare point, whose place is -1.
"""

import math

from ...index.readers.shapes import (
    GOES_ON,
    STARTS_LINE,
    STARTS_POLYGON,
    Shapes,
    area_of,
    corner_at,
    corner_rows,
    mark_at,
    reach,
)
from ...model.geo import Vector
from ...native.jit import inline
from ...native.sphere import chord


@inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _plus(a: Vector, times: float, b: Vector) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@inline
def apart(a: Vector, b: Vector) -> float:
    return chord(a[0] - b[0], a[1] - b[1], a[2] - b[2])


@inline
def _to_arc(point: Vector, a: Vector, b: Vector) -> float:
    middle, edge = _plus(a, 1.0, b), _plus(b, -1.0, a)
    length = _dot(edge, edge)
    if length == 0.0:
        return apart(point, a)
    # The point's shadow on the plane of the arc, as so much of its middle and so much along it.
    out = _dot(point, middle) / _dot(middle, middle)
    along = _dot(_plus(point, -out, middle), edge) / length
    if abs(along) >= out:
        return apart(point, b if along > 0 else a)
    foot = _plus(middle, along / out, edge)
    return apart(point, _plus((0.0, 0.0, 0.0), 1.0 / math.sqrt(_dot(foot, foot)), foot))


@inline
def _separates(a: Vector, b: Vector, c: Vector, d: Vector) -> bool:
    """Whether c and d lie on either side of the great circle through a and b."""
    x, y, z = _plus(b, -1.0, a)
    normal = (a[1] * z - a[2] * y, a[2] * x - a[0] * z, a[0] * y - a[1] * x)
    return _dot(normal, _plus(c, -1.0, a)) * _dot(normal, _plus(d, -1.0, a)) < 0


@inline
def holds(shapes: Shapes, place: int, position: Vector, point: Vector) -> bool:
    """Counts the edges of each polygon that cross the point's meridian, on the way to the farther pole."""
    if apart(position, point) > reach(shapes, place):
        return False
    radius, way = math.hypot(point[0], point[1]), -1.0 if position[2] > 0 else 1.0
    x, y = (point[0] / radius, point[1] / radius) if radius > 0 else (1.0, 0.0)
    (start, end), is_ring, is_inside = corner_rows(shapes, place), False, False
    for row in range(start, end):
        mark = mark_at(shapes, row)
        if mark != GOES_ON:
            if is_inside and mark == STARTS_POLYGON:
                return True
            is_ring = mark != STARTS_LINE
        elif is_ring:
            a, b = corner_at(shapes, row - 1), corner_at(shapes, row)
            east_a, east_b = x * a[1] - y * a[0], x * b[1] - y * b[0]
            if (east_a > 0) != (east_b > 0):
                crossing = _plus(a, east_a / (east_a - east_b), _plus(b, -1.0, a))
                out = x * crossing[0] + y * crossing[1]
                is_inside ^= out > 0 and way * (crossing[2] * radius - point[2] * out) > 0
    return is_inside


@inline
def _to_outline(shapes: Shapes, place: int, position: Vector, a: Vector, b: Vector) -> float:
    """From an arc, which may be a single point."""
    (start, end), is_point = corner_rows(shapes, place), a == b
    best = _to_arc(position, a, b) if start == end else 2.0
    for row in range(start, end):
        d = corner_at(shapes, row)
        if not is_point:
            best = min(best, _to_arc(d, a, b))
        if mark_at(shapes, row) == GOES_ON:
            c = corner_at(shapes, row - 1)
            best = min(best, _to_arc(a, c, d))
            if not is_point:
                if _dot(a, c) > 0 and _separates(a, b, c, d) and _separates(c, d, a, b):
                    return 0.0
                best = min(best, _to_arc(b, c, d))
    return best


@inline
def _holds_a_part(shapes: Shapes, place: int, position: Vector, other: int, other_position: Vector) -> bool:
    start, end = corner_rows(shapes, other)
    for row in range(start, end):
        if mark_at(shapes, row) != GOES_ON and holds(shapes, place, position, corner_at(shapes, row)):
            return True
    return start == end and holds(shapes, place, position, other_position)


@inline
def gap(
    shapes: Shapes, one: int, position: Vector, other: int, other_position: Vector, enough: float
) -> float:
    """The distance between two places. Unless `enough` is negative, only its side of `enough` is right."""
    start, end = corner_rows(shapes, one)
    if reach(shapes, other) > 0 and _holds_a_part(shapes, other, other_position, one, position):
        return 0.0
    if start == end:
        return _to_outline(shapes, other, other_position, position, position)
    if _holds_a_part(shapes, one, position, other, other_position):
        return 0.0
    best, at_least = 2.0 if enough < 0 else enough * (1 + 1e-9) + 1e-15, 0.0
    for row in range(start, end):
        b = corner_at(shapes, row)
        if mark_at(shapes, row) != GOES_ON:
            at_least = apart(b, other_position) - reach(shapes, other)
            continue
        # An edge can come no nearer than its start, less its length.
        a = corner_at(shapes, row - 1)
        at_least -= apart(a, b)
        if at_least < best:
            at_least = _to_outline(shapes, other, other_position, a, b)
            best = min(best, at_least)
            if best <= max(enough, 0.0):
                break
    return best


@inline
def lies_in(shapes: Shapes, place: int, position: Vector, area: int, area_position: Vector) -> bool:
    """A line does if any of it is there, and anything else if its position is."""
    start, end = corner_rows(shapes, place)
    if start == end or mark_at(shapes, start) != STARTS_LINE:
        # A district is not in the park that happens to hold its position.
        is_smaller = start == end or area_of(shapes, place) <= area_of(shapes, area)
        return is_smaller and holds(shapes, area, area_position, position)
    return area_of(shapes, area) > 0 and gap(shapes, place, position, area, area_position, 0.0) == 0.0
