"""Place search on one graph, and the baselines that it is compared with."""

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from placegraph.diversifier.selector import GreedySelector
from placegraph.model.deadline import Deadline
from placegraph.model.geo import unit_vector
from placegraph.model.requests import SearchRequest

from .baselines import LibrarySearch, forward_only
from .figures import Run, Table, ratios, run, timed, times
from .reference import on_one_core
from .timing import Timer
from .workload import Query, Workload

QUERIES, HARD_QUERIES, SLOW_BASELINE_QUERIES = 200, 30, 10
TOP_FIVE = "Top 5, five keywords"
# A baseline that is stopped here counts with this time, which flatters it, and as inexact.
_CUT_OFF_SECONDS = 5
_TIMES_OURS = "× ours"


def top_five(query: Query, **options: Any) -> SearchRequest:
    return SearchRequest(query.words, near=query.near, k=5, diversify="none", **options)


class PlaceBenchmark:
    def __init__(self, timer: Timer) -> None:
        self._timer, self._backend = timer, timer.backend
        self._workload = Workload(self._backend.index)
        self.queries, self._pairs = self._workload.usual(QUERIES, 5), self._workload.usual(QUERIES, 2)

    def plain(self, table: Table, row: str = TOP_FIVE) -> list[Run]:
        return self._timer.measure(table, row, [top_five(query) for query in self.queries])

    def everything(self, table: Table) -> None:
        measure, workload = partial(self._timer.measure, table), self._workload
        self.plain(table)
        measure("The same again", [top_five(query) for query in self.queries], asked_before=1)
        for method, name in (("iadu", "IAdU"), ("abp", "ABP")):
            requests = [SearchRequest(each.words, near=each.near, diversify=method) for each in self._pairs]
            measure(f"{name} top 10, two keywords", requests)
        for field in ("at", "during"):
            requests = [top_five(each, **{field: getattr(each, field)}) for each in self.queries]
            measure(f"Top 5 with `--{field}`", requests, more=partial(self._against_plain, requests))
        for name, queries in (
            ("Two very rare words, unrelated", workload.rare(HARD_QUERIES, 2)),
            ("Five very common words", workload.common(HARD_QUERIES, 5)),
            ("Five words from the antipodes", workload.far(HARD_QUERIES, 5)),
        ):
            measure(name, [top_five(query) for query in queries])
        measure(
            "Five words from around another place",
            [top_five(each) for each in workload.elsewhere(QUERIES, 5)],
        )
        measure(
            "The two rarest words around a place",
            [top_five(each) for each in workload.rarest(HARD_QUERIES, 2)],
        )

    def _against_plain(self, dated: list[SearchRequest], _: list[Run]) -> dict[str, str]:
        pairs = [
            (run(self._backend, request).ms, run(self._backend, top_five(query)).ms)
            for request, query in zip(dated, self.queries, strict=True)
        ]
        return {"× plain": ratios(*zip(*pairs, strict=True))}

    def baselines(self, table: Table) -> None:
        few, limit = self.queries[:SLOW_BASELINE_QUERIES], {"timeout_seconds": _CUT_OFF_SECONDS}
        self._compare(
            table, "Forward only", self.queries, lambda query: forward_only(top_five(query, **limit))
        )
        self._compare(table, "BSP", few, partial(top_five, strategy="bsp", **limit))
        for name in ("spp", "sp"):
            self._compare(
                table, name.upper(), few, partial(top_five, strategy=name, timeout_seconds=60), asked_before=1
            )
        library, theirs, ours = LibrarySearch(self._backend.index), [], []
        for query in few:
            ours.append(run(self._backend, top_five(query)))
            ms, scores = timed(partial(library.top_scores, top_five(query)))
            np.testing.assert_allclose(scores, [place.score for place in ours[-1].results], rtol=1e-6)
            theirs.append(ours[-1]._replace(ms=ms))
        table.add_runs("SciPy", theirs, more={_TIMES_OURS: _ratios(theirs, ours)})

    def _compare(
        self,
        table: Table,
        name: str,
        queries: Sequence[Query],
        ask: Callable[[Query], SearchRequest],
        *,
        asked_before: int = 0,
    ) -> None:
        """Each query goes to both in turn, so that the machine's moods hit both alike."""
        ours, theirs = [], []
        for query in queries:
            ours.append(run(self._backend, top_five(query), asked_before=asked_before))
            theirs.append(other := run(self._backend, ask(query), asked_before=asked_before))
            expected = ours[-1].results if other.summary.complete else ours[-1].results[: len(other.results)]
            assert other.results == expected, f"{name} disagrees on {query}"
        table.add_runs(name, theirs, asked_before, {_TIMES_OURS: _ratios(theirs, ours)})

    def selection(self, table: Table, size: int = 2_000) -> None:
        """The selector alone, given the 2,000 most relevant places of real queries all at once."""
        taken: dict[str, list[float]] = {"IAdU": [], "ABP": []}
        for query in self._pairs[:HARD_QUERIES]:
            if pool := self._pool(query, size):
                for method, milliseconds in taken.items():
                    selector = GreedySelector(method.lower(), 10, unit_vector(*query.near), 0.5, 0.5)
                    milliseconds.append(timed(partial(_select, selector, pool))[0])
        for method, milliseconds in taken.items():
            if milliseconds:
                table.add(f"{method} selection alone, 10 of {size:,}", times(milliseconds))

    def _pool(self, query: Query, size: int) -> tuple[np.ndarray, ...] | None:
        request = SearchRequest(query.words, near=query.near, k=size, diversify="none", ranking="weighted")
        places = run(self._backend, request).results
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

    @on_one_core()
    def new_process(self, table: Table) -> None:
        query, dataset, reference = self._pairs[0], self._timer.dataset, self._timer.reference

        def search(folder: Path, environment: dict[str, str]) -> float:
            command = [
                "-m",
                "placegraph",
                "ask",
                folder,
                query.words,
                "--near",
                "{},{}".format(*query.near),
            ]
            options: dict[str, Any] = {"check": True, "capture_output": True, "env": os.environ | environment}
            return timed(lambda: subprocess.run([sys.executable, *command], **options))[0]

        sides = [
            (dataset.index(), {}),
            *([(reference.index(dataset), reference.environment)] if reference else []),
        ]
        ours, *earlier = zip(*[[search(*side) for side in sides] for _ in range(8)][1:], strict=True)
        against = {reference.column: ratios(ours, earlier[0])} if reference else {}
        table.add("A new `placegraph ask` process", {"Caches": "cold", **times(ours), **against})


def _ratios(these: Sequence[Run], those: Sequence[Run]) -> str:
    return ratios([each.ms for each in these], [each.ms for each in those])


def _select(selector: GreedySelector, pool: tuple[np.ndarray, ...]) -> None:
    selector.offer(*pool)
    while not selector.finished:
        selector.select(None, Deadline(60))
