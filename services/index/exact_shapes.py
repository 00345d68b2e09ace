"""The shapes of places as their source gave them, for tests that must be right at a boundary."""

from itertools import pairwise

import numpy as np
import shapely

from ..native.arrays import run_starts
from ..native.jit import Array
from . import source
from .arrays import Strings
from .index import Index


def exact_shapes(index: Index, vertices: Array) -> Array | None:
    """Shapely's geometry for each vertex, in degrees, longitude first, and not simplified.

    A place with no line or polygon has its point, and a vertex that is no place has None. The whole result is
    None if one of them has a shape that was kept only in outline, as in a lean index or an old one.
    """
    arrays, vertices = index.generation.arrays, np.asarray(vertices, np.int64)
    positions, shapes = np.asarray(arrays["catalog.positions"]), np.full(len(vertices), None, object)
    is_point = (vertices >= 0) & (vertices < len(positions))
    if (corners := arrays.get("ask.shapes.offsets")) is not None:
        rows = np.flatnonzero(is_point)
        rows = rows[corners[vertices[rows] + 1] > corners[vertices[rows]]]
        if len(rows):
            if not (kept := index.once(_open)):
                return None
            shapes[rows], is_point[rows] = kept.of(vertices[rows]), False
    shapes[is_point] = shapely.points(positions[vertices[is_point]][:, ::-1])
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
