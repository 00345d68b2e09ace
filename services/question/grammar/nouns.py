"""Noun phrases: appositions, compounds, and the nouns of relations."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ...model.tree import (
    EVERYTHING,
    Kind,
    Related,
    Top,
    Valued,
    all_of,
    reversed_route,
    valued_predicates,
)
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Form, Modifier, Nominal, Relation, Resolved
from ..schema.routes import ANYHOW, INSIDE
from ..schema.sorts import Sort
from .conditions import also_being, is_bare_kind, is_name, meeting
from .context import Context, rule
from .links import embedding_cost, named_ways, noun_steps, quantified, unnamed_link
from .logic import joined_sets

_OWNER_COSTS = {"of": 0.0, "to": costs.SECOND_SENSE}


@rule(C.BE, C.TERM)
def role_after_name(context: Context, word: str, term: Relation) -> Iterable[Made]:
    if word == "as":
        for _, nominal, cost in all_that_are_related(context, term):
            yield C.ROLE, nominal, cost


@rule(C.SET, C.ROLE)
def name_in_role(context: Context, name: Nominal, role: Nominal) -> Iterable[Made]:
    """ "Has Dover as its capital"."""
    return filled(role, name)


def filled(role: Nominal, name: Nominal) -> Iterable[Made]:
    if role.relation and not role.modifiers and is_name(name) and role.sort.overlaps(name.sort):
        yield (
            C.SET,
            name._replace(node=all_of(role.node, name.node), relation=role.relation, namesakes=None),
            0.0,
        )


@rule(C.SET, C.SET)
def neighbours(context: Context, first: Nominal, second: Nominal) -> Iterable[Made]:
    if first.is_clause or second.is_clause:
        return
    if is_name(first) and is_bare_kind(second):
        yield from _apposition(context, first, second, costs.TIE_BREAK)
    if is_bare_kind(first) and is_name(second):
        yield from _apposition(context, second, first, costs.TIE_BREAK)
    # "The capital Albany".
    yield from filled(first, second)
    if is_name(first) and first.namesakes and is_name(second):
        # "Springfield, Missouri".
        for place in unnamed_link(context, second, INSIDE, first.sort):
            yield C.SET, meeting(first._replace(node=first.namesakes), place), place.cost + costs.UNUSUAL
    if first.form is second.form and second.listed and first.sort.overlaps(second.sort) and not first.listed:
        yield from joined_sets(context, first, (False, second))
    if (
        second.form in (Form.KIND, Form.VAGUE, Form.VALUE)
        and (first.form is Form.NAME or not isinstance(second.node, Top))
        and first.form is not Form.VAGUE
    ):
        yield from _compound(context, first, second)


def _apposition(context: Context, name: Nominal, kind: Nominal, cost: float) -> Iterable[Made]:
    """ "The Colorado river", "the city of Austin"."""
    if kind.relation or not name.sort.overlaps(kind.sort):
        return
    # In a table a kind is a cell, of which the schema knows nothing.
    if (
        name.sort.is_untyped
        and name.namesakes
        and not context.schema.has_any(all_of(kind.node, name.namesakes))
    ):
        return
    is_plain = isinstance(kind.node, Kind) and name.namesakes == name.node
    node = name.node if is_plain else all_of(kind.node, name.node)
    namesakes = name.namesakes and (node if is_plain else all_of(kind.node, name.namesakes))
    # Where all rows have one class, "Leeds bakery" is hardly a bakery called Leeds.
    yield (
        C.SET,
        name._replace(node=node, namesakes=namesakes),
        cost
        + (costs.UNLIKELY if kind.is_plural else 0.0)
        + (costs.SECOND_SENSE if name.sort.is_untyped else 0.0),
    )


def _compound(context: Context, first: Nominal, head: Nominal) -> Iterable[Made]:
    """ "Texas cities", "italian restaurants", "volcanic islands"."""
    cost = (
        (costs.SECOND_SENSE if first.form is Form.NAME and not first.is_adjective else costs.UNUSUAL)
        + costs.OTHER_FORM * head.modifiers
        + (costs.SECOND_SENSE if head.form is not Form.KIND else 0.0)
    )
    if first.form is Form.KIND and not first.modifiers and not first.is_plural:
        if (keys := valued_predicates(first.node)) and keys == valued_predicates(head.node):
            # Two values of one key rule each other out.
            cost += costs.UNLIKELY
        conditions = [
            each._replace(cost=each.cost + costs.SECOND_SENSE) for each in also_being(first, head.sort)
        ]
    elif first.form in (Form.NAME, Form.VALUE, Form.WORD):
        conditions = unnamed_link(context, first, ANYHOW, head.sort)
    else:
        return
    for condition in conditions:
        yield C.SET, meeting(head, condition), cost + condition.cost


@rule(C.EACH, C.SET)
def each_of(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    """Only an owner may be spoken of so, as in "the capital of each country"."""
    yield C.EACH_SET, nominal._replace(is_plural=True, is_each=True), 0.0


@rule(C.PREPOSITION, (C.SET, C.EACH_SET))
def owner(context: Context, preposition: str, nominal: Nominal) -> Iterable[Made]:
    if preposition in op.VAGUE_PREPOSITIONS or preposition == "to":
        yield C.OWNER, nominal, embedding_cost(nominal) + _OWNER_COSTS.get(preposition, costs.OTHER_FORM)


@rule(C.VERB, C.SET)
def owner_after_verb(context: Context, verb: Relation, nominal: Nominal) -> Iterable[Made]:
    """How many people "live in Texas"."""
    if verb.is_light and verb.preposition in op.VAGUE_PREPOSITIONS and not verb.is_negated:
        yield C.OWNER, nominal, embedding_cost(nominal) + costs.OTHER_FORM


@rule(C.SET, C.VERB)
def owner_before_light_verb(context: Context, nominal: Nominal, verb: Relation) -> Iterable[Made]:
    """How much area "do they cover"."""
    if verb.is_light and not (verb.is_negated or verb.preposition or verb.senses):
        yield C.OWNER, nominal, embedding_cost(nominal) + costs.UNUSUAL


@rule(C.SET, C.HAS)
def owner_before_verb(context: Context, nominal: Nominal, word: str) -> Iterable[Made]:
    if word in op.HAS:
        yield C.OWNER, nominal, embedding_cost(nominal) + costs.SLIGHT


@rule(C.SET, C.OWNER)
def kind_of_name(context: Context, kind: Nominal, name: Nominal) -> Iterable[Made]:
    if is_bare_kind(kind) and is_name(name) and not name.modifiers and not kind.is_plural:
        yield from _apposition(context, name, kind, costs.OTHER_FORM)


@rule(C.TERM, C.SET)
def term_with_kind(context: Context, term: Relation, nominal: Nominal) -> Iterable[Made]:
    """ "Capital city", "neighbouring states"; and "genre drama"."""
    if term.kind or not term.senses or nominal.modifiers:
        return
    if nominal.form is Form.KIND and not nominal.relation:
        if any(
            context.schema.lexicon.is_about_kinds(sense.name.predicate)
            for sense in term.senses
            if sense.name.predicate >= 0
        ):
            # "Of type castle".
            yield C.CONDITION, Modifier(partial(_of_type, nominal), is_attribute=True), 0.0
        yield C.TERM, replace(term, kind=nominal, is_plural=nominal.is_plural), costs.SLIGHT
    yield from value_with_term(context, nominal, term)


def _of_type(kind: Nominal, sort: Sort) -> list[Resolved]:
    return [Resolved(kind.node, 0.0)] if isinstance(kind.node, Kind) else []


@rule(C.SET, C.TERM)
def value_with_term(context: Context, nominal: Nominal, term: Relation) -> Iterable[Made]:
    """ "The sales department"."""
    values = [
        each for each in (nominal.node, *getattr(nominal.node, "parts", ())) if isinstance(each, Valued)
    ]
    if values and not nominal.modifiers and not term.kind:
        for sense in [each for each in term.senses if each.name.predicate in values[0].predicates][:1]:
            yield C.SET, nominal._replace(form=Form.VALUE, is_usual=False), sense.cost
            yield (
                C.CONDITION,
                Modifier(partial(also_being, nominal), is_attribute=True),
                sense.cost + costs.SLIGHT,
            )


@rule(C.TERM, C.OWNER)
def related_to(context: Context, term: Relation, owner: Nominal) -> Iterable[Made]:
    """ "The capital of Peru"."""
    schema = context.schema
    wanted = term.kind.sort if term.kind else context.schema.everything
    if owner.form in (Form.WORD, Form.VALUE) and not owner.modifiers:
        return
    steps = [(step.reversed(), cost) for step, cost in noun_steps(term)]
    for way in named_ways(context, wanted, steps, owner, costs.UNLIKELY):
        first = reversed_route(way.routes[0])[-1]._replace(repeats=False)
        sort = (
            wanted
            if term.kind
            else schema.ends(owner.sort if len(way.routes[0]) == 1 else schema.everything, first)
        )
        if (link := quantified(way.routes, owner)) is None:
            continue
        node = all_of(*([term.kind.node] if term.kind else []), link)
        # Of several states, "the highest point" is one point.
        is_one_of_many = term.is_superlative and not owner.is_each and (owner.is_plural or not way.is_direct)
        cost = (
            way.cost
            + (costs.ABSURD if sort.is_helper else 0.0)
            + (costs.FORCED if is_one_of_many else 0.0)
            + (costs.SECOND_SENSE if term.is_participle else 0.0) * (not term.kind)
        )
        yield C.SET, Nominal(node, sort, Form.KIND, term.is_plural, modifiers=1, is_each=owner.is_each), cost


@rule(C.SET, C.TERM)
def possessive(context: Context, owner: Nominal, term: Relation) -> Iterable[Made]:
    if not (owner.is_clause or term.is_participle or owner.form is Form.VAGUE):
        for category, made, cost in related_to(context, term, owner):
            yield category, made, cost + costs.UNUSUAL + (costs.SECOND_SENSE if owner.modifiers else 0.0)


@rule(C.TERM)
def all_that_are_related(context: Context, term: Relation) -> Iterable[Made]:
    """ "Capitals" are whatever is the capital of something."""
    schema = context.schema
    if term.is_participle and not (term.kind and term.typed.endswith(("ing", "ed"))):
        return
    known = [
        sense
        for sense in term.senses
        if noun_steps(replace(term, senses=(sense,)))[0][0] in schema.everything.steps
    ]
    for sense in known[:3]:
        relation = replace(term, senses=(sense,))
        step = noun_steps(relation)[0][0]
        sort = schema.ends(schema.everything, step)
        node = Related(((step.reversed(),),), EVERYTHING)
        if not term.kind or term.kind.sort.overlaps(sort):
            made = all_of(term.kind.node, node) if term.kind else node
            nominal = Nominal(
                made, term.kind.sort if term.kind else sort, Form.KIND, term.is_plural, relation=relation
            )
            yield (
                C.SET,
                nominal,
                sense.cost
                + costs.UNUSUAL
                + (costs.SECOND_SENSE if term.is_kind_too else 0.0)
                + (costs.FORCED if term.is_superlative else 0.0)
                + (costs.ABSURD if sort.is_helper else 0.0),
            )
