"""Simplifies the lines and polygons of places, and lays them out as `index.arrays.Shapes`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely

from ....index.arrays import SHAPE_SCALE, STARTS_HOLE, STARTS_LINE, STARTS_POLYGON, Shapes
from ....index.boxes import boxes_over
from ....native.arrays import gather_rows, is_among, run_starts
from ....native.jit import Array
from ...sharding.spatial import unit_vectors
from ...work.bulk import row_offsets

# Simplifying, and then following great circles, each move a shape by at most the larger of these:
# about a metre, or this share of its width.
_TOLERANCE_DEGREES, _TOLERANCE_SHARE = 8e-6, 1e-4
# At a pole itself, a corner would lose its longitude.
_LAST_LATITUDE = 89.99999
SHAPES_AT_ONCE = 2_000


class Outlines(NamedTuple):
    """The fields are those of `Shapes`, with a row for each shape."""

    offsets: Array
    points: Array
    marks: Array
    areas: Array

    def take(self, rows: Array) -> "Outlines":
        corners = gather_rows(self.offsets, rows)[0]
        offsets = np.append(0, np.cumsum(np.diff(self.offsets)[rows]))
        return Outlines(offsets, self.points[corners], self.marks[corners], self.areas[rows])


class OutlineCollector:
    """Shapely's objects are large, so only a few are held at a time."""

    def __init__(self, keep_exact: Callable[[Array], None] = lambda shapes: None) -> None:
        """`keep_exact` is shown every shape before it is simplified, in the order of the rows."""
        self._keep_exact = keep_exact
        self._unmoved: dict[int, Any] = {}
        self._waiting, self._done, self._count = list[Any](), list[Outlines](), 0

    def add(self, shape: Any, unmoved: Any = None) -> int:
        """Returns its row."""
        if unmoved is not None:
            self._unmoved[len(self._waiting)] = unmoved
        self._waiting.append(shape)
        if len(self._waiting) == SHAPES_AT_ONCE:
            self._flush()
        self._count += 1
        return self._count - 1

    def add_all(self, shapes: Array) -> Array:
        """Returns their rows."""
        self._waiting.extend(shapes)
        self._flush()
        self._count += len(shapes)
        return np.arange(self._count - len(shapes), self._count)

    def _flush(self) -> None:
        shapes = np.array(self._waiting, object)
        self._done.append(_outlines(shapes))
        shapes[list(self._unmoved)] = list(self._unmoved.values())
        self._keep_exact(shapes)
        self._waiting, self._unmoved = [], {}

    def finish(self) -> Outlines:
        self._flush()
        sizes = np.concatenate([np.diff(each.offsets) for each in self._done])
        _, *columns = zip(*self._done, strict=True)
        return Outlines(np.append(0, np.cumsum(sizes)), *map(np.concatenate, columns))


def _single_parts(shapes: Array) -> tuple[Array, Array]:
    owners = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, rows = shapely.get_parts(shapes, return_index=True)
        owners = owners[rows]
    is_kept = ~shapely.is_empty(shapes)
    return shapes[is_kept], owners[is_kept]


def _outlines(shapes: Array) -> Outlines:
    parts, owners = _single_parts(shapes)
    west, south, east, north = shapely.bounds(parts).reshape(-1, 4).T
    widths = np.hypot((east - west) * np.cos(np.radians((south + north) / 2)), north - south)
    tolerances = np.maximum(_TOLERANCE_DEGREES, _TOLERANCE_SHARE * widths)
    sizes = shapely.area(parts) * np.cos(np.radians((south + north) / 2))
    parts = shapely.simplify(parts, tolerances)

    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    runs = np.concatenate([rings, parts[~is_polygon]])
    run_parts = np.concatenate([ring_parts, np.flatnonzero(~is_polygon)])
    kinds = np.where(
        is_polygon[run_parts], np.where(run_starts(run_parts), STARTS_POLYGON, STARTS_HOLE), STARTS_LINE
    )
    order = np.argsort(run_parts, kind="stable")
    corners, corner_runs = shapely.get_coordinates(runs[order], return_index=True)
    corners, corner_runs = _with_short_edges(corners, corner_runs, tolerances[run_parts[order]])
    corners[:, 1] = corners[:, 1].clip(-_LAST_LATITUDE, _LAST_LATITUDE)
    return Outlines(
        row_offsets(owners[run_parts[order]][corner_runs], len(shapes)).astype(np.int64),
        np.rint(unit_vectors(corners[:, ::-1]) * SHAPE_SCALE).astype(np.int32),
        (kinds[order][corner_runs] * run_starts(corner_runs)).astype(np.uint8),
        np.bincount(owners, sizes, len(shapes)).astype(np.float32),
    )


def _with_short_edges(corners: Array, runs: Array, tolerances: Array) -> tuple[Array, Array]:
    """The data's edges are straight on the map. Short ones hardly differ from great circles.

    A lone point becomes an edge of no length.
    """
    is_first = run_starts(runs)
    steps = np.where(is_first[:, None], 0, corners - np.roll(corners, 1, axis=0))
    longest = np.degrees(np.sqrt(4 * np.radians(tolerances[runs])))
    counts = np.maximum(1, np.ceil(np.hypot(*steps.T) / longest)).astype(np.int64)
    counts[is_first & np.roll(is_first, -1)] = 2
    rows = np.repeat(np.arange(len(runs)), counts)
    still_to_go = (np.cumsum(counts)[rows] - 1 - np.arange(len(rows))) / counts[rows]
    return corners[rows] - steps[rows] * still_to_go[:, None], runs[rows]


def largest_outlines(candidates: Array, outlines: Outlines, nodes: Array) -> Array:
    """A place keeps its shape even where a point of its own gives its position."""
    own = candidates[(candidates["outline"] >= 0) & is_among(candidates["node"].copy(), nodes)]
    sizes = np.diff(outlines.offsets)[own["outline"]]
    own = own[np.lexsort((own["lon"], own["lat"], -sizes, own["node"]))]
    own, rows = own[run_starts(own["node"].copy())], np.full(len(nodes), -1, np.int32)
    rows[nodes.searchsorted(own["node"])] = own["outline"]
    return rows


def lay_out(outlines: Outlines, rows: Array, positions: Array) -> Shapes | None:
    """`rows` gives each place's outline, or -1. None if no place has one."""
    if not len(places := np.flatnonzero(rows >= 0)):
        return None
    kept, vectors = outlines.take(rows[places]), unit_vectors(positions)
    sizes, (reaches, areas) = np.zeros(len(rows), np.int64), np.zeros((2, len(rows)), np.float32)
    sizes[places], areas[places] = np.diff(kept.offsets), kept.areas
    for start in range(0, len(places), SHAPES_AT_ONCE):
        own, ends = places[start : start + SHAPES_AT_ONCE], kept.offsets[start : start + SHAPES_AT_ONCE + 1]
        corners, firsts = kept.points[ends[0] : ends[-1]] / SHAPE_SCALE, ends[:-1] - ends[0]
        lengths = np.linalg.norm(corners - np.repeat(vectors[own], sizes[own], axis=0), axis=1)
        reaches[own] = _covering(np.maximum.reduceat(lengths, firsts))
    lows, highs = vectors - reaches[:, None], vectors + reaches[:, None]
    return Shapes(
        np.append(0, np.cumsum(sizes)), kept.points, kept.marks, reaches, areas, boxes_over(lows, highs)[0]
    )


def _covering(farthest_corners: Array) -> Array:
    """Past a quarter of the globe, an edge or an interior may lie farther than any corner."""
    return np.where(farthest_corners > np.sqrt(2), 2.0, farthest_corners * (1 + 1e-6) + 1e-8)
