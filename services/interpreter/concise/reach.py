"""Spreads each keyword's prices outwards along the edges, which bounds what a partial pattern can cost."""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.edges import EdgeArrays, edges_of, neighbour_at
from ...model.deadline import Deadline
from ...native.jit import Array, kernel, wide
from ..prices import LINK, UNREACHED, Reach

# A step over more edges is not taken. The bounds beyond it are then weaker, but still hold.
MOST_EDGES_IN_A_STEP = 4_000_000


class Sources(NamedTuple):
    """Where one keyword can be read: at these vertices, and on edges with these ends."""

    vertices: Array
    prices: Array
    ends: Array
    end_prices: Array


@kernel
def _spread(edges: EdgeArrays, frontier: Array, extras: Array, is_lowered: Array) -> None:
    for vertex in frontier:
        onward = extras[vertex] + LINK
        start, end = edges_of(edges, wide(vertex))
        for edge in range(start, end):
            neighbour = neighbour_at(edges, edge)
            if onward < extras[neighbour]:
                extras[neighbour], is_lowered[neighbour] = onward, True


def find_reach(index: Index, sources: list[Sources], max_links: int, deadline: Deadline) -> Reach:
    shape = len(sources), index.vertices.count
    reach = Reach(
        np.zeros(len(sources), np.int64),
        np.full(shape, UNREACHED, np.uint8),
        np.full(shape, UNREACHED, np.uint8),
    )
    for keyword, own in enumerate(sources):
        least = min(own.prices.min(initial=UNREACHED), own.end_prices.min(initial=UNREACHED))
        reach.least_prices[keyword] = least
        extras, hops = reach.extras[keyword], reach.hops[keyword]
        np.minimum.at(extras, own.vertices, (own.prices - least).astype(np.uint8))
        hops[own.vertices] = 0
        frontier = np.flatnonzero(hops == 0)
        for step in range(1, max_links + 1):
            deadline.check()
            if (
                index.outgoing.counts(frontier).sum() + index.incoming.counts(frontier).sum()
                > MOST_EDGES_IN_A_STEP
            ):
                np.minimum(extras, LINK * step, out=extras)
                np.minimum(hops, step, out=hops)
                break
            is_lowered = np.zeros(len(extras), bool)
            for edges in (index.outgoing, index.incoming):
                _spread(edges.for_kernels, frontier, extras, is_lowered)
            if step == 1:
                np.minimum.at(extras, own.ends, (LINK + own.end_prices - least).astype(np.uint8))
                is_lowered[own.ends] = True
            frontier = np.flatnonzero(is_lowered)
            hops[frontier] = np.minimum(hops[frontier], step)
    return reach
