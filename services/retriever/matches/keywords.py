"""The match sets of the papers' queries, in which every match starts at cost 0."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...index.arrays import Graph, Timeline
from ...index.index import Index
from ...index.postings import bitmap_of, date_windows, dates_of, vertices_of
from ...model.dates import Interval
from ...model.deadline import Deadline
from ...native.jit import Array
from .base import Matches


@dataclass(frozen=True)
class Words:
    """The vertices that hold any of a run of terms: one word, all with some prefix, or a class."""

    terms: range

    def find(self, index: Index, graph: Graph, deadline: Deadline) -> Matches:
        bitmap = bitmap_of(graph.postings, self.terms.start) if len(self.terms) == 1 else None
        return Matches(vertices_of(graph.postings, self.terms), bitmap=bitmap)


@dataclass(frozen=True)
class WordsDuring:
    """Those of them that have a date in the interval (Wu et al., section 2.2.2)."""

    terms: range
    interval: Interval

    def find(self, index: Index, graph: Graph, deadline: Deadline) -> Matches:
        timeline = graph.timeline
        rows = dates_of(timeline, self.terms, self.interval, date_windows(timeline, self.interval))
        return Matches(timeline.vertices[rows])


@dataclass(frozen=True)
class Members:
    """The vertices of any of these classes."""

    classes: tuple[int, ...]

    def find(self, index: Index, graph: Graph, deadline: Deadline) -> Matches:
        terms = (len(index.words) + each for each in self.classes)
        return Matches(
            np.concatenate([vertices_of(graph.postings, range(term, term + 1))[:] for term in terms])
        )


class NearDate(NamedTuple):
    """Weighs a keyword's matches by their gap to a date (Wu et al., section 2.2.1).

    A path then costs `min(1 + hops, looseness_cap)` times its match's weight, which is one more than
    the gap in days, and at most `window_days`.
    """

    terms: range
    interval: Interval
    window_days: int

    def well_dated(self, timeline: Timeline) -> tuple[Array, Array]:
        """The matches that weigh less than an undated one, with their weights. A vertex may repeat."""
        widest_gap, wanted = self.window_days - 2, self.interval
        if widest_gap < 0:
            return np.empty(0, np.int32), np.empty(0, np.int64)
        window = Interval(wanted.first - widest_gap, wanted.last + widest_gap)
        rows = dates_of(timeline, self.terms, window, date_windows(timeline, window))
        gaps = np.maximum(timeline.firsts[rows] - wanted.last, wanted.first - timeline.lasts[rows])
        return timeline.vertices[rows], 1 + np.maximum(gaps, 0)
