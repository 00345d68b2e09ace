"""Finds the rows that sum up those below them under a name of their own, as in a pivot table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from math import isclose

from .figures import sums_of
from .lookahead import Rows

# Small or round numbers are sums by chance too often.
_LEAST_DIGITS, _LEAST_MEMBERS = 4, 3


def summing_rows(rows: Rows, figures: Sequence[int]) -> Rows:
    """None unless every other row belongs to one of them, by half of the columns in `figures`."""
    columns_of = defaultdict[tuple[int, ...], list[int]](list)
    for column in figures:
        if heads := _heads(rows, column, 0) or _heads(rows, column, 1):
            columns_of[heads].append(column)
    for heads, columns in columns_of.items():
        sums = [rows[head] for head, end in pairwise([*heads, len(rows)]) if end - head > 2]
        digits = sum(len(re.sub(r"\D", "", row[n]).strip("0")) for row in sums for n in columns)
        is_telling = digits >= _LEAST_DIGITS and len(rows) - len(heads) >= _LEAST_MEMBERS
        if is_telling and 2 * len(columns) >= len(figures):
            return [rows[head] for head in heads]
    return []


def _heads(rows: Rows, column: int, mark: int) -> tuple[int, ...]:
    """Their places, going by one column. `mark` picks one of the readings of `sums_of`."""
    heads, stated, found = list[int](), 0.0, 0.0
    for place, row in enumerate(rows):
        value = sums_of(row[column : column + 1])[mark]
        if value and isclose(found, stated):
            heads.append(place)
            stated, found = value, 0.0
        elif not heads or ((found := found + value) > stated and not isclose(found, stated)):
            return ()
    return tuple(heads) if isclose(found, stated) else ()
