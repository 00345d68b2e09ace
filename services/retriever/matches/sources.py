"""The ways in which a vertex can hold a part of a question. Each finds its vertices in the whole graph."""

from bisect import bisect_left
from typing import NamedTuple, Protocol

import numpy as np

from ...index.arrays import Adjacency, Lists
from ...index.grades import GRADE_OF_ROLE, NEVER, RELATION, KeyRole, Use, predicate_grade
from ...index.index import Index
from ...index.name_table import Entries
from ...index.narrow import narrow_at
from ...index.packed import MaybePacked, part_of
from ...index.postings import bitmap_of, vertices_of
from ...model.deadline import NO_DEADLINE, Deadline
from ...native.arrays import distinct, gather_rows, read_only
from ...native.jit import Array, kernel, wide
from .base import Matches


class Source(Protocol):
    """A NamedTuple. A vertex costs its grade plus the source's own cost, which is for a form or a typo."""

    @property
    def cost(self) -> int: ...

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        """The vertices, which may repeat, and a byte for each one's grade."""


def _all_of_grade(vertices: Array, grade: int) -> tuple[Array, Array]:
    return vertices, np.full(len(vertices), grade, np.uint8)


class Named(NamedTuple):
    """The vertices that stand under one key of the table of names, in one role."""

    key: str
    entries: Entries
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        role, start, end = self.entries
        return _all_of_grade(index.ask.names.vertices[start:end], GRADE_OF_ROLE[role])

    @property
    def is_name(self) -> bool:
        return self.entries.role in (KeyRole.NAME, KeyRole.OTHER_NAME)


def graded_postings(index: Index, word: int) -> tuple[MaybePacked, MaybePacked]:
    postings = index.whole.postings
    start, end = postings.offsets.data[word : word + 2]
    return part_of(postings.vertices, start, end), part_of(index.ask.grades.of_postings, start, end)


class Holding(NamedTuple):
    """The vertices whose documents hold any of these words."""

    words: tuple[int, ...]
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        postings = index.whole.postings
        if len(self.words) == 1:
            rows: slice | Array = slice(postings.offsets[self.words[0]], postings.offsets[self.words[0] + 1])
        else:
            rows = gather_rows(postings.offsets, np.array(self.words))[0]
        return postings.vertices[rows], index.ask.grades.of_postings[rows]


def frequent_row(index: Index, word: int) -> int | None:
    frequent = index.ask.grades.frequent_words.data
    row = bisect_left(frequent, word)
    return row if row < len(frequent) and frequent[row] == word else None


class FrequentWord(NamedTuple):
    """A match set of its own, in which no vertex is cheaper than is usual for the word. See `Exceptional`."""

    row: int
    cost: int

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        word, grades = int(index.ask.grades.frequent_words[self.row]), index.ask.grades
        bitmap = bitmap_of(index.whole.postings, word)
        return Matches(*graded_postings(index, word), int(grades.usual_grades[self.row]), self.cost, bitmap)


class Exceptional(NamedTuple):
    """The few vertices that hold a frequent word more cheaply than is usual for it."""

    row: int
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        offsets, positions = index.ask.grades.exceptions
        rows = positions[offsets[self.row] : offsets[self.row + 1]]
        return index.whole.postings.vertices[rows], index.ask.grades.of_postings[rows]


def linked_to(index: Index, vertices: Array, use: Use) -> Array:
    """The subjects of the edges of some use that point to any of these vertices."""
    incoming = index.catalog.incoming
    edges = gather_rows(incoming.offsets, vertices)[0]
    subjects: Array = incoming.neighbours[edges[index.ask.uses[incoming.predicates[edges]] & use > 0]]
    return subjects


def with_subclasses(index: Index, classes: Array) -> tuple[int, ...]:
    while index.has_subclasses:
        wider = distinct(np.append(classes, linked_to(index, classes, Use.GIVES_SUPERCLASS)))
        if len(wider) == len(classes):
            break
        classes = wider
    return tuple(classes.tolist())


class OfKind(NamedTuple):
    """The members of classes, by `rdf:type` or by any link that gives a kind. It is a match set too."""

    # Their vertices, subclasses included.
    classes: tuple[int, ...]
    cost: int

    def terms(self, index: Index) -> list[range]:
        """Of those that `rdf:type` points to."""
        known, first_term = index.catalog.schema.class_vertices.data, len(index.words)
        rows = ((bisect_left(known, vertex), vertex) for vertex in self.classes)
        return [
            range(first_term + row, first_term + row + 1)
            for row, vertex in rows
            if row < len(known) and known[row] == vertex
        ]

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        terms, postings = self.terms(index), index.whole.postings
        members = [vertices_of(postings, each) for each in terms]
        if index.links_give_kinds and len(linked := linked_to(index, np.array(self.classes), Use.GIVES_KIND)):
            members.append(linked)
        elif len(terms) == 1:
            return Matches(members[0], cost=self.cost, bitmap=bitmap_of(postings, terms[0].start))
        return Matches(
            np.concatenate([np.empty(0, np.int32), *(each[:] for each in members)]), cost=self.cost
        )

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        return _all_of_grade(self.find(index, None, deadline).vertices[:], 0)


@kernel
def _grade_by_predicate(
    incoming: Adjacency,
    literals: Lists,
    literal_grades: Array,
    predicate: int,
    vertices: Array,
    grades: Array,
) -> None:
    for row in range(len(vertices)):
        vertex, grade = vertices[row], NEVER
        for literal in range(literals.offsets[vertex], literals.offsets[vertex + 1]):
            if literals.items[literal] == predicate:
                grade = min(grade, predicate_grade(wide(literal_grades[literal])))
        for edge in range(incoming.offsets[vertex], incoming.offsets[vertex + 1]):
            if narrow_at(incoming.predicates, edge) == predicate:
                grade = RELATION
                break
        grades[row] = grade


class Related(NamedTuple):
    """The vertices that a predicate points to, and those that have a literal under it."""

    predicate: int
    # The rarest word of its local name, which all of those hold.
    word: int
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        vertices = vertices_of(index.whole.postings, range(self.word, self.word + 1))[:]
        grades = self.grades_of(index, vertices)
        return vertices[grades < NEVER], grades[grades < NEVER]

    def grades_of(self, index: Index, vertices: Array) -> Array:
        literals, grades = index.catalog.literals, np.empty(len(vertices), np.uint8)
        _grade_by_predicate(
            index.catalog.incoming,
            Lists(literals.offsets, literals.predicates),
            index.ask.grades.of_literals,
            self.predicate,
            read_only(vertices),
            grades,
        )
        return grades


class AnythingDated(NamedTuple):
    """Stands in for the words of a question that has a time and no words."""

    cost: int = 0

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        return _all_of_grade(index.catalog.dates.vertices, 0)
