"""The dictionary: every word of the data, numbered in the order of its bytes."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...native.jit import Array, inline, kernel, wide
from ..arrays import AskTables, Postings, Strings
from ..strings import StringTable
from .lists import SortedTable, Terms
from .texts import Alphabet, Texts, span_of


class Dictionary(NamedTuple):
    """The words for a kernel, which reads `texts` as it does any others."""

    texts: Texts
    raw_posting_offsets: Array


@inline
def holder_count(dictionary: Dictionary, word: int) -> int:
    """A statistic: how many vertices hold a word."""
    return wide(dictionary.raw_posting_offsets[word + 1] - dictionary.raw_posting_offsets[word])


@inline
def compare_ending(words: Texts, word: int, ending: bytes) -> int:
    """Negative if the word comes before those that end so, when read backwards; 0 if it ends so."""
    data, start, end = span_of(words, word)
    for step in range(1, len(ending) + 1):
        if end - step < start:
            return -1
        if data[end - step] != ending[len(ending) - step]:
            return -1 if data[end - step] < ending[len(ending) - step] else 1
    return 0


@inline
def first_ending_so(words: Texts, by_ending: Array, ending: bytes, low: int, high: int) -> int:
    """The first position in a range of `by_ending` of a word that may end so."""
    while low < high:
        middle = (low + high) >> 1
        if compare_ending(words, by_ending[middle], ending) < 0:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _words_ending(words: Texts, by_ending: Array, ending: bytes, least_bytes: int, out: Array) -> int:
    low = first_ending_so(words, by_ending, ending, wide(0), len(by_ending))
    size = 0
    while low < len(by_ending) and size < len(out) and compare_ending(words, by_ending[low], ending) == 0:
        _, start, end = span_of(words, by_ending[low])
        out[size] = by_ending[low]
        size += end - start >= least_bytes
        low += 1
    return size


class Words(StringTable):
    """`find` and `starting_with` take a binary search, and `text` constant time."""

    def __init__(self, words: Strings, postings: Postings, tables: AskTables) -> None:
        super().__init__(words)
        self._forms = tables.forms
        self.for_kernels = Dictionary(Texts(*words), postings.offsets)
        self.alphabet: Alphabet = tables.folding
        # The code points of ASCII and of every other character of the data, ascending.
        self.characters = tables.folding.code_points
        languages = StringTable(tables.forms.languages)
        # Those of the data that have a stemmer.
        self.languages = list(map(languages.text, range(len(languages))))

    def terms(self, keyword: str) -> Terms:
        """The words that a keyword stands for: none, one, or for `muse*` all that start so."""
        return self.starting_with(keyword[:-1]) if keyword.endswith("*") else self.find(keyword)

    def starting_with(self, prefix: str) -> Terms:  # type: ignore[override]
        return super().starting_with(prefix)

    def is_held(self, word: int) -> bool:
        """A word keeps its number when all that held it are deleted. Only `starting_with` then gives it."""
        return True

    def dictionaries(self) -> list[tuple[Dictionary, Sequence[int]]]:
        """All words for kernels, in parts that are each sorted, and the numbers of each part's words."""
        return [(self.for_kernels, range(len(self)))]

    def sorted_texts(self) -> list[SortedTable]:
        """The same for Python."""
        return [(super().starting_with, self.text)]

    def with_stem(self, stem: int, most: int) -> list[int]:
        """So many of the words that have a stem, as `stems.stem_hashes` gives it, by a binary search."""
        stems = self._forms.stems.data
        start = bisect_left(stems, stem)
        end = bisect_left(stems, stem + 1, start, min(start + most, len(stems)))
        return list(self._forms.words.data[start:end])

    def ending_with(self, ending: str, bytes_before: int, most: int) -> list[int]:
        """So many of the words that end so after at least so many bytes, in their order read backwards."""
        wanted = ending.encode()
        out = np.empty(most, np.int32)
        least_bytes = len(wanted) + bytes_before
        size = _words_ending(self.for_kernels.texts, self._forms.by_ending, wanted, least_bytes, out)
        return list(out[:size].tolist())
