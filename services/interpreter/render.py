"""Turns a chosen pattern into a reading, a SPARQL query and examples."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..index.index import Index
from ..model.limits import MAX_KEYWORDS
from ..model.results import Example, Interpretation
from ..native.jit import Array
from ..sparql.text import Lines, select, text_among, text_matching
from ..sparql.triples import Triples
from ..sparql.words import word_pattern
from .concise.nouns import plainness
from .concise.readings import distinct_texts
from .constructs import Seeds
from .pattern import ANY_CLASS, Construct, Kind, Pattern
from .reading import Reading
from .rows import Rows
from .scope import Scope
from .search import EXAMPLES
from .unfolding import Instance

# The literals read to learn how the data spells a keyword.
_SPELLING_SAMPLE = 64


class Renderer:
    def __init__(
        self, index: Index, seeds: Seeds, scope: Scope, keywords: Sequence[str], language: str
    ) -> None:
        self._index, self._seeds, self._keywords, self._language = index, seeds, keywords, language
        self._scope, self._class_vertices = scope, index.classes.vertices

    def render(
        self, rank: int, relevance: float, pattern: Pattern, instances: list[Instance], rows: Rows
    ) -> Interpretation:
        order = pattern.numbered_from(_subject_of(pattern))
        triples = Triples(self._index)
        query, predicates = triples.query, self._index.predicates
        shown = self._with_shared_classes(pattern, rows)
        names = {node: query.named(self._class_iri(shown.classes[node])) for node in order}
        value_names = {}
        lines: Lines = []
        for position, node in enumerate(order):
            for link in pattern.links:
                ends = {link.subject, link.object}
                if node in ends and ends <= set(order[: position + 1]):
                    lines += triples.triple(
                        names[link.subject], [predicates.iri(link.predicate)], names[link.object]
                    )
            for number in pattern.classes_at(node):
                if number < len(self._class_vertices):
                    lines += triples.of_class(names[node], int(self._class_vertices[number]))
                else:
                    lines.append(f"FILTER (!isLiteral({names[node]}) && {triples.untyped(names[node])})")
            for construct in pattern.variables_at(node):
                if construct.kind is Kind.NAME:
                    lines.append(self._name_filter(names[node], construct, instances))
                    continue
                variable = value_names[construct.keyword] = query.named(
                    iri := predicates.iri(construct.predicate)
                )
                lines += triples.cells(names[node], [iri], variable)
                if construct.kind is Kind.VALUE:
                    lines.append(self._value_filter(variable, construct, instances))
        selected = " ".join([*names.values(), *value_names.values()])
        columns = {keyword: variable[1:] for keyword, variable in value_names.items()}
        examples = [self._example(each, [name[1:] for name in names.values()], columns) for each in instances]
        return Interpretation(
            rank=rank,
            description=Reading(
                shown,
                self._keywords,
                self._class_name,
                lambda each: self._index.predicates.label(each, "en"),
                {keyword: self._index.literals.text(row) for keyword, row in instances[0].literals.items()},
            ).sentence(order[0]),
            sparql=query.text(select(f"DISTINCT {selected}", lines)),
            relevance=relevance,
            examples=list({tuple(each.values.values()): each for each in examples}.values())[:EXAMPLES],
            rows=rows.count,
        )

    def _with_shared_classes(self, pattern: Pattern, rows: Rows) -> Pattern:
        """For its wording: a node of any class gets the plainest one that all its entities have."""
        if ANY_CLASS not in pattern.classes:
            return pattern
        reader, classes = self._index.classes, list(pattern.classes)
        for node, entities in rows.entities.items():
            if classes[node] == ANY_CLASS:
                numbers, counts = np.unique(reader.pairs(entities)[1], return_counts=True)
                shared = numbers[counts == len(entities)]
                classes[node] = reader.untyped
                if len(shared):
                    classes[node] = int(shared[plainness(self._index, shared).argmax()])
        return Pattern(classes, pattern.links, pattern.constructs)

    def _value_filter(self, variable: str, construct: Construct, instances: list[Instance]) -> str:
        if construct.is_whole:
            return text_among(variable, distinct_texts(self._index, self._seeds.of(construct)["literal"]))
        sample = {
            *self._some_seeds(construct)["literal"].tolist(),
            *(each.literals[construct.keyword] for each in instances),
        }
        texts = map(self._index.literals.text, sample)
        return text_matching(variable, word_pattern(self._keywords[construct.keyword], texts))

    def _name_filter(self, variable: str, construct: Construct, instances: list[Instance]) -> str:
        sample = {
            *self._scope.vertices_at(self._some_seeds(construct)["vertex"]).tolist(),
            *(each.vertices[each.pattern.constructs[construct.keyword][1][0]] for each in instances),
        }
        # As it is written in the IRI, where escapes may hide the word.
        names = (re.split("[/#]", self._index.vertices.iri(vertex).rstrip("/"))[-1] for vertex in sample)
        return text_matching(variable, word_pattern(self._keywords[construct.keyword], names))

    def _some_seeds(self, construct: Construct) -> Array:
        rows = self._seeds.of(construct)
        some: Array = rows[:: len(rows) // _SPELLING_SAMPLE + 1]
        return some

    def _example(self, instance: Instance, node_names: list[str], value_names: dict[int, str]) -> Example:
        index = self._index
        order = instance.pattern.numbered_from(_subject_of(instance.pattern))
        vertices = {name: instance.vertices[node] for name, node in zip(node_names, order, strict=True)}
        texts = {
            name: index.literals.text(instance.literals[keyword]) for keyword, name in value_names.items()
        }
        return Example(
            values={name: index.vertices.iri(vertex) for name, vertex in vertices.items()} | texts,
            labels={name: index.labels.of(vertex, self._language) for name, vertex in vertices.items()}
            | texts,
        )

    def _class_iri(self, number: int) -> str:
        return (
            self._index.vertices.iri(self._class_vertices[number])
            if number < len(self._class_vertices)
            else ""
        )

    def _class_name(self, number: int) -> str:
        return (
            self._index.labels.of(int(self._class_vertices[number]), self._language)
            if number < len(self._class_vertices)
            else ""
        )


def _subject_of(pattern: Pattern) -> int:
    """What the user most likely asks for: a class they named, else the end of a relationship they named."""
    if ANY_CLASS in pattern.classes or any(each.words for each, _ in pattern.constructs.values()):
        return _unnamed_subject(pattern)
    preference = {Kind.CLASS: 0, Kind.RELATIONSHIP: 1, Kind.PROPERTY: 2, Kind.VALUE: 3, Kind.NAME: 3}
    _, nodes = min(
        pattern.constructs.values(), key=lambda found: (preference[found[0].kind], found[0].keyword)
    )
    return nodes[-1]


def _unnamed_subject(pattern: Pattern) -> int:
    """For a concise pattern. A thing that the keywords name is given, so it is not what is asked for."""

    def precedence(node: int) -> tuple[Any, ...]:
        own = [(each, nodes) for each, nodes in pattern.constructs.values() if node in nodes]
        kinds = {each.kind for each, _ in own}
        are_whole = [each.is_whole for each, _ in own if each.kind in (Kind.VALUE, Kind.NAME)]
        # The class of a thing that is only pointed to, as `writer` is by an occupation, describes the others.
        is_trait = Kind.RELATIONSHIP not in kinds and not any(link.subject == node for link in pattern.links)
        return (
            any(are_whole),
            bool(are_whole),
            Kind.CLASS not in kinds or is_trait,
            Kind.RELATIONSHIP not in kinds,
            min(((each.keyword, node != nodes[-1]) for each, nodes in own), default=(MAX_KEYWORDS, False)),
            pattern.shape_from(node),
        )

    return min(range(len(pattern.classes)), key=precedence)
