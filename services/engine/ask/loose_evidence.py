"""Tells the fact behind a match, in words that a person can check against the data."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...index.grades import (
    GRADE_BITS,
    GRADE_OF_ROLE,
    NAME_PART,
    NEVER,
    OWN_PREDICATE,
    RELATION,
    SAYS_NO,
    SAYS_YES,
    KeyRole,
)
from ...index.index import Index
from ...index.packed import MaybePacked, bisect
from ...model.spellings import Spelling, spell
from ...model.words import excerpt, query_words
from ...retriever.matches.phrases import Phrase, rows_holding
from ...retriever.matches.sources import Holding, Named, OfKind, Related, Source
from ..describe import Describer

_LONGEST_VALUE = 80
_LITERALS_TRIED = 500
_EDGES_AT_ONCE = 4_096
NONE = -1


class Evidence(NamedTuple):
    """One fact of a vertex. If it has none of these three, the vertex's own IRI is what matched."""

    # The row of a literal; a class's vertex; or the row of an incoming edge.
    literal: int = NONE
    kind: int = NONE
    edge: int = NONE
    # What to look for in a long literal.
    word: str = ""
    # Whether the part is all of the vertex's name, or all of the literal.
    is_whole_name: bool = False
    is_whole_value: bool = False
    # For a kind: all the classes that would have done.
    classes: tuple[int, ...] = ()


class Witness:
    def __init__(self, index: Index, describer: Describer, language: str) -> None:
        self._index, self._describer, self._language = index, describer, language
        catalog = index.catalog
        self._literal_offsets, self._literal_predicates = (
            catalog.literals.offsets.data,
            catalog.literals.predicates.data,
        )
        self._grades, self._uses = index.ask.grades.of_literals.data, index.ask.uses.data

    def evidence(self, sources: Sequence[Source], vertex: int) -> Evidence:
        """The fact that makes the vertex the cheapest match of any of the sources."""
        best_cost, best, word = NEVER, None, NONE
        for source in sources:
            if source.cost < best_cost:
                grade, holding = self._grade(source, vertex)
                if source.cost + grade < best_cost:
                    best_cost, best, word = source.cost + grade, source, holding
        if isinstance(best, OfKind):
            return Evidence(kind=self._describer.kind_among(vertex, best.classes), classes=best.classes)
        if isinstance(best, Named):
            return self._under_key(best, vertex)._replace(is_whole_name=best.is_name)
        if isinstance(best, Holding):
            return self._holding(word, best_cost - best.cost, vertex)
        if isinstance(best, Related):
            return self._by_predicate([best.predicate], best_cost - best.cost, vertex)
        if isinstance(best, Phrase):
            row = min(self._rows_of_phrase(best, vertex), key=self._literal_grade, default=NONE)
            return Evidence(literal=row, word=best.text)
        return Evidence()

    def in_words(self, evidence: Evidence, vertex: int) -> str:
        index, name = self._index, self._describer.name
        if evidence.literal != NONE:
            predicate = index.predicate_label(self._literal_predicates[evidence.literal], self._language)
            value = excerpt(index.labels.texts.text(evidence.literal), evidence.word, _LONGEST_VALUE)
            return f"{predicate}: {value}"
        if evidence.kind != NONE:
            kind = self._describer.kind_name(evidence.kind)
            return f"is {'an' if kind[:1].lower() in 'aeiou' else 'a'} {kind}"
        if evidence.edge != NONE:
            incoming = index.catalog.incoming
            predicate = index.predicate_label(int(incoming.predicates[evidence.edge]), self._language)
            return f"{name(int(incoming.neighbours[evidence.edge]))[1]} —{predicate}→ {name(vertex)[1]}"
        iri, label = name(vertex)
        return f"name: {label}" if index.catalog.literals.labels[vertex] < 0 else f"IRI: {iri}"

    def _grade(self, source: Source, vertex: int) -> tuple[int, int]:
        """At which a source has the vertex, and for a source of several words, which word that is."""
        index = self._index
        if isinstance(source, OfKind):
            return 0 if self._describer.kind_among(vertex, source.classes) != NONE else NEVER, NONE
        if isinstance(source, Named):
            role, start, end = source.entries
            return GRADE_OF_ROLE[role] if _find(
                index.ask.names.vertices, vertex, start, end
            ) != NONE else NEVER, NONE
        if isinstance(source, Holding):
            offsets, vertices = index.whole.postings.offsets.data, index.whole.postings.vertices
            rows = (
                (_find(vertices, vertex, offsets[word], offsets[word + 1]), word) for word in source.words
            )
            grades = index.ask.grades.of_postings
            return min(((grades[row], word) for row, word in rows if row != NONE), default=(NEVER, NONE))
        if isinstance(source, Related):
            return int(source.grades_of(index, np.array([vertex], np.int32))[0]), NONE
        if isinstance(source, Phrase):
            is_unlabelled = index.catalog.literals.labels[vertex] < 0
            if is_unlabelled and all(
                self._grade(Holding((word,), 0), vertex)[0] == NAME_PART for word in source.words
            ):
                return NAME_PART, NONE
            return min(map(self._literal_grade, self._rows_of_phrase(source, vertex)), default=NEVER), NONE
        return NEVER, NONE

    def _literal_grade(self, row: int) -> int:
        return int(self._grades[row] & GRADE_BITS)

    def _literals(self, vertex: int) -> range:
        return range(self._literal_offsets[vertex], self._literal_offsets[vertex + 1])

    def _rows_of_phrase(self, phrase: Phrase, vertex: int) -> list[int]:
        rows = self._describer.literals_holding(vertex, phrase.words[0])
        return list(rows_holding(self._index, np.array(rows, np.int32), phrase.text).tolist()) if rows else []

    def _under_key(self, source: Named, vertex: int) -> Evidence:
        index, key, role = self._index, source.key, source.entries.role
        is_whole = role not in (KeyRole.WORD_OF_NAME, KeyRole.WORD_OF_TEXT)
        for row in self._likely_rows(vertex, key):
            is_label = index.catalog.label_ranks[self._literal_predicates[row]] > 0
            if is_whole and is_label != source.is_name:
                continue
            text = index.labels.texts.text(row)
            # A name may be followed by a qualifier, and a value may be one of a list.
            pieces = (text, re.split(r",\s|\s\(", text)[0]) if source.is_name else text.split(";")
            for spelling in Spelling:
                if (
                    any(key == spell(piece, spelling) for piece in pieces)
                    if is_whole
                    else key in spell(text, spelling).split()
                ):
                    return Evidence(literal=row, word=key, is_whole_value=is_whole and ";" not in text)
        return Evidence()

    def _likely_rows(self, vertex: int, key: str) -> Iterator[int]:
        """A vertex's literals, with those that may hold the key first."""
        if (label := int(self._index.catalog.literals.labels[vertex])) >= 0:
            yield label
        for word in self._index.words.find(query_words(key)[0]):
            yield from self._describer.literals_holding(vertex, word)
        yield from self._literals(vertex)[:_LITERALS_TRIED]

    def _holding(self, word: int, grade: int, vertex: int) -> Evidence:
        index, text = self._index, self._index.words.text(word)
        rows = [
            row for row in self._describer.literals_holding(vertex, word) if self._literal_grade(row) == grade
        ]
        if rows:
            label = int(index.catalog.literals.labels[vertex])
            return Evidence(literal=label if label in rows else rows[0], word=text)
        if grade == NAME_PART:
            classes = index.catalog.schema.class_vertices[
                _owners(index.catalog.schema.class_words, word)
            ].tolist()
            return Evidence(kind=self._describer.kind_among(vertex, classes))
        return self._by_predicate(_owners(index.catalog.schema.predicate_words, word), grade, vertex)

    def _by_predicate(self, predicates: list[int], grade: int, vertex: int) -> Evidence:
        incoming = self._index.catalog.incoming
        first, last = incoming.offsets[vertex : vertex + 2].tolist()
        for start in range(first, last if grade == RELATION else first, _EDGES_AT_ONCE):
            listed = incoming.predicates[start : min(last, start + _EDGES_AT_ONCE)].tolist()
            if found := [listed.index(each) for each in predicates if each in listed]:
                return Evidence(edge=start + min(found))
        wanted = {RELATION: SAYS_YES, OWN_PREDICATE: 0}.get(grade)
        for row in self._literals(vertex):
            if (
                self._literal_predicates[row] in predicates
                and self._grades[row] & (SAYS_YES | SAYS_NO) == wanted
            ):
                return Evidence(literal=row)
        return Evidence()


def _find(ascending: MaybePacked, wanted: int, start: int, end: int) -> int:
    row = bisect(ascending, wanted, start, end)
    return row if row < end and ascending[row] == wanted else NONE


def _owners(pairs: np.ndarray, word: int) -> list[int]:
    """Of sorted rows of (word, owner)."""
    words = pairs[:, 0].data
    return list(pairs[bisect_left(words, word) : bisect_left(words, word + 1), 1].tolist())
