"""One shard, with the memory and the cached lists that all queries on it share."""

from collections.abc import Callable, Hashable

import numpy as np
import xxhash

from ..index.arrays import Graph
from ..index.postings import bitmap_of, date_windows, dates_of, vertices_of
from ..model.dates import Interval
from ..model.deadline import Deadline
from ..model.results import Work
from ..native.jit import Array
from .cache import LevelStore, ListCache
from .pool import ScratchPool, ZeroedPool
from .reach import Reach

_SPARE_ARRAYS = 24


class Shard:
    def __init__(
        self, graph: Graph, max_hops: int, name: str, cache: ListCache, store: LevelStore | None = None
    ) -> None:
        """`name` tells this shard of this index from all others that share `cache` or `store`."""
        self.graph, self.max_hops, self.name, self.cache = graph, max_hops, name, cache
        self._store = store
        vertex_count = len(graph.links.forward_offsets) - 1
        self._marks = ZeroedPool(vertex_count + len(graph.tree.boxes), np.uint8, _SPARE_ARRAYS)
        self.cells = ZeroedPool(vertex_count, np.uint32, _SPARE_ARRAYS // 4)
        self.scratch = ScratchPool(vertex_count)

    def word_reach(self, terms: range, work: Work) -> Reach:
        postings = self.graph.postings

        def sources() -> tuple[Array, Array | None]:
            return vertices_of(postings, terms), bitmap_of(postings, terms.start) if len(terms) == 1 else None

        return self._reach((terms.start, terms.stop), sources, work)

    def range_reach(self, terms: range, interval: Interval, work: Work) -> Reach:
        timeline = self.graph.timeline

        def sources() -> tuple[Array, None]:
            return timeline.vertices[
                dates_of(timeline, terms, interval, date_windows(timeline, interval))
            ], None

        return self._reach((terms.start, terms.stop, *interval), sources, work)

    def class_reach(self, terms: tuple[int, ...], work: Work) -> Reach:
        def sources() -> tuple[Array, None]:
            return np.concatenate(
                [vertices_of(self.graph.postings, range(term, term + 1)) for term in terms]
            ), None

        return self._reach(("classes", *terms), sources, work)

    def advance(self, reach: Reach, deadline: Deadline, work: Work) -> None:
        try:
            reach.advance(deadline, work)
        finally:
            self.cache.weigh(reach.name, reach)

    def _reach(self, key: Hashable, sources: Callable[[], tuple[Array, Array | None]], work: Work) -> Reach:
        name = f"{self.name}:{xxhash.xxh3_128_hexdigest(repr(key).encode())}"
        reach, was_cached = self.cache.get(
            name, lambda: Reach(self.graph, *sources(), self.max_hops, self._marks, self._store, name)
        )
        work.cache_hits += was_cached
        return reach
