"""Properties that are asked for: "the population of", "how long is", "when was", "where is"."""

from collections.abc import Iterable

from ...model.tree import (
    EVERYTHING,
    NAME,
    Having,
    Kind,
    Literal,
    Property,
    Related,
    Route,
    Top,
    reversed_route,
)
from .. import costs
from ..chart import Made
from ..english import everyday, scales
from ..english.scales import Scale
from ..phrases import Category as C
from ..phrases import Degree, Form, Modifier, Nominal, Relation
from ..schema.properties import Choice
from ..schema.routes import INSIDE
from ..schema.sorts import Sort
from .conditions import with_condition
from .context import Context, rule
from .links import embedding_cost, noun_steps


def values_of(owner: Nominal, choice: Choice | None, cost: float) -> Iterable[Made]:
    if choice and (owner.modifiers or owner.form not in (Form.VAGUE, Form.WORD)):
        yield (
            C.VALUES,
            owner._replace(asked=(choice.property,), order=owner.order if owner.is_sorted else None),
            cost + choice.cost + (costs.SECOND_SENSE if owner.form is Form.VALUE else 0.0),
        )


@rule(C.TERM, C.OWNER)
def property_of(context: Context, term: Relation, owner: Nominal) -> Iterable[Made]:
    if not term.kind:
        yield from values_of(owner, context.properties.named(owner.sort, term.senses), 0.0)
        if scale := scales.NOUNS.get(term.typed):
            yield from values_of(owner, context.properties.on_scale(owner.sort, scale), costs.OTHER_FORM)


@rule(C.SET, (C.TERM, C.VERB))
def property_after_owner(context: Context, owner: Nominal, term: Relation) -> Iterable[Made]:
    """ "Peru's population", "does Ann earn"."""
    if not (term.kind or owner.is_clause or term.is_negated):
        cost = costs.UNUSUAL + (costs.SECOND_SENSE if owner.form is not Form.NAME else 0.0)
        yield from values_of(owner, context.properties.named(owner.sort, term.senses), cost)


@rule(C.VERB, C.SET)
def doer_in_a_cell(context: Context, verb: Relation, owner: Nominal) -> Iterable[Made]:
    """ "Who manages Ann", where the manager is a text."""
    senses = tuple(each for each in verb.senses if each.name.object_acts)
    if owner.form in (Form.NAME, Form.KIND) and not verb.preposition:
        yield from values_of(owner, context.properties.named(owner.sort, senses), costs.UNUSUAL)


@rule(C.AND, C.TERM)
def further_term(context: Context, _: str, term: Relation) -> Iterable[Made]:
    yield C.JOINED_TERM, term, 0.0


@rule(C.AND, C.SET)
def further_kind(context: Context, _: str, kind: Nominal) -> Iterable[Made]:
    if isinstance(kind.node, Kind):
        yield C.JOINED_TERM, Relation((), kind.node.typed, names_kind=kind.sort), 0.0


@rule(C.TERM, C.JOINED_TERM)
def two_terms(context: Context, first: Relation, second: Relation) -> Iterable[Made]:
    yield C.TERMS, (first, second), 0.0


@rule(C.TERM, C.TERMS)
def more_terms(context: Context, first: Relation, others: tuple[Relation, ...]) -> Iterable[Made]:
    yield C.TERMS, (first, *others), costs.SLIGHT


def linked_name(context: Context, sort: Sort, term: Relation) -> Choice | None:
    """In "the area and capital of Peru", the capital is a value too."""
    choices: list[tuple[float, Route]] = [
        (cost, (step,))
        for step, cost in noun_steps(term)
        if step in sort.steps and not context.schema.ends(sort, step).is_helper
    ]
    if term.names_kind and (way := context.router.unnamed(sort, term.names_kind, INSIDE)):
        choices.append((way.cost, way.routes[0]))
    return Choice(min(choices)[0], Property((Literal(NAME, min(choices)[1]),))) if choices else None


@rule(C.ALONG_WITH, (C.TERM, C.TERMS, C.SET))
def further_values(
    context: Context, _: str, named: Relation | Nominal | tuple[Relation, ...]
) -> Iterable[Made]:
    if isinstance(named, Nominal):
        yield from ((C.FURTHER_VALUES, (term,), cost) for _, term, cost in further_kind(context, "", named))
    else:
        yield C.FURTHER_VALUES, named if isinstance(named, tuple) else (named,), 0.0


@rule((C.SET, C.VALUES), C.FURTHER_VALUES)
def with_values(context: Context, owner: Nominal, terms: tuple[Relation, ...]) -> Iterable[Made]:
    """ "Countries along with their capitals"."""
    for category, made, cost in properties_of(context, terms, owner):
        yield category, made._replace(asked=owner.asked + made.asked), cost


@rule(C.TERMS, C.OWNER)
def properties_of(context: Context, terms: tuple[Relation, ...], owner: Nominal) -> Iterable[Made]:
    choices = [
        choice
        for term in terms
        if (
            choice := context.properties.named(owner.sort, term.senses)
            or linked_name(context, owner.sort, term)
        )
    ]
    if len(choices) == len(terms):
        yield (
            C.VALUES,
            owner._replace(asked=tuple(each.property for each in choices)),
            sum(each.cost for each in choices),
        )


@rule(C.HOW, (C.SET, C.OWNER))
def how(context: Context, scale: Scale, owner: Nominal) -> Iterable[Made]:
    return values_of(owner, context.properties.on_scale(owner.sort, scale), embedding_cost(owner))


@rule(C.SET, C.VERB)
def event(context: Context, owner: Nominal, verb: Relation) -> Iterable[Made]:
    """ "Mozart was born", which waits for its "when"."""
    if choice := context.properties.named(owner.sort, verb.senses, "date"):
        yield C.EVENT, owner._replace(asked=(choice.property,)), choice.cost + embedding_cost(owner)


@rule(C.WHEN, (C.EVENT, C.SET))
def when(context: Context, _: str, owner: Nominal) -> Iterable[Made]:
    if owner.asked:
        yield C.VALUES, owner, 0.0
    else:
        yield from values_of(owner, context.properties.on_scale(owner.sort, scales.EARLINESS), costs.UNUSUAL)


@rule(C.WHERE, C.SET)
def where(context: Context, _: str, thing: Nominal) -> Iterable[Made]:
    """The smallest thing that holds it, or else the cell of its row that says where."""
    if (thing.is_plural and thing.form is not Form.NAME) or thing.is_clause or thing.form is Form.VAGUE:
        return
    schema = context.schema
    router = context.router
    steps = [each for each in thing.sort.steps if router.direction_of(each) == INSIDE]
    if steps := [each for each in steps if not thing.sort.examples or each in thing.sort.own_steps]:
        step = max(steps, key=lambda each: schema.ends(thing.sort, each).size)
        node = Related((reversed_route((step,)),), thing.node)
        yield C.SET, Nominal(node, schema.ends(thing.sort, step), Form.KIND, modifiers=1, is_clause=True), 0.0
    elif thing.form is Form.NAME:
        choices = (
            context.properties.named(thing.sort, schema.lexicon.senses(word)) for word in everyday.WHEREABOUTS
        )
        yield from values_of(thing, next(filter(None, choices), None), costs.SLIGHT)


@rule(C.WHERE, C.GAPPED)
def where_it_happened(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    return with_condition(context, Nominal(EVERYTHING, context.schema.everything, Form.VAGUE), modifier)


@rule(C.TERM)
def property_of_anything(context: Context, term: Relation) -> Iterable[Made]:
    """ "The average salary in Sales", "the percentage of Hindus in Nepal": its owners are yet to be told."""
    for sense in () if term.kind else term.senses[:2]:
        for sort in context.schema.holding(predicate := sense.name.predicate)[:6]:
            if choice := context.properties.named(sort, (sense,)):
                owners = Nominal(
                    Having(predicate),
                    sort,
                    Form.KIND,
                    is_plural=True,
                    asked=(choice.property,),
                    is_ownerless=not (sort.is_helper or term.is_plural or context.schema.is_table),
                )
                yield (
                    C.VALUES,
                    owners,
                    sense.cost + costs.UNLIKELY * (1 if sort.is_helper or sort.is_untyped else 2),
                )


@rule(C.TERM)
def marked_things(context: Context, term: Relation) -> Iterable[Made]:
    """ "Tunnels" are the things that say `tunnel=yes`, rather than the ways to say so."""
    for sense in term.senses[:1] if term.is_plural and not term.kind else ():
        if context.properties.marks_things(predicate := sense.name.predicate):
            for sort in context.schema.holding(predicate)[:1]:
                cost = sense.cost + costs.UNLIKELY * (1 if sort.is_untyped else 2) - costs.TIE_BREAK
                yield C.SET, Nominal(Having(predicate), sort, Form.KIND, is_plural=True), cost


@rule(C.SUPERLATIVE, C.VALUES)
def extreme_value(context: Context, degree: Degree, values: Nominal) -> Iterable[Made]:
    """ "The highest salary in Sales"."""
    measure = values.asked[0]
    is_most = (degree.sign == ">") != bool(degree.scale and degree.scale.dates)
    is_measure = measure.is_date or context.properties.is_number(measure.literals[0].predicate)
    if (
        is_measure
        and not (degree.term or values.is_each)
        and values.form is not Form.NAME
        and not isinstance(values.node, Top)
    ):
        yield (
            C.VALUES,
            values._replace(node=Top(values.node, measure, is_most, degree.how_many or 1)),
            costs.OTHER_FORM,
        )


@rule(C.TERM, C.GAPPED)
def cell_of(context: Context, term: Relation, modifier: Modifier) -> Iterable[Made]:
    """ "Which department is Ann in"."""
    if modifier.subject and modifier.subject.form is Form.NAME:
        yield from property_of(context, term, modifier.subject)
