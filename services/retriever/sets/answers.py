"""Evaluates a whole tree: its members, and the count, sum, average or verdict that it wants."""

import math
import operator
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.formulas import Constants
from ...model.tree import (
    VERDICTS,
    Between,
    Distance,
    Grouped,
    InUse,
    Near,
    Not,
    Tally,
    Top,
    Toward,
    Tree,
    Want,
    nearness_of,
    nodes_in,
)
from ...native.jit import Array
from ..inference.wholes import wholes_of
from ..store import SharedStore
from . import areas, bearings, compared, hours, joins, kinds, logic, meeting, related, spatial, texts, words
from .evaluation import NOTHING, Evaluation, Operations
from .joined_things import for_joined_things
from .measures import count_different, measure

_OPERATIONS: dict[type, Operations] = {
    kind: operations
    for module in (
        areas,
        bearings,
        compared,
        hours,
        joins,
        kinds,
        logic,
        meeting,
        related,
        spatial,
        texts,
        words,
    )
    for kind, operations in module.OPERATIONS.items()
}
_FOR_JOINED_THINGS = for_joined_things(_OPERATIONS)
_COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}


class Outcome(NamedTuple):
    members: Array
    # 1 for yes and 0 for no. None if only things are wanted, or there is nothing to sum or to average.
    number: float | None


def _operations(index: Index) -> dict[type, Operations]:
    return _FOR_JOINED_THINGS if wholes_of(index) else _OPERATIONS


def new_evaluation(index: Index, deadline: Deadline, store: SharedStore | None = None) -> Evaluation:
    return Evaluation(index, deadline, _operations(index), store)


def exact_evaluation(index: Index, deadline: Deadline, constants: Constants) -> Evaluation:
    return Evaluation(index, deadline, _operations(index), None, constants)


def evaluate(run: Evaluation, tree: Tree) -> Outcome:
    """At the work limit the members are some of the right ones, and there is no number."""
    members = run.find(tree.things)
    number = _number(run, tree, members)
    if run.is_exact:
        return Outcome(members, number)
    # These go wrong if a set below them lacks members.
    needs_all = (Not, Top, Tally, Grouped, Near, Toward, Between, InUse)
    is_safe = not any(isinstance(each, needs_all) or _has_rival(each) for each in nodes_in(tree.things))
    return Outcome(members if is_safe else NOTHING, None)


def _has_rival(node: object) -> bool:
    return any(not isinstance(operand, int | float) for _, operand in getattr(node, "bounds", ()))


def _number(run: Evaluation, tree: Tree, members: Array) -> float | None:
    if tree.want is Want.THINGS:
        return None
    if tree.want is Want.DISTANCE:
        near = nearness_of(tree)
        numbers = measure(run, Distance(near.centre), members).numbers if near else ()
        return round(float(min(numbers)), 3) if len(numbers) else None
    if tree.count_bounds:
        return float(all(_COMPARISONS[sign](len(members), bound) for sign, bound in tree.count_bounds))
    if tree.want in VERDICTS:
        return float((len(members) > 0) == (tree.want is Want.WHETHER))
    if tree.want is Want.COUNT and not tree.asked:
        return len(members)
    if tree.want is Want.COUNT:
        return count_different(run, tree.asked[0], members)
    if not len(numbers := measure(run, tree.asked[0], members).numbers):
        return None
    total = float(np.sum(numbers, dtype=np.longdouble))
    return (total / len(numbers) if tree.want is Want.AVERAGE else total) if math.isfinite(total) else None
