"""What a warm Redis saves a replica that has nothing cached itself."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from placegraph.client.local import LocalBackend
from placegraph.cluster.redis_store import RedisStore
from tests.service.harness import RedisServer

from .figures import Table, ratios, run
from .places import top_five
from .workload import Query


def measure_redis(folder: Path, queries: Sequence[Query], table: Table) -> None:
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
    without, shared = zip(*pairs, strict=True)
    table.add_runs("With no Redis", without)
    ratio = ratios([each.ms for each in shared], [each.ms for each in without])
    table.add_runs(
        "With Redis",
        shared,
        more={"Caches": "only Redis warm", "× no Redis": ratio, "Redis MB": stored / 1e6},
    )
