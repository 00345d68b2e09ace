"""Cost fields of the matches whose dates lie near the query's (Wu et al., sections 4.1.3 and 4.1.5).

Here a match has a weight (one more than its gap in days), so a vertex keeps a chain of labels:
each says that within so many hops lies a match of this weight, lower than at any fewer hops.
Tree nodes keep such chains too, for the places below them. The labels depend on the query's date,
so they belong to one query and live in a hash table no larger than the fields.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...index.readers.links import (
    Network,
    first_steps_into,
    has_first_steps,
    links_into,
    prefetch_sources,
    source_of,
    vertex_count,
)
from ...index.readers.tree import NO_ENTRY, Region, entry_of, node_count, parent_of
from ...model.deadline import Deadline
from ...model.results import Work
from ...native.arrays import has_bit, with_room
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.memory import prefetch
from ...native.table import ABSENT, find_slot, lookup, mix, new_table, table_with_room
from ..network import SLICE_EDGES
from .field import Frontier

_BAND_BITS = 7
# A few matches have the best dates and matter from far away; the many others matter only nearby.
# So they are split by rank into bands, each with a field that grows only as far as it pays.
_BAND_RANKS = (4, 16, 64, 256, 1_024)
# A hash probe against a byte read.
_COST_PER_EDGE = 3
# Small enough to stay in the processor's cache, which the table does not.
_SIEVE_CELLS = 1 << 17
_TREE_HEIGHT = 8
_LOOKAHEAD = 12


class Label(NamedTuple):
    # A vertex, or for a node of the tree, the vertex count plus its entry.
    holder: int
    weight: int
    hops: int
    # The holder's label of fewer hops in the same band, or ABSENT.
    previous: int


class Labels(NamedTuple):
    # From a band and a holder to its latest label.
    table: Array
    rows: Array
    # A bit for each holder that has any label.
    labelled: Array
    # By a holder's low bits: a bit for each band that may have labelled it.
    sieve: Array


NO_LABELS = Labels(
    new_table(0), np.empty(0, record_type(Label)), np.empty(0, np.uint8), np.empty(0, np.uint32)
)


@inline
def holder_of_root(network: Network, vertex: int, entry: int) -> int:
    """Where a root may take links that other vertices may not, its entry has labels of its own."""
    return vertex_count(network) + entry if has_first_steps(network) else vertex


@inline
def band_bit(band: int) -> int:
    return 1 << (band & 31)


@inline
def possible_bands(labels: Labels, holder: int) -> int:
    return wide(labels.sieve[holder & (_SIEVE_CELLS - 1)]) if has_bit(labels.labelled, holder) else 0


@inline
def latest_label(labels: Labels, band: int, holder: int) -> int:
    is_possible = possible_bands(labels, holder) & band_bit(band)
    return lookup(labels.table, holder << _BAND_BITS | band) if is_possible else ABSENT


@inline
def _prefetch_label(labels: Labels, band: int, holder: int) -> None:
    prefetch(labels.table, mix(holder << _BAND_BITS | band) & (len(labels.table) - 1))
    prefetch(labels.sieve, holder & (_SIEVE_CELLS - 1))


@inline
def _improve(labels: Labels, size: int, band: int, holder: int, weight: int, hops: int) -> tuple[bool, int]:
    """Whether the holder had no label as good, and the new number of labels."""
    key = holder << _BAND_BITS | band
    slot = labels.table[find_slot(labels.table, key)]
    latest = slot.value if slot.key_plus_one else ABSENT
    if latest != ABSENT:
        if labels.rows[latest].weight <= weight:
            return False, size
        if labels.rows[latest].hops == hops:
            labels.rows[latest].weight = weight
            return True, size
    label = labels.rows[size]
    label.holder, label.weight, label.hops, label.previous = holder, weight, hops, latest
    slot.key_plus_one, slot.value = key + 1, size
    labels.labelled[holder >> 3] |= 1 << (holder & 7)
    labels.sieve[holder & (_SIEVE_CELLS - 1)] |= band_bit(band)
    return True, size + 1


@inline
def _label(
    network: Network,
    region: Region,
    labels: Labels,
    size: int,
    band: int,
    vertex: int,
    weight: int,
    hops: int,
) -> int:
    """Label a vertex, and the nodes above it. Returns the new number of labels."""
    is_better, size = _improve(labels, size, band, vertex, weight, hops)
    entry = entry_of(region, vertex) if is_better else NO_ENTRY
    if entry != NO_ENTRY and not has_first_steps(network):
        entry = parent_of(region, entry)
    return _label_entries(network, region, labels, size, band, entry, weight, hops)


@inline
def _label_entries(
    network: Network, region: Region, labels: Labels, size: int, band: int, entry: int, weight: int, hops: int
) -> int:
    """Label an entry of the tree, if there is one, and those above it. Returns the new number of labels."""
    while entry != NO_ENTRY:
        is_better, size = _improve(labels, size, band, vertex_count(network) + entry, weight, hops)
        entry = parent_of(region, entry) if is_better else NO_ENTRY
    return size


@inline
def _edges_into(network: Network, labels: Labels, start: int, end: int) -> int:
    total = 0
    for row in range(start, end):
        if labels.rows[row].holder < vertex_count(network):
            first, last = links_into(network, labels.rows[row].holder)
            first_step, last_step = first_steps_into(network, labels.rows[row].holder)
            total += last - first + last_step - first_step
    return total


@inline
def _most_labels(vertices: int, nodes: int) -> int:
    return 2 * vertices + min(_TREE_HEIGHT * vertices, nodes)


@kernel
def _label_matches(
    network: Network, region: Region, labels: Labels, start: int, band: int, vertices: Array, weights: Array
) -> tuple[int, int]:
    """Returns the new number of labels, and the edges into the vertices that were labelled."""
    size = start
    for match in range(len(vertices)):
        size = _label(network, region, labels, size, band, wide(vertices[match]), weights[match], 0)
    return size, _edges_into(network, labels, start, size)


@kernel
def _label_sources(
    network: Network, region: Region, labels: Labels, start: int, band: int, cursor: int, end: int
) -> tuple[int, int, int, int]:
    """Label what links to the holders of `rows[cursor:end]`, for one slice or until the labels are full.

    Returns what `_label_matches` does, the new cursor, and how many labels there must be room for.
    """
    edges, size, room_needed = 0, start, 0
    while cursor < end and edges < SLICE_EDGES:
        vertex, weight, hops = (
            labels.rows[cursor].holder,
            labels.rows[cursor].weight,
            labels.rows[cursor].hops,
        )
        ahead = labels.rows[min(cursor + _LOOKAHEAD, end - 1)].holder
        prefetch_sources(network, min(ahead, vertex_count(network)))
        if vertex < vertex_count(network):
            first, last = links_into(network, vertex)
            first_step, last_step = first_steps_into(network, vertex)
            links = last - first + last_step - first_step
            room_needed = size + _most_labels(links, node_count(region.tree))
            if room_needed > len(labels.rows):
                break
            for link in range(first, min(last, first + _LOOKAHEAD)):
                _prefetch_label(labels, band, source_of(network, link))
            for link in range(first, last):
                if link + _LOOKAHEAD < last:
                    _prefetch_label(labels, band, source_of(network, link + _LOOKAHEAD))
                size = _label(network, region, labels, size, band, source_of(network, link), weight, hops + 1)
            for link in range(first_step, last_step):
                entry = entry_of(region, source_of(network, link))
                size = _label_entries(network, region, labels, size, band, entry, weight, hops + 1)
            edges += _COST_PER_EDGE * links
        cursor += 1
    return size, _edges_into(network, labels, start, size), cursor, room_needed


class Band:
    """The cost field of some matches of similar weight."""

    def __init__(self, number: int, least_weight: int, frontier: Frontier) -> None:
        self.number, self.least_weight, self.frontier = number, least_weight, frontier
        self.forward_work = 0

    @property
    def price(self) -> int:
        return _COST_PER_EDGE * self.frontier.price


class DatedFields:
    def __init__(self, network: Network, region: Region, max_hops: int) -> None:
        self._network, self._region, self._max_hops = network, region, max_hops
        self.labels = NO_LABELS
        self._size = self._band_count = 0

    def add_matches(self, vertices: Array, weights: Array) -> list[Band]:
        """Equal weights always share a band, so that ties between paths are settled within one."""
        order = weights.argsort(kind="stable")
        vertices, weights = vertices[order], weights[order]
        ranks = [rank for rank in _BAND_RANKS if rank < len(weights)]
        cuts = sorted({0, *weights.searchsorted(weights[ranks]).tolist(), len(weights)})
        self._make_room(self._size + (2 + _TREE_HEIGHT) * len(vertices))
        return [self._add_band(vertices[start:end], weights[start:end]) for start, end in pairwise(cuts)]

    def grow(self, band: Band, deadline: Deadline, work: Work) -> None:
        frontier = band.frontier
        start, cursor, edges = self._size, frontier.start, 0
        while cursor < frontier.end:
            deadline.check()
            self._size, more_edges, cursor, room_needed = _label_sources(
                self._network, self._region, self.labels, self._size, band.number, cursor, frontier.end
            )
            edges += more_edges
            self._make_room(room_needed)
        work.levels_expanded += 1
        work.edges_visited += frontier.price
        band.frontier, band.forward_work = self._frontier(frontier.cost + 1, edges, start), 0

    def _add_band(self, vertices: Array, weights: Array) -> Band:
        number, start = self._band_count, self._size
        self._band_count += 1
        self._size, edges = _label_matches(
            self._network, self._region, self.labels, start, number, vertices, weights
        )
        return Band(number, int(weights[0]), self._frontier(0, edges, start))

    def _frontier(self, hops: int, edges: int, start: int) -> Frontier:
        return Frontier(hops, edges, start, self._size, True, is_final=edges == 0 or hops >= self._max_hops)

    def _make_room(self, count: int) -> None:
        table, rows, labelled, sieve = self.labels
        if count <= len(rows):
            return
        if not len(rows):
            tree = self._region.tree
            holders = self._network.vertex_count + tree.place_count + tree.node_count
            labelled, sieve = np.zeros(holders // 8 + 1, np.uint8), np.zeros(_SIEVE_CELLS, np.uint32)
        # Moving the labels is slow, so they get room to grow at least twofold.
        rows = with_room(rows, 2 << count.bit_length())
        self.labels = Labels(table_with_room(table, len(rows)), rows, labelled, sieve)
