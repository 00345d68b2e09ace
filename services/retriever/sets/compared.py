"""Things by a measure: within bounds, or with the most or the least."""

import math
import operator
from collections.abc import Callable

import numpy as np

from ...model.dates import Interval
from ...model.formulas import Dated
from ...model.tree import Compared, Measure, Property, Rival, Top
from ...native.arrays import distinct
from ...native.jit import Array
from ..inference.numbers import numbers_of
from .evaluation import NOTHING, Evaluation, Operations
from .measures import Measured, best_first, measure
from .walking import union

_OPERATORS: dict[str, Callable[[Array, float], Array]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
# A sorted list is read from its end for a set of at least so many, in blocks that start at this size.
_LARGE_SET = _FIRST_BLOCK = 256


def _operand(run: Evaluation, sign: str, operand: float | Rival) -> float:
    """NaN, which nothing compares with, if the rivals have no measure."""
    if not isinstance(operand, Rival):
        return operand
    numbers = measure(run, operand.measure, run.find(operand.things)).numbers
    return math.nan if not len(numbers) else float(numbers.min() if "<" in sign else numbers.max())


def within_bounds(run: Evaluation, node: Compared, vertices: Array) -> Measured:
    owners, numbers = measure(run, node.measure, vertices)
    holds = np.all(
        [_OPERATORS[sign](numbers, _operand(run, sign, each)) for sign, each in node.bounds], axis=0
    )
    return Measured(owners[holds], numbers[holds])


def _test(run: Evaluation, node: Compared, candidates: Array) -> Array:
    is_member = np.zeros(len(candidates), bool)
    is_member[within_bounds(run, node, candidates).owners] = True
    return is_member


def _sorted_lists(run: Evaluation, wanted: Measure) -> list[tuple[Array, Array]]:
    """None unless it is a number of the thing's own."""
    if (
        not isinstance(wanted, Property)
        or wanted.is_date
        or any(each.route or each.predicate < 0 for each in wanted.literals)
    ):
        return []
    return [numbers_of(run.index, each.predicate) for each in wanted.literals]


def _holders(run: Evaluation, node: Compared) -> list[Array]:
    found = []
    for values, vertices in _sorted_lists(run, node.measure):
        start, end = 0, len(values)
        for sign, operand in node.bounds:
            bound = _operand(run, sign, operand)
            below, above = int(values.searchsorted(bound)), int(values.searchsorted(bound, side="right"))
            start = max(start, {">": above, ">=": below, "=": below}.get(sign, 0))
            end = 0 if math.isnan(bound) else min(end, {"<": below, "<=": above, "=": above}.get(sign, end))
        found.append(vertices[start:end])
    return found


def _estimate(run: Evaluation, node: Compared) -> float:
    return sum(map(len, holders)) if (holders := _holders(run, node)) else run.vertex_count


def _find(run: Evaluation, node: Compared) -> Array:
    if holders := _holders(run, node):
        return union(list(map(distinct, holders)))
    everything = run.everything()
    members: Array = everything[_test(run, node, everything)]
    return members


def _leaders(vertices: Array, measured: Measured, node: Top) -> tuple[Array, float]:
    """The best of those measured, and the number of the last. It is NaN if there are too few."""
    owners, numbers = measured
    if not len(numbers):
        return NOTHING, math.nan
    if node.count == 1:
        last, has_enough = numbers.max() if node.is_most else numbers.min(), True
    else:
        ranked = best_first(measured, node.is_most).numbers[: node.count]
        last, has_enough = ranked[-1], len(ranked) == node.count
    leaders = distinct(vertices[owners[numbers >= last if node.is_most else numbers <= last]])
    return leaders, last if has_enough else math.nan


def _find_top(run: Evaluation, node: Top) -> Array:
    lists, size = _sorted_lists(run, node.measure), run.estimate(node.among)
    if len(lists) == 1 and size >= _LARGE_SET:
        values, holders = (each[::-1] if node.is_most else each for each in lists[0])
        block = _FIRST_BLOCK
        while block <= size:
            members = run.keep(node.among, distinct(holders[:block]))
            rows = np.flatnonzero(run.among(holders[:block], members))
            leaders, last = _leaders(holders, Measured(_first_rows(holders, rows), values[rows]), node)
            # A tie may go on past the block.
            if block >= len(values) or not (math.isnan(last) or values[block] == last):
                return leaders
            block *= 8
    members = run.find(node.among)
    return _leaders(members, measure(run, node.measure, members), node)[0]


def _first_rows(holders: Array, rows: Array) -> Array:
    """So that the numbers of one thing have one owner."""
    _, firsts, groups = np.unique(holders[rows], return_index=True, return_inverse=True)
    owners: Array = rows[firsts[groups]]
    return owners


OPERATIONS = {
    Dated: Operations(
        lambda run, _: run.index.dates.count,
        lambda run, node: run.index.dates.overlapping(Interval(node.first, node.last)),
        None,
    ),
    Compared: Operations(_estimate, _find, _test),
    Top: Operations(lambda _, node: node.count, _find_top, None),
}
