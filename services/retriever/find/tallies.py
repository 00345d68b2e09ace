"""Groups by columns of few codes, with counts and sums: the usual report, in two passes over each piece."""

import math

import numpy as np

from ...model.formulas import Aggregate, Summing
from ...model.plans import Grouping
from ...model.tree import EVERYTHING
from ...native.jit import Array, kernel
from ..formulas.cells import EXACT_IN_FLOAT
from ..formulas.columns import Column
from ..formulas.deriving import column_of, has_column
from ..formulas.summing import Gathered
from ..formulas.values import Values
from ..sets.evaluation import Evaluation
from ..sets.selection import Selection

# Up to so many possible groups for each row, a table of them all is quicker than sorting the rows.
TABLE_PER_ROW = 4
SMALL_TABLE = 4_096

Tallied = tuple[int, tuple[Values, ...], tuple[Gathered, ...]]


def _magnitude(ascending: Array) -> int:
    return max(-int(ascending[0]), int(ascending[-1]))


def _summed_column(run: Evaluation, aggregate: Aggregate) -> Column | None:
    formula = aggregate.formula
    if aggregate.function not in (Summing.SUM, Summing.AVG) or formula is None or not has_column(formula):
        return None
    column = column_of(run, formula)
    numbers = column.dictionary
    is_exact = isinstance(numbers, np.ndarray) and len(numbers) and _magnitude(numbers) < EXACT_IN_FLOAT
    return column if is_exact and not column.is_list else None


class Sums:
    """Of one column, by group."""

    def __init__(self, column: Column, groups: int, rows: int) -> None:
        numbers = column.dictionary
        assert isinstance(numbers, np.ndarray)
        self._column = column
        is_exact = numbers.dtype == np.int64 and rows * _magnitude(numbers) < EXACT_IN_FLOAT
        self._whole = np.zeros((groups, 2), np.int64) if is_exact else None
        self._sums, self._counts = np.zeros((groups, 2)), np.zeros(groups, np.int64)

    def add(self, groups: Array, vertices: Array) -> None:
        if self._whole is None:
            self._column.add_into(self._sums, self._counts, groups, vertices)
        else:
            self._column.add_whole_into(self._whole, groups, vertices)

    def of(self, used: Array) -> Gathered:
        sums, counts = self._sums[used], self._counts[used]
        if self._whole is not None:
            sums[:, 0], counts = self._whole[used].T
        return Gathered(counts, Values(np.arange(2 * len(used)) >> 1, sums.ravel()), self._column.is_whole)


def tally(run: Evaluation, grouping: Grouping, selection: Selection) -> Tallied | None:
    """The number of groups, their keys and their aggregates. None if the grouping is not of this sort."""
    aggregates = grouping.aggregates
    if not all(map(has_column, grouping.keys)) or any(each.condition != EVERYTHING for each in aggregates):
        return None
    keys = [column_of(run, key) for key in grouping.keys]
    # A code is one higher here, and 0 stands for no value.
    widths = [len(key.dictionary) + 1 for key in keys]
    size = math.prod(widths)
    if any(key.is_list for key in keys) or size > min(
        SMALL_TABLE + TABLE_PER_ROW * selection.size, 2**31 - 1
    ):
        return None
    summed = {each: _summed_column(run, each) for each in aggregates if each.function is not Summing.COUNT}
    columns = {each: column for each, column in summed.items() if column}
    if len(columns) < len(summed):
        return None
    counts = np.zeros(size, np.int64)
    totals = {each: Sums(column, size, selection.size) for each, column in columns.items()}
    for piece in selection.pieces(run):
        groups = np.zeros(len(piece), np.int32)
        for key in keys:
            key.subdivide(groups, piece)
        _count_groups(groups, counts)
        for total in totals.values():
            total.add(groups, piece)
    used = np.flatnonzero(counts) if keys else np.zeros(1, np.int64)
    codes = np.unravel_index(used, widths) if keys else ()
    rows = np.arange(len(used))
    found_keys = [
        Values(rows, own - 1, key.dictionary).select(own > 0) for own, key in zip(codes, keys, strict=True)
    ]
    gathered = [totals[each].of(used) if each in totals else Gathered(counts[used]) for each in aggregates]
    return len(used), tuple(found_keys), tuple(gathered)


@kernel
def _count_groups(groups: Array, counts: Array) -> None:
    for group in groups:
        counts[np.uint32(group)] += 1
