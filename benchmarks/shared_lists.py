"""What a warm Redis saves a replica that has nothing cached itself."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from placegraph.client.local import LocalBackend
from placegraph.cluster.redis_store import RedisStore
from tests.service.harness import RedisServer

from .figures import Figures
from .places import run, top_five
from .workload import Query


def measure_redis(folder: Path, queries: Sequence[Query], figures: Figures) -> None:
    alone, requests = LocalBackend(folder, 2_048), [top_five(query) for query in queries]
    for _ in range(2):
        costs = [run(alone, request).ms for request in requests]
    costliest = [requests[row] for row in np.argsort(costs)[-len(requests) // 10 :]]
    with tempfile.TemporaryDirectory() as scratch, RedisServer(scratch) as server:
        helped = LocalBackend(folder, 2_048, store := RedisStore(server.url))
        # Another replica has had these queries a few times, as it would popular ones.
        for request in costliest:
            for _ in range(3):
                list(helped.stream(request))
                store.flush()
        pairs = [(run(alone, request), run(helped, request)) for request in costliest]
        stored = server.client.info("memory")["used_memory_dataset"]
    assert all(without.results == shared.results for without, shared in pairs)
    without, shared = ([each.ms for each in runs] for runs in zip(*pairs, strict=True))
    figures.add_times("costliest tenth, no Redis", without)
    figures.add_times(
        "costliest tenth, warm Redis", shared, times_faster=sum(without) / sum(shared), redis_mb=stored / 1e6
    )
