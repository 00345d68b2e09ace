"""Orders that are asked for: "sorted by area", "alphabetically", "from the oldest to the youngest"."""

from collections.abc import Iterable
from functools import partial

from ...model.tree import EVERYTHING, NAME, Literal, Order, Property
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Degree, Modifier, Relation, Resolved, Sorting
from ..schema.sorts import Sort
from .context import Context, rule
from .measures import choose


def _by_term(context: Context, term: Relation, sorting: Sorting, sort: Sort) -> list[Resolved]:
    """A bare "by population" ranks, from the highest down. A bare "sorted by" goes upwards."""
    is_ranking = sorting.cue in op.RANKED_BY
    if choice := choose(context, sort, None, term):
        is_descending = is_ranking if sorting.is_descending is None else sorting.is_descending
        order = Order(choice.property, is_descending)
        return [Resolved(EVERYTHING, choice.cost, order=order, needs_superlative=sorting.cue == "in")]
    if sorting.cue != "in" and (choice := context.properties.named(sort, term.senses)):
        order = Order(choice.property, bool(sorting.is_descending), is_of_texts=True)
        return [Resolved(EVERYTHING, choice.cost + (costs.DOUBTFUL if is_ranking else 0.0), order=order)]
    return []


@rule(C.SORTED_BY, C.TERM)
def by_property(context: Context, sorting: Sorting, term: Relation) -> Iterable[Made]:
    """The rule reads "by population", and after a superlative also "in population"."""
    cost = costs.SLIGHT if sorting.cue in op.PREPOSITIONS else 0.0
    yield C.CONDITION, Modifier(partial(_by_term, context, term, sorting)), cost


@rule(C.BY_NAME)
def by_name(context: Context, sorting: Sorting) -> Iterable[Made]:
    order = Order(Property((Literal(NAME),)), bool(sorting.is_descending), is_of_texts=True)
    yield C.CONDITION, Modifier(lambda _: [Resolved(EVERYTHING, 0.0, order=order)]), 0.0


@rule(C.FROM_ONE_END)
def from_one_end(context: Context, degree: Degree) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        if not (choice := choose(context, sort, degree.scale, None)):
            return []
        order = Order(choice.property, (degree.sign == ">") != choice.is_inverse)
        return [Resolved(EVERYTHING, choice.cost, order=order)]

    yield C.CONDITION, Modifier(resolve), 0.0
