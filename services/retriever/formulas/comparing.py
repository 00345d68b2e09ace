"""Compares values with constants, and with one another."""

import operator
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...native.arrays import run_starts
from ...native.jit import Array
from .columns import CodeRanges
from .lexicon import Lexicon
from .values import Dictionary, Values, comparable, paired

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def locate(dictionary: Dictionary, constant: Any) -> tuple[int, int]:
    """The range of the codes that equal a constant. It is empty, and where it would be, if none does."""
    if isinstance(dictionary, Lexicon):
        row, is_found, _ = dictionary.locate(constant)
        return row, row + is_found
    # Python compares a whole number with a real one exactly.
    numbers = dictionary.data
    row = bisect_left(numbers, constant)
    return row, row + (row < len(numbers) and numbers[row] == constant)


def codes_meeting(dictionary: Dictionary, sign: str, constants: Sequence[Any]) -> CodeRanges:
    if None in constants or not len(dictionary):
        return 0, 0
    if sign == "IN":
        found = sorted(
            {span for constant in constants[0] if (span := locate(dictionary, constant))[0] < span[1]}
        )
        return [code for span in found for code in span] or [0, 0]
    if sign == "LIKE":
        assert isinstance(dictionary, Lexicon)
        fitting = dictionary.like(constants[0])
        return fitting if len(fitting) else (0, 0)
    start, end = locate(dictionary, constants[0])
    match sign:
        case "=":
            return start, end
        case "<" | "<=":
            return 0, start if sign == "<" else end
        case ">" | ">=":
            return end if sign == ">" else start, len(dictionary)
        case "<>":
            return [0, start, end, len(dictionary)]
    return start, max(start, locate(dictionary, constants[1])[1])


def rows_meeting(values: Values, sign: str, constants: Sequence[Any]) -> Array:
    """The owner of each value that stands so to the constants."""
    items = values.items
    if not len(items) or None in constants:
        return values.owners[:0]
    if values.dictionary is not None:
        bounds = np.asarray(codes_meeting(values.dictionary, sign, constants))
        holds = bounds.searchsorted(items, side="right") & 1 == 1
    elif sign == "IN":
        holds = np.isin(items, constants[0])
    elif sign == "BETWEEN":
        holds = (items >= constants[0]) & (items <= constants[1])
    else:
        holds = COMPARISONS[sign](items, constants[0])
    owners: Array = values.owners[holds]
    return owners


def rows_comparing(sign: str, operands: Sequence[Values]) -> Array:
    """The rows in which some value of the first operand stands so to some of each other's."""
    left, *others = comparable(operands)
    for own_sign, right in zip((">=", "<=") if sign == "BETWEEN" else (sign,), others, strict=True):
        # Two long lists are never paired value by value.
        if not right.is_single:
            if own_sign == "=":
                return _rows_sharing(left, right)
            right = _least_and_greatest(right)
        own, theirs = paired(left.owners, right)
        left = Values(left.owners[own], left.items[own])
        left = left.select(COMPARISONS[own_sign](left.items, right.items[theirs]))
    return left.owners


def _least_and_greatest(values: Values) -> Values:
    ordered = values.in_order()
    is_first = run_starts(ordered.owners)
    return ordered.select(is_first | np.roll(is_first, -1))


def _rows_sharing(left: Values, right: Values) -> Array:
    codes = np.unique(np.concatenate([left.items, right.items]), return_inverse=True)[1]
    keys = np.concatenate([left.owners, right.owners]).astype(np.int64) << 32 | codes
    owners: Array = left.owners[np.isin(*np.split(keys, [len(left.owners)]))]
    return owners
