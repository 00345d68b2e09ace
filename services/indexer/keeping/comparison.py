"""Compares the statements of a part, as they were read, with those that the index takes from it.

It knows nothing of the stages in between, except that they leave the nodes and the parts' ranges alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.source import AS_READ, DERIVED, RETAGGED
from ...native.arrays import distinct, is_among, run_starts
from ...native.jit import Array
from ...vocabularies.roles import RDF_TYPE, TABLE_LINK
from ..linking.graph import Held, Placement
from ..sorting.corpus import Corpus, PartStatements
from ..sorting.statements import LinkTable
from ..work.bulk import as_strings, flags, sorted_distinct
from ..work.rows import take
from ..work.shuffle import Buckets, scatter
from ..work.stored import Columns, load
from .left_out import LeftOut
from .pairing import link_rows, literal_rows, partners_of

# The links and the classes that a build gives to the rows of tables count as the source's own.
_ROW_LINKS = (TABLE_LINK, "urn:placegraph:at:")
_ROW_CLASSES_BETWEEN = ("urn:placegraph:table:", "urn:placegraph:table;")


def is_given_to_rows(predicate: str, other: str) -> bool:
    low, high = _ROW_CLASSES_BETWEEN
    return predicate.startswith(_ROW_LINKS) or (predicate == RDF_TYPE and low <= other < high)


class AsRead:
    """A corpus before it is interpreted. It shares the tables that no stage replaces."""

    def __init__(self, corpus: Corpus, left_out: LeftOut) -> None:
        self.predicates = list(corpus.predicates)
        self.tags = list(corpus.tags)
        self.links = [part.links for part in corpus.parts]
        self.literals = [part.literals for part in corpus.parts]
        self.left_out = left_out


class Difference(NamedTuple):
    """What one part lacks, and its marks on their way to the ranges of vertices.

    A mark names its fact by the vertex, and by the fact's place among those of that vertex.
    """

    missing_links: Columns
    missing_literals: Columns
    edge_marks: Buckets
    class_marks: Buckets
    literal_marks: Buckets


class Comparison:
    def __init__(self, source: AsRead, corpus: Corpus, placement: Placement) -> None:
        self._source = source
        self._vertices = placement.vertices
        self._cuts = placement.cuts
        # Numbers that both sides share, and that keep the order of each.
        every = sorted({*source.predicates, *corpus.predicates})
        self._source_predicates = _numbers_in(every, source.predicates)
        self._held_predicates = _numbers_in(every, corpus.predicates)
        self._held_tags = _numbers_in(source.tags, corpus.tags)
        self._is_type = np.array([iri == RDF_TYPE for iri in corpus.predicates], bool)
        self._is_row_link = np.array([iri.startswith(_ROW_LINKS) for iri in corpus.predicates], bool)
        self._row_classes = range(*map(corpus.nodes.first_from, _ROW_CLASSES_BETWEEN))
        # For each part, whether its table is still the one that was read.
        has_same_terms = source.predicates == corpus.predicates
        self._has_same_links = [
            has_same_terms and part.links is links
            for part, links in zip(corpus.parts, source.links, strict=True)
        ]
        self._has_same_literals = [
            has_same_terms and source.tags == corpus.tags and part.literals is literals
            for part, literals in zip(corpus.parts, source.literals, strict=True)
        ]

    def __call__(self, statements: PartStatements, held: Held) -> Difference:
        missing_links, edge_marks, class_marks = self._compare_links(statements, held)
        missing_literals, literal_marks = self._compare_literals(statements, held.is_literal)
        return Difference(missing_links, missing_literals, edge_marks, class_marks, literal_marks)

    def _compare_links(self, statements: PartStatements, held: Held) -> tuple[Columns, Buckets, Buckets]:
        links = statements.links
        # Another link may also give a class, but the index holds that as a statement of rdf:type.
        is_typing = held.gives_class.copy()
        is_typing[is_typing] = self._is_type[links.predicates[is_typing]]
        is_held = held.is_edge | is_typing
        if self._has_same_links[statements.part.number]:
            source = links
            is_own = is_found = is_held
        else:
            source = LinkTable(**load(self._source.links[statements.part.number]))
            partners = partners_of(
                link_rows(LinkTable(links.subjects, self._held_predicates[links.predicates], links.objects)),
                is_held,
                link_rows(
                    LinkTable(source.subjects, self._source_predicates[source.predicates], source.objects)
                ),
            )
            is_of_rows = is_held & self._is_row_link[links.predicates]
            is_of_rows |= (
                is_typing
                & (links.objects >= self._row_classes.start)
                & (links.objects < self._row_classes.stop)
            )
            is_own = (partners >= 0) | is_of_rows
            is_found = flags(len(source.subjects), partners[partners >= 0])
        rows = np.flatnonzero(~is_found)
        rows = rows[~self._source.left_out.links(source.predicates[rows])]
        return (
            statements.scratch.keep(vars(source.select(rows))),
            self._link_marks(statements, held.is_edge, is_own, by_predicate=True),
            self._link_marks(statements, held.gives_class, is_own & is_typing, by_predicate=False),
        )

    def _link_marks(
        self, statements: PartStatements, is_listed: Array, is_own: Array, *, by_predicate: bool
    ) -> Buckets:
        """The index lists a vertex's edges by other end and predicate, and its classes by vertex."""
        links = statements.links
        concerned = distinct(links.subjects[is_listed & ~is_own])
        if not len(concerned):
            return self._send(statements, concerned, concerned, concerned)
        rows = np.flatnonzero(is_listed)
        rows = rows[is_among(links.subjects[rows], concerned)]
        columns = [links.subjects[rows], self._vertices.mapped()[links.objects[rows]]]
        sizes = [len(statements.nodes), len(statements.nodes)]
        if by_predicate:
            columns.append(links.predicates[rows])
            sizes.append(len(statements.predicates))
        # Where several links give one fact, one that is the source's sorts first.
        *facts, is_derived = sorted_distinct([*columns, ~is_own[rows]], [*sizes, 2])
        is_first = run_starts(*facts)
        subjects = facts[0][is_first]
        marked = np.flatnonzero(is_derived[is_first])
        return self._send(statements, subjects, marked, np.full(len(marked), DERIVED, np.int32))

    def _compare_literals(self, statements: PartStatements, is_held: Array) -> tuple[Columns, Buckets]:
        literals = statements.literals
        stored = self._source.literals[statements.part.number]
        source = load({name: stored[name] for name in ("subjects", "predicates", "tags")})
        if self._has_same_literals[statements.part.number]:
            source["texts"] = as_strings(literals.texts)
            is_found = is_held
            marks = np.empty(0, np.int32)
        else:
            source["texts"] = load(stored["texts"])
            partners = partners_of(
                literal_rows(
                    literals.subjects, self._held_predicates[literals.predicates], as_strings(literals.texts)
                ),
                is_held,
                literal_rows(
                    source["subjects"], self._source_predicates[source["predicates"]], source["texts"]
                ),
            )[is_held]
            is_found = flags(len(source["tags"]), partners[partners >= 0])
            marks = self._literal_marks(source, partners, literals.tags[is_held])
        rows = np.flatnonzero(~is_found)
        rows = rows[~self._source.left_out.literals(source["predicates"][rows], source["tags"][rows])]
        marked = np.flatnonzero(marks != AS_READ)
        return (
            statements.scratch.keep(take(source, rows)),
            self._send(statements, literals.subjects[is_held], marked, marks[marked]),
        )

    def _literal_marks(self, source: Columns, partners: Array, tags: Array) -> Array:
        marks = np.full(len(partners), DERIVED, np.int32)
        rows = np.flatnonzero(partners >= 0)
        source_tags = source["tags"][partners[rows]]
        marks[rows] = np.where(self._held_tags[tags[rows]] == source_tags, AS_READ, RETAGGED + source_tags)
        # The text may be paired with its equal in a language that was left out.
        rows = np.flatnonzero(marks >= RETAGGED)
        is_left_out = self._source.left_out.literals(
            source["predicates"][partners[rows]], marks[rows] - RETAGGED
        )
        marks[rows[is_left_out]] = DERIVED
        return marks

    def _send(self, statements: PartStatements, subjects: Array, marked: Array, marks: Array) -> Buckets:
        """`subjects` has a row for every fact of the marked subjects, in the index's order."""
        owners = subjects[marked]
        vertices = self._vertices.mapped()[owners]
        places = (marked - subjects.searchsorted(owners)).astype(np.int32)
        table = {"vertices": vertices, "places": places, "marks": marks}
        return scatter(statements.scratch, table, vertices, self._cuts)


def _numbers_in(every: Sequence[str], some: Sequence[str]) -> Array:
    """One that is not there gets -1."""
    numbers = {term: number for number, term in enumerate(every)}
    return np.array([numbers.get(term, -1) for term in some], np.int32)
