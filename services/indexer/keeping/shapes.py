"""Keeps the lines and polygons as they were before the index simplified them."""

from itertools import pairwise

import numpy as np
import pyarrow as pa
import shapely

from ...index import source
from ...native.arrays import run_starts
from ...native.jit import Array
from ..work.bulk import as_strings
from ..work.rows import chained
from ..work.stored import Columns, Scratch
from .frames import joined_frames

# A query wants scattered shapes, and decompresses a whole frame for each.
_FRAME_BYTES = 32 << 10


class ShapeFrames:
    """Shapes are numbered in the order in which they are added."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._frames: list[Columns] = []
        self._starts: list[Array] = []
        self._count = 0

    def add(self, shapes: Array) -> None:
        if not len(shapes):
            return
        encoded = pa.array(shapely.to_wkb(shapes, output_dimension=2, byte_order=1), pa.large_binary())
        encoded = encoded.view(pa.large_string())
        starts = np.flatnonzero(run_starts(as_strings(encoded).offsets[1:] // _FRAME_BYTES))
        frames = [
            source.pack_frame([], [as_strings(encoded[start:end])])
            for start, end in pairwise([*starts.tolist(), len(shapes)])
        ]
        self._frames.append(self._scratch.keep(joined_frames(frames)))
        self._starts.append(self._count + starts)
        self._count += len(shapes)

    def finish(self, numbers: Array) -> dict[str, Columns]:
        """`numbers` has that of each place's shape, or -1."""
        frames, self._frames = self._frames, []
        directory = source.pack_frame([np.concatenate(self._starts), numbers])
        return {source.SHAPES: chained(frames), source.SHAPE_NUMBERS: joined_frames([directory])}
