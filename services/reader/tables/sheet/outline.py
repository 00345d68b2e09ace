"""Finds the rows that sum up others under a name of their own, as in a pivot table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from .figures import sums_of
from .lookahead import Row, Rows

# Small or round numbers are sums by chance too often.
_LEAST_DIGITS, _LEAST_MEMBERS = 4, 3
_MOST_COLUMNS = 20


class Group(NamedTuple):
    total: Row
    members: Rows


def summed_groups(rows: Rows, figures: Sequence[int]) -> list[Group]:
    """None unless every row belongs to one, by half of the columns in `figures`.

    The totals stand all above their rows or all below, and one more at that end may sum up everything.
    """
    figures = figures[:_MOST_COLUMNS]
    for ordered, least in ((rows, 1), (rows[1:], 2), (rows[::-1], 2), (rows[-2::-1], 2)):
        if len(groups := _groups_below_totals(ordered, figures)) < least:
            continue
        if len(ordered) == len(rows):
            return groups
        whole = rows[0] if ordered[0] is rows[1] else rows[-1]
        totals = [whole, *(each.total for each in groups)]
        if any(_heads(totals, column, mark) == (0,) for column in figures for mark in (0, 1)):
            return [*groups, Group(whole, [])]
    return []


def _groups_below_totals(rows: Rows, figures: Sequence[int]) -> list[Group]:
    columns_of = defaultdict[tuple[int, ...], list[int]](list)
    for column in figures:
        if heads := _heads(rows, column, 0) or _heads(rows, column, 1):
            columns_of[heads].append(column)
    for heads, columns in columns_of.items():
        groups = [Group(rows[head], rows[head + 1 : end]) for head, end in pairwise([*heads, len(rows)])]
        sums = (each.total[n] for each in groups if len(each.members) > 1 for n in columns)
        digits = sum(len(re.sub(r"\D", "", cell).strip("0")) for cell in sums)
        is_telling = digits >= _LEAST_DIGITS and len(rows) - len(heads) >= _LEAST_MEMBERS
        if is_telling and 2 * len(columns) >= len(figures):
            return groups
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
