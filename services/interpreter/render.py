"""Turns a chosen pattern into a reading, a SPARQL query and examples."""

import re
from collections.abc import Sequence

import numpy as np

from ..index.index import Index
from ..model.results import Example, Interpretation
from ..native.jit import Array
from ..vocabularies.roles import Role
from .concise.nouns import plainness
from .concise.readings import distinct_texts
from .constructs import Seeds
from .pattern import ANY_CLASS, Construct, Kind, Pattern
from .reading import Reading
from .rows import Rows
from .scope import Scope
from .search import EXAMPLES
from .sparql import Query, word_pattern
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
        query = Query(
            [self._index.predicates.iri(each) for each in self._index.predicates.with_role(Role.CLASS_LINK)]
        )
        shown = self._with_shared_classes(pattern, rows)
        names = {node: query.variable(self._class_iri(shown.classes[node])) for node in order}
        value_names = {}
        for position, node in enumerate(order):
            for link in pattern.links:
                if node in (link.subject, link.object) and {link.subject, link.object} <= set(
                    order[: position + 1]
                ):
                    query.add_triple(
                        names[link.subject], self._index.predicates.text(link.predicate), names[link.object]
                    )
            for number in pattern.classes_at(node):
                if class_iri := self._class_iri(number):
                    query.add_class(names[node], class_iri)
                else:
                    query.add_untyped(names[node])
            for construct in pattern.variables_at(node):
                if construct.kind is Kind.NAME:
                    self._add_name(query, names[node], construct, instances)
                else:
                    value_names[construct.keyword] = self._add_value(query, names[node], construct, instances)
        examples = [self._example(each, [names[node] for node in order], value_names) for each in instances]
        return Interpretation(
            rank=rank,
            description=Reading(
                shown,
                self._keywords,
                self._class_name,
                lambda each: self._index.predicates.label(each, "en"),
                {keyword: self._index.literals.text(row) for keyword, row in instances[0].literals.items()},
            ).sentence(order[0]),
            sparql=query.text(),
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

    def _add_value(self, query: Query, owner: str, construct: Construct, instances: list[Instance]) -> str:
        predicate = self._index.predicates.text(construct.predicate)
        variable = query.variable(predicate)
        query.add_triple(owner, predicate, variable)
        if construct.kind is Kind.VALUE and construct.is_whole:
            query.add_texts_filter(
                variable, distinct_texts(self._index, self._seeds.of(construct)["literal"])
            )
        elif construct.kind is Kind.VALUE:
            sample = {
                *self._some_seeds(construct)["literal"].tolist(),
                *(each.literals[construct.keyword] for each in instances),
            }
            query.add_word_filter(
                variable,
                word_pattern(self._keywords[construct.keyword], map(self._index.literals.text, sample)),
            )
        return variable

    def _add_name(self, query: Query, variable: str, construct: Construct, instances: list[Instance]) -> None:
        sample = {
            *self._scope.vertices_at(self._some_seeds(construct)["vertex"]).tolist(),
            *(each.vertices[each.pattern.constructs[construct.keyword][1][0]] for each in instances),
        }
        # As it is written in the IRI, where escapes may hide the word.
        names = (re.split("[/#]", self._index.vertices.iri(vertex).rstrip("/"))[-1] for vertex in sample)
        query.add_word_filter(variable, word_pattern(self._keywords[construct.keyword], names))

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
    preference = {Kind.CLASS: 0, Kind.RELATIONSHIP: 1, Kind.PROPERTY: 2, Kind.VALUE: 3, Kind.NAME: 3}
    construct, nodes = min(
        pattern.constructs.values(), key=lambda found: (preference[found[0].kind], found[0].keyword)
    )
    if construct.kind in (Kind.VALUE, Kind.NAME) and ANY_CLASS in pattern.classes:
        # The keywords only name things, so what is asked for is what joins them.
        free = [node for node, own in enumerate(pattern.classes) if own == ANY_CLASS]
        return min(free, key=pattern.shape_from)
    return nodes[-1]
