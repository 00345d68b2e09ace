"""How often the first results are the right ones, for `ask`, for `search` and for a flat index."""

from functools import partial
from itertools import groupby, product
from pathlib import Path
from typing import Any

import placegraph
from placegraph.index.index import Index
from tests.questions import mean_precision, read_questions

from .figures import Table
from .flat_index import FlatIndex, Tuning
from .graphs import Dataset

_TUNINGS = [
    Tuning(*each, candidates=10_000) for each in product((1, 3, 10), (0.5, 1, 3), (30, 300), (0.05, 0.2, 0.5))
]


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
    best = max(_TUNINGS, key=lambda tuning: mean_precision(partial(flat_search, tuning), questions))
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
