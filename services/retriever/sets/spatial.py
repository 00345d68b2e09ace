"""Things by their position."""

import numpy as np

from ...index.index import Index
from ...model.geo import Vector, unit_vector
from ...model.tree import InBox, Near
from ...native.arrays import read_only
from ...native.jit import Array, kernel
from ...native.sphere import chord, chord_to_km
from .evaluation import Evaluation, Operations


def hosts_of(index: Index, vertices: Array) -> Array:
    """The place whose position each has, or -1."""
    located = index.ask.located
    if not len(located.rows):
        return np.where(vertices < len(index.catalog.positions), vertices, np.int32(-1))
    rows = located.rows[vertices]
    return np.where(rows >= 0, located.hosts[rows], np.int32(-1))


@kernel
def _measure_chords(vectors: Array, hosts: Array, origin: Vector, out: Array) -> None:
    for row in range(len(hosts)):
        host, out[row] = hosts[row], np.inf
        if host >= 0:
            out[row] = chord(
                vectors[host, 0] - origin[0], vectors[host, 1] - origin[1], vectors[host, 2] - origin[2]
            )


@kernel
def _to_km(lengths: Array) -> None:
    for row in range(len(lengths)):
        if lengths[row] < np.inf:
            lengths[row] = chord_to_km(lengths[row])


def _chords(index: Index, vertices: Array, origin: Vector) -> Array:
    hosts = read_only(hosts_of(index, vertices))
    _measure_chords(index.whole.tree.vectors, hosts, origin, lengths := np.empty(len(vertices)))
    return lengths


def nearest(index: Index, vertices: Array, origin: Vector, count: int) -> tuple[Array, Array]:
    """So many of the vertices, nearest first, and their distances. Those with no position come last."""
    lengths = _chords(index, vertices, origin)
    if count < len(vertices):
        rows = np.flatnonzero(lengths <= np.partition(lengths, count - 1)[count - 1])
        vertices, lengths = vertices[rows], lengths[rows]
    order = np.argsort(lengths, kind="stable")[:count]
    _to_km(distances := lengths[order])
    return vertices[order], distances


def distances_km(index: Index, vertices: Array, origin: Vector) -> Array:
    _to_km(lengths := _chords(index, vertices, origin))
    return lengths


def centre_of(run: Evaluation, node: Near) -> tuple[float, float] | int | None:
    """A point, the vertex of a thing that has a position, or None if none of the things has one."""
    if isinstance(node.centre, tuple):
        return node.centre
    things = run.find(node.centre)
    things = things[hosts_of(run.index, things) >= 0]
    return int(things[run.index.ask.names.prominence[things].argmax()]) if len(things) else None


def point_of(index: Index, centre: tuple[float, float] | int) -> tuple[float, float]:
    lat, lon = (
        centre if isinstance(centre, tuple) else index.catalog.positions[index.host_of(centre)].tolist()
    )
    return lat, lon


def _test_near(run: Evaluation, node: Near, candidates: Array) -> Array:
    if node.only_orders and node.radius_km == np.inf:
        return np.ones(len(candidates), bool)
    if (centre := centre_of(run, node)) is None:
        return np.zeros(len(candidates), bool)
    is_near: Array = hosts_of(run.index, candidates) >= 0
    if node.radius_km < np.inf:
        is_near &= (
            distances_km(run.index, candidates, unit_vector(*point_of(run.index, centre))) <= node.radius_km
        )
    return is_near


def _test_box(run: Evaluation, box: InBox, candidates: Array) -> Array:
    hosts = hosts_of(run.index, candidates)
    is_inside: Array = hosts >= 0
    lat, lon = run.index.catalog.positions[hosts[is_inside]].T
    width = box.east - box.west + 360 * (box.east < box.west)
    is_inside[is_inside] = (box.south <= lat) & (lat <= box.north) & ((lon - box.west) % 360 <= width)
    return is_inside


OPERATIONS = {
    Near: Operations(lambda run, _: run.vertex_count, None, _test_near),
    InBox: Operations(lambda run, _: run.vertex_count, None, _test_box),
}
