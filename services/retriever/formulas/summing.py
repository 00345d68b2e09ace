"""Aggregates in two steps, so that the parts of a group, in pieces or on shards, can be merged."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.formulas import Summing
from ...native.arrays import read_only, run_starts
from ...native.jit import Array, inline, kernel, wide
from .cells import EXACT_IN_FLOAT
from .values import NO_VALUES, Values, concatenated, finite, one_each

_LOW_HALF = 0xFFFF_FFFF
_SUMS = (Summing.SUM, Summing.AVG)


class Gathered(NamedTuple):
    """All that is needed of some values, by group. Owners here come in any order."""

    counts: Array
    # As few values as give the same aggregate.
    kept: Values = NO_VALUES
    is_whole: bool = True

    def compact(self) -> "Gathered":
        return self._replace(kept=self.kept.compact())


@inline
def add_to(sums: Array, counts: Array, group: int, number: float) -> None:
    """Each sum carries its rounding error (Knuth's two-sum), so the order of adding does not show."""
    before = sums[group, 0]
    after = before + number
    added = after - before
    sums[group, 0] = after
    sums[group, 1] += (before - (after - added)) + (number - added)
    counts[group] += 1


@kernel
def _add_up(groups: Array, numbers: Array, sums: Array, counts: Array) -> None:
    for row in range(len(groups)):
        add_to(sums, counts, wide(groups[row]), numbers[row])


def _sums(groups: Array, numbers: Array, size: int) -> Gathered:
    groups = read_only(groups.astype(np.int32, copy=False))
    sums, counts = np.zeros((size, 2)), np.zeros(size, np.int64)
    is_whole = numbers.dtype.kind != "f"
    if is_whole and len(numbers) and max(-int(numbers.min()), int(numbers.max())) >= EXACT_IN_FLOAT:
        _add_up(groups, (numbers & ~_LOW_HALF).astype(np.float64), sums, counts.copy())
        numbers = numbers & _LOW_HALF
    _add_up(groups, numbers.astype(np.float64), sums, counts)
    return Gathered(counts, Values(np.arange(2 * size) >> 1, sums.ravel()), is_whole)


def extremes(values: Values, size: int, *, greatest: bool) -> Values:
    """The least or the greatest of each owner, whose order may be any."""
    best = np.empty(size, values.items.dtype)
    best[values.owners] = values.items
    (np.maximum if greatest else np.minimum).at(best, values.owners, values.items)
    owners = np.flatnonzero(np.bincount(values.owners, minlength=size))
    return Values(owners, best[owners], values.dictionary)


def gather(function: Summing, values: Values, size: int) -> Gathered:
    """The owners of the values are groups below `size`, in any order."""
    if function in _SUMS:
        return _sums(values.owners, values.numbers(), size)
    counts = np.bincount(values.owners, minlength=size)
    if function is Summing.COUNT:
        return Gathered(counts)
    if function in (Summing.MIN, Summing.MAX):
        return Gathered(counts, extremes(values, size, greatest=function is Summing.MAX))
    return Gathered(counts, values.each_once() if function is Summing.COUNT_DISTINCT else values)


def merge(function: Summing, parts: Sequence[Gathered], groups: Sequence[Array], size: int) -> Gathered:
    """`groups` gives, for each part, the merged group of each of its own."""
    counts = np.zeros(size, np.int64)
    for part, own in zip(parts, groups, strict=True):
        counts[own] += part.counts
    kept = concatenated([part.kept.owned_by(own) for part, own in zip(parts, groups, strict=True)])
    return Gathered(counts, gather(function, kept, size).kept, all(part.is_whole for part in parts))


def finish(function: Summing, gathered: Gathered, n: int = 1) -> Values:
    counts, kept, _ = gathered
    if function is Summing.COUNT:
        return one_each(counts)
    if function is Summing.COUNT_DISTINCT:
        return one_each(np.bincount(kept.owners, minlength=len(counts)))
    if function in _SUMS:
        return _finish_sums(function, gathered)
    if function in (Summing.MIN, Summing.MAX):
        return kept
    ordered = kept.in_order()
    starts = np.flatnonzero(run_starts(ordered.owners))
    sizes = np.diff(starts, append=len(ordered.owners))
    if function is Summing.NTH:
        return ordered.select((starts + sizes - n if n > 0 else starts - n - 1)[sizes >= abs(n)])
    low, high = ordered.select(starts + (sizes - 1) // 2), ordered.select(starts + sizes // 2)
    return Values(low.owners, low.numbers() / 2 + high.numbers() / 2)


def _finish_sums(function: Summing, gathered: Gathered) -> Values:
    owners = np.flatnonzero(gathered.counts)
    sums, errors = gathered.kept.items.reshape(-1, 2)[owners].T
    if function is Summing.AVG:
        return finite(owners, (sums + errors) / gathered.counts[owners])
    if gathered.is_whole and (np.abs(sums) < 2**63).all():
        return Values(owners, sums.astype(np.int64) + errors.astype(np.int64))
    return finite(owners, sums + errors)
