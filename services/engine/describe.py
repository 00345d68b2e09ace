"""Gives the winners their IRIs, labels and predicates."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from ..index.grades import SAYS_NO, SAYS_YES, Use
from ..index.index import Index
from ..index.readers.edges import NO_PREDICATE
from ..index.readers.labels import Labels
from ..index.readers.lists import Terms
from ..index.readers.literals import NO_LABEL, Literals
from ..model.results import Finding, Location, Match
from ..model.tree import Step
from ..model.words import excerpt, split_camel_case
from ..retriever.inference.wholes import whole_of
from ..retriever.network import NO_VERTEX
from .geometries import outline_of
from .regions import OSM_ID, is_on_map, kind_on_map, street_of

_LONGEST_LITERAL, _LONGEST_KIND = 300, 40
# Of the words that a prefix stands for.
_TERMS_TRIED = 16
_KIND_NAMES_KEPT = 4_096
_SAME_AS = "http://www.w3.org/2002/07/owl#sameAs"


@dataclass(slots=True)
class _Link:
    iri: str
    label: str
    is_backward: bool
    # It leaves a hub backwards.
    is_crowded: bool = False


def _kind_names(index: Index) -> Callable[[int, str], str]:
    return lru_cache(_KIND_NAMES_KEPT)(partial(_kind_name, index.labels, index.literals))


def _kind_name(labels: Labels, literals: Literals, class_vertex: int, language: str) -> str:
    name = labels.of(class_vertex, language)
    if literals.label_row(class_vertex) != NO_LABEL:
        return name
    return split_camel_case(name).lower() if name[:1].islower() else split_camel_case(name)


class Describer:
    def __init__(self, index: Index, language: str) -> None:
        self._index, self._language = index, language
        self._kind_name = index.once(_kind_names)
        self._classes_of: dict[int, list[int]] = {}
        self._names: dict[int, tuple[str, str]] = {}
        self._links: dict[tuple[int, int], _Link] = {}
        self._kinds_by_vertex: dict[int, str] = {}
        self._reasons: dict[tuple[int, Terms], int | None] = {}
        # The label of the first hub at which a described path turned round.
        self.crossed_hub: str | None = None

    def name(self, vertex: int) -> tuple[str, str]:
        """The IRI and the label."""
        if not (found := self._names.get(vertex)):
            iri = self._index.vertices.iri(vertex)
            found = self._names[vertex] = iri, self.label_of(vertex, iri)
        return found

    def label_of(self, vertex: int, iri: str) -> str:
        """With no name, a thing of OpenStreetMap is told by its kind and its street, and a row by its key."""
        index = self._index
        label = index.labels.of(vertex, self._language)
        is_number = label.isdigit() and index.literals.label_row(vertex) == NO_LABEL
        if (is_number and is_on_map(index, vertex, iri)) or ("/" in label and OSM_ID.fullmatch(label)):
            parts = self.kind_of(vertex) or kind_on_map(index, vertex), street_of(index, vertex)
            return ", ".join(filter(None, parts)) or label
        return (index.tables.key_of(vertex) if is_number else None) or label

    def kind_of(self, vertex: int, preferred: Collection[int] = ()) -> str:
        """The name of the class that says best what the vertex is, or else the value that does."""
        if classes := self._classes(vertex):
            wanted = [each for each in classes if each in preferred] if len(classes) > 1 else classes
            return self.kind_name((wanted or classes)[0])
        index = self._index
        if index.predicates.give_kinds:
            literals, uses = index.literals, index.predicates.uses.data
            for row in literals.of(vertex):
                if uses[literals.predicate(row)] & Use.GIVES_KIND and not literals.grade(row) & (
                    SAYS_YES | SAYS_NO
                ):
                    return excerpt(index.literals.text(row), "", _LONGEST_KIND).replace("_", " ")
        return ""

    def kind_or_table(self, vertex: int) -> str:
        if kind := self.kind_of(vertex):
            return kind
        tables = self._index.tables
        return "" if (number := tables.table_of(vertex)) is None else tables.catalogue.tables[number].name

    def kind_among(self, vertex: int, classes: Collection[int]) -> int:
        return next((each for each in self._classes(vertex) if each in classes), NO_VERTEX)

    def kind_name(self, class_vertex: int) -> str:
        return self._kind_name(class_vertex, self._language)

    def _classes(self, vertex: int) -> list[int]:
        """Their vertices, the most telling first."""
        if (found := self._classes_of.get(vertex)) is not None:
            return found
        index, classes = self._index, self._index.classes
        numbers = classes.numbers_of(vertex)
        if len(numbers) > 1:
            numbers.sort(key=classes.rank)
        found = self._classes_of[vertex] = list(map(classes.vertex, numbers))
        if index.predicates.give_kinds:
            # Where both exist, `rdf:type` is mostly the broader.
            found[:0] = [target for _, target in self.links_of(vertex, Use.GIVES_KIND)]
        return found

    def links_of(self, vertex: int, use: Use) -> list[tuple[int, int]]:
        """The predicate and the object of each edge of some use."""
        return self._index.outgoing.pairs_flagged(vertex, self._index.predicates.uses, use.value)

    def add_kinds(self, match: Match, path: list[int]) -> None:
        for vertex in path:
            if vertex != NO_VERTEX:
                if vertex not in self._kinds_by_vertex:
                    self._kinds_by_vertex[vertex] = self.kind_of(vertex)
                match.kinds.append(self._kinds_by_vertex[vertex])

    def location(self, place: int) -> Location:
        host = self._index.places.host_of(place)
        assert host is not None
        lat, lon = self._index.places.position(host)
        iri, label = self.name(place)
        return Location(lat=lat, lon=lon, iri=iri, label=label)

    def finding(
        self, vertex: int, score: float, distance_km: float | None, kinds: Collection[int]
    ) -> Finding:
        """As yet with no rank and no matches. It is said to be of one of `kinds` if it is."""
        vertex = whole_of(self._index, vertex)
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
        if (host := self._index.places.host_of(vertex)) is not None:
            finding.lat, finding.lon = self._index.places.position(host)
            finding.shape = outline_of(self._index, vertex, host)
            is_own = whole_of(self._index, host) == vertex
            finding.located_at = None if is_own else self.location(host)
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
                    if link.is_crowded and hops and not self.crossed_hub:
                        self.crossed_hub = labels[-2]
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

    def tree(self, keywords: list[str], terms: list[Terms], padded_paths: list[list[int]]) -> list[Match]:
        matches = list(map(self.match, keywords, padded_paths))
        for match, words, path in zip(matches, terms, padded_paths, strict=True):
            self._add_evidence(match, path[match.hops], words)
        return matches

    def literal(self, row: int, keyword: str) -> tuple[str, str]:
        """As much of its text as is shown, and its predicate."""
        text = excerpt(self._index.literals.text(row), keyword, _LONGEST_LITERAL)
        return text, self._index.predicates.iri(self._index.literals.predicate(row))

    def add_literal(self, match: Match, row: int) -> None:
        match.literal, match.literal_predicate = self.literal(row, match.keyword)

    def _add_evidence(self, match: Match, vertex: int, terms: Terms) -> None:
        """Where a literal holds the keyword and the label does not, that literal is the reason."""
        if (vertex, terms) not in self._reasons:
            literals = self._index.literals
            found = [row for term in terms[:_TERMS_TRIED] for row in literals.own_holding(vertex, term)]
            is_shown = found and literals.label_row(vertex) not in found
            self._reasons[vertex, terms] = found[0] if is_shown else None
        if (row := self._reasons[vertex, terms]) is not None:
            self.add_literal(match, row)

    def _link_between(self, start: int, end: int) -> _Link:
        outgoing = self._index.outgoing
        predicate = outgoing.predicate_to(start, end)
        is_backward = predicate == NO_PREDICATE
        if is_backward and (predicate := outgoing.predicate_to(end, start)) == NO_PREDICATE:
            # Only the links of loose words join the IRIs of one thing.
            return _Link(_SAME_AS, "same as", is_backward=False)
        link = self._links[start, end] = self._link(predicate, is_backward)
        link.is_crowded = is_backward and self._index.hubs.is_hub(start)
        return link

    def _link(self, predicate: int, is_backward: bool) -> _Link:
        index = self._index
        return _Link(
            index.predicates.iri(predicate), index.predicates.label(predicate, self._language), is_backward
        )
