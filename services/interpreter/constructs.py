"""Finds each keyword's matching constructs, and the entities that fit them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..index.arrays import Schema
from ..index.index import Index
from ..index.postings import literals_of, owners_of, vertices_of
from ..native.arrays import distinct, ranges
from ..native.jit import Array
from .pattern import NONE, Construct, Kind

# Per keyword and kind of construct. Past it an even sample is used, and the answer is inexact.
MAX_SEEDS = 40_000
# Columns of a seed: an entity as one of its classes, with the construct it fits and the literal that fits.
SEED_VERTEX, SEED_CLASS, SEED_KEYWORD, SEED_CONSTRUCT, SEED_LITERAL = range(5)


@dataclass
class Seeds:
    constructs: list[Construct] = field(default_factory=list)
    parts: list[Array] = field(default_factory=lambda: [np.empty((0, 5), np.int64)])
    # Per predicate, a bit for each keyword in its name.
    predicate_masks: Array = field(default_factory=lambda: np.empty(0, np.int64))
    # For value constructs: tf × idf, scaled to at most 1.
    value_popularity: dict[Construct, float] = field(default_factory=dict)
    keywords_without_construct: list[int] = field(default_factory=list)
    exact: bool = True


def property_count(schema: Schema, owner_class: int, predicate: int) -> int:
    return _count_in(schema.properties, (owner_class, predicate))


def relationship_count(schema: Schema, subject_class: int, predicate: int, object_class: int) -> int:
    return _count_in(schema.relationships, (subject_class, predicate, object_class))


def _count_in(table: Array, key: tuple[int, ...]) -> int:
    low, high = 0, len(table)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tuple(table[middle].tolist()) < key else (low, middle)
    return int(table[low, -1])


class _Finder:
    def __init__(self, index: Index) -> None:
        self._index, self._catalog, self._schema = index, index.catalog, index.catalog.schema
        self.seeds = Seeds(predicate_masks=np.zeros(len(index.predicates), np.int64))

    def add_keyword(self, keyword: int, terms: range) -> None:
        before = len(self.seeds.constructs)
        predicates = _named_by(self._schema.predicate_words, terms)
        self._add_classes(keyword, terms)
        self._add_values(keyword, terms)
        properties = np.intersect1d(predicates, self._schema.properties[:, 1])
        if len(properties):
            rows = np.flatnonzero(
                np.isin(self._catalog.literals.predicates, properties, kind="table")
            ).astype(np.int32)
            self._add_literals(keyword, Kind.PROPERTY, self._sample(rows))
        relationships = np.intersect1d(predicates, self._schema.relationships[:, 1])
        self.seeds.predicate_masks[relationships] |= 1 << keyword
        if len(self.seeds.constructs) == before and not len(relationships):
            self.seeds.keywords_without_construct.append(keyword)

    def add_relationship_ends(self) -> None:
        """A relationship may lead to an entity that has no keyword of its own."""
        if self.seeds.predicate_masks.any():
            outgoing = self._catalog.outgoing
            edges = self._sample(
                np.flatnonzero((self.seeds.predicate_masks != 0)[outgoing.predicates])
            ).astype(np.int32)
            subjects = outgoing.offsets.searchsorted(edges, side="right") - 1
            ends = distinct(np.concatenate([subjects, outgoing.neighbours[edges]]))
            rows, classes = self._by_class(ends)
            self._add(ends[rows], classes, NONE, NONE, NONE)

    def _add_classes(self, keyword: int, terms: range) -> None:
        first_term = len(self._index.words)
        for each in _named_by(self._schema.class_words, terms).tolist():
            members = self._sample(
                vertices_of(self._index.whole.postings, range(first_term + each, first_term + each + 1))
            )
            self._add(members, each, keyword, len(self.seeds.constructs), NONE)
            self.seeds.constructs.append(Construct(keyword, Kind.CLASS, each))

    def _add_values(self, keyword: int, terms: range) -> None:
        rows = literals_of(self._catalog.literals, terms)
        self._add_literals(keyword, Kind.VALUE, self._sample(rows))
        slots, counts = np.unique(self._slots(rows)[2], return_counts=True)
        documents = len(self._schema.properties)
        rarity = (
            math.log(documents / len(slots)) / math.log(documents) if len(slots) and documents > 1 else 0.0
        )
        for slot, count in zip(slots.tolist(), counts.tolist(), strict=True):
            construct = Construct(keyword, Kind.VALUE, *divmod(slot, 1 << 32))
            self.seeds.value_popularity[construct] = (
                rarity * count / property_count(self._schema, *construct[2:4])
            )

    def _add_literals(self, keyword: int, kind: Kind, rows: Array) -> None:
        owners, rows, slots = self._slots(rows)
        found, numbers = np.unique(slots, return_inverse=True)
        self._add(owners, slots >> 32, keyword, len(self.seeds.constructs) + numbers, rows)
        self.seeds.constructs += [Construct(keyword, kind, *divmod(slot, 1 << 32)) for slot in found.tolist()]

    def _slots(self, rows: Array) -> tuple[Array, Array, Array]:
        """Each literal once per class of its owner: the owner, the row, and the class above the predicate."""
        owners = owners_of(self._catalog.literals, rows)
        repeats, classes = self._by_class(owners)
        return (
            owners[repeats],
            rows[repeats],
            classes << 32 | self._catalog.literals.predicates[rows[repeats]],
        )

    def _by_class(self, vertices: Array) -> tuple[Array, Array]:
        offsets, items = self._schema.classes_of
        counts = offsets[vertices + 1] - offsets[vertices]
        repeats = np.repeat(np.arange(len(vertices)), np.maximum(counts, 1))
        classes = np.full(len(repeats), len(self._schema.class_vertices), np.int64)
        classes[counts[repeats] > 0] = items[ranges(offsets[vertices], counts)]
        return repeats, classes

    def _sample(self, rows: Array) -> Array:
        self.seeds.exact &= len(rows) <= MAX_SEEDS
        return rows[:: -(-len(rows) // MAX_SEEDS) or 1]

    def _add(self, *columns: Array | int) -> None:
        self.seeds.parts.append(np.column_stack(np.broadcast_arrays(*columns)).astype(np.int64))


def _named_by(word_table: Array, terms: range) -> Array:
    low, high = word_table[:, 0].searchsorted((terms.start, terms.stop))
    return distinct(word_table[low:high, 1])


def find_seeds(index: Index, keywords: Sequence[range]) -> Seeds:
    finder = _Finder(index)
    for keyword, terms in enumerate(keywords):
        finder.add_keyword(keyword, terms)
    finder.add_relationship_ends()
    return finder.seeds
