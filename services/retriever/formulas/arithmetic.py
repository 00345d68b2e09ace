"""Arithmetic, and the functions of one value."""

from typing import Any

import numpy as np

from ...model.formulas import MICROSECONDS_PER_DAY
from ...native.jit import Array
from .calendar import part_of_days
from .lexicon import Lexicon
from .values import Values, finite

# `days` takes an instant to its day in UTC, and `instant` a day to its beginning.
FUNCTIONS = frozenset({"casei", "accenti", "year", "month", "day", "days", "instant"})

_OPERATORS: dict[str, Any] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def apply_function(name: str, values: Values) -> Values:
    """Where there is a dictionary, only that is changed."""
    if not len(values.items):
        return Values(values.owners, values.items, values.dictionary)
    if values.dictionary is None:
        return Values(values.owners, _of_numbers(name, values.items))
    if len(values.items) < len(values.dictionary):
        values = values.compact()
        if values.dictionary is None:
            return Values(values.owners, *_coded(_of_numbers(name, values.items)))
    if isinstance(values.dictionary, Lexicon):
        codes, lexicon = values.dictionary.folded(name)
        return Values(values.owners, codes[values.items], lexicon)
    assert values.dictionary is not None
    codes, dictionary = _coded(_of_numbers(name, values.dictionary))
    return Values(values.owners, codes[values.items], dictionary)


def _coded(numbers: Array) -> tuple[Array, Array]:
    dictionary, codes = np.unique(numbers, return_inverse=True)
    return codes, dictionary


def _of_numbers(name: str, numbers: Array) -> Array:
    if name == "days":
        return numbers // MICROSECONDS_PER_DAY
    return numbers * MICROSECONDS_PER_DAY if name == "instant" else part_of_days(name, numbers)


def calculate(operator: str, owners: Array, left: Array, right: Array) -> Values:
    """Either operand may be one number for all. What has no finite result has no value."""
    are_whole = left.dtype.kind != "f" and right.dtype.kind != "f"
    with np.errstate(all="ignore"):
        if operator in ("%", "DIV"):
            rest = np.fmod(left, right)
            result = rest if operator == "%" else (left - rest) // right
            is_defined = np.broadcast_to(right != 0, result.shape)
            return finite(owners[is_defined], result[is_defined])
        result = _OPERATORS[operator](left, right, dtype=np.float64)
        if are_whole and operator in "+-*":
            wholes = _OPERATORS[operator](left, right, dtype=np.int64)
            # One that wrapped around is far from its estimate, and then all are taken as real numbers.
            if not len(wholes) or np.abs(result - wholes).max() < 2**62:
                return Values(owners, wholes)
    # Adding 0 turns a negative zero into a plain one.
    return finite(owners, result + 0.0)
