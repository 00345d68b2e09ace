"""Prices every link in both directions, by how many others leave its vertex the same way."""

from collections.abc import Sequence

import numpy as np

from ...index.arrays import Adjacency, WeightedLinks
from ...index.grades import COSTLIEST_LINK, LINK_COST
from ...native.arrays import read_only
from ...native.blocks import highest_bit
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import prefetch
from ..work.bulk import check_fits, row_numbers, row_offsets
from ..work.shuffle import Buckets, gather, scatter
from ..work.stored import Scratch

_LOOKAHEAD = 16
_NO_NEIGHBOUR = 1 << 40


@kernel
def _price_by_fan_out(edges: Adjacency, counts: Array, costs: Array) -> None:
    """`counts` has a zero for each predicate, before and after."""
    for vertex in range(len(edges.offsets) - 1):
        predicates = edges.predicates[edges.offsets[vertex] : edges.offsets[vertex + 1]]
        for predicate in predicates:
            counts[predicate] += 1
        for position in range(len(predicates)):
            doublings = highest_bit(counts[predicates[position]])
            costs[edges.offsets[vertex] + position] = min(LINK_COST + doublings, COSTLIEST_LINK)
        for predicate in predicates:
            counts[predicate] = 0


@kernel
def _add_costs_back(vertices: Array, costs_back: Array, cursors: Array, costs: Array) -> None:
    """Costs arrive in the order of the edges' far ends, which is each vertex's own order of its edges."""
    for row in range(len(vertices)):
        if row + 2 * _LOOKAHEAD < len(vertices):
            prefetch(cursors, vertices[row + 2 * _LOOKAHEAD])
            prefetch(costs, cursors[vertices[row + _LOOKAHEAD]])
        costs[cursors[vertices[row]]] |= costs_back[row] << 4
        cursors[vertices[row]] += 1


@inline
def _merge_row(
    outgoing: WeightedLinks, incoming: WeightedLinks, first: int, vertex: int, row: WeightedLinks
) -> int:
    """List each neighbour once, with the cheapest way to it and the cheapest back. Returns how many."""
    out, out_end = wide(outgoing.offsets[vertex]), wide(outgoing.offsets[vertex + 1])
    back, back_end, size = wide(incoming.offsets[vertex]), wide(incoming.offsets[vertex + 1]), 0
    while out < out_end or back < back_end:
        by_out = wide(outgoing.neighbours[out]) if out < out_end else _NO_NEIGHBOUR
        by_in = wide(incoming.neighbours[back]) if back < back_end else _NO_NEIGHBOUR
        if by_out <= by_in:
            neighbour, costs, out = by_out, wide(outgoing.costs[out]), out + 1
        else:
            neighbour, costs, back = by_in, wide(incoming.costs[back]), back + 1
        if size and row.neighbours[size - 1] == neighbour:
            known = wide(row.costs[size - 1])
            row.costs[size - 1] = min(known & 0x0F, costs & 0x0F) | min(known & 0xF0, costs & 0xF0)
        elif neighbour != first + vertex:
            row.neighbours[size], row.costs[size] = neighbour, costs
            size += 1
    return size


@kernel
def _merge(
    outgoing: WeightedLinks, incoming: WeightedLinks, first: int, row: WeightedLinks, out: WeightedLinks
) -> None:
    """`row` is work space. Its offsets are by cost, for a counting sort."""
    starts = row.offsets
    for vertex in range(len(out.offsets) - 1):
        size = _merge_row(outgoing, incoming, first, vertex, row)
        starts.fill(0)
        for link in range(size):
            starts[(row.costs[link] & 0x0F) + 1] += 1
        starts[0] = out.offsets[vertex]
        for cost in range(1, len(starts)):
            starts[cost] += starts[cost - 1]
        for link in range(size):
            slot = starts[row.costs[link] & 0x0F]
            out.neighbours[slot], out.costs[slot] = row.neighbours[link], row.costs[link]
            starts[row.costs[link] & 0x0F] += 1
        out.offsets[vertex + 1] = out.offsets[vertex] + size


def _with_room_for(offsets: int, links: int) -> WeightedLinks:
    return WeightedLinks(np.zeros(offsets, np.int32), np.empty(links, np.int32), np.empty(links, np.uint8))


def _price(edges: Adjacency, predicate_count: int) -> Array:
    edges, costs = (
        edges._replace(predicates=edges.predicates.astype(np.int32)),
        np.empty(len(edges.neighbours), np.uint8),
    )
    _price_by_fan_out(edges, np.zeros(predicate_count, np.int32), costs)
    return costs


def send_costs(scratch: Scratch, edges: Adjacency, predicate_count: int, cuts: Array) -> Buckets:
    """Tells the far end of each edge what it costs from this end."""
    table = {"vertices": edges.neighbours, "costs": _price(edges, predicate_count)}
    return scatter(scratch, table, edges.neighbours, cuts)


def with_costs(
    edges: Adjacency, predicate_count: int, first: int, number: int, from_far_ends: Sequence[Buckets]
) -> WeightedLinks:
    """One side's edges of range `number`, which starts at vertex `first`."""
    costs, received = _price(edges, predicate_count), gather(from_far_ends, number)
    _add_costs_back(received["vertices"] - first, received["costs"], edges.offsets.copy(), costs)
    return WeightedLinks(edges.offsets, edges.neighbours, costs)


def with_links(links: WeightedLinks, first: int, starts: Array, ends: Array) -> WeightedLinks:
    """With those of some further links that start in its range, at the least cost. `starts` ascend."""
    size = len(links.offsets) - 1
    rows = slice(*starts.searchsorted([first, first + size]))
    if not len(added := ends[rows]):
        return links
    owners = np.append(row_numbers(links.offsets), starts[rows] - first)
    neighbours = np.append(links.neighbours, added).astype(links.neighbours.dtype)
    costs = np.append(links.costs, np.full(len(added), LINK_COST << 4 | LINK_COST, np.uint8))
    order = np.lexsort((neighbours, owners))
    offsets = row_offsets(owners[order], size).astype(links.offsets.dtype)
    return WeightedLinks(offsets, read_only(neighbours[order]), costs[order])


def merge_sides(outgoing: WeightedLinks, incoming: WeightedLinks, first: int) -> WeightedLinks:
    check_fits(most := len(outgoing.neighbours) + len(incoming.neighbours))
    widest = int((np.diff(outgoing.offsets) + np.diff(incoming.offsets)).max(initial=0))
    links = _with_room_for(len(outgoing.offsets), most)
    _merge(outgoing, incoming, first, _with_room_for(COSTLIEST_LINK + 2, widest), links)
    return WeightedLinks(
        links.offsets, links.neighbours[: links.offsets[-1]], links.costs[: links.offsets[-1]]
    )
