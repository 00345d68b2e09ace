"""The ways in which a vertex can hold a part of a question. Each finds its vertices in the whole graph."""

from typing import NamedTuple, Protocol

import numpy as np

from ...index.grades import GRADE_OF_ROLE, NEVER, RELATION, KeyRole, Use, predicate_grade
from ...index.index import Index
from ...index.readers.edges import EdgeArrays, edges_of, predicate_at
from ...index.readers.literals import LiteralArrays, literal_grade, literal_predicate, literals_of
from ...index.readers.names import Entries
from ...model.deadline import NO_DEADLINE, Deadline
from ...native.arrays import read_only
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
        return _all_of_grade(index.names.numbers(self.entries), GRADE_OF_ROLE[self.entries.role])

    @property
    def is_name(self) -> bool:
        return self.entries.role in (KeyRole.NAME, KeyRole.OTHER_NAME)


class Holding(NamedTuple):
    """The vertices whose documents hold any of these words."""

    words: tuple[int, ...]
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        return index.postings.all_graded(self.words)


class FrequentWord(NamedTuple):
    """A match set of its own, in which no vertex is cheaper than is usual for the word. See `Exceptional`."""

    word: int
    cost: int

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        postings = index.postings
        usual_grade = postings.usual_grade(self.word)
        assert usual_grade is not None
        return Matches(*postings.graded(self.word), usual_grade, self.cost, postings.holder_bitmap(self.word))


class Exceptional(NamedTuple):
    """The few vertices that hold a frequent word more cheaply than is usual for it."""

    word: int
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        return index.postings.exceptions(self.word)


def linked_to(index: Index, vertices: Array, use: Use) -> Array:
    """The subjects of the edges of some use that point to any of these vertices."""
    incoming = index.incoming
    edges = incoming.of_all(vertices)[0]
    subjects: Array = incoming.neighbours(edges[index.predicates.uses[incoming.predicates(edges)] & use > 0])
    return subjects


class OfKind(NamedTuple):
    """The members of classes, by `rdf:type` or by any link that gives a kind. It is a match set too."""

    # Their vertices, subclasses included.
    classes: tuple[int, ...]
    cost: int

    def find(self, index: Index, graph: object, deadline: Deadline) -> Matches:
        numbers = index.classes.among(self.classes)
        members = [index.postings.members(number) for number in numbers]
        if index.predicates.give_kinds and len(
            linked := linked_to(index, np.array(self.classes), Use.GIVES_KIND)
        ):
            members.append(linked)
        elif len(numbers) == 1:
            return Matches(members[0], cost=self.cost, bitmap=index.postings.member_bitmap(numbers[0]))
        return Matches(
            np.concatenate([np.empty(0, np.int32), *(each[:] for each in members)]), cost=self.cost
        )

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        return _all_of_grade(self.find(index, None, deadline).vertices[:], 0)


@kernel
def _grade_by_predicate(
    incoming: EdgeArrays, literals: LiteralArrays, predicate: int, vertices: Array, grades: Array
) -> None:
    for row in range(len(vertices)):
        vertex, grade = wide(vertices[row]), NEVER
        start, end = literals_of(literals, vertex)
        for literal in range(start, end):
            if literal_predicate(literals, literal) == predicate:
                grade = min(grade, predicate_grade(literal_grade(literals, literal)))
        start, end = edges_of(incoming, vertex)
        for edge in range(start, end):
            if predicate_at(incoming, edge) == predicate:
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
        vertices = index.postings.holders(range(self.word, self.word + 1))[:]
        grades = self.grades_of(index, vertices)
        return vertices[grades < NEVER], grades[grades < NEVER]

    def grades_of(self, index: Index, vertices: Array) -> Array:
        grades = np.empty(len(vertices), np.uint8)
        _grade_by_predicate(
            index.incoming.for_kernels,
            index.literals.for_kernels,
            self.predicate,
            read_only(vertices),
            grades,
        )
        return grades


class AnythingDated(NamedTuple):
    """Stands in for the words of a question that has a time and no words."""

    cost: int = 0

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        return _all_of_grade(index.dates.owners(), 0)
