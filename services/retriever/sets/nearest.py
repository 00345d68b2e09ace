"""The nearest members of a set, in the order of their distance and then of their IRIs.

A large set is a bitmap, and a walk down the spatial tree tests each place against it. Places are numbered
along the tree, so a node with no member is a run of empty bits. A small set is simply measured.
"""

import math
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.shapes import reach
from ...index.readers.tree import Tree, children_of, place_count, places_below, root_of, vector_at
from ...model.deadline import Deadline
from ...model.geo import EARTH_RADIUS_KM, Vector
from ...native.arrays import read_only
from ...native.bitmaps import has_any, is_set
from ...native.heap import Entry, new_heap, pop, push
from ...native.jit import Array, Prepared, inline, kernel, wide
from ...native.meter import must_stop
from ...native.sphere import chord_to_km
from .boxes import SLACK, greatest_chord, least_chord, new_stack
from .geometry import Geometry, apart, gap, measuring
from .spatial import Origin, place_and_vector

_NOBODY = read_only(np.empty(0, np.int32))
_NO_BITS = np.empty(0, np.int64)
NO_PLACE = -1
_NODE_WORK = 8


class Search(NamedTuple):
    # The place whose shape the origin has, or NO_PLACE.
    place: int
    origin: Vector
    # Only what comes at or after this distance and rank of IRI is wanted.
    first_km: float = -1.0
    first_rank: int = 0
    left_out: int = NO_PLACE


@inline
def _chord_of(km: float) -> float:
    return 2 * math.sin(km / EARTH_RADIUS_KM / 2)


# In an index of points there is no geometry. That kernel is compiled apart, and has less to unpack.


@inline
def _reach(geometry: Geometry | None, place: int) -> float:
    if geometry is None:
        return 0.0
    return reach(geometry.shapes, place)


@inline
def _must_stop(geometry: Geometry | None, work: int) -> bool:
    if geometry is None:
        return False
    return must_stop(geometry.meter, work)


@inline
def _offer(
    geometry: Geometry | None,
    tree: Tree,
    search: Search,
    vertex: int,
    host: int,
    ranks: Array,
    best: Array,
    size: int,
    worst: float,
) -> tuple[int, float]:
    """`best` is a heap with the farthest on top. Returns its size, and the longest chord that gets in."""
    position, reaches = vector_at(tree, host), _reach(geometry, host) + _reach(geometry, search.place)
    chord = max(0.0, apart(position, search.origin) - reaches)
    if chord > worst or host == search.left_out:
        return size, worst
    if geometry is not None and reaches > 0 and host != search.place:
        chord = gap(geometry, host, position, search.place, search.origin, 0.0, worst)
        if chord > worst:
            return size, worst
    km = chord_to_km(chord)
    if km < search.first_km or (km == search.first_km and ranks[vertex] < search.first_rank):
        return size, worst
    size = push(best, size, Entry(-km, -float(ranks[vertex]), 0, vertex))
    if size == len(best):
        size = pop(best, size)
    return size, _chord_of(-best[0].key) + SLACK if size == len(best) - 1 else worst


@inline
def _is_passed(geometry: Geometry | None, tree: Tree, search: Search, place: int, passed: float) -> bool:
    """Whether a point was on an earlier page, which its chord tells sooner than its distance."""
    return geometry is None and passed > 0 and apart(vector_at(tree, place), search.origin) < passed


@inline
def _walk(
    geometry: Geometry | None, tree: Tree, search: Search, bits: Array, added: Array, ranks: Array,
    best: Array, size: int, worst: float, stack: Array, bounds: Array,
) -> int:  # fmt: skip
    """Branch and bound, with the nearest child first (Roussopoulos, Kelley and Vincent, 1995).

    The bits are by entry. `added` has the vertices of the last entries, and any other is its own vertex.
    """
    first_added = place_count(tree) - len(added)
    own_reach = _reach(geometry, search.place)
    passed = _chord_of(search.first_km) - own_reach - SLACK
    stack[0], bounds[0] = root_of(tree), 0.0
    waiting = 1
    while waiting and not _must_stop(geometry, _NODE_WORK):
        waiting -= 1
        node = stack[waiting]
        if bounds[waiting] > worst or not has_any(bits, *places_below(tree, node)):
            continue
        first, end = children_of(tree, node)
        base = waiting
        for entry in range(first, end):
            if entry < place_count(tree):
                if is_set(bits, entry) and not _is_passed(geometry, tree, search, entry, passed):
                    vertex = entry if entry < first_added else wide(added[entry - first_added])
                    size, worst = _offer(geometry, tree, search, vertex, entry, ranks, best, size, worst)
                continue
            bound = least_chord(tree, entry, search.origin) - own_reach - SLACK
            if bound > worst or (passed > 0 and greatest_chord(tree, entry, search.origin) < passed):
                continue
            slot = waiting
            while slot > base and bounds[slot - 1] < bound:
                stack[slot], bounds[slot] = stack[slot - 1], bounds[slot - 1]
                slot -= 1
            stack[slot], bounds[slot] = entry, bound
            waiting += 1
    return size


@kernel
def nearest(
    geometry: Geometry | None, tree: Tree, added: Array, ranks: Array, search: Search, bits: Array,
    listed: Array, hosts: Array, best: Array, stack: Array, vertices: Array, distances: Array,
) -> int:  # fmt: skip
    size, worst = 0, math.inf
    for row in range(len(listed)):
        if _must_stop(geometry, 1):
            return 0
        if 0 <= hosts[row] < place_count(tree):
            size, worst = _offer(
                geometry, tree, search, wide(listed[row]), wide(hosts[row]), ranks, best, size, worst
            )
    if len(bits):
        size = _walk(
            geometry, tree, search, bits, added, ranks, best, size, worst, stack, distances[len(vertices) :]
        )
    for row in range(size - 1, -1, -1):
        vertices[row], distances[row] = best[0].item, -best[0].key
        pop(best, row + 1)
    return size


def _stored(index: Index) -> tuple[Tree, Array, Array]:
    return index.places.shape_tree, index.places.added, index.vertices.iri_ranks


def _among_points(index: Index) -> Prepared:
    rooms = (new_heap(0), new_stack(), np.empty(0, np.int32), np.empty(0))
    like = (Search(NO_PLACE, (0.0, 0.0, 0.0)), _NO_BITS, _NOBODY, _NOBODY, *rooms)
    return Prepared(nearest, (None, *_stored(index)), like)


def nearest_members(
    index: Index,
    deadline: Deadline,
    origin: Origin,
    members: Array,
    count: int,
    first_km: float = -1.0,
    first_rank: int = 0,
) -> tuple[Array, Array]:
    """So many of those that have a position, and their distances. `members` is a bitmap, or lists them."""
    places = index.places
    if not places.count:
        return _NOBODY, np.empty(0)
    bits, listed = places.split_members(members) if members.itemsize == 8 else (_NO_BITS, members)
    listed = np.ascontiguousarray(listed, np.int32)
    hosts = (
        np.ascontiguousarray(places.entries_of(listed), np.int32)
        if places.are_renumbered and len(listed)
        else listed
    )
    search = Search(*place_and_vector(index, origin), first_km, first_rank, NO_PLACE)
    stack, best = new_stack(), new_heap(count + 1)
    vertices, distances = np.empty(count, np.int32), np.empty(count + len(stack))
    if places.have_shapes:
        given = (*_stored(index), search, bits, read_only(listed), read_only(hosts))
        size = measuring(index, deadline, nearest, *given, best, stack, vertices, distances)
    else:
        size = index.once(_among_points).call(search, bits, listed, hosts, best, stack, vertices, distances)
    return vertices[:size], distances[:size]


@kernel
def nearest_to_each(
    geometry: Geometry | None, tree: Tree, sources: Array, bits: Array, ranks: Array, best: Array,
    stack: Array, bounds: Array, distances: Array,
) -> None:  # fmt: skip
    """From each of the places to the nearest other one in the bitmap. `best` has room for two."""
    for row in range(len(sources)):
        if _must_stop(geometry, 1):
            return
        source = wide(sources[row])
        search = Search(source, vector_at(tree, source), -1.0, 0, source)
        size = _walk(geometry, tree, search, bits, ranks[:0], ranks, best, 0, math.inf, stack, bounds)
        distances[row] = -best[0].key if size else math.inf
