"""Conditions on a measure: comparisons, superlatives and times."""

from collections.abc import Iterable
from functools import partial

from ...model.dates import Interval
from ...model.tree import EVERYTHING, Compared, Node, Not, Property, Rival, Things, Top, any_of, conjuncts
from ...model.units import convert
from .. import costs
from ..chart import Made
from ..english import scales
from ..english.scales import Scale
from ..phrases import Bound, Degree, Form, Modifier, Nominal, Quantity, Relation, Resolved
from ..phrases import Category as C
from ..schema.properties import Choice
from ..schema.sorts import Sort
from .context import Context, rule
from .lifetimes import lasting, within
from .links import NONE, embedding_cost

_OPPOSITE = {">": "<", "<": ">", ">=": "<=", "<=": ">=", "=": "="}
_LARGEST_COUNT = 10_000
_RECENT_YEARS = range(1_900, 2_100)


def choose(
    context: Context,
    sort: Sort,
    scale: Scale | None,
    term: Relation | None,
    is_most: bool | None = None,
    wants: str = "measure",
) -> Choice | None:
    """The property that was named, or else the one that an adjective or a unit suggests."""
    if not term:
        return scale and context.properties.on_scale(sort, scale, is_most)
    wants = "date" if scale and not scale.properties else wants
    choice = context.properties.named(sort, term.senses, wants, is_most)
    return choice and choice._replace(is_inverse=bool(choice.property.is_date and scale and scale.dates))


def _operand(
    context: Context, choice: Choice, bound: Bound, limit: Quantity | Nominal
) -> float | Rival | None:
    own = choice.property
    if isinstance(limit, Nominal):
        if limit.asked:
            return Rival(limit.node, limit.asked[0])
        theirs = choose(context, limit.sort, bound.scale, bound.term)
        is_same = not own.literals[0].route and own.literals[0].predicate in limit.sort.literals
        units = {
            context.schema.index.predicates.unit(each.literals[0].predicate)
            for each in (own, theirs.property if theirs else own)
        }
        is_alike = theirs and theirs.property.is_date == own.is_date and len(units - {None}) < 2
        return (
            Rival(limit.node, own)
            if is_same
            else Rival(limit.node, theirs.property)
            if theirs and is_alike
            else None
        )
    if own.is_date:
        return None
    return convert(limit.number, limit.unit, context.schema.index.predicates.unit(own.literals[0].predicate))


def _compare(context: Context, bound: Bound, sort: Sort) -> list[Resolved]:
    first = bound.limits[0][1]
    has_number = isinstance(first, Quantity)
    scale = bound.scale or (
        scales.measured_in(first.unit) if isinstance(first, Quantity) and first.unit else None
    )
    # "Employees under 30".
    scale = scale or (scales.UNSAID if has_number and not bound.term and bound.limits[0][0] != "=" else None)
    scale = scale and (scale._replace(dates=()) if has_number else scale)
    if not (
        choice := choose(
            context,
            sort,
            scale if not bound.term or not has_number else None,
            bound.term,
            wants="number" if has_number else "measure",
        )
    ):
        return []
    bounds = []
    for sign, limit in bound.limits:
        if (operand := _operand(context, choice, bound, limit)) is None:
            return []
        bounds.append((_OPPOSITE[sign] if choice.is_inverse else sign, operand))
    node: Node = Compared(choice.property, tuple(bounds))
    if bounds[0][0] == "!=":
        node = any_of(*(Compared(choice.property, ((sign, bounds[0][1]),)) for sign in "<>"))
    if has_number and context.properties.has_years_among_dates(choice.property.literals[0].predicate):
        node = _as_dates(node)
    # "From 2019 to 2022" is hardly a price.
    are_years = scale == scales.UNSAID and all(
        getattr(limit, "number", 0) in _RECENT_YEARS for _, limit in bound.limits
    )
    cost = choice.cost + (costs.SECOND_SENSE if are_years else 0.0)
    return [Resolved(node, cost, _owners(context, sort, choice.property))]


def _as_dates(node: Node) -> Node:
    """With each bound taken for a whole year."""
    if not isinstance(node, Compared):
        return any_of(*map(_as_dates, getattr(node, "parts", ())))
    days = {">": 1231, "<=": 1231, ">=": 101, "<": 101}
    bounds = tuple(
        (each, 10_000.0 * int(year) + days[each])
        for sign, year in node.bounds
        if not isinstance(year, Rival)
        for each in ((">=", "<=") if sign == "=" else (sign,))
    )
    assert isinstance(node.measure, Property)
    return Compared(Property(node.measure.literals, is_date=True), bounds)


def _owners(context: Context, sort: Sort, measure: Property) -> Sort | None:
    owners = context.schema.holding(measure.literals[0].predicate) if sort.is_everything else []
    return owners[-1] if owners else None


def _comparison(context: Context, bound: Bound, cost: float, *, is_finite: bool = False) -> Iterable[Made]:
    yield C.CONDITION, Modifier(partial(_compare, context, bound), is_finite, is_attribute=True), cost


def top_of(context: Context, degree: Degree, sort: Sort) -> list[Resolved]:
    is_most = degree.sign == ">"
    if not (choice := choose(context, sort, degree.scale, degree.term, is_most)):
        return []
    node = Top(EVERYTHING, choice.property, is_most != choice.is_inverse, degree.how_many or 1)
    return [Resolved(node, choice.cost, _owners(context, sort, choice.property))]


@rule((C.COMPARATIVE, C.SUPERLATIVE), C.ADJECTIVE)
def degree_of_adjective(context: Context, degree: Degree, adjective: Degree) -> Iterable[Made]:
    """ "Most populous", "less dense"."""
    if not (degree.scale or degree.term) and degree.sign in "<>":
        made = degree._replace(sign=">" if degree.sign == adjective.sign else "<", scale=adjective.scale)
        yield (C.SUPERLATIVE if degree.is_superlative else C.COMPARATIVE), made, 0.0


@rule((C.COMPARATIVE, C.SUPERLATIVE), C.TERM)
def degree_of_term(context: Context, degree: Degree, term: Relation) -> Iterable[Made]:
    """ "Highest population", "more people"."""
    if not (degree.term or term.kind) and term.senses:
        cost = (costs.OTHER_FORM if degree.scale not in (None, *scales.OF_ANY_PROPERTY) else 0.0) + (
            costs.DOUBTFUL if term.is_kind_too else 0.0
        )
        yield (C.SUPERLATIVE if degree.is_superlative else C.COMPARATIVE), degree._replace(term=term), cost


@rule(C.SUPERLATIVE, C.HOW_MANY)
def degree_of_number(context: Context, degree: Degree, _: str) -> Iterable[Made]:
    """ "The largest number of" is "the most"."""
    if not degree.term and degree.scale in (None, *scales.OF_ANY_PROPERTY):
        yield C.SUPERLATIVE, degree._replace(scale=None), 0.0


@rule(C.QUANTITY, C.SUPERLATIVE)
def so_many_best(context: Context, quantity: Quantity, degree: Degree) -> Iterable[Made]:
    if not (degree.how_many or quantity.unit or degree.term) and quantity.number in range(
        1, _LARGEST_COUNT + 1
    ):
        yield C.SUPERLATIVE, degree._replace(how_many=int(quantity.number)), 0.0


@rule(C.SUPERLATIVE, C.QUANTITY)
def best_so_many(context: Context, degree: Degree, quantity: Quantity) -> Iterable[Made]:
    return so_many_best(context, quantity, degree)


@rule(C.SUPERLATIVE, C.SUPERLATIVE)
def top_so_many(context: Context, top: Degree, degree: Degree) -> Iterable[Made]:
    """ "Top 5 longest"."""
    if top.how_many and top.scale is scales.SIZE and not (degree.how_many or top.term or degree.term):
        yield C.SUPERLATIVE, degree._replace(how_many=top.how_many), 0.0


@rule(C.SUPERLATIVE)
def superlative_condition(context: Context, degree: Degree) -> Iterable[Made]:
    if degree.scale or degree.term:
        yield (
            C.CONDITION,
            Modifier(partial(top_of, context, degree), is_attribute=True, may_stand_alone=bool(degree.term)),
            costs.SLIGHT if degree.term else costs.SECOND_SENSE,
        )


@rule(C.TERM, C.SUPERLATIVE)
def verb_at_its_most(context: Context, term: Relation, degree: Degree) -> Iterable[Made]:
    """ "Earns the most", "was founded first"."""
    if not (degree.term or term.kind):
        yield (
            C.CONDITION,
            Modifier(partial(top_of, context, degree._replace(term=term)), is_attribute=True),
            costs.UNUSUAL,
        )


@rule(C.COMPARATIVE, C.QUANTITY)
def bound(context: Context, degree: Degree, quantity: Quantity) -> Iterable[Made]:
    # "Before 1930" is a time.
    if degree.scale is not scales.EARLINESS:
        yield C.BOUND, Bound(((degree.sign, quantity),), degree.scale, degree.term), 0.0


@rule(C.QUANTITY, C.TRAILING_BOUND)
def trailing_bound(context: Context, quantity: Quantity, sign: str) -> Iterable[Made]:
    yield C.BOUND, Bound(((sign, quantity),)), 0.0


@rule(C.QUANTITY)
def exact_bound(context: Context, quantity: Quantity) -> Iterable[Made]:
    yield C.BOUND, Bound((("=", quantity),)), costs.SECOND_SENSE


@rule(C.BOUND, C.BOUND)
def two_bounds(context: Context, first: Bound, second: Bound) -> Iterable[Made]:
    """ "Over 5 but under 9"."""
    if len(limits := first.limits + second.limits) == 2 and {sign[0] for sign, _ in limits} == {"<", ">"}:
        yield C.BOUND, Bound(limits, first.scale or second.scale, first.term or second.term), 0.0


@rule(C.THAN, (C.SET, C.VALUES))
def rival(context: Context, _: str, other: Nominal) -> Iterable[Made]:
    if other.form not in (Form.VAGUE, Form.WORD, Form.VALUE) or other.modifiers:
        yield C.RIVAL, other, embedding_cost(other)


@rule(C.COMPARATIVE, C.RIVAL)
def bound_by_rival(context: Context, degree: Degree, other: Nominal) -> Iterable[Made]:
    yield C.BOUND, Bound(((degree.sign, other),), degree.scale, degree.term), 0.0


@rule(C.COMPARATIVE, (C.SET, C.VALUES))
def bound_with_no_than(context: Context, degree: Degree, other: Nominal) -> Iterable[Made]:
    """ "Before Mozart", "above that of Peru"."""
    if other.form is Form.NAME and not degree.term and degree.scale in (None, scales.EARLINESS):
        yield C.BOUND, Bound(((degree.sign, other),), degree.scale), costs.UNUSUAL


@rule(C.BOUND, C.ADJECTIVE)
def bound_on_scale(context: Context, bound: Bound, adjective: Degree) -> Iterable[Made]:
    if not (bound.scale or bound.term):
        yield C.BOUND, bound._replace(scale=adjective.scale), 0.0


@rule(C.BOUND)
def comparison(context: Context, bound: Bound) -> Iterable[Made]:
    return _comparison(context, bound, costs.SLIGHT)


@rule(C.TERM, C.BOUND)
def term_within_bound(context: Context, term: Relation, bound: Bound) -> Iterable[Made]:
    if not (bound.term or term.kind):
        yield from _comparison(context, bound._replace(term=term), 0.0)


@rule(C.BOUND, C.TERM)
def bound_on_term(context: Context, bound: Bound, term: Relation) -> Iterable[Made]:
    if isinstance(bound.limits[0][1], Quantity):
        yield from term_within_bound(context, term, bound)


def _is_countable(nominal: Nominal) -> bool:
    return nominal.form in (Form.KIND, Form.VAGUE, Form.UNKNOWN) and not isinstance(nominal.node, Top)


def _excepts_names(node: Node) -> bool:
    return isinstance(node, Not) and all(
        isinstance(each, Things) for each in getattr(node.part, "parts", [node.part])
    )


@rule((C.BOUND, C.SUPERLATIVE), C.SET)
def counted_set(context: Context, quantifier: Bound | Degree, nominal: Nominal) -> Iterable[Made]:
    has_unit = isinstance(quantifier, Bound) and any(
        not isinstance(each, Quantity) or each.unit for _, each in quantifier.limits
    )
    if _is_countable(nominal) and not (quantifier.scale or quantifier.term or has_unit):
        # "The state that borders the fewest states except Alaska" is any state but Alaska.
        is_doubtful = isinstance(quantifier, Degree) and any(map(_excepts_names, conjuncts(nominal.node)))
        yield C.COUNTED_SET, nominal._replace(quantifier=quantifier), costs.DOUBTFUL if is_doubtful else 0.0


@rule(C.NO, C.SET)
def none_of(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    yield C.COUNTED_SET, nominal._replace(quantifier=NONE), 0.0


@rule(C.COMPARATIVE, C.SET)
def more_things(context: Context, degree: Degree, nominal: Nominal) -> Iterable[Made]:
    if _is_countable(nominal) and not (degree.scale or degree.term):
        yield C.MORE_THINGS, (degree, nominal), 0.0


@rule(C.MORE_THINGS, C.RIVAL)
def more_things_than(context: Context, more: tuple[Degree, Nominal], other: Nominal) -> Iterable[Made]:
    yield C.COUNTED_SET, more[1]._replace(quantifier=Bound(((more[0].sign, other),))), 0.0


def during(context: Context, interval: Interval, term: Relation | None, sort: Sort) -> list[Resolved]:
    if not term and (spans := lasting(context, interval, sort, is_said=False)):
        return spans
    if not (choice := choose(context, sort, scales.EARLINESS, term)):
        return []
    return [Resolved(within(choice.property, interval), choice.cost, _owners(context, sort, choice.property))]


@rule(C.TIME)
def time(context: Context, interval: Interval) -> Iterable[Made]:
    modifier = Modifier(partial(during, context, interval, None))
    yield C.CONDITION, modifier, costs.UNUSUAL
    yield C.PREMODIFIER, modifier, costs.UNUSUAL


@rule(C.TERM, C.TIME)
def term_in_time(context: Context, term: Relation, interval: Interval) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(partial(during, context, interval, term), is_attribute=True, may_stand_alone=True),
        0.0,
    )


@rule(C.TERM, C.COMPARATIVE)
def verb_more(context: Context, term: Relation, degree: Degree) -> Iterable[Made]:
    """ "Earns more"."""
    if not (degree.term or term.kind) and term.senses and degree.scale in (None, scales.EARLINESS):
        yield C.COMPARATIVE, degree._replace(term=term), costs.SLIGHT


@rule(C.QUANTITY, C.TERM)
def so_many_of_a_property(context: Context, quantity: Quantity, term: Relation) -> Iterable[Made]:
    """ "3 star hotels", "two bedroom flats"."""

    def resolve(sort: Sort) -> list[Resolved]:
        choice = context.properties.named(sort, term.senses, "number")
        return [Resolved(Compared(choice.property, (("=", quantity.number),)), choice.cost)] if choice else []

    if not (quantity.unit or term.kind):
        yield C.PREMODIFIER, Modifier(resolve), costs.OTHER_FORM
