"""Distance and containment between the points, lines and polygons of places.

An edge is a short arc of a great circle, so the antimeridian is nothing special. A distance is a chord of the
unit sphere. A place with no shape is its position, and so is a bare point, whose place is -1.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...index.index import Index
from ...index.readers.shapes import (
    GOES_ON,
    STARTS_LINE,
    Shapes,
    area_of,
    corner_at,
    corner_rows,
    mark_at,
    reach,
)
from ...model.deadline import Deadline
from ...model.geo import Vector
from ...native.jit import Array, inline
from ...native.meter import NO_METER, metered, must_stop
from ...native.sphere import chord
from .runs import LONGEST_LEAF, ROUNDING, ball_of, derive_balls, has_start, part_of, run_from, starts_part

_Result = TypeVar("_Result")

# Longer than any chord.
FAR = 3.0
# Each of two shapes is halved at most so often, and each halving leaves one pair of runs waiting.
_MOST_HALVINGS = 40


class Geometry(NamedTuple):
    shapes: Shapes
    balls: Array
    # Those of one call. Rows of `waiting` are the ends of two runs.
    meter: Array
    waiting: Array


def _of_points(index: Index) -> Geometry:
    return Geometry(index.places.shapes, np.empty((0, 0)), NO_METER, np.empty((0, 0), np.int64))


def measuring(index: Index, deadline: Deadline, work: Callable[..., _Result], *arguments: Any) -> _Result:
    """Runs a kernel whose first argument is a `Geometry`. It stops within a slice of the deadline."""
    if not index.places.have_shapes:
        return work(index.once(_of_points), *arguments)
    with deadline.paused():
        balls = index.once(derive_balls)
    with metered(deadline) as meter:
        waiting = np.empty((2 * _MOST_HALVINGS, 4), np.int64)
        return work(Geometry(index.places.shapes, balls, meter, waiting), *arguments)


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
def _crosses(a: Vector, b: Vector, point: Vector, x: float, y: float, way: float) -> bool:
    """Whether an edge crosses the point's meridian, whose direction is x and y, on that side of the point."""
    east_a, east_b = x * a[1] - y * a[0], x * b[1] - y * b[0]
    if (east_a > 0) == (east_b > 0):
        return False
    crossing = _plus(a, east_a / (east_a - east_b), _plus(b, -1.0, a))
    out = x * crossing[0] + y * crossing[1]
    return out > 0 and way * (crossing[2] * (x * point[0] + y * point[1]) - point[2] * out) > 0


@inline
def _holds(geometry: Geometry, place: int, position: Vector, point: Vector) -> bool:
    """Counts the edges of each polygon that cross the point's meridian, on the way to the farther pole."""
    shapes, balls, meter, _ = geometry
    if apart(position, point) > reach(shapes, place):
        return False
    radius, way = math.hypot(point[0], point[1]), -1.0 if position[2] > 0 else 1.0
    x, y = (point[0] / radius, point[1] / radius) if radius > 0 else (1.0, 0.0)
    start, end = corner_rows(shapes, place)
    first, stop, part, is_inside = start, end, start, False
    while first < end and not must_stop(meter, 1):
        is_met, own_part = True, start
        if end - start > LONGEST_LEAF:
            centre, size = ball_of(balls, first, stop)
            is_met, own_part = abs(x * centre[1] - y * centre[0]) <= size, part_of(balls, first, stop)
        if is_met and stop - first > LONGEST_LEAF:
            stop = (first + stop) // 2
            continue
        for row in range(first, stop if is_met else first):
            mark = mark_at(shapes, row)
            own_part = row if starts_part(mark) else own_part
            if is_inside and own_part != part:
                return True
            part = own_part
            if mark == GOES_ON and mark_at(shapes, part) != STARTS_LINE:
                is_inside ^= _crosses(corner_at(shapes, row - 1), corner_at(shapes, row), point, x, y, way)
        must_stop(meter, is_met * (stop - first) // 4)
        first = stop
        stop = run_from(start, end, first) if first < end else end
    return is_inside


@inline
def _holds_a_part(
    geometry: Geometry, place: int, position: Vector, other: int, other_position: Vector
) -> bool:
    shapes, balls, meter, _ = geometry
    start, end = corner_rows(shapes, other)
    # A point is one part, with no corner.
    first, stop = start, max(end, start + 1)
    while first < stop and not must_stop(meter, 1):
        is_met = True
        if end - start > LONGEST_LEAF:
            centre, size = ball_of(balls, first, stop)
            is_met = has_start(balls, first, stop) and apart(centre, position) - size <= reach(shapes, place)
        if is_met and stop - first > LONGEST_LEAF:
            stop = (first + stop) // 2
            continue
        for row in range(first, stop if is_met else first):
            if start == end or mark_at(shapes, row) != GOES_ON:
                point = other_position if start == end else corner_at(shapes, row)
                if _holds(geometry, place, position, point):
                    return True
        first = stop
        stop = run_from(start, end, first) if first < end else first
    return False


@inline
def _to_run(shapes: Shapes, start: int, end: int, position: Vector, a: Vector, b: Vector) -> float:
    """From an arc, which may be a single point. A run with no corners is the position."""
    is_point = a == b
    best = _to_arc(position, a, b) if start == end else FAR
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
def _ball(geometry: Geometry, place: int, position: Vector, first: int, stop: int) -> tuple[Vector, float]:
    start, end = corner_rows(geometry.shapes, place)
    if end - start > LONGEST_LEAF:
        return ball_of(geometry.balls, first, stop)
    return position, reach(geometry.shapes, place) + ROUNDING


@inline
def _between_leaves(
    geometry: Geometry, runs: Array, position: Vector, other_position: Vector, centre: Vector, size: float,
    best: float,
) -> float:  # fmt: skip
    """Or `best`, if that is less. The ball is the second run's."""
    shapes, (start, end, other_start, other_end) = geometry.shapes, (runs[0], runs[1], runs[2], runs[3])
    at_least = -FAR
    for row in range(start, max(end, start + 1)):
        a = b = position
        if start < end:
            if mark_at(shapes, row) != GOES_ON:
                at_least = -FAR
                continue
            a, b = corner_at(shapes, row - 1), corner_at(shapes, row)
        # An edge can come no nearer than its start, less its length.
        at_least = max(at_least, apart(a, centre) - size) - apart(a, b)
        if at_least < best + ROUNDING:
            at_least = _to_run(shapes, other_start, other_end, other_position, a, b)
            best = min(best, at_least)
            if must_stop(geometry.meter, other_end - other_start):
                break
    return best


@inline
def _wait(waiting: Array, slot: int, start: int, end: int, other_start: int, other_end: int) -> None:
    waiting[slot, 0], waiting[slot, 1], waiting[slot, 2], waiting[slot, 3] = (
        start,
        end,
        other_start,
        other_end,
    )


@inline
def _between_outlines(
    geometry: Geometry, one: int, position: Vector, other: int, other_position: Vector, enough: float,
    most: float,
) -> float:  # fmt: skip
    """Branch and bound over pairs of runs. The larger is halved, and its nearer half comes first."""
    shapes, balls, meter, waiting = geometry
    (start, end), (other_start, other_end) = corner_rows(shapes, one), corner_rows(shapes, other)
    _wait(waiting, 0, start, end, other_start, other_end)
    best, count = min(most, FAR) + ROUNDING, 1
    while count and best > enough and not must_stop(meter, 1):
        count -= 1
        runs = waiting[count]
        start, end, other_start, other_end = runs[0], runs[1], runs[2], runs[3]
        centre, size = _ball(geometry, one, position, start, end)
        other_centre, other_size = _ball(geometry, other, other_position, other_start, other_end)
        if apart(centre, other_centre) - size - other_size > best:
            continue
        is_long, is_other_long = end - start > LONGEST_LEAF, other_end - other_start > LONGEST_LEAF
        if not (is_long or is_other_long):
            best = _between_leaves(geometry, runs, position, other_position, other_centre, other_size, best)
            must_stop(meter, (end - start) // 4)
            continue
        halves_own = is_long and (size >= other_size or not is_other_long)
        low, high, target = (start, end, other_centre) if halves_own else (other_start, other_end, centre)
        middle = (low + high) // 2
        (left, left_size), (right, right_size) = ball_of(balls, low, middle), ball_of(balls, middle, high)
        is_left_nearer = apart(left, target) - left_size < apart(right, target) - right_size
        for half in range(2):
            first, stop = (low, middle) if is_left_nearer == (half == 1) else (middle, high)
            if halves_own:
                _wait(waiting, count + half, first, stop, other_start, other_end)
            else:
                _wait(waiting, count + half, start, end, first, stop)
        count += 2
    return best


@inline
def gap(
    geometry: Geometry, one: int, position: Vector, other: int, other_position: Vector, enough: float,
    most: float,
) -> float:  # fmt: skip
    """The distance between two places. Up to `enough`, and over `most`, only its side of those is right."""
    # As a loop, so that its body is compiled once.
    for turn in range(2):
        holder, here, held, there = (
            (other, other_position, one, position) if turn == 0 else (one, position, other, other_position)
        )
        if reach(geometry.shapes, holder) > 0 and _holds_a_part(geometry, holder, here, held, there):
            return 0.0
    return _between_outlines(geometry, one, position, other, other_position, enough, most)


@inline
def is_line(shapes: Shapes, place: int) -> bool:
    start, end = corner_rows(shapes, place)
    return start < end and mark_at(shapes, start) == STARTS_LINE


@inline
def stands_in(geometry: Geometry, place: int, position: Vector, area: int, area_position: Vector) -> bool:
    """Whether its position does. But a district is not in the park that happens to hold its position."""
    shapes = geometry.shapes
    start, end = corner_rows(shapes, place)
    is_smaller = start == end or area_of(shapes, place) <= area_of(shapes, area)
    return is_smaller and _holds(geometry, area, area_position, position)
