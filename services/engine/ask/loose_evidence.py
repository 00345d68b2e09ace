"""Tells the fact behind a match, in words that a person can check against the data."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...index.grades import (
    GRADE_BITS,
    GRADE_OF_ROLE,
    NAME_PART,
    NEVER,
    KeyRole,
)
from ...index.index import Index
from ...index.readers.literals import NO_LABEL
from ...model.spellings import Spelling, spell
from ...model.words import excerpt, query_words
from ...retriever.matches.phrases import Phrase, rows_holding
from ...retriever.matches.sources import Holding, Named, OfKind, Related, Source
from ..describe import Describer
from .holding import NONE, Held, fact_under, held_by

_LONGEST_VALUE = 80
_LITERALS_TRIED = 500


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
        self._index = index
        self._describer = describer
        self._language = language
        self._literals = index.literals

    def evidence(self, sources: Sequence[Source], vertices: list[int]) -> list[Evidence]:
        """For each vertex, the fact that makes it the cheapest match of any of the sources."""
        words = list[tuple[int, int, int]]()
        others = []
        for number, source in enumerate(sources):
            if isinstance(source, Holding):
                words += [(source.cost, number, word) for word in source.words]
            else:
                others.append((number, source))
        found = []
        for vertex, held in zip(vertices, held_by(self._index, words, vertices), strict=True):
            best = None
            rank = (held.cost, held.source)
            for number, source in others:
                if (source.cost, number) < rank and (
                    own := (source.cost + self._grade(source, vertex), number)
                ) < rank:
                    best = source
                    rank = own
            found.append(self._holding(held, vertex) if best is None else self._other(best, rank[0], vertex))
        return found

    def _other(self, source: Source, cost: int, vertex: int) -> Evidence:
        if isinstance(source, OfKind):
            return Evidence(kind=self._describer.kind_among(vertex, source.classes), classes=source.classes)
        if isinstance(source, Named):
            return self._under_key(source, vertex)
        if isinstance(source, Related):
            literal, edge = fact_under(self._index, source.predicate, cost - source.cost, vertex)
            return Evidence(literal=literal, edge=edge)
        assert isinstance(source, Phrase)
        row = min(self._rows_of_phrase(source, vertex), key=self._literal_grade, default=NONE)
        return Evidence(literal=row, word=source.text)

    def in_words(self, evidence: Evidence, vertex: int) -> str:
        index = self._index
        name = self._describer.name
        if evidence.literal != NONE:
            predicate = index.predicates.label(self._literals.predicate(evidence.literal), self._language)
            value = excerpt(index.literals.text(evidence.literal), evidence.word, _LONGEST_VALUE)
            return f"{predicate}: {value}"
        if evidence.kind != NONE:
            kind = self._describer.kind_name(evidence.kind)
            return f"is {'an' if kind[:1].lower() in 'aeiou' else 'a'} {kind}"
        if evidence.edge != NONE:
            incoming = index.incoming
            predicate = index.predicates.label(incoming.predicates(evidence.edge), self._language)
            return f"{name(incoming.neighbours(evidence.edge))[1]} —{predicate}→ {name(vertex)[1]}"
        iri, label = name(vertex)
        return f"name: {label}" if self._literals.label_row(vertex) == NO_LABEL else f"IRI: {iri}"

    def _grade(self, source: Source, vertex: int) -> int:
        """At which a source has the vertex."""
        index = self._index
        if isinstance(source, OfKind):
            return 0 if self._describer.kind_among(vertex, source.classes) != NONE else NEVER
        if isinstance(source, Named):
            return GRADE_OF_ROLE[source.entries.role] if index.names.has(source.entries, vertex) else NEVER
        if isinstance(source, Related):
            return int(source.grades_of(index, np.array([vertex], np.int32))[0])
        if isinstance(source, Phrase):
            is_unlabelled = self._literals.label_row(vertex) == NO_LABEL
            if is_unlabelled and all(
                held_by(index, [(0, 0, word)], [vertex])[0].grade == NAME_PART for word in source.words
            ):
                return NAME_PART
            return min(map(self._literal_grade, self._rows_of_phrase(source, vertex)), default=NEVER)
        return NEVER

    def _literal_grade(self, row: int) -> int:
        return self._literals.grade(row) & GRADE_BITS

    def _rows_of_phrase(self, phrase: Phrase, vertex: int) -> list[int]:
        rows = self._literals.own_holding(vertex, phrase.words[0])
        return list(rows_holding(self._index, np.array(rows, np.int32), phrase.text).tolist()) if rows else []

    def _under_key(self, source: Named, vertex: int) -> Evidence:
        index = self._index
        key = source.key
        role = source.entries.role
        is_name = source.is_name
        is_whole = role not in (KeyRole.WORD_OF_NAME, KeyRole.WORD_OF_TEXT)
        for row in self._likely_rows(vertex, key):
            is_label = index.predicates.label_ranks[self._literals.predicate(row)] > 0
            if is_whole and is_label != is_name:
                continue
            text = index.literals.text(row)
            if _is_key(text, key, is_name) if is_whole else _has_word(text, key):
                is_value = is_whole and ";" not in text
                return Evidence(row, word=key, is_whole_name=is_name, is_whole_value=is_value)
        return Evidence(is_whole_name=is_name)

    def _likely_rows(self, vertex: int, key: str) -> Iterator[int]:
        """A vertex's literals, with those that may hold the key first."""
        if (label := self._literals.label_row(vertex)) != NO_LABEL:
            yield label
        for word in self._index.words.find(query_words(key)[0]):
            yield from self._literals.own_holding(vertex, word)
        yield from self._literals.of(vertex)[:_LITERALS_TRIED]

    def _holding(self, held: Held, vertex: int) -> Evidence:
        if held.grade == NAME_PART and held.literal == NONE:
            numbers = self._index.schema.classes_named(range(held.word, held.word + 1))
            classes = self._index.classes.vertices[numbers].tolist()
            return Evidence(kind=self._describer.kind_among(vertex, classes))
        word = self._index.words.text(held.word) if held.is_in_text else ""
        return Evidence(held.literal, NONE, held.edge, word)


def _is_key(text: str, key: str, is_name: bool) -> bool:
    if text.lower() == key:
        return True
    # A name may be followed by a qualifier, and a value may be one of a list.
    pieces = (text, re.split(r",\s|\s\(", text)[0]) if is_name else text.split(";")
    return any(key == spell(piece, spelling) for spelling in Spelling for piece in pieces)


def _has_word(text: str, word: str) -> bool:
    return any(word in spell(text, spelling).split() for spelling in Spelling)
