"""Finds each keyword's matching constructs, and the entities that fit them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..index.index import Index
from ..index.readers.edges import EdgeArrays, Edges, edges_of, predicate_at
from ..index.readers.lists import Listed
from ..native.arrays import distinct, shared
from ..native.jit import Array, kernel, record_type, wide
from .pattern import NONE, Construct, Kind
from .scope import Scope, whole_graph

# Per keyword and kind of construct. Past it an even sample is used, and the answer is inexact.
MAX_SEEDS = 40_000
# The same, where only the seeds of a summary are grown.
_MAX_SUMMARISED_SEEDS = 2_000_000


class Seed(NamedTuple):
    """An entity as one of its classes, with the construct that it fits and the literal that fits."""

    vertex: int
    root_class: int
    keyword: int
    construct: int
    literal: int


SEED = record_type(Seed)


@dataclass
class Seeds:
    constructs: list[Construct] = field(default_factory=list)
    rows: Array = field(default_factory=lambda: np.empty(0, SEED))
    # Per predicate, a bit for each keyword in its name.
    predicate_masks: Array = field(default_factory=lambda: np.empty(0, np.int64))
    exact: bool = True

    def of(self, construct: Construct) -> Array:
        rows: Array = self.rows[self.rows["construct"] == self.constructs.index(construct)]
        return rows


class Ground(NamedTuple):
    """Where patterns are grown, and from which rows of the seeds."""

    scope: Scope
    seeds: Seeds
    planted: Array
    # In a summary: for each vertex, how many it stands for.
    weights: Array | None = None


def slots_of(index: Index, rows: Array) -> tuple[Array, Array, Array]:
    """Each literal once per class of its owner: the owner, the row, and the class above the predicate."""
    owners = index.literals.owners(rows)
    repeats, classes = index.classes.pairs(owners)
    return owners[repeats], rows[repeats], classes << 32 | index.literals.predicates(rows[repeats])


def literals_under(index: Index, predicates: Array) -> Array:
    """The schema is asked first, which spares a pass over all literals."""
    if not len(predicates) or not np.isin(predicates, index.schema.properties[:, 1]).any():
        return np.empty(0, np.int32)
    return index.literals.under(predicates)


def named_only_by_iri(index: Index, terms: range, explained: Array, allowed: Array | None = None) -> Array:
    """What holds the word, but in no class, literal or predicate, has it in its IRI."""
    listed = index.postings.holders(terms)
    holders = _among(distinct(listed[:]) if len(terms) > 1 else listed, allowed)
    named: Array = holders[~np.isin(holders, explained, kind="sort")]
    is_named_link = np.zeros(len(index.predicates), bool)
    is_named_link[index.schema.predicates_named(terms)] = True
    if is_named_link.any():
        named = named[~_has_link_in(index.incoming, named, is_named_link)]
    return named


class _Finder:
    def __init__(self, index: Index, scope: Scope, most_seeds: int = MAX_SEEDS) -> None:
        self._most_seeds = most_seeds
        self._index = index
        self._scope = scope
        self.seeds = Seeds(predicate_masks=np.zeros(len(index.predicates), np.int64))
        self.seeds.exact = scope.vertices is None
        self._literals = (
            None if scope.vertices is None else index.literals.of_all(scope.vertices)[0].astype(np.int32)
        )

    def add_keyword(self, keyword: int, terms: range) -> None:
        index = self._index
        predicates = index.schema.predicates_named(terms)
        explained = [index.classes.vertices]
        for each in index.schema.classes_named(terms).tolist():
            listed = index.postings.members(each)
            explained.append(members := _among(listed, self._scope.vertices))
            self._add(self._sample(members), each, keyword, len(self.seeds.constructs), NONE)
            self.seeds.constructs.append(Construct(keyword, Kind.CLASS, each))
        values = _among(index.literals.holding(terms), self._literals)
        for kind, rows in ((Kind.VALUE, values), (Kind.PROPERTY, self._literals_with(predicates))):
            self._add_literals(keyword, kind, self._sample(rows))
            explained.append(index.literals.owners(rows))
        self.seeds.predicate_masks[predicates] |= 1 << keyword
        self._add_names(keyword, terms, np.concatenate(explained))

    def add_relationship_ends(self) -> None:
        """A relationship may lead to an entity that has no keyword of its own."""
        if self.seeds.predicate_masks.any():
            outgoing = self._scope.outgoing
            edges = self._sample(outgoing.under(self.seeds.predicate_masks != 0))
            subjects = outgoing.owners(edges)
            ends = self._scope.vertices_at(distinct(np.concatenate([subjects, outgoing.neighbours(edges)])))
            rows, classes = self._index.classes.pairs(ends)
            self._add(ends[rows], classes, NONE, NONE, NONE)

    def _literals_with(self, predicates: Array) -> Array:
        literals = self._index.literals
        if self._literals is not None:
            rows: Array = self._literals[np.isin(literals.predicates(self._literals), predicates)]
            return rows
        return literals_under(self._index, predicates)

    def _add_names(self, keyword: int, terms: range, explained: Array) -> None:
        named = named_only_by_iri(self._index, terms, explained, self._scope.vertices)
        rows, classes = self._index.classes.pairs(named := self._sample(named))
        found, numbers = np.unique(classes, return_inverse=True)
        self._add(named[rows], classes, keyword, len(self.seeds.constructs) + numbers, NONE)
        self.seeds.constructs += [Construct(keyword, Kind.NAME, each) for each in found.tolist()]

    def _add_literals(self, keyword: int, kind: Kind, rows: Array) -> None:
        owners, rows, slots = slots_of(self._index, rows)
        found, numbers = np.unique(slots, return_inverse=True)
        self._add(owners, slots >> 32, keyword, len(self.seeds.constructs) + numbers, rows)
        self.seeds.constructs += [Construct(keyword, kind, *divmod(slot, 1 << 32)) for slot in found.tolist()]

    def _sample(self, rows: Array) -> Array:
        self.seeds.exact &= len(rows) <= self._most_seeds
        return rows[:: -(-len(rows) // self._most_seeds) or 1]

    def _add(self, vertices: Array, *columns: Array | int) -> None:
        rows = np.empty(len(vertices), SEED)
        for name, column in zip(Seed._fields, (self._scope.numbers_of(vertices), *columns), strict=True):
            rows[name] = column
        self.seeds.rows = np.concatenate([self.seeds.rows, rows])


@kernel
def _mark_links_in(incoming: EdgeArrays, vertices: Array, is_wanted: Array, has_link: Array) -> None:
    for row in range(len(vertices)):
        edge, end = edges_of(incoming, wide(vertices[row]))
        while edge < end and not is_wanted[predicate_at(incoming, edge)]:
            edge += 1
        has_link[row] = edge < end


def _has_link_in(incoming: Edges, vertices: Array, is_wanted: Array) -> Array:
    _mark_links_in(incoming.for_kernels, vertices, is_wanted, has_link := np.empty(len(vertices), bool))
    return has_link


def _among(ascending: Listed, allowed: Array | None) -> Array:
    return ascending[:] if allowed is None else shared(allowed, ascending)


def _with_keywords(finder: _Finder, keywords: Sequence[range]) -> _Finder:
    for keyword, terms in enumerate(keywords):
        finder.add_keyword(keyword, terms)
    return finder


def find_seeds(index: Index, scope: Scope, keywords: Sequence[range]) -> Seeds:
    (finder := _with_keywords(_Finder(index, scope), keywords)).add_relationship_ends()
    return finder.seeds


def all_keyword_seeds(index: Index, keywords: Sequence[range]) -> Seeds:
    return _with_keywords(_Finder(index, whole_graph(index), _MAX_SUMMARISED_SEEDS), keywords).seeds


def relationship_ends(index: Index, scope: Scope, predicate_masks: Array) -> Seeds:
    finder = _Finder(index, scope)
    finder.seeds.predicate_masks = predicate_masks
    finder.add_relationship_ends()
    return finder.seeds
