"""Gives the things of a batch their numbers, and their facts the form in which a build has them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from ...index.arrays import Lists
from ...index.delta.changed import delta_of
from ...index.delta.facts import edges_at
from ...native.arrays import is_among
from ...native.jit import Array
from ...vocabularies.roles import XSD, known_label
from ..applying.things import Thing
from ..linking.facts import Facts
from ..linking.graph import default_labels
from ..surveying.survey import DIRECT_CLAIM
from ..surveying.uses import predicate_uses
from ..work.bulk import as_strings, lists_from_counts, row_numbers
from .deciding import Decided
from .sources import Sources
from .stored_source import StoredSource


class Numbered:
    """The new vertices follow the index's, in the order of the things.

    So do new predicates, tags and classes.
    """

    def __init__(self, sources: Sources, things: Mapping[str, Thing | None], decided: Decided) -> None:
        self.sources, self.index = sources, (index := sources.index)
        self.things = {iri: thing for iri, thing in things.items() if thing}
        self.touched = things
        self.first = index.vertices.count
        self.vertices = np.arange(self.first, self.first + len(self.things), dtype=np.int32)
        self._numbers = dict(zip(self.things, self.vertices.tolist(), strict=True))
        # Beside the new vertices: the one that each replaces, or -1.
        self.replaced = np.array([_or_none(sources.vertex(iri)) for iri in self.things], np.int32)
        self.deleted = np.array(
            sorted(each for iri in things if (each := sources.vertex(iri)) is not None), np.int32
        )
        facts = [each for thing in self.things.values() for each in (*thing.literals, *thing.links)]
        self.predicates, self.new_predicates = _numbered(
            {each[0] for each in facts}.union(decided.implied), index.predicates.find, len(index.predicates)
        )
        self.new_ranks = [decided.label_ranks.get(iri, 0) for iri in self.new_predicates]
        self.label_ranks = np.append(index.predicates.label_ranks, np.array(self.new_ranks, np.uint8))
        self.uses = np.append(index.predicates.uses, predicate_uses(self.new_predicates).astype(np.uint8))
        known = index.literals.tag_names
        self.new_tags = sorted({each[2] for each in facts if len(each) == 3}.difference(known))
        self.tag_names = [*known, *self.new_tags]
        self.is_boolean = np.array([tag == f"{XSD}boolean" for tag in self.tag_names], bool)
        classes = {iri for thing in self.things.values() for iri in thing.classes}
        self.classes, self.new_classes = _numbered(classes, self.class_called, index.classes.count)

    def vertex(self, iri: str) -> int | None:
        """After the batch."""
        return self._numbers.get(iri) if iri in self.touched else self.sources.vertex(iri)

    def successors_of(self, vertices: Array) -> Array:
        """The vertex of the same thing after the batch, or -1."""
        successors, is_replaced = np.full(len(self.deleted), -1, np.int32), self.replaced >= 0
        successors[self.deleted.searchsorted(self.replaced[is_replaced])] = self.vertices[is_replaced]
        found, is_gone = vertices.copy(), is_among(vertices, self.deleted)
        found[is_gone] = successors[self.deleted.searchsorted(vertices[is_gone])]
        return found

    def thing(self, iri: str) -> Thing:
        return self.things[iri] if iri in self.things else self.sources.things([iri])[iri]

    def class_called(self, iri: str) -> list[int]:
        """The number that the index has for it, if any."""
        vertex = self.sources.vertex(iri)
        return self.index.classes.among([] if vertex is None else [vertex])

    def predicate_iri(self, number: int) -> str:
        known = len(self.index.predicates)
        return self.index.predicates.iri(number) if number < known else self.new_predicates[number - known]

    def facts_of(self, iris: Sequence[str], things: Iterable[Thing] | None = None) -> Facts:
        """Under the numbers that the index will have for predicates and tags."""
        tags = dict(zip(self.tag_names, range(len(self.tag_names)), strict=True))
        own = list(map(self.thing, iris) if things is None else things)
        find = self.index.predicates.find
        numbers = {
            iri: find(iri).start
            for iri in {each[0] for thing in own for each in thing.literals} - self.predicates.keys()
        }
        numbers |= self.predicates
        rows = [
            sorted([(numbers[name], text, tags[tag]) for name, text, tag in thing.literals]) for thing in own
        ]
        predicates, texts, tag_numbers = (
            zip(*(each for row in rows for each in row), strict=True) if any(rows) else [()] * 3
        )
        lists = lists_from_counts(np.array(list(map(len, rows)), np.int32), np.array(predicates, np.int32))
        literal_texts, literal_tags = pa.array(texts, pa.large_string()), np.array(tag_numbers, np.int32)
        ranks = self.label_ranks[lists.items] * (np.diff(as_strings(literal_texts).offsets) > 0)
        labels = default_labels(row_numbers(lists.offsets), ranks, literal_tags, self.tag_names, len(rows))
        vertices = np.array([_or_none(self.vertex(iri)) for iri in iris], np.int32)
        return Facts(
            vertices,
            pa.array(iris, pa.large_string()),
            lists,
            literal_tags,
            literal_texts,
            labels,
            self.label_ranks,
        )

    @cached_property
    def facts(self) -> Facts:
        return self.facts_of(list(self.things))

    @cached_property
    def classes_of(self) -> Lists:
        rows = [sorted(map(self.classes.__getitem__, thing.classes)) for thing in self.things.values()]
        return lists_from_counts(
            np.array(list(map(len, rows)), np.int32),
            np.array([each for row in rows for each in row], np.int32),
        )

    @cached_property
    def edges(self) -> tuple[Array, Array, Array]:
        """The subject, predicate and object of each edge that has a new vertex at either end."""
        own = [
            (vertex, self.predicates[predicate], self.vertex(other))
            for vertex, thing in zip(self.vertices.tolist(), self.things.values(), strict=True)
            for predicate, other in sorted(thing.links)
        ]
        subjects, predicates, objects = self.old_edges
        kept = np.array([subjects, predicates, self.successors_of(objects)], np.int32)[
            :, ~is_among(subjects, self.deleted)
        ]
        edges = np.concatenate([np.array(own, np.int32).reshape(-1, 3).T, kept[:, kept[2] >= 0]], axis=1)
        return edges[0], edges[1], edges[2]

    @cached_property
    def old_edges(self) -> tuple[Array, Array, Array]:
        return edges_at(self.index.outgoing, self.index.incoming, self.deleted)

    def traits(self, predicates: Array, decided: Mapping[str, int]) -> Array:
        stored = self.index.base.once(StoredSource).traits
        added = [
            *delta_of(self.index).definitions.traits,
            *(decided.get(iri, 0) for iri in self.new_predicates),
        ]
        traits: Array = np.append(stored, np.array(added, np.uint8))[predicates]
        return traits

    @cached_property
    def described(self) -> dict[int, str | None]:
        """The predicates whose own vertex may be another now, each with the IRI of that if it has a label."""
        index, found = self.index, dict[int, str]()
        for predicate in np.flatnonzero(is_among(index.predicates.vertices, self.deleted)).tolist():
            found[predicate] = index.vertices.iri(int(index.predicates.vertices[predicate]))
        for iri in self.things:
            found |= {each: iri for each in index.predicates.find(iri) if index.predicates.vertices[each] < 0}
        for iri, thing in self.things.items():
            found |= {
                each: iri
                for name, other in thing.links
                if name == DIRECT_CLAIM
                for each in index.predicates.find(other)
            }
        found |= {self.predicates[iri]: self._claimant(iri) for iri in self.new_predicates}
        present = [iri for iri in found.values() if self.vertex(iri) is not None]
        labelled = (
            {
                iri
                for iri, label in zip(present, self.facts_of(present).labels.tolist(), strict=True)
                if label >= 0
            }
            if present
            else ()
        )
        return {predicate: iri if iri in labelled else None for predicate, iri in found.items()}

    def describing(self, predicate: int) -> str | None:
        """The IRI of the thing that has the predicate's labels after the batch."""
        if predicate in self.described:
            return self.described[predicate]
        vertex = int(self.index.predicates.vertices[predicate])
        return self.index.vertices.iri(vertex) if vertex >= 0 else None

    def predicate_label(self, predicate: int) -> str:
        if predicate in self.described and (iri := self.described[predicate]):
            return self.facts_of([iri]).label_texts()[0] or ""
        return (
            self.old_label(predicate)
            if predicate not in self.described
            else known_label(self.predicate_iri(predicate)) or ""
        )

    def old_label(self, predicate: int) -> str:
        index = self.index
        if (vertex := int(index.predicates.vertices[predicate])) < 0:
            return known_label(index.predicates.iri(predicate)) or ""
        return index.literals.text(index.literals.label_row(vertex))

    def _claimant(self, iri: str) -> str:
        """In Wikidata, a predicate's labels are those of the property that claims it."""
        mentions = self.sources.mentions(iri) if self.sources.vertex(iri) is not None else []
        mentions += [
            (own, DIRECT_CLAIM) for own, thing in self.things.items() if (DIRECT_CLAIM, iri) in thing.links
        ]
        return next((subject for subject, predicate in mentions if predicate == DIRECT_CLAIM), iri)


def _or_none(vertex: int | None) -> int:
    return -1 if vertex is None else vertex


def _numbered(names: set[str], find: Callable[[str], Any], count: int) -> tuple[dict[str, int], list[str]]:
    """The number of each, and those that are new. `find` gives a sequence with a known one's number."""
    numbers = {name: found[0] for name in names if (found := find(name))}
    new = sorted(names - numbers.keys())
    return numbers | dict(zip(new, range(count, count + len(new)), strict=True)), new
