"""The match sets of the papers' queries, in which every match starts at cost 0."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.dates import Timeline
from ...index.readers.lists import Terms
from ...index.readers.subgraphs import Subgraph
from ...model.dates import Interval
from ...model.deadline import Deadline
from ...native.jit import Array
from .base import Matches


@dataclass(frozen=True)
class Words:
    """The vertices that hold any of a run of terms: one word, or all with some prefix."""

    terms: Terms

    def find(self, index: Index, graph: Subgraph, deadline: Deadline) -> Matches:
        bitmap = graph.postings.holder_bitmap(self.terms.start) if len(self.terms) == 1 else None
        return Matches(graph.postings.holders(self.terms), bitmap=bitmap)


@dataclass(frozen=True)
class WordsDuring:
    """Those of them that have a date in the interval (Wu et al., section 2.2.2)."""

    terms: Terms
    interval: Interval

    def find(self, index: Index, graph: Subgraph, deadline: Deadline) -> Matches:
        return Matches(graph.timeline.holders(self.terms, self.interval))


@dataclass(frozen=True)
class Members:
    """The vertices of any of these classes."""

    classes: tuple[int, ...]

    def find(self, index: Index, graph: Subgraph, deadline: Deadline) -> Matches:
        return Matches(np.concatenate([graph.postings.members(number)[:] for number in self.classes]))


@dataclass(frozen=True)
class Vertices:
    """Just these, which ascend in the numbers of the whole graph."""

    vertices: tuple[int, ...]

    def find(self, index: Index, graph: Subgraph, deadline: Deadline) -> Matches:
        return Matches(graph.in_own_numbers(np.array(self.vertices, np.int32)))


class NearDate(NamedTuple):
    """Weighs a keyword's matches by their gap to a date (Wu et al., section 2.2.1).

    A path then costs `min(1 + hops, looseness_cap)` times its match's weight, which is one more than
    the gap in days, and at most `window_days`.
    """

    terms: Terms
    interval: Interval
    window_days: int

    def well_dated(self, timeline: Timeline) -> tuple[Array, Array]:
        """The matches that weigh less than an undated one, with their weights. A vertex may repeat."""
        widest_gap, wanted = self.window_days - 2, self.interval
        if widest_gap < 0:
            return np.empty(0, np.int32), np.empty(0, np.int64)
        window = Interval(wanted.first - widest_gap, wanted.last + widest_gap)
        vertices, firsts, lasts = timeline.dated_holders(self.terms, window)
        gaps = np.maximum(firsts - wanted.last, wanted.first - lasts)
        return vertices, 1 + np.maximum(gaps, 0)
