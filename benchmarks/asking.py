"""The speed of `ask` and of suggestions, beside the flat index."""

import random
from functools import partial
from pathlib import Path

from placegraph.model.requests import AskRequest, InterpretRequest, SuggestRequest

from .figures import Table, timed, times
from .flat_index import FlatIndex, Tuning
from .timing import Timer
from .workload import Workload

_QUERIES = 200


def measure_asking(timer: Timer, table: Table) -> None:
    index, rng = timer.backend.index, random.Random(1)
    workload, measure = Workload(index), partial(timer.measure, table)
    pairs = workload.usual(_QUERIES, 2)
    measure("`ask`, top 10, two words", [AskRequest(each.words, near=each.near) for each in pairs])
    flat = FlatIndex(index, Path(f"{timer.dataset.stem}.tantivy"))
    for _ in range(2):
        runs = [timed(partial(flat.search, each.words, each.near, 10, Tuning())) for each in pairs]
    counts = {
        "Short": sum(0 < len(found) < 10 for _, found in runs),
        "Empty": sum(not found for _, found in runs),
    }
    table.add("Flat BM25, the same words", {"Caches": "none", **times([ms for ms, _ in runs]), **counts})
    measure(
        "`ask`, one word", [AskRequest(each.words, near=each.near) for each in workload.usual(_QUERIES, 1)]
    )
    measure(
        "`ask`, three words", [AskRequest(each.words, near=each.near) for each in workload.usual(_QUERIES, 3)]
    )
    far = workload.elsewhere(_QUERIES, 2)
    measure(
        "`ask`, two words from around another place", [AskRequest(each.words, near=each.near) for each in far]
    )
    measure(
        "`ask`, two words and a date",
        [AskRequest(each.words, near=each.near, at=each.at) for each in pairs[:50]],
    )
    measure("`ask`, three words and no location", [AskRequest(each.words) for each in workload.usual(100, 3)])
    measure("`interpret`, three words", [InterpretRequest(each.words) for each in workload.usual(20, 3)])

    names = [index.labels.of(rng.randrange(index.places.count)) for _ in range(_QUERIES)]
    for row, places in (("A place's suggestion", True), ("A word's suggestion", False)):
        requests = [SuggestRequest(name[: rng.randint(1, 8)], places=places) for name in names]
        for _ in range(2):
            taken = [timed(partial(timer.backend.suggest, request))[0] for request in requests]
        table.add(f"{row}, after 1 to 8 letters", {"Caches": "none", **times(taken)})
