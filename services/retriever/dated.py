"""Backward expansion from matches whose dates lie near the query's.

Here a match has a weight (one more than its gap in days), so a vertex keeps a chain of labels:
each says that within so many hops lies a match of this weight, lower than at any fewer hops.
Tree nodes keep such chains too, for the places below them. The labels depend on the query's date,
so they belong to one query and live in a hash table no larger than the expansion.
"""

from typing import NamedTuple

import numpy as np

from ..index.arrays import Graph, Links, SpatialTree
from ..model.deadline import Deadline
from ..model.results import Work
from ..native.arrays import with_room
from ..native.jit import Array, inline, kernel
from ..native.table import ABSENT, find_slot, lookup, new_table, table_with_room
from .backward import SLICE_EDGES, first_node_of, parent_of

ENTRY, WEIGHT, HOPS, PREVIOUS = range(4)
_TIER_BITS = 7
# A few matches have the best dates and matter from far away; the many others matter only nearby.
# So they are split by rank into tiers, each expanded only as deep as it pays.
_TIER_RANKS = (4, 16, 64, 256, 1_024)
# A hash probe against a byte read.
_COST_PER_EDGE = 4
# Small enough to stay in the processor's cache, which the table does not.
_SIEVE_CELLS = 1 << 17


class Labels(NamedTuple):
    # From a tier and an entry (a vertex, or the vertex count plus a node) to its latest label.
    table: Array
    rows: Array
    # By an entry's low bits: a bit for each tier that may have labelled it.
    sieve: Array


@inline
def tier_bit(tier: int) -> int:
    return 1 << (tier & 31)


@inline
def possible_tiers(labels: Labels, entry: int) -> int:
    return int(labels.sieve[entry & (_SIEVE_CELLS - 1)])


@inline
def latest_label(labels: Labels, tier: int, entry: int) -> int:
    is_possible = possible_tiers(labels, entry) & tier_bit(tier)
    return lookup(labels.table, entry << _TIER_BITS | tier) if is_possible else ABSENT


@inline
def _improve(labels: Labels, size: int, tier: int, entry: int, weight: int, hops: int) -> int:
    """Returns the new number of labels, or -1 if the entry has as good a one."""
    key = entry << _TIER_BITS | tier
    slot = find_slot(labels.table, key)
    latest = labels.table[slot, 1] if labels.table[slot, 0] else ABSENT
    if latest != ABSENT:
        if labels.rows[latest, WEIGHT] <= weight:
            return -1
        if labels.rows[latest, HOPS] == hops:
            labels.rows[latest, WEIGHT] = weight
            return size
    labels.rows[size, ENTRY], labels.rows[size, WEIGHT] = entry, weight
    labels.rows[size, HOPS], labels.rows[size, PREVIOUS] = hops, latest
    labels.table[slot, 0], labels.table[slot, 1] = key + 1, size
    labels.sieve[entry & (_SIEVE_CELLS - 1)] |= tier_bit(tier)
    return size + 1


@inline
def _label(
    tree: SpatialTree,
    vertex_count: int,
    labels: Labels,
    size: int,
    tier: int,
    vertex: int,
    weight: int,
    hops: int,
) -> int:
    entry, node = vertex, first_node_of(tree, vertex)
    while True:
        grown = _improve(labels, size, tier, entry, weight, hops)
        if grown < 0 or node < 0:
            return max(size, grown)
        size, entry, node = grown, vertex_count + node, parent_of(tree, node)


@kernel
def _label_matches(
    tree: SpatialTree,
    vertex_count: int,
    labels: Labels,
    size: int,
    tier: int,
    vertices: Array,
    weights: Array,
) -> int:
    for match in range(len(vertices)):
        size = _label(tree, vertex_count, labels, size, tier, vertices[match] + 0, weights[match], 0)
    return size


@kernel
def _label_sources(
    links: Links, tree: SpatialTree, labels: Labels, size: int, tier: int, cursor: int, end: int
) -> tuple[int, int]:
    offsets, edges = links.backward_offsets, 0
    while cursor < end and edges < SLICE_EDGES:
        vertex, weight, hops = (
            labels.rows[cursor, ENTRY],
            labels.rows[cursor, WEIGHT],
            labels.rows[cursor, HOPS],
        )
        if vertex < len(offsets) - 1:
            for edge in range(offsets[vertex], offsets[vertex + 1]):
                size = _label(
                    tree,
                    len(offsets) - 1,
                    labels,
                    size,
                    tier,
                    links.backward[edge] + 0,
                    weight,
                    hops + 1,
                )
            edges += _COST_PER_EDGE * (offsets[vertex + 1] - offsets[vertex])
        cursor += 1
    return cursor, size


@kernel
def _count_edges(offsets: Array, rows: Array) -> int:
    total = 0
    for row in range(len(rows)):
        if rows[row, ENTRY] < len(offsets) - 1:
            total += offsets[rows[row, ENTRY] + 1] - offsets[rows[row, ENTRY]]
    return total


class Tier:
    def __init__(self, number: int, least_weight: int) -> None:
        self.number, self.least_weight = number, least_weight
        self.depth, self.start, self.end, self.edges = -1, 0, 0, 0
        self.is_final = False
        self.debt = 0

    @property
    def price(self) -> int:
        return _COST_PER_EDGE * self.edges


class DatedReach:
    def __init__(self, graph: Graph, max_hops: int) -> None:
        self._graph, self._max_hops = graph, max_hops
        self._vertex_count = len(graph.links.forward_offsets) - 1
        self.labels = Labels(new_table(0), np.empty((0, 4), np.int64), np.empty(0, np.uint32))
        self._size = self._tier_count = 0

    def add_matches(self, vertices: Array, weights: Array) -> list[Tier]:
        """Equal weights always share a tier, so that ties between paths are settled within one."""
        ranks = [rank for rank in _TIER_RANKS if rank < len(weights)]
        cuts = sorted(set(np.partition(weights, ranks)[ranks].tolist())) if ranks else []
        numbers = np.searchsorted(cuts, weights, side="right")
        return [
            self._add_tier(vertices[chosen], weights[chosen])
            for n in range(len(cuts) + 1)
            if (chosen := numbers == n).any()
        ]

    def _add_tier(self, vertices: Array, weights: Array) -> Tier:
        tier, start = Tier(self._tier_count, int(weights.min())), self._size
        self._tier_count += 1
        self._make_room(len(vertices))
        self._size = _label_matches(
            self._graph.tree, self._vertex_count, self.labels, start, tier.number, vertices, weights
        )
        self._close_level(tier, start)
        return tier

    def expand(self, tier: Tier, deadline: Deadline, work: Work) -> None:
        self._make_room(min(tier.edges, self._vertex_count))
        start, cursor, graph = self._size, tier.start, self._graph
        while cursor < tier.end:
            deadline.check()
            cursor, self._size = _label_sources(
                graph.links, graph.tree, self.labels, self._size, tier.number, cursor, tier.end
            )
        work.levels_expanded += 1
        work.edges_visited += tier.edges
        self._close_level(tier, start)

    def _make_room(self, vertices: int) -> None:
        tree_height = 8
        most = self._size + vertices + min(tree_height * vertices, len(self._graph.tree.boxes))
        table, rows, sieve = self.labels
        self.labels = Labels(
            table_with_room(table, most),
            with_room(rows, most),
            sieve if len(sieve) else np.zeros(_SIEVE_CELLS, np.uint32),
        )

    def _close_level(self, tier: Tier, start: int) -> None:
        tier.depth, tier.start, tier.end, tier.debt = tier.depth + 1, start, self._size, 0
        tier.edges = _count_edges(self._graph.links.backward_offsets, self.labels.rows[start : self._size])
        tier.is_final = tier.edges == 0 or tier.depth >= self._max_hops
