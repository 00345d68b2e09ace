"""Finds by which word, and by which fact, each of many vertices holds a part of a question."""

from typing import NamedTuple

import numpy as np

from ...index.grades import GRADE_BITS, NAME_PART, NEVER, OWN_PREDICATE, RELATION, SAYS_NO, SAYS_YES
from ...index.index import Index
from ...index.readers.edges import EdgeArrays, edges_of, predicate_at
from ...index.readers.literals import (
    LiteralArrays,
    WordLiterals,
    holder_at,
    holders_from,
    label_of,
    literal_grade,
    literal_predicate,
    literals_of,
)
from ...index.readers.postings import PostingArrays, grade_of
from ...native.arrays import lower_bound
from ...native.jit import Array, inline, kernel, wide

NONE = -1


class Held(NamedTuple):
    """How one vertex holds the cheapest of some words."""

    cost: int
    source: int
    word: int
    grade: int
    # The row of a literal, or of an incoming edge.
    literal: int
    edge: int
    # Whether the literal's text has the word, and not the name of its predicate.
    is_in_text: int


class _Stored(NamedTuple):
    postings: PostingArrays
    literals: LiteralArrays
    by_word: WordLiterals
    incoming: EdgeArrays
    # Side by side, sorted by word.
    naming_words: Array
    named_predicates: Array


def _stored_of(index: Index) -> _Stored:
    pairs = index.schema.predicate_words()
    return _Stored(
        index.postings.for_kernels,
        index.literals.for_kernels,
        index.literals.by_word,
        index.incoming.for_kernels,
        pairs[:, 0].astype(np.int64),
        pairs[:, 1].astype(np.int64),
    )


@inline
def _is_among(predicates: Array, wanted: int) -> bool:
    row = lower_bound(predicates, 0, len(predicates), wanted)
    return bool(row < len(predicates) and predicates[row] == wanted)


@kernel
def _fact_under(stored: _Stored, predicates: Array, grade: int, vertex: int) -> tuple[int, int]:
    if grade == RELATION:
        start, end = edges_of(stored.incoming, vertex)
        for edge in range(start, end):
            if _is_among(predicates, predicate_at(stored.incoming, edge)):
                return NONE, edge
    if grade in (RELATION, OWN_PREDICATE):
        wanted = SAYS_YES if grade == RELATION else 0
        start, end = literals_of(stored.literals, vertex)
        for row in range(start, end):
            says = literal_grade(stored.literals, row) & (SAYS_YES | SAYS_NO)
            if says == wanted and _is_among(predicates, literal_predicate(stored.literals, row)):
                return row, NONE
    return NONE, NONE


@inline
def _literal_holding(stored: _Stored, word: int, grade: int, vertex: int) -> int:
    """The label if it is one of them, and else the first."""
    first_row, end_row = literals_of(stored.literals, vertex)
    start, end = holders_from(stored.by_word, word, first_row)
    found = NONE
    for position in range(start, end):
        row = holder_at(stored.by_word, position)
        if row >= end_row:
            break
        if literal_grade(stored.literals, row) & GRADE_BITS == grade and (
            found == NONE or row == label_of(stored.by_word, vertex)
        ):
            found = row
    return found


@kernel
def _find_held(stored: _Stored, words: Array, vertices: Array, out: Array) -> None:
    for position in range(len(vertices)):
        vertex = vertices[position]
        cost = NEVER
        source = NONE
        word = NONE
        grade = NEVER
        for row in range(len(words)):
            own = grade_of(stored.postings, words[row, 2], vertex)
            if (words[row, 0] + own, words[row, 1], words[row, 2]) < (cost, source, word):
                cost = words[row, 0] + own
                source = words[row, 1]
                word = words[row, 2]
                grade = own
        literal = _literal_holding(stored, word, grade, vertex) if word != NONE else NONE
        edge = NONE
        is_in_text = wide(literal != NONE)
        if word != NONE and literal == NONE and grade != NAME_PART:
            first = lower_bound(stored.naming_words, 0, len(stored.naming_words), word)
            last = lower_bound(stored.naming_words, first, len(stored.naming_words), word + 1)
            literal, edge = _fact_under(stored, stored.named_predicates[first:last], grade, vertex)
        for column, value in enumerate((cost, source, word, grade, literal, edge, is_in_text)):
            out[position, column] = value


def held_by(index: Index, words: list[tuple[int, int, int]], vertices: list[int]) -> list[Held]:
    """Each word comes after its cost and the number of its source. Of equal costs, the first source wins."""
    out = np.empty((len(vertices), len(Held._fields)), np.int64)
    _find_held(
        index.once(_stored_of), np.array(words, np.int64, ndmin=2)[: len(words)], np.array(vertices), out
    )
    return list(map(Held._make, out.tolist()))


def fact_under(index: Index, predicate: int, grade: int, vertex: int) -> tuple[int, int]:
    """The literal or else the incoming edge by which a vertex holds a predicate's name at this grade."""
    return _fact_under(index.once(_stored_of), np.array([predicate]), grade, vertex)
