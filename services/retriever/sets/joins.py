"""Things that are near, inside or around any member of another set.

Each place of the smaller side walks down the tree of all places, in which only the other side is alive.
"""

import numpy as np

from ...index.arrays import TREE_FANOUT, Shapes, SpatialTree
from ...model.geo import chord_of
from ...model.tree import Inside, NearAny
from ...native.arrays import distinct, read_only
from ...native.jit import Array, inline, kernel, wide
from .evaluation import Evaluation, Operations
from .geometry import apart, gap, lies_in, reach, vector_at
from .spatial import hosts_of

# How a source must stand to the place that it finds.
_NEAR, _INSIDE, _AROUND = 0, 1, -1
_SOURCES_AT_ONCE, _DEEPEST_TREE = 4_096, 10


@kernel
def _bring_to_life(parents: Array, place_count: int, places: Array, alive: Array) -> None:
    """A node counts its children that are alive."""
    for place in places:
        entry = wide(place)
        while entry >= 0:
            alive[entry] += 1
            if alive[entry] > 1:
                break
            entry = place_count + parents[entry] if parents[entry] >= 0 else -1


@inline
def _retire(tree: SpatialTree, place: int, alive: Array) -> None:
    entry = place
    while entry >= 0:
        alive[entry] -= 1
        if alive[entry]:
            break
        entry = len(tree.vectors) + tree.parents[entry] if tree.parents[entry] >= 0 else -1


@inline
def _meets(tree: SpatialTree, shapes: Shapes, source: int, place: int, stance: int, limit: float) -> bool:
    here, there = vector_at(tree.vectors, source), vector_at(tree.vectors, place)
    reaches = reach(shapes, source) + reach(shapes, place)
    if reaches + limit < apart(here, there):
        return False
    if stance == _NEAR:
        return reaches == 0 or gap(shapes, source, here, place, there, limit) <= limit
    if stance == _AROUND:
        source, here, place, there = place, there, source, here
    return lies_in(shapes, source, here, place, there)


@kernel
def _join(
    tree: SpatialTree,
    boxes: Array,
    shapes: Shapes,
    sources: Array,
    stance: int,
    limit: float,
    marks_sources: bool,
    alive: Array,
    stack: Array,
    found: Array,
) -> None:
    """Marks the sources that find another place, or else the places that are found."""
    place_count = len(tree.vectors)
    for each in sources:
        source = wide(each)
        here, size = vector_at(tree.vectors, source), 1
        stack[0], farthest = len(boxes) - 1, limit + reach(shapes, source) + 1e-12
        while size:
            node, size = stack[size - 1], size - 1
            for entry in range(wide(tree.child_offsets[node]), wide(tree.child_offsets[node + 1])):
                if not alive[entry] or entry == source:
                    continue
                child = entry - place_count
                if child >= 0:
                    squares = 0.0
                    for axis in range(3):
                        squares += (
                            max(0.0, boxes[child, axis] - here[axis], here[axis] - boxes[child, axis + 3])
                            ** 2
                        )
                    stack[size] = child
                    size += squares <= farthest * farthest
                elif _meets(tree, shapes, source, entry, stance, limit):
                    if marks_sources:
                        found[source], size = True, 0
                        break
                    found[entry] = True
                    _retire(tree, entry, alive)


def _places(run: Evaluation, hosts: Array) -> Array:
    hosts = hosts[hosts >= 0]
    return read_only((distinct(hosts) if len(run.index.ask.located.rows) else hosts).astype(np.int32))


def _test(run: Evaluation, node: NearAny | Inside, candidates: Array) -> Array:
    index, tree, hosts = run.index, run.index.whole.tree, hosts_of(run.index, candidates)
    own, others = _places(run, hosts), _places(run, hosts_of(index, run.find(node.target)))
    stance = _NEAR if isinstance(node, NearAny) else _AROUND if node.is_reversed else _INSIDE
    limit = chord_of(node.radius_km) if isinstance(node, NearAny) else 0.0
    from_own = len(own) <= len(others)
    sources, sought = (own, others) if from_own else (others, own)
    alive, found = np.zeros(len(tree.parents), np.uint8), np.zeros(len(tree.vectors) + 1, bool)
    _bring_to_life(tree.parents, len(tree.vectors), sought, alive)
    boxes, stack = (
        index.shapes.boxes if len(index.shapes.boxes) else tree.boxes,
        np.empty(TREE_FANOUT * _DEEPEST_TREE, np.int64),
    )
    for start in range(0, len(sources), _SOURCES_AT_ONCE):
        some = sources[start : start + _SOURCES_AT_ONCE]
        some = some[: run.allow(len(some))]
        _join(
            tree,
            boxes,
            index.shapes,
            some,
            stance if from_own else -stance,
            limit,
            from_own,
            alive,
            stack,
            found,
        )
    is_member: Array = found[hosts]
    return is_member


OPERATIONS = {kind: Operations(lambda run, _: run.vertex_count, None, _test) for kind in (NearAny, Inside)}
