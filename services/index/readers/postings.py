"""Postings: the vertices that hold a word, and the members of a class.

A vertex holds the words of its literals, of its IRI, of its classes and of the predicates that lead to it.
Stored words are numbered in the order of their bytes, so a word, or all with some prefix, is a range.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...native.arrays import distinct, gather_rows, run_starts
from ...native.jit import Array, inline, kernel, wide
from .. import arrays
from ..grades import NAME_PART, NEVER
from ..packed import Packed, first_not_below, number_after, number_at, part_of
from .lists import Added, Listed, Terms, find_added


class Postings:
    """The postings of the whole graph, or of one shard in its own numbers."""

    def __init__(self, stored: arrays.Postings, word_count: int) -> None:
        self._stored = stored
        self._bounds = stored.offsets.data
        # The lists of the classes follow those of the words.
        self._first_class = word_count

    def holders(self, terms: Terms) -> Listed:
        """The vertices that hold each word in turn, ascending for each. Nothing is unpacked yet."""
        return part_of(self._stored.vertices, self._bounds[terms.start], self._bounds[terms.stop])

    def members(self, number: int) -> Listed:
        """The vertices that `rdf:type` gives this class, ascending. Nothing is unpacked yet."""
        return self.holders(range(self._first_class + number, self._first_class + number + 1))

    def holder_bitmap(self, word: int) -> Array | None:
        """A bit for each vertex that holds the word, if one is at hand. It is for frequent words."""
        terms = self._stored.bitmap_terms.data
        row = bisect_left(terms, word)
        is_stored = row < len(terms) and terms[row] == word
        return self._stored.bitmaps[row] if is_stored else None

    def member_bitmap(self, number: int) -> Array | None:
        """A bit for each member of the class, if one is at hand. It is for large classes."""
        return self.holder_bitmap(self._first_class + number)

    def count(self, terms: Terms) -> int:
        """A statistic: the holders of each of the words, summed. It takes constant time."""
        return self._bounds[terms.stop] - self._bounds[terms.start]

    def counts(self, terms: Terms) -> Array:
        """A statistic: how many vertices hold each of the words. No list is read."""
        return np.diff(self._stored.offsets[terms.start : terms.stop + 1])

    def frequencies(self, terms: Terms) -> tuple[Array, Array]:
        """The distinct vertices that hold any of the words, ascending, and how often each does."""
        stored = self._stored
        start, end = self._bounds[terms.start], self._bounds[terms.stop]
        vertices = stored.vertices[start:end]
        frequencies = stored.frequencies[start:end].astype(np.int32)
        first, last = (bisect_left(stored.overflow_positions.data, bound) for bound in (start, end))
        frequencies[stored.overflow_positions[first:last] - start] = stored.overflow_frequencies[first:last]
        if len(terms) <= 1 or not len(vertices):
            return vertices, frequencies
        order = np.argsort(vertices, kind="stable")
        starts = np.flatnonzero(run_starts(vertices[order]))
        return vertices[order][starts], np.add.reduceat(frequencies[order], starts)


class PostingArrays(NamedTuple):
    """The whole graph's postings with their grades, for a kernel."""

    raw_offsets: Array
    raw_vertices: Array
    raw_grades: Array
    raw_added: Added | None = None


@inline
def _grade_of(postings: PostingArrays, added: Added | None, word: int, vertex: int) -> int:
    if added is not None and (vertex >= added.raw_first or word + 1 >= len(postings.raw_offsets)):
        row = find_added(added, word, vertex)
        return wide(added.raw_grades[row]) if row < find_added(added, word, vertex + 1) else NEVER
    end = wide(postings.raw_offsets[word + 1])
    row = first_not_below(postings.raw_vertices, vertex, wide(postings.raw_offsets[word]), end)
    is_held = row < end and number_at(postings.raw_vertices, row) == vertex
    return number_at(postings.raw_grades, row) if is_held else NEVER


@inline
def grade_of(postings: PostingArrays, word: int, vertex: int) -> int:
    """The grade at which a living vertex holds a word, or NEVER, by a binary search."""
    return _grade_of(postings, postings.raw_added, word, vertex)


@kernel
def _list_places_naming(postings: PostingArrays, start: int, stop: int, place_count: int, out: Array) -> int:
    """Places are the first vertices, so each word's list is read no further than they go."""
    offsets, vertices, grades, _ = postings
    size = 0
    for term in range(start, stop):
        first = wide(offsets[term])
        vertex = grade = 0
        for position in range(first, offsets[term + 1]):
            is_first = position == first
            vertex = number_at(vertices, first) if is_first else number_after(vertices, position - 1, vertex)
            if vertex >= place_count:
                break
            grade = number_at(grades, first) if is_first else number_after(grades, position - 1, grade)
            out[size] = vertex
            size += grade == NAME_PART
    return size


class GradedPostings(Postings):
    """The postings of the whole graph, which also know how well each vertex holds each word."""

    def __init__(self, stored: arrays.Postings, grades: arrays.Grades, catalog: arrays.Catalog) -> None:
        super().__init__(stored, len(catalog.words.offsets) - 1)
        self._grades = grades
        self._place_count = len(catalog.positions)
        assert isinstance(stored.vertices, Packed) and isinstance(grades.of_postings, Packed)
        self.for_kernels = PostingArrays(stored.offsets, stored.vertices.content, grades.of_postings.content)

    def graded(self, word: int) -> tuple[Listed, Listed]:
        """The holders of one word, ascending, and the grade of each. Nothing is unpacked yet."""
        start, end = self._bounds[word], self._bounds[word + 1]
        return part_of(self._stored.vertices, start, end), part_of(self._grades.of_postings, start, end)

    def all_graded(self, words: Sequence[int]) -> tuple[Array, Array]:
        """The holders of each word in turn, and the grade of each, unpacked."""
        if len(words) == 1:
            return self._at(slice(self._bounds[words[0]], self._bounds[words[0] + 1]))
        return self._at(gather_rows(self._stored.offsets, np.array(words))[0])

    def usual_grade(self, word: int) -> int | None:
        """The lowest grade at which many vertices hold a word. It is None unless the word is frequent."""
        row = self._frequent_row(word)
        return None if row is None else int(self._grades.usual_grades[row])

    def has_exceptions(self, word: int) -> bool:
        """Whether `exceptions` may find any for this frequent word."""
        return len(self._exceptional(word)) > 0

    def exceptions(self, word: int) -> tuple[Array, Array]:
        """The few holders of a frequent word that have less than its usual grade, and their grades."""
        return self._at(self._exceptional(word))

    def places_naming(self, terms: Terms) -> Array:
        """The places that hold any of the words as part of a name, ascending. Only places are read."""
        out = np.empty(self.count(terms), np.int32)
        places = out[: _list_places_naming(self.for_kernels, terms.start, terms.stop, self._place_count, out)]
        return distinct(places) if len(terms) > 1 else places

    def _frequent_row(self, word: int) -> int | None:
        frequent = self._grades.frequent_words.data
        row = bisect_left(frequent, word)
        return row if row < len(frequent) and frequent[row] == word else None

    def _exceptional(self, word: int) -> Array:
        row = self._frequent_row(word)
        assert row is not None
        offsets, positions = self._grades.exceptions
        return positions[offsets[row] : offsets[row + 1]]

    def _at(self, positions: Array | slice) -> tuple[Array, Array]:
        return self._stored.vertices[positions], self._grades.of_postings[positions]
