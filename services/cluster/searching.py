"""Searches shards inside an actor: a retriever, or the diversifier of an index that has only one."""

import time
from collections.abc import Sequence

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

from ..engine.shards import LocalCalls, open_shards
from ..index.index import Index
from ..model.deadline import Deadline
from ..model.plans import Listing, Task
from ..retriever.candidates import Batch
from ..retriever.fields.cache import FieldCache
from ..retriever.find.shares import Share
from ..retriever.plans import FollowUp, Plan
from ..retriever.shard import Shard
from .metrics import SECONDS_BUCKETS
from .redis_store import RedisStore
from .topology import Topology


class Searching:
    """The caches and the metrics that all queries of one actor share."""

    def __init__(self, topology: Topology, registry: CollectorRegistry) -> None:
        self._cache = FieldCache(topology.cache_mb << 20)
        self.store = RedisStore(topology.redis, registry) if topology.redis else None
        self._seconds = Histogram(
            "placegraph_fetch_seconds", "Time to find one batch.", buckets=SECONDS_BUCKETS, registry=registry
        )
        self._hits = Counter("placegraph_cache_hits", "Lists and levels found in a cache.", registry=registry)
        self._levels = Counter("placegraph_levels_expanded", "Levels that were computed.", registry=registry)
        cached = Gauge("placegraph_cache_bytes", "Size of the in-process cache.", registry=registry)
        cached.set_function(lambda: self._cache.size_bytes)

    def open(self, index: Index) -> list[Shard]:
        return open_shards(index, self._cache, self.store)

    def forget(self, index_id: str) -> None:
        self._cache.forget(index_id)

    def redis_troubles(self) -> dict[str, str]:
        return self.store.troubles if self.store else {}

    def record(self, batch: Batch, seconds: float) -> None:
        self._seconds.observe(seconds)
        self._hits.inc(batch.work.cache_hits)
        self._levels.inc(batch.work.levels_expanded)


class MeteredCalls:
    def __init__(self, shards: list[Shard], searching: Searching) -> None:
        self._calls, self._searching = LocalCalls(shards), searching

    def fetch(
        self,
        shard: int,
        plan: Plan,
        offset: int,
        count: int,
        deadline: Deadline,
        follow_up: FollowUp | None = None,
    ) -> Batch:
        start = time.perf_counter()
        batch = self._calls.fetch(shard, plan, offset, count, deadline)
        self._searching.record(batch, time.perf_counter() - start)
        return batch

    def divide(self, parts: Sequence[Task | Listing], deadline: Deadline) -> list[Share | None]:
        return self._calls.divide(parts, deadline)
