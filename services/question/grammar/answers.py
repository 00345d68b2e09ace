"""What a question wants of its set: the things, their properties, a count, a sum, an average, a verdict."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...model.tree import (
    EVERYTHING,
    NAME,
    Grouped,
    Having,
    Kind,
    Literal,
    Node,
    Property,
    Related,
    Route,
    Top,
    Tree,
    Want,
    all_of,
    conditions_of,
    reversed_route,
)
from ..chart import Made
from ..english import everyday, scales
from ..english import operators as op
from ..english.scales import Scale
from ..phrases import Category as C
from ..phrases import Degree, Form, Modifier, Nominal, Relation, Resolved
from ..schema.properties import Choice
from ..schema.routes import ANYHOW, INSIDE
from ..schema.sorts import Sort
from .context import Context, rule
from .links import embedding_cost, noun_steps, unnamed_link
from .sets import meeting, with_condition

_HELPER_COST, _NO_OWNER_COST, _VERB_VALUE_COST = 2.5, 0.9, 0.25


def _values(owner: Nominal, choice: Choice | None, cost: float) -> Iterable[Made]:
    if choice and (owner.modifiers or owner.form not in (Form.VAGUE, Form.WORD)):
        yield (
            C.VALUES,
            owner._replace(asked=(choice.property,), order=None),
            cost + choice.cost + 0.4 * (owner.form is Form.VALUE),
        )


@rule(C.TERM, C.OWNER)
def property_of(context: Context, term: Relation, owner: Nominal) -> Iterable[Made]:
    if not term.kind:
        yield from _values(owner, context.properties.named(owner.sort, term.senses), 0.0)
        if scale := scales.NOUNS.get(term.typed):
            yield from _values(owner, context.properties.on_scale(owner.sort, scale), 0.2)


@rule(C.SET, (C.TERM, C.VERB))
def property_after_owner(context: Context, owner: Nominal, term: Relation) -> Iterable[Made]:
    """ "Peru's population", "does Ann earn"."""
    if not (term.kind or owner.is_clause or term.is_negated):
        cost = _VERB_VALUE_COST + 0.4 * (owner.form is not Form.NAME)
        yield from _values(owner, context.properties.named(owner.sort, term.senses), cost)


@rule(C.VERB, C.SET)
def doer_in_a_cell(context: Context, verb: Relation, owner: Nominal) -> Iterable[Made]:
    """ "Who manages Ann", where the manager is a text."""
    senses = tuple(each for each in verb.senses if each.name.object_acts)
    if owner.form is Form.NAME and not verb.preposition:
        yield from _values(owner, context.properties.named(owner.sort, senses), _VERB_VALUE_COST)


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
    yield C.TERMS, (first, *others), 0.1


def _linked_name(context: Context, sort: Sort, term: Relation) -> Choice | None:
    """In "the area and capital of Peru", the capital is a value too."""
    choices: list[tuple[float, Route]] = [
        (cost, (step,))
        for step, cost in noun_steps(term)
        if step in sort.steps and not context.schema.ends(sort, step).is_helper
    ]
    if term.names_kind and (way := context.router.unnamed(sort, term.names_kind, INSIDE)):
        choices.append((way.cost, way.routes[0]))
    return Choice(min(choices)[0], Property((Literal(NAME, min(choices)[1]),))) if choices else None


@rule(C.TERMS, C.OWNER)
def properties_of(context: Context, terms: tuple[Relation, ...], owner: Nominal) -> Iterable[Made]:
    choices = [
        choice
        for term in terms
        if (
            choice := context.properties.named(owner.sort, term.senses)
            or _linked_name(context, owner.sort, term)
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
    return _values(owner, context.properties.on_scale(owner.sort, scale), embedding_cost(owner))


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
        yield from _values(owner, context.properties.on_scale(owner.sort, scales.EARLINESS), 0.3)


@rule(C.WHERE, C.SET)
def where(context: Context, _: str, thing: Nominal) -> Iterable[Made]:
    """The smallest thing that holds it, or else the cell of its row that says where."""
    if (thing.is_plural and thing.form is not Form.NAME) or thing.is_clause or thing.form is Form.VAGUE:
        return
    schema, router = context.schema, context.router
    steps = [each for each in thing.sort.steps if router.direction_of(each) == INSIDE]
    if steps := [each for each in steps if not thing.sort.examples or each in thing.sort.own_steps]:
        step = max(steps, key=lambda each: schema.ends(thing.sort, each).size)
        node = Related((reversed_route((step,)),), thing.node)
        yield C.SET, Nominal(node, schema.ends(thing.sort, step), Form.KIND, modifiers=1, is_clause=True), 0.0
    elif thing.form is Form.NAME:
        choices = (
            context.properties.named(thing.sort, schema.lexicon.senses(word)) for word in everyday.WHEREABOUTS
        )
        yield from _values(thing, next(filter(None, choices), None), 0.1)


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
                    sense.cost + _NO_OWNER_COST * (1 if sort.is_helper or sort.is_untyped else 2),
                )


@rule(C.SUPERLATIVE, C.VALUES)
def extreme_value(context: Context, degree: Degree, values: Nominal) -> Iterable[Made]:
    """ "The highest salary in Sales"."""
    measure, is_most = values.asked[0], (degree.sign == ">") != bool(degree.scale and degree.scale.dates)
    is_measure = measure.is_date or context.properties.is_number(measure.literals[0].predicate)
    if is_measure and not degree.term and values.form is not Form.NAME and not isinstance(values.node, Top):
        yield C.VALUES, values._replace(node=Top(values.node, measure, is_most, degree.how_many or 1)), 0.2


def _things(context: Context, nominal: Nominal) -> Iterator[tuple[Node, float]]:
    """Nothing, if the words say too little to be a question."""
    if nominal.modifiers or nominal.asked or nominal.form not in (Form.VAGUE, Form.WORD):
        is_loose = nominal.form in (Form.WORD, Form.VALUE)
        yield nominal.node, _HELPER_COST * (nominal.sort.is_helper and not nominal.asked) + 0.3 * is_loose


@rule((C.SET, C.VALUES))
def listing(context: Context, nominal: Nominal) -> Iterable[Made]:
    # If Peru has no population, "the population of Peru" is not that of each thing in it.
    if nominal.is_ownerless and nominal.modifiers and not isinstance(nominal.node, Top):
        return
    for node, cost in _things(context, nominal):
        if nominal.order and isinstance(node, Top) and node.measure == nominal.order.measure:
            node = node.among
        yield C.ANSWER, Tree(node, Want.THINGS, nominal.asked, nominal.order), cost


@rule(C.HOW_MANY, C.SET)
def count(context: Context, word: str, nominal: Nominal) -> Iterable[Made]:
    is_everyone = nominal.form is Form.VAGUE and context.schema.is_table
    for node, cost in [(nominal.node, 0.0)] if is_everyone else _things(context, nominal):
        yield (
            C.ANSWER,
            Tree(node, Want.COUNT),
            cost
            + 1.0 * (word in op.HOW_MUCH or nominal.form is Form.NAME)
            + 0.3 * (nominal.form is Form.VAGUE),
        )


@rule(C.HOW_MANY, C.VALUES)
def amount(context: Context, _: str, values: Nominal) -> Iterable[Made]:
    """ "How many people live in Peru" is a number of Peru's, and "how many departments" a count of texts."""
    if not context.properties.is_number(values.asked[0].literals[0].predicate):
        yield C.ANSWER, Tree(values.node, Want.COUNT, values.asked), 0.3
    elif values.is_ownerless:
        return
    elif values.is_plural:
        yield C.ANSWER, Tree(values.node, Want.SUM, values.asked), 0.0
    else:
        yield C.VALUES, values, 0.0


@rule(C.AGGREGATE, C.VALUES)
def aggregate(context: Context, want: Want, values: Nominal) -> Iterable[Made]:
    if len(values.asked) == 1 and context.properties.is_number(values.asked[0].literals[0].predicate):
        measure = replace(values.asked[0], is_date=False)
        # Said of one thing, it is only that thing's value.
        is_one = values.form is Form.NAME and not values.listed
        yield (C.VALUES, values, 0.3) if is_one else (C.ANSWER, Tree(values.node, want, (measure,)), 0.0)


@rule(C.VALUES, C.AGGREGATE)
def aggregate_after(context: Context, values: Nominal, want: Want) -> Iterable[Made]:
    return aggregate(context, want, values)


@rule(C.SUPERLATIVE, C.AGGREGATE)
def extreme_aggregate(context: Context, degree: Degree, want: Want) -> Iterable[Made]:
    if not degree.term and degree.want is Want.COUNT:
        yield C.SUPERLATIVE_OF_GROUPS, degree._replace(want=want), 0.0


@rule(C.SUPERLATIVE_OF_GROUPS, C.TERM)
def extreme_aggregate_of(context: Context, degree: Degree, term: Relation) -> Iterable[Made]:
    yield (
        C.GROUPING,
        Nominal(EVERYTHING, context.schema.everything, Form.VAGUE, quantifier=degree._replace(term=term)),
        0.0,
    )


@rule(C.COUNTED_SET)
def extreme_count(context: Context, nominal: Nominal) -> Iterable[Made]:
    if isinstance(nominal.quantifier, Degree):
        yield C.GROUPING, nominal, 0.0


@rule(C.TERM, C.GROUPING)
def best_group(context: Context, term: Relation, rows: Nominal) -> Iterable[Made]:
    """ "Which department has the most employees", where a department is only a text that rows share."""
    degree, properties = rows.quantifier, context.properties
    assert isinstance(degree, Degree)
    by, of = (
        properties.named(rows.sort, term.senses),
        degree.term and properties.named(rows.sort, degree.term.senses, "number"),
    )
    if by and not term.kind and not by.property.literals[0].route and (of or not degree.term):
        measure = Grouped(
            by.property.literals[0].predicate, rows.node, degree.want, of.property if of else None
        )
        node = Top(all_of(rows.node, Having(measure.predicate)), measure, degree.sign == ">")
        yield C.ANSWER, Tree(node, Want.THINGS, (by.property,)), by.cost + (of.cost if of else 0.0)


@rule(C.TERM, C.GAPPED)
def cell_of(context: Context, term: Relation, modifier: Modifier) -> Iterable[Made]:
    """ "Which department is Ann in"."""
    if modifier.subject and modifier.subject.form is Form.NAME:
        yield from property_of(context, term, modifier.subject)


@rule(C.ANY, (C.SET, C.VALUES))
def whether_any(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    for node, cost in _things(context, nominal):
        yield C.ANSWER, Tree(node, Want.WHETHER), cost + 0.5 * bool(nominal.asked)


@rule(C.WHETHER, C.SET)
def subject(context: Context, word: str, nominal: Nominal) -> Iterable[Made]:
    if not nominal.is_clause and nominal.form not in (Form.WORD, Form.VALUE):
        yield C.SUBJECT, nominal, 0.4 * (nominal.form is not Form.NAME)


def _whether(nominal: Nominal, condition: Resolved, among: Node) -> Made:
    """A superlative in the predicate picks among others, not among the subject alone."""
    picked = meeting(Nominal(among, nominal.sort, Form.KIND), condition).node
    return C.ANSWER, Tree(all_of(nominal.node, picked), Want.WHETHER), condition.cost


@rule(C.SUBJECT, C.CONDITION)
def whether_it_holds(context: Context, nominal: Nominal, modifier: Modifier) -> Iterable[Made]:
    for condition in modifier.resolve(nominal.sort):
        if (
            not any(isinstance(each, Top) for each in (condition.node, *conditions_of(condition.node)))
            and not condition.order
        ):
            yield _whether(nominal, condition, EVERYTHING)


@rule(C.SUBJECT, C.SET)
def whether_it_is(context: Context, nominal: Nominal, other: Nominal) -> Iterable[Made]:
    is_alike = nominal.sort.overlaps(other.sort)
    if other.form in (Form.KIND, Form.VALUE, Form.UNKNOWN) or other.modifiers or nominal.modifiers:
        cost = 0.1 + 1.0 * (not is_alike) + embedding_cost(other)
        yield C.ANSWER, Tree(all_of(nominal.node, other.node), Want.WHETHER), cost
    elif other.form is Form.NAME and nominal.form is Form.NAME:
        # "Is the coin silver", "is Lang Austrian".
        for link in unnamed_link(context, other, ANYHOW, nominal.sort):
            yield C.ANSWER, Tree(all_of(nominal.node, link.node), Want.WHETHER), link.cost + 0.3
