"""Inverts documents into posting lists."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.arrays import (
    DATE_LENGTH_BITS,
    DATE_LENGTH_GROUPS,
    FREQUENCY_OVERFLOW,
    Dates,
    Lists,
    Postings,
)
from ...index.grades import FOLDED, GRADE_BITS, NAME_PART, NEVER, RELATION, TEXT, predicate_grade
from ...index.readers.lists import set_bits
from ...native.arrays import offsets_of
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.memory import prefetch
from ..work.bulk import check_fits, inverse, row_offsets
from ..work.rows import chained, numbered_on, take
from ..work.stored import Chain, Columns

# A term's bitmap is stored if making it during a search would take too long. It has a bit per vertex.
BITMAP_MIN_VERTICES = 4_096
_BITMAP_MIN_SHARE = 1 / 64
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
            if len(inversion.documents):
                entry = inversion.terms[words.items[position + _LOOKAHEAD // 2]].next_entry
                prefetch(inversion.documents, entry)
                prefetch(inversion.frequencies, entry)
                prefetch(inversion.grades, entry)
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
            grade = byte & GRADE_BITS
            _add(inversion, vertex, parts.literal_words, literal, NEVER if grade == FOLDED else grade)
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


class Entries(NamedTuple):
    """For each term, its vertices, how often each holds it, and the grade that `ask` gives that."""

    offsets: Array
    vertices: Array
    frequencies: Array
    grades: Array


def invert_documents(parts: Documents, terms: int) -> tuple[Entries, Lists]:
    """Also returns, for each term, the frequencies that do not fit their byte."""
    counted = _counting(terms)
    _invert_documents(parts, counted)
    offsets, filled = _filling(counted, with_frequencies=True)
    _invert_documents(parts, filled)
    overflow = np.flatnonzero(filled.frequencies >= FREQUENCY_OVERFLOW).astype(np.int32)
    small = filled.frequencies.astype(np.uint8)
    small[overflow] = FREQUENCY_OVERFLOW
    large = Lists(overflow.searchsorted(offsets).astype(np.int32), filled.frequencies[overflow])
    return Entries(offsets, filled.documents, small, filled.grades), large


def invert_rows(words: Lists, word_count: int) -> Lists:
    counted = _counting(word_count)
    _invert_rows(words, counted)
    offsets, filled = _filling(counted, with_frequencies=False)
    _invert_rows(words, filled)
    return Lists(offsets, filled.documents)


def pack_postings(
    offsets: Array, vertices: Array, frequencies: Array, large: Array, vertex_count: int
) -> Postings:
    """`large` has a value for each of `frequencies` that overflows."""
    frequent = np.flatnonzero(np.diff(offsets) >= max(BITMAP_MIN_VERTICES, _BITMAP_MIN_SHARE * vertex_count))
    bitmaps = np.zeros((len(frequent), (vertex_count + 7) // 8), np.uint8)
    for row, term in enumerate(frequent):
        set_bits(bitmaps[row], vertices[offsets[term] : offsets[term + 1]])
    overflow = np.flatnonzero(frequencies == FREQUENCY_OVERFLOW).astype(np.int32)
    return Postings(offsets, vertices, frequencies, overflow, large, frequent.astype(np.int32), bitmaps)


def chained_postings(pieces: Sequence[Columns]) -> Columns:
    """Joins the stored postings of ranges of terms."""
    offsets, vertices = chained([Lists(each.offsets, each.vertices) for each in pieces])
    entries, terms = [len(each.vertices) for each in pieces], [len(each.offsets) - 1 for each in pieces]
    others: Columns = Postings(*zip(*pieces, strict=True))  # type: ignore[arg-type]
    return others._replace(
        offsets=offsets,
        vertices=vertices,
        frequencies=Chain(others.frequencies),
        overflow_positions=numbered_on(others.overflow_positions, entries, offsets.dtype),
        overflow_frequencies=Chain(others.overflow_frequencies),
        bitmap_terms=numbered_on(others.bitmap_terms, terms),
        bitmaps=Chain(others.bitmaps),
    )


def top_relevance(postings: Postings, word_count: int, vertex_count: int) -> float:
    """The greatest √tf × (1 + ln(vertices / (df + 1)))² of any word in any vertex, or 0."""
    counts = np.diff(postings.offsets)
    terms = np.flatnonzero(counts)
    highest = np.zeros(len(counts), np.int64)
    highest[terms] = np.maximum.reduceat(postings.frequencies[:], postings.offsets[terms])
    overflowing = postings.offsets.searchsorted(postings.overflow_positions, side="right") - 1
    np.maximum.at(highest, overflowing, postings.overflow_frequencies)
    relevances = np.sqrt(highest) * (1 + np.log(max(1, vertex_count) / (counts + 1))) ** 2
    return float(relevances[:word_count].max(initial=0))


def order_timeline(dates: Dates) -> tuple[dict[str, Array], Array]:
    """The fields of a `Timeline` that list the dates, and the row that each date has in them."""
    limits = 1 << (DATE_LENGTH_BITS * np.arange(1, DATE_LENGTH_GROUPS))
    groups = limits.searchsorted(dates.lasts - dates.firsts + 1, side="right")
    order = np.lexsort((dates.firsts, groups))
    fields = {"group_offsets": row_offsets(groups[order], DATE_LENGTH_GROUPS), **take(dates, order)._asdict()}
    return fields, inverse(order, len(order))


def dates_by_term(entries: Entries, word_count: int, dates_of: Lists) -> Lists:
    """`dates_of` gives each vertex's rows of the timeline. Only words have dates."""
    vertices = entries.vertices[: entries.offsets[word_count]]
    dated = np.flatnonzero((np.diff(dates_of.offsets) > 0)[vertices]).astype(np.int32)
    offsets, rows = take(dates_of, vertices[dated])
    return Lists(offsets[dated.searchsorted(entries.offsets)], rows)
