"""The mask of deleted vertices: a bit for each vertex, or None when all are alive."""

import numpy as np

from ..native.arrays import has_bit
from ..native.jit import Array, inline

Deleted = Array | None


def bitmap_of(vertices: Array, vertex_count: int) -> Array:
    bitmap = np.zeros(vertex_count // 8 + 1, np.uint8)
    np.bitwise_or.at(bitmap, vertices >> 3, (1 << (vertices & 7)).astype(np.uint8))
    return bitmap


def has_bits(bitmap: Array, vertices: Array) -> Array:
    is_set: Array = bitmap[vertices >> 3] >> (vertices & 7) & 1 != 0
    return is_set


def without_deleted(deleted: Array, vertices: Array, *beside: Array) -> tuple[Array, ...]:
    """The living among the vertices, and then their part of each array that stands beside them."""
    is_kept = ~has_bits(deleted, vertices)
    return tuple(column[is_kept] for column in (vertices, *beside))


@inline
def is_alive(deleted: Deleted, vertex: int) -> bool:
    """With None, Numba compiles this to a constant."""
    if deleted is None:
        return True
    return not has_bit(deleted, vertex)
