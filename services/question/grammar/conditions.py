"""Gives a set its conditions."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ...model.tree import (
    EVERYTHING,
    Distance,
    Order,
    Related,
    Things,
    Top,
    all_of,
    any_of,
    conjuncts,
    narrowed,
    reversed_route,
)
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Form, Modifier, Nominal, Resolved
from ..schema.routes import INSIDE
from ..schema.sorts import Sort
from .context import Context, rule
from .links import embedding_cost, or_untyped, unnamed_link


def is_bare_kind(nominal: Nominal) -> bool:
    return nominal.form is Form.KIND and not nominal.modifiers


def is_name(nominal: Nominal) -> bool:
    return nominal.form is Form.NAME and not nominal.relation


def is_unique(name: Nominal) -> bool:
    return isinstance(name.namesakes, Things) and len(name.namesakes.vertices) == 1


def meeting(head: Nominal, condition: Resolved) -> Nominal:
    node = head.node
    order = condition.order or head.order
    if condition.implies_kind and not isinstance(node, Top):
        node = all_of(*map(or_untyped, conjuncts(node)))
    if condition.is_scoped and isinstance(link := condition.node, Related):
        # The African country with the highest mountain does not have Everest.
        theirs = Related(tuple(map(reversed_route, link.routes)), node)
        condition = condition._replace(node=Related(link.routes, narrowed(link.target, theirs)))
    if condition.order and isinstance(node, Top) and not condition.order.is_of_texts:
        # "The largest state by population" says what large is.
        node = replace(node, measure=condition.order.measure)
        order = head.order and head.order._replace(measure=node.measure)
    for part in sorted(
        conjuncts(condition.node), key=lambda part: isinstance(part, Top) and part.among == EVERYTHING
    ):
        is_superlative = isinstance(part, Top) and part.among == EVERYTHING
        # "The closest cafes" are all of them, nearest first.
        if isinstance(part, Top) and not (part.count or head.how_many) and head.is_plural:
            is_nearest_first = isinstance(part.measure, Distance) and not (
                part.is_most or part.measure.is_to_nearest
            )
            order = order if is_nearest_first else Order(part.measure, part.is_most)
            continue
        node = (
            replace(part, among=node, count=head.how_many or part.count or 1)
            if isinstance(part, Top) and is_superlative
            else narrowed(node, part)
        )
    sort = condition.sort if condition.sort and head.sort.is_everything else head.sort
    return head._replace(
        node=node,
        sort=sort,
        modifiers=head.modifiers + 1,
        listed=(),
        order=order,
        is_sorted=head.is_sorted or (bool(condition.order) and not isinstance(node, Top)),
        namesakes=None,
        kinds=() if isinstance(node, Top) else tuple(meeting(each, condition) for each in head.kinds),
    )


@rule((C.SET, C.VALUES), (C.CONDITION, C.GAPPED))
def with_condition(context: Context, head: Nominal, modifier: Modifier) -> Iterable[Made]:
    cost = costs.TIE_BREAK * head.modifiers
    if head.is_clause:
        cost += costs.DOUBTFUL if modifier.is_finite else costs.UNUSUAL
    if head.form is Form.NAME:
        if not (modifier.is_place and head.namesakes):
            return
        head, cost = (
            head._replace(node=head.namesakes),
            cost + (costs.UNLIKELY if is_unique(head) else costs.SECOND_SENSE),
        )
    for made, own in _each_meeting(head, modifier) or [
        (meeting(head, each), each.cost)
        for each in modifier.resolve(head.sort)
        if isinstance(head.node, Top) or not each.needs_superlative
    ]:
        made = made._replace(is_clause=head.is_clause or modifier.is_finite)
        yield (
            (C.VALUES if head.asked else C.SET),
            made,
            cost + own + (costs.OTHER_FORM if head.asked else 0.0),
        )


def _each_meeting(head: Nominal, modifier: Modifier) -> list[tuple[Nominal, float]]:
    """In "lakes or rivers in Peru", each kind may be in Peru by a link of its own."""
    if head.form is not Form.KIND or head.asked or not head.kinds:
        return []
    conditions = [
        min(modifier.resolve(each.sort), key=lambda each: each.cost, default=None) for each in head.kinds
    ]
    found = [each for each in conditions if each and is_plain(each)]
    if len(found) < len(conditions) or len({each.node for each in found}) == 1:
        return []
    kinds = tuple(map(meeting, head.kinds, found))
    made = head._replace(
        node=any_of(*(each.node for each in kinds)), kinds=kinds, listed=(), modifiers=head.modifiers + 1
    )
    return [(made, max(each.cost for each in found))]


@rule(C.PREMODIFIER, C.SET)
def after_condition(context: Context, modifier: Modifier, head: Nominal) -> Iterable[Made]:
    if head.form is not Form.NAME and not head.is_clause:
        yield from with_condition(context, head, modifier)


@rule(C.CONDITION)
def with_no_noun(context: Context, modifier: Modifier) -> Iterable[Made]:
    """ "Born in Vienna", "highest salary"."""
    if modifier.may_stand_alone:
        for condition in modifier.resolve(context.schema.everything):
            yield (
                C.SET,
                meeting(Nominal(EVERYTHING, context.schema.everything, Form.VAGUE), condition)._replace(
                    is_clause=True
                ),
                condition.cost + costs.DOUBTFUL,
            )


@rule(C.WHICH, C.SET)
def asked_set(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    if is_bare_kind(nominal):
        yield C.ASKED_SET, nominal, 0.0


@rule(C.PREPOSITION, C.ASKED_SET)
def asked_place(context: Context, preposition: str, nominal: Nominal) -> Iterable[Made]:
    if preposition in op.INSIDE:
        yield C.ASKED_PLACE, nominal, 0.0


@rule(C.ASKED_PLACE, C.SET)
def place_of_a_name(context: Context, place: Nominal, thing: Nominal) -> Iterable[Made]:
    """The rule reads "in which district is the Lantern Museum"."""
    if is_name(thing):
        yield from with_condition(context, place, Modifier(partial(unnamed_link, context, thing, -INSIDE)))


@rule(C.GAPPED, C.ASKED_SET)
def asked_last(context: Context, modifier: Modifier, head: Nominal) -> Iterable[Made]:
    """ "Sacramento is the capital of which state"."""
    return with_condition(context, head, modifier)


@rule(C.RELATIVE, (C.CONDITION, C.GAPPED))
def relative_clause(context: Context, _: str, modifier: Modifier) -> Iterable[Made]:
    if not modifier.is_relative:
        yield C.CONDITION, modifier._replace(is_finite=False, is_relative=True, may_stand_alone=False), 0.0


@rule(C.PREPOSITION, C.CONDITION)
def fronted_preposition(context: Context, preposition: str, modifier: Modifier) -> Iterable[Made]:
    """ "Through which the Rhine flows"."""
    if modifier.is_relative:
        yield C.CONDITION, modifier._replace(is_relative=False), costs.SLIGHT
    elif preposition == "of" and modifier.is_attribute:
        yield C.CONDITION, modifier._replace(is_attribute=False), costs.SLIGHT


@rule((C.BE, C.HAS), C.CONDITION)
def with_main_verb(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    if (word in op.BE or modifier.is_attribute) and not modifier.is_relative:
        yield C.CONDITION, modifier._replace(is_finite=word not in op.WITH, is_attribute=False), 0.0


def is_plain(condition: Resolved) -> bool:
    return not (
        condition.order
        or any(isinstance(each, Top) and each.among == EVERYTHING for each in conjuncts(condition.node))
    )


def also_being(other: Nominal, sort: Sort) -> list[Resolved]:
    if other.form in (Form.VAGUE, Form.UNKNOWN) and not other.modifiers:
        return []
    if sort.overlaps(other.sort):
        return [Resolved(other.node, 0.0, other.sort)]
    return [Resolved(other.node, costs.OTHER_FORM)] if other.sort.shares_members_with(sort) else []


@rule(C.BE, C.SET)
def being(context: Context, _: str, other: Nominal) -> Iterable[Made]:
    # "What is X" is just X, and has no need of this.
    modifier = Modifier(
        lambda sort: [] if sort.is_everything and not context.schema.is_table else also_being(other, sort),
        is_finite=True,
    )
    yield C.CONDITION, modifier, costs.OTHER_FORM + embedding_cost(other)
    if other.form is Form.NAME or (other.modifiers and not other.is_plural):
        # "In which state is Rochester" has lost its preposition to the front.
        yield (
            C.GAPPED,
            Modifier(partial(unnamed_link, context, other, -INSIDE), subject=other),
            costs.SECOND_SENSE + embedding_cost(other),
        )


@rule(C.NAMED, C.SET)
def named(context: Context, _: str, name: Nominal) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        return [
            Resolved(name.namesakes or name.node, (costs.UNLIKELY if not sort.overlaps(name.sort) else 0.0))
        ]

    if name.form in (Form.NAME, Form.WORD, Form.UNKNOWN) and not name.modifiers:
        yield C.CONDITION, Modifier(resolve), 0.0


@rule(C.CONDITION, C.SET)
def after_its_place(context: Context, place: Modifier, head: Nominal) -> Iterable[Made]:
    """ "How many places in the north can I rent a bike at", where the kind is told last."""
    if place.is_place and not place.is_finite and is_bare_kind(head) and head.sort.is_untyped:
        yield from (
            (C.SET, made, cost + costs.DOUBTFUL) for _, made, cost in with_condition(context, head, place)
        )
