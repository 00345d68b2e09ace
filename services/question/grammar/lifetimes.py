"""Things that last: a span of time holds each date from its start to its end."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from ...model.dates import Interval, calendar_key
from ...model.formulas import Dated
from ...model.tree import Compared, Having, Node, Not, Property, all_of, any_of
from ...native.arrays import is_among
from ...retriever.sets.kinds import typed_members
from .. import costs
from ..chart import Made
from ..english import scales
from ..phrases import Category as C
from ..phrases import Modifier, Resolved
from ..schema.properties import Choice
from ..schema.sorts import Sort
from ..spans.times import EARLIEST, LATEST
from .context import Context, rule

_SAMPLE_SIZE = 24


def within(measure: Property, interval: Interval) -> Node:
    ends = ((">=", interval.first, EARLIEST), ("<=", interval.last, LATEST))
    return Compared(
        measure, tuple((sign, float(calendar_key(day))) for sign, day, no_end in ends if day != no_end)
    )


def _dates_called(context: Context, sort: Sort, words: Iterable[str]) -> Choice | None:
    """A column such as `dissolved` holds years, though its name does not say that they are dates."""
    properties, found = context.properties, []
    for rank, word in enumerate(words):
        choice = properties.named(sort, context.schema.lexicon.senses(word), "measure")
        predicate = choice.property.literals[0].predicate if choice else -1
        if choice and predicate >= 0 and properties.reads_as_dates(predicate):
            found.append((choice.cost, rank, Property(choice.property.literals, is_date=True)))
    return Choice(min(min(found)[0], costs.SECOND_SENSE), min(found)[2]) if found else None


def _start_and_end(context: Context, sort: Sort) -> tuple[Choice | None, Choice | None]:
    start, end = (_dates_called(context, sort, words) for words in (scales.STARTS, scales.ENDS))
    return start, end if start and end and end.property != start.property else None


def _has_one_day(context: Context, sort: Sort) -> bool:
    """Whether its date is a literal of its own, and no span."""
    if not (choice := context.properties.on_scale(sort, scales.EARLINESS)):
        return False
    literal = choice.property.literals[0]
    return not (literal.route or context.properties.has_spans(literal.predicate))


def _not_ended_before(end: Property, day: int) -> Node:
    """An end that is only a year or a month counts from its first day."""
    key = calendar_key(day)
    earlier = sorted({key // 10_000 * 10_000 + 101, key // 100 * 100 + 1} - {key})
    return any_of(
        within(end, Interval(day, LATEST)), *(Compared(end, (("=", float(each)),)) for each in earlier)
    )


def _has_own_dates(context: Context, sort: Sort) -> bool:
    """As the build has read them, also from a helper node or from one literal such as 1100/1500."""
    index = context.schema.index
    typed = [each for each in sort.numbers[:_SAMPLE_SIZE].tolist() if each != context.schema.untyped]
    if sort.examples or not typed:
        sample = np.array(sort.examples, np.int32)
    else:
        sample = np.concatenate([typed_members(index, each, _SAMPLE_SIZE) for each in typed])
    owners = index.dates.owners()
    return bool(2 * is_among(sample, owners).sum() > len(sample) if len(sample) else len(owners))


def lasting(context: Context, interval: Interval, sort: Sort, *, is_said: bool) -> list[Resolved]:
    """What has a span that overlaps the interval. If that `is_said`, what has no end goes on."""
    start, end = _start_and_end(context, sort)
    if start and (end or is_said):
        parts = [within(start.property, Interval(EARLIEST, interval.last))] * (interval.last != LATEST)
        if end and interval.first != EARLIEST:
            last = end.property.literals[0]
            going_on = Not(Having(last.predicate)) if is_said and not last.route else None
            otherwise = going_on or within(start.property, Interval(interval.first, LATEST))
            parts.append(any_of(_not_ended_before(end.property, interval.first), otherwise))
        return [
            Resolved(all_of(*parts) if parts else Having(start.property.literals[0].predicate), start.cost)
        ]
    has_day = not is_said and _has_one_day(context, sort)
    return (
        []
        if has_day or not _has_own_dates(context, sort)
        else [Resolved(Dated(*interval), costs.SECOND_SENSE)]
    )


@rule(C.LASTING)
def existing(context: Context, interval: Interval) -> Iterable[Made]:
    """ "Existed in 1315", "alive between 1790 and 1800"."""
    yield C.CONDITION, Modifier(partial(lasting, context, interval, is_said=True), may_stand_alone=True), 0.0
