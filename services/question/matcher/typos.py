"""Did you mean: the commonest word of the index within a small edit distance."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.lists import SortedTable
from ...index.readers.texts import Texts, span_of, text_count
from ...index.readers.words import Dictionary, holder_count
from ...model.deadline import Deadline
from ...model.words import readable
from ...native.jit import Array, inline, kernel, record_type

_SHORTEST, _LONGEST = 3, 40
_SLICE_WORDS = 20_000
# More than an alphabet has, and far fewer than Chinese does.
_LETTERS_TRIED = 100


class _Scan(NamedTuple):
    next_word: int
    best: int
    best_edits: int
    best_count: int


_SCAN = record_type(_Scan)


@inline
def _fill_row(table: Array, row: int, word: Array, wanted: bytes) -> int:
    """The edits from the word's first `row + 1` bytes to each beginning of `wanted`. Returns the fewest."""
    least = row + 1
    for column in range(len(wanted)):
        edits = min(
            table[row, column] + (word[row] != wanted[column]),
            table[row, column + 1] + 1,
            table[row + 1, column] + 1,
        )
        if row and column and word[row] == wanted[column - 1] and word[row - 1] == wanted[column]:
            edits = min(edits, table[row - 1, column - 1] + 1)
        table[row + 1, column + 1], least = edits, min(least, edits)
    return least


@inline
def _shared_length(words: Texts, first: int, second: int, most: int) -> int:
    data, start, end = span_of(words, first)
    _, other, other_end = span_of(words, second)
    most = min(most, end - start, other_end - other)
    same = 0
    while same < most and data[start + same] == data[other + same]:
        same += 1
    return same


@inline
def _skip_prefix(words: Texts, word: int, length: int) -> int:
    """The first word after this one that does not share its first `length` bytes, by a galloping search."""
    count, step = text_count(words), 1
    while word + step < count and _shared_length(words, word, word + step, length) == length:
        step *= 2
    low, high = word + step // 2 + 1, min(word + step, count)
    while low < high:
        middle = (low + high) >> 1
        if _shared_length(words, word, middle, length) == length:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _scan_slice(dictionary: Dictionary, wanted: bytes, passed: Array, table: Array, state: Array) -> None:
    """Edits insert, drop, change or swap bytes. Sorted words share prefixes, and so rows of the table."""
    scan, words = state[0], dictionary.texts
    previous, valid_rows = scan.next_word, 0
    for _ in range(_SLICE_WORDS):
        number = scan.next_word
        if number == text_count(words):
            return
        data, start, end = span_of(words, number)
        word = data[start:end]
        row, is_hopeless = _shared_length(words, previous, number, valid_rows), False
        while row < len(word) and not is_hopeless:
            is_hopeless = _fill_row(table, row, word, wanted) > scan.best_edits
            row += 1
        previous, valid_rows = number, row
        scan.next_word = _skip_prefix(words, number, row) if is_hopeless else number + 1
        edits, count = table[row, len(wanted)], holder_count(dictionary, number)
        for other in passed:
            is_hopeless |= other == number
        if not is_hopeless and (
            edits < scan.best_edits or (edits == scan.best_edits and count > scan.best_count)
        ):
            scan.best, scan.best_edits, scan.best_count = number, edits, count


def closest_word(index: Index, keyword: str, deadline: Deadline, two_edits_from: int = 6) -> str | None:
    wanted = keyword.removesuffix("*").encode()
    if not _SHORTEST <= len(wanted) <= _LONGEST:
        return None
    # One edit is far quicker to rule out than two, and is the usual case.
    for most_edits in (1,) if len(keyword) < two_edits_from else (1, 2):
        table = np.add.outer(np.arange(len(wanted) + most_edits + 2), np.arange(len(wanted) + 1))
        parts = index.words.dictionaries()
        if found := [best for part in parts if (best := _closest_in(index, part, wanted, table, deadline))]:
            return readable(min(found)[-1])
    return None


def _closest_in(
    index: Index, part: tuple[Dictionary, Sequence[int]], wanted: bytes, table: Array, deadline: Deadline
) -> tuple[int, int, str] | None:
    """Its edits, its negated count and its text. A word that nothing holds any longer is passed over."""
    (dictionary, numbers), passed = part, list[int]()
    while True:
        state = np.array([_Scan(0, best=-1, best_edits=len(table) - len(wanted) - 2, best_count=0)], _SCAN)
        while state[0]["next_word"] < len(numbers):
            deadline.check()
            _scan_slice(dictionary, wanted, np.array(passed, np.int64), table, state)
        _, best, edits, count = state[0].tolist()
        if best < 0:
            return None
        if index.words.is_held(numbers[best]):
            return edits, -count, index.words.text(numbers[best])
        passed.append(best)


def nearby_prefixes(tables: Sequence[SortedTable], typed: str) -> list[str]:
    """The beginnings of the tables' texts that are one edit from `typed`. None begins with another."""
    found = sorted({each for table in tables for each in _nearby_in(*table, typed)})
    return [each for each in found if not any(each != other and each.startswith(other) for other in found)]


def _nearby_in(starting_with: Callable[[str], range], text: Callable[[int], str], typed: str) -> list[str]:
    if not _SHORTEST < len(typed) <= _LONGEST:
        return []
    edited = set()
    for cut in range(len(typed)):
        head, rest = typed[:cut], typed[cut + 1 :]
        if not (rows := starting_with(head)):
            break
        edited |= {head + rest, head + rest[:1] + typed[cut] + rest[1:]}
        # Only a letter that some text has here can have been dropped or mistyped.
        row = rows.start + (text(rows.start) == head)
        for _ in range(_LETTERS_TRIED):
            if row >= rows.stop:
                break
            longer = text(row)[: cut + 1]
            edited |= {longer + rest, longer + typed[cut:]}
            row = starting_with(longer).stop
    return list(filter(starting_with, edited))
