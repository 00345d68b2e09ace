"""Things by their own literals: a whole value, a word, or having a value at all."""

import numpy as np

from ...index.arrays import Folding, Strings
from ...index.folding import MOST_GROWTH, spell_row
from ...index.grades import SAYS_NO
from ...index.index import Index
from ...index.postings import literals_of, owners_of
from ...model.tree import Having, Valued, Worded
from ...native.arrays import distinct, read_only
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import WORD_BYTES, prefetch, word_at
from .evaluation import Evaluation, Operations
from .walking import literal_rows, union

_SEMICOLON, _SMALL_A, _SMALL_Z, _SMALL_BIT = ord(";"), ord("a"), ord("z"), 0x20
# A longer piece of text is no value, whatever marks and spaces pad it.
_LONGEST_VALUE_BYTES = 400
_EACH_BYTE, _AHEAD = 0x0101_0101_0101_0101, 8


@inline
def _is_spelled(folding: Folding, piece: Strings, key: bytes, spelled: Array) -> bool:
    length = piece.offsets[1] - piece.offsets[0]
    # Most pieces show by their first letter that they are another.
    first = piece.data[piece.offsets[0]] | _SMALL_BIT if length and len(key) else 0
    if _SMALL_A <= first <= _SMALL_Z and first != key[0]:
        return False
    if length > _LONGEST_VALUE_BYTES or spell_row(folding, piece, 0, False, False, spelled, 0) != len(key):
        return False
    same = 0
    while same < len(key) and spelled[same] == key[same]:
        same += 1
    return same == len(key)


@inline
def _next_semicolon(data: Array, start: int, end: int) -> int:
    """Or else the end. Eight bytes are passed over at once if none of them is one."""
    while start + WORD_BYTES <= end:
        zeroed = word_at(data, start) ^ _SEMICOLON * _EACH_BYTE
        if (zeroed - _EACH_BYTE & ~zeroed) >> 7 & _EACH_BYTE:
            break
        start += WORD_BYTES
    while start < end and data[start] != _SEMICOLON:
        start += 1
    return start


@kernel
def _test_values(
    folding: Folding, texts: Strings, rows: Array, key: bytes, ends: Array, spelled: Array, out: Array
) -> None:
    piece = Strings(ends, texts.data)
    for position in range(len(rows)):
        if position + 2 * _AHEAD < len(rows):
            prefetch(texts.offsets, wide(rows[position + 2 * _AHEAD]))
            prefetch(texts.data, wide(texts.offsets[rows[position + _AHEAD]]))
        ends[1], end = texts.offsets[rows[position]] - 1, wide(texts.offsets[rows[position] + 1])
        while ends[1] < end:
            ends[0] = ends[1] + 1
            ends[1] = _next_semicolon(texts.data, ends[0], end)
            out[position] |= _is_spelled(folding, piece, key, spelled)


def rows_valued(index: Index, rows: Array, key: str) -> Array:
    """Those of the literals that are this value, or have it in a list."""
    is_value, spelled = np.zeros(len(rows), bool), np.empty(MOST_GROWTH * _LONGEST_VALUE_BYTES + 1, np.uint8)
    texts, ends = index.catalog.literals.texts, np.zeros(2, np.int64)
    _test_values(index.ask.folding, texts, read_only(rows), key.encode(), ends, spelled, is_value)
    kept: Array = rows[is_value]
    return kept


def rows_of(index: Index, node: Valued | Worded) -> Array:
    """The literals by which its members are members, ascending."""
    literals = index.catalog.literals
    if isinstance(node, Worded):
        return union([literals_of(literals, range(word, word + 1))[:] for word in node.words])
    rows = literals_of(literals, range(node.word, node.word + 1))[:]
    predicates = literals.predicates[rows]
    return rows_valued(
        index, rows[np.any([predicates == each for each in node.predicates], axis=0)], node.key
    )


def _estimate(run: Evaluation, node: Valued | Worded) -> float:
    offsets = run.index.catalog.literals.by_word.offsets
    words = node.words if isinstance(node, Worded) else (node.word,)
    return sum(int(offsets[word + 1] - offsets[word]) for word in words)


def _find(run: Evaluation, node: Valued | Worded) -> Array:
    return distinct(owners_of(run.index.catalog.literals, rows_of(run.index, node)))


def _test_having(run: Evaluation, node: Having, candidates: Array) -> Array:
    (owners, rows), has_it = literal_rows(run, node.predicate, candidates), np.zeros(len(candidates), bool)
    has_it[owners[run.index.ask.grades.of_literals[rows] & SAYS_NO == 0]] = True
    return has_it


OPERATIONS = {
    Valued: Operations(_estimate, _find, None),
    Worded: Operations(_estimate, _find, None),
    Having: Operations(lambda run, _: run.vertex_count, None, _test_having),
}
