"""Signposts into a sorted table of texts: the first bytes of every so many, as numbers.

A binary search through texts misses the processor's cache twice in each step. The signposts are few enough to
stay in it, and leave only the last steps.
"""

from typing import NamedTuple

import numpy as np

from ...native.jit import Array, inline, kernel, wide
from .texts import Texts, span_of, text_count

_MOST = 16_384
_BYTES = 7


class Signposts(NamedTuple):
    heads: Array
    stride: int


@inline
def head_of(data: Array | bytes, start: int, end: int, is_backward: bool) -> int:
    """It ascends as the texts do, or as they do when read backwards."""
    head = wide(0)
    for step in range(_BYTES):
        position = end - 1 - step if is_backward else start + step
        head = head << 8 | (wide(data[position]) if step < end - start else 0)
    return head


@inline
def rows_between(signposts: Signposts, head: int, row_count: int) -> tuple[int, int]:
    """A range of rows that has all those with this head."""
    heads, first, size = signposts.heads, 0, len(signposts.heads)
    # It has no branch to mispredict.
    while size > 1:
        half = size >> 1
        first += half * (heads[np.uint64(first + half)] < head)
        size -= half
    last = first
    while last < len(heads) and heads[last] <= head:
        last += 1
    return first * signposts.stride, min(last * signposts.stride, row_count)


@kernel
def find_text(texts: Texts, signposts: Signposts, wanted: Array | bytes, start: int, end: int) -> int:
    """The row that equals some of the bytes of `wanted`, or -1."""
    low, high = rows_between(signposts, head_of(wanted, start, end, False), text_count(texts))
    while low < high:
        middle = (low + high) >> 1
        data, own, own_end = span_of(texts, middle)
        other = start
        while own < own_end and other < end and data[own] == wanted[other]:
            own, other = own + 1, other + 1
        if own == own_end and other == end:
            return middle
        if other < end and (own == own_end or data[own] < wanted[other]):
            low = middle + 1
        else:
            high = middle
    return -1


@kernel
def _fill(texts: Texts, order: Array, stride: int, heads: Array) -> None:
    for number in range(len(heads)):
        data, start, end = span_of(texts, wide(order[number * stride]) if len(order) else number * stride)
        heads[number] = head_of(data, start, end, len(order) > 0)


def signposts_of(texts: Texts, by_ending: Array) -> Signposts:
    """With `by_ending` they are for that order of the rows, and otherwise for their own."""
    count = len(by_ending) or len(texts.raw_offsets) - 1
    stride = count // _MOST + 1
    heads = np.empty(-(-count // stride), np.int64)
    _fill(texts, by_ending, stride, heads)
    return Signposts(heads, stride)
