"""Finds the equal rows of two tables, by one pass over both."""

from typing import NamedTuple

import numpy as np

from ...index.arrays import Strings
from ...native.arrays import read_only
from ...native.blocks import shared_length
from ...native.jit import Array, inline, kernel, wide
from ..sorting.statements import LinkTable
from ..work.bulk import as_strings


class Rows(NamedTuple):
    """They are compared by these columns in turn, and last by their texts if they have any."""

    first: Array
    second: Array
    third: Array
    text_offsets: Array
    text_bytes: Array


def link_rows(links: LinkTable) -> Rows:
    return _rows([links.subjects, links.objects, links.predicates], as_strings([]))


def literal_rows(subjects: Array, predicates: Array, texts: Strings) -> Rows:
    return _rows([subjects, predicates, predicates], texts)


def _rows(columns: list[Array], texts: Strings) -> Rows:
    numbers = [np.ascontiguousarray(column, np.int32) for column in columns]
    arrays: list[Array] = [*numbers, np.ascontiguousarray(texts.offsets, np.int64), texts.data]
    return Rows(*map(read_only, arrays))


def partners_of(rows: Rows, is_wanted: Array, others: Rows) -> Array:
    """For each wanted row, an equal one of the others that no row before it has taken, or else -1.

    Both must be sorted by their first column. Disorder in the later ones only makes it miss some pairs.
    """
    partners = np.full(len(rows.first), -1, np.int32)
    _pair(rows, read_only(is_wanted), others, partners)
    return partners


@inline
def _compare(rows: Rows, row: int, others: Rows, other: int) -> int:
    if rows.first[row] != others.first[other]:
        return wide(rows.first[row]) - wide(others.first[other])
    if rows.second[row] != others.second[other]:
        return wide(rows.second[row]) - wide(others.second[other])
    if rows.third[row] != others.third[other] or len(rows.text_offsets) == 1:
        return wide(rows.third[row]) - wide(others.third[other])
    start = rows.text_offsets[row]
    length = rows.text_offsets[row + 1] - start
    other_start = others.text_offsets[other]
    other_length = others.text_offsets[other + 1] - other_start
    shorter = min(length, other_length)
    same = shared_length(rows.text_bytes, start, others.text_bytes, other_start, shorter)
    if same >= shorter:
        return wide(length - other_length)
    return wide(rows.text_bytes[start + same]) - wide(others.text_bytes[other_start + same])


@kernel
def _pair(rows: Rows, is_wanted: Array, others: Rows, partners: Array) -> None:
    other = 0
    for row in range(len(partners)):
        while is_wanted[row] and other < len(others.first):
            order = _compare(rows, row, others, other)
            if order < 0:
                break
            other += 1
            if order == 0:
                partners[row] = other - 1
                break
