"""Speed and quality of the queries with no location, on Mondial."""

from collections.abc import Sequence

import numpy as np

from placegraph import Connection
from placegraph.model.requests import (
    PATH_METHODS,
    TREE_METHODS,
    ConnectRequest,
    InterpretRequest,
)

from .figures import Run, Table
from .mondial_queries import QUERIES
from .timing import Timer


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


def _quality(runs: list[Run]) -> dict[str, float]:
    scores = np.array([(diversity(each.results), relevance(each.results)) for each in runs if each.results])
    return {
        "Diversity": scores[:, 0].mean(),
        "Relevance": scores[:, 1].mean(),
        "Goodness": scores.prod(axis=1).mean(),
    }


def measure_connections(timer: Timer, table: Table) -> None:
    for method in TREE_METHODS[::-1]:
        requests = [ConnectRequest(query, k=30, method=method) for query in QUERIES]
        timer.measure(table, f"Top 30 trees, `{method}`", requests, more=_quality)
    for method in PATH_METHODS:
        timer.measure(
            table,
            f"Ten path solutions, `{method}`",
            [ConnectRequest(query, method=method) for query in QUERIES],
        )
    timer.measure(table, "Five interpretations", [InterpretRequest(query) for query in QUERIES])
