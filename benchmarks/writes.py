"""Writes to a live index, and what they cost its queries.

Each figure is beside its yardstick from the same run.
"""

import gc
import random
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import count, cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from prometheus_client import CollectorRegistry

import placegraph
from placegraph.client.local import LocalBackend
from placegraph.cluster.redis_store import RedisStore
from placegraph.index.index import Index
from placegraph.indexer.changing.compaction import compact
from tests.service.harness import RedisServer

from .figures import Table, timed
from .graphs import Dataset
from .meili import meilisearch
from .towns import read_towns
from .workload import Workload

_BATCH_ROWS = 1_000
_WRITES_TIMED = 20
_MANY_WRITES, _MANY_CHANGES = 10_000, 9_000
_WRITES_A_SECOND = 10
_QUERIES, _TURNS, _FIRSTS = 40, 6, 7
_CHANGED_SHARE = 0.01
_NOTE = "<http://example.org/note>"
Query = Callable[[placegraph.Graph], object]


class _Live(NamedTuple):
    folder: Path
    # A copy that takes no writes.
    untouched: Path
    build_ms: float


@contextmanager
def _built(dataset: Dataset, builds: int = 2, **options: Any) -> Iterator[_Live]:
    """The first build loads the kernels."""
    source = dataset.source()
    with tempfile.TemporaryDirectory(dir=source.parent) as scratch:
        folder = Path(scratch, "live.idx")
        build = partial(placegraph.build_index, source, folder, **options)
        build_ms = min(timed(build)[0] for _ in range(builds))
        yield _Live(folder, Path(shutil.copytree(folder, Path(scratch, "untouched.idx"))), build_ms)


def _add(table: Table, row: str, ms: float, yardstick: str, its_ms: float) -> None:
    table.add(row, {"ms": ms, "Beside": yardstick, "Its ms": its_ms, "Ratio": f"{ms / its_ms:.3g}"})


def _median_ms(calls: Sequence[Callable[[], object]]) -> float:
    return float(np.median([timed(call)[0] for call in calls]))


def _in_turns(*writes: Callable[[], object]) -> list[float]:
    """The median of each."""
    medians: list[float] = np.median(
        [[timed(write)[0] for write in writes] for _ in range(_WRITES_TIMED)], axis=0
    ).tolist()
    return medians


class _Rows:
    """Half of the changed rows replace one, and half are new. Each has a new word, and has moved."""

    def __init__(self, dataset: Dataset) -> None:
        self.all, self.rng = read_towns(dataset).to_pylist(), random.Random(0)
        self._new_ids = count(10**9)
        # Or each full collection of garbage, which a batch causes, would go through these.
        gc.freeze()

    def changed(self, size: int) -> list[dict[str, Any]]:
        rng = self.rng
        picked = (
            row | {"name": f"{row['name']} x{rng.randrange(10**6)}", "lat": row["lat"] * 0.99}
            for row in rng.sample(self.all, size)
        )
        return [row | {"id": next(self._new_ids)} if rng.random() < 0.5 else row for row in picked]

    def putting(self, target: Any) -> Callable[[], object]:
        return lambda: target.put(self.changed(1))


class _Triples:
    """A change gives a thing a new note, and a link to another."""

    def __init__(self, folder: Path) -> None:
        self._vertices, self._rng = Index(folder).vertices, random.Random(0)
        self.named = np.flatnonzero(~self._vertices.are_blank(self._vertices.all())).tolist()

    def changed(self, size: int) -> str:
        ends = (map(self._vertices.iri, self._rng.sample(self.named, size)) for _ in range(2))
        return "".join(
            f'<{one}> {_NOTE} "x{self._rng.randrange(10**6)}" ; <http://example.org/near> <{other}> .\n'
            for one, other in zip(*ends, strict=True)
        )

    def writing(self, graph: placegraph.Graph) -> Callable[[], object]:
        return lambda: graph.write(insert=self.changed(1))


def measure_row_writes(dataset: Dataset, table: Table) -> None:
    rows = _Rows(dataset)
    with _built(dataset, keys=["id"]) as live, placegraph.open(live.folder, writable=True) as graph:

        def put_and_see() -> None:
            graph.put(batch := rows.changed(1))
            assert graph.find(batch[0]["name"].rpartition(" ")[2]).results

        put_and_see()
        put = rows.putting(graph)
        for row, ms in zip(
            ("One put", "One put, and a find that sees it"), _in_turns(put, put_and_see), strict=True
        ):
            _add(table, row, ms, "a rebuild", live.build_ms)
        graph.put(rows.changed(int(_CHANGED_SHARE * len(rows.all))))
        queries = _row_queries(rows.all, rows.rng)
        _compare_queries(live, table, queries, put)
        batch_ms = _median_ms([partial(graph.put, rows.changed(_BATCH_ROWS)) for _ in range(9)])
        _add(
            table,
            "A batch of 1,000 rows",
            batch_ms,
            "a build, for so many",
            live.build_ms * _BATCH_ROWS / len(rows.all),
        )
        with placegraph.open(live.untouched, writable=True) as copy:
            late, early = _in_turns(put, rows.putting(copy))
        _add(table, "A put after those 11,000 rows", late, "the tenth", early)
        _compact(live, graph, table, queries["search"], put)


def measure_peer_writes(dataset: Dataset, table: Table) -> None:
    rows = _Rows(dataset)
    with meilisearch() as peer:
        if peer:
            peer.put(rows.all)
            with (
                _built(dataset, 1, keys=["id"]) as live,
                placegraph.open(live.folder, writable=True) as graph,
            ):
                ours, theirs = _in_turns(rows.putting(graph), rows.putting(peer))
            _add(table, "One put, beside a peer", ours, "Meilisearch", theirs)


def measure_many_puts(dataset: Dataset, table: Table) -> None:
    """The late ones take turns with the early ones of a copy."""
    rows = _Rows(dataset)
    with (
        _built(dataset, 1, keys=["id"]) as live,
        placegraph.open(live.folder, writable=True) as graph,
        placegraph.open(live.untouched, writable=True) as copy,
    ):
        for _ in range(_MANY_WRITES):
            graph.put(rows.changed(1))
        late, early = _in_turns(rows.putting(graph), rows.putting(copy))
        _add(table, f"Put number {_MANY_WRITES:,}", late, "the tenth", early)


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


def _compare_queries(
    live: _Live, table: Table, queries: dict[str, list[Query]], write: Callable[[], object]
) -> None:
    """With warm caches, in turns. The third graph never looks for writes, which is all that reading costs."""
    graphs = [placegraph.open(folder) for folder in (live.folder, live.untouched, live.untouched)]
    backend: Any = graphs[2]._backend
    backend._follower.latest = partial(getattr, backend._follower.state, "index")
    for name, own in queries.items():
        turns = np.zeros((_TURNS, len(own), len(graphs)))
        # Each goes first as often, since that one finds the processor's caches cold.
        for turn, row in np.ndindex(turns.shape[:2]):
            for column in np.roll(range(len(graphs)), turn).tolist():
                turns[turn, row, column] = timed(partial(own[row], graphs[column]))[0]
        changed, unchanged, plain = turns.min(axis=0).mean(axis=0).tolist()
        _add(table, f"{name}, 1% changed", changed, "the base", plain)
        _add(table, f"{name}, none changed", unchanged, "the base", plain)
        firsts = []
        for query in own[:_FIRSTS]:
            write()
            with placegraph.open(live.untouched) as fresh:
                firsts.append([timed(partial(query, graph))[0] for graph in (graphs[0], fresh)])
        after_write, after_opening = np.median(firsts, axis=0).tolist()
        _add(table, f"{name}, first after a write", after_write, "first after opening", after_opening)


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
    taken = []
    # As of the builds, the quicker counts.
    for _ in range(2):
        write()
        taken.append(timed(partial(compact, live.folder))[0])
    _add(table, "A compaction", min(taken), "a build", live.build_ms)


def measure_graph_writes(dataset: Dataset, table: Table) -> None:
    with _built(dataset) as live, placegraph.open(live.folder, writable=True) as graph:
        triples, workload = _Triples(live.untouched), Workload(Index(live.untouched))
        (write := triples.writing(graph))()
        _add(table, "One write", _median_ms([write] * _WRITES_TIMED), "a rebuild", live.build_ms)
        # The other end of a new link is written anew too.
        graph.write(insert=triples.changed(changes := int(_CHANGED_SHARE * len(triples.named)) // 2))
        usual = workload.usual(_QUERIES, 2)
        queries = {
            "search": [_finding("search", each.words, near=each.near) for each in usual],
            "ask": [_finding("ask", each.words, near=each.near) for each in usual],
            "connect": [_finding("connect", each.words) for each in usual[:10]],
        }
        _compare_queries(live, table, queries, write)
        _share(
            live,
            graph,
            table,
            [_finding("search", each.words, near=each.near) for each in workload.far(_QUERIES, 2)],
        )
        # With the ends of their links, more would start a compaction.
        graph.write(insert=triples.changed(max(_MANY_CHANGES - changes, 1)))
        with placegraph.open(live.untouched, writable=True) as copy:
            late, early = _in_turns(write, triples.writing(copy))
        _add(table, f"A write after {max(_MANY_CHANGES, changes):,} changes", late, "the tenth", early)
        _compact(live, graph, table, queries["search"], write)


def _share(live: _Live, graph: placegraph.Graph, table: Table, queries: list[Query]) -> None:
    """Each pass is by a replica that has nothing in its own cache. A write adds a thing of its own."""
    registry, new = CollectorRegistry(), count()
    with (
        tempfile.TemporaryDirectory() as folder,
        RedisServer(folder) as redis,
        closing(RedisStore(redis.url, registry)) as store,
    ):

        def hits_of(*, is_writing: bool) -> float:
            hits = partial(registry.get_sample_value, "placegraph_redis_requests_total", {"outcome": "hit"})
            before, start, written = hits() or 0, time.monotonic(), 0
            with placegraph.Graph(LocalBackend(live.folder, 0, store)) as replica:
                for query in queries:
                    due = 1 + int(_WRITES_A_SECOND * (time.monotonic() - start)) if is_writing else 0
                    for _ in range(written, written := due):
                        graph.write(insert=f'<http://example.org/new{next(new)}> {_NOTE} "zzyzx" .')
                    query(replica)
            return (hits() or 0) - before

        # A server stores only what took long. Here the first pass stores all, and the others nothing.
        store.wants = lambda seconds, size: True  # type: ignore[method-assign]
        for query in queries:
            with placegraph.Graph(LocalBackend(live.folder, 0, store)) as replica:
                query(replica)
            store.flush()
        store.wants = lambda seconds, size: False  # type: ignore[method-assign]
        quiet, busy = hits_of(is_writing=False), hits_of(is_writing=True)
    cells = {"Beside": "no writes", "Ratio": f"{busy:.0f} of {quiet:.0f}"}
    table.add("Hits in Redis, under ten writes a second", cells)
