"""Writes to a live index, and what they cost its queries.

Each figure is beside its yardstick from the same run.
"""

import random
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import placegraph
from placegraph.client.local import LocalBackend
from placegraph.index.index import Index
from placegraph.indexer.changing.compaction import compact
from placegraph.model.requests import DEFAULT_CACHE_MB
from placegraph.native.jit import Array

from .figures import Table, timed
from .graphs import Dataset
from .meili import meilisearch
from .towns import read_towns
from .workload import Workload

_BATCH_ROWS = 1_000
_WRITES_TIMED = 20
_QUERIES, _TURNS = 40, 5
_CHANGED_SHARE = 0.01
_NOTE = "<http://example.org/note>"
Query = Callable[[placegraph.Graph], object]


class _Live(NamedTuple):
    folder: Path
    # A copy that takes no writes.
    untouched: Path
    build_ms: float


@contextmanager
def _built(dataset: Dataset, **options: Any) -> Iterator[_Live]:
    source = dataset.source()
    with tempfile.TemporaryDirectory(dir=source.parent) as scratch:
        folder = Path(scratch, "live.idx")
        # The first build loads the kernels.
        build_ms = min(timed(partial(placegraph.build_index, source, folder, **options))[0] for _ in range(2))
        yield _Live(folder, Path(shutil.copytree(folder, Path(scratch, "untouched.idx"))), build_ms)


def _add(table: Table, row: str, ms: float, yardstick: str, its_ms: float) -> None:
    table.add(row, {"ms": ms, "Beside": yardstick, "Its ms": its_ms, "Ratio": f"{ms / its_ms:.3g}"})


def _median_ms(calls: Sequence[Callable[[], object]]) -> float:
    return float(np.median([timed(call)[0] for call in calls]))


def measure_row_writes(dataset: Dataset, table: Table, writes: int = 10_000) -> None:
    """Half of the single puts replace a row, and half add one. Every row has a new word and has moved."""
    rows, rng = read_towns(dataset).to_pylist(), random.Random(0)
    new_ids = iter(range(10**9, 2 * 10**9))

    def changed(count: int) -> list[dict[str, Any]]:
        picked = (
            row | {"name": f"{row['name']} x{rng.randrange(10**6)}", "lat": row["lat"] * 0.99}
            for row in rng.sample(rows, count)
        )
        return [row | {"id": next(new_ids)} if rng.random() < 0.5 else row for row in picked]

    with _built(dataset, keys=["id"]) as live, placegraph.open(live.folder, writable=True) as graph:

        def put_and_see() -> None:
            graph.put(batch := changed(1))
            assert graph.find(batch[0]["name"].rpartition(" ")[2]).results

        def put_ms() -> float:
            return _median_ms([partial(graph.put, changed(1)) for _ in range(_WRITES_TIMED)])

        put_and_see()
        _add(table, "One put", early := put_ms(), "a rebuild", live.build_ms)
        _add(
            table,
            "One put, and a find that sees it",
            _median_ms([put_and_see] * _WRITES_TIMED),
            "a rebuild",
            live.build_ms,
        )
        with meilisearch() as peer:
            if peer:
                peer.put(rows)
                _add(
                    table,
                    "One put, beside a peer",
                    early,
                    "Meilisearch",
                    _median_ms([partial(peer.put, changed(1)) for _ in range(_WRITES_TIMED)]),
                )
        written = 1 + 2 * _WRITES_TIMED
        for _ in range(written, written := max(written, int(_CHANGED_SHARE * len(rows)))):
            graph.put(changed(1))
        queries = _row_queries(rows, rng)
        _compare_queries(live, table, queries)
        for _ in range(written, writes):
            graph.put(changed(1))
        _add(table, f"Put number {max(writes, written):,}", put_ms(), "the tenth", early)
        batches = [partial(graph.put, changed(_BATCH_ROWS)) for _ in range(5)]
        _add(
            table,
            "A batch of 1,000 rows",
            _median_ms(batches),
            "a build, for so many",
            live.build_ms * _BATCH_ROWS / len(rows),
        )
        _compact(live, graph, table, queries["search"], lambda: graph.put(changed(1)))


def _row_queries(rows: list[dict[str, Any]], rng: random.Random) -> dict[str, list[Query]]:
    picked = [(row, row["name"].split()[0], (row["lat"], row["lon"])) for row in rng.sample(rows, _QUERIES)]
    find = partial(_finding, "find")
    return {
        "find by a word": [find(word) for _, word, _ in picked],
        "find by a filter, sorted": [
            find(filter=f"country = '{row['country']}' AND population > 5000", sort=["-population"])
            for row, *_ in picked
        ],
        "find the nearest": [find(near=near, filter="population > 5000") for *_, near in picked],
        "search": [_finding("search", word, near=near) for _, word, near in picked],
        "ask": [
            _finding("ask", f"{word} with a population over 5000", near=near) for _, word, near in picked
        ],
    }


def _finding(method: str, *arguments: Any, **options: Any) -> Query:
    return lambda graph: getattr(graph, method)(*arguments, **options).results


def _compare_queries(live: _Live, table: Table, queries: dict[str, list[Query]]) -> None:
    """With warm caches, in turns. The third graph never looks for writes, which is all that reading costs."""
    graphs = [placegraph.open(folder) for folder in (live.folder, live.untouched, live.untouched)]
    backend: Any = graphs[2]._backend
    backend._follower.latest = partial(getattr, backend._follower.state, "index")
    for name, own in queries.items():
        turns = [
            [[timed(partial(query, graph))[0] for graph in graphs] for query in own] for _ in range(_TURNS)
        ]
        changed, unchanged, plain = np.min(turns, axis=0).mean(axis=0).tolist()
        _add(table, f"{name}, 1% changed", changed, "the base", plain)
        _add(table, f"{name}, none changed", unchanged, "the base", plain)


def _compact(
    live: _Live, graph: placegraph.Graph, table: Table, queries: list[Query], write: Callable[[], object]
) -> None:
    def p95_until(is_over: Callable[[], bool]) -> float:
        taken, asked = [timed(partial(query, graph))[0] for query in queries], cycle(queries)
        while not is_over():
            taken.append(timed(partial(next(asked), graph))[0])
        return float(np.percentile(taken[len(queries) :] or taken, 95))

    end = time.monotonic() + 2
    quiet = p95_until(lambda: time.monotonic() > end)
    with ThreadPoolExecutor(1) as thread:
        busy = p95_until((compaction := thread.submit(graph.compact)).done)
    compaction.result()
    _add(table, "p95 of search while it compacts", busy, "before", quiet)
    write()
    _add(table, "A compaction", timed(partial(compact, live.folder))[0], "a build", live.build_ms)


def measure_graph_writes(dataset: Dataset, table: Table) -> None:
    """A change gives a thing a new note, and a link to another."""
    with _built(dataset) as live, placegraph.open(live.folder, writable=True) as graph:
        index, rng = Index(live.untouched), random.Random(0)
        named = np.flatnonzero(~index.vertices.are_blank(index.vertices.all())).tolist()

        def change(count: int) -> str:
            ends = (map(index.vertices.iri, rng.sample(named, count)) for _ in range(2))
            return "".join(
                f'<{one}> {_NOTE} "x{rng.randrange(10**6)}" ; <http://example.org/near> <{other}> .\n'
                for one, other in zip(*ends, strict=True)
            )

        graph.write(insert=change(1))
        _add(
            table,
            "One write",
            _median_ms([partial(graph.write, insert=change(1)) for _ in range(_WRITES_TIMED)]),
            "a rebuild",
            live.build_ms,
        )
        # The other end of a new link is written anew too.
        for _ in range(0, int(_CHANGED_SHARE * len(named)) // 2, 100):
            graph.write(insert=change(100))
        usual = Workload(index).usual(_QUERIES, 2)
        queries = {
            "search": [_finding("search", each.words, near=each.near) for each in usual],
            "ask": [_finding("ask", each.words, near=each.near) for each in usual],
            "connect": [_finding("connect", each.words) for each in usual[:10]],
        }
        _compare_queries(live, table, queries)
        _share(
            live,
            graph,
            table,
            [_finding("search", each.words, near=each.near) for each in Workload(index).far(_QUERIES, 2)],
        )
        _compact(live, graph, table, queries["search"], lambda: graph.write(insert=change(1)))


class _CountingStore(dict[str, list[Array]]):
    """Stands for Redis, whose hits depend only on the names that are asked for."""

    hits = 0

    def has(self, name: str) -> bool:
        return name in self

    def get(self, name: str) -> list[Array] | None:  # type: ignore[override]
        self.hits += 1
        return self[name]

    def wants(self, seconds: float, size: int) -> bool:
        return True

    def put(self, name: str, make: Callable[[], Sequence[Array]]) -> None:
        self[name] = [each if each.itemsize == 1 else each.astype(np.int32) for each in make()]


def _share(live: _Live, graph: placegraph.Graph, table: Table, queries: list[Query]) -> None:
    """Each pass is by a replica that has nothing in its own cache.

    An unrelated write adds a thing of its own.
    """
    store, counts = _CountingStore(), []
    for turn, is_writing in enumerate((False, False, False, True)):
        replica, store.hits = placegraph.Graph(LocalBackend(live.folder, DEFAULT_CACHE_MB, store)), 0
        for number, query in enumerate(queries):
            if is_writing:
                graph.write(insert=f'<http://example.org/new{turn}n{number}> {_NOTE} "zzyzx" .')
            query(replica)
        counts.append(store.hits)
    if counts[2]:
        table.add(
            "Shared levels found, with a write before each query",
            {"Beside": "no writes", "Ratio": f"{counts[3]} of {counts[2]}"},
        )
