"""Gives the winners their IRIs, labels and predicates."""

from bisect import bisect_left
from itertools import pairwise

from ..index.index import Index
from ..model.dates import Interval
from ..model.results import Location, Match
from ..retriever.plan import NO_VERTEX


class Describer:
    def __init__(self, index: Index, language: str) -> None:
        self._index, self._language = index, language
        self._offsets, self._targets, self._predicates = (array.data for array in index.catalog.outgoing)
        self._names: dict[int, tuple[str, str]] = {}

    def name(self, vertex: int) -> tuple[str, str]:
        """The IRI and the label."""
        if not (found := self._names.get(vertex)):
            found = self._names[vertex] = (
                self._index.iris.text(vertex),
                self._index.labels.of(vertex, self._language),
            )
        return found

    def location(self, place: int) -> Location:
        (lat, lon), (iri, label) = self._index.catalog.positions[place].tolist(), self.name(place)
        return Location(lat=lat, lon=lon, iri=iri, label=label)

    def match(self, keyword: str, padded_path: list[int], predicates: list[int] | None = None) -> Match:
        path = [vertex for vertex in padded_path if vertex != NO_VERTEX]
        names = [self.name(vertex) for vertex in path]
        steps = (
            [self._step(*pair) for pair in pairwise(path)]
            if predicates is None
            else [(each, False) for each in predicates]
        )
        return Match(
            keyword=keyword,
            hops=len(steps),
            path=[iri for iri, _ in names],
            labels=[label for _, label in names],
            predicates=[self._index.predicates.text(predicate) for predicate, _ in steps],
            backward=[is_backward for _, is_backward in steps],
        )

    def dates(self, vertex: int) -> list[Interval]:
        vertices, firsts, lasts = (array.data for array in self._index.catalog.dates)
        rows = range(bisect_left(vertices, vertex), bisect_left(vertices, vertex + 1))
        return [Interval(firsts[row], lasts[row]) for row in rows]

    def _step(self, start: int, end: int) -> tuple[int, bool]:
        """The first predicate that joins two vertices, and whether it points from `end` to `start`."""
        last = self._offsets[start + 1]
        edge = bisect_left(self._targets, end, self._offsets[start], last)
        if edge < last and self._targets[edge] == end:
            return self._predicates[edge], False
        return self._predicates[
            bisect_left(self._targets, start, self._offsets[end], self._offsets[end + 1])
        ], True
