"""Orders places along a Hilbert curve, and packs a tree of boxes over them."""

import numpy as np

from ...index.arrays import SpatialTree
from ...index.boxes import boxes_over
from ...native.jit import Array, kernel

_CURVE_BITS = 24  # cells of about two metres
_LAST_CELL = (1 << _CURVE_BITS) - 1


@kernel
def _follow_curve(columns: Array, rows: Array, positions: Array) -> None:
    for place in range(len(positions)):
        x, y, position = columns[place], rows[place], 0
        for bit in range(_CURVE_BITS - 1, -1, -1):
            east, north = (x >> bit) & 1, (y >> bit) & 1
            position = position << 2 | ((3 * east) ^ north)
            # The curve runs through the two southern quadrants transposed, and the eastern one mirrored too.
            mirror = east * _LAST_CELL
            x, y = (x if north else y ^ mirror), (y if north else x ^ mirror)
        positions[place] = position


def curve_positions(coordinates: Array) -> Array:
    columns = ((coordinates[:, 1] + 180) / 360 * _LAST_CELL).astype(np.int64)
    rows = ((coordinates[:, 0] + 90) / 180 * _LAST_CELL).astype(np.int64)
    _follow_curve(columns, rows, positions := np.empty(len(rows), np.int64))
    return positions


def unit_vectors(coordinates: Array) -> Array:
    lat, lon = np.radians(coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def pack_tree(vectors: Array, first_place: int) -> SpatialTree:
    boxes, child_offsets = boxes_over(vectors, vectors)
    nodes = np.arange(len(child_offsets) - 1, dtype=np.int32)
    parents = np.append(np.repeat(nodes, np.diff(child_offsets)), np.int32(-1))
    return SpatialTree(np.array([first_place], np.int32), vectors, boxes, child_offsets, parents)
