"""Place search on one graph, in-process, from the request to the labelled results."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from placegraph.client.local import LocalBackend
from placegraph.diversifier.selector import GreedySelector
from placegraph.model.deadline import Deadline
from placegraph.model.geo import unit_vector
from placegraph.model.requests import ConnectRequest, KeywordRequest, SearchRequest
from placegraph.model.results import Summary

from .baselines import LibrarySearch, forward_only
from .figures import Figures, timed
from .workload import Query, Workload

QUERIES, HARD_QUERIES, SLOW_BASELINE_QUERIES = 200, 30, 20
# A baseline that is stopped here counts with this time, which flatters it.
_CUT_OFF_SECONDS = 20
_BSP_CUT_OFF_SECONDS = 5


class Run(NamedTuple):
    ms: float
    results: list[Any]
    summary: Summary


def run(backend: LocalBackend, request: KeywordRequest, *, asked_before: int = 0) -> Run:
    """Drops every cached list, asks the query so many times, and then times it."""
    backend.cache.clear()
    for _ in range(asked_before):
        list(backend.stream(request))
    ms, items = timed(lambda: list(backend.stream(request)))
    return Run(ms, items[:-1], items[-1])


def top_five(query: Query, **options: Any) -> SearchRequest:
    options = {"timeout_seconds": _CUT_OFF_SECONDS} | options
    return SearchRequest(query.words, near=query.near, k=5, diversify="none", **options)


class PlaceBenchmark:
    def __init__(self, folder: Path, figures: Figures) -> None:
        self._folder, self._figures = folder, figures
        self.backend = LocalBackend(folder, cache_mb=2_048)
        self._workload = Workload(self.backend.index)
        self.queries, self._pairs = self._workload.usual(QUERIES, 5), self._workload.usual(QUERIES, 2)

    def measure(self, name: str, requests: Sequence[KeywordRequest], *, asked_before: int = 0) -> list[Run]:
        # The first pass compiles, and maps the index's pages.
        for request in requests:
            run(self.backend, request)
        runs = [run(self.backend, request, asked_before=asked_before) for request in requests]
        assert all(each.summary.complete for each in runs), f"{name}: a query ran out of time"
        inexact = sum(not each.summary.exact for each in runs)
        self._figures.add_times(name, [each.ms for each in runs], **({"inexact": inexact} if inexact else {}))
        return runs

    def plain(self) -> list[Run]:
        return self.measure("top 5, five keywords", [top_five(query) for query in self.queries])

    def baselines(self) -> None:
        self.measure("top 5, cached", [top_five(query) for query in self.queries], asked_before=1)
        few = self.queries[:SLOW_BASELINE_QUERIES]
        self._compare("forward only", self.queries, lambda query: forward_only(top_five(query)))
        self._compare(
            "bsp", few, lambda query: top_five(query, strategy="bsp", timeout_seconds=_BSP_CUT_OFF_SECONDS)
        )
        self._compare("spp, lists ready", few, lambda query: top_five(query, strategy="spp"), asked_before=1)
        self._compare(
            "sp, lists ready",
            self.queries[:100],
            lambda query: top_five(query, strategy="sp"),
            asked_before=1,
        )
        # Lists deepen as they are used, so a popular query is timed too.
        self._compare(
            "sp, against the eleventh asking",
            self.queries[:50],
            lambda query: top_five(query, strategy="sp"),
            asked_before=10,
        )
        library, times, ours = LibrarySearch(self.backend.index), [], []
        for query in few:
            ours.append(run(self.backend, top_five(query)))
            ms, scores = timed(lambda query=query: library.top_scores(top_five(query)))
            np.testing.assert_allclose(scores, [place.score for place in ours[-1].results], rtol=1e-6)
            times.append(ms)
        self._figures.add_times("SciPy search", times, times_ours=sum(times) / sum(each.ms for each in ours))

    def _compare(
        self,
        name: str,
        queries: Sequence[Query],
        ask: Callable[[Query], SearchRequest],
        *,
        asked_before: int = 0,
    ) -> None:
        """Each query goes to both in turn, so that the machine's moods hit both alike."""
        ours, theirs = [], []
        for query in queries:
            ours.append(run(self.backend, top_five(query), asked_before=asked_before))
            theirs.append(other := run(self.backend, ask(query), asked_before=asked_before))
            expected = ours[-1].results if other.summary.complete else ours[-1].results[: len(other.results)]
            assert other.results == expected, f"{name} disagrees on {query}"
        times, cut_off = [each.ms for each in theirs], sum(not each.summary.complete for each in theirs)
        self._figures.add_times(
            name, times, times_ours=sum(times) / sum(each.ms for each in ours), cut_off=cut_off
        )

    def hard(self) -> None:
        for name, queries in (
            ("two very rare words", self._workload.rare(HARD_QUERIES, 2)),
            ("five very common words", self._workload.common(HARD_QUERIES, 5)),
            ("far from the matches", self._workload.far(HARD_QUERIES, 5)),
        ):
            self.measure(name, [top_five(query) for query in queries])

    def diversified(self) -> None:
        for method in ("iadu", "abp"):
            requests = [SearchRequest(each.words, near=each.near, diversify=method) for each in self._pairs]
            self.measure(f"{method} top 10, two keywords", requests)
            self.measure(f"{method} top 10, cached", requests, asked_before=1)

    def with_time(self) -> None:
        for field in ("at", "during"):
            pairs = [
                (top_five(each), top_five(each, **{field: getattr(each, field)})) for each in self.queries
            ]
            for _ in range(2):
                plain, dated = np.array(
                    [[run(self.backend, request).ms for request in pair] for pair in pairs]
                ).T
            self._figures.add_times(
                f"top 5 with --{field}",
                list(dated),
                times_plain_median=np.median(dated) / np.median(plain),
                times_plain_mean=dated.mean() / plain.mean(),
            )

    def trees(self) -> None:
        queries = self._workload.usual(HARD_QUERIES, 3)
        requests = [ConnectRequest(each.words, k=30, timeout_seconds=120) for each in queries]
        self.measure("top 30 distinct trees, three keywords", requests)

    def selection(self, size: int = 2_000) -> None:
        """The selector alone, given the 2,000 most relevant places of real queries all at once."""
        times: dict[str, list[float]] = {"iadu": [], "abp": []}
        for query in self._pairs[:HARD_QUERIES]:
            if pool := self._pool(query, size):
                for method, taken in times.items():
                    selector = GreedySelector(method, 10, unit_vector(*query.near), 0.5, 0.5)
                    taken.append(timed(lambda selector=selector, pool=pool: _select(selector, pool))[0])
        for method, taken in times.items():
            self._figures.add_times(f"{method} selection over {size:,}", taken)

    def _pool(self, query: Query, size: int) -> tuple[np.ndarray, ...] | None:
        request = SearchRequest(query.words, near=query.near, k=size, diversify="none", ranking="weighted")
        places = run(self.backend, request).results
        if len(places) < size:
            return None
        numbers: dict[str, int] = {}
        sets = [
            sorted({numbers.setdefault(iri, len(numbers)) for match in place.matches for iri in match.path})
            for place in places
        ]
        vectors = np.array([unit_vector(place.lat, place.lon) for place in places])
        return (
            np.array([place.score for place in places]),
            vectors,
            np.array(list(map(len, sets))),
            np.concatenate(sets, dtype=np.int32),
        )

    def second_process(self) -> None:
        query = self._pairs[0]
        near = "{},{}".format(*query.near)
        command = [sys.executable, "-m", "placegraph", "search", self._folder, query.words, "--near", near]
        times = [timed(lambda: subprocess.run(command, check=True, capture_output=True))[0] for _ in range(8)]
        self._figures.add_times("a new `placegraph search` process", times[1:])


def _select(selector: GreedySelector, pool: tuple[np.ndarray, ...]) -> None:
    selector.offer(*pool)
    while not selector.finished:
        selector.select(None, Deadline(60))
