"""Things that are near, inside or around any member of another set.

Each place of the smaller side walks down the tree of all places, in which only the other side is alive.
"""

import numpy as np

from ...index.readers.shapes import area_of, reach
from ...index.readers.tree import (
    NO_ENTRY,
    Tree,
    children_of,
    entry_above,
    place_count,
    root_of,
    vector_at,
)
from ...model.geo import chord_of
from ...model.tree import Inside, NearAny
from ...native.arrays import distinct, read_only
from ...native.jit import Array, inline, kernel, wide
from ...native.meter import must_stop
from .boxes import least_chord, new_stack
from .evaluation import Evaluation, Operations
from .geometry import Geometry, apart, gap, is_line, measuring, stands_in

# How a source must stand to the place that it finds.
NEAR, INSIDE, AROUND = 0, 1, -1
_SOURCES_AT_ONCE = 4_096


@kernel
def _bring_to_life(tree: Tree, places: Array, alive: Array) -> None:
    """A node counts its children that are alive."""
    for place in places:
        entry = wide(place)
        while entry != NO_ENTRY:
            alive[entry] += 1
            if alive[entry] > 1:
                break
            entry = entry_above(tree, entry)


@inline
def _retire(tree: Tree, place: int, alive: Array) -> None:
    entry = place
    while entry != NO_ENTRY:
        alive[entry] -= 1
        if alive[entry]:
            break
        entry = entry_above(tree, entry)


@inline
def stands(geometry: Geometry, tree: Tree, source: int, place: int, stance: int, limit: float) -> bool:
    """A line is inside if any of it is, and anything else if its position is. `limit` is 0 but for NEAR."""
    shapes = geometry.shapes
    here, there = vector_at(tree, source), vector_at(tree, place)
    reaches = reach(shapes, source) + reach(shapes, place)
    if reaches + limit < apart(here, there):
        return False
    if reaches == 0:
        return stance == NEAR
    if stance == AROUND:
        source, here, place, there = place, there, source, here
    if stance != NEAR and not is_line(shapes, source):
        return stands_in(geometry, source, here, place, there)
    is_possible = stance == NEAR or area_of(shapes, place) > 0
    return is_possible and gap(geometry, source, here, place, there, limit, limit) <= limit


@kernel
def _join(
    geometry: Geometry,
    tree: Tree,
    sources: Array,
    stance: int,
    limit: float,
    marks_sources: bool,
    alive: Array,
    stack: Array,
    found: Array,
) -> None:
    """Marks the sources that find another place, or else the places that are found."""
    for each in sources:
        source = wide(each)
        here, size = vector_at(tree, source), 1
        stack[0], farthest = root_of(tree), limit + reach(geometry.shapes, source) + 1e-12
        while size:
            node, size = stack[size - 1], size - 1
            first, last = children_of(tree, node)
            if must_stop(geometry.meter, (last - first) // 4 + 1):
                return
            for entry in range(first, last):
                if not alive[entry] or entry == source:
                    continue
                if entry >= place_count(tree):
                    stack[size] = entry
                    size += least_chord(tree, entry, here) <= farthest
                elif stands(geometry, tree, source, entry, stance, limit):
                    if marks_sources:
                        found[source], size = True, 0
                        break
                    found[entry] = True
                    _retire(tree, entry, alive)


def _places(run: Evaluation, hosts: Array) -> Array:
    hosts = hosts[hosts >= 0]
    return read_only((distinct(hosts) if run.index.places.are_renumbered else hosts).astype(np.int32))


def _test(run: Evaluation, node: NearAny | Inside, candidates: Array) -> Array:
    index, tree, hosts = run.index, run.index.places.shape_tree, run.index.places.entries_of(candidates)
    targets = run.find(node.target)
    targets = distinct(run.wholes.pieces_of(targets).vertices) if run.wholes else targets
    own, others = _places(run, hosts), _places(run, index.places.entries_of(targets))
    stance = NEAR if isinstance(node, NearAny) else AROUND if node.is_reversed else INSIDE
    limit = chord_of(node.radius_km) if isinstance(node, NearAny) else 0.0
    from_own = len(own) <= len(others)
    sources, sought = (own, others) if from_own else (others, own)
    alive = np.zeros(tree.place_count + tree.node_count, np.uint8)
    found = np.zeros(tree.place_count + 1, bool)
    _bring_to_life(tree, sought, alive)
    stack = new_stack()
    for start in range(0, len(sources), _SOURCES_AT_ONCE):
        some = sources[start : start + _SOURCES_AT_ONCE]
        some = some[: run.allow(len(some))]
        measuring(
            index,
            run.deadline,
            _join,
            tree,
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
