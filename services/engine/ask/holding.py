"""Finds by which word, and by which fact, each of many vertices holds a part of a question."""

from typing import NamedTuple

import numpy as np

from ...index.grades import GRADE_BITS, NAME_PART, NEVER, OWN_PREDICATE, RELATION, SAYS_NO, SAYS_YES
from ...index.index import Index
from ...index.narrow import Narrow, narrow_at
from ...index.packed import Packed, first_not_below, number_at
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
    """Those that are packed come as their bytes."""

    posting_offsets: Array
    postings: Array
    posting_grades: Array
    literal_offsets: Array
    literal_predicates: Array
    literal_grades: Array
    labels: Array
    word_offsets: Array
    literals_by_word: Array
    edge_offsets: Array
    edge_predicates: Narrow
    # Side by side, sorted by word.
    naming_words: Array
    named_predicates: Array


def _stored_of(index: Index) -> _Stored:
    postings, grades, catalog = index.whole.postings, index.ask.grades, index.catalog
    literals, pairs = catalog.literals, catalog.schema.predicate_words.reshape(-1, 2)
    vertices, of_postings, by_word = postings.vertices, grades.of_postings, literals.by_word.items
    assert isinstance(vertices, Packed) and isinstance(of_postings, Packed) and isinstance(by_word, Packed)
    return _Stored(
        postings.offsets,
        vertices.content,
        of_postings.content,
        literals.offsets,
        literals.predicates,
        grades.of_literals,
        literals.labels,
        literals.by_word.offsets,
        by_word.content,
        catalog.incoming.offsets,
        catalog.incoming.predicates,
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
        for edge in range(wide(stored.edge_offsets[vertex]), wide(stored.edge_offsets[vertex + 1])):
            if _is_among(predicates, narrow_at(stored.edge_predicates, edge)):
                return NONE, edge
    if grade in (RELATION, OWN_PREDICATE):
        wanted = SAYS_YES if grade == RELATION else 0
        for row in range(wide(stored.literal_offsets[vertex]), wide(stored.literal_offsets[vertex + 1])):
            says = stored.literal_grades[row] & (SAYS_YES | SAYS_NO)
            if says == wanted and _is_among(predicates, wide(stored.literal_predicates[row])):
                return row, NONE
    return NONE, NONE


@inline
def _grade_of(stored: _Stored, word: int, vertex: int) -> int:
    end = wide(stored.posting_offsets[word + 1])
    row = first_not_below(stored.postings, vertex, wide(stored.posting_offsets[word]), end)
    is_held = row < end and number_at(stored.postings, row) == vertex
    return number_at(stored.posting_grades, row) if is_held else NEVER


@inline
def _literal_holding(stored: _Stored, word: int, grade: int, vertex: int) -> int:
    """The label if it is one of them, and else the first."""
    listed, end, found = stored.literals_by_word, wide(stored.word_offsets[word + 1]), NONE
    start = first_not_below(
        listed, wide(stored.literal_offsets[vertex]), wide(stored.word_offsets[word]), end
    )
    for position in range(start, end):
        row = number_at(listed, position)
        if row >= stored.literal_offsets[vertex + 1]:
            break
        if stored.literal_grades[row] & GRADE_BITS == grade and (
            found == NONE or row == stored.labels[vertex]
        ):
            found = row
    return found


@kernel
def _find_held(stored: _Stored, words: Array, vertices: Array, out: Array) -> None:
    for position in range(len(vertices)):
        vertex, cost, source, word, grade = vertices[position], NEVER, NONE, NONE, NEVER
        for row in range(len(words)):
            own = _grade_of(stored, words[row, 2], vertex)
            if (words[row, 0] + own, words[row, 1], words[row, 2]) < (cost, source, word):
                cost, source, word, grade = words[row, 0] + own, words[row, 1], words[row, 2], own
        literal, edge = _literal_holding(stored, word, grade, vertex) if word != NONE else NONE, NONE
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
