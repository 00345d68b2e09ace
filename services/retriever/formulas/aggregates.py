"""The aggregate of each thing's own set: of what it reaches, of what lies near it, or of a whole kind."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import formulas as f
from ...model.tree import EVERYTHING, Node, all_of, conjuncts
from ...native.arrays import gather_equal
from ...native.jit import Array
from ..sets.evaluation import Evaluation, TooMuchAtOnce
from ..sets.neighbours import distances_between, nearest_others, placed_pairs
from ..sets.walking import ends_by
from .summing import finish, gather
from .values import NO_VALUES, Frame, Values, comparable, concatenated, finite, one_each

_FIRST_ROWS = 1_024
_PAIRS_AT_ONCE = 1 << 19


class Evaluator(NamedTuple):
    """The formulas and conditions inside an aggregate are evaluated as any others are."""

    run: Evaluation
    values: Callable[[f.Formula, Frame], Values]
    holds: Callable[[Node, Frame], Array]


def is_constant(aggregate: f.Aggregate) -> bool:
    """Whether it is the same for every thing."""
    is_own = aggregate.is_correlated or aggregate.function is f.Summing.DISTANCE
    return isinstance(aggregate.members, f.Among) and not is_own


def aggregate_values(evaluator: Evaluator, aggregate: f.Aggregate, frame: Frame) -> Values:
    run = evaluator.run
    if is_constant(aggregate):
        return constant_values(evaluator, aggregate).of_rows(np.zeros(frame.size, np.int32))
    if isinstance(aggregate.members, f.Among) and not aggregate.is_correlated:
        targets = all_of(aggregate.members.things, aggregate.condition)
        return finite(np.arange(frame.size), nearest_others(run, frame.vertices, targets))
    if (counts := _counted_from_members(run, aggregate, frame)) is not None:
        return one_each(counts)
    # The pairs of things and members are held a piece at a time. One piece's size tells the next one's.
    pieces = []
    start, step = 0, _FIRST_ROWS
    while start < frame.size:
        run.deadline.check()
        rows = np.arange(start, min(start + step, frame.size))
        try:
            values, pair_count = _of_piece(evaluator, aggregate, frame.select(rows))
        except TooMuchAtOnce:
            if len(rows) == 1:
                raise
            step = max(1, len(rows) // 16)
            continue
        pieces.append(values.owned_by(rows))
        start += len(rows)
        step = max(1, min(8 * step, len(rows) * _PAIRS_AT_ONCE // max(pair_count, 1)))
    return concatenated(pieces)


def _counted_from_members(run: Evaluation, aggregate: f.Aggregate, frame: Frame) -> Array | None:
    """Where the members are fewer than the things, the paths are followed backwards."""
    if aggregate.function is not f.Summing.COUNT or aggregate.is_correlated:
        return None
    if not isinstance(aggregate.members, f.Reached) or run.estimate(aggregate.condition) >= frame.size:
        return None
    paths = aggregate.members.paths
    if any(hop.only != EVERYTHING for path in paths for hop in path):
        return None
    backwards = [
        tuple(f.Hop(tuple(step.reversed() for step in hop.steps), EVERYTHING) for hop in reversed(path))
        for path in paths
    ]
    try:
        starts = np.sort(ends_by(run, backwards, run.find(aggregate.condition)).items)
    except TooMuchAtOnce:
        return None
    counts: Array = starts.searchsorted(frame.vertices, side="right") - starts.searchsorted(frame.vertices)
    return counts


def constant_values(evaluator: Evaluator, aggregate: f.Aggregate) -> Values:
    """Its one value, if it has one, as that of row 0."""
    run = evaluator.run
    if aggregate not in run.totals:
        assert isinstance(aggregate.members, f.Among)
        members = run.find(all_of(aggregate.members.things, aggregate.condition))
        owners = np.zeros(len(members), np.int32)
        run.totals[aggregate] = _summed(evaluator, aggregate, owners, Frame(members), 1).compact()
    total: Values = run.totals[aggregate]
    return total


def _of_piece(evaluator: Evaluator, aggregate: f.Aggregate, frame: Frame) -> tuple[Values, int]:
    owners, members = _members(evaluator, aggregate, frame)
    pair_count = len(owners)
    if aggregate.is_correlated:
        members = members._replace(outer=frame.select(owners))
    if aggregate.condition != EVERYTHING:
        kept = np.flatnonzero(evaluator.holds(aggregate.condition, members))
        owners, members = owners[kept], members.select(kept)
    if aggregate.function is not f.Summing.DISTANCE:
        return _summed(evaluator, aggregate, owners, members, frame.size), pair_count
    distances = distances_between(evaluator.run, frame.vertices[owners], members.vertices)
    return gather(f.Summing.MIN, finite(owners, distances), frame.size).kept, pair_count


def _summed(evaluator: Evaluator, aggregate: f.Aggregate, owners: Array, members: Frame, size: int) -> Values:
    values = Values(owners, owners)
    if aggregate.formula is not None:
        values = evaluator.values(aggregate.formula, members).owned_by(owners)
    return finish(aggregate.function, gather(aggregate.function, values, size), aggregate.n)


def _members(evaluator: Evaluator, aggregate: f.Aggregate, frame: Frame) -> tuple[Array, Frame]:
    """The members of each row in turn, and beside them the row."""
    run = evaluator.run
    match aggregate.members:
        case f.Reached(paths):
            owners, ends = ends_by(run, paths, frame.vertices)
        case f.Placed() as placed:
            among = EVERYTHING if aggregate.is_correlated else aggregate.condition
            owners, ends = placed_pairs(run, placed, frame.vertices, among)
        case f.ValuesOf(formula):
            values = evaluator.values(formula, frame).each_once()
            member = Values(np.arange(len(values.items)), values.items, values.dictionary)
            return values.owners, Frame(frame.vertices[values.owners], None, (member,))
        case _:
            assert isinstance(aggregate.members, f.Among)
            owners, ends = _joined(evaluator, aggregate.condition, frame, run.find(aggregate.members.things))
    return owners, Frame(ends)


def _joined(evaluator: Evaluator, condition: Node, frame: Frame, things: Array) -> tuple[Array, Array]:
    """Each row with each of the things, or only with those that meet an equality of the condition."""
    run = evaluator.run
    if (equality := _equality_with_outer(condition)) is None:
        run.hold(frame.size * len(things))
        return np.repeat(np.arange(frame.size), len(things)), np.tile(things, frame.size)
    own, theirs = equality
    if (key := (own, id(things))) not in run.memo:
        found = evaluator.values(own, Frame(things))
        run.memo[key] = found.select(np.argsort(found.items, kind="stable"))
    sorted_values, sought = comparable([run.memo[key], evaluator.values(theirs, frame)])
    if not len(sorted_values.items):
        return NO_VALUES.owners, NO_VALUES.owners
    items = sorted_values.items
    run.hold(int((items.searchsorted(sought.items, side="right") - items.searchsorted(sought.items)).sum()))
    positions, sources = gather_equal(items, sought.items)
    pairs = Values(sought.owners[sources], things[sorted_values.owners[positions]])
    return (pairs if sought.is_single else pairs.each_once())[:2]


def _equality_with_outer(condition: Node) -> tuple[f.Formula, f.Formula] | None:
    """A property of the member, and the formula of the outer thing that it must equal."""
    for part in conjuncts(condition):
        if isinstance(part, f.Meets) and part.operator == "=":
            for own, other in ((part.formula, part.operands[0]), (part.operands[0], part.formula)):
                if isinstance(own, f.Stored | f.Along) and isinstance(other, f.Outer):
                    return own, other.formula
    return None
