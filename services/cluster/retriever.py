"""The actor that searches one shard."""

from prometheus_client import Counter, Gauge, Histogram

from ..engine.shards import LocalCalls, open_shards
from ..index.index import Index
from ..retriever.candidates import Batch
from ..retriever.fields.cache import FieldCache
from ..retriever.shard import Shard
from .actor import Actor
from .metrics import SECONDS_BUCKETS
from .redis_store import RedisStore
from .sessions import Session
from .topology import Fetch, Ticket, Topology


class Retriever(Actor[list[Shard], LocalCalls]):
    THREADS = 16

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        registry = self._registry
        self._cache = FieldCache(topology.cache_mb << 20)
        self._store = RedisStore(topology.redis, registry) if topology.redis else None
        self._seconds = Histogram(
            "placegraph_fetch_seconds", "Time to find one batch.", buckets=SECONDS_BUCKETS, registry=registry
        )
        self._hits = Counter("placegraph_cache_hits", "Lists and levels found in a cache.", registry=registry)
        self._levels = Counter("placegraph_levels_expanded", "Levels that were computed.", registry=registry)
        cached = Gauge("placegraph_cache_bytes", "Size of the in-process cache.", registry=registry)
        cached.set_function(lambda: self._cache.size_bytes)

    def _prepare(self, index: Index) -> list[Shard]:
        return open_shards(index, self._cache, self._store)

    def _work(self, shards: list[Shard], session: Session[LocalCalls], _: Ticket, task: Fetch) -> list[Batch]:
        """The batch, and then that of its follow-up."""
        calls = session.state = session.state or LocalCalls(shards)
        shard, plan, offset, size, follow_up = task
        with self._seconds.time():
            batches = [calls.fetch(shard, plan, offset, size, session.deadline)]
            if follow_up and batches[0].candidates:
                batches.append(
                    calls.fetch(shard, follow_up.after(batches[0]), 0, follow_up.batch_size, session.deadline)
                )
        self._hits.inc(sum(batch.work.cache_hits for batch in batches))
        self._levels.inc(sum(batch.work.levels_expanded for batch in batches))
        return batches
