"""The shapes of places as their source gave them, for tests that must be right at a boundary."""

from itertools import pairwise

import numpy as np
import shapely

from ..native.arrays import run_starts
from ..native.jit import Array
from . import lacks, source
from .arrays import Strings
from .index import Index


def has_exact_shapes(index: Index) -> bool:
    if lacks.SHAPES in index.manifest.current_lacks():
        return False
    return not index.places.have_shapes or bool(index.once(_open))


def exact_shapes(index: Index, vertices: Array) -> Array | None:
    """Shapely's geometry for each vertex, in degrees, longitude first, and not simplified.

    A place with no line or polygon has its point. Any other vertex has None, and so has NO_HOST, so pass
    `Places.hosts_of` to give guests the shapes of their hosts. The whole result is None if one of the shapes
    was kept only in outline or as a point, as in a lean index or an old one.
    """
    if lacks.SHAPES in index.manifest.current_lacks():
        return None
    places, vertices = index.places, np.asarray(vertices, np.int64)
    shapes = np.full(len(vertices), None, object)
    rows = np.flatnonzero(vertices >= 0)
    rows = rows[places.hosts_of(vertices[rows]) == vertices[rows]]
    is_point = places.are_points(vertices[rows])
    points, others = rows[is_point], rows[~is_point]
    if index.has_changes:
        is_new = vertices[others] >= index.base.vertices.count
        shapes[others[is_new]] = shapely.from_wkb(places.written_shapes(vertices[others[is_new]]))
        others = others[~is_new]
    if len(others):
        if not (kept := index.base.once(_open)):
            return None
        shapes[others] = kept.of(vertices[others])
    shapes[points] = shapely.points(places.positions(vertices[points])[:, ::-1])
    return shapes


def best_shapes(index: Index, places: Array) -> Array:
    """The exact shapes of places, or their outlines where the index has kept no more."""
    if (exact := exact_shapes(index, places)) is not None:
        return exact
    outlines = shapely.from_geojson(
        np.array([index.places.geojson(each) or None for each in places.tolist()], object)
    )
    points = shapely.points(index.places.positions(places)[:, ::-1])
    shapes: Array = np.where(shapely.is_missing(outlines), points, outlines)
    return shapes


class _KeptShapes:
    def __init__(self, frames: Strings, directory: Strings) -> None:
        self._frames = frames
        (self._starts, self._numbers), _ = source.unpack_frame(directory, 0)

    def of(self, places: Array) -> Array:
        """Each frame is decompressed once."""
        numbers, rows = np.unique(self._numbers[places], return_inverse=True)
        frames = self._starts.searchsorted(numbers, side="right") - 1
        shapes = np.empty(len(numbers), object)
        for first, last in pairwise([*np.flatnonzero(run_starts(frames)).tolist(), len(frames)]):
            _, [(offsets, data)] = source.unpack_frame(self._frames, frames[first])
            own = numbers[first:last] - self._starts[frames[first]]
            spans = map(slice, offsets[own].tolist(), offsets[own + 1].tolist())
            shapes[first:last] = shapely.from_wkb(list(map(data.tobytes().__getitem__, spans)))
        return shapes[rows]


def _open(index: Index) -> _KeptShapes | None:
    frames = source.open_frames(index.generation, source.SHAPES)
    directory = source.open_frames(index.generation, source.SHAPE_NUMBERS)
    return _KeptShapes(frames, directory) if frames and directory else None
