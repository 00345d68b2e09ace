"""A predicate's numbers, with those of the predicates that imply it, each for a whole thing and once."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ...index.index import Index
from ...native.arrays import run_starts
from ...native.jit import Array
from .implications import implications_of, literal_predicates
from .wholes import wholes_of

_COLUMNS_KEPT = 32


def numbers_of(index: Index, predicate: int) -> tuple[Array, Array]:
    """As `Columns.numbers`."""
    if not wholes_of(index) and len(literal_predicates(index, predicate)) == 1:
        return index.columns.numbers(predicate)
    return index.once(_remembered)(predicate)


def _remembered(index: Index) -> Callable[[int], tuple[Array, Array]]:
    return lru_cache(_COLUMNS_KEPT)(partial(_merged, index))


def _merged(index: Index, predicate: int) -> tuple[Array, Array]:
    lists = list(map(index.columns.numbers, literal_predicates(index, predicate)))
    values, vertices = map(np.concatenate, zip(*lists, strict=True))
    things = wholes.of(vertices) if (wholes := wholes_of(index)) else vertices
    if len(lists) == 1 and np.array_equal(things, vertices):
        return lists[0]
    order = np.lexsort((things, values))
    order = order[run_starts(values[order], things[order])]
    return values[order], things[order]


def number_counts(index: Index) -> Array:
    """A statistic: how many numbers each predicate has."""
    counts = index.columns.number_counts()
    if implications := implications_of(index):
        most, stated = int(counts.sum()), counts.tolist()
        totals = implications.totals(
            lambda code: 0 if code & 1 else stated[code >> 1], lambda each: min(sum(each), most)
        )
        for code, total in totals.items():
            if not code & 1:
                counts[code >> 1] = total
    return counts
