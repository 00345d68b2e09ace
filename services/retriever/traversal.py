"""The best-first walk over the spatial tree, which yields places in relevance order.

One heap holds tree nodes and places under lower bounds, and resolved places under their keys.
A resolved place that reaches the top precedes everything else, so it is final.
"""

import math
from typing import NamedTuple

from ..index.arrays import TREE_FANOUT, Links, SpatialTree
from ..model.geo import Vector
from ..native import heap as hp
from ..native.jit import Array, inline, kernel
from ..native.memory import byte_at
from ..native.scores import Formula, order_key
from ..native.sphere import chord, chord_to_km
from . import channels as ch
from .backward import SLICE_EDGES
from .channels import Channels, best_known, cost_beyond, cost_of
from .plan import Policy
from .pool import Scratch
from .resolve import HOPS, OUT_OF_REACH, RESOLVED, Findings, any_out_of_reach, resolve

# Why `advance` returned.
DONE, FULL, PAUSED, NEEDS_ROOM = range(4)
# Counters.
HEAP_SIZE, ROWS, EMITTED, NODES_VISITED, PLACES_RESOLVED, EDGES_VISITED = range(6)
COUNTERS = 6
# The third heap key of an entry that has only a bound, which puts it before resolved ties.
_BOUNDED = -1.0
_STEP_COST = 32


class Goal(NamedTuple):
    formula: Formula
    policy: Policy
    origin: Vector
    radius_km: float


class Walk(NamedTuple):
    heap: Array
    counters: Array
    # A row per resolved place.
    paths: Array
    costs: Array


@inline
def _distance_km(tree: SpatialTree, entry: int, origin: Vector) -> float:
    """To a place, or to the nearest point of a node's box."""
    x, y, z = origin
    if entry < len(tree.vectors):
        return chord_to_km(
            chord(tree.vectors[entry, 0] - x, tree.vectors[entry, 1] - y, tree.vectors[entry, 2] - z)
        )
    box = tree.boxes[entry - len(tree.vectors)]
    dx, dy, dz = (
        max(box[0] - x, x - box[3], 0.0),
        max(box[1] - y, y - box[4], 0.0),
        max(box[2] - z, z - box[5], 0.0),
    )
    return chord_to_km(chord(dx, dy, dz))


@kernel
def _bound_costs(
    links: Links, tree: SpatialTree, channels: Channels, policy: Policy, entry: int, costs: Array
) -> bool:
    """Lower bounds for a place, or for all places below a node. False if none of them can qualify."""
    table, is_node = channels.table, entry >= len(tree.vectors)
    mark = (
        len(links.forward_offsets) - 1 + entry - len(tree.vectors) if is_node else tree.first_place[0] + entry
    )
    for keyword in range(len(costs)):
        costs[keyword] = math.inf
    for channel in range(len(table)):
        keyword, kind = table[channel, ch.KEYWORD], table[channel, ch.KIND]
        if keyword == ch.FILTER:
            if byte_at(table[channel, ch.ADDRESS], mark) != 1:
                return False
            continue
        if (
            policy.tests_reachability
            and kind == ch.MARKS
            and not 0 < byte_at(table[channel, ch.ADDRESS], mark) <= channels.max_hops + 1
        ):
            return False
        if is_node and (kind == ch.BITMAP or not policy.bounds_tree_nodes):
            cost = cost_of(channels, 0, table[channel, ch.WEIGHT])
        else:
            cost = min(best_known(channels, channel, mark, 0)[0], cost_beyond(channels, channel, 0))
        costs[keyword] = min(costs[keyword], cost)
    return not any_out_of_reach(costs)


@inline
def _open_node(
    links: Links,
    tree: SpatialTree,
    channels: Channels,
    goal: Goal,
    walk: Walk,
    costs: Array,
    node: int,
    size: int,
) -> int:
    for child in range(tree.child_offsets[node] + 0, tree.child_offsets[node + 1] + 0):
        if _bound_costs(links, tree, channels, goal.policy, child, costs):
            distance = _distance_km(tree, child, goal.origin)
            if distance <= goal.radius_km:
                size = hp.push(
                    walk.heap,
                    size,
                    order_key(goal.formula, costs, distance),
                    distance,
                    _BOUNDED,
                    float(child),
                )
    walk.counters[NODES_VISITED] += 1
    return size


@inline
def _record(walk: Walk, found: Findings, place: int) -> tuple[float, float]:
    """Keep a resolved place's costs beside its paths. Returns its tie-breaker and its row."""
    row, looseness = walk.counters[ROWS], 1
    for keyword in range(len(found.costs)):
        walk.costs[row, keyword] = found.costs[keyword]
        looseness += found.best[keyword, HOPS]
    walk.counters[ROWS] += 1
    return float(looseness << 32 | place), float(row)


@inline
def _expansion_due(channels: Channels) -> bool:
    due = False
    for channel in range(len(channels.table)):
        due |= channels.table[channel, ch.ALLOWANCE] < 0
    return due


@kernel
def advance(
    links: Links,
    tree: SpatialTree,
    channels: Channels,
    goal: Goal,
    scratch: Scratch,
    found: Findings,
    walk: Walk,
    out: Array,
) -> int:
    """Copy the heap rows of final places to `out`, until it is full or the caller has something to do."""
    heap, counters, budget = walk.heap, walk.counters, SLICE_EDGES
    while counters[HEAP_SIZE]:
        if counters[EMITTED] == len(out):
            return FULL
        if counters[HEAP_SIZE] + TREE_FANOUT > len(heap) or counters[ROWS] == len(walk.paths):
            return NEEDS_ROOM
        if budget < 0 or _expansion_due(channels):
            return PAUSED
        key, distance, tie, item = heap[0, hp.KEY], heap[0, hp.SECOND], heap[0, hp.THIRD], heap[0, hp.ITEM]
        size, entry, budget = hp.pop(heap, counters[HEAP_SIZE]), int(item), budget - _STEP_COST
        limit = max(key, heap[0, hp.KEY]) if size else math.inf
        if tie != _BOUNDED:
            row = out[counters[EMITTED]]
            row[hp.KEY], row[hp.SECOND], row[hp.THIRD], row[hp.ITEM] = key, distance, tie, item
            counters[EMITTED] += 1
        elif _bound_costs(links, tree, channels, goal.policy, entry, found.costs):
            # Expansions since the entry was queued may have raised its bound.
            bound = order_key(goal.formula, found.costs, distance)
            if bound > limit:
                size = hp.push(heap, size, bound, distance, _BOUNDED, item)
            elif entry >= len(tree.vectors):
                size = _open_node(
                    links, tree, channels, goal, walk, found.costs, entry - len(tree.vectors), size
                )
            else:
                place, paths = tree.first_place[0] + entry, walk.paths[counters[ROWS]]
                limit = limit if goal.policy.stops_losing_searches else math.inf
                outcome, bound, edges = resolve(
                    links, channels, goal.formula, scratch, found, place, distance, limit, paths
                )
                if outcome == RESOLVED:
                    tie, item = _record(walk, found, place)
                if outcome != OUT_OF_REACH:
                    size = hp.push(heap, size, max(key, bound), distance, tie, item)
                counters[PLACES_RESOLVED] += 1
                counters[EDGES_VISITED] += edges
                budget -= edges
        counters[HEAP_SIZE] = size
    return DONE


@kernel
def best_possible(tree: SpatialTree, goal: Goal, least_costs: Array) -> tuple[float, float]:
    """The key and distance that no place of this tree can beat, judged by a few hundred of its boxes."""
    entries = len(tree.parents)
    low, high = entries - 1, entries
    while low >= len(tree.vectors) and high - low <= TREE_FANOUT:
        low, high = (
            tree.child_offsets[low - len(tree.vectors)] + 0,
            tree.child_offsets[high - len(tree.vectors)] + 0,
        )
    nearest = math.inf
    for entry in range(low, high):
        nearest = min(nearest, _distance_km(tree, entry, goal.origin))
    return order_key(goal.formula, least_costs, nearest), nearest
