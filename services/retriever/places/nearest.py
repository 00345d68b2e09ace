"""The distance to the nth nearest place of a tree."""

from ...index.arrays import TREE_FANOUT, SpatialTree
from ...model.geo import Vector
from ...native.heap import Entry, new_heap, pop, push, top
from ...native.jit import Array, kernel
from ...native.sphere import chord_to_km
from .bounds import chord_to, corners_of

_NO_ROOM = -1.0


@kernel
def _nth_distance(tree: SpatialTree, origin: Vector, count: int, heap: Array) -> float:
    places, length = len(tree.vectors), 0.0
    size = push(heap, 0, Entry(0.0, 0.0, 0, len(tree.parents) - 1)) if places else 0
    while size and count:
        entry = top(heap)
        size = pop(heap, size)
        if entry.item < places:
            count, length = count - 1, entry.key
            continue
        if size + TREE_FANOUT > len(heap):
            return _NO_ROOM
        for child in range(
            tree.child_offsets[entry.item - places], tree.child_offsets[entry.item - places + 1]
        ):
            low, high = corners_of(tree, child)
            size = push(heap, size, Entry(chord_to(low, high, origin), 0.0, child, child))
    return chord_to_km(length)


def nth_distance_km(tree: SpatialTree, origin: Vector, count: int) -> float:
    """To the farthest, if the tree has fewer places."""
    room = 1_024
    while (distance_km := _nth_distance(tree, origin, count, new_heap(room))) == _NO_ROOM:
        room *= 8
    return distance_km
