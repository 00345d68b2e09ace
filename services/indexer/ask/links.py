"""Prices every link in both directions, by how many others leave its vertex the same way."""

import numpy as np

from ...index.arrays import Adjacency, WeightedLinks
from ...index.grades import COSTLIEST_LINK, LINK_COST
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import prefetch
from ..columns import check_fits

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
            cost, others = LINK_COST, wide(counts[predicates[position]])
            while others > 1 and cost < COSTLIEST_LINK:
                cost, others = cost + 1, others >> 1
            costs[edges.offsets[vertex] + position] = cost
        for predicate in predicates:
            counts[predicate] = 0


@kernel
def _add_costs_back(targets: Array, cursors: Array, out_costs: Array, in_costs: Array) -> None:
    """Edges in the order of their subjects meet each object's incoming edges in their own order."""
    for edge in range(len(targets)):
        if edge + 2 * _LOOKAHEAD < len(targets):
            prefetch(cursors, targets[edge + 2 * _LOOKAHEAD])
            prefetch(in_costs, cursors[targets[edge + _LOOKAHEAD]])
        twin = cursors[targets[edge]]
        cursors[targets[edge]] += 1
        out_cost, in_cost = out_costs[edge], in_costs[twin]
        out_costs[edge], in_costs[twin] = out_cost | in_cost << 4, in_cost | out_cost << 4


@inline
def _merge_row(outgoing: WeightedLinks, incoming: WeightedLinks, vertex: int, row: WeightedLinks) -> int:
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
        elif neighbour != vertex:
            row.neighbours[size], row.costs[size] = neighbour, costs
            size += 1
    return size


@kernel
def _merge(outgoing: WeightedLinks, incoming: WeightedLinks, row: WeightedLinks, out: WeightedLinks) -> None:
    """`row` is work space. Its offsets are by cost, for a counting sort."""
    starts = row.offsets
    for vertex in range(len(out.offsets) - 1):
        size = _merge_row(outgoing, incoming, vertex, row)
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


def weigh_links(outgoing: Adjacency, incoming: Adjacency, predicate_count: int) -> WeightedLinks:
    check_fits(2 * (edge_count := len(outgoing.neighbours)))
    sides, counts = [], np.zeros(predicate_count, np.int32)
    for edges in (outgoing, incoming):
        _price_by_fan_out(edges, counts, costs := np.empty(edge_count, np.uint8))
        sides.append(WeightedLinks(edges.offsets, edges.neighbours, costs))
    _add_costs_back(outgoing.neighbours, incoming.offsets.copy(), sides[0].costs, sides[1].costs)
    widest = int((np.diff(outgoing.offsets) + np.diff(incoming.offsets)).max(initial=0))
    links = _with_room_for(len(outgoing.offsets), 2 * edge_count)
    _merge(sides[0], sides[1], _with_room_for(COSTLIEST_LINK + 2, widest), links)
    return WeightedLinks(
        links.offsets, links.neighbours[: links.offsets[-1]], links.costs[: links.offsets[-1]]
    )
