"""Things by the values of a formula. One property against constants is answered by its column alone."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...model.formulas import Filtered, Given, Known, Meets, Numbered
from ...model.tree import Node
from ...native.bitmaps import are_set, no_bits, set_ranges
from ...native.jit import Array
from ..formulas.columns import CodeRanges, Column
from ..formulas.comparing import codes_meeting
from ..formulas.deriving import column_of, has_column
from ..formulas.evaluating import holds
from ..formulas.values import Frame
from .evaluation import Evaluation, Operations
from .selection import RARE, ROWS_AT_ONCE, Selection, select


def _ranges(run: Evaluation, node: Meets | Known) -> tuple[Column, CodeRanges] | None:
    """The column and the codes that make a member, if it is as simple as that."""
    found: tuple[Column, CodeRanges] | None = run.memo.get(node)
    if found is None and (found := _look_up_ranges(run, node)):
        run.memo[node] = found
    return found


def _look_up_ranges(run: Evaluation, node: Meets | Known) -> tuple[Column, CodeRanges] | None:
    if not has_column(node.formula):
        return None
    operands, given = node.operands if isinstance(node, Meets) else (), run.constants.given
    constants = [given[each.number] for each in operands if isinstance(each, Given)]
    if len(constants) < len(operands):
        return None
    run.deadline.check()
    column = column_of(run, node.formula)
    if isinstance(node, Known):
        return column, (0, len(column.dictionary))
    return column, codes_meeting(column.dictionary, node.operator, constants)


def _select_among(run: Evaluation, node: Meets | Known, kind: Node) -> Selection | None:
    """Where only things of the kind have the column, the kind need not be tested, nor the members counted."""
    if not (found := _look_up_ranges(run, node)) or found[0].is_list:
        return None
    column, codes = found
    if (has_all := column.is_within.get(kind)) is None:
        bits = run.mark(kind)
        has_all = column.is_within[kind] = bits is not None and bool(are_set(bits, column.holders).all())
    if not has_all:
        return None
    size = column.size(codes)
    return Selection(size, column.find(codes) if size * RARE < run.vertex_count else column.mark(codes))


def _estimate(run: Evaluation, node: Meets | Known) -> float:
    # Any other is the costliest part of a conjunction, and so comes last.
    return found[0].size(found[1]) if (found := _ranges(run, node)) else run.vertex_count + 2


def _find(run: Evaluation, node: Meets | Known) -> Array:
    if found := _ranges(run, node):
        return found[0].find(found[1])
    everything = run.everything()
    members: Array = everything[_test(run, node, everything)]
    return members


def _test(run: Evaluation, node: Meets | Known, candidates: Array) -> Array:
    if found := _ranges(run, node):
        return found[0].test(found[1], candidates)
    pieces = range(0, max(len(candidates), 1), ROWS_AT_ONCE)
    return np.concatenate(
        [holds(run, node, Frame(candidates[start : start + ROWS_AT_ONCE])) for start in pieces]
    )


def _mark(run: Evaluation, node: Meets | Known) -> Array | None:
    return found[0].mark(found[1]) if (found := _ranges(run, node)) else None


def _mark_numbered(run: Evaluation, node: Numbered) -> Array:
    bits = no_bits(run.vertex_count)
    set_ranges(bits, np.array([node.start, node.stop]))
    return bits


def _within_own_call(
    operation: Callable[..., object], run: Evaluation, node: Filtered, *rest: Array
) -> object:
    if node not in run.memo:
        run.memo[node] = run.with_constants(node.constants)
    return operation(run.memo[node], node.things, *rest)


def _selected(run: Evaluation, node: Node) -> Array:
    return select(run, node).vertices()


_BY_FORMULA = Operations(_estimate, _find, _test, _mark, _select_among)
OPERATIONS = {
    Meets: _BY_FORMULA,
    Known: _BY_FORMULA,
    Numbered: Operations(
        lambda _, node: node.stop - node.start,
        lambda run, node: run.index.vertices.living(np.arange(node.start, node.stop, dtype=np.int32)),
        lambda _, node, each: (node.start <= each) & (each < node.stop),
        _mark_numbered,
    ),
    Filtered: Operations(
        *(
            partial(_within_own_call, operation)  # type: ignore[arg-type]
            for operation in (Evaluation.estimate, _selected, Evaluation.test, Evaluation.mark)
        )
    ),
}
