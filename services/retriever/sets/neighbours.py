"""For each of many things: the places near, around or inside it, and how far away others are."""

import numpy as np

from ...index.readers.shapes import reach
from ...index.readers.tree import Tree, children_of, place_count, places_below, root_of, vector_at
from ...model.formulas import Placed, Stance
from ...model.geo import chord_of
from ...model.tree import EVERYTHING, Node
from ...native.arrays import gather_equal, read_only, run_starts
from ...native.bitmaps import are_set, has_any, is_set, no_bits, set_bits
from ...native.heap import new_heap
from ...native.jit import Array, kernel, wide
from ...native.meter import must_stop
from ...native.sphere import chord_to_km
from .boxes import SLACK, least_chord, new_stack
from .evaluation import Evaluation
from .geometry import FAR, Geometry, apart, gap, measuring
from .joins import AROUND, INSIDE, NEAR, stands
from .nearest import nearest_to_each
from .walking import NO_PAIRS, Pairs, distinct_pairs

_STANCES = {Stance.NEAR: NEAR, Stance.INSIDE: INSIDE, Stance.AROUND: AROUND}
_SOURCES_AT_ONCE = 256
_FIRST_ROOM = 1 << 16


@kernel
def _list_pairs(
    geometry: Geometry,
    tree: Tree,
    sources: Array,
    stance: int,
    limit: float,
    bits: Array,
    stack: Array,
    out: Pairs,
) -> tuple[int, int]:
    """Returns how many of the sources had room for all their pairs, and the number of those pairs."""
    size = 0
    for row in range(len(sources)):
        source = wide(sources[row])
        if source < 0:
            continue
        here, farthest = vector_at(tree, source), limit + reach(geometry.shapes, source) + SLACK
        stack[0] = root_of(tree)
        waiting, size_before = 1, size
        while waiting:
            waiting -= 1
            first, end = children_of(tree, stack[waiting])
            if must_stop(geometry.meter, (end - first) // 4 + 1):
                return row, size_before
            for entry in range(first, end):
                if entry >= place_count(tree):
                    stack[waiting] = entry
                    if least_chord(tree, entry, here) <= farthest:
                        waiting += has_any(bits, *places_below(tree, entry))
                elif (
                    is_set(bits, entry)
                    and entry != source
                    and stands(geometry, tree, source, entry, stance, limit)
                ):
                    if size == len(out.owners):
                        return row, size_before
                    out.owners[size], out.items[size] = row, entry
                    size += 1
    return len(sources), size


def _hosted(run: Evaluation, among: Node) -> tuple[Array, Pairs]:
    """A bitmap of the hosts of some things, and those things in the order of their hosts."""
    if (key := (Placed, among)) not in run.memo:
        places = run.index.places
        things = pieces = run.everything() if among == EVERYTHING else run.find(among)
        if run.wholes:
            owners, pieces = run.wholes.pieces_of(things)
            things = things[owners]
        hosts = places.entries_of(pieces)
        hosted = Pairs(hosts, things).select(np.flatnonzero(hosts >= 0))
        if places.are_renumbered or run.wholes:
            hosted = hosted.select(np.argsort(hosted.owners, kind="stable"))
        run.memo[key] = set_bits(no_bits(places.tree.place_count), hosted.owners), hosted
    found: tuple[Array, Pairs] = run.memo[key]
    return found


def placed_pairs(run: Evaluation, placed: Placed, vertices: Array, among: Node) -> Pairs:
    """For each of the vertices, the members of `among` to which it has the stance."""
    if not run.wholes:
        return _own_pairs(run, placed, vertices, among)
    owners, pieces = run.wholes.pieces_of(vertices)
    pairs = _own_pairs(run, placed, pieces, among)
    pairs = distinct_pairs([Pairs(owners[pairs.owners], pairs.items)])
    return pairs.select(pairs.items != vertices[pairs.owners])


def _own_pairs(run: Evaluation, placed: Placed, vertices: Array, among: Node) -> Pairs:
    places = run.index.places
    bits, hosted = _hosted(run, among)
    sources = read_only(places.entries_of(vertices).astype(np.int32))
    stance, limit = _STANCES[placed.stance], chord_of(placed.radius_km)
    pieces = [NO_PAIRS]
    start, held, room = 0, 0, _FIRST_ROOM
    while start < len(sources) and len(hosted.owners):
        run.deadline.check()
        out = Pairs(*np.empty((2, room), np.int32))
        some = sources[start : start + _SOURCES_AT_ONCE]
        done, size = measuring(
            run.index,
            run.deadline,
            _list_pairs,
            places.shape_tree,
            some,
            stance,
            limit,
            bits,
            new_stack(),
            out,
        )
        pieces.append(Pairs(start + out.owners[:size], out.items[:size].copy()))
        start += done
        held += size
        room *= 1 if done else 8
        run.hold(held)
    owners, hosts = map(np.concatenate, zip(*pieces, strict=True))
    if not (places.are_renumbered or run.wholes):
        return Pairs(owners, hosts)
    positions, rows = gather_equal(hosted.owners, hosts)
    return Pairs(owners[rows], hosted.items[positions])


def nearest_others(run: Evaluation, vertices: Array, among: Node) -> Array:
    """In kilometres, from each to the nearest member that is another place. With none it is infinite."""
    bits = _hosted(run, among)[0]
    if not (wholes := run.wholes) or not (is_spread := wholes.are_spread(vertices)).any():
        return _nearest_in(run, vertices, bits)
    distances, bits = np.empty(len(vertices)), bits.copy()
    distances[~is_spread] = _nearest_in(run, vertices[~is_spread], bits)
    for row in np.flatnonzero(is_spread).tolist():
        # No other way of a street is its nearest.
        pieces = wholes.pieces_of(vertices[row : row + 1]).vertices
        own = run.index.places.entries_of(pieces[run.index.places.hosts_of(pieces) == pieces])
        own = own[are_set(bits, own)].astype(np.int64)
        np.bitwise_xor.at(bits, own >> 6, 1 << (own & 63))
        distances[row] = _nearest_in(run, pieces, bits).min()
        set_bits(bits, own)
    return distances


def _nearest_in(run: Evaluation, vertices: Array, bits: Array) -> Array:
    places = run.index.places
    hosts = places.entries_of(vertices).astype(np.int32)
    rows = np.flatnonzero(hosts >= 0)
    distances = np.full(len(vertices), np.inf)
    stack = new_stack()
    fixed = (bits, run.index.vertices.iri_ranks, new_heap(2), stack, np.empty(len(stack)))
    for start in range(0, len(rows), _SOURCES_AT_ONCE):
        run.deadline.check()
        some = rows[start : start + _SOURCES_AT_ONCE]
        found = np.empty(len(some))
        measuring(run.index, run.deadline, nearest_to_each, places.shape_tree, hosts[some], *fixed, found)
        distances[some] = found
    return distances


@kernel
def _measure_pairs(geometry: Geometry, tree: Tree, ones: Array, others: Array, distances: Array) -> None:
    shapes = geometry.shapes
    for row in range(len(ones)):
        if must_stop(geometry.meter, 1):
            return
        one, other = wide(ones[row]), wide(others[row])
        distances[row] = np.inf
        if one >= 0 and other >= 0:
            here, there = vector_at(tree, one), vector_at(tree, other)
            are_points = reach(shapes, one) + reach(shapes, other) == 0 or one == other
            distances[row] = chord_to_km(
                apart(here, there) if are_points else gap(geometry, other, there, one, here, 0.0, FAR)
            )


def distances_between(run: Evaluation, ones: Array, others: Array) -> Array:
    """In kilometres, pair by pair. It is infinite where one has no position, or both are one thing."""
    if not run.wholes or not len(ones):
        return _own_distances(run, ones, others)
    own = run.wholes.pieces_of(ones)
    theirs = run.wholes.pieces_of(others[own.owners])
    run.hold(len(theirs.owners))
    distances = _own_distances(run, own.vertices[theirs.owners], theirs.vertices)
    least = np.minimum.reduceat(distances, np.flatnonzero(run_starts(own.owners[theirs.owners])))
    return np.where(ones == others, np.inf, least)


def _own_distances(run: Evaluation, ones: Array, others: Array) -> Array:
    places = run.index.places
    distances = np.empty(len(ones))
    for start in range(0, len(ones), _FIRST_ROOM):
        run.deadline.check()
        rows = slice(start, start + _FIRST_ROOM)
        own, theirs = (places.entries_of(side[rows]).astype(np.int32) for side in (ones, others))
        measuring(run.index, run.deadline, _measure_pairs, places.tree, own, theirs, distances[rows])
    distances[ones == others] = np.inf
    return distances
