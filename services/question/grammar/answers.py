"""What a question wants of its set: a list, a count, a sum, an average, or yes or no."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...model.tree import (
    And,
    Having,
    Kind,
    Literal,
    Node,
    Not,
    Property,
    Things,
    Top,
    Tree,
    Valued,
    Want,
    all_of,
    conditions_of,
    narrowed,
)
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Bound, Form, Modifier, Nominal, Quantity
from ..phrases import Category as C
from ..schema.routes import ANYHOW
from .conditions import is_plain
from .context import Context, rule
from .links import embedding_cost, unnamed_link


def as_things(context: Context, nominal: Nominal) -> Iterator[tuple[Node, float]]:
    """Nothing, if the words say too little to be a question."""
    if nominal.modifiers or nominal.asked or nominal.form not in (Form.VAGUE, Form.WORD):
        is_loose = nominal.form in (Form.WORD, Form.VALUE)
        yield (
            nominal.node,
            (costs.ABSURD if nominal.sort.is_helper and not nominal.asked else 0.0)
            + (costs.UNUSUAL if is_loose else 0.0),
        )


@rule((C.SET, C.VALUES))
def listing(context: Context, nominal: Nominal) -> Iterable[Made]:
    # If Peru has no population, "the population of Peru" is not that of each thing in it.
    if nominal.is_ownerless and nominal.modifiers and not isinstance(nominal.node, Top):
        return
    for node, cost in as_things(context, nominal):
        if nominal.order and isinstance(node, Top) and node.measure == nominal.order.measure:
            node = node.among
        yield C.ANSWER, Tree(node, Want.THINGS, nominal.asked or _open_key(nominal), nominal.order), cost


def _open_key(nominal: Nominal) -> tuple[Property, ...]:
    """Where a named thing is itself the shop, "which shops are at Lind's" wants to know what sort it is."""
    match nominal.node:
        case And(parts=(Having(predicate=key), Things())) if nominal.form is Form.KIND:
            return (Property((Literal(key),)),)
    return ()


@rule(C.HOW_MANY, C.SET)
def count(context: Context, word: str, nominal: Nominal) -> Iterable[Made]:
    is_everyone = nominal.form is Form.VAGUE and context.schema.is_table
    if nominal.is_each or (nominal.form is Form.NAME and word in op.HOW_MUCH):
        return
    for node, cost in [(nominal.node, 0.0)] if is_everyone else as_things(context, nominal):
        yield (
            C.ANSWER,
            Tree(node, Want.COUNT),
            cost
            + (costs.UNLIKELY if word in op.HOW_MUCH or nominal.form is Form.NAME else 0.0)
            + (costs.UNUSUAL if nominal.form is Form.VAGUE else 0.0),
        )


@rule(C.HOW_MANY, C.VALUES)
def amount(context: Context, _: str, values: Nominal) -> Iterable[Made]:
    """ "How many people live in Peru" is a number of Peru's, and "how many departments" a count of texts."""
    if not context.properties.is_number(values.asked[0].literals[0].predicate):
        yield C.ANSWER, Tree(values.node, Want.COUNT, values.asked), costs.UNUSUAL
    elif values.is_ownerless:
        return
    elif values.is_plural and not values.is_each:
        yield C.ANSWER, Tree(values.node, Want.SUM, values.asked), 0.0
    else:
        yield C.VALUES, values, 0.0


@rule(C.AGGREGATE, C.VALUES)
def aggregate(context: Context, want: Want, values: Nominal) -> Iterable[Made]:
    if (
        len(values.asked) == 1
        and not values.is_each
        and context.properties.is_quantity(values.asked[0].literals[0].predicate)
    ):
        measure = replace(values.asked[0], is_date=False)
        # Said of one thing, it is only that thing's value.
        is_one = values.form is Form.NAME and not values.listed
        yield (
            (C.VALUES, values, costs.UNUSUAL)
            if is_one
            else (C.ANSWER, Tree(values.node, want, (measure,)), 0.0)
        )


@rule(C.VALUES, C.AGGREGATE)
def aggregate_after(context: Context, values: Nominal, want: Want) -> Iterable[Made]:
    return aggregate(context, want, values)


@rule(C.ANY, (C.SET, C.VALUES))
def whether_any(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    for node, cost in as_things(context, nominal):
        yield (
            C.ANSWER,
            Tree(node, Want.WHETHER),
            cost
            + (costs.SECOND_SENSE if nominal.asked else 0.0)
            + (costs.UNLIKELY if nominal.form is Form.NAME else 0.0),
        )


@rule(C.ANY, C.COUNTED_SET)
def whether_so_many(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    """ "Are there more than 5 museums"."""
    limits = nominal.quantifier.limits if isinstance(nominal.quantifier, Bound) else ()
    bounds = tuple(
        (sign, limit.number) for sign, limit in limits if isinstance(limit, Quantity) and sign != "!="
    )
    for node, cost in as_things(context, nominal) if bounds and len(bounds) == len(limits) else ():
        yield C.ANSWER, Tree(node, Want.WHETHER, count_bounds=bounds), cost


@rule(C.ANSWER, C.AND_HOW_MANY)
def and_how_many(context: Context, tree: Tree, _: str) -> Iterable[Made]:
    if tree.want in (Want.THINGS, Want.WHETHER) and not tree.asked:
        yield C.ANSWER, Tree(tree.things, Want.COUNT), 0.0


@rule(C.CONDITION, C.ANSWER)
def after_its_place(context: Context, place: Modifier, tree: Tree) -> Iterable[Made]:
    """ "In Leeds, how many museums are there"."""
    kinds = [each for each in conditions_of(tree.things) if isinstance(each, Kind)]
    sort = context.schema.of_kind(kinds[0]) if kinds else context.schema.everything
    for each in place.resolve(sort) if place.is_place and not place.is_finite else ():
        yield C.ANSWER, replace(tree, things=narrowed(tree.things, each.node)), each.cost + costs.DOUBTFUL


@rule(C.CAN, C.SET)
def thing_to_use(context: Context, _: str, thing: Nominal) -> Iterable[Made]:
    if thing.form is Form.NAME:
        yield C.USED, thing, 0.0


@rule(C.USED, C.CONDITION)
def may_be_used(context: Context, thing: Nominal, modifier: Modifier) -> Iterable[Made]:
    """ "Can I enter the Rex with a wheelchair" wants that cell, which may say "limited", or nothing."""
    for each in modifier.resolve(thing.sort):
        tag = getattr(each.node, "parts", [each.node])[0]
        if isinstance(tag, Having) or (isinstance(tag, Valued) and not tag.is_kind):
            literal = Literal(tag.predicate if isinstance(tag, Having) else tag.predicates[0])
            yield C.ANSWER, Tree(thing.node, asked=(Property((literal,)),)), each.cost


@rule((C.WHETHER, C.WHETHER_ALL), C.SET)
def subject(context: Context, word: str, nominal: Nominal) -> Iterable[Made]:
    if not nominal.is_clause and nominal.form not in (Form.WORD, Form.VALUE):
        is_each = word not in op.ASKS_WHETHER or bool(nominal.listed)
        yield (
            C.SUBJECT,
            nominal._replace(is_each=is_each),
            (costs.SECOND_SENSE if nominal.form is not Form.NAME else 0.0),
        )


def _whether(nominal: Nominal, node: Node, cost: float) -> Made:
    """Said of all of a set, or of a list, it holds if there is no exception."""
    if nominal.is_each:
        return C.ANSWER, Tree(all_of(nominal.node, Not(node)), Want.WHETHER_NONE), cost
    return C.ANSWER, Tree(all_of(nominal.node, node), Want.WHETHER), cost


@rule(C.SUBJECT, C.CONDITION)
def whether_it_holds(context: Context, nominal: Nominal, modifier: Modifier) -> Iterable[Made]:
    return (
        _whether(nominal, each.node, each.cost) for each in modifier.resolve(nominal.sort) if is_plain(each)
    )


@rule(C.SUBJECT, C.SET)
def whether_it_is(context: Context, nominal: Nominal, other: Nominal) -> Iterable[Made]:
    is_alike = nominal.sort.overlaps(other.sort)
    is_described = other.form in (Form.KIND, Form.VALUE, Form.UNKNOWN) or other.modifiers or nominal.modifiers
    # Whether Texas is a river can be asked, but a long phrase of the wrong kind is a misreading.
    if is_described and (is_alike or not (other.modifiers or nominal.modifiers)):
        yield _whether(
            nominal,
            other.node,
            costs.SLIGHT + (costs.UNLIKELY if not is_alike else 0.0) + embedding_cost(other),
        )
    elif other.form is Form.NAME and not other.modifiers:
        # "Is the coin silver", "is Lang Austrian".
        yield from (
            _whether(nominal, link.node, link.cost + costs.UNUSUAL)
            for link in unnamed_link(context, other, ANYHOW, nominal.sort)
        )
