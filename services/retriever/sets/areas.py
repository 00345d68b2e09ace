"""Things by where they lie: within a radius, or against a given shape. The spatial tree finds them."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from ...index.index import Index
from ...index.readers.shapes import reach
from ...index.readers.tree import (
    Tree,
    box_of,
    children_of,
    place_count,
    places_below,
    root_of,
    vector_at,
)
from ...model.formulas import Overlap, Overlapping
from ...model.geo import Vector, chord_of
from ...model.tree import Near
from ...native.arrays import ranges, run_starts
from ...native.bitmaps import are_set, no_bits, set_bits, set_ranges
from ...native.jit import Array, inline, kernel
from ...native.meter import must_stop
from ...native.sphere import chord_to_km
from ..filters import Box, may_overlap
from .boxes import SLACK, greatest_chord, least_chord, new_stack
from .evaluation import NOTHING, Evaluation, Operations
from .geometry import Geometry, apart, gap, measuring
from .spatial import are_near, origin_of, pieces_of_origin, place_and_vector

_FIRST_ROOM = 2_048
_NODE_WORK = 8
_CORNERS_AT_ONCE = 65_536
# What a shape costs Shapely beside its corners.
_CORNERS_PER_SHAPE = 32
_BYTES_PER_CORNER = 16
# The tree bounds simplified shapes with edges on great circles. The source's own shape, with edges that are
# straight in degrees, strays from one by less than this share of its size, plus the square of its size.
_STRAY = 0.05


@inline
def _add_range(bounds: Array, size: int, start: int, end: int) -> int:
    """Past the room of `bounds`, ranges are only counted."""
    if 0 < size <= len(bounds) and bounds[size - 1] == start:
        bounds[size - 1] = end
        return size
    if size < len(bounds):
        bounds[size], bounds[size + 1] = start, end
    return size + 2


@kernel
def _within_radius(
    geometry: Geometry,
    tree: Tree,
    place: int,
    origin: Vector,
    limit: float,
    km: float,
    stack: Array,
    bounds: Array,
) -> int:
    """Writes the ranges of the places that are at most `km` away, which is the chord `limit`."""
    size = 0
    shapes = geometry.shapes
    own_reach = reach(shapes, place)
    stack[0] = root_of(tree)
    waiting = 1
    while waiting and not must_stop(geometry.meter, _NODE_WORK):
        waiting -= 1
        node = stack[waiting]
        if least_chord(tree, node, origin) - own_reach > limit + SLACK:
            continue
        if greatest_chord(tree, node, origin) + own_reach < limit - SLACK:
            size = _add_range(bounds, size, *places_below(tree, node))
            continue
        first, end = children_of(tree, node)
        for entry in range(first, end):
            if entry >= place_count(tree):
                # In reverse, so that the ranges come in order.
                stack[waiting] = first + end - 1 - entry
                waiting += 1
                continue
            position, reaches = vector_at(tree, entry), reach(shapes, entry) + own_reach
            chord = max(0.0, apart(position, origin) - reaches)
            if reaches > 0 and chord <= limit + SLACK and entry != place:
                chord = gap(geometry, entry, position, place, origin, max(limit - 2 * SLACK, 0.0), limit)
            if chord < limit - SLACK or (chord <= limit + SLACK and chord_to_km(chord) <= km):
                size = _add_range(bounds, size, entry, entry + 1)
    return size


@inline
def _may_reach(box: Box, low: Vector, high: Vector, is_shape: bool) -> bool:
    size = apart(low, high) if is_shape else 0.0
    pad = size * (_STRAY + size)
    return may_overlap(
        box, (low[0] - pad, low[1] - pad, low[2] - pad), (high[0] + pad, high[1] + pad, high[2] + pad)
    )


@kernel
def _near_box(
    geometry: Geometry, tree: Tree, box: Box, have_shapes: bool, stack: Array, bounds: Array
) -> int:
    """Writes the ranges of the places that may reach into a box."""
    size = 0
    stack[0] = root_of(tree)
    waiting = 1
    while waiting and not must_stop(geometry.meter, _NODE_WORK):
        waiting -= 1
        node = stack[waiting]
        if not _may_reach(box, *box_of(tree, node), have_shapes):
            continue
        first, end = children_of(tree, node)
        for entry in range(first, end):
            if entry >= place_count(tree):
                stack[waiting] = first + end - 1 - entry
                waiting += 1
                continue
            (x, y, z), own = vector_at(tree, entry), reach(geometry.shapes, entry)
            if _may_reach(box, (x - own, y - own, z - own), (x + own, y + own, z + own), True):
                size = _add_range(bounds, size, entry, entry + 1)
    return size


def _ranges_from(run: Evaluation, walk: Any, *arguments: Any) -> Array:
    index = run.index
    if not index.places.count:
        return np.empty(0, np.int64)
    room, size = 0, _FIRST_ROOM
    while size > room:
        bounds = np.empty(room := size, np.int64)
        size = measuring(index, run.deadline, walk, index.places.shape_tree, *arguments, new_stack(), bounds)
    return index.places.place_ranges(bounds[:size])


def _places_in(bounds: Array) -> Array:
    return ranges(bounds[::2], bounds[1::2] - bounds[::2]).astype(np.int32)


def _near_ranges(run: Evaluation, node: Near) -> Array | None:
    """None if the tree cannot find its members."""
    if node.beyond_km or node.radius_km == math.inf:
        return None
    if (bounds := run.memo.get(node)) is None:
        bounds = np.empty(0, np.int64)
        if (origin := origin_of(run, node.centre)) is not None:
            limits = chord_of(node.radius_km), float(node.radius_km)
            found = [
                _ranges_from(run, _within_radius, *place_and_vector(run.index, each), *limits)
                for each in pieces_of_origin(run.index, origin)
            ]
            bounds = found[0] if len(found) == 1 else _united(found)
        run.memo[node] = bounds
    kept: Array = bounds
    return kept


def _united(several: list[Array]) -> Array:
    """The ranges that hold what any of these hold."""
    starts, ends = (np.sort(np.concatenate([each[side::2] for each in several])) for side in (0, 1))
    is_first = starts > np.append(-1, ends[:-1])[: len(starts)]
    return np.column_stack([starts[is_first], ends[np.roll(is_first, -1)]]).reshape(-1)


def _estimate_near(run: Evaluation, node: Near) -> float:
    # A question's centre is a set of its own, which is not worth finding for an estimate.
    bounds = None if run.is_bounded else _near_ranges(run, node)
    return run.vertex_count if bounds is None else int((bounds[1::2] - bounds[::2]).sum())


def _find_near(run: Evaluation, node: Near) -> Array:
    if (bounds := _near_ranges(run, node)) is None:
        everything = run.everything()
        members: Array = everything[are_near(run, node, everything)]
        return members
    return _with_guests(run, _places_in(bounds))


def _mark_near(run: Evaluation, node: Near) -> Array | None:
    if (bounds := _near_ranges(run, node)) is None:
        return None
    bits = no_bits(run.vertex_count)
    set_ranges(bits, bounds)
    if run.index.places.have_guests:
        guests, hosts = run.index.places.guests
        set_bits(bits, guests[are_set(bits, hosts)])
    return bits


def _with_guests(run: Evaluation, places: Array) -> Array:
    if not run.index.places.have_guests:
        return places
    guests, hosts = run.index.places.guests
    return np.sort(np.concatenate([places, guests[run.among(hosts, places)]]), kind="stable")


@lru_cache(64)
def _geometry(wkb: bytes) -> tuple[Any, list[tuple[float, ...]], bool]:
    """The shape, the bounds of its parts, and whether it is no more than those bounds."""
    import shapely

    shape = shapely.from_wkb(wkb)
    parts = shapely.get_parts(shape) if shapely.get_num_geometries(shape) == 2 else np.array([shape])
    parts = parts[~shapely.is_empty(parts)]
    is_box = bool(shapely.equals(parts, shapely.envelope(parts)).all()) and shape.area > 0
    return shape, list(map(tuple, shapely.bounds(parts).tolist())), is_box


def _may_overlap(run: Evaluation, node: Overlapping) -> Array:
    """The places that are not sure to be apart from the shape."""
    if node not in run.memo:
        found = [NOTHING]
        for west, south, east, north in _geometry(run.constants.given[node.shape.number])[1]:
            box = Box.between(max(south, -90), west, min(north, 90), min(east, west + 360))
            found.append(_places_in(_ranges_from(run, _near_box, box, run.index.places.have_shapes)))
        run.memo[node] = found[-1] if len(found) <= 2 else np.union1d(*found[1:])
    places: Array = run.memo[node]
    return places


def _estimate_overlap(run: Evaluation, node: Overlapping) -> float:
    return run.vertex_count if node.overlap is Overlap.DISJOINT else len(_may_overlap(run, node))


def _find_overlapping(run: Evaluation, node: Overlapping) -> Array:
    places = run.index.places.all() if node.overlap is Overlap.DISJOINT else _may_overlap(run, node)
    return _with_guests(run, places[_test_overlap(run, node, places)])


def slices_of_shapes(run: Evaluation, places: Array, beside: int = 0) -> Iterator[slice]:
    """For work that grows with each place's corners and so many `beside`. The deadline is checked between."""
    starts: Sequence[int] = range(0, len(places), _CORNERS_AT_ONCE)
    if run.index.places.have_shapes:
        corners = np.cumsum(run.index.places.corner_counts(places) + _CORNERS_PER_SHAPE + beside)
        starts = np.flatnonzero(run_starts(corners // _CORNERS_AT_ONCE)).tolist()
    for start, end in pairwise([*starts, len(places)]):
        run.deadline.check()
        yield slice(start, end)


def _test_overlap(run: Evaluation, node: Overlapping, candidates: Array) -> Array:
    hosts = run.index.places.hosts_of(candidates)
    rows = np.flatnonzero(run.among(hosts.clip(0), _may_overlap(run, node)) & (hosts >= 0))
    overlap = Overlap.INTERSECTS if node.overlap is Overlap.DISJOINT else node.overlap
    does_overlap = np.zeros(len(candidates), bool)
    wkb = run.constants.given[node.shape.number]
    # Only this test reads all of the given shape for each place.
    beside = len(wkb) // _BYTES_PER_CORNER if overlap is Overlap.CONTAINS else 0
    for some in slices_of_shapes(run, hosts[rows], beside):
        does_overlap[rows[some]] = _overlap(run.index, overlap, wkb, hosts[rows[some]])
    return ~does_overlap & (hosts >= 0) if node.overlap is Overlap.DISJOINT else does_overlap


def _overlap(index: Index, overlap: Overlap, wkb: bytes, places: Array) -> Array:
    import shapely

    from ...index.exact_shapes import best_shapes

    shape, boxes, is_box = _geometry(wkb)
    found: Array
    if not index.places.have_shapes and overlap is Overlap.INTERSECTS and is_box:
        lats, lons = index.places.positions(places).T
        tests = [
            (west <= lons) & (lons <= east) & (south <= lats) & (lats <= north)
            for west, south, east, north in boxes
        ]
        is_in_a_box: Array = np.any(tests, axis=0)
        return is_in_a_box
    # A prepared shape must not be shared between threads.
    shapely.prepare(shape := shapely.from_wkb(wkb))
    if not index.places.have_shapes and overlap is not Overlap.CONTAINS:
        test = shapely.contains_xy if overlap is Overlap.WITHIN else shapely.intersects_xy
        found = test(shape, index.places.positions(places)[:, ::-1])
        return found
    own = best_shapes(index, places)
    test = {Overlap.WITHIN: shapely.contains, Overlap.CONTAINS: shapely.within}.get(
        overlap, shapely.intersects
    )
    found = test(shape, own)
    return found


OPERATIONS = {
    Near: Operations(_estimate_near, _find_near, are_near, _mark_near),
    Overlapping: Operations(_estimate_overlap, _find_overlapping, _test_overlap),
}
