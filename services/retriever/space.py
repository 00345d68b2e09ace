"""A network and a region, with the memory and the cached cost fields that all searches of them share."""

import numpy as np
import xxhash

from ..index.index import Index
from ..index.readers.links import Network
from ..index.readers.subgraphs import Subgraph
from ..index.readers.tree import Region
from ..model.deadline import Deadline
from ..model.results import Work
from .fields.cache import FieldCache
from .fields.field import CostField, Ground
from .fields.hops import HopField
from .fields.weighted import WeightedField
from .matches.base import MatchSet
from .pool import ScratchPool, ZeroedPool
from .store import SharedStore

_SPARE_ARRAYS = 24


class Space:
    def __init__(
        self,
        name: str,
        index: Index,
        graph: Subgraph,
        network: Network,
        region: Region,
        max_cost: int,
        cache: FieldCache,
        store: SharedStore | None = None,
        links_name: str = "",
    ) -> None:
        """`name` is this space's in `cache`, and `links_name` is its network's in `store`."""
        self.name, self.index, self.graph, self.cache = name, index, graph, cache
        self.network, self.region, self.max_cost = network, region, max_cost
        self.vertex_count = vertex_count = network.vertex_count
        self.entry_count = region.root_count + region.tree.node_count
        marks = ZeroedPool(vertex_count + self.entry_count, np.uint8, _SPARE_ARRAYS)
        bitmaps = ZeroedPool((vertex_count + 7) // 8, np.uint8, _SPARE_ARRAYS)
        self._ground = Ground(network, region, vertex_count, max_cost, marks, bitmaps, store, links_name)
        self._field_class = WeightedField if network.least_cost > 1 else HopField
        self.cells = ZeroedPool(vertex_count, np.int32, _SPARE_ARRAYS // 4)
        self.scratch = ScratchPool(vertex_count)

    def field(self, match_set: MatchSet, deadline: Deadline, work: Work) -> CostField:
        name = f"{self.name}:{xxhash.xxh3_128_hexdigest(repr(match_set).encode())}"
        field, was_cached = self.cache.get(
            name,
            lambda: self._field_class(name, self._ground, match_set.find(self.index, self.graph, deadline)),
        )
        work.cache_hits += was_cached
        return field

    def grow(self, field: CostField, deadline: Deadline, work: Work) -> None:
        try:
            field.grow(deadline, work)
        finally:
            self.cache.weigh(field.name, field)
