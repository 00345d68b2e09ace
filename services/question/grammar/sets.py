"""Builds sets from sets: by conditions, and, or and not, appositions, compounds, and superlatives."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product

from ...model.tree import (
    EVERYTHING,
    Kind,
    Near,
    Node,
    Not,
    Order,
    Related,
    Things,
    Top,
    Valued,
    all_of,
    any_of,
    conjuncts,
    narrowed,
    reversed_route,
)
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Degree, Form, Modifier, Nominal, Quantity, Relation, Resolved
from ..schema.routes import ANYHOW, INSIDE
from ..schema.sorts import Sort
from .context import Context, rule
from .links import KIND_DOUBT, embedding_cost, named_ways, negated, noun_steps, or_untyped, unnamed_link
from .measures import top_of

# A condition goes with the nearest noun, other things being equal.
_DISTANCE_COST, _AFTER_CLAUSE_COST, _HELPER_COST, _COMPOUND_COST, _MISMATCH_COST = 0.06, 0.35, 2.5, 0.3, 1.2
_BARE_RELATION_COST, _WRONG_WAY_COST, _ONE_OF_MANY_COST = 0.35, 1.0, 1.4


def _is_bare_kind(nominal: Nominal) -> bool:
    return nominal.form is Form.KIND and not nominal.modifiers


def _is_name(nominal: Nominal) -> bool:
    return nominal.form is Form.NAME and not nominal.relation


def _is_unique(name: Nominal) -> bool:
    return isinstance(name.namesakes, Things) and len(name.namesakes.vertices) == 1


def meeting(head: Nominal, condition: Resolved) -> Nominal:
    node, order = head.node, condition.order or head.order
    if condition.implies_kind and not isinstance(node, Top):
        node = all_of(*map(or_untyped, conjuncts(node)))
    if condition.is_scoped and isinstance(link := condition.node, Related):
        # The African country with the highest mountain does not have Everest.
        theirs = Related(tuple(map(reversed_route, link.routes)), node)
        condition = condition._replace(node=Related(link.routes, narrowed(link.target, theirs)))
    if condition.order and isinstance(node, Top):
        # "The largest state by population" says what large is.
        node = replace(node, measure=condition.order.measure)
        order = head.order and head.order._replace(measure=node.measure)
    for part in sorted(
        conjuncts(condition.node), key=lambda part: isinstance(part, Top) and part.among == EVERYTHING
    ):
        is_superlative = isinstance(part, Top) and part.among == EVERYTHING
        node = (
            replace(part, among=node, count=head.how_many or part.count)
            if isinstance(part, Top) and is_superlative
            else narrowed(node, part)
        )
    sort = condition.sort if condition.sort and head.sort.is_everything else head.sort
    return head._replace(
        node=node,
        sort=sort,
        modifiers=head.modifiers + 1,
        listed=(),
        order=order,
        namesakes=None,
        kinds=() if isinstance(node, Top) else tuple(meeting(each, condition) for each in head.kinds),
    )


@rule((C.SET, C.VALUES), (C.CONDITION, C.GAPPED))
def with_condition(context: Context, head: Nominal, modifier: Modifier) -> Iterable[Made]:
    cost = _DISTANCE_COST * head.modifiers + _AFTER_CLAUSE_COST * head.is_clause * (1 + modifier.is_finite)
    if head.form is Form.NAME:
        if not (modifier.is_place and head.namesakes):
            return
        head, cost = head._replace(node=head.namesakes), cost + (0.9 if _is_unique(head) else 0.4)
    for made, own in _each_meeting(head, modifier) or [
        (meeting(head, each), each.cost) for each in modifier.resolve(head.sort)
    ]:
        made = made._replace(is_clause=head.is_clause or modifier.is_finite)
        yield (C.VALUES if head.asked else C.SET), made, cost + own + 0.15 * bool(head.asked)


def _each_meeting(head: Nominal, modifier: Modifier) -> list[tuple[Nominal, float]]:
    """In "lakes or rivers in Peru", each kind may be in Peru by a link of its own."""
    if head.form is not Form.KIND or head.asked or not head.kinds:
        return []
    conditions = [
        min(modifier.resolve(each.sort), key=lambda each: each.cost, default=None) for each in head.kinds
    ]
    found = [each for each in conditions if each and _is_plain(each)]
    if len(found) < len(conditions) or len({each.node for each in found}) == 1:
        return []
    kinds = tuple(map(meeting, head.kinds, found))
    made = head._replace(
        node=any_of(*(each.node for each in kinds)), kinds=kinds, listed=(), modifiers=head.modifiers + 1
    )
    return [(made, max(each.cost for each in found))]


@rule(C.PREMODIFIER, C.SET)
def after_condition(context: Context, modifier: Modifier, head: Nominal) -> Iterable[Made]:
    if head.form is not Form.NAME and not head.is_clause:
        yield from with_condition(context, head, modifier)


@rule(C.CONDITION)
def with_no_noun(context: Context, modifier: Modifier) -> Iterable[Made]:
    """ "Born in Vienna", "highest salary"."""
    if modifier.may_stand_alone:
        for condition in modifier.resolve(context.schema.everything):
            yield (
                C.SET,
                meeting(Nominal(EVERYTHING, context.schema.everything, Form.VAGUE), condition)._replace(
                    is_clause=True
                ),
                condition.cost + 0.8,
            )


@rule(C.BE, C.TERM)
def role_after_name(context: Context, word: str, term: Relation) -> Iterable[Made]:
    if word == "as":
        for _, nominal, cost in all_that_are_related(context, term):
            yield C.ROLE, nominal, cost


@rule(C.SET, C.ROLE)
def name_in_role(context: Context, name: Nominal, role: Nominal) -> Iterable[Made]:
    """ "Has Dover as its capital"."""
    return _filled(role, name)


def _filled(role: Nominal, name: Nominal) -> Iterable[Made]:
    if role.relation and not role.modifiers and _is_name(name) and role.sort.overlaps(name.sort):
        yield (
            C.SET,
            name._replace(node=all_of(role.node, name.node), relation=role.relation, namesakes=None),
            0.0,
        )


@rule(C.WHICH, C.SET)
def asked_set(context: Context, _: str, nominal: Nominal) -> Iterable[Made]:
    if _is_bare_kind(nominal):
        yield C.ASKED_SET, nominal, 0.0


@rule(C.GAPPED, C.ASKED_SET)
def asked_last(context: Context, modifier: Modifier, head: Nominal) -> Iterable[Made]:
    """ "Sacramento is the capital of which state"."""
    return with_condition(context, head, modifier)


@rule(C.RELATIVE, (C.CONDITION, C.GAPPED))
def relative_clause(context: Context, _: str, modifier: Modifier) -> Iterable[Made]:
    if not modifier.is_relative:
        yield C.CONDITION, modifier._replace(is_finite=False, is_relative=True, may_stand_alone=False), 0.0


@rule(C.PREPOSITION, C.CONDITION)
def fronted_preposition(context: Context, _: str, modifier: Modifier) -> Iterable[Made]:
    """ "Through which the Rhine flows"."""
    if modifier.is_relative:
        yield C.CONDITION, modifier._replace(is_relative=False), 0.1


@rule((C.BE, C.HAS), C.CONDITION)
def with_main_verb(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    if (word in op.BE or modifier.is_attribute) and not modifier.is_relative:
        yield C.CONDITION, modifier._replace(is_finite=word not in op.WITH, is_attribute=False), 0.0


@rule(C.NOT, (C.CONDITION, C.PREMODIFIER))
def negation(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        return [negated(each) for each in modifier.resolve(sort) if _is_plain(each)]

    yield (C.PREMODIFIER if word == "non" else C.CONDITION), Modifier(resolve, modifier.is_finite), 0.0


def _is_plain(condition: Resolved) -> bool:
    return not (
        condition.order
        or any(isinstance(each, Top) and each.among == EVERYTHING for each in conjuncts(condition.node))
    )


def _being(other: Nominal, sort: Sort) -> list[Resolved]:
    if other.form in (Form.VAGUE, Form.UNKNOWN) and not other.modifiers:
        return []
    if sort.overlaps(other.sort):
        return [Resolved(other.node, 0.0, other.sort)]
    # The schema does not say which classes share members.
    return [Resolved(other.node, _MISMATCH_COST)] if isinstance(other.node, Kind) else []


@rule(C.BE, C.SET)
def being(context: Context, _: str, other: Nominal) -> Iterable[Made]:
    # "What is X" is just X, and has no need of this.
    modifier = Modifier(
        lambda sort: [] if sort.is_everything and not context.schema.is_table else _being(other, sort),
        is_finite=True,
    )
    yield C.CONDITION, modifier, 0.2 + embedding_cost(other)
    if other.form is Form.NAME or (other.modifiers and not other.is_plural):
        # "In which state is Rochester" has lost its preposition to the front.
        yield (
            C.GAPPED,
            Modifier(partial(unnamed_link, context, other, -INSIDE), subject=other),
            0.5 + embedding_cost(other),
        )


@rule((C.EXCEPT, C.NOT), C.SET)
def exception(context: Context, word: str, other: Nominal) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        return [Resolved(Not(other.node), each.cost) for each in _being(other, sort)]

    yield (
        (C.PREMODIFIER if word == "non" else C.CONDITION),
        Modifier(resolve),
        embedding_cost(other) + 0.3 * (word in op.NOT),
    )


@rule((C.AND, C.OR), (C.CONDITION, C.GAPPED))
def further_condition(context: Context, word: str, modifier: Modifier) -> Iterable[Made]:
    yield C.JOINED_CONDITION, (word in op.OR, modifier), 0.0


@rule(C.CONDITION, C.JOINED_CONDITION)
def joined_conditions(context: Context, first: Modifier, joined: tuple[bool, Modifier]) -> Iterable[Made]:
    is_either, second = joined
    join: Callable[..., Node] = any_of if is_either else all_of

    def resolve(sort: Sort) -> list[Resolved]:
        return [
            Resolved(join(one.node, other.node), one.cost + other.cost, None if is_either else one.sort)
            for one, other in product(first.resolve(sort), second.resolve(sort))
            if not is_either or (_is_plain(one) and _is_plain(other))
        ]

    yield (
        C.CONDITION,
        Modifier(resolve, first.is_finite, first.is_attribute, may_stand_alone=first.may_stand_alone),
        0.0,
    )


@rule((C.AND, C.OR), C.SET)
def further_set(context: Context, word: str, nominal: Nominal) -> Iterable[Made]:
    if not nominal.is_clause and nominal.form is not Form.VAGUE:
        yield C.JOINED_SET, (word in op.OR, nominal), 0.0


@rule(C.SET, C.JOINED_SET)
def joined_sets(context: Context, first: Nominal, joined: tuple[bool, Nominal]) -> Iterable[Made]:
    is_either, second = joined
    if first.is_clause or first.form is Form.VAGUE:
        return
    cost = (
        0.1 + 0.3 * abs(first.modifiers - second.modifiers) + _MISMATCH_COST * (first.form is not second.form)
    )
    if first.form is Form.NAME and not first.sort.overlaps(second.sort):
        cost += 0.6
    if isinstance(first.node, Valued) and isinstance(second.node, Valued):
        cost += 0.6 * (first.node.predicates != second.node.predicates and not first.node.is_kind)
    listed = (
        ()
        if is_either or first.form is Form.VALUE
        else (*(first.listed or (first,)), *(second.listed or (second,)))
    )
    sort = context.schema.either(first.sort, second.sort)
    kinds = (
        (*(first.kinds or (first,)), *(second.kinds or (second,)))
        if first.form is second.form is Form.KIND
        else ()
    )
    yield (
        C.SET,
        Nominal(
            any_of(first.node, second.node),
            sort,
            first.form,
            True,
            int(first.form is Form.WORD),
            listed=listed,
            kinds=kinds,
        ),
        cost,
    )


@rule(C.SET, C.SET)
def neighbours(context: Context, first: Nominal, second: Nominal) -> Iterable[Made]:
    if first.is_clause or second.is_clause:
        return
    if _is_name(first) and _is_bare_kind(second):
        yield from _apposition(first, second, 0.05)
    if _is_bare_kind(first) and _is_name(second):
        yield from _apposition(second, first, 0.05)
    # "The capital Albany".
    yield from _filled(first, second)
    if _is_name(first) and first.namesakes and _is_name(second):
        # "Springfield, Missouri".
        for place in unnamed_link(context, second, INSIDE, first.sort):
            yield C.SET, meeting(first._replace(node=first.namesakes), place), place.cost + 0.3
    if first.form is second.form and second.listed and first.sort.overlaps(second.sort) and not first.listed:
        yield from joined_sets(context, first, (False, second))
    if (
        second.form in (Form.KIND, Form.VAGUE, Form.VALUE)
        and not isinstance(second.node, Top)
        and first.form is not Form.VAGUE
    ):
        yield from _compound(context, first, second)


def _apposition(name: Nominal, kind: Nominal, cost: float) -> Iterable[Made]:
    """ "The Colorado river", "the city of Austin"."""
    if kind.relation or not name.sort.overlaps(kind.sort):
        return
    is_plain = isinstance(kind.node, Kind) and name.namesakes == name.node
    node = name.node if is_plain else all_of(kind.node, name.node)
    namesakes = name.namesakes and (node if is_plain else all_of(kind.node, name.namesakes))
    # Where all rows have one class, "Leeds bakery" is hardly a bakery called Leeds.
    yield (
        C.SET,
        name._replace(node=node, namesakes=namesakes),
        cost + 0.9 * kind.is_plural + 0.5 * name.sort.is_untyped,
    )


def _compound(context: Context, first: Nominal, head: Nominal) -> Iterable[Made]:
    """ "Texas cities", "italian restaurants", "volcanic islands"."""
    cost = (
        _COMPOUND_COST * (1 + (first.form is Form.NAME and not first.is_adjective) / 2)
        + 0.2 * head.modifiers
        + 0.5 * (head.form is not Form.KIND)
    )
    if first.form is Form.KIND and not first.modifiers and not first.is_plural:
        conditions = [each._replace(cost=each.cost + 0.5) for each in _being(first, head.sort)]
    elif first.form in (Form.NAME, Form.VALUE, Form.WORD):
        conditions = unnamed_link(context, first, ANYHOW, head.sort)
    else:
        return
    for condition in conditions:
        yield C.SET, meeting(head, condition), cost + condition.cost


@rule(C.PREPOSITION, C.SET)
def owner(context: Context, preposition: str, nominal: Nominal) -> Iterable[Made]:
    if preposition in op.VAGUE_PREPOSITIONS or preposition == "to":
        yield C.OWNER, nominal, embedding_cost(nominal) + 0.15 * (preposition != "of")


@rule(C.VERB, C.SET)
def owner_after_verb(context: Context, verb: Relation, nominal: Nominal) -> Iterable[Made]:
    """How many people "live in Texas"."""
    if verb.is_light and verb.preposition in op.VAGUE_PREPOSITIONS and not verb.is_negated:
        yield C.OWNER, nominal, embedding_cost(nominal) + 0.2


@rule(C.SET, C.VERB)
def owner_before_light_verb(context: Context, nominal: Nominal, verb: Relation) -> Iterable[Made]:
    """How much area "do they cover"."""
    if verb.is_light and not (verb.is_negated or verb.preposition or verb.senses):
        yield C.OWNER, nominal, embedding_cost(nominal) + 0.3


@rule(C.SET, C.HAS)
def owner_before_verb(context: Context, nominal: Nominal, word: str) -> Iterable[Made]:
    if word in op.HAS:
        yield C.OWNER, nominal, embedding_cost(nominal) + 0.1


@rule(C.SET, C.OWNER)
def kind_of_name(context: Context, kind: Nominal, name: Nominal) -> Iterable[Made]:
    if _is_bare_kind(kind) and _is_name(name) and not name.modifiers and not kind.is_plural:
        yield from _apposition(name, kind, 0.2)


@rule(C.NAMED, C.SET)
def named(context: Context, _: str, name: Nominal) -> Iterable[Made]:
    def resolve(sort: Sort) -> list[Resolved]:
        return [Resolved(name.namesakes or name.node, _MISMATCH_COST * (not sort.overlaps(name.sort)))]

    if name.form in (Form.NAME, Form.WORD, Form.UNKNOWN) and not name.modifiers:
        yield C.CONDITION, Modifier(resolve), 0.0


@rule(C.TERM, C.SET)
def term_with_kind(context: Context, term: Relation, nominal: Nominal) -> Iterable[Made]:
    """ "Capital city", "neighbouring states"; and "genre drama"."""
    if term.kind or not term.senses or nominal.modifiers:
        return
    if nominal.form is Form.KIND and not nominal.relation:
        yield C.TERM, replace(term, kind=nominal, is_plural=nominal.is_plural), 0.1
    yield from value_with_term(context, nominal, term)


@rule(C.SET, C.TERM)
def value_with_term(context: Context, nominal: Nominal, term: Relation) -> Iterable[Made]:
    """ "The sales department"."""
    values = [
        each for each in (nominal.node, *getattr(nominal.node, "parts", ())) if isinstance(each, Valued)
    ]
    if values and not nominal.modifiers and not term.kind:
        for sense in [each for each in term.senses if each.name.predicate in values[0].predicates][:1]:
            yield C.SET, nominal._replace(form=Form.VALUE, is_usual=False), sense.cost
            yield C.CONDITION, Modifier(partial(_being, nominal), is_attribute=True), sense.cost + 0.1


@rule(C.TERM, C.OWNER)
def related_to(context: Context, term: Relation, owner: Nominal) -> Iterable[Made]:
    """ "The capital of Peru"."""
    schema, wanted = context.schema, term.kind.sort if term.kind else context.schema.everything
    if owner.form in (Form.WORD, Form.VALUE) and not owner.modifiers:
        return
    steps = [(step.reversed(), cost) for step, cost in noun_steps(term)]
    for way in named_ways(context, wanted, steps, owner, _WRONG_WAY_COST):
        first = reversed_route(way.routes[0])[-1]._replace(repeats=False)
        sort = (
            wanted
            if term.kind
            else schema.ends(owner.sort if len(way.routes[0]) == 1 else schema.everything, first)
        )
        node = all_of(*([term.kind.node] if term.kind else []), Related(way.routes, owner.node))
        # Of several states, "the highest point" is one point.
        is_one_of_many = term.is_superlative and (owner.is_plural or not way.is_direct)
        cost = (
            way.cost
            + _HELPER_COST * sort.is_helper
            + _ONE_OF_MANY_COST * is_one_of_many
            + 0.5 * term.is_participle * (not term.kind)
        )
        yield C.SET, Nominal(node, sort, Form.KIND, term.is_plural, modifiers=1), cost


@rule(C.SET, C.TERM)
def possessive(context: Context, owner: Nominal, term: Relation) -> Iterable[Made]:
    if not (owner.is_clause or term.is_participle or owner.form is Form.VAGUE):
        for category, made, cost in related_to(context, term, owner):
            yield category, made, cost + 0.35 + 0.4 * bool(owner.modifiers)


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
        sort, node = schema.ends(schema.everything, step), Related(((step.reversed(),),), EVERYTHING)
        if not term.kind or term.kind.sort.overlaps(sort):
            made = all_of(term.kind.node, node) if term.kind else node
            nominal = Nominal(
                made, term.kind.sort if term.kind else sort, Form.KIND, term.is_plural, relation=relation
            )
            yield (
                C.SET,
                nominal,
                sense.cost
                + _BARE_RELATION_COST
                + KIND_DOUBT * term.is_kind_too
                + _ONE_OF_MANY_COST * term.is_superlative
                + _HELPER_COST * sort.is_helper,
            )


@rule(C.SUPERLATIVE, C.SET)
def superlative(context: Context, degree: Degree, head: Nominal) -> Iterable[Made]:
    if (head.form is Form.NAME and not head.listed) or head.is_clause or isinstance(head.node, Top):
        return
    # In "the largest state by population", the order says what large is.
    by_order = head.order and [
        Resolved(Top(EVERYTHING, head.order.measure, degree.sign == ">", degree.how_many or 1), 0.0)
    ]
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
        yield C.SET, made, top.cost + 0.3 * bool(degree.term)


@rule(C.SUPERLATIVE, C.OWNER)
def superlative_of(context: Context, degree: Degree, head: Nominal) -> Iterable[Made]:
    """ "The largest of the states"."""
    if not degree.term:
        yield from superlative(context, degree, head._replace(is_plural=False))


@rule(C.QUANTITY, C.SET)
def so_many(context: Context, quantity: Quantity, head: Nominal) -> Iterable[Made]:
    """ "The 3 states with the most rivers", and "all 50 states"."""
    if (
        _is_bare_kind(head)
        and head.is_plural
        and not (quantity.unit or head.how_many)
        and quantity.number in range(2, 1_000)
    ):
        yield C.SET, head._replace(how_many=int(quantity.number)), 0.9


@rule(C.NEAR, C.SET)
def near_things(context: Context, radius_km: float, centre: Nominal) -> Iterable[Made]:
    """ "Near the capital of Peru". A plain name comes ready made, as the gazetteer reads it."""
    if centre.modifiers and not centre.is_plural and centre.sort.has_positions:
        yield C.CONDITION, nearness(Near(centre.node, radius_km)), embedding_cost(centre) + 0.2


def nearness(node: Near) -> Modifier:
    return Modifier(lambda sort: [Resolved(node, 0.0)] if sort.has_positions else [])
