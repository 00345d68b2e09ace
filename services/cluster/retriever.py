"""The actor that searches one shard."""

from prometheus_client import Counter, Gauge, Histogram

from ..engine.shards import LocalCalls, open_shards
from ..engine.warmup import warm_up
from ..index.index import Index
from ..model.errors import PlacegraphError
from ..retriever.cache import ListCache
from ..retriever.plan import Batch, Plan
from ..retriever.shard import Shard
from .actor import Actor
from .metrics import SECONDS_BUCKETS
from .redis_store import RedisStore
from .sessions import Session
from .topology import Ticket, Topology


class Retriever(Actor[list[Shard], LocalCalls]):
    THREADS = 16

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        registry = self._registry
        self._cache = ListCache(topology.cache_mb << 20)
        self._store = RedisStore(topology.redis, registry) if topology.redis else None
        self._seconds = Histogram(
            "placegraph_fetch_seconds", "Time to find one batch.", buckets=SECONDS_BUCKETS, registry=registry
        )
        self._hits = Counter("placegraph_cache_hits", "Lists and levels found in a cache.", registry=registry)
        self._levels = Counter("placegraph_levels_expanded", "Levels that were computed.", registry=registry)
        cached = Gauge("placegraph_cache_bytes", "Size of the in-process cache.", registry=registry)
        cached.set_function(lambda: self._cache.size_bytes)

    def _prepare(self, index: Index) -> list[Shard]:
        warm_up(index, retrieval_only=True)
        return open_shards(index, self._cache, self._store)

    def fetch(
        self, ticket: Ticket, shard: int, plan: Plan, offset: int, count: int
    ) -> Batch | PlacegraphError:
        def work(shards: list[Shard], session: Session[LocalCalls]) -> Batch:
            session.state = session.state or LocalCalls(shards)
            with self._seconds.time():
                batch = session.state.fetch(shard, plan, offset, count, session.deadline)
            self._hits.inc(batch.work.cache_hits)
            self._levels.inc(batch.work.levels_expanded)
            return batch

        return self._serve(ticket, work)
