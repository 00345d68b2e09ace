"""Splits strings into words in bulk. The rules are those of `model.words`, applied from tables."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.arrays import Lists, Strings
from ...model.words import CharacterRole, fold_character, role_of
from ...native.arrays import read_only, with_room
from ...native.interner import Interner
from ...native.jit import Array, inline, kernel
from ...native.text_sort import sort_texts
from ...native.utf8 import decode, encode, read_hex
from ..work.bulk import inverse, lists_from_counts
from ..work.rows import take

_CODE_POINTS = 0x110000
_LOWER, _UPPER = 1, 2
_SEPARATOR, _LETTER, _UNSPACED, _MARK = map(int, CharacterRole)
# A folded character is its code point, with its role and its combining class above that.
_ROLE_SHIFT, _CLASS_SHIFT, _POINT_MASK = 21, 23, 0x1FFFFF
_BATCH_BYTES = 1 << 20
_SLASH, _HASH, _COLON, _PERCENT = b"/#:%"


class WordTables(NamedTuple):
    fold_offsets: Array
    folded: Array
    cases: Array


class _Batch(NamedTuple):
    """Words are spans of `data`. The pairs of an unspaced script overlap there."""

    data: Array
    starts: Array
    ends: Array
    counts: Array


@kernel
def _local_names(iris: Strings, out: Strings) -> None:
    written = 0
    for row in range(len(iris.offsets) - 1):
        low, end = iris.offsets[row], iris.offsets[row + 1]
        first, second = _COLON, _COLON
        for position in range(low, end):
            if iris.data[position] in (_SLASH, _HASH):
                first, second = _SLASH, _HASH
                break
        while end > low and (iris.data[end - 1] == first or iris.data[end - 1] == second):
            end -= 1
        position = end
        while position > low and iris.data[position - 1] != first and iris.data[position - 1] != second:
            position -= 1
        while position < end:
            escaped = read_hex(iris.data, position + 1, 2, end) if iris.data[position] == _PERCENT else -1
            out.data[written] = escaped if escaped >= 0 else iris.data[position]
            position, written = position + (3 if escaped >= 0 else 1), written + 1
        out.offsets[row + 1] = written


def local_names(iris: Strings) -> Strings:
    out = Strings(np.zeros(len(iris.offsets), np.int64), np.empty(len(iris.data), np.uint8))
    _local_names(_read_only(iris), out)
    return Strings(out.offsets, out.data[: out.offsets[-1]].copy())


@kernel
def _mark_code_points(strings: Strings, seen: Array) -> None:
    for row in range(len(strings.offsets) - 1):
        position, end = strings.offsets[row], strings.offsets[row + 1]
        while position < end:
            point, position = decode(strings.data, position, end)
            seen[point] = True


def code_points_in(columns: Sequence[Strings]) -> Array:
    seen = np.zeros(_CODE_POINTS, bool)
    for strings in columns:
        _mark_code_points(_read_only(strings), seen)
    return np.flatnonzero(seen)


def word_tables(code_points: Array) -> WordTables:
    """Only for the characters in use: folding all of Unicode in Python would take seconds."""
    size = code_points.max(initial=0) + 1
    counts, cases, folded = np.zeros(size, np.int32), np.zeros(size, np.uint8), []
    for point in code_points.tolist():
        character = chr(point)
        parts = fold_character(character)
        counts[point], cases[point] = len(parts), _LOWER * character.islower() + _UPPER * character.isupper()
        folded += [
            ord(part) | role_of(part) << _ROLE_SHIFT | unicodedata.combining(part) << _CLASS_SHIFT
            for part in parts
        ]
    return WordTables(*lists_from_counts(counts, np.array(folded, np.int32)), cases)


@inline
def _fold(strings: Strings, row: int, tables: WordTables, is_name: bool, points: Array) -> int:
    position, end = strings.offsets[row], strings.offsets[row + 1]
    size = previous_case = 0
    while position < end:
        point, position = decode(strings.data, position, end)
        if is_name:
            if previous_case == _LOWER and tables.cases[point] == _UPPER:
                points[size] = _SEPARATOR
                size += 1
            previous_case = tables.cases[point]
        for entry in range(tables.fold_offsets[point], tables.fold_offsets[point + 1]):
            part, slot = tables.folded[entry], size
            # Marks go into canonical order. No script stacks more than a few, so the look back is bounded.
            while slot > max(0, size - 32) and 0 < part >> _CLASS_SHIFT < points[slot - 1] >> _CLASS_SHIFT:
                points[slot] = points[slot - 1]
                slot -= 1
            points[slot] = part
            size += 1
    return size


@kernel
def _split(
    strings: Strings, rows: tuple[int, int], tables: WordTables, is_name: bool, points: Array, out: _Batch
) -> tuple[int, int]:
    """Fill `out` from as many rows as fit. Returns the next row, and the number of words."""
    written = words = 0
    for row in range(rows[0], rows[1]):
        size = _fold(strings, row, tables, is_name, points)
        if written + 4 * size > len(out.data) or words + 2 * size > len(out.starts):
            return row, words
        first_word, current, index = words, _SEPARATOR, 0
        previous_start = -1
        while index < size:
            role = (points[index] >> _ROLE_SHIFT) & 3
            if role in (_SEPARATOR, _MARK):
                current, index = _SEPARATOR, index + 1
                continue
            # One character with its marks.
            start = written
            written, index = encode(out.data, written, points[index] & _POINT_MASK), index + 1
            while index < size and (points[index] >> _ROLE_SHIFT) & 3 == _MARK:
                written, index = encode(out.data, written, points[index] & _POINT_MASK), index + 1
            if role == _UNSPACED and current == _UNSPACED:
                out.starts[words], out.ends[words] = previous_start, written
                words += 1
            if role == _UNSPACED or current != _LETTER:
                out.starts[words] = start
                words += 1
            out.ends[words - 1] = written
            current, previous_start = role, start
        out.counts[row] = words - first_word
    return rows[1], words


def tokenize(
    columns: Sequence[tuple[Strings, bool]], tables: WordTables | None = None
) -> tuple[Strings, list[Lists]]:
    """The sorted dictionary, and each column's words by row. The flag marks names, split at capitals."""
    columns = [(_read_only(strings), is_name) for strings, is_name in columns]
    tables = WordTables(*map(read_only, tables or word_tables(code_points_in([each for each, _ in columns]))))
    interner = Interner()
    tokens = [_tokenize_column(strings, is_name, tables, interner) for strings, is_name in columns]
    order, _ = sort_texts(*(words := Strings(*interner.strings())))
    renumbered = inverse(order, len(order))
    for column in tokens:
        column.items[:] = renumbered[column.items]
    return take(words, order), tokens


def _tokenize_column(strings: Strings, is_name: bool, tables: WordTables, interner: Interner) -> Lists:
    count = len(strings.offsets) - 1
    growth = 1 + int(np.diff(tables.fold_offsets).max())
    longest = growth * int(np.diff(strings.offsets).max(initial=0))
    points, counts = np.empty(longest + 1, np.int32), np.zeros(count, np.int32)
    room = min(_BATCH_BYTES, growth * len(strings.data)) + 4 * longest + 1
    items, total, row = np.empty(0, np.int32), 0, 0

    batch = _Batch(np.empty(room, np.uint8), np.empty(room, np.int64), np.empty(room, np.int64), counts)
    while row < count:
        row, words = _split(strings, (row, count), tables, is_name, points, batch)
        spans = (batch.data, batch.starts[:words], batch.ends[:words])
        items = with_room(items, total + words)
        items[total : total + words] = interner.add(*spans)
        total += words
    return lists_from_counts(counts, items[:total])


def _read_only(strings: Strings) -> Strings:
    return Strings(*map(read_only, strings))
