"""Mixed queries on two shards and two replicas, each answer checked, while one fault follows another."""

import asyncio
import itertools
import os
import random
import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import uvloop

import placegraph
from placegraph.index.index import Index
from tests.service.harness import RedisServer, Server, eventually, send

from .figures import Table
from .graphs import Dataset
from .workload import Workload

_QUERIES, _DIFFERENT, _CLIENTS = 200_000, 1_000, 8
_CALM_SECONDS = 15
# Small enough to fill early, so that any other growth shows.
_CACHE_MB = 64
_MEMORY_ROWS = 10
_LINES_LEFT_OUT = 10


class _Call(NamedTuple):
    method: str
    text: str
    options: dict[str, Any]


def _mixed_calls(index: Path) -> list[_Call]:
    rng, calls = random.Random(1), []
    for query in Workload(Index(index)).usual(_DIFFERENT, 2):
        near = {"near": query.near}
        kinds = [
            (35, _Call("search", query.words, near)),
            (20, _Call("search", query.words, near | {"diversify": "none", "k": 5})),
            (5, _Call("search", query.words, near | {"diversify": "distinct", "strategy": "sp"})),
            (5, _Call("search", query.words, near | {"at": query.at, "diversify": "none"})),
            (22, _Call("ask", query.words, near)),
            (2, _Call("ask", query.words, {})),
            (1, _Call("connect", query.words, {"method": "plain"})),
            (10, _Call("suggest", query.words[:3], {})),
        ]
        calls += rng.choices([call for _, call in kinds], [weight for weight, _ in kinds])
    return calls


def _essence(answer: Any) -> object:
    return answer if isinstance(answer, list) else (answer.results, answer.summary.complete)


def _verdict(answer: Any, expected: list[Any]) -> str:
    """An answer that says it ran out of time must still be the beginning of a right one."""
    if answer in expected:
        return "Right"
    is_cut = isinstance(answer, tuple) and not answer[1]
    is_beginning = is_cut and any(answer[0] == results[: len(answer[0])] for results, _ in expected)
    return "Out of time" if is_beginning else "Wrong"


def _second_index(dataset: Dataset) -> Path:
    """The same graph with a tenth of its lines left out."""

    def write(path: Path) -> None:
        with dataset.source().open("rb") as whole, path.open("wb") as part:
            part.writelines(line for number, line in enumerate(whole) if number % _LINES_LEFT_OUT)

    return Dataset("", Path(f"{dataset.stem}-thinned"), write).index(2)


def _own_memory_mb(server: Server) -> float:
    """What the service's processes have allocated, which leaves out the mapped index."""
    memories = [each.memory_info() for each in (psutil.Process(server.process.pid), *server.descendants())]
    return sum(each.rss - each.shared for each in memories) / 1e6


def _faults(server: Server, redis: RedisServer, link: Path, indexes: list[Path]) -> Iterator[str]:
    """Causes the next fault, and waits until the service has recovered from it."""
    rng, names = random.Random(2), sorted(server.actors())

    def hit_an_actor(number: int) -> None:
        name = rng.choice(names)
        send(number, [victim := eventually(lambda: server.actors().get(name))])
        eventually(lambda: server.actors().get(name, victim) != victim)

    for index in itertools.cycle(indexes[::-1]):
        hit_an_actor(signal.SIGKILL)
        yield "Actors killed"
        redis.__exit__()
        hit_an_actor(signal.SIGSTOP)
        yield "Actors stopped"
        redis.__enter__()
        yield "Redis outages"
        (new := link.with_name("new")).symlink_to(index)
        os.replace(new, link)
        eventually(lambda index=index: server.metric("placegraph_index_info", index_id=Index(index).id))
        yield "Swaps"


def _memory_cells(server: Server) -> dict[str, float]:
    cached, whole = server.metric("placegraph_cache_bytes") / 1e6, _own_memory_mb(server)
    return {"MB allocated": whole, "MB of cached fields": cached, "MB beside those": whole - cached}


async def _load(target: str, calls: list[_Call], expected: list[list[object]], count: int) -> Counter[str]:
    outcomes, numbers = Counter[str](), iter(range(count))

    async def client() -> None:
        for number in numbers:
            method, text, options = calls[row := number % len(calls)]
            try:
                answer = _essence(await getattr(graph, method)(text, **options))
                outcomes[verdict := _verdict(answer, expected[row])] += 1
                if verdict != "Right":
                    print(f"  {method} {text!r}: {verdict.lower()}", flush=True)
            except placegraph.Overloaded:
                outcomes["Refused"] += 1
            except placegraph.PlacegraphError as error:
                print(f"  {method} {text!r} failed: {error}", flush=True)
                outcomes["Failed"] += 1

    async with placegraph.open_async(target) as graph:
        await asyncio.gather(*(client() for _ in range(_CLIENTS)))
    return outcomes


def measure_soak(dataset: Dataset, table: Table, memory: Table) -> None:
    """An answer is right if it equals the in-process answer of either index."""
    indexes = [dataset.index(2).absolute(), _second_index(dataset).absolute()]
    calls, graphs = _mixed_calls(indexes[0]), list(map(placegraph.open, indexes))
    expected = [
        [_essence(getattr(graph, method)(text, **options)) for graph in graphs]
        for method, text, options in calls
    ]
    faults, done = Counter[str](), threading.Event()
    with tempfile.TemporaryDirectory() as scratch, RedisServer(scratch) as redis:
        (link := Path(scratch, "served")).symlink_to(indexes[0])
        flags = ("--replicas=2", f"--redis={redis.url}", f"--cache-mb={_CACHE_MB}", "--log-level=warning")
        with Server(link, *flags) as server:

            def disturb() -> None:
                series = _faults(server, redis, link, indexes)
                while not done.wait(_CALM_SECONDS):
                    faults[next(series)] += 1

            memory.add("0", _memory_cells(server))
            outcomes, start = Counter[str](), time.perf_counter()
            with ThreadPoolExecutor(1) as pool:
                disturbing = pool.submit(disturb)
                try:
                    for _ in range(_MEMORY_ROWS):
                        outcomes += uvloop.run(_load(server.grpc, calls, expected, _QUERIES // _MEMORY_ROWS))
                        memory.add(f"{outcomes.total():,}", _memory_cells(server))
                    seconds = time.perf_counter() - start
                finally:
                    done.set()
                disturbing.result()
    cells = {name: outcomes[name] for name in ("Right", "Wrong", "Out of time", "Refused", "Failed")}
    table.add(f"{_QUERIES:,} queries, {_DIFFERENT:,} different", {**cells, **faults, "Seconds": seconds})
