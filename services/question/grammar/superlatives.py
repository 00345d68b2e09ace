"""Superlatives that pick among a set."""

from collections.abc import Iterable

from ...model.tree import (
    EVERYTHING,
    Or,
    Order,
    Top,
    Tree,
)
from .. import costs
from ..chart import Made
from ..phrases import Category as C
from ..phrases import Degree, Form, Nominal, Quantity, Resolved
from .conditions import is_bare_kind, meeting
from .context import Context, rule
from .measures import top_of


@rule(C.SUPERLATIVE, C.SET)
def superlative(context: Context, degree: Degree, head: Nominal) -> Iterable[Made]:
    if (
        (head.form is Form.NAME and not head.listed)
        or head.is_clause
        or head.is_each
        or isinstance(head.node, Top)
    ):
        return
    # In "the largest state by population", the order says what large is.
    by_order = (
        head.order
        and not head.order.is_of_texts
        and [Resolved(Top(EVERYTHING, head.order.measure, degree.sign == ">", degree.how_many or 1), 0.0)]
    )
    for top in by_order or top_of(context, degree, head.sort):
        assert isinstance(top.node, Top)
        # "The largest cities" are all of them, from the largest down.
        order = (
            Order(top.node.measure, top.node.is_most)
            if head.is_plural and not degree.how_many and not head.listed
            else None
        )
        made = meeting(head, top)._replace(
            order=order, is_plural=bool(order or degree.how_many), modifiers=max(head.modifiers, 1)
        )
        yield C.SET, made, top.cost + (costs.UNUSUAL if degree.term else 0.0)


@rule(C.SUPERLATIVE, C.OWNER)
def superlative_of(context: Context, degree: Degree, head: Nominal) -> Iterable[Made]:
    """ "The largest of the states"."""
    if not degree.term:
        yield from superlative(context, degree, head._replace(is_plural=False))


@rule(C.COMPARATIVE, C.SET)
def one_of_two(context: Context, degree: Degree, head: Nominal) -> Iterable[Made]:
    """ "Which is larger, Peru or Chile"."""
    if head.form is Form.NAME and isinstance(head.node, Or) and not head.listed and degree.sign in "<>":
        for top in top_of(context, degree, head.sort):
            yield C.ANSWER, Tree(meeting(head, top).node), top.cost


@rule(C.QUANTITY, C.SET)
def so_many(context: Context, quantity: Quantity, head: Nominal) -> Iterable[Made]:
    """ "The 3 states with the most rivers", and "all 50 states"."""
    if (
        is_bare_kind(head)
        and head.is_plural
        and not (quantity.unit or head.how_many)
        and quantity.number in range(2, 1_000)
    ):
        yield C.SET, head._replace(how_many=int(quantity.number)), costs.UNLIKELY
