"""The mask of deleted vertices: a bit for each vertex, or None when all are alive."""

import numpy as np

from ..native.arrays import has_bit, read_only
from ..native.jit import Array, inline, kernel

Deleted = Array | None


def bitmap_of(vertices: Array, vertex_count: int) -> Array:
    bitmap = np.zeros(vertex_count // 8 + 1, np.uint8)
    np.bitwise_or.at(bitmap, vertices >> 3, (1 << (vertices & 7)).astype(np.uint8))
    return bitmap


def with_bits(bitmap: Array | None, vertices: Array, vertex_count: int) -> Array:
    """A copy that has room for so many vertices, and has the bits of these set too."""
    wider = bitmap_of(vertices, vertex_count)
    if bitmap is not None:
        wider[: len(bitmap)] |= bitmap
    return wider


@kernel
def _test_bits(bitmap: Array, vertices: Array, is_set: Array) -> None:
    for row in range(len(vertices)):
        is_set[row] = has_bit(bitmap, vertices[row])


def has_bits(bitmap: Array, vertices: Array) -> Array:
    is_set = np.empty(len(vertices), bool)
    _test_bits(read_only(bitmap), read_only(np.ascontiguousarray(vertices, np.int32)), is_set)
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
