"""The connected components of a graph that is given as pairs, and what can be reached in one."""

import numpy as np

from .arrays import distinct, gather_equal
from .jit import Array


def components(count: int, ones: Array, others: Array) -> Array:
    """For each number below `count`, the least one that the pairs join it to.

    Roots hook onto lower ones, and pointers jump to their roots (Shiloach and Vishkin, 1982).
    """
    roots = np.arange(count, dtype=np.int32)
    while (is_apart := roots[ones] != roots[others]).any():
        ones, others = roots[ones[is_apart]], roots[others[is_apart]]
        np.minimum.at(roots, np.maximum(ones, others), np.minimum(ones, others))
        while not np.array_equal(further := roots[roots], roots):
            roots = further
    return roots


def reachable(count: int, sources: Array, targets: Array, starts: Array) -> Array:
    """The starts, and all numbers that pairs lead to from them, ascending."""
    order = np.argsort(sources)
    sources, targets = sources[order], targets[order]
    is_reached, newest = np.zeros(count, bool), starts.astype(sources.dtype)
    while len(newest):
        is_reached[newest] = True
        ends = targets[gather_equal(sources, newest)[0]]
        newest = distinct(ends[~is_reached[ends]]).astype(sources.dtype)
    return np.flatnonzero(is_reached).astype(np.int32)
