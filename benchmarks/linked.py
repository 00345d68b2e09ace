"""The papers' queries on real linked graphs, with and without the options for such data."""

import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyoxigraph

import placegraph
from placegraph.model.requests import (
    PATTERN_RANKINGS,
    ConnectRequest,
    InterpretRequest,
    KeywordRequest,
    SearchRequest,
)
from tests.questions import holds_judged_answer, read_judged_queries

from .figures import Run, Table
from .graphs import Dataset
from .timing import Timer
from .workload import Workload

_DRAWN_QUERIES, _TREE_QUERIES, _REPEATS = 30, 40, 5


class LinkedGraph(NamedTuple):
    title: str
    folders: tuple[str, ...]
    # As a researcher might type them.
    typed: tuple[str, ...]
    # The words and the place of one search that has many duplicates.
    wide: tuple[str, str]


LINKED_GRAPHS = {
    "ancient": LinkedGraph(
        "Pleiades with Nomisma",
        ("pleiades", "nomisma"),
        (
            *("hadrian trajan", "mint rome", "settlement river", "hadrian mint", "denarius silver"),
            *("athens temple", "roman emperor dynasty", "mint sicily greek", "fort britain", "bridge road"),
        ),
        ("settlement river", "Rome"),
    ),
    "wikidata": LinkedGraph(
        "Wikidata",
        ("wikidata-linked",),
        (
            *("capital austria", "composer vienna", "painter paris", "film director berlin", "marie curie"),
            *("einstein university", "river germany", "physicist nobel prize", "birth place mozart"),
            "actor london film",
        ),
        ("painter river", "Paris"),
    ),
}


def _first_result(runs: list[Run]) -> dict[str, Any]:
    return {"First ms": np.median([each.first_ms for each in runs])}


def measure_linked(timer: Timer, graph: LinkedGraph, table: Table) -> None:
    def measure(row: str, requests: Sequence[KeywordRequest]) -> None:
        timer.measure(table, row, requests, more=_first_result)

    drawn = Workload(timer.backend.index).usual(_DRAWN_QUERIES, 2)
    for hubs in ("cross", "avoid"):
        searches = [SearchRequest(each.words, near=each.near, hubs=hubs) for each in drawn]
        measure(f"IAdU top 10, `--hubs {hubs}`", searches)
        measure(
            f"Ten distinct trees, `--hubs {hubs}`", [ConnectRequest(each, hubs=hubs) for each in graph.typed]
        )
    words, near = graph.wide
    for method in ("iadu", "distinct"):
        request = SearchRequest(words, near=near, within_km=1_500, k=50, diversify=method)
        measure(f"Top 50 for `{words}`, `{method}`", [request] * _REPEATS)
    for cover in ("some", "all"):
        solutions = [ConnectRequest(each, method="monotonic", cover=cover) for each in graph.typed]
        measure(f"Ten monotonic solutions, `--cover {cover}`", solutions)
    for ranking in PATTERN_RANKINGS:
        patterns = [InterpretRequest(each, ranking=ranking) for each in graph.typed]
        measure(f"Five interpretations, `{ranking}`", patterns)


def measure_distinct_trees(timer: Timer, table: Table) -> None:
    queries = Workload(timer.backend.index).usual(_TREE_QUERIES, 3)
    requests = [ConnectRequest(each.words, k=30, timeout_seconds=120) for each in queries]
    timer.measure(table, timer.dataset.title, requests, more=_first_result)


def measure_judged_patterns(test_data: Path, dataset: Dataset, table: Table) -> None:
    [source] = (test_data / "data/mondial-coffman").glob("*.nt.gz")
    store, queries = pyoxigraph.Store(), read_judged_queries(test_data)
    store.load(gzip.decompress(source.read_bytes()), pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    with placegraph.open(dataset.index()) as graph:
        for ranking in PATTERN_RANKINGS:
            right = sum(
                holds_judged_answer(store, first, query)
                for query in queries
                for first in graph.interpret(query["query"], ranking=ranking, k=1)
            )
            table.add(f"`{ranking}`", {f"First pattern holds a judged answer, of {len(queries)}": right})
