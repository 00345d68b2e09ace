"""Turns a chosen pattern into a reading, a SPARQL query and examples."""

import re
from collections.abc import Sequence

from ..index.index import Index
from ..model.results import Example, Interpretation
from ..native.jit import Array
from ..vocabularies.roles import Role
from .constructs import Seeds
from .pattern import Construct, Kind, Pattern
from .reading import Reading
from .scope import Scope
from .search import EXAMPLES, Instance
from .sparql import Query, word_pattern

# The literals read to learn how the data spells a keyword.
_SPELLING_SAMPLE = 64


class Renderer:
    def __init__(
        self, index: Index, seeds: Seeds, scope: Scope, keywords: Sequence[str], language: str
    ) -> None:
        self._index, self._seeds, self._keywords, self._language = index, seeds, keywords, language
        self._scope, self._class_vertices = scope, index.classes.vertices

    def render(
        self, rank: int, relevance: float, pattern: Pattern, instances: list[Instance]
    ) -> Interpretation:
        order = pattern.numbered_from(_subject_of(pattern))
        query = Query(
            [self._index.predicates.iri(each) for each in self._index.predicates.with_role(Role.CLASS_LINK)]
        )
        names = {node: query.variable(self._class_iri(pattern.classes[node])) for node in order}
        value_names = {}
        for position, node in enumerate(order):
            for link in pattern.links:
                if node in (link.subject, link.object) and {link.subject, link.object} <= set(
                    order[: position + 1]
                ):
                    query.add_triple(
                        names[link.subject], self._index.predicates.text(link.predicate), names[link.object]
                    )
            if class_iri := self._class_iri(pattern.classes[node]):
                query.add_class(names[node], class_iri)
            else:
                query.add_untyped(names[node])
            # Words that name one property share its variable.
            properties: dict[int, str] = {}
            for keyword, (construct, nodes) in sorted(pattern.constructs.items()):
                if nodes != (node,) or construct.kind is Kind.CLASS:
                    continue
                if construct.kind is Kind.NAME:
                    self._add_name(query, names[node], construct, instances)
                elif construct.kind is Kind.VALUE:
                    value_names[keyword] = self._add_value(query, names[node], construct, instances)
                elif construct.predicate not in properties:
                    value_names[keyword] = self._add_value(query, names[node], construct, instances)
                    properties[construct.predicate] = value_names[keyword]
        examples = [self._example(each, [names[node] for node in order], value_names) for each in instances]
        return Interpretation(
            rank=rank,
            description=Reading(
                pattern,
                self._keywords,
                self._class_name,
                lambda each: self._index.predicates.label(each, "en"),
            ).sentence(order[0]),
            sparql=query.text(),
            relevance=relevance,
            examples=list({tuple(each.values.values()): each for each in examples}.values())[:EXAMPLES],
        )

    def _add_value(self, query: Query, owner: str, construct: Construct, instances: list[Instance]) -> str:
        predicate = self._index.predicates.text(construct.predicate)
        variable = query.variable(predicate)
        query.add_triple(owner, predicate, variable)
        if construct.kind is Kind.VALUE:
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
        rows = self._seeds.rows[self._seeds.rows["construct"] == self._seeds.constructs.index(construct)]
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
    _, nodes = min(
        pattern.constructs.values(), key=lambda found: (preference[found[0].kind], found[0].keyword)
    )
    return nodes[-1]
