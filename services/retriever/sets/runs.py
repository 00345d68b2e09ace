"""An index of the edges of large shapes: a ball around each run of corners, and around each of its halves.

The halves of a run need not be stored, and its ball is found by its middle row. This is a sphere tree, as in
Quinlan, "Efficient distance computation between non-convex objects" (1994).
"""

import math

import numpy as np

from ...index.index import Index
from ...index.readers.shapes import (
    GOES_ON,
    STARTS_LINE,
    STARTS_POLYGON,
    Shapes,
    corner_at,
    corner_rows,
    mark_at,
)
from ...model.geo import Vector
from ...native.jit import Array, inline, kernel

# A longer run is halved. So one with a ball is at least half as long, and their middles are a quarter apart.
LONGEST_LEAF = 32
_ROWS_PER_BALL = LONGEST_LEAF // 4
# Beside a ball's centre: its radius, the row that starts the line or polygon of its first corner, and
# whether any of its corners starts something.
_RADIUS, _PART, _HAS_START = 3, 4, 5
# Corners are rounded, and so lie a little off the sphere.
ROUNDING = 1e-8


@inline
def _slot(start: int, end: int) -> int:
    return (start + end) // 2 // _ROWS_PER_BALL


@inline
def ball_of(balls: Array, start: int, end: int) -> tuple[Vector, float]:
    """It covers each edge that ends in the run."""
    slot = _slot(start, end)
    return (balls[slot, 0], balls[slot, 1], balls[slot, 2]), balls[slot, _RADIUS]


@inline
def part_of(balls: Array, start: int, end: int) -> int:
    return int(balls[_slot(start, end), _PART])


@inline
def has_start(balls: Array, start: int, end: int) -> bool:
    return bool(balls[_slot(start, end), _HAS_START] > 0)


@inline
def run_from(start: int, end: int, row: int) -> int:
    """The end of the longest run that starts at a row. With it, a shape's runs are visited with no stack."""
    while start < row:
        middle = (start + end) // 2
        if row < middle:
            end = middle
        else:
            start = middle
    return end


@inline
def starts_part(mark: int) -> bool:
    return mark in (STARTS_LINE, STARTS_POLYGON)


@inline
def _squared(a: Vector, b: Vector) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2


@inline
def _enclose(shapes: Shapes, start: int, end: int, ball: Array) -> None:
    first = start - (mark_at(shapes, start) == GOES_ON)
    low = high = corner_at(shapes, first)
    for row in range(first, end):
        x, y, z = corner_at(shapes, row)
        low = min(low[0], x), min(low[1], y), min(low[2], z)
        high = max(high[0], x), max(high[1], y), max(high[2], z)
    centre = (low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2
    farthest = longest = 0.0
    for row in range(first, end):
        farthest = max(farthest, _squared(centre, corner_at(shapes, row)))
        if row >= start and mark_at(shapes, row) == GOES_ON:
            longest = max(longest, _squared(corner_at(shapes, row - 1), corner_at(shapes, row)))
        elif row >= start:
            ball[_HAS_START] = 1
    ball[0], ball[1], ball[2] = centre
    # An arc bulges from its chord by less than a quarter of the chord's square.
    ball[_RADIUS] = math.sqrt(farthest) + longest / 4 + ROUNDING


@kernel
def _enclose_all(shapes: Shapes, count: int, balls: Array) -> None:
    for place in range(count):
        start, end = corner_rows(shapes, place)
        row = part = start
        stop = end
        while row < end and end - start > LONGEST_LEAF:
            _enclose(shapes, row, stop, balls[_slot(row, stop)])
            balls[_slot(row, stop), _PART] = row if starts_part(mark_at(shapes, row)) else part
            if stop - row > LONGEST_LEAF:
                stop = (row + stop) // 2
                continue
            for each in range(row, stop):
                part = each if starts_part(mark_at(shapes, each)) else part
            row = stop
            stop = run_from(start, end, row) if row < end else end


def derive_balls(index: Index) -> Array:
    """For `Index.once`. The index must have shapes."""
    places = index.places
    balls = np.zeros((places.corner_count // _ROWS_PER_BALL + 1, _HAS_START + 1))
    _enclose_all(places.shapes, places.tree.place_count, balls)
    return balls
