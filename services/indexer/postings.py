"""Inverts documents into posting lists."""

from typing import NamedTuple

import numpy as np

from ..index.arrays import (
    DATE_LENGTH_BITS,
    DATE_LENGTH_GROUPS,
    FREQUENCY_OVERFLOW,
    Dates,
    Lists,
    Postings,
    Timeline,
)
from ..index.grades import GRADE_BITS, NAME_PART, NEVER, RELATION, TEXT, predicate_grade
from ..native.arrays import gather_rows, offsets_of
from ..native.jit import Array, inline, kernel, record_type, wide
from ..native.memory import prefetch
from .columns import check_fits, flags, row_offsets, sorted_distinct

# A term gets a bitmap when marking its vertices would cost more than a typical search.
BITMAP_MIN_VERTICES = 4_096
_BITMAP_MIN_SHARE = 1 / 128
_LOOKAHEAD = 16


class Documents(NamedTuple):
    """The parts of each vertex's document."""

    name_words: Lists
    # Per vertex: the row of its label, or -1.
    labels: Array
    literal_predicates: Lists
    literal_words: Lists
    literal_grades: Array
    classes: Lists
    # Each class's words, and its own term.
    class_terms: Lists
    incoming_predicates: Lists
    predicate_words: Lists


class _Term(NamedTuple):
    last_document: np.int32
    next_entry: np.int32


class _Inversion(NamedTuple):
    terms: Array
    # All empty while counting.
    documents: Array
    frequencies: Array
    grades: Array


@inline
def _add(inversion: _Inversion, document: int, words: Lists, row: int, grade: int) -> None:
    for position in range(words.offsets[row], words.offsets[row + 1]):
        if position + _LOOKAHEAD < len(words.items):
            prefetch(inversion.terms, words.items[position + _LOOKAHEAD])
        term = inversion.terms[words.items[position]]
        if term.last_document != document:
            if len(inversion.documents):
                inversion.documents[term.next_entry] = document
            term.last_document = document
            term.next_entry += 1
        if len(inversion.frequencies):
            inversion.frequencies[term.next_entry - 1] += 1
            inversion.grades[term.next_entry - 1] = min(inversion.grades[term.next_entry - 1], grade)


@kernel
def _invert_documents(parts: Documents, inversion: _Inversion) -> None:
    for vertex in range(len(parts.name_words.offsets) - 1):
        _add(inversion, vertex, parts.name_words, vertex, NAME_PART if parts.labels[vertex] < 0 else TEXT)
        for literal in range(
            parts.literal_predicates.offsets[vertex], parts.literal_predicates.offsets[vertex + 1]
        ):
            byte = wide(parts.literal_grades[literal])
            _add(inversion, vertex, parts.literal_words, literal, byte & GRADE_BITS)
            _add(
                inversion,
                vertex,
                parts.predicate_words,
                parts.literal_predicates.items[literal],
                predicate_grade(byte),
            )
        for entry in range(parts.classes.offsets[vertex], parts.classes.offsets[vertex + 1]):
            _add(inversion, vertex, parts.class_terms, parts.classes.items[entry], NAME_PART)
        for edge in range(
            parts.incoming_predicates.offsets[vertex], parts.incoming_predicates.offsets[vertex + 1]
        ):
            _add(inversion, vertex, parts.predicate_words, parts.incoming_predicates.items[edge], RELATION)


@kernel
def _invert_rows(words: Lists, inversion: _Inversion) -> None:
    for row in range(len(words.offsets) - 1):
        _add(inversion, row, words, row, TEXT)


def _counting(count: int) -> _Inversion:
    terms = np.zeros(count, record_type(_Term))
    terms["last_document"] = -1
    return _Inversion(terms, np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.uint8))


def _filling(counted: _Inversion, *, with_frequencies: bool) -> tuple[Array, _Inversion]:
    terms = counted.terms
    check_fits(total := int(terms["next_entry"].sum(dtype=np.int64)))
    offsets = offsets_of(terms["next_entry"])
    terms["last_document"], terms["next_entry"] = -1, offsets[:-1]
    detailed = total if with_frequencies else 0
    return offsets, _Inversion(
        terms, np.empty(total, np.int32), np.zeros(detailed, np.int32), np.full(detailed, NEVER, np.uint8)
    )


def invert_documents(parts: Documents, terms: int) -> tuple[Postings, Array]:
    """The postings, and the grade that `ask` gives each."""
    counted = _counting(terms)
    _invert_documents(parts, counted)
    offsets, filled = _filling(counted, with_frequencies=True)
    _invert_documents(parts, filled)
    return pack_postings(
        offsets, filled.documents, filled.frequencies, len(parts.name_words.offsets) - 1
    ), filled.grades


def invert_rows(words: Lists, word_count: int) -> Lists:
    counted = _counting(word_count)
    _invert_rows(words, counted)
    offsets, filled = _filling(counted, with_frequencies=False)
    _invert_rows(words, filled)
    return Lists(offsets, filled.documents)


def pack_postings(offsets: Array, vertices: Array, frequencies: Array, vertex_count: int) -> Postings:
    overflow = np.flatnonzero(frequencies >= FREQUENCY_OVERFLOW).astype(np.int32)
    small = frequencies.astype(np.uint8)
    small[overflow] = FREQUENCY_OVERFLOW
    frequent = np.flatnonzero(np.diff(offsets) >= max(BITMAP_MIN_VERTICES, _BITMAP_MIN_SHARE * vertex_count))
    bitmaps = np.empty((len(frequent), (vertex_count + 7) // 8), np.uint8)
    for row, term in enumerate(frequent):
        bitmaps[row] = np.packbits(
            flags(vertex_count, vertices[offsets[term] : offsets[term + 1]]), bitorder="little"
        )
    return Postings(
        offsets, vertices, small, overflow, frequencies[overflow], frequent.astype(np.int32), bitmaps
    )


def top_relevance(postings: Postings, word_count: int, vertex_count: int) -> float:
    """The greatest √tf × (1 + ln(vertices / (df + 1)))² of any word in any vertex."""
    counts = np.diff(postings.offsets)
    terms = np.flatnonzero(counts)
    if not len(terms):
        return 1.0
    highest = np.zeros(len(counts), np.int64)
    highest[terms] = np.maximum.reduceat(postings.frequencies, postings.offsets[terms])
    overflowing = postings.offsets.searchsorted(postings.overflow_positions, side="right") - 1
    np.maximum.at(highest, overflowing, postings.overflow_frequencies)
    relevances = np.sqrt(highest) * (1 + np.log(vertex_count / (counts + 1))) ** 2
    return float(relevances[:word_count].max(initial=0)) or 1.0


def build_timeline(dates: Dates, postings: Postings, word_count: int, vertex_count: int) -> Timeline:
    limits = 1 << (DATE_LENGTH_BITS * np.arange(1, DATE_LENGTH_GROUPS))
    groups = limits.searchsorted(dates.lasts - dates.firsts + 1, side="right")
    order = np.lexsort((dates.firsts, groups))
    timeline_rows = np.empty(len(order), np.int32)
    timeline_rows[order] = np.arange(len(order))

    word_postings = postings.vertices[: postings.offsets[word_count]]
    dated = np.flatnonzero(flags(vertex_count, dates.vertices)[word_postings]).astype(np.int32)
    rows, posting = gather_rows(row_offsets(dates.vertices, vertex_count), word_postings[dated])
    words = (postings.offsets.searchsorted(dated, side="right") - 1)[posting]
    words, word_dates = sorted_distinct([words, timeline_rows[rows]], (word_count, len(order)))
    return Timeline(
        group_offsets=row_offsets(groups[order], DATE_LENGTH_GROUPS),
        firsts=dates.firsts[order],
        lasts=dates.lasts[order],
        vertices=dates.vertices[order],
        word_offsets=row_offsets(words, word_count),
        word_dates=word_dates,
    )
