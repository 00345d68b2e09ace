"""Times requests on one graph, in-process, from the request to the labelled results."""

import gc
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from placegraph.client.local import LocalBackend
from placegraph.model.requests import KeywordRequest

from .figures import Run, Table, ratios, run
from .graphs import Dataset
from .reference import Reference, on_one_core

# A first pass compiles, and maps the index's pages. That hardly shows in slow queries, so it is cut short.
_WARM_UP_MS = 10_000
# The two commits take turns of so many queries. Shorter turns would measure the waking of a process.
_TURN = 10


class Timer:
    def __init__(self, dataset: Dataset, reference: Reference | None) -> None:
        self.dataset, self.reference = dataset, reference
        self.backend = LocalBackend(dataset.index(), cache_mb=2_048)

    @on_one_core()
    def measure(
        self,
        table: Table,
        row: str,
        requests: Sequence[KeywordRequest],
        *,
        asked_before: int = 0,
        more: Callable[[list[Run]], dict[str, Any]] = lambda runs: {},
    ) -> list[Run]:
        reference, spent = self.reference, 0.0
        for request in requests:
            if spent < _WARM_UP_MS:
                spent += run(self.backend, request).ms
                if reference:
                    reference.run(self.dataset, [request])
        runs, earlier = [], []
        for start in range(0, len(requests), _TURN):
            turn = requests[start : start + _TURN]
            # A full collection would walk every imported module, in the middle of some query.
            gc.freeze()
            runs += [run(self.backend, request, asked_before=asked_before) for request in turn]
            if reference:
                earlier += reference.run(self.dataset, turn, asked_before)
        cells = more(runs)
        if reference:
            ours_ms, theirs_ms = [each.ms for each in runs], [ms for ms, _ in earlier]
            cells[reference.column] = ratios(ours_ms, theirs_ms)
            cells[f"p95 {reference.column}"] = np.percentile(ours_ms, 95) / np.percentile(theirs_ms, 95)
            changed = sum(
                [getattr(each, "iri", "") for each in ours.results] != iris
                for ours, (_, iris) in zip(runs, earlier, strict=True)
            )
            if changed:
                print(f"  {changed} answers differ from those of {reference.commit}:")
        table.add_runs(row, runs, asked_before, cells)
        return runs
