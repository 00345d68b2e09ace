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
_PLACES_IN_AN_AREA = 20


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


def _joined(run: Evaluation, node: NearAny | Inside, own: Array | None) -> Array:
    """Per place, and then for -1: whether it is one of `own` and a member. None stands for all places."""
    index, tree = run.index, run.index.whole.tree
    others, place_count = _places(run, hosts_of(index, run.find(node.target))), len(tree.vectors)
    stance = _NEAR if isinstance(node, NearAny) else _AROUND if node.is_reversed else _INSIDE
    limit = chord_of(node.radius_km) if isinstance(node, NearAny) else 0.0
    alive, found = np.zeros(len(tree.parents), np.uint8), np.zeros(place_count + 1, bool)
    sources, from_own = (own, True) if own is not None and len(own) <= len(others) else (others, False)
    if own is None:
        alive[:place_count], alive[place_count:] = 1, np.diff(tree.child_offsets)
    else:
        _bring_to_life(tree.parents, place_count, others if from_own else own, alive)
    boxes = index.shapes.boxes if len(index.shapes.boxes) else tree.boxes
    stack, stance = np.empty(TREE_FANOUT * _DEEPEST_TREE, np.int64), stance if from_own else -stance
    for start in range(0, len(sources), _SOURCES_AT_ONCE):
        some = sources[start : start + _SOURCES_AT_ONCE]
        _join(
            tree,
            boxes,
            index.shapes,
            some[: run.allow(len(some))],
            stance,
            limit,
            from_own,
            alive,
            stack,
            found,
        )
    return found


def _test(run: Evaluation, node: NearAny | Inside, candidates: Array) -> Array:
    hosts = hosts_of(run.index, candidates)
    is_member: Array = _joined(run, node, _places(run, hosts))[hosts]
    return is_member


def _find_inside(run: Evaluation, node: Inside) -> Array:
    found, located = _joined(run, node, None), run.index.ask.located
    members = np.sort(located.vertices[found[located.hosts]]) if len(located.rows) else np.flatnonzero(found)
    return members.astype(np.int32)


OPERATIONS = {
    NearAny: Operations(lambda run, _: run.vertex_count, None, _test),
    Inside: Operations(lambda run, node: _PLACES_IN_AN_AREA * run.estimate(node.target), _find_inside, _test),
}
