"""What a search moves over: links with their costs, and the region whose vertices may be results."""

from typing import NamedTuple

import numpy as np

from ..index.arrays import TREE_FANOUT, Links, SpatialTree
from ..index.narrow import Narrow
from ..native.arrays import read_only
from ..native.jit import Array, inline, wide

NO_VERTEX = -1
NO_ENTRY = -1
# Edges between two looks at the deadline: a few milliseconds.
SLICE_EDGES = 1 << 19

_NO_COSTS = read_only(np.empty(0, np.uint8))
_NO_VERTICES = read_only(np.empty(0, np.int32))


class Network(NamedTuple):
    forward_offsets: Array
    forward: Narrow
    backward_offsets: Array
    backward: Narrow
    # Empty when every link costs 1, as in the papers. Otherwise each link goes both ways, and has a byte:
    # the cost of following it below that of coming the other way. A vertex lists its cheapest links
    # first, so that a search stops reading at the first that it cannot afford.
    costs: Array
    # No link costs less. It is also the cost of any first step from a root.
    least_cost: int


def counting_hops(links: Links) -> Network:
    return Network(*links, costs=_NO_COSTS, least_cost=1)


@inline
def is_weighted(network: Network) -> bool:
    return network.least_cost > 1


@inline
def cost_out(network: Network, link: int) -> int:
    return wide(network.costs[link] & 15)


@inline
def cost_back(network: Network, link: int) -> int:
    return wide(network.costs[link] >> 4)


class Region(NamedTuple):
    """The roots of one shard, which are the first entries of its tree."""

    tree: SpatialTree
    root_count: int
    # The vertices of all regions in order, and for each vertex its position there or -1.
    # Both are empty when a vertex's position is its own number.
    vertices: Array = _NO_VERTICES
    positions: Array = _NO_VERTICES


@inline
def vertex_at(region: Region, entry: int) -> int:
    position = region.tree.first_place[0] + entry
    return wide(region.vertices[position]) if len(region.vertices) else wide(position)


@inline
def entry_of(region: Region, vertex: int) -> int:
    position = wide(region.positions[vertex]) if len(region.positions) else vertex
    entry = wide(position - region.tree.first_place[0])
    return entry if 0 <= entry < region.root_count else NO_ENTRY


@inline
def parent_of(region: Region, entry: int) -> int:
    """The entry of the node above, or NO_ENTRY."""
    if not len(region.tree.boxes):
        return NO_ENTRY
    # Leaves are full, so a place's leaf is known without a read that would miss the processor's cache.
    node = entry // TREE_FANOUT if entry < region.root_count else wide(region.tree.parents[entry])
    return wide(region.root_count + node) if node >= 0 else NO_ENTRY
