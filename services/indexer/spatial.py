"""Orders places along a Hilbert curve, and packs a tree of boxes over them."""

import numpy as np

from ..index.arrays import TREE_FANOUT, SpatialTree
from ..native.jit import Array

_CURVE_BITS = 24  # cells of about two metres


def curve_positions(coordinates: Array) -> Array:
    last = (1 << _CURVE_BITS) - 1
    x = ((coordinates[:, 1] + 180) / 360 * last).astype(np.int64)
    y = ((coordinates[:, 0] + 90) / 180 * last).astype(np.int64)
    positions = np.zeros(len(x), np.int64)
    for bit in reversed(range(_CURVE_BITS)):
        east, north = (x >> bit) & 1, (y >> bit) & 1
        positions = positions << 2 | ((3 * east) ^ north)
        # The curve runs through the two southern quadrants transposed, and the eastern one mirrored too.
        mirror = np.where((east == 1) & (north == 0), last, 0)
        x, y = np.where(north == 0, y ^ mirror, x), np.where(north == 0, x ^ mirror, y)
    return positions


def unit_vectors(coordinates: Array) -> Array:
    lat, lon = np.radians(coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def pack_tree(vectors: Array, first_place: int) -> SpatialTree:
    boxes = [np.empty((0, 6))]
    child_starts: list[Array] = []
    lows, highs, level_start = vectors, vectors, 0
    while len(lows) > 1 or (len(lows) == 1 and not child_starts):
        starts = np.arange(0, len(lows), TREE_FANOUT)
        child_starts.append(starts + level_start)
        level_start += len(lows)
        lows, highs = np.minimum.reduceat(lows, starts), np.maximum.reduceat(highs, starts)
        boxes.append(np.hstack([lows, highs]))
    child_offsets = np.concatenate([*child_starts, [level_start]]).astype(np.int32)
    nodes = np.arange(len(child_offsets) - 1, dtype=np.int32)
    parents = np.append(np.repeat(nodes, np.diff(child_offsets)), np.int32(-1))
    return SpatialTree(
        np.array([first_place], np.int32), vectors, np.concatenate(boxes), child_offsets, parents
    )
