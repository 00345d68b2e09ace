"""Gives the winners their IRIs, labels and predicates."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ..index.grades import SAYS_NO, SAYS_YES, Use
from ..index.index import Index
from ..index.labels import Labels
from ..index.narrow import value_beside
from ..index.outlines import as_geojson
from ..index.packed import numbers_within
from ..model.dates import Interval
from ..model.results import Finding, Location, Match
from ..model.tree import Step
from ..model.words import excerpt, split_camel_case
from ..retriever.network import NO_VERTEX

_LONGEST_LITERAL, _LONGEST_KIND = 300, 40
# Of the words that a prefix stands for.
_TERMS_TRIED = 16
# Up to so many, a loop is quicker than a call to NumPy.
_FEW_EDGES = 64
_KIND_NAMES_KEPT = 4_096


@dataclass(slots=True)
class _Link:
    iri: str
    label: str
    is_backward: bool


class _Stored:
    """What is read for every result. A memoryview is indexed several times faster than an array."""

    def __init__(self, index: Index) -> None:
        catalog, literals, schema = index.catalog, index.catalog.literals, index.catalog.schema
        offsets, self.targets, self.predicates = catalog.outgoing
        self.edge_offsets = offsets.data
        self.predicate_to = partial(
            value_beside,
            self.targets.content,
            self.targets.width,
            self.predicates.content,
            self.predicates.width,
        )
        self.literal_offsets, self.literal_predicates = literals.offsets.data, literals.predicates.data
        self.label_rows, self.word_offsets = literals.labels.data, literals.by_word.offsets.data
        self.class_offsets, self.classes = schema.classes_of.offsets.data, schema.classes_of.items.data
        self.class_vertices, self.class_ranks = schema.class_vertices.data, index.ask.class_ranks.data
        self.degrees = catalog.positions.reshape(-1).data
        self.kind_name = lru_cache(_KIND_NAMES_KEPT)(partial(_kind_name, index.labels, self.label_rows))


def _kind_name(labels: Labels, label_rows: memoryview, class_vertex: int, language: str) -> str:
    name = labels.of(class_vertex, language)
    if label_rows[class_vertex] >= 0:
        return name
    return split_camel_case(name).lower() if name[:1].islower() else split_camel_case(name)


class Describer:
    def __init__(self, index: Index, language: str) -> None:
        self._index, self._language = index, language
        self._stored = index.once(_Stored)
        self._classes_of: dict[int, list[int]] = {}
        self._names: dict[int, tuple[str, str]] = {}
        self._links: dict[tuple[int, int], _Link] = {}
        self._kinds_by_vertex: dict[int, str] = {}
        self._reasons: dict[tuple[int, range], int | None] = {}

    def name(self, vertex: int) -> tuple[str, str]:
        """The IRI and the label."""
        if not (found := self._names.get(vertex)):
            found = self._names[vertex] = (
                self._index.iris.text(vertex),
                self._index.labels.of(vertex, self._language),
            )
        return found

    def kind_of(self, vertex: int, preferred: Collection[int] = ()) -> str:
        """The name of the class that says best what the vertex is, or else the value that does."""
        if classes := self._classes(vertex):
            wanted = [each for each in classes if each in preferred] if len(classes) > 1 else classes
            return self.kind_name((wanted or classes)[0])
        index = self._index
        if index.links_give_kinds:
            predicates, uses = self._stored.literal_predicates, index.ask.uses.data
            for row in range(self._stored.literal_offsets[vertex], self._stored.literal_offsets[vertex + 1]):
                if uses[predicates[row]] & Use.GIVES_KIND and not index.ask.grades.of_literals[row] & (
                    SAYS_YES | SAYS_NO
                ):
                    return excerpt(index.labels.texts.text(row), "", _LONGEST_KIND).replace("_", " ")
        return ""

    def kind_among(self, vertex: int, classes: Collection[int]) -> int:
        return next((each for each in self._classes(vertex) if each in classes), NO_VERTEX)

    def kind_name(self, class_vertex: int) -> str:
        return self._stored.kind_name(class_vertex, self._language)

    def _classes(self, vertex: int) -> list[int]:
        """Their vertices, the most telling first."""
        if (found := self._classes_of.get(vertex)) is not None:
            return found
        index, stored = self._index, self._stored
        numbers = stored.classes[stored.class_offsets[vertex] : stored.class_offsets[vertex + 1]]
        ranked = sorted(numbers, key=stored.class_ranks.__getitem__) if len(numbers) > 1 else numbers
        found = self._classes_of[vertex] = list(map(stored.class_vertices.__getitem__, ranked))
        if index.links_give_kinds:
            # Where both exist, `rdf:type` is mostly the broader.
            found[:0] = [target for _, target in self.links_of(vertex, Use.GIVES_KIND)]
        return found

    def links_of(self, vertex: int, use: Use) -> list[tuple[int, int]]:
        """The predicate and the object of each edge of some use."""
        first, uses = self._stored.edge_offsets[vertex], self._index.ask.uses
        predicates = self._stored.predicates[first : self._stored.edge_offsets[vertex + 1]]
        if len(predicates) <= _FEW_EDGES:
            bits, bit = uses.data, use.value
            return [
                (predicate, self._stored.targets[edge])
                for edge, predicate in enumerate(predicates.tolist(), first)
                if bits[predicate] & bit
            ]
        rows = np.flatnonzero(uses[predicates] & use.value)
        return list(zip(predicates[rows].tolist(), self._stored.targets[first + rows].tolist(), strict=True))

    def add_kinds(self, match: Match, path: list[int]) -> None:
        for vertex in path:
            if vertex != NO_VERTEX:
                if vertex not in self._kinds_by_vertex:
                    self._kinds_by_vertex[vertex] = self.kind_of(vertex)
                match.kinds.append(self._kinds_by_vertex[vertex])

    def literals_holding(self, vertex: int, word: int) -> list[int]:
        own = range(self._stored.literal_offsets[vertex], self._stored.literal_offsets[vertex + 1])
        offsets, rows = self._stored.word_offsets, self._index.catalog.literals.by_word.items
        return numbers_within(rows, own, offsets[word], offsets[word + 1]) if own else []

    def _position(self, host: int | None) -> tuple[float, float]:
        assert host is not None
        return self._stored.degrees[2 * host], self._stored.degrees[2 * host + 1]

    def location(self, place: int) -> Location:
        (lat, lon), (iri, label) = self._position(self._index.host_of(place)), self.name(place)
        return Location(lat=lat, lon=lon, iri=iri, label=label)

    def finding(
        self, vertex: int, score: float, distance_km: float | None, kinds: Collection[int]
    ) -> Finding:
        """As yet with no rank and no matches. It is said to be of one of `kinds` if it is."""
        (iri, label), kind = self.name(vertex), self.kind_of(vertex, kinds)
        finding = Finding(
            rank=0,
            iri=iri,
            label=label,
            kind=kind,
            distance_km=distance_km,
            score=score,
            matches=[],
            missing=[],
        )
        if (host := self._index.host_of(vertex)) is not None:
            finding.lat, finding.lon = self._position(host)
            finding.shape = as_geojson(self._index.shapes, host)
            finding.located_at = None if host == vertex else self.location(host)
        return finding

    def match(self, keyword: str, padded_path: list[int], steps: Sequence[Step] | None = None) -> Match:
        """With no `steps`, each link is shown by the first predicate that joins its ends."""
        iris, labels, predicate_iris, predicate_labels, backward = [], [], [], [], []
        previous, hops = NO_VERTEX, -1
        for vertex in padded_path:
            if vertex == NO_VERTEX:
                continue
            iri, label = self._names.get(vertex) or self.name(vertex)
            iris.append(iri)
            labels.append(label)
            if previous != NO_VERTEX:
                if steps is None:
                    link = self._links.get((previous, vertex)) or self._link_between(previous, vertex)
                else:
                    link = self._link(steps[hops].predicate, steps[hops].is_backward)
                predicate_iris.append(link.iri)
                predicate_labels.append(link.label)
                backward.append(link.is_backward)
            previous, hops = vertex, hops + 1
        return Match(
            keyword=keyword,
            hops=hops,
            path=iris,
            labels=labels,
            predicates=predicate_iris,
            predicate_labels=predicate_labels,
            backward=backward,
        )

    def tree(self, keywords: list[str], terms: list[range], padded_paths: list[list[int]]) -> list[Match]:
        matches = list(map(self.match, keywords, padded_paths))
        for match, words, path in zip(matches, terms, padded_paths, strict=True):
            self._add_evidence(match, path[match.hops], words)
        return matches

    def literal(self, row: int, keyword: str) -> tuple[str, str]:
        """As much of its text as is shown, and its predicate."""
        text = excerpt(self._index.labels.texts.text(row), keyword, _LONGEST_LITERAL)
        return text, self._index.predicate_iri(self._stored.literal_predicates[row])

    def add_literal(self, match: Match, row: int) -> None:
        match.literal, match.literal_predicate = self.literal(row, match.keyword)

    def _add_evidence(self, match: Match, vertex: int, terms: range) -> None:
        """Where a literal holds the keyword and the label does not, that literal is the reason."""
        if (vertex, terms) not in self._reasons:
            found = [row for term in terms[:_TERMS_TRIED] for row in self.literals_holding(vertex, term)]
            is_shown = found and self._stored.label_rows[vertex] not in found
            self._reasons[vertex, terms] = found[0] if is_shown else None
        if (row := self._reasons[vertex, terms]) is not None:
            self.add_literal(match, row)

    def dates(self, vertex: int) -> list[Interval]:
        vertices, firsts, lasts = (array.data for array in self._index.catalog.dates)
        rows = range(bisect_left(vertices, vertex), bisect_left(vertices, vertex + 1))
        return [Interval(firsts[row], lasts[row]) for row in rows]

    def _link_between(self, start: int, end: int) -> _Link:
        offsets = self._stored.edge_offsets
        predicate = self._stored.predicate_to(end, offsets[start], offsets[start + 1])
        if is_backward := predicate < 0:
            predicate = self._stored.predicate_to(start, offsets[end], offsets[end + 1])
        link = self._links[start, end] = self._link(predicate, is_backward)
        return link

    def _link(self, predicate: int, is_backward: bool) -> _Link:
        index = self._index
        return _Link(
            index.predicate_iri(predicate), index.predicate_label(predicate, self._language), is_backward
        )
