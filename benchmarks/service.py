"""The service under load, with its client on the same machine. Every load is a fixed number of queries."""

import asyncio
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import psutil
import uvloop

import placegraph
from placegraph.index.index import Index
from tests.service.harness import Server

from .figures import Figures, timed
from .graphs import Dataset
from .workload import Query, Workload

_CLIENTS = 8
_QUERIES, _SOAK_QUERIES, _SOAK_STEPS = 1_000, 20_000, 10


def _rate(target: str, queries: Sequence[Query]) -> float:
    async def load() -> float:
        waiting = iter(queries)

        async def client() -> None:
            for query in waiting:
                assert (await graph.search(query.words, near=query.near)).summary.complete

        async with placegraph.open_async(target) as graph:
            start = time.perf_counter()
            await asyncio.gather(*(client() for _ in range(_CLIENTS)))
            return len(queries) / (time.perf_counter() - start)

    return uvloop.run(load())


def _own_memory_mb(server: Server) -> float:
    """What the service's processes have allocated, which leaves out the mapped index."""
    memories = [each.memory_info() for each in (psutil.Process(server.process.pid), *server.descendants())]
    return sum(each.rss - each.shared for each in memories) / 1e6


def measure_service(dataset: Dataset, figures: Figures, shard_counts: Sequence[int] = (1, 2, 4)) -> None:
    queries = Workload(Index(dataset.index())).usual(_QUERIES, 2)
    for shards in shard_counts:
        folder = dataset.index(shards)
        with (
            Server(folder) as server,
            placegraph.open(server.grpc) as remote,
            placegraph.open(folder) as local,
        ):
            for _ in range(2):
                pairs = [
                    [
                        timed(lambda graph=graph, each=each: graph.search(each.words, near=each.near).results)
                        for graph in (local, remote)
                    ]
                    for each in queries[:300]
                ]
            assert all(here[1] == there[1] for here, there in pairs)
            here, there = np.median([[ms for ms, _ in pair] for pair in pairs], axis=0)
            figures.add(
                f"{shards} shard{'s' * (shards > 1)}",
                copy_factor=local.info().copy_factor,
                in_process_ms=here,
                grpc_ms=there,
                added_ms=there - here,
                queries_per_second=_rate(server.grpc, queries * 2),
            )
            if shards == 1:
                _soak(server, queries, figures)


def _soak(server: Server, queries: list[Query], figures: Figures) -> None:
    memory, rates = [_own_memory_mb(server)], []
    for _ in range(_SOAK_STEPS):
        rates.append(_rate(server.grpc, queries * (_SOAK_QUERIES // _SOAK_STEPS // len(queries))))
        memory.append(_own_memory_mb(server))
    figures.add(
        f"over {_SOAK_QUERIES:,} queries",
        start_mb=memory[0],
        half_way_mb=memory[_SOAK_STEPS // 2],
        end_mb=memory[-1],
        queries_per_second=len(rates) / sum(1 / rate for rate in rates),
    )


def measure_replicas(large: Path, tiny: Path, figures: Figures) -> None:
    """The PSS of the retrievers after the same queries. A bare one serves a tiny index."""

    def retrievers_mb(folder: Path, replicas: int) -> float:
        # The cache has its own budget, which is the operator's to choose.
        with Server(folder, f"--replicas={replicas}", "--diversifiers=1", "--cache-mb=0") as server:
            with placegraph.open(server.grpc) as graph:
                for query in Workload(Index(folder)).usual(400, 2):
                    assert graph.search(query.words, near=query.near, timeout_seconds=60).summary.complete
            processes = server.actors("retriever").values()
            return sum(psutil.Process(each).memory_full_info().pss for each in processes) / 1e6

    added, bare = (retrievers_mb(folder, 2) - retrievers_mb(folder, 1) for folder in (large, tiny))
    size = Index(large).info().size_bytes / 1e6
    figures.add(
        "a second replica", added_mb=added, bare_mb=bare, index_mb=size, share_of_index=(added - bare) / size
    )
