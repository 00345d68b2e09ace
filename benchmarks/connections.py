"""Speed and quality of the queries with no location, on Mondial."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from placegraph import Connection
from placegraph.client.local import LocalBackend
from placegraph.model.requests import (
    PATH_METHODS,
    TREE_METHODS,
    ConnectRequest,
    InterpretRequest,
    KeywordRequest,
)

from .figures import Figures
from .mondial_queries import QUERIES
from .places import Run, run


def diversity(trees: Sequence[Connection]) -> float:
    """Park's measure: the share of trees that are reduced, and whose matched vertices are a new set."""
    seen, good = set(), 0
    for tree in trees:
        matched = frozenset(match.path[-1] for match in tree.matches)
        is_reduced = tree.iri in matched or len({match.path[1] for match in tree.matches}) > 1
        good += is_reduced and matched not in seen
        seen.add(matched)
    return good / len(trees)


def relevance(trees: Sequence[Connection]) -> float:
    return float(np.mean([tree.score for tree in trees])) / trees[0].score


def measure_connections(folder: Path, figures: Figures) -> None:
    backend = LocalBackend(folder, 512)

    def runs_of(requests: Sequence[KeywordRequest]) -> list[Run]:
        return [run(backend, request) for request in [*requests] * 4][len(requests) :]

    for method in TREE_METHODS[::-1]:
        runs = runs_of([ConnectRequest(query, k=30, method=method) for query in QUERIES])
        quality = np.array([(diversity(each.results), relevance(each.results)) for each in runs])
        figures.add_times(
            f"top 30 {method} trees",
            [each.ms for each in runs],
            diversity=quality[:, 0].mean(),
            relevance=quality[:, 1].mean(),
            goodness=quality.prod(axis=1).mean(),
        )
    for method in PATH_METHODS:
        runs = runs_of([ConnectRequest(query, method=method) for query in QUERIES])
        figures.add_times(f"ten {method} path solutions", [each.ms for each in runs])
    runs = runs_of([InterpretRequest(query) for query in QUERIES])
    figures.add_times("five interpretations", [each.ms for each in runs])
