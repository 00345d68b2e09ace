"""Verbs and prepositions with objects: "that border Austria", "in Europe", "the Rhine flows through"."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ...model.tree import (
    EVERYTHING,
    Compared,
    Having,
    Node,
    Not,
    Related,
    Route,
    all_of,
    any_of,
)
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Form, Modifier, Nominal, Relation, Resolved
from ..schema.predicates import is_doer
from ..schema.routes import ANYHOW, INSIDE
from ..schema.sorts import Sort
from .context import Context, rule
from .links import (
    NONE,
    _direction,
    embedding_cost,
    having,
    named_ways,
    negated,
    noun_steps,
    unnamed_link,
    verb_link,
)

OBJECTS = (C.SET, C.COUNTED_SET)


def has_literal(context: Context, relation: Relation, sort: Sort) -> list[Resolved]:
    choice = context.properties.named(sort, relation.senses)
    if not choice or choice.property.literals[0].route or choice.property.literals[0].predicate < 0:
        return []
    predicate = choice.property.literals[0].predicate
    is_amount = context.properties.is_amount(predicate)
    return [
        Resolved(Compared(choice.property, ((">", 0.0),)) if is_amount else Having(predicate), choice.cost)
    ]


@rule(C.TERM)
def verb(context: Context, term: Relation) -> Iterable[Made]:
    if not term.kind and (term.senses or term.is_light):
        yield (
            C.VERB,
            term,
            (costs.UNLIKELY if is_doer(term.typed) else 0.0)
            + (costs.SECOND_SENSE if term.is_kind_too else 0.0),
        )


@rule(C.TERM, C.PREPOSITION)
def verb_with_preposition(context: Context, term: Relation, preposition: str) -> Iterable[Made]:
    senses = context.schema.lexicon.senses(f"{term.typed} {preposition}")
    if not term.kind and (senses or term.is_light):
        yield (
            C.VERB,
            replace(term, senses=senses, preposition=preposition),
            costs.SECOND_SENSE * (term.is_kind_too + term.is_superlative),
        )


@rule(C.HAS, C.VERB)
def verb_after_has(context: Context, word: str, verb: Relation) -> Iterable[Made]:
    """ "Has won", "has a border with"."""
    if word in op.TO_HAVE and (verb.is_participle or verb.preposition not in ("", "of", "in")):
        yield C.VERB, verb, costs.TIE_BREAK


@rule(C.BOTH, C.SET)
def both(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    if nominal.listed:
        yield C.SET, nominal._replace(is_both=True), 0.0


@rule(C.NOT, C.VERB)
def negated_verb(context: Context, _: str, verb: Relation) -> Iterable[Made]:
    if not verb.is_negated:
        yield C.VERB, replace(verb, is_negated=True), costs.TIE_BREAK


@rule(C.VERB, OBJECTS)
def verb_phrase(context: Context, verb: Relation, other: Nominal) -> Iterable[Made]:
    is_finite = not (verb.is_participle or verb.preposition in ("of", "to"))
    modifier = Modifier(
        partial(verb_link, context, verb, other, True), is_finite, may_stand_alone=verb.is_participle
    )
    yield C.CONDITION, modifier, embedding_cost(other)


@rule(OBJECTS, C.VERB)
def verb_with_a_gap(context: Context, subject: Nominal, verb: Relation) -> Iterable[Made]:
    cost = costs.OTHER_FORM + embedding_cost(subject)
    yield (
        C.GAPPED,
        Modifier(
            partial(verb_link, context, verb, subject, False), subject=subject if verb.is_light else None
        ),
        cost,
    )
    if verb.is_participle and not verb.preposition and subject.form in (Form.NAME, Form.VALUE):
        # French speaking countries speak French, but Lang directed the Lang directed films.
        yield (
            C.PREMODIFIER,
            Modifier(partial(verb_link, context, verb, subject, verb.typed.endswith("ing"))),
            cost,
        )


def _prepositional_link(context: Context, preposition: str, other: Nominal, sort: Sort) -> list[Resolved]:
    """A town is on a river, and in the province of that name."""

    def says_in(node: Node) -> bool:
        words = (
            context.schema.lexicon.words_of(node.routes[0][0].predicate)
            if isinstance(node, Related)
            else ["on"]
        )
        return {"on", "at"}.isdisjoint(words)

    return [
        each._replace(
            cost=each.cost + (costs.SLIGHT if preposition in ("on", "along") and says_in(each.node) else 0.0)
        )
        for each in unnamed_link(context, other, _direction(preposition), sort)
    ]


@rule(C.PREPOSITION, OBJECTS)
def prepositional_phrase(context: Context, preposition: str, other: Nominal) -> Iterable[Made]:
    if preposition in op.VAGUE_PREPOSITIONS or preposition in ("by", "through", "to", "about", "under", "as"):
        modifier = Modifier(
            partial(_prepositional_link, context, preposition, other), is_place=preposition != "by"
        )
        yield (
            C.CONDITION,
            modifier,
            embedding_cost(other) + (costs.SECOND_SENSE if preposition not in op.VAGUE_PREPOSITIONS else 0.0),
        )


@rule(C.OUTSIDE, C.SET)
def outside(context: Context, _: str, other: Nominal) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(lambda sort: list(map(negated, unnamed_link(context, other, INSIDE, sort)))),
        embedding_cost(other),
    )


@rule(C.SET, (C.PREPOSITION, C.HAS))
def link_with_a_gap(context: Context, subject: Nominal, word: str) -> Iterable[Made]:
    """ "Dallas is in", "Alaska has"."""
    if word in op.HAS or word in op.VAGUE_PREPOSITIONS - {"of"}:
        wanted = INSIDE if word in op.HAS else -_direction(word)
        yield (
            C.GAPPED,
            Modifier(partial(unnamed_link, context, subject, wanted), subject=subject),
            costs.UNUSUAL + embedding_cost(subject),
        )


@rule(C.HAS, OBJECTS)
def has_things(context: Context, word: str, other: Nominal) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(partial(having, context, other), word in op.HAS, may_stand_alone=word == "whose"),
        embedding_cost(
            other._replace(is_clause=other.is_clause and not (word == "whose" and other.relation))
        ),
    )


@rule(C.WITHOUT, C.SET)
def without_things(context: Context, _: str, other: Nominal) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(partial(having, context, other._replace(quantifier=NONE))),
        embedding_cost(other),
    )


@rule(C.HAS, C.TERM)
def has_property(context: Context, word: str, term: Relation) -> Iterable[Made]:
    """ "With wifi"."""
    yield C.CONDITION, Modifier(partial(has_literal, context, term), word not in op.WITH), costs.OTHER_FORM


@rule(C.PREPOSITION, C.TERM)
def in_property(context: Context, preposition: str, term: Relation) -> Iterable[Made]:
    """ "In stock"."""
    if preposition == "in" and (
        senses := tuple(each for each in term.senses if context.properties.is_amount(each.name.predicate))
    ):
        yield (
            C.CONDITION,
            Modifier(partial(has_literal, context, replace(term, senses=senses))),
            costs.DOUBTFUL,
        )


@rule(C.VERB)
def verb_with_no_object(context: Context, verb: Relation) -> Iterable[Made]:
    """ "Have ordered", "are not married"."""
    anything = Nominal(EVERYTHING, context.schema.everything, Form.KIND)

    def resolve(sort: Sort) -> list[Resolved]:
        plain = replace(verb, is_light=False, is_negated=False)
        found = (
            unnamed_link(context, verb.event, ANYHOW, sort)
            if verb.event
            else verb_link(context, plain, anything, True, sort)
        )
        return list(map(negated, found)) if verb.is_negated else found

    if verb.is_participle and not verb.preposition and not verb.typed.endswith("ing"):
        yield C.CONDITION, Modifier(resolve), costs.UNLIKELY


@rule((C.WITHOUT, C.NO), C.TERM)
def lacks_property(context: Context, _: str, term: Relation) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(lambda sort: list(map(negated, has_literal(context, term, sort))), is_attribute=True),
        costs.OTHER_FORM,
    )


@rule(C.TERM)
def flag(context: Context, term: Relation) -> Iterable[Made]:
    """A column of yes and no is an adjective: "remote employees", "products in stock"."""
    if senses := tuple(each for each in term.senses if context.properties.is_flag(each.name.predicate)):
        modifier = Modifier(partial(has_literal, context, replace(term, senses=senses)), is_attribute=True)
        yield C.PREMODIFIER, modifier, costs.SLIGHT
        yield C.CONDITION, modifier, costs.OTHER_FORM


@rule(C.SET)
def attribute(context: Context, nominal: Nominal) -> Iterable[Made]:
    """ "Capital is Dover", once those words have been read as one set."""
    if nominal.relation and nominal.form is Form.NAME:
        yield C.CONDITION, Modifier(partial(having, context, nominal), is_attribute=True), costs.SECOND_SENSE


@rule(C.SAME, (C.TERM, C.SET))
def same(context: Context, _: str, shared: Relation | Nominal) -> Iterable[Made]:
    if isinstance(shared, Relation) or (shared.form is Form.KIND and not shared.modifiers):
        yield C.SAME_TERM, shared, 0.0


def _sharing(context: Context, shared: Relation | Nominal, other: Nominal, sort: Sort) -> list[Resolved]:
    if isinstance(shared, Relation):
        ways = named_ways(
            context,
            sort,
            noun_steps(shared),
            Nominal(EVERYTHING, context.schema.everything, Form.KIND),
            costs.UNLIKELY,
        )
    else:
        ways = list(filter(None, [context.router.unnamed(sort, shared.sort, INSIDE)]))
    return [
        Resolved(
            all_of(
                any_of(*(Related((route,), _ends(route, other.node, shared)) for route in way.routes)),
                Not(other.node),
            ),
            way.cost,
        )
        for way in ways
    ]


def _ends(route: Route, start: Node, shared: Relation | Nominal) -> Node:
    ends = Related((tuple(step.reversed() for step in reversed(route)),), start)
    return ends if isinstance(shared, Relation) else all_of(shared.node, ends)


@rule(C.SAME_TERM, C.SET)
def same_as(context: Context, shared: Relation | Nominal, other: Nominal) -> Iterable[Made]:
    """ "The same currency as Peru". The words "in" and "as" are passed over."""
    yield (
        C.CONDITION,
        Modifier(partial(_sharing, context, shared, other), is_attribute=True),
        embedding_cost(other),
    )
