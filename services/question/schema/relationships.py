"""Sums the schema's counts of links over sets of classes. A large graph has millions of such counts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...native.arrays import offsets_of, read_only
from ...native.jit import Array, kernel
from ...retriever.inference.summary import inferred_summary

# The columns of a side's rows.
_START, _PREDICATE, _END, _COUNT = range(4)
_COUNTS_TOLD_APART = 4_096


class Links(NamedTuple):
    """How often each step leads to each class. A step's code is twice its predicate, plus 1 if backward."""

    codes: Array
    classes: Array
    counts: Array


class _Side(NamedTuple):
    """The links of one direction, by the class that they start from."""

    offsets: Array
    rows: Array
    is_backward: int


@kernel
def _turn_round(stored: Array, next_rows: Array, rows: Array) -> None:
    for row in stored:
        turned = rows[next_rows[row[_END]]]
        turned[_START], turned[_END] = row[_END], row[_START]
        turned[_PREDICATE], turned[_COUNT] = row[_PREDICATE], row[_COUNT]
        next_rows[row[_END]] += 1


@kernel
def _sum_by_step(side: _Side, starts: Array, is_end: Array, totals: Array) -> None:
    for start in starts:
        for row in side.rows[side.offsets[start] : side.offsets[start + 1]]:
            totals[2 * row[_PREDICATE] + side.is_backward] += row[_COUNT] * is_end[row[_END]]


@kernel
def _sum_by_end(side: _Side, starts: Array, predicate: int, totals: Array) -> None:
    for start in starts:
        for row in side.rows[side.offsets[start] : side.offsets[start + 1]]:
            if row[_PREDICATE] == predicate:
                totals[row[_END]] += row[_COUNT]


@kernel
def _tally_counts(side: _Side, starts: Array, tally: Array) -> None:
    for start in starts:
        for row in side.rows[side.offsets[start] : side.offsets[start + 1]]:
            tally[min(row[_COUNT], len(tally) - 1)] += 1


@kernel
def _copy_from_count(side: _Side, starts: Array, least: int, out: Array, size: int) -> int:
    for start in starts:
        for row in side.rows[side.offsets[start] : side.offsets[start + 1]]:
            if row[_COUNT] >= least:
                out[0, size] = 2 * row[_PREDICATE] + side.is_backward
                out[1, size], out[2, size] = row[_END], row[_COUNT]
                size += 1
    return size


class Relationships:
    """Classes are given by their numbers, as 64-bit arrays. The last number is for things with none."""

    def __init__(self, index: Index) -> None:
        stored = index.once(inferred_summary).relationships
        self._class_count = index.classes.count + 1
        self._code_count = 2 * len(index.predicates)
        by_subject, by_object = (
            offsets_of(np.bincount(stored[:, column], minlength=self._class_count), np.int64)
            for column in (_START, _END)
        )
        _turn_round(stored, by_object.copy(), backward := np.empty_like(stored))
        self._sides = _Side(by_subject, stored, 0), _Side(by_object, read_only(backward), 1)

    def by_step(self, starts: Array, is_end: Array) -> Iterator[tuple[int, float]]:
        """Each code that leads from these classes to any that `is_end` marks, and how often."""
        totals = np.zeros(self._code_count, np.int64)
        for side in self._sides:
            _sum_by_step(side, starts, is_end, totals)
        codes = np.flatnonzero(totals)
        return zip(codes.tolist(), totals[codes].astype(float).tolist(), strict=True)

    def by_end(self, starts: Array, predicate: int, *, is_backward: bool) -> Array:
        """For each class, how often a step leads to it from these."""
        totals = np.zeros(self._class_count, np.int64)
        _sum_by_end(self._sides[is_backward], starts, predicate, totals)
        return totals

    def commonest(self, starts: Array, most: int) -> Links:
        """So many of the links of these classes, and any that are as common as the last of those."""
        tally = np.zeros(_COUNTS_TOLD_APART, np.int64)
        for side in self._sides:
            _tally_counts(side, starts, tally)
        from_count = np.cumsum(tally[::-1])[::-1]
        least = max(0, int(np.count_nonzero(from_count >= most)) - 1)
        found, size = np.empty((3, from_count[least]), np.int64), 0
        for side in self._sides:
            size = _copy_from_count(side, starts, least, found, size)
        if size > most:
            found = found[:, found[2] >= np.partition(found[2], -most)[-most]]
        return Links(*found)
