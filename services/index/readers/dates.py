"""Dates, each of which is an interval of days: those of a vertex, and those of a word's holders in time."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.dates import Interval
from ...native.arrays import distinct, gather_equal, lower_bound
from ...native.jit import Array, inline, wide
from .. import arrays
from ..packed import part_of
from .lists import Terms

# Up to so many are unpacked faster at once than window by window.
_FEW_DATES = 4_096


class DateArrays(NamedTuple):
    """The dates by vertex, for a kernel."""

    raw_vertices: Array
    raw_firsts: Array
    raw_lasts: Array


@inline
def dates_of(dates: DateArrays, vertex: int, hint: int) -> tuple[int, int]:
    """The first date of a vertex, and the one past its last.

    `hint` is 0, or what this returned last for a lower vertex. The search gallops on from there.
    """
    vertices = dates.raw_vertices
    step = 1
    while hint + step < len(vertices) and vertices[hint + step] < vertex:
        step *= 2
    start = end = lower_bound(vertices, hint, min(hint + step, len(vertices)), vertex)
    while end < len(vertices) and vertices[end] == vertex:
        end += 1
    return start, end


@inline
def days_at(dates: DateArrays, row: int) -> tuple[int, int]:
    """The first and the last day of a date."""
    return wide(dates.raw_firsts[row]), wide(dates.raw_lasts[row])


class Dates:
    """The dates of the whole graph, by vertex."""

    def __init__(self, stored: arrays.Dates) -> None:
        self._stored = stored
        self.for_kernels = DateArrays(*stored)
        # A statistic: how many dates the build stored.
        self.count = len(stored.vertices)

    def of(self, vertex: int) -> list[Interval]:
        """The dates of one vertex, by a binary search."""
        vertices, firsts, lasts = (array.data for array in self._stored)
        rows = range(bisect_left(vertices, vertex), bisect_left(vertices, vertex + 1))
        return [Interval(firsts[row], lasts[row]) for row in rows]

    def overlapping(self, interval: Interval) -> Array:
        """The vertices that have a date that overlaps the interval, ascending. It reads every date."""
        vertices, firsts, lasts = self._stored
        return distinct(vertices[(firsts <= interval.last) & (lasts >= interval.first)])

    def of_all(self, vertices: Array) -> tuple[Array, Array, Array]:
        """For each date of each vertex in turn: the position of the vertex, the first day and the last."""
        rows, positions = gather_equal(self._stored.vertices, vertices.astype(self._stored.vertices.dtype))
        return positions, self._stored.firsts[rows], self._stored.lasts[rows]

    def owners(self) -> Array:
        """The vertex of every date, ascending, so that one with several repeats."""
        return self._stored.vertices


class Timeline:
    """The dates of a graph or a shard, by word and time. A call reads only the dates near its interval."""

    def __init__(self, stored: arrays.Timeline) -> None:
        self._stored = stored

    def holders(self, terms: Terms, interval: Interval) -> Array:
        """The holders of any of the words, once for each of their dates that overlaps the interval."""
        vertices: Array = self._stored.vertices[self._rows(terms, interval, self._windows(interval))]
        return vertices

    def dated_holders(self, terms: Terms, interval: Interval) -> tuple[Array, Array, Array]:
        """The same as `holders`, and beside them the first and the last day of each date."""
        rows = self._rows(terms, interval, self._windows(interval))
        return self._stored.vertices[rows], self._stored.firsts[rows], self._stored.lasts[rows]

    def have_holders(self, keywords: Sequence[Terms], interval: Interval) -> list[bool]:
        """For each keyword, whether `holders` finds any."""
        windows = self._windows(interval)
        return [len(self._rows(terms, interval, windows)) > 0 for terms in keywords]

    def _windows(self, interval: Interval) -> Array:
        """Start and end rows, in turn, of the runs of the timeline that can overlap `interval`.

        Within a length group, a date that overlaps cannot have begun more than that length before.
        """
        bounds: list[int] = []
        for group, (start, end) in enumerate(pairwise(self._stored.group_offsets.tolist())):
            if start < end:
                longest = 1 << (arrays.DATE_LENGTH_BITS * (group + 1))
                firsts = self._stored.firsts[start:end]
                low, high = firsts.searchsorted((interval.first - longest, interval.last + 1))
                bounds += (start + low, start + high)
        return np.array(bounds, np.int32)

    def _rows(self, terms: Terms, interval: Interval, windows: Array) -> Array:
        stored = self._stored
        rows = part_of(stored.word_dates, stored.word_offsets[terms.start], stored.word_offsets[terms.stop])
        if not len(rows):
            return rows[:]
        if len(terms) > 1:
            rows = distinct(rows[:])
        elif len(rows) <= _FEW_DATES:
            rows = rows[:]
        cuts = rows.searchsorted(windows).tolist()
        near = np.concatenate([rows[low:high] for low, high in zip(cuts[::2], cuts[1::2], strict=True)])
        overlapping: Array = near[stored.lasts[near] >= interval.first]
        return overlapping
