"""The links that a search follows: edges without their predicates.

A link is known by a number, and those of one vertex are a range. Where every link costs 1, as in the papers,
they come in the order of their far ends, which may repeat or be the vertex itself. Weighted links go both
ways, once to each neighbour, and come cheapest first, so that a search stops reading at the first that it
cannot afford.

A network that avoids hubs has links that only a root may take, as its first step. `links_from` and
`links_into` leave those out.
"""

from typing import NamedTuple

import numpy as np

from ...native.arrays import ranges, read_only
from ...native.jit import Array, inline
from ...native.memory import prefetch
from ..arrays import Links, WeightedLinks
from ..grades import LINK_COST
from ..narrow import Narrow, as_narrow, narrow_at, prefetch_narrow
from ..runs import Patch, bounds_of, bounds_of_one, cells_of, count_rows, narrow_cell, plain_cell, run_of

_ENDS, _COSTS = range(2)
_NO_COSTS = read_only(np.empty(0, np.uint8))


class Network(NamedTuple):
    """The links of a graph in both directions. It is at once their reader and what a kernel is handed."""

    raw_forward_offsets: Array
    raw_forward: Narrow
    raw_backward_offsets: Array
    raw_backward: Narrow
    # A byte for each weighted link: the cost of following it, below that of coming the other way.
    raw_costs: Array
    # No link costs less. It is also the cost of any first step from a root.
    least_cost: int
    raw_forward_patch: Patch | None = None
    raw_backward_patch: Patch | None = None
    # If some links are only first steps, each vertex has a second row, so much further on. Forwards that has
    # all its links if it has any such, and backwards it has just those.
    raw_second_rows: int = 0

    @property
    def has_first_steps(self) -> bool:
        """Whether there are links that only a root may take."""
        return self.raw_second_rows > 0

    @property
    def vertex_count(self) -> int:
        """The length of an array by vertex."""
        return len(self.raw_forward_offsets) - 1 - self.raw_second_rows

    @property
    def link_count(self) -> int:
        """A statistic: how many links the build stored."""
        return self.raw_forward.size

    def degree(self, vertex: int) -> int:
        """How many links leave one vertex."""
        if self.raw_forward_patch is not None:
            return len(bounds_of_one(self.raw_forward_offsets, self.raw_forward_patch, vertex))
        offsets = self.raw_forward_offsets.data
        return offsets[vertex + 1] - offsets[vertex]

    def degrees(self, vertices: Array) -> Array:
        """How many links leave each vertex. None of them is read."""
        starts, ends = bounds_of(self.raw_forward_offsets, self.raw_forward_patch, vertices)
        degrees: Array = ends - starts
        return degrees

    def targets(self, vertices: Array) -> Array:
        """Where the links of each vertex lead, in turn."""
        starts, ends = bounds_of(self.raw_forward_offsets, self.raw_forward_patch, vertices)
        found: Array = cells_of(self.raw_forward, self.raw_forward_patch, _ENDS)(
            ranges(starts, ends - starts)
        )
        return found

    def count_into(self, vertices: Array) -> int:
        """How many links arrive at all these vertices together, first steps too. None of them is read."""
        count = count_rows(self.raw_backward_offsets, self.raw_backward_patch, vertices)
        if self.raw_second_rows:
            count += count_rows(self.raw_backward_offsets[self.raw_second_rows :], None, vertices)
        return count


def hop_network(stored: Links, forward: Patch | None = None, backward: Patch | None = None) -> Network:
    return Network(*stored, _NO_COSTS, 1, forward, backward)


def network_with_first_steps(
    like: Network, offsets: Array, targets: Array, back_offsets: Array, sources: Array
) -> Network:
    """From lists with two rows for each vertex. It runs the machine code of the other network if it can."""
    dtype = like.raw_forward_offsets.dtype if len(targets) < 1 << 31 else np.dtype(np.int64)
    forward = read_only(offsets.astype(dtype)), as_narrow(targets)
    backward = read_only(back_offsets.astype(dtype)), as_narrow(sources)
    return Network(*forward, *backward, _NO_COSTS, 1, raw_second_rows=like.vertex_count)


def weighted_network(stored: WeightedLinks, patch: Patch | None = None) -> Network:
    offsets, neighbours, costs = stored
    return Network(offsets, neighbours, offsets, neighbours, costs, LINK_COST, patch, patch)


@inline
def vertex_count(network: Network) -> int:
    """The length of an array by vertex."""
    return len(network.raw_forward_offsets) - 1 - network.raw_second_rows


@inline
def has_first_steps(network: Network) -> bool:
    """Whether there are links that only a root may take."""
    return network.raw_second_rows > 0


@inline
def is_weighted(network: Network) -> bool:
    """Whether links have costs of their own, which `cost_out` and `cost_back` then give."""
    return network.least_cost > 1


@inline
def links_from(network: Network, vertex: int) -> tuple[int, int]:
    """The first link that leaves a vertex, and the one past its last."""
    return run_of(network.raw_forward_offsets, network.raw_forward_patch, vertex)


@inline
def links_into(network: Network, vertex: int) -> tuple[int, int]:
    """The first link that arrives at a vertex, and the one past its last."""
    return run_of(network.raw_backward_offsets, network.raw_backward_patch, vertex)


@inline
def links_at_step(network: Network, vertex: int, step: int) -> tuple[int, int]:
    """As `links_from`, for a vertex that a path has reached in so many steps. At 0 it is the root."""
    if step == 0 and has_first_steps(network):
        start, end = links_from(network, vertex + network.raw_second_rows)
        if start < end:
            return start, end
    return links_from(network, vertex)


@inline
def first_steps_into(network: Network, vertex: int) -> tuple[int, int]:
    """As `links_into`, for the links that only a root may take."""
    if has_first_steps(network):
        return links_into(network, vertex + network.raw_second_rows)
    return 0, 0


@inline
def target_of(network: Network, link: int) -> int:
    """Where a link of `links_from` leads. It takes one load."""
    return narrow_cell(network.raw_forward, network.raw_forward_patch, _ENDS, link)


@inline
def source_of(network: Network, link: int) -> int:
    """Where a link of `links_into` comes from. It takes one load."""
    return narrow_cell(network.raw_backward, network.raw_backward_patch, _ENDS, link)


@inline
def cost_out(network: Network, link: int) -> int:
    """The cost of following a link of `links_from`."""
    return plain_cell(network.raw_costs, network.raw_forward_patch, _COSTS, link) & 15


@inline
def cost_back(network: Network, link: int) -> int:
    """The cost of arriving by a link of `links_into`."""
    return plain_cell(network.raw_costs, network.raw_backward_patch, _COSTS, link) >> 4


@inline
def prefetch_bounds_into(network: Network, vertex: int) -> None:
    """A hint that `links_into` or `prefetch_sources` will soon be called for the vertex."""
    prefetch(network.raw_backward_offsets, vertex)


@inline
def prefetch_sources(network: Network, vertex: int) -> None:
    """A hint that the links into the vertex will soon be read. It may also be `vertex_count`."""
    prefetch_narrow(network.raw_backward, network.raw_backward_offsets[vertex])


@inline
def prefetch_targets(network: Network, vertex: int) -> None:
    """A hint that the links from the vertex will soon be read."""
    prefetch_narrow(network.raw_forward, network.raw_forward_offsets[vertex])


@inline
def prefetch_at_target(network: Network, link: int, by_vertex: Array) -> None:
    """A hint that an array will soon be read where a link leads. The number need not be a link's."""
    if link < network.raw_forward.size:
        prefetch(by_vertex, narrow_at(network.raw_forward, link))


@inline
def prefetch_costs(network: Network, vertex: int) -> None:
    """A hint that the costs of the vertex's weighted links will soon be read."""
    prefetch(network.raw_costs, network.raw_forward_offsets[vertex])
