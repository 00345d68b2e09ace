"""The service under load, with its client on the same machine. Every load is a fixed number of queries."""

import asyncio
import shutil
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import uvloop

import placegraph
from placegraph.index.index import Index
from tests.service.harness import Server, eventually

from .figures import Run, Table, timed
from .graphs import Dataset
from .load import wrk
from .reference import Reference
from .workload import Query, Workload

_CLIENTS = 8
_QUERIES, _WARM_UP = 1_000, 300
_HEAVY_CLIENTS, _CHEAP_QUERIES = 40, 300
_PAUSE_AFTER_REFUSAL_SECONDS = 0.25


def _rate(target: str, method: str, queries: Sequence[Query], *, streams: bool = False) -> float:
    async def load() -> float:
        waiting = iter(queries)

        async def client() -> None:
            for query in waiting:
                answer = getattr(graph, method)(query.words, near=query.near)
                if streams:
                    async for _ in answer:
                        pass
                assert (await answer).summary.complete

        async with placegraph.open_async(target) as graph:
            start = time.perf_counter()
            await asyncio.gather(*(client() for _ in range(_CLIENTS)))
            return len(queries) / (time.perf_counter() - start)

    return uvloop.run(load())


def _rate_over_http(address: str, queries: Sequence[Query]) -> float:
    bodies = [
        {"query": query.words, "near": dict(zip(("lat", "lon"), query.near, strict=True))}
        for query in queries
    ]
    return wrk(f"{address}/v1/search", bodies, _CLIENTS)[1]


def measure_search_rates(dataset: Dataset, table: Table, reference: Reference | None) -> None:
    """A diversified `search` on two replicas, by each way that a client can ask."""
    workload = Workload(Index(dataset.index()))
    ways: dict[str, Callable[[Server, Sequence[Query]], float]] = {
        "gRPC, whole": lambda server, load: _rate(server.grpc, "search", load[: _QUERIES // 2]),
        "gRPC, streamed": lambda server, load: _rate(
            server.grpc, "search", load[: _QUERIES // 2], streams=True
        ),
    }
    if shutil.which("wrk"):
        ways["HTTP, by wrk"] = lambda server, load: _rate_over_http(server.http, load)
    with ExitStack() as stack:
        servers = [stack.enter_context(Server(dataset.index(), "--replicas=2"))]
        if reference:
            earlier = Server(reference.index(dataset), "--replicas=2", environment=reference.environment)
            servers.append(stack.enter_context(earlier))
        for title, rate in ways.items():
            loads = [workload.usual(3 * _QUERIES, 2) for _ in range(4)]
            # The first load only warms up.
            rates = np.median([[rate(server, load) for server in servers] for load in loads][1:], axis=0)
            cells = {"Queries a second": rates[0]}
            table.add(title, cells | ({f"Rate {reference.column}": rates[0] / rates[1]} if reference else {}))


def timed_call(
    graph: placegraph.Graph, method: str, text: str, *, streams: bool = False, **options: Any
) -> Run:
    def call() -> Any:
        answer = getattr(graph, method)(text, **options)
        return answer, list(answer) if streams else answer.results

    ms, (answer, _) = timed(call)
    return Run(ms, answer.results, answer.summary, k=options.get("k", 10))


def _added_ms(
    folder: Path, targets: list[str], method: str, queries: list[Query]
) -> tuple[list[Run], list[float], list[float]]:
    """Our server's runs, and for each server its median over that of this commit in-process.

    Every other answer is read as a stream. Those have medians of their own, which come last.
    """
    with ExitStack() as stack:
        graphs = [stack.enter_context(placegraph.open(target)) for target in (folder, *targets)]
        runs = [
            [
                timed_call(graph, method, query.words, streams=bool(row % 2), near=query.near)
                for graph in graphs
            ]
            for row, query in enumerate(queries)
        ]
    assert all(here.results == there.results for here, there, *_ in runs)

    def added(rows: list[list[Run]]) -> list[float]:
        here, *there = np.median([[each.ms for each in row] for row in rows], axis=0)
        return [each - here for each in there]

    whole, streamed = runs[_WARM_UP::2], runs[_WARM_UP + 1 :: 2]
    return [row[1] for row in whole], added(whole), added(streamed)


def measure_service(dataset: Dataset, table: Table, reference: Reference | None) -> None:
    """No query is asked twice of one server, though a word of an earlier query may still be cached."""
    workload = Workload(Index(dataset.index()))
    for shards in (1, 2):
        with ExitStack() as stack:
            servers = [stack.enter_context(Server(dataset.index(shards)))]
            if reference:
                earlier = Server(reference.index(dataset, shards), environment=reference.environment)
                servers.append(stack.enter_context(earlier))
            targets = [server.grpc for server in servers]
            for method in ("ask", "search"):
                runs, added, streamed = _added_ms(
                    dataset.index(shards), targets, method, workload.usual(3 * _WARM_UP, 2)
                )
                loads = [workload.usual(_QUERIES // 2, 2) for _ in range(4)]
                rates = 1 / np.mean(
                    [[1 / _rate(each, method, load) for each in targets] for load in loads], axis=0
                )
                cells = {
                    "Caches": "first asking",
                    "Added ms": added[0],
                    "Added ms, streamed": streamed[0],
                    "Queries a second": rates[0],
                }
                if reference:
                    cells |= {
                        f"Added ms at {reference.commit}": added[1],
                        f"Added ms, streamed, at {reference.commit}": streamed[1],
                        f"Rate {reference.column}": rates[0] / rates[1],
                    }
                table.add_runs(
                    f"`{method}`, {shards} {'shard' if shards == 1 else 'shards'}", runs, more=cells
                )


def _ask_heavily(target: str, seconds: float, outcomes: Any) -> None:
    """In a process of its own. Each client asks again at once, or after a pause if it was refused."""

    async def load() -> None:
        counts: Counter[str] = Counter()

        async def client(number: int) -> None:
            while True:
                try:
                    answer = await graph.search("country", near=(number, 0), k=10_000, diversify="none")
                    counts["answered" if answer.summary.complete else "out of time"] += 1
                except placegraph.Overloaded:
                    counts["refused"] += 1
                    await asyncio.sleep(_PAUSE_AFTER_REFUSAL_SECONDS)

        async with placegraph.open_async(target) as graph:
            clients = [asyncio.create_task(client(number)) for number in range(_HEAVY_CLIENTS)]
            failed, _ = await asyncio.wait(clients, timeout=seconds)
            outcomes.put(dict(counts, failed=len(failed)))
            for each in clients:
                each.cancel()

    uvloop.run(load())


def measure_fairness(dataset: Dataset, table: Table, seconds: float = 25) -> None:
    """Cheap queries, one at a time, while others ask for 10,000 results each."""
    queries, processes = Workload(Index(dataset.index())).usual(_CHEAP_QUERIES, 2), get_context("spawn")
    for shards in (1, 2):
        with Server(dataset.index(shards)) as server, placegraph.open(server.grpc) as graph:
            outcomes, runs = processes.Queue(), []
            (heavy := processes.Process(target=_ask_heavily, args=(server.grpc, seconds, outcomes))).start()
            eventually(lambda: server.metric("placegraph_requests_total", code="RESOURCE_EXHAUSTED"))
            for query in queries:
                if outcomes.empty():
                    runs.append(timed_call(graph, "search", query.words, near=query.near))
                    time.sleep(seconds / len(queries) / 2)
            counts = outcomes.get()
            heavy.join()
        names = ("answered", "out of time", "refused", "failed")
        cells = {f"Heavy {name}": counts.get(name, 0) for name in names}
        table.add_runs(str(shards), runs, more={"Caches": "first asking", **cells})


def measure_replicas(large: Path, tiny: Path, table: Table) -> None:
    """The PSS of the actors after the same queries. A bare one serves a tiny index."""

    def retrievers_mb(folder: Path, replicas: int) -> float:
        # The cache has its own budget, which is the operator's to choose.
        with Server(folder, f"--replicas={replicas}", "--cache-mb=0") as server:
            with placegraph.open(server.grpc) as graph:
                for query in Workload(Index(folder)).usual(400, 2):
                    assert graph.search(query.words, near=query.near, timeout_seconds=60).summary.complete
            processes = server.actors().values()
            return sum(psutil.Process(each).memory_full_info().pss for each in processes) / 1e6

    added, bare = (retrievers_mb(folder, 2) - retrievers_mb(folder, 1) for folder in (large, tiny))
    size = Index(large).info().size_bytes / 1e6
    table.add(
        "A second replica",
        {
            "Added MB": added,
            "MB of a bare process": bare,
            "The rest, as % of the index": 100 * (added - bare) / size,
        },
    )
