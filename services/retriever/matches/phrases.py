"""Finds the texts that hold several words in a row. No positions are stored, so the texts are read."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ...index.grades import GRADE_BITS, NAME_PART
from ...index.index import Index
from ...index.readers.texts import Alphabet, Texts, room_to_spell, span_of, spell_plainly
from ...model.deadline import NO_DEADLINE, Deadline
from ...native.arrays import read_only, shared
from ...native.jit import Array, inline, kernel, wide

_ROWS_AT_ONCE = 4_096


@inline
def _is_letter_or_digit(byte: int) -> bool:
    return 0x30 <= byte <= 0x39 or 0x61 <= byte <= 0x7A


@inline
def _holds(text: Array, size: int, phrase: bytes) -> bool:
    """A Latin word must be whole. Other scripts may be written without spaces."""
    for start in range(size - len(phrase) + 1):
        same = 0
        while same < len(phrase) and text[start + same] == phrase[same]:
            same += 1
        if same == len(phrase):
            starts_inside = (
                start > 0 and _is_letter_or_digit(text[start - 1]) and _is_letter_or_digit(phrase[0])
            )
            end = start + same
            ends_inside = (
                end < size and _is_letter_or_digit(text[end]) and _is_letter_or_digit(phrase[same - 1])
            )
            if not (starts_inside or ends_inside):
                return True
    return False


@kernel
def _check_rows(
    alphabet: Alphabet, texts: Texts, rows: Array, phrase: bytes, spelled: Array, holds: Array
) -> None:
    for position in range(len(rows)):
        data, start, end = span_of(texts, wide(rows[position]))
        size = spell_plainly(alphabet, data, start, end, spelled)
        holds[position] = _holds(spelled, size, phrase)


def rows_holding(index: Index, rows: Array, phrase: str) -> Array:
    """Those of the literals that hold a phrase, which is in the plain spelling."""
    holds = np.empty(len(rows), bool)
    spelled = np.empty(room_to_spell(int(index.literals.lengths(rows).max(initial=0))), np.uint8)
    _check_rows(index.words.alphabet, index.literals.texts, read_only(rows), phrase.encode(), spelled, holds)
    kept: Array = rows[holds]
    return kept


class Phrase(NamedTuple):
    text: str
    # Its words in the dictionary.
    words: tuple[int, ...]
    cost: int

    def graded(self, index: Index, deadline: Deadline = NO_DEADLINE) -> tuple[Array, Array]:
        literals = index.literals
        lists = sorted((literals.holding(range(word, word + 1)) for word in self.words), key=len)
        candidates, found = reduce(shared, lists[1:], lists[0][:]), [np.empty(0, np.int32)]
        for start in range(0, len(candidates), _ROWS_AT_ONCE):
            deadline.check()
            found.append(rows_holding(index, candidates[start : start + _ROWS_AT_ONCE], self.text))
        rows = np.concatenate(found)
        stand_ins = self._named_by_iri(index)
        return (
            np.concatenate([literals.owners(rows), stand_ins]),
            np.concatenate(
                [
                    index.literals.grades(rows) & GRADE_BITS,
                    np.full(len(stand_ins), NAME_PART, np.uint8),
                ]
            ),
        )

    def _named_by_iri(self, index: Index) -> Array:
        """For a vertex that has no label, it is enough that its IRI or its classes hold all of the words."""
        lists = sorted((index.postings.graded(word) for word in self.words), key=lambda each: len(each[0]))
        holders, grades = lists[0]
        vertices = holders[:][grades[:] == NAME_PART]
        vertices = vertices[~index.literals.are_labelled(vertices)]
        for holders, grades in lists[1:]:
            vertices = shared(vertices, holders)
            vertices = vertices[grades[holders.searchsorted(vertices)] == NAME_PART]
        found: Array = vertices
        return found
