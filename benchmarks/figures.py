"""Times calls, and keeps the figures of a run as the rows of tables."""

import json
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from placegraph.client.local import LocalBackend
from placegraph.model.requests import KeywordRequest
from placegraph.model.results import Summary

_Result = TypeVar("_Result")


def timed(call: Callable[[], _Result]) -> tuple[float, _Result]:
    """The milliseconds that it took, and its result."""
    start = time.perf_counter()
    result = call()
    return 1_000 * (time.perf_counter() - start), result


class Run(NamedTuple):
    ms: float
    results: list[Any]
    summary: Summary
    # How many results were asked for.
    k: int
    # Until the first result was streamed, or the summary if there was none.
    first_ms: float = 0.0


def run(backend: LocalBackend, request: KeywordRequest, *, asked_before: int = 0) -> Run:
    """Drops every cached field, asks the query so many times, and then times it."""
    backend.cache.clear()
    for _ in range(asked_before):
        list(backend.stream(request))
    stream = backend.stream(request)
    first_ms, first = timed(lambda: next(stream))
    rest_ms, items = timed(lambda: [first, *stream])
    return Run(first_ms + rest_ms, items[:-1], items[-1], request.k, first_ms)


def times(milliseconds: Sequence[float]) -> dict[str, float]:
    median, p95 = np.percentile(milliseconds, (50, 95))
    return {
        "Queries": len(milliseconds),
        "Median ms": median,
        "Mean ms": np.mean(milliseconds),
        "p95 ms": p95,
    }


def faults(runs: Sequence[Run]) -> dict[str, int]:
    """An answer that ran out of time counts as inexact. A short one has some results, but fewer than k."""
    return {
        "Inexact": sum(not (each.summary.exact and each.summary.complete) for each in runs),
        "Short": sum(0 < len(each.results) < each.k for each in runs),
        "Empty": sum(not each.results for each in runs),
    }


def ratios(these: Sequence[float], those: Sequence[float]) -> str:
    """Of the medians, and of the means."""
    return f"{show(np.median(these) / np.median(those))} / {show(np.mean(these) / np.mean(those))}"


def caches(asked_before: int) -> str:
    return {0: "cold", 1: "asked once"}.get(asked_before, f"asked {asked_before} times")


def show(value: object) -> str:
    if isinstance(value, str):
        return value
    assert isinstance(value, int | float | np.number)
    if abs(value) >= 100 or isinstance(value, int | np.integer):
        return f"{value:,.0f}"
    return f"{value:.2f}" if abs(value) < 10 else f"{value:.1f}"


class Table:
    """Prints each row as it comes, and saves it as JSON. A row replaces the one of its name."""

    def __init__(self, path: Path, name: str, heading: str) -> None:
        """`name` says where the table goes in the manual, and `heading` stands above its rows' names."""
        self._path, self._name, self._heading = path, name, heading
        print(f"\n{heading}", flush=True)

    def add(self, row: str, cells: dict[str, Any]) -> None:
        print(
            f"  {row:<44} {', '.join(f'{name} {show(value)}' for name, value in cells.items())}", flush=True
        )
        saved = json.loads(self._path.read_text()) if self._path.exists() else {}
        if saved.get(self._name, {}).get("heading") != self._heading:
            saved[self._name] = {"heading": self._heading, "rows": {}}
        saved[self._name]["rows"][row] = cells
        self._path.write_text(json.dumps(saved, indent=1, default=lambda number: number.item()))

    def add_runs(
        self, row: str, runs: Sequence[Run], asked_before: int = 0, more: dict[str, Any] | None = None
    ) -> None:
        cells = times([each.ms for each in runs]) | faults(runs)
        self.add(row, {"Caches": caches(asked_before), **cells, **(more or {})})
