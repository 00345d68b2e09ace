"""Groups with partial aggregates. Those of pieces, and of shards, merge into those of the whole."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.formulas import Aggregate, Formula, Summing
from ...model.plans import Grouping
from ...model.tree import EVERYTHING
from ...native.jit import Array
from ..formulas.deriving import column_of, has_column
from ..formulas.evaluating import holds, values_of
from ..formulas.summing import Gathered, finish, gather, merge
from ..formulas.values import NO_VALUES, Frame, Values, concatenated
from ..sets.evaluation import Evaluation
from ..sets.selection import Selection
from .tallies import SMALL_TABLE, TABLE_PER_ROW, tally

_COUNT = Aggregate(Summing.COUNT, None, None, EVERYTHING)


class Groups(NamedTuple):
    size: int
    # For each key, the value of each group that has one.
    keys: tuple[Values, ...]
    aggregates: tuple[Gathered, ...]

    def compact(self) -> "Groups":
        keys = tuple(key.compact() for key in self.keys)
        return Groups(self.size, keys, tuple(gathered.compact() for gathered in self.aggregates))


class _Numbered(NamedTuple):
    """A row is in a group for each choice of its keys' values."""

    # The row of each entry, or None if each row is one entry.
    rows: Array | None
    groups: Array
    size: int
    keys: tuple[Values, ...]


def _dense(codes: Array, bound: int) -> tuple[Array, Array]:
    """The distinct codes, which are all below `bound`, and each one's position among them."""
    if bound > SMALL_TABLE + TABLE_PER_ROW * len(codes):
        return np.unique(codes, return_inverse=True)
    used = np.flatnonzero(np.bincount(codes, minlength=bound))
    if len(used) == bound:
        return used, codes
    positions = np.empty(bound, np.int32)
    positions[used] = np.arange(len(used))
    return used, positions.take(codes)


def _with_nulls(values: Values, size: int) -> Values:
    """With a dictionary. Each code is one higher, and a row with no value has 0."""
    if values.dictionary is None:
        dictionary, codes = np.unique(values.items, return_inverse=True)
        values = Values(values.owners, codes, dictionary)
    if not values.is_single:
        values = values.each_once()
        lacking = np.setdiff1d(np.arange(size), values.owners)
        owners = np.concatenate([values.owners, lacking])
        codes = np.concatenate([values.items + 1, np.zeros_like(lacking)])
        return Values(owners, codes, values.dictionary).in_order()
    if len(values.owners) == size:
        return Values(values.owners, values.items + 1, values.dictionary)
    codes = np.zeros(size, np.int32)
    codes[values.owners] = values.items + 1
    return Values(np.arange(size), codes, values.dictionary)


def _number(run: Evaluation, keys: Sequence[Values], size: int) -> _Numbered:
    rows, groups, count = None, np.zeros(size, np.int32), 1
    # For each key so far, the code of each group.
    codes: list[Array] = []
    filled = [_with_nulls(key, size) for key in keys]
    for key in filled:
        if rows is not None:
            run.hold(int(np.bincount(key.owners)[rows].sum()))
            key = key.of_rows(rows)
        if len(key.owners) > len(groups):
            rows, groups = key.owners if rows is None else rows[key.owners], groups[key.owners]
        assert key.dictionary is not None
        width = len(key.dictionary) + 1
        used, groups = _dense(
            groups.astype(np.int64) * width + key.items if codes else key.items, count * width
        )
        codes = [*(earlier[used // width] for earlier in codes), used % width]
        count = len(used)
    found = (
        Values(np.arange(count), own - 1, key.dictionary).select(own > 0)
        for own, key in zip(codes, filled, strict=True)
    )
    return _Numbered(rows, groups, count, tuple(found))


def _groups_of(run: Evaluation, grouping: Grouping, frame: Frame) -> Groups:
    rows, groups, size, keys = _number(run, [values_of(run, key, frame) for key in grouping.keys], frame.size)
    gathered = []
    for aggregate in grouping.aggregates:
        if aggregate.formula is None:
            values = Values(np.arange(frame.size), frame.vertices)
        else:
            values = values_of(run, aggregate.formula, frame)
        if aggregate.condition != EVERYTHING:
            values = values.select(holds(run, aggregate.condition, frame)[values.owners])
        if rows is not None:
            run.hold(int(np.bincount(values.owners, minlength=frame.size)[rows].sum()))
            values = values.of_rows(rows)
        gathered.append(gather(aggregate.function, values.owned_by(groups), size))
    return Groups(size, keys, tuple(gathered))


def merge_groups(run: Evaluation, grouping: Grouping, parts: Sequence[Groups]) -> Groups:
    if len(parts) == 1:
        return parts[0]
    run.deadline.check()
    starts = np.cumsum([0, *(part.size for part in parts)])
    keys = [
        concatenated(
            [key._replace(owners=key.owners + start) for key, start in zip(column, starts, strict=False)]
        )
        for column in zip(*(part.keys for part in parts), strict=True)
    ]
    numbered = _number(run, keys, int(starts[-1]))
    own_groups = np.split(numbered.groups, starts[1:-1])
    columns = zip(*(part.aggregates for part in parts), strict=True)
    merged = (
        merge(aggregate.function, column, own_groups, numbered.size)
        for aggregate, column in zip(grouping.aggregates, columns, strict=True)
    )
    return Groups(numbered.size, numbered.keys, tuple(merged))


def group(run: Evaluation, grouping: Grouping, selection: Selection) -> Groups:
    if tallied := tally(run, grouping, selection):
        return Groups(*tallied)
    parts = [_groups_of(run, grouping, Frame(piece)) for piece in selection.pieces(run)]
    return merge_groups(run, grouping, parts or [_groups_of(run, grouping, Frame(NO_VALUES.owners))])


def finished(grouping: Grouping, groups: Groups) -> Frame:
    """A row for each group, which holds its keys and then its aggregates."""
    totals = (
        finish(aggregate.function, gathered, aggregate.n)
        for aggregate, gathered in zip(grouping.aggregates, groups.aggregates, strict=True)
    )
    return Frame(np.zeros(groups.size, np.int32), None, (*groups.keys, *totals))


def counting(formula: Formula) -> Grouping:
    return Grouping((formula,), (_COUNT,))


def count_values(run: Evaluation, formula: Formula, selection: Selection) -> Groups:
    """For a facet. The things that have no value may or may not be a group."""
    if not has_column(formula):
        return group(run, counting(formula), selection)
    column = column_of(run, formula)
    if len(column.dictionary) > SMALL_TABLE + TABLE_PER_ROW * selection.size:
        return group(run, counting(formula), selection)
    counts = np.zeros(len(column.dictionary) + 1, np.int64)
    for piece in selection.pieces(run):
        column.count_into(counts, piece)
    used = counts[1:].nonzero()[0]
    return Groups(
        len(used), (Values(np.arange(len(used)), used, column.dictionary),), (Gathered(counts[1:][used]),)
    )
