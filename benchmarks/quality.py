"""How often the first results are the right ones, for `ask`, for the papers' methods and a flat index."""

from collections.abc import Callable
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from statistics import mean
from typing import Any

import placegraph
from placegraph.index.index import Index
from placegraph.model.requests import PATH_METHODS, TREE_METHODS
from tests.questions import mean_precision, read_judged_queries, read_questions, reciprocal_rank

from .figures import Table
from .flat_index import FlatIndex, Tuning
from .graphs import Dataset

_CHOICES: dict[str, tuple[Any, ...]] = {
    "counts_words": (False, True),
    "power": (0.2, 0.5, 1, 3),
    "scale_km": (3, 30, 300),
    "kind_boost": (1, 3, 10),
    "neighbour_boost": (0.3, 1, 3),
    "name_boost": (0.1, 1, 3),
    "fact_boost": (0.1, 1),
    "candidates": (10_000, 100_000),
}


def _tuned(precision_of: Callable[[Tuning], float]) -> Tuning:
    """The best value of each setting in turn, twice over."""
    best, precision_of = Tuning(candidates=10_000), cache(precision_of)
    for name, values in [*_CHOICES.items()] * 2:
        best = max([best, *(best._replace(**{name: value}) for value in values)], key=precision_of)
    return best


def measure_precision(test_data: Path, datasets: dict[str, Dataset], table: Table) -> None:
    questions = read_questions(test_data)
    graphs = {name: placegraph.open(dataset.index()) for name, dataset in datasets.items()}
    flat = {
        name: FlatIndex(Index(each.index()), Path(f"{each.stem}.tantivy")) for name, each in datasets.items()
    }

    def ours(method: str, field: str, question: Any) -> list[str]:
        answer = getattr(graphs[question["data"]], method)(question[field], near=tuple(question["near"]))
        return [each.iri for each in answer]

    def flat_search(tuning: Tuning, question: Any) -> list[str]:
        return flat[question["data"]].search(question["text"], tuple(question["near"]), 10, tuning)

    # The baseline is tuned on the very questions that it is scored on, which flatters it.
    best = _tuned(lambda tuning: mean_precision(partial(flat_search, tuning), questions))
    print(f"  The flat index does best with {best}.")
    systems = {
        "`ask`": partial(ours, "ask", "text"),
        "Flat BM25, tuned": partial(flat_search, best),
        "`search`": partial(ours, "search", "text"),
        "`search`, bare keywords": partial(ours, "search", "keywords"),
    }
    families = [
        (f"{datasets[data].title}: {family.replace('{}', 'X')}", list(members))
        for (data, family), members in groupby(questions, key=lambda each: (each["data"], each["family"]))
    ]
    for name, members in (*families, ("**All**", questions)):
        scores = {system: f"{mean_precision(answer, members):.3f}" for system, answer in systems.items()}
        table.add(name, {"Questions": len(members), **scores})


def measure_reciprocal_rank(test_data: Path, dataset: Dataset, table: Table) -> None:
    queries, graph = read_judged_queries(test_data), placegraph.open(dataset.index())
    # The judgments hold links of either direction, so `connect` gets an index that follows both.
    placegraph.build_index(
        test_data / "data/mondial-coffman", both := f"{dataset.stem}-both.idx", links="both"
    )
    systems: dict[str, Any] = {"`ask`": graph.ask} | {
        f"`connect`, `{method}`": partial(placegraph.open(both).connect, method=method)
        for method in (*TREE_METHODS, *PATH_METHODS)
    }
    for name, system in systems.items():
        ranks = [reciprocal_rank(system(query["query"]), query) for query in queries]
        cells = {
            "Mean reciprocal rank": f"{mean(ranks):.3f}",
            f"Right first, of {len(ranks)}": ranks.count(1),
        }
        table.add(name, cells)
