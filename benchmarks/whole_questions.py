"""How often whole questions are answered rightly, and how fast, beside Oxigraph on the same SPARQL."""

import multiprocessing
import random
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean
from typing import Any

import pyoxigraph

from placegraph.index.index import Index
from placegraph.model.errors import InvalidRequest
from placegraph.model.limits import MAX_K
from placegraph.model.requests import AskRequest
from tests.questions import verdict

from .figures import Run, Table, run, timed, times
from .timing import Timer

# The graph of each set, and its title.
QUESTION_SETS = {
    "geoquery": ("geoquery", "GeoQuery"),
    "mondial": ("mondial-world", "Mondial"),
    "wikidata": ("wikidata-linked", "Wikidata, from templates"),
    "helsinki": ("helsinki", "NLmaps, on Helsinki"),
    "nothing": ("mondial-world", "Nothing fits, from templates"),
}
_TEMPLATES = {
    "Counts": (
        "how many towns supply {name}",
        "how many companies have a revenue over {number}",
        "how many rivers longer than {number} follow {name}",
        "how many museums serve a town",
    ),
    "Superlatives": (
        "the largest town that supplies {name}",
        "the company with the highest revenue that follows {name}",
        "the longest river that serves a museum",
        "which town supplies the most museums",
    ),
    "Two steps": (
        "towns that supply a company that follows {name}",
        "companies that follow a town that supplies {name}",
        "museums owned by a company with a revenue over {number}",
        "rivers that serve a town that is owned by {name}",
    ),
}
_DRAWS, _PATIENCE_SECONDS = 5, 10


def measure_understanding(timer: Timer, cases: list[Any], title: str, table: Table) -> None:
    verdicts, requests = [], []
    for case in cases:
        try:
            whole = run(timer.backend, AskRequest(case["question"], k=MAX_K, diversity_weight=0))
        except InvalidRequest:
            verdicts.append("missed")
        else:
            verdicts.append(verdict(whole.results, whole.summary, case))
            requests.append(AskRequest(case["question"]))
    shares = {each.title(): f"{verdicts.count(each) / len(cases):.3f}" for each in ("right", "misled")}
    table.add(title, shares | times([run(timer.backend, request).ms for request in requests]))


def _questions(index: Index, templates: tuple[str, ...]) -> list[AskRequest]:
    """A name is that of the end of a random edge, so much-linked things are asked about more often."""
    rng, edges = random.Random(1), index.outgoing
    return [
        AskRequest(
            template.format(
                name=f'"{index.labels.of(edges.neighbours(rng.randrange(edges.count)))}"',
                number=rng.choice([1, 2, 5]) * 10 ** rng.randint(3, 6),
            ),
            timeout_seconds=600,
        )
        for template in templates
        for _ in range(_DRAWS if "{" in template else 1)
    ]


def _store(timer: Timer) -> Path:
    if not (folder := Path(f"{timer.dataset.stem}.oxigraph")).exists():
        (store := pyoxigraph.Store(loading := folder.with_suffix(".loading"))).bulk_load(
            path=timer.dataset.source(), format=pyoxigraph.RdfFormat.N_TRIPLES
        )
        store.optimize()
        del store
        loading.rename(folder)
    return folder


@cache
def _opened(folder: Path) -> pyoxigraph.Store:
    return pyoxigraph.Store.read_only(str(folder))


def _run_query(folder: Path, query: str, is_count: bool) -> tuple[float, int]:
    store = _opened(folder)
    ms, rows = timed(lambda: list(store.query(query)))
    return ms, int(rows[0][0].value) if is_count else len(rows)


def _by_oxigraph(folder: Path, ours: Run, query: str) -> float:
    """Its milliseconds, the better of two runs, unless it must be stopped. It must agree on the count."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            task = (folder, query, bool(ours.summary.answer))
            runs = [pool.apply_async(_run_query, task).get(_PATIENCE_SECONDS) for _ in range(2)]
        except multiprocessing.TimeoutError:
            return 1_000.0 * _PATIENCE_SECONDS
    if runs[0][1] != ours.summary.total:
        raise AssertionError(f"Oxigraph finds {runs[0][1]}, and we {ours.summary.total}:\n{query}")
    return min(ms for ms, _ in runs)


def measure_trees(timer: Timer, table: Table, *, beside_oxigraph: bool) -> None:
    backend, store = timer.backend, _store(timer) if beside_oxigraph else None
    for row, templates in _TEMPLATES.items():
        requests = _questions(backend.index, templates)
        readings = [run(backend, replace(each, sparql=True)).summary.reading for each in requests]
        assert all(each and each.sparql and not each.not_understood for each in readings), readings
        runs = [run(backend, request) for request in requests]
        cells: dict[str, Any] = times([each.ms for each in runs]) | {
            "Inexact": sum(not each.summary.exact for each in runs)
        }
        if store is not None:
            theirs = [
                _by_oxigraph(store, ours, reading.sparql)
                for ours, reading in zip(runs, readings, strict=True)
            ]
            cells |= {
                "Oxigraph, median ms": times(theirs)["Median ms"],
                "Oxigraph, mean ms": mean(theirs),
                "Oxigraph stopped": theirs.count(1_000.0 * _PATIENCE_SECONDS),
                "Times as fast": f"{mean(theirs) / cells['Mean ms']:.1f}",
            }
        table.add(f"{row}, {timer.dataset.title}", cells)
