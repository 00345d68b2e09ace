"""Things by their distance from one place, or by a box. A distance is to the shape, if there is one."""

from functools import reduce

import numpy as np

from ...index.index import Index
from ...index.readers.shapes import reach
from ...index.readers.tree import Tree, vector_at
from ...model.deadline import Deadline
from ...model.geo import Vector, chord_of, unit_vector
from ...model.tree import Centre, InBox, Near
from ...native.arrays import read_only, run_starts
from ...native.jit import Array, kernel, wide
from ...native.meter import must_stop
from ...native.sphere import chord_to_km
from ..inference.wholes import wholes_of
from .evaluation import Evaluation, Operations
from .geometry import Geometry, apart, gap, measuring

# A point, or the vertex of a thing that has a position.
Origin = tuple[float, float] | int


@kernel
def _measure_chords(
    geometry: Geometry, tree: Tree, hosts: Array, place: int, origin: Vector, exact_to: float, out: Array
) -> None:
    shapes = geometry.shapes
    for row in range(len(hosts)):
        if must_stop(geometry.meter, 1):
            return
        host, out[row] = wide(hosts[row]), np.inf
        if host >= 0:
            position, reaches = vector_at(tree, host), reach(shapes, host) + reach(shapes, place)
            out[row] = max(0.0, apart(position, origin) - reaches)
            if reaches > 0 and out[row] <= exact_to and host != place:
                out[row] = gap(geometry, host, position, place, origin, 0.0, exact_to)


@kernel
def _to_km(lengths: Array) -> None:
    for row in range(len(lengths)):
        if lengths[row] < np.inf:
            lengths[row] = chord_to_km(lengths[row])


def pieces_of_origin(index: Index, origin: Origin) -> list[Origin]:
    """A street lies wherever one of its ways does."""
    if isinstance(origin, tuple) or not (wholes := wholes_of(index)):
        return [origin]
    pieces = wholes.pieces_of(np.array([origin], np.int32)).vertices
    return list(pieces[index.places.hosts_of(pieces) >= 0].tolist()) or [origin]


def _chords(index: Index, deadline: Deadline, vertices: Array, origin: Origin, exact_to: float) -> Array:
    """One that is longer than `exact_to` may be only a lower bound, which is longer too."""
    if not (wholes := wholes_of(index)) or not len(vertices):
        return _own_chords(index, deadline, vertices, origin, exact_to)
    owners, pieces = wholes.pieces_of(vertices)
    lengths = reduce(
        np.minimum,
        (_own_chords(index, deadline, pieces, each, exact_to) for each in pieces_of_origin(index, origin)),
    )
    return np.minimum.reduceat(lengths, np.flatnonzero(run_starts(owners)))


def _own_chords(index: Index, deadline: Deadline, vertices: Array, origin: Origin, exact_to: float) -> Array:
    hosts, lengths = read_only(index.places.entries_of(vertices)), np.empty(len(vertices))
    place, vector = place_and_vector(index, origin)
    measuring(index, deadline, _measure_chords, index.places.tree, hosts, place, vector, exact_to, lengths)
    return lengths


def nearest(
    index: Index, deadline: Deadline, vertices: Array, origin: Origin, count: int
) -> tuple[Array, Array]:
    """So many of the vertices, nearest first, and their distances. Those with no position come last."""
    lengths = _chords(index, deadline, vertices, origin, -1.0)
    if count < len(vertices):
        enough = np.partition(lengths, count - 1)[count - 1]
        if index.places.have_shapes:
            enough = _chords(index, deadline, vertices[lengths <= enough], origin, np.inf).max()
        vertices = vertices[lengths <= enough]
    order = np.argsort(lengths := _chords(index, deadline, vertices, origin, np.inf), kind="stable")[:count]
    _to_km(distances := lengths[order])
    return vertices[order], distances


def distances_km(
    index: Index, deadline: Deadline, vertices: Array, origin: Origin, exact_to_km: float = np.inf
) -> Array:
    _to_km(lengths := _chords(index, deadline, vertices, origin, chord_of(exact_to_km) * (1 + 1e-9)))
    return lengths


def origin_of(run: Evaluation, centre: Centre) -> Origin | None:
    """Of several things, the most prominent. None if none of them has a position."""
    if isinstance(centre, tuple):
        return centre
    things = run.find(centre)
    things = things[run.index.places.hosts_of(things) >= 0]
    return int(things[run.index.names.prominences(things).argmax()]) if len(things) else None


def point_of(index: Index, origin: Origin) -> tuple[float, float]:
    if isinstance(origin, tuple):
        return origin
    host = index.places.host_of(origin)
    assert host is not None
    return index.places.position(host)


def place_and_vector(index: Index, origin: Origin) -> tuple[int, Vector]:
    """For a kernel: the entry whose shape the origin has, or -1, and its position."""
    host = None if isinstance(origin, tuple) else index.places.host_of(origin)
    return -1 if host is None else index.places.entry_of(host), unit_vector(*point_of(index, origin))


def middle_of(index: Index, vertices: Array) -> tuple[float, float] | None:
    """The median of their positions, which a few far ones do not move."""
    hosts = index.places.hosts_of(vertices)
    if not len(hosts := hosts[hosts >= 0]):
        return None
    x, y, z = np.median(index.places.vectors(hosts), axis=0)
    lat, lon = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).round(6).tolist()
    return lat, lon


def are_near(run: Evaluation, node: Near, candidates: Array) -> Array:
    if node.only_orders and not node.has_bounds:
        return np.ones(len(candidates), bool)
    if (origin := origin_of(run, node.centre)) is None:
        return np.zeros(len(candidates), bool)
    is_near: Array = run.index.places.hosts_of(candidates) >= 0
    if node.has_bounds:
        farthest_bound = node.radius_km if node.radius_km < np.inf else node.beyond_km
        distances = distances_km(run.index, run.deadline, candidates, origin, farthest_bound)
        is_near &= (distances <= node.radius_km) & ((distances > node.beyond_km) | (not node.beyond_km))
    return is_near


def _test_box(run: Evaluation, box: InBox, candidates: Array) -> Array:
    hosts = run.index.places.hosts_of(candidates)
    is_inside: Array = hosts >= 0
    lat, lon = run.index.places.positions(hosts[is_inside]).T
    width = box.east - box.west + 360 * (box.east < box.west)
    is_inside[is_inside] = (box.south <= lat) & (lat <= box.north) & ((lon - box.west) % 360 <= width)
    return is_inside


OPERATIONS = {InBox: Operations(lambda run, _: run.vertex_count, None, _test_box)}
