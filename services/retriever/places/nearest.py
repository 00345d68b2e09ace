"""The distance to the nth nearest place of the whole graph's tree."""

from ...index.readers.tree import TREE_FANOUT, Tree, children_of, corners_of, is_living, place_count, root_of
from ...model.geo import Vector
from ...native.heap import Entry, new_heap, pop, push, top
from ...native.jit import Array, kernel
from ...native.sphere import chord_to_km
from .bounds import chord_to

_NO_ROOM = -1.0


@kernel
def _nth_distance(tree: Tree, origin: Vector, count: int, heap: Array) -> float:
    places, length = place_count(tree), 0.0
    size = push(heap, 0, Entry(0.0, 0.0, 0, root_of(tree))) if places else 0
    while size and count:
        entry = top(heap)
        size = pop(heap, size)
        if entry.item < places:
            if is_living(tree, entry.item):
                count, length = count - 1, entry.key
            continue
        if size + TREE_FANOUT > len(heap):
            return _NO_ROOM
        first, last = children_of(tree, entry.item)
        for child in range(first, last):
            low, high = corners_of(tree, child)
            size = push(heap, size, Entry(chord_to(low, high, origin), 0.0, child, child))
    return chord_to_km(length)


def nth_distance_km(tree: Tree, origin: Vector, count: int) -> float:
    """To the farthest, if the tree has fewer places."""
    room = 1_024
    while (distance_km := _nth_distance(tree, origin, count, new_heap(room))) == _NO_ROOM:
        room *= 8
    return distance_km
