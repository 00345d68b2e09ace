"""Packs nested boxes over entries that are in the order of a Hilbert curve."""

import numpy as np

from ..native.jit import Array
from .arrays import TREE_FANOUT

_NO_BOXES = np.empty((0, 6))


def boxes_over(lows: Array, highs: Array, known: Array = _NO_BOXES, first: int = 0) -> tuple[Array, Array]:
    """The boxes of all nodes, and the offsets of their children.

    The corners are those of the entries from `first` on. The earlier ones fill the first leaves of `known`.
    """
    boxes, child_starts, level_start = [_NO_BOXES], list[Array](), 0
    while (count := first + len(lows)) > 1 or (count == 1 and not child_starts):
        child_starts.append(np.arange(level_start, level_start + count, TREE_FANOUT))
        level_start += count
        starts = np.arange(0, len(lows), TREE_FANOUT)
        level = np.hstack([np.minimum.reduceat(lows, starts), np.maximum.reduceat(highs, starts)])
        boxes.append(np.concatenate([known[: first // TREE_FANOUT], level]) if first else level)
        lows, highs, first = boxes[-1][:, :3], boxes[-1][:, 3:], 0
    return np.concatenate(boxes), np.concatenate([*child_starts, [level_start]]).astype(np.int32)
