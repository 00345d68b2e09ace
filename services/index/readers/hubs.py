"""Hubs: things that very many edges lead to, as to `human`.

Such an edge is *crowded*. Followed backwards, it joins things that have nothing else in common.
"""

from functools import cached_property

import numpy as np

from ...native.arrays import offsets_of
from ...native.jit import Array, kernel, wide
from .edges import NO_PREDICATE, EdgeArrays, Edges, edges_of, neighbour_at, predicate_at
from .links import Network, links_from, network_with_first_steps, target_of, vertex_count
from .subgraphs import Subgraph

# In a small graph, the cube root would make a hub of anything.
LEAST_THRESHOLD = 10


def hub_threshold(edge_count: int) -> int:
    """A thing is a hub when more than so many edges lead to it."""
    return max(LEAST_THRESHOLD, round(edge_count ** (1 / 3)))


@kernel
def _keep_uncrowded(
    network: Network,
    whole_numbers: Array,
    incoming: EdgeArrays,
    outgoing: EdgeArrays,
    threshold: int,
    offsets: Array,
    kept: Array,
) -> None:
    """List the links of each vertex, but of a hub only those that go forwards."""
    size = 0
    for vertex in range(vertex_count(network)):
        own = wide(whole_numbers[vertex])
        first_in, end_in = edges_of(incoming, own)
        edge, end_out = edges_of(outgoing, own)
        start, end = links_from(network, vertex)
        for link in range(start, end):
            if end_in - first_in > threshold:
                other = whole_numbers[target_of(network, link)]
                while edge < end_out and neighbour_at(outgoing, edge) < other:
                    edge += 1
                if edge == end_out or neighbour_at(outgoing, edge) != other:
                    continue
            kept[size] = target_of(network, link)
            size += 1
        offsets[vertex + 1] = size


@kernel
def _append_hubs(network: Network, offsets: Array, targets: Array) -> None:
    """After the kept links, list all the links of each vertex that lost any."""
    count = vertex_count(network)
    size = offsets[count]
    for vertex in range(count):
        start, end = links_from(network, vertex)
        if offsets[vertex + 1] - offsets[vertex] < end - start:
            for link in range(start, end):
                targets[size] = target_of(network, link)
                size += 1
        offsets[count + vertex + 1] = size


@kernel
def _reverse(network: Network, offsets: Array, kept: Array, cursors: Array, sources: Array) -> None:
    """Advance a cursor for each link: its target's if it was kept, else that of the target's second row.

    With no `sources` to write, this counts the links of each row.
    """
    count = vertex_count(network)
    for vertex in range(count):
        position = offsets[vertex]
        start, end = links_from(network, vertex)
        for link in range(start, end):
            row = target_of(network, link)
            if position < offsets[vertex + 1] and kept[position] == row:
                position += 1
            else:
                row += count
            if len(sources):
                sources[cursors[row]] = vertex
            cursors[row] += 1


@kernel
def _weigh_predicates(incoming: EdgeArrays, count: int, threshold: int, balances: Array) -> None:
    """Add 1 to a predicate's balance for each crowded edge, and take 1 for each other."""
    for vertex in range(count):
        start, end = edges_of(incoming, vertex)
        for edge in range(start, end):
            balances[predicate_at(incoming, edge)] += 1 if end - start > threshold else -1


class Hubs:
    def __init__(self, outgoing: Edges, incoming: Edges, vertex_count: int, predicate_count: int) -> None:
        self._vertex_count = vertex_count
        self._outgoing = outgoing
        self._incoming = incoming
        self._predicate_count = predicate_count
        self.threshold = hub_threshold(outgoing.count)

    @cached_property
    def crowded_predicates(self) -> Array:
        """By predicate: whether most of its edges are crowded. The first call reads all edges."""
        balances = np.zeros(self._predicate_count, np.int64)
        _weigh_predicates(self._incoming.for_kernels, self._vertex_count, self.threshold, balances)
        is_crowded: Array = balances > 0
        return is_crowded

    def is_hub(self, vertex: int) -> bool:
        """It takes constant time."""
        return len(self._incoming.of(vertex)) > self.threshold

    def with_crowded_as_one(self, roots: Array, first_steps: Array) -> Array:
        """A copy of each root's first steps, in which the root stands for any that only a root may take."""
        merged = first_steps.copy()
        for row in np.flatnonzero(self._incoming.counts(roots) > self.threshold).tolist():
            root, steps = int(roots[row]), merged[row]
            for step in set(steps[steps >= 0].tolist()):
                if self._outgoing.predicate_to(root, step) == NO_PREDICATE:
                    steps[steps == step] = root
        return merged

    def avoided_in(self, graph: Subgraph) -> Network:
        """A copy of links that go both ways, in which only a root may follow a crowded edge backwards."""
        network = graph.links
        count = network.vertex_count
        whole_numbers = np.arange(count, dtype=np.int32)
        link_count = int(network.degrees(whole_numbers).sum())
        if graph.is_renumbered:
            whole_numbers = graph.in_whole_graph(whole_numbers)
        offsets = np.zeros(2 * count + 1, np.int64)
        # Only the part that is written takes memory.
        targets = np.empty(2 * link_count + 1, np.int32)
        _keep_uncrowded(
            network,
            whole_numbers,
            self._incoming.for_kernels,
            self._outgoing.for_kernels,
            self.threshold,
            offsets,
            targets,
        )
        _append_hubs(network, offsets, targets)
        counts = np.zeros(2 * count, np.int64)
        sources = np.empty(link_count + 1, np.int32)
        _reverse(network, offsets, targets, counts, sources[:0])
        back_offsets = offsets_of(counts, np.int64)
        _reverse(network, offsets, targets, back_offsets.copy(), sources)
        return network_with_first_steps(network, offsets, targets[: offsets[-1] + 1], back_offsets, sources)
