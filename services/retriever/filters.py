"""Conditions on a result itself, which rule out places and whole nodes of the tree before any search."""

import math
from typing import NamedTuple

from ..native.jit import inline
from .matches.base import MatchSet

# A place on the edge of a box is inside it, whatever rounding has done to its vector.
_EDGE = 1e-12


class Filter(NamedTuple):
    """A result must be one of these matches, which all cost 0, or must be none of them."""

    matches: MatchSet
    excludes: bool = False


class Box(NamedTuple):
    """Two parallels as heights on the unit sphere, and two meridians as unit vectors in the equator."""

    lowest: float = -math.inf
    highest: float = math.inf
    west_x: float = 0.0
    west_y: float = 0.0
    east_x: float = 0.0
    east_y: float = 0.0
    # Over half of the way round, so that a point need be on the inner side of only one meridian.
    is_wide: bool = True

    @classmethod
    def between(cls, south: float, west: float, north: float, east: float) -> "Box":
        """A box whose west is greater than its east crosses the antimeridian."""
        span = east - west if east >= west else east - west + 360
        low, high, left, right = map(math.radians, (south, north, west, east))
        meridians = math.cos(left), math.sin(left), math.cos(right), math.sin(right)
        return cls(math.sin(low), math.sin(high), *meridians, is_wide=span > 180)


_Corner = tuple[float, float, float]


@inline
def _reaches_side(x: float, y: float, low: _Corner, high: _Corner) -> bool:
    """Whether any point between two corners lies on the side of the polar axis that (x, y) points to."""
    return max(x * low[0], x * high[0]) + max(y * low[1], y * high[1]) >= -_EDGE


@inline
def may_overlap(box: Box, low: _Corner, high: _Corner) -> bool:
    """Exact for a point, whose corners are the same. For a node of the tree it errs towards yes."""
    if high[2] < box.lowest - _EDGE or low[2] > box.highest + _EDGE:
        return False
    east_of_west = _reaches_side(-box.west_y, box.west_x, low, high)
    west_of_east = _reaches_side(box.east_y, -box.east_x, low, high)
    if box.is_wide:
        return east_of_west or west_of_east
    # The third test tells a box of no width from the meridian opposite.
    return (
        east_of_west
        and west_of_east
        and _reaches_side(box.west_x + box.east_x, box.west_y + box.east_y, low, high)
    )
