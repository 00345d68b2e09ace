"""The match sets of `ask`: several sources joined, and weighed by their dates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.grades import LINK_COST, NAME_PART, NEVER, TEXT
from ...index.index import Index
from ...index.readers.dates import DateArrays, dates_of, days_at
from ...model.deadline import Deadline
from ...native.arrays import is_among, read_only
from ...native.jit import Array, kernel, wide
from .base import Matches, MatchSet
from .sources import Exceptional, FrequentWord, Holding, Named, OfKind, Source

UNDATED_COST = 3
_FARTHEST_DATE_COST = 5
_SHORTEST_UNIT_DAYS = 30
# More than a link, so that the towns in a region beat the towns that are named after it.
NAMESAKE_COST = LINK_COST + 1


class Time(NamedTuple):
    first: int
    last: int
    # A date outside a range is no match. Otherwise it costs by its gap.
    is_range: bool


@kernel
def gap_cost(time: Time, first: int, last: int) -> int:
    """1 for any gap, and 1 more for each fourfold of the time's own length."""
    gap = max(first - time.last, time.first - last)
    if gap <= 0 or time.is_range:
        return NEVER if gap > 0 else 0
    cost, units = 1, gap // max(time.last - time.first + 1, _SHORTEST_UNIT_DAYS)
    while units >= 4 and cost < _FARTHEST_DATE_COST:
        cost, units = cost + 1, units // 4
    return cost


@kernel
def _add_date_costs(dates: DateArrays, time: Time, vertices: Array, costs: Array) -> None:
    end = 0
    for position in range(len(vertices)):
        vertex = wide(vertices[position])
        # The vertices mostly ascend, so the search goes on from the last.
        start, end = dates_of(dates, vertex, end if position and vertices[position - 1] < vertex else 0)
        cost = NEVER if start < end else UNDATED_COST
        for row in range(start, end):
            first, last = days_at(dates, row)
            cost = min(cost, gap_cost(time, first, last))
        costs[position] = min(costs[position] + cost, NEVER)


class Joined(NamedTuple):
    """Every vertex of some sources, at its cost."""

    sources: tuple[Source, ...]
    time: Time | None = None
    # Vertices of these sources pay `NAMESAKE_COST` for a match in their own name.
    namesakes: tuple[Source, ...] = ()

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        every_vertex, every_cost = [np.empty(0, np.int32)], [np.empty(0, np.uint8)]
        namesakes = [_ascending(each.graded(index)[0]) for each in self.namesakes]
        for source in self.sources:
            vertices, grades = source.graded(index, deadline)
            costs = grades + np.uint8(source.cost)
            if namesakes:
                rows = np.flatnonzero(is_by_name(source, grades))
                costs[rows[np.any([is_among(vertices[rows], each) for each in namesakes], axis=0)]] += (
                    NAMESAKE_COST
                )
            every_vertex.append(vertices)
            every_cost.append(costs)
        vertices, costs = np.concatenate(every_vertex), np.concatenate(every_cost)
        if self.time:
            _add_date_costs(index.dates.for_kernels, self.time, read_only(vertices), costs)
        return Matches(vertices, costs)


def is_by_name(source: Source, grades: Array) -> Array:
    is_whole_name = isinstance(source, Named) and source.is_name
    by_name: Array = (grades == NAME_PART) | is_whole_name
    return by_name


def _ascending(vertices: Array) -> Array:
    return vertices if (vertices[1:] >= vertices[:-1]).all() else np.sort(vertices)


def match_sets(
    index: Index, sources: Sequence[Source], time: Time | None = None, namesakes: Sequence[Source] = ()
) -> tuple[MatchSet, ...]:
    """Large sources stay apart where they can, so that a search may start from their bitmaps."""
    if time or namesakes:
        return (Joined(tuple(sources), time, tuple(namesakes)),)
    apart: list[MatchSet] = []
    joined: list[Source] = []
    for source in sources:
        if isinstance(source, OfKind):
            apart.append(source)
        elif isinstance(source, Holding):
            words = dict.fromkeys(source.words)
            frequent = [word for word in words if index.postings.usual_grade(word) is not None]
            for word in frequent:
                apart.append(FrequentWord(word, source.cost))
                if index.postings.has_exceptions(word):
                    joined.append(Exceptional(word, source.cost))
            if rare := tuple(word for word in words if word not in frequent):
                joined.append(Holding(rare, source.cost))
        else:
            joined.append(source)
    return (*apart, Joined(tuple(joined))) if joined else tuple(apart)


class AnyOf(NamedTuple):
    """Every vertex of some sources, at cost 0."""

    sources: tuple[Source, ...]

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        return Matches(np.concatenate([source.graded(index, deadline)[0] for source in self.sources]))


class Unwanted(NamedTuple):
    """What `-word` rules out: all that holds the word itself, and the neighbours of what it names."""

    sources: tuple[Source, ...]
    # Those whose neighbours are ruled out too, though they are no names.
    lacked: tuple[Source, ...] = ()

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        found = []
        for source in self.sources:
            vertices, grades = source.graded(index, deadline)
            found.append(vertices[grades <= TEXT])
            if source in self.lacked or (isinstance(source, Named) and source.is_name):
                found.append(index.weighted_links.targets(vertices))
        return Matches(np.concatenate(found))
