"""Copies of an array with a few rows more or fewer. NumPy's own go through a mask, in ten times as long."""

import numpy as np

from .jit import Array

# With more than one change in so many rows, the mask is quicker.
_ROWS_PER_CHANGE = 1_024


def inserted(old: Array, places: Array, new: Array) -> Array:
    """As `np.insert`, for places that ascend."""
    if len(places) * _ROWS_PER_CHANGE > len(old):
        return np.insert(old, places, new)
    merged, start = np.empty(len(old) + len(new), old.dtype), 0
    for shift, end in enumerate([*places.tolist(), len(old)]):
        merged[start + shift : end + shift] = old[start:end]
        start = end
    merged[places + np.arange(len(places))] = new
    return merged


def removed(old: Array, positions: Array) -> Array:
    """As `np.delete`, for distinct positions that ascend."""
    if len(positions) * _ROWS_PER_CHANGE > len(old):
        return np.delete(old, positions)
    ends = positions.tolist()
    return np.concatenate([old[last + 1 : end] for last, end in zip([-1, *ends], [*ends, None], strict=True)])
