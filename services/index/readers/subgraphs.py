"""What one retriever searches: the whole graph, or a shard of it.

A shard has its own places, and a copy of all that they reach. It may number its vertices afresh, in the
same order. Everything that a `Subgraph` gives is in those numbers.
"""

from typing import NamedTuple

import numpy as np

from ...native.arrays import is_among
from ...native.jit import Array, inline
from ..arrays import Graph
from .dates import Timeline
from .links import Network
from .postings import Postings
from .tree import Region, Tree


class Ownership(NamedTuple):
    """Which of its vertices a shard answers for as roots, for a kernel."""

    raw_owned: Array


@inline
def owns(ownership: Ownership, vertex: int) -> bool:
    """Whether this is the one shard that gives the vertex as the root of an answer tree."""
    return len(ownership.raw_owned) == 0 or bool(ownership.raw_owned[vertex])


class Subgraph:
    def __init__(self, stored: Graph, links: Network, postings: Postings) -> None:
        self._whole_numbers = stored.global_ids
        # Each costs 1.
        self.links = links
        self.postings = postings
        self.timeline = Timeline(stored.timeline)
        # Its own places.
        self.region = Region(Tree(*stored.tree), len(stored.tree.vectors))
        self.ownership = Ownership(stored.owned)
        self.is_renumbered = len(stored.global_ids) > 0
        # Whether it has every vertex, under the whole graph's numbers.
        self.is_whole = not self.is_renumbered and links.vertex_count > 0

    def in_whole_graph(self, vertices: Array) -> Array:
        """The whole graph's number of each vertex, in a new array. The shard must be renumbered."""
        return self._whole_numbers.take(vertices)

    def in_own_numbers(self, vertices: Array) -> Array:
        """Those of the whole graph's vertices that it has, under its own numbers."""
        if not self.is_renumbered:
            return vertices
        own: Array = self._whole_numbers.searchsorted(vertices[is_among(vertices, self._whole_numbers)])
        return own.astype(np.int32)
