"""Bounds that need no search, for a place or for all places below a node (Wu et al., lemmas 2 to 5)."""

import math

from ...index.readers.links import Network, vertex_count
from ...index.readers.tree import (
    TREE_FANOUT,
    Region,
    Tree,
    children_of,
    corners_of,
    is_living,
    place_count,
    root_of,
    vertex_at,
)
from ...model.geo import Vector
from ...native.jit import Array, inline, kernel
from ...native.sphere import chord, chord_to_km
from ..fields.dated import holder_of_root
from ..fields.marks import UNKNOWN_COST, cost_in
from ..fields.views import (
    BITMAP,
    MARKS,
    Fields,
    best_dated,
    entry_mark,
    found_at,
    in_bitmap,
    is_match,
    least_unmet,
    trusted,
)
from .strategies import Strategy


@inline
def chord_to(low: Vector, high: Vector, origin: Vector) -> float:
    """To the nearest point between two corners."""
    x, y, z = origin
    return chord(
        max(low[0] - x, x - high[0], 0.0),
        max(low[1] - y, y - high[1], 0.0),
        max(low[2] - z, z - high[2], 0.0),
    )


@inline
def distance_to(low: Vector, high: Vector, origin: Vector) -> float:
    return chord_to_km(chord_to(low, high, origin))


@inline
def passes_filters(region: Region, filters: Array, entry: int) -> bool:
    """For a node: whether any place below it may pass."""
    if entry < region.root_count and not is_living(region.tree, vertex_at(region, entry)):
        return False
    for row in range(len(filters)):
        field = filters[row]
        if entry < region.root_count:
            if is_match(field, vertex_at(region, entry)) == field.excludes:
                return False
        elif field.kind == MARKS and not field.excludes and cost_in(entry_mark(field, entry)) > 0:
            return False
    return True


@inline
def bound_costs(
    network: Network, region: Region, fields: Fields, strategy: Strategy, entry: int, costs: Array
) -> None:
    is_node = entry >= region.root_count
    place = 0 if is_node else vertex_at(region, entry)
    holder = vertex_count(network) + entry if is_node else holder_of_root(network, place, entry)
    for part in range(len(costs)):
        costs[part] = math.inf
    for row in range(len(fields.views)):
        field = fields.views[row]
        if (
            strategy.tests_reachability
            and field.kind == MARKS
            and cost_in(entry_mark(field, entry)) > field.max_cost
        ):
            costs[field.part] = math.inf
            return
        if is_node and not strategy.bounds_tree_nodes:
            known = found_at(fields, field, 0, field.weight)
        elif field.kind == MARKS:
            known = found_at(fields, field, trusted(field, entry_mark(field, entry)), field.weight)
        elif field.kind == BITMAP:
            may_match = is_node or in_bitmap(field, place)
            known = found_at(fields, field, field.frontier if may_match else UNKNOWN_COST, field.weight)
        else:
            known = best_dated(fields, field, holder, 0)
        unmet = least_unmet(fields, field, network.least_cost)
        costs[field.part] = min(costs[field.part], known.cost, unmet.cost)


@kernel
def nearest_km(tree: Tree, origin: Vector) -> float:
    """No place of the tree is nearer than this, which is judged by a few hundred of its boxes."""
    low, high = root_of(tree), root_of(tree) + 1
    while low >= place_count(tree) and high - low <= TREE_FANOUT:
        low, high = children_of(tree, low)[0], children_of(tree, high - 1)[1]
    nearest = math.inf
    for entry in range(low, high):
        first, second = corners_of(tree, entry)
        nearest = min(nearest, distance_to(first, second, origin))
    return nearest
