"""The values of a formula for the rows of a frame, and the rows that are in a set."""

from functools import partial
from typing import Any

import numpy as np

from ...index.index import Index
from ...model import formulas as f
from ...model.tree import And, Everything, Node, Not, Or
from ...native.jit import Array
from ..inference.wholes import whole_of
from ..sets.evaluation import Evaluation
from ..sets.walking import ends_by, literal_rows_of
from ..sets.words import word_costs
from .aggregates import Evaluator, aggregate_values
from .arithmetic import FUNCTIONS, apply_function, calculate
from .attributes import attribute_values, distances_from
from .cells import read_cells, read_joined
from .comparing import rows_comparing, rows_meeting
from .deriving import column_of, has_column
from .values import NO_VALUES, Frame, Values, concatenated, one_each, paired, repeated

# So few things are read from their literals, rather than have a column derived for them.
_FEW_THINGS = 256


def values_of(run: Evaluation, formula: f.Formula, frame: Frame) -> Values:
    if not frame.size:
        return NO_VALUES
    if has_column(formula) and (frame.size > _FEW_THINGS or formula in run.kept):
        return column_of(run, formula).values(frame.vertices)
    match formula:
        case f.Given(number):
            return repeated(run.constants.given[number], frame.size)
        case f.Stored(predicates, read_as):
            values = read_cells(run.index, read_as, *literal_rows_of(run, predicates, frame.vertices))
            # A thing has a value once, though two of its literals may spell it.
            return values if values.is_single else values.each_once()
        case f.Joined():
            return read_joined(run.index, formula, frame.vertices)
        case f.Attribute():
            return attribute_values(run, formula, frame.vertices)
        case f.Along(paths, further):
            owners, ends = ends_by(run, paths, frame.vertices)
            return values_of(run, further, Frame(ends)).owned_by(owners)
        case f.Of(things, further):
            found_things = values_of(run, things, frame)
            return values_of(run, further, Frame(found_things.numbers())).owned_by(found_things.owners)
        case f.Merged(parts):
            return _merged([values_of(run, part, frame) for part in parts])
        case f.Outer(own):
            assert frame.outer is not None
            return values_of(run, own, frame.outer)
        case f.Held(number):
            return frame.held[number]
        case f.Computed():
            return _computed(run, formula, frame)
        case f.Truth(yes, no):
            is_yes = holds(run, yes, frame)
            return one_each(is_yes.astype(np.int64)).select(is_yes | holds(run, no, frame))
        case f.DistanceFrom():
            return distances_from(run, formula, frame.vertices)
        case f.WordCost(words):
            return one_each(word_costs(run, words, frame.vertices))
    return aggregate_values(Evaluator(run, partial(values_of, run), partial(holds, run)), formula, frame)


def _merged(pieces: list[Values]) -> Values:
    return pieces[0] if len(pieces) == 1 else concatenated(pieces).in_order()


def _computed(run: Evaluation, formula: f.Computed, frame: Frame) -> Values:
    if formula.operator in FUNCTIONS:
        return apply_function(formula.operator, values_of(run, formula.operands[0], frame))
    left, right = (values_of(run, operand, frame) for operand in formula.operands)
    own, theirs = paired(left.owners, right)
    return calculate(formula.operator, left.owners[own], left.numbers()[own], right.numbers()[theirs])


def holds(run: Evaluation, node: Node, frame: Frame) -> Array:
    """As `Evaluation.test`, for rows that may repeat a thing, have an outer thing, or be no things."""
    is_member = np.zeros(frame.size, bool)
    match node:
        case Everything():
            return ~is_member
        case Not(part):
            return ~holds(run, part, frame)
        case And(parts) | Or(parts):
            open_rows = np.arange(frame.size)
            for part in parts:
                rest = frame if len(open_rows) == frame.size else frame.select(open_rows)
                open_rows = open_rows[holds(run, part, rest) == isinstance(node, And)]
            is_member[open_rows] = True
            return is_member if isinstance(node, And) else ~is_member
        case f.Known(formula):
            is_member[values_of(run, formula, frame).owners] = True
        case f.Meets():
            is_member[_rows_that_meet(run, node, frame)] = True
        case _:
            return run.test_each(node, frame.vertices)
    return is_member


def _iri_of_whole(index: Index, given: Any) -> Any:
    """Any IRI of a thing finds it."""
    if isinstance(given, tuple):
        return tuple(_iri_of_whole(index, each) for each in given)
    vertex = index.vertices.find(given) if isinstance(given, str) else None
    return given if vertex is None else index.vertices.iri(whole_of(index, vertex))


def _rows_that_meet(run: Evaluation, node: f.Meets, frame: Frame) -> Array:
    run.deadline.check()
    values = values_of(run, node.formula, frame)
    given = [run.constants.given[each.number] for each in node.operands if isinstance(each, f.Given)]
    if len(given) == len(node.operands):
        if run.wholes and node.formula is f.Attribute.IRI and node.operator in ("=", "<>", "IN"):
            given = [_iri_of_whole(run.index, given[0])]
        return rows_meeting(values, node.operator, given)
    return rows_comparing(node.operator, [values, *(values_of(run, each, frame) for each in node.operands)])
