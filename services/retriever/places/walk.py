"""The best-first walk over the spatial tree, which yields places in relevance order (Wu et al., algorithm 4).

One heap holds tree nodes and places under lower bounds, and resolved places under their keys.
A resolved place that reaches the top precedes everything else, so it is final.
"""

import math
from typing import NamedTuple

from ...index.readers.links import Network, is_weighted
from ...index.readers.tree import TREE_FANOUT, Region, children_of, corners_of, vertex_at
from ...model.geo import Vector
from ...native.heap import Entry, pop, push, top, write
from ...native.jit import Array, inline, kernel, record_type
from ...native.ranking import Ranking, order_key
from ..candidates import UNRESOLVED, tie_of
from ..fields.views import BITMAP, Fields, is_growth_due
from ..filters import Box, may_overlap
from ..forward.resolve import Findings, resolve, write_hop_paths
from ..network import SLICE_EDGES
from ..pool import Scratch
from .bounds import bound_costs, distance_to, passes_filters
from .strategies import Strategy

# Why `advance` returned.
DONE, FULL, PAUSED, NEEDS_ROOM = range(4)
# The work of one step of the walk, in links.
_STEP_COST = 32


class Query(NamedTuple):
    ranking: Ranking
    strategy: Strategy
    origin: Vector
    radius_km: float
    box: Box
    filters: Array


class Progress(NamedTuple):
    heap_size: int
    resolved_rows: int
    # These start again with each batch.
    emitted: int = 0
    nodes_opened: int = 0
    searches: int = 0
    links_read: int = 0


PROGRESS = record_type(Progress)


class Walk(NamedTuple):
    # An unresolved item is an entry of the tree, and a resolved one a row of `paths` and `costs`.
    heap: Array
    # One row.
    progress: Array
    paths: Array
    costs: Array


@inline
def _open_node(
    network: Network, region: Region, fields: Fields, query: Query, walk: Walk, costs: Array, node: int
) -> None:
    progress = walk.progress[0]
    first, last = children_of(region.tree, node)
    for child in range(first, last):
        low, high = corners_of(region.tree, child)
        if may_overlap(query.box, low, high) and passes_filters(region, query.filters, child):
            bound_costs(network, region, fields, query.strategy, child, costs)
            distance_km = distance_to(low, high, query.origin)
            key = order_key(query.ranking, costs, distance_km)
            if distance_km <= query.radius_km and key < math.inf:
                progress.heap_size = push(
                    walk.heap, progress.heap_size, Entry(key, distance_km, UNRESOLVED, child)
                )
    progress.nodes_opened += 1
    # A bitmap says nothing of nodes, so marks might have spared this one.
    for row in range(len(fields.views)):
        if fields.views[row].kind == BITMAP:
            fields.views[row].budget -= _STEP_COST


@inline
def _record(
    network: Network, fields: Fields, scratch: Scratch, findings: Findings, walk: Walk
) -> tuple[int, int]:
    """Keep a resolved place's costs and paths. Returns their row, and the summed length of the paths."""
    row, length = walk.progress[0].resolved_rows, 0
    walk.progress[0].resolved_rows += 1
    for part in range(len(findings.costs)):
        walk.costs[row, part] = findings.costs[part]
        length += findings.best[part].length if findings.costs[part] < math.inf else 0
    if not is_weighted(network):
        write_hop_paths(network, fields, scratch, findings, walk.paths[row])
    return row, length


@kernel
def advance(
    network: Network,
    region: Region,
    fields: Fields,
    query: Query,
    scratch: Scratch,
    findings: Findings,
    walk: Walk,
    out: Array,
) -> int:
    """Copy the entries of final places to `out`, until it is full or the caller has something to do."""
    heap, progress, work_left = walk.heap, walk.progress[0], SLICE_EDGES
    while progress.heap_size:
        if progress.emitted == len(out):
            return FULL
        if progress.heap_size + TREE_FANOUT > len(heap) or progress.resolved_rows == len(walk.costs):
            return NEEDS_ROOM
        if work_left < 0 or is_growth_due(fields.views):
            return PAUSED
        entry, work_left = top(heap), work_left - _STEP_COST
        progress.heap_size = pop(heap, progress.heap_size)
        if entry.tie != UNRESOLVED:
            write(out, progress.emitted, entry)
            progress.emitted += 1
            continue
        limit = max(entry.key, heap[0].key) if progress.heap_size else math.inf
        # Fields that have grown since the entry was queued may have raised its bound.
        bound_costs(network, region, fields, query.strategy, entry.item, findings.costs)
        key, tie, item = order_key(query.ranking, findings.costs, entry.distance), UNRESOLVED, entry.item
        if key <= limit and key < math.inf:
            if entry.item >= region.root_count:
                _open_node(network, region, fields, query, walk, findings.costs, entry.item)
                continue
            place = vertex_at(region, entry.item)
            limit = limit if query.strategy.stops_losing_searches else math.inf
            links = resolve(
                network, fields, query.ranking, scratch, findings, place, item, entry.distance, limit
            )
            progress.searches, progress.links_read = progress.searches + 1, progress.links_read + links
            key, work_left = findings.verdict[0].key, work_left - links
            if key < math.inf and not findings.verdict[0].is_open:
                assert key >= entry.key, "a bound was above the key that it bounded"
                item, length = _record(network, fields, scratch, findings, walk)
                tie = tie_of(length, place)
        if key < math.inf:
            progress.heap_size = push(
                heap, progress.heap_size, Entry(max(entry.key, key), entry.distance, tie, item)
            )
    return DONE
