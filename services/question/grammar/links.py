"""Conditions that tie a thing to a set: "that border Austria", "in Europe", "the Rhine flows through"."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ...model.tree import (
    EVERYTHING,
    And,
    Compared,
    Having,
    Kind,
    Near,
    Node,
    Not,
    Related,
    Rival,
    Route,
    Step,
    Tally,
    Top,
    Untyped,
    Valued,
    all_of,
    any_of,
    conjuncts,
)
from ..chart import Made
from ..english import everyday
from ..english import operators as op
from ..phrases import Bound, Degree, Form, Modifier, Nominal, Quantity, Relation, Resolved
from ..phrases import Category as C
from ..schema.predicates import Sense, is_doer, stem_of
from ..schema.routes import ANYHOW, HOLDING, INSIDE, Way
from ..schema.sorts import Sort
from .context import Context, rule

# A word that names a class, as "state" does, is less likely the predicate of that name.
KIND_DOUBT = 0.4
_RARITY_COST = 0.06
OBJECTS = (C.SET, C.COUNTED_SET)
_WRONG_WAY_COST, _DOUBTFUL_WAY_COST, _FOREIGN_COST, _LIGHT_VERB_COST = 1.0, 0.45, 0.7, 0.5
_VAGUE_LINK_COST, _CLAUSE_COST, _OTHER_COLUMN_COST, _GAP_COST, _WAYS_KEPT = 1.5, 1.2, 1.6, 0.15, 2


def embedding_cost(nominal: Nominal) -> float:
    """Of using a set as the object of something."""
    is_bare = nominal.form is Form.VAGUE and not nominal.modifiers
    # "Near Linz" orders the results, and says little of what they are linked to.
    is_near = nominal.modifiers and any(
        isinstance(each, Near) and math.isinf(each.radius_km) for each in conjuncts(nominal.node)
    )
    return _CLAUSE_COST * (nominal.is_clause or is_near) + _VAGUE_LINK_COST * (
        is_bare or nominal.is_adjective
    )


def _foreign_cost(other: Nominal, way: Way) -> float:
    """A named thing that takes no part in such links is less likely the one that was meant."""
    if other.form is not Form.NAME:
        # A bare value is seldom meant as the things that have it.
        return _WRONG_WAY_COST * (other.form is Form.VALUE and not other.modifiers)
    steps = (Step(route[-1].predicate, not route[-1].is_backward) for route in way.routes)
    return _FOREIGN_COST * other.sort.own_steps.isdisjoint(steps)


def _is_backward(relation: Relation, sense: Sense) -> bool:
    """Whether the verb's subject is the predicate's object."""
    if relation.preposition == "of":
        return not sense.name.names_subject
    # Who works for an employer, or reports to a manager, is not the one that employs or manages.
    if (
        sense.is_synonym
        and relation.preposition in ("for", "to", "at", "under")
        and not sense.name.phrase.preposition
    ):
        return False
    return sense.name.object_acts != (relation.preposition == "by")


def named_ways(
    context: Context, sort: Sort, steps: list[tuple[Step, float]], other: Nominal, wrong_way_cost: float
) -> list[Way]:
    def priced(way: Way, cost: float) -> Way:
        return way._replace(cost=way.cost + cost + _foreign_cost(other, way))

    router, tried = (
        context.router,
        [
            (each, cost + more)
            for step, cost in steps
            for each, more in ((step, 0.0), (step.reversed(), wrong_way_cost))
        ],
    )
    direct = {
        step: priced(way, cost)
        for step, cost in reversed(tried)
        if (way := router.named(sort, step, other.sort))
    }
    # Of predicates that the words fit alike, the commoner is likelier.
    most = max((way.links for way in direct.values()), default=1)
    ways = [
        way._replace(cost=way.cost + _RARITY_COST * math.log10(most / way.links))
        for way in reversed(direct.values())
    ]
    # What the relation says directly is seldom passed over for a roundabout reading of the same words.
    limit = min((way.cost for way in ways), default=math.inf) - _FOREIGN_COST
    further = (
        priced(way, cost)
        for step, cost in tried
        if step not in direct and cost < limit and (way := router.bridged(sort, step, other.sort))
    )
    ways += [way for way in further if way.cost < limit or way.is_direct]
    return _merged(context, sorted(ways, key=lambda way: way.cost))[:_WAYS_KEPT]


def _merged(context: Context, ways: list[Way]) -> list[Way]:
    """Untidy data has one relation under several predicates: `birthPlace` and `placeOfBirth`."""
    merged: dict[object, Way] = {}
    for way in ways:
        step = way.routes[0][0]
        key = (
            (context.schema.lexicon.letters_of(step.predicate), step.is_backward)
            if len(way.routes[0]) == 1
            else way.routes
        )
        first = merged.setdefault(key, way)
        merged[key] = first._replace(routes=tuple(dict.fromkeys(first.routes + way.routes)))
    return list(merged.values())


def noun_steps(relation: Relation) -> list[tuple[Step, float]]:
    """From the owner to what the noun stands for."""
    word = relation.typed.rpartition(" ")[2]
    doer, is_actor = stem_of(word) if is_doer(word) else None, word.removesuffix("s") in everyday.ACTORS
    return [
        (
            Step(
                name.predicate,
                name.names_subject or (name.is_verb and (doer in name.phrase.stems or is_actor)),
            ),
            cost,
        )
        for name, cost, _ in relation.senses
    ]


def quantified(routes: tuple[Route, ...], other: Nominal, each_of_a_list: bool = False) -> Node | None:
    quantifier, target = other.quantifier, other.node
    if other.listed and (each_of_a_list or other.is_both) and not quantifier:
        return And(tuple(Related(routes, each.node) for each in other.listed))
    if quantifier is None:
        return Related(routes, target)
    tally = Tally(routes, target)
    if isinstance(quantifier, Degree):
        return Top(EVERYTHING, tally, quantifier.sign == ">", quantifier.how_many or 1)
    bounds = tuple(
        (sign, limit.number if isinstance(limit, Quantity) else Rival(limit.node, tally))
        for sign, limit in quantifier.limits
    )
    if bounds in (((">=", 1),), ((">", 0),)):
        return Related(routes, target)
    return Not(Related(routes, target)) if bounds == (("=", 0),) else Compared(tally, bounds)


def _resolved(context: Context, sort: Sort, other: Nominal, ways: list[Way]) -> list[Resolved]:
    found = []
    for way in ways:
        # A thing borders Chad and Niger, but lies in only one of them.
        is_to_many = way.direction != INSIDE and context.router.direction_of(way.routes[0][-1]) != INSIDE
        if (
            node := quantified(way.routes, other, is_to_many and context.router.is_to_many(sort, way))
        ) is not None:
            first = way.routes[0][0]
            own = (
                context.schema.ends(
                    other.sort if len(way.routes[0]) == 1 else sort, first.reversed()._replace(repeats=False)
                )
                if sort.is_everything
                else None
            )
            found.append(Resolved(node, way.cost, own))
    return found


def _is_literal(other: Nominal) -> bool:
    return not other.modifiers and all(
        isinstance(each, Valued) for each in getattr(other.node, "parts", [other.node])
    )


def _own_value(sort: Sort, other: Nominal, relation: Relation | None) -> list[Resolved]:
    """In a table, "in Sales" is a cell of the row itself."""
    values = [each for each in (other.node, *getattr(other.node, "parts", ())) if isinstance(each, Valued)]
    if not values or values[0].predicates[0] not in sort.literals or isinstance(other.quantifier, Degree):
        return []
    cost = 0.0
    if relation:
        costs = [sense.cost for sense in relation.senses if sense.name.predicate in values[0].predicates]
        cost = min([*costs, _LIGHT_VERB_COST if relation.is_light else _OTHER_COLUMN_COST])
    if other.quantifier:
        return [Resolved(Not(other.node), cost)] if other.quantifier.limits == NONE.limits else []
    return [Resolved(other.node, cost, other.sort if sort.is_everything else None)]


def unnamed_link(context: Context, other: Nominal, wanted: int, sort: Sort) -> list[Resolved]:
    if other.form is Form.UNKNOWN:
        return [Resolved(other.node, 0.3)]
    if other.form is Form.WORD:
        return (
            [Resolved(Not(other.node) if other.quantifier == NONE else other.node, 0.3)]
            if wanted != INSIDE
            else []
        )
    if _is_literal(other) and (own := _own_value(sort, other, None)):
        # The town of nearly every row that states one is that of the other rows too.
        return (
            [Resolved(EVERYTHING, 0.2)]
            if other.is_usual and wanted == INSIDE
            else [each._replace(cost=0.2) for each in own]
        )
    if not (way := context.router.unnamed(sort, other.sort, wanted)):
        return []
    vagueness = sort.is_everything * _VAGUE_LINK_COST * (0.5 if way.direction == INSIDE else 1)
    return _resolved(
        context,
        sort,
        other,
        [way._replace(cost=way.cost + vagueness + _FOREIGN_COST * (other.form is Form.VALUE))],
    )


def _direction(preposition: str) -> int:
    return INSIDE if preposition in op.INSIDE else ANYHOW


def verb_link(
    context: Context, relation: Relation, other: Nominal, is_subject: bool, sort: Sort
) -> list[Resolved]:
    if other.form is Form.UNKNOWN:
        return [Resolved(other.node, 0.3)]
    found = _own_value(sort, other, relation) if is_subject and _is_literal(other) else []
    steps = [
        (Step(sense.name.predicate, _is_backward(relation, sense) == is_subject), sense.cost)
        for sense in relation.senses
    ]
    is_doubtful = (
        relation.is_participle and relation.preposition != "by" and not relation.typed.endswith("ing")
    )
    ways = named_ways(context, sort, steps, other, _DOUBTFUL_WAY_COST if is_doubtful else _WRONG_WAY_COST)
    for way in ways if other.form is not Form.WORD else ():
        first, last = way.routes[0][0], way.routes[0][-1].reversed()
        is_implied = isinstance(other.node, Kind) and context.schema.is_mostly_unstated(other.sort, last)
        target = other._replace(node=or_untyped(other.node)) if is_implied else other
        implies_kind = not sort.examples and context.schema.is_mostly_unstated(sort, first)
        found += [
            each._replace(implies_kind=implies_kind) for each in _resolved(context, sort, target, [way])
        ]
    if relation.is_light and not any(
        way.is_direct and way.cost - _foreign_cost(other, way) < _WRONG_WAY_COST for way in ways
    ):
        wanted = _direction(relation.preposition) * (1 if is_subject else -1)
        found += [
            each._replace(cost=each.cost + _LIGHT_VERB_COST * (1.5 if relation.senses else 1))
            for each in unnamed_link(context, other, wanted, sort)
        ]
    return [negated(each) for each in found] if relation.is_negated else found


def or_untyped(node: Node) -> Node:
    return any_of(node, Untyped()) if isinstance(node, Kind) else node


def negated(condition: Resolved) -> Resolved:
    node = condition.node
    return Resolved(node.part if isinstance(node, Not) else Not(node), condition.cost)


def having(context: Context, other: Nominal, sort: Sort) -> list[Resolved]:
    is_scoped = isinstance(other.node, Top) and not other.quantifier
    return [
        each._replace(is_scoped=is_scoped and isinstance(each.node, Related))
        for each in _having(context, other, sort)
    ]


def _having(context: Context, other: Nominal, sort: Sort) -> list[Resolved]:
    if not (relation := other.relation):
        return unnamed_link(context, other, HOLDING, sort)
    # The link itself says that they are capitals or children.
    rest = [
        each
        for each in conjuncts(other.node)
        if not (isinstance(each, Related) and each.target == EVERYTHING)
    ]
    target = other._replace(node=all_of(*rest), sort=context.schema.everything if not rest else other.sort)
    steps = [(step, 0.0) for step, _ in noun_steps(relation)]
    return _resolved(context, sort, target, named_ways(context, sort, steps, target, _WRONG_WAY_COST))


def _has_literal(context: Context, relation: Relation, sort: Sort) -> list[Resolved]:
    choice = context.properties.named(sort, relation.senses)
    if not choice or choice.property.literals[0].route:
        return []
    return [Resolved(Having(choice.property.literals[0].predicate), choice.cost)]


NONE = Bound((("=", Quantity(0)),))


@rule(C.TERM)
def verb(context: Context, term: Relation) -> Iterable[Made]:
    if not term.kind and (term.senses or term.is_light):
        yield C.VERB, term, 1.0 * is_doer(term.typed) + KIND_DOUBT * term.is_kind_too


@rule(C.TERM, C.PREPOSITION)
def verb_with_preposition(context: Context, term: Relation, preposition: str) -> Iterable[Made]:
    senses = context.schema.lexicon.senses(f"{term.typed} {preposition}")
    if not term.kind and (senses or term.is_light):
        yield (
            C.VERB,
            replace(term, senses=senses, preposition=preposition),
            KIND_DOUBT * (term.is_kind_too + term.is_superlative),
        )


@rule(C.HAS, C.VERB)
def verb_after_has(context: Context, word: str, verb: Relation) -> Iterable[Made]:
    """ "Has won", "has a border with"."""
    if word in op.HAS[:3] and (verb.is_participle or verb.preposition not in ("", "of", "in")):
        yield C.VERB, verb, 0.05


@rule(C.BOTH, C.SET)
def both(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    if nominal.listed:
        yield C.SET, nominal._replace(is_both=True), 0.0


@rule(C.NOT, C.VERB)
def negated_verb(context: Context, _: str, verb: Relation) -> Iterable[Made]:
    if not verb.is_negated:
        yield C.VERB, replace(verb, is_negated=True), 0.05


@rule(C.VERB, OBJECTS)
def verb_phrase(context: Context, verb: Relation, other: Nominal) -> Iterable[Made]:
    is_finite = not (verb.is_participle or verb.preposition in ("of", "to"))
    modifier = Modifier(
        partial(verb_link, context, verb, other, True), is_finite, may_stand_alone=verb.is_participle
    )
    yield C.CONDITION, modifier, embedding_cost(other)


@rule(OBJECTS, C.VERB)
def verb_with_a_gap(context: Context, subject: Nominal, verb: Relation) -> Iterable[Made]:
    cost = _GAP_COST + embedding_cost(subject)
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


@rule(C.PREPOSITION, OBJECTS)
def prepositional_phrase(context: Context, preposition: str, other: Nominal) -> Iterable[Made]:
    if preposition in op.VAGUE_PREPOSITIONS or preposition in ("by", "through", "to", "about", "under", "as"):
        modifier = Modifier(
            partial(unnamed_link, context, other, _direction(preposition)), is_place=preposition != "by"
        )
        yield C.CONDITION, modifier, embedding_cost(other) + 0.4 * (preposition not in op.VAGUE_PREPOSITIONS)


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
            2 * _GAP_COST + embedding_cost(subject),
        )


@rule(C.HAS, OBJECTS)
def has_things(context: Context, word: str, other: Nominal) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(partial(having, context, other), word in op.HAS, may_stand_alone=word == "whose"),
        embedding_cost(other),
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
    yield C.CONDITION, Modifier(partial(_has_literal, context, term), word not in op.WITH), 0.2


@rule((C.WITHOUT, C.NO), C.TERM)
def lacks_property(context: Context, _: str, term: Relation) -> Iterable[Made]:
    yield (
        C.CONDITION,
        Modifier(lambda sort: list(map(negated, _has_literal(context, term, sort))), is_attribute=True),
        0.2,
    )


@rule(C.TERM)
def flag(context: Context, term: Relation) -> Iterable[Made]:
    """A column of yes and no is an adjective: "remote employees", "products in stock"."""
    if senses := tuple(each for each in term.senses if context.properties.is_flag(each.name.predicate)):
        modifier = Modifier(partial(_has_literal, context, replace(term, senses=senses)), is_attribute=True)
        yield C.PREMODIFIER, modifier, 0.1
        yield C.CONDITION, modifier, 0.2


@rule(C.SET)
def attribute(context: Context, nominal: Nominal) -> Iterable[Made]:
    """ "Capital is Dover", once those words have been read as one set."""
    if nominal.relation and nominal.form is Form.NAME:
        yield C.CONDITION, Modifier(partial(having, context, nominal), is_attribute=True), 0.4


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
            _WRONG_WAY_COST,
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
