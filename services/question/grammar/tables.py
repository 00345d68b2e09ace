"""Answers that are tables: a figure for each group, several figures at once, and the different values."""

from collections.abc import Iterable
from typing import NamedTuple

from ...model.tree import Figure, Members, Property, Tree, Want
from .. import costs
from ..chart import Made
from ..english import scales
from ..phrases import Category as C
from ..phrases import Degree, Form, Nominal, Relation
from ..schema.routes import HOLDING
from .context import Context, rule
from .values import linked_name

_FUNCTIONS = {Want.SUM: "sum", Want.AVERAGE: "avg"}


class Figures(NamedTuple):
    """Some figures of a set, which may yet be wanted for each group of it."""

    of: Nominal
    figures: tuple[Figure, ...]


@rule((C.AGGREGATE, C.SUPERLATIVE))
def function(context: Context, said: Want | Degree) -> Iterable[Made]:
    if isinstance(said, Want):
        yield C.FUNCTIONS, (_FUNCTIONS[said],), 0.0
    elif said.scale in (None, *scales.OF_ANY_PROPERTY) and not (said.term or said.how_many):
        yield C.FUNCTIONS, ("max" if said.sign == ">" else "min",), 0.0


@rule(C.AND, C.FUNCTIONS)
def further_functions(context: Context, _: str, names: tuple[str, ...]) -> Iterable[Made]:
    yield C.JOINED_FUNCTIONS, names, 0.0


@rule(C.FUNCTIONS, C.JOINED_FUNCTIONS)
def several_functions(context: Context, first: tuple[str, ...], rest: tuple[str, ...]) -> Iterable[Made]:
    """The rule reads "smallest, average and largest"."""
    if len(first) == 1:
        yield C.FUNCTIONS, first + rest, 0.0
        yield C.JOINED_FUNCTIONS, first + rest, costs.TIE_BREAK


@rule(C.FUNCTIONS, C.VALUES)
def figures_of_values(context: Context, names: tuple[str, ...], values: Nominal) -> Iterable[Made]:
    are_numbers = all(context.properties.is_number(own.literals[0].predicate) for own in values.asked)
    if are_numbers and values.form is not Form.NAME and not values.is_each:
        figures = tuple(Figure(name, own) for own in values.asked for name in names)
        yield C.FIGURES, Figures(values, figures), 0.0


@rule(C.HOW_MANY, C.SET)
def count_of_things(context: Context, _: str, things: Nominal) -> Iterable[Made]:
    if things.form is Form.KIND and not things.is_each:
        yield C.FIGURES, Figures(things, (Figure("count"),)), 0.0


@rule(C.FIGURES)
def several_figures(context: Context, said: Figures) -> Iterable[Made]:
    """One count, sum, average or extreme alone has a rule that also lists its things."""
    if len(said.figures) > 1 or said.figures[0].function == "median":
        yield C.ANSWER, Tree(said.of.node, figures=said.figures), 0.0


@rule(C.FOR_EACH, (C.TERM, C.SET))
def group_key(context: Context, _: str, key: Relation | Nominal) -> Iterable[Made]:
    if isinstance(key, Relation) or (key.form is Form.KIND and not key.is_plural):
        yield C.GROUP_KEY, key, 0.0


@rule(C.FIGURES, C.GROUP_KEY)
def for_each_group(context: Context, said: Figures, key: Relation | Nominal) -> Iterable[Made]:
    """A property makes groups of its values. A kind gives each of its things the figures of what it holds."""
    things = said.of
    if isinstance(key, Relation):
        choice = context.properties.named(things.sort, key.senses) or linked_name(context, things.sort, key)
        if choice and not key.kind:
            cost = choice.cost + (costs.SECOND_SENSE if key.is_kind_too else 0.0)
            yield C.ANSWER, Tree(things.node, keys=(choice.property,), figures=said.figures), cost
    elif way := context.router.unnamed(key.sort, things.sort, HOLDING):
        yield (
            C.ANSWER,
            Tree(key.node, figures=said.figures, members=Members(way.routes, things.node)),
            way.cost,
        )
    elif key.sort.has_areas and things.sort.has_positions:
        yield (
            C.ANSWER,
            Tree(key.node, figures=said.figures, members=Members((), things.node)),
            costs.OTHER_FORM,
        )


@rule(C.GROUP_KEY, C.FIGURES)
def group_first(context: Context, key: Relation | Nominal, said: Figures) -> Iterable[Made]:
    return for_each_group(context, said, key)


def _one_property(values: Nominal) -> Property | None:
    return values.asked[0] if len(values.asked) == 1 and values.form is not Form.NAME else None


@rule(C.DISTINCT, C.VALUES)
def different_values(context: Context, _: str, values: Nominal) -> Iterable[Made]:
    if values.form is not Form.NAME:
        yield C.ANSWER, Tree(values.node, keys=values.asked), 0.0
        yield C.DIFFERENT_VALUES, values, 0.0


@rule(C.HOW_MANY, C.DIFFERENT_VALUES)
def count_of_values(context: Context, _: str, values: Nominal) -> Iterable[Made]:
    if counted := _one_property(values):
        yield C.ANSWER, Tree(values.node, Want.COUNT, (counted,)), 0.0
        yield C.FIGURES, Figures(values, (Figure("count_distinct", counted),)), 0.0


@rule(C.COMMONEST, C.VALUES)
def commonest_value(context: Context, sign: str, values: Nominal) -> Iterable[Made]:
    if key := _one_property(values):
        yield C.ANSWER, Tree(values.node, keys=(key,), figures=(Figure("count"),), commonest=sign), 0.0
