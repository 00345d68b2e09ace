"""The literals of a vertex: the triples whose object is a text, a number or a date.

A literal is known by its row. Those of one vertex are a range of rows, in the order of predicate, text and
tag. Each has a byte of `grades`, which tells how well its words match and whether it says yes or no.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...native.arrays import distinct
from ...native.jit import Array, inline, wide
from ..arrays import Catalog
from ..packed import Packed, first_not_below, number_at, numbers_within, part_of
from ..runs import Runs, run_of
from ..strings import StringTable
from .lists import Added, Listed, Terms, added_number_at, find_added
from .texts import Texts

NO_LABEL = -1


class LiteralArrays(NamedTuple):
    """The literals by vertex, for a kernel."""

    raw_offsets: Array
    raw_predicates: Array
    raw_grades: Array


@inline
def literals_of(literals: LiteralArrays, vertex: int) -> tuple[int, int]:
    """The first literal of a vertex, and the one past its last."""
    return run_of(literals.raw_offsets, None, vertex)


@inline
def literal_predicate(literals: LiteralArrays, row: int) -> int:
    """The predicate of a literal."""
    return wide(literals.raw_predicates[row])


@inline
def literal_grade(literals: LiteralArrays, row: int) -> int:
    """The byte of a literal, as `grades` describes it."""
    return wide(literals.raw_grades[row])


class WordLiterals(NamedTuple):
    """The literals by word, and the labels among them, for a kernel."""

    raw_offsets: Array
    raw_rows: Array
    raw_labels: Array
    raw_added: Added | None = None


@inline
def _holders_from(offsets: Array, rows: Array, added: Added | None, word: int, row: int) -> tuple[int, int]:
    if added is not None and (row >= added.raw_first or word + 1 >= len(offsets)):
        first = wide(offsets[-1])
        return first + find_added(added, word, row), first + find_added(added, word + 1, 0)
    end = wide(offsets[word + 1])
    return first_not_below(rows, row, wide(offsets[word]), end), end


@inline
def holders_from(by_word: WordLiterals, word: int, row: int) -> tuple[int, int]:
    """A range of positions that starts with the literals of this row's vertex that hold a word."""
    return _holders_from(by_word.raw_offsets, by_word.raw_rows, by_word.raw_added, word, row)


@inline
def _holder_at(offsets: Array, rows: Array, added: Added | None, position: int) -> int:
    if added is not None and position >= offsets[-1]:
        return added_number_at(added, position - wide(offsets[-1]))
    return number_at(rows, position)


@inline
def holder_at(by_word: WordLiterals, position: int) -> int:
    """The literal at a position of `holders_from`. They ascend."""
    return _holder_at(by_word.raw_offsets, by_word.raw_rows, by_word.raw_added, position)


@inline
def label_of(by_word: WordLiterals, vertex: int) -> int:
    """The literal that is a vertex's default label, or NO_LABEL."""
    return wide(by_word.raw_labels[vertex])


class Literals(Runs):
    def __init__(self, catalog: Catalog, grades: Array) -> None:
        stored = catalog.literals
        super().__init__(stored.offsets)
        self._stored = stored
        self._tags = StringTable(catalog.tags)
        self._word_bounds = stored.by_word.offsets.data
        assert isinstance(stored.by_word.items, Packed)
        self.for_kernels = LiteralArrays(stored.offsets, stored.predicates, grades)
        self.by_word = WordLiterals(stored.by_word.offsets, stored.by_word.items.content, stored.labels)
        self.texts = Texts(*stored.texts)
        # Statistics: how many literals the build stored, and the bytes of all their texts.
        self.count = len(stored.predicates)
        self.total_bytes = int(stored.texts.offsets[-1])
        # Each takes one row, and constant time.
        self.text = StringTable(stored.texts).text
        self.predicate: Callable[[int], int] = stored.predicates.data.__getitem__
        self.grade: Callable[[int], int] = grades.data.__getitem__
        # Each takes an array or a slice of rows.
        self.predicates: Callable[[Any], Array] = stored.predicates.__getitem__
        self.grades: Callable[[Any], Array] = grades.__getitem__
        # Takes a vertex, and gives the row of its default label or NO_LABEL.
        self.label_row: Callable[[int], int] = stored.labels.data.__getitem__

    def tag(self, row: int) -> str:
        """It is "" for a plain string, "@" and a language, or the IRI of a datatype."""
        return self._tags.text(self._stored.tags[row])

    def tag_numbers(self, rows: Array) -> Array:
        """The place of each one's tag in `tag_names`."""
        numbers: Array = self._stored.tags[rows]
        return numbers

    @cached_property
    def tag_names(self) -> list[str]:
        return list(map(self._tags.text, range(len(self._tags))))

    def lengths(self, rows: Array) -> Array:
        """The bytes of each one's text, which is not read."""
        offsets = self._stored.texts.offsets
        lengths: Array = offsets[rows + 1] - offsets[rows]
        return lengths

    def are_labelled(self, vertices: Array) -> Array:
        """Whether each vertex has a label."""
        is_labelled: Array = self._stored.labels[vertices] != NO_LABEL
        return is_labelled

    def holding(self, terms: Terms) -> Listed:
        """The literals that hold any of the words, ascending. For one word, nothing is unpacked yet."""
        found = part_of(
            self._stored.by_word.items, self._word_bounds[terms.start], self._word_bounds[terms.stop]
        )
        if len(terms) > 1:
            found = distinct(found[:])
        return found

    def count_holding(self, terms: Terms) -> int:
        """A statistic: the literals that hold each of the words, summed. It takes constant time."""
        return self._word_bounds[terms.stop] - self._word_bounds[terms.start]

    def own_holding(self, vertex: int, word: int) -> list[int]:
        """The literals of one vertex that hold a word, ascending, by a binary search."""
        if not (own := self.of(vertex)):
            return []
        return numbers_within(
            self._stored.by_word.items, own, self._word_bounds[word], self._word_bounds[word + 1]
        )

    def under(self, predicates: Array) -> Array:
        """Every literal of any of these predicates, ascending. It reads the predicate of every literal."""
        own = self._stored.predicates
        is_found = (
            own == int(predicates[0]) if len(predicates) == 1 else np.isin(own, predicates, kind="table")
        )
        return np.flatnonzero(is_found).astype(np.int32)
