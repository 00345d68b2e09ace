"""And, or and not, of sets and of conditions."""

from collections.abc import Callable, Iterable
from itertools import product

from ...model.tree import (
    Node,
    Not,
    Valued,
    all_of,
    any_of,
)
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Form, Modifier, Nominal, Resolved
from ..schema.sorts import Sort
from .conditions import also_being, is_plain
from .context import Context, rule
from .links import embedding_cost, negated


@rule(C.NOT, (C.CONDITION, C.PREMODIFIER))
def negation(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        return [negated(each) for each in modifier.resolve(sort) if is_plain(each)]

    yield (C.PREMODIFIER if word == "non" else C.CONDITION), Modifier(resolve, modifier.is_finite), 0.0


@rule(C.EXCEPT, C.SET)
def excepted(context: Context, _: str, other: Nominal) -> Iterable[Made]:
    if other.form in (Form.NAME, Form.VALUE):
        yield C.EXCEPTED, other, 0.0


@rule(C.SET, C.EXCEPTED)
def one_but_not_another(context: Context, first: Nominal, second: Nominal) -> Iterable[Made]:
    """Only a link takes this up: "that border Peru but not Chile"."""
    if first.form in (Form.NAME, Form.VALUE) and first.sort.overlaps(second.sort) and not first.modifiers:
        yield C.COUNTED_SET, first._replace(excepted=second), 0.0


@rule((C.EXCEPT, C.NOT), C.SET)
def exception(context: Context, word: str, other: Nominal) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        return [Resolved(Not(other.node), each.cost) for each in also_being(other, sort)]

    yield (
        (C.PREMODIFIER if word == "non" else C.CONDITION),
        Modifier(resolve),
        embedding_cost(other) + (costs.UNUSUAL if word in op.NOT else 0.0),
    )


@rule((C.AND, C.OR), (C.CONDITION, C.GAPPED))
def further_condition(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    yield C.JOINED_CONDITION, (word in op.OR, modifier), 0.0


@rule(C.CONDITION, C.JOINED_CONDITION)
def joined_conditions(context: Context, first: Modifier, joined: tuple[bool, Modifier]) -> Iterable[Made]:
    is_either, second = joined
    join: Callable[..., Node] = any_of if is_either else all_of

    def resolve(sort: Sort) -> list[Resolved]:
        return [
            Resolved(join(one.node, other.node), one.cost + other.cost, None if is_either else one.sort)
            for one, other in product(first.resolve(sort), second.resolve(sort))
            if not is_either or (is_plain(one) and is_plain(other))
        ]

    yield (
        C.CONDITION,
        Modifier(resolve, first.is_finite, first.is_attribute, may_stand_alone=first.may_stand_alone),
        0.0,
    )


@rule((C.AND, C.OR), C.SET)
def further_set(context: Context, word: str, nominal: Nominal) -> Iterable[Made]:
    if not nominal.is_clause and nominal.form is not Form.VAGUE:
        yield C.JOINED_SET, (word in op.OR, nominal), 0.0


@rule(C.SET, C.JOINED_SET)
def joined_sets(context: Context, first: Nominal, joined: tuple[bool, Nominal]) -> Iterable[Made]:
    is_either, second = joined
    if first.is_clause or first.form is Form.VAGUE:
        return
    cost = (
        costs.SLIGHT
        + costs.UNUSUAL * abs(first.modifiers - second.modifiers)
        + (costs.UNLIKELY if first.form is not second.form else 0.0)
    )
    if first.form is Form.NAME and not first.sort.overlaps(second.sort):
        cost += costs.DOUBTFUL
    if isinstance(first.node, Valued) and isinstance(second.node, Valued):
        cost += (
            costs.DOUBTFUL
            if first.node.predicates != second.node.predicates and not first.node.is_kind
            else 0.0
        )
    listed = () if is_either else (*(first.listed or (first,)), *(second.listed or (second,)))
    sort = context.schema.either(first.sort, second.sort)
    kinds = (
        (*(first.kinds or (first,)), *(second.kinds or (second,)))
        if first.form is second.form is Form.KIND
        else ()
    )
    yield (
        C.SET,
        Nominal(
            any_of(first.node, second.node),
            sort,
            first.form,
            not is_either or first.form is Form.NAME or first.is_plural or second.is_plural,
            int(first.form is Form.WORD),
            listed=listed,
            kinds=kinds,
        ),
        cost,
    )
