"""Derives the column of a formula that reads only one property of the thing itself."""

from functools import partial

import numpy as np

from ...index.index import Index
from ...index.readers.vertices import Turnover
from ...model.formulas import Computed, Formula, Joined, ReadAs, Stored
from ...native.arrays import run_starts
from ...native.jit import Array
from ..inference.implications import literal_predicates
from ..inference.wholes import wholes_of
from ..sets.carrying import carried
from ..sets.evaluation import Evaluation
from .arithmetic import FUNCTIONS, apply_function
from .cells import EXACT_IN_FLOAT, read_cells, read_joined
from .columns import Column
from .patching import patched
from .values import Values

# Deriving is off the query's clock, so a query must not be able to name columns without end.
_MOST_FUNCTIONS = 3


def has_column(formula: Formula, depth: int = _MOST_FUNCTIONS) -> bool:
    if isinstance(formula, Computed):
        return depth > 0 and formula.operator in FUNCTIONS and has_column(formula.operands[0], depth - 1)
    return isinstance(formula, Stored | Joined)


def column_of(run: Evaluation, formula: Formula) -> Column:
    return run.kept.get(formula, partial(_derive, run.index, formula), run.deadline)


def _derive(index: Index, formula: Formula) -> Column:
    def anew() -> Column:
        values = _all_values(index, formula)
        if wholes := wholes_of(index):
            values = values._replace(owners=wholes.of(values.owners)).each_once()
        return Column(values, index.vertices.count)

    def update(earlier: Column, turnover: Turnover) -> Column:
        return patched(earlier, turnover.gone, _values_of(index, formula, turnover.new), index.vertices.count)

    return carried(index, formula, anew, update, partial(_predicates_read, formula))


def _predicates_read(formula: Formula, index: Index) -> object:
    if isinstance(formula, Computed):
        return _predicates_read(formula.operands[0], index)
    return literal_predicates(index, *formula.predicates) if isinstance(formula, Stored) else None


def _values_of(index: Index, formula: Formula, added: Array) -> Values:
    if isinstance(formula, Computed):
        return apply_function(formula.operator, _values_of(index, formula.operands[0], added))
    if isinstance(formula, Joined):
        values = read_joined(index, formula, added)
        return values._replace(owners=added[values.owners])
    assert isinstance(formula, Stored)
    rows, owners = index.literals.of_all(added)
    is_own = np.isin(index.literals.predicates(rows), literal_predicates(index, *formula.predicates))
    return read_cells(index, formula.read_as, added[owners[is_own]], rows[is_own].astype(np.int32))


def _all_values(index: Index, formula: Formula) -> Values:
    if isinstance(formula, Computed):
        return apply_function(formula.operator, _all_values(index, formula.operands[0]))
    if isinstance(formula, Joined):
        return read_joined(index, formula, None)
    assert isinstance(formula, Stored)
    rows = index.literals.under(np.array(literal_predicates(index, *formula.predicates)))
    if formula.read_as in (ReadAs.WHOLE, ReadAs.REAL) and (
        values := _sorted_numbers(index, formula, len(rows))
    ):
        return values
    return read_cells(index, formula.read_as, index.literals.owners(rows), rows)


def _sorted_numbers(index: Index, stored: Stored, count: int) -> Values | None:
    """The build has read and sorted the numbers, which serves if it has them all and has rounded none."""
    numbers, vertices = index.columns.numbers(stored.predicates[0])
    if len(numbers) != count or not count or max(-numbers[0], numbers[-1]) >= EXACT_IN_FLOAT:
        return None
    is_new = run_starts(numbers)
    dictionary = numbers[is_new]
    if stored.read_as is ReadAs.WHOLE:
        if (dictionary != np.rint(dictionary)).any():
            return None
        dictionary = dictionary.astype(np.int64)
    keys = np.sort(vertices.astype(np.int64) << 32 | np.cumsum(is_new) - 1)
    return Values((keys >> 32).astype(np.int32), keys.astype(np.int32), dictionary)
