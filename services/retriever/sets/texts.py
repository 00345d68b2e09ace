"""Things by their own literals: a whole value, a word, or having a value at all."""

import numpy as np

from ...index.grades import SAYS_NO
from ...index.index import Index
from ...index.readers.texts import (
    Alphabet,
    Texts,
    prefetch_span,
    prefetch_text,
    room_to_spell,
    span_of,
    spell_plainly,
)
from ...model.tree import Having, Valued, Worded
from ...native.arrays import distinct, read_only
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import WORD_BYTES, word_at
from ..inference.implications import literal_predicates
from .evaluation import Evaluation, Operations
from .kinds import mark_lasting
from .walking import literal_rows, union

_SEMICOLON, _SMALL_A, _SMALL_Z, _SMALL_BIT = ord(";"), ord("a"), ord("z"), 0x20
# A longer piece of text is no value, whatever marks and spaces pad it.
_LONGEST_VALUE_BYTES = 400
_EACH_BYTE, _AHEAD = 0x0101_0101_0101_0101, 8


@inline
def _is_spelled(alphabet: Alphabet, data: Array, start: int, end: int, key: bytes, spelled: Array) -> bool:
    length = end - start
    # Most pieces show by their first letter that they are another.
    first = data[start] | _SMALL_BIT if length and len(key) else 0
    if _SMALL_A <= first <= _SMALL_Z and first != key[0]:
        return False
    if length > _LONGEST_VALUE_BYTES or spell_plainly(alphabet, data, start, end, spelled) != len(key):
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
    alphabet: Alphabet, texts: Texts, rows: Array, key: bytes, spelled: Array, out: Array
) -> None:
    for position in range(len(rows)):
        if position + 2 * _AHEAD < len(rows):
            prefetch_span(texts, wide(rows[position + 2 * _AHEAD]))
            prefetch_text(texts, wide(rows[position + _AHEAD]))
        data, start, end = span_of(texts, wide(rows[position]))
        while start <= end:
            piece_end = _next_semicolon(data, start, end)
            out[position] |= _is_spelled(alphabet, data, start, piece_end, key, spelled)
            start = piece_end + 1


def rows_valued(index: Index, rows: Array, key: str) -> Array:
    """Those of the literals that are this value, or have it in a list."""
    is_value, spelled = np.zeros(len(rows), bool), np.empty(room_to_spell(_LONGEST_VALUE_BYTES), np.uint8)
    _test_values(index.words.alphabet, index.literals.texts, read_only(rows), key.encode(), spelled, is_value)
    kept: Array = rows[is_value]
    return kept


def rows_of(index: Index, node: Valued | Worded) -> Array:
    """The literals by which its members are members, ascending."""
    literals = index.literals
    if isinstance(node, Worded):
        return union([literals.holding(range(word, word + 1))[:] for word in node.words])
    rows = literals.holding(range(node.word, node.word + 1))[:]
    predicates, wanted = literals.predicates(rows), literal_predicates(index, *node.predicates)
    return rows_valued(index, rows[np.any([predicates == each for each in wanted], axis=0)], node.key)


def _estimate(run: Evaluation, node: Valued | Worded) -> float:
    words = node.words if isinstance(node, Worded) else (node.word,)
    return sum(run.index.literals.count_holding(range(word, word + 1)) for word in words)


def _find(run: Evaluation, node: Valued | Worded) -> Array:
    return distinct(run.index.literals.owners(rows_of(run.index, node)))


def _test_having(run: Evaluation, node: Having, candidates: Array) -> Array:
    (owners, rows), has_it = literal_rows(run, node.predicate, candidates), np.zeros(len(candidates), bool)
    has_it[owners[run.index.literals.grades(rows) & SAYS_NO == 0]] = True
    return has_it


OPERATIONS = {
    Valued: Operations(_estimate, _find, None, mark_lasting),
    Worded: Operations(_estimate, _find, None),
    Having: Operations(lambda run, _: run.vertex_count, None, _test_having),
}
