"""Turns a relation and a set into a condition on a sort, by the route that the schema gives."""

import math

from ...index.grades import Use
from ...model.tree import (
    EVERYTHING,
    TOUCHING_KM,
    And,
    Compared,
    Having,
    Inside,
    Kind,
    Near,
    NearAny,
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
from .. import costs
from ..english import everyday
from ..english import operators as op
from ..phrases import Bound, Degree, Form, Nominal, Quantity, Relation, Resolved
from ..schema.predicates import Sense, is_doer, stem_of
from ..schema.routes import ANYHOW, HOLDING, INSIDE, Way
from ..schema.sorts import Sort
from .context import Context

_SERVING = ("for", "to", "at", "under")
_SUPERIORS = frozenset(map(stem_of, everyday.SUPERIORS))
_BORDERING = frozenset(map(stem_of, everyday.BORDERING))
_WAYS_KEPT = 2


def embedding_cost(nominal: Nominal) -> float:
    """The cost of using a set as the object of a verb or a preposition."""
    is_bare = nominal.form is Form.VAGUE and not nominal.modifiers
    # "Near Linz" orders the results, and says little of what they are linked to.
    is_near = nominal.modifiers and any(
        isinstance(each, Near) and math.isinf(each.radius_km) for each in conjuncts(nominal.node)
    )
    return (costs.UNLIKELY if nominal.is_clause or is_near else 0.0) + (
        costs.FORCED if is_bare or nominal.is_adjective else 0.0
    )


def _foreign_cost(other: Nominal, way: Way) -> float:
    """A named thing that takes no part in such links is less likely the one that was meant."""
    if other.form is not Form.NAME:
        # A bare value is seldom meant as the things that have it.
        return costs.UNLIKELY if other.form is Form.VALUE and not other.modifiers else 0.0
    steps = (Step(route[-1].predicate, not route[-1].is_backward) for route in way.routes)
    return costs.DOUBTFUL if other.sort.own_steps.isdisjoint(steps) else 0.0


def _is_backward(relation: Relation, sense: Sense) -> bool:
    """Whether the verb's subject is the predicate's object."""
    if relation.preposition == "of":
        return not sense.name.names_subject
    # Who works for an employer, or reports to a manager, is not the one that employs or manages.
    if sense.is_synonym and relation.preposition in _SERVING and not sense.name.phrase.preposition:
        return False
    is_converse = (
        sense.is_synonym
        and sense.name.phrase.preposition in _SERVING
        and stem_of(relation.typed) in _SUPERIORS
    )
    return (sense.name.object_acts or (is_converse and relation.preposition not in _SERVING)) != (
        relation.preposition == "by"
    )


def named_ways(
    context: Context, sort: Sort, steps: list[tuple[Step, float]], other: Nominal, wrong_way_cost: float
) -> list[Way]:
    def priced(way: Way, cost: float) -> Way:
        return way._replace(cost=way.cost + cost + _foreign_cost(other, way))

    router = context.router
    tried = [
        (each, cost + more)
        for step, cost in steps
        for each, more in ((step, 0.0), (step.reversed(), wrong_way_cost))
    ]
    direct = {
        step: priced(way, cost)
        for step, cost in reversed(tried)
        if (way := router.named(sort, step, other.sort))
    }
    # Of predicates that the words fit alike, the commoner is likelier.
    most = max((way.links for way in direct.values()), default=1)
    ways = [
        way._replace(cost=way.cost + costs.TIE_BREAK * math.log10(most / way.links))
        for way in reversed(direct.values())
    ]
    # What the relation says directly is seldom passed over for a roundabout reading of the same words.
    limit = min((way.cost for way in ways), default=math.inf) - costs.DOUBTFUL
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
    doer = stem_of(word) if is_doer(word) else None
    is_actor = word.removesuffix("s") in everyday.ACTORS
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
    quantifier = other.quantifier
    target = other.node
    if other.excepted and not quantifier:
        return And((Related(routes, target), Not(Related(routes, other.excepted.node))))
    if other.listed and (each_of_a_list or other.is_both) and not quantifier:
        return And(tuple(Related(routes, each.node) for each in other.listed))
    if quantifier is None:
        return Related(routes, target)
    counted = _counted(Tally(routes, target), quantifier)
    bounds = counted.bounds if isinstance(counted, Compared) else ()
    if bounds in (((">=", 1),), ((">", 0),)):
        return Related(routes, target)
    return Not(Related(routes, target)) if bounds == (("=", 0),) else counted


def _counted(tally: Tally, quantifier: Degree | Bound) -> Top | Compared | None:
    if isinstance(quantifier, Degree):
        return Top(EVERYTHING, tally, quantifier.sign == ">", quantifier.how_many or 1)
    bounds = tuple(
        (sign, limit.number if isinstance(limit, Quantity) else Rival(limit.node, tally))
        for sign, limit in quantifier.limits
    )
    return None if bounds[0][0] == "!=" else Compared(tally, bounds)


def _says_own_kind(context: Context, sort: Sort, way: Way, other: Nominal) -> bool:
    """A monument "of type castle" is a castle, and has no castle for its type."""
    step, index = way.routes[0][0], context.schema.index
    if len(way.routes[0]) > 1 or step.is_backward or other.quantifier or not isinstance(other.node, Kind):
        return False
    gives_kind = index.predicates.uses[step.predicate] & Use.GIVES_KIND.value
    return bool(gives_kind) and not index.tables.catalogue.tables and sort.overlaps(other.sort)


def _resolved(context: Context, sort: Sort, other: Nominal, ways: list[Way]) -> list[Resolved]:
    found = []
    for way in ways:
        if _says_own_kind(context, sort, way, other):
            found.append(Resolved(other.node, way.cost))
            continue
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
        prices = [sense.cost for sense in relation.senses if sense.name.predicate in values[0].predicates]
        cost = min([*prices, costs.SECOND_SENSE if relation.is_light else costs.FORCED])
    if other.quantifier:
        return [Resolved(Not(other.node), cost)] if other.quantifier.limits == NONE.limits else []
    # A thing has the skills Python and Rust, but lies in only one of Leeds and York.
    is_all = other.listed and (other.is_both or sort.literals[values[0].predicates[0]] > 1)
    node = all_of(*(each.node for each in other.listed)) if is_all else other.node
    node = all_of(node, Not(other.excepted.node)) if other.excepted else node
    return [Resolved(node, cost, other.sort if sort.is_everything else None)]


def _by_shape(other: Nominal, wanted: int, sort: Sort) -> list[Resolved]:
    area, within = (other.sort, sort) if wanted == INSIDE else (sort, other.sort)
    if wanted not in (INSIDE, HOLDING) or not (area.has_areas and within.has_positions):
        return []
    if other.quantifier in (None, NONE):
        inside = Inside(other.node, is_reversed=wanted != INSIDE)
        return [Resolved(Not(inside) if other.quantifier else inside, costs.OTHER_FORM)]
    counted = (
        _counted(Tally((), other.node), other.quantifier) if wanted == HOLDING and other.quantifier else None
    )
    return [Resolved(counted, costs.OTHER_FORM)] if counted else []


def _touching(sort: Sort, other: Nominal) -> list[Resolved]:
    """Two polygons border each other if they touch, and neither lies in the other."""
    if not (sort.has_areas and other.sort.has_areas) or other.quantifier:
        return []
    apart = (Not(Inside(other.node, is_reversed)) for is_reversed in (False, True))
    return [Resolved(all_of(NearAny(other.node, TOUCHING_KM), *apart), costs.OTHER_FORM)]


def unnamed_link(context: Context, other: Nominal, wanted: int, sort: Sort) -> list[Resolved]:
    if other.form is Form.UNKNOWN:
        return [Resolved(other.node, costs.UNUSUAL)]
    if other.form is Form.WORD:
        return (
            [Resolved(Not(other.node) if other.quantifier == NONE else other.node, costs.UNUSUAL)]
            if wanted != INSIDE
            else []
        )
    is_own_tag = isinstance(other.node, Having) and other.node.predicate in sort.own_literals
    if is_own_tag and wanted == HOLDING and not sort.has_areas and other.quantifier in (None, NONE):
        # A street with a tunnel has that tag itself.
        return [Resolved(Not(other.node) if other.quantifier else other.node, costs.SLIGHT)]
    # Two things of one file can be related only by their shapes.
    is_cell = _is_literal(other) and other.form is not Form.KIND
    way = None if is_cell else context.router.unnamed(sort, other.sort, wanted)
    if not (is_cell or way) and (by_shape := _by_shape(other, wanted, sort)):
        return by_shape
    if _is_literal(other) and (own := _own_value(sort, other, None)):
        # Of two nouns that a value may be said of, it is likelier that whose things have its column.
        is_foreign = (
            bool(sort.examples)
            and isinstance(other.node, Valued)
            and sort.own_literals.isdisjoint(other.node.predicates)
        )
        own = [resolved._replace(cost=costs.OTHER_FORM if is_foreign else 0.0) for resolved in own]
        # The town of nearly every row that states one is that of the other rows too.
        return (
            [Resolved(EVERYTHING, costs.OTHER_FORM)]
            if other.is_usual and wanted == INSIDE
            else [
                each._replace(
                    cost=each.cost
                    + costs.OTHER_FORM
                    + (costs.SECOND_SENSE if other.form is Form.KIND and wanted == HOLDING else 0.0)
                )
                for each in own
            ]
        )
    if not (way := way or context.router.unnamed(sort, other.sort, wanted)):
        return []
    vagueness = 0.0
    if sort.is_everything:
        vagueness = costs.DOUBTFUL if way.direction == INSIDE else costs.FORCED
    return _resolved(
        context,
        sort,
        other,
        [way._replace(cost=way.cost + vagueness + (costs.DOUBTFUL if other.form is Form.VALUE else 0.0))],
    )


def _direction(preposition: str) -> int:
    return INSIDE if preposition in op.INSIDE else ANYHOW


def verb_link(
    context: Context, relation: Relation, other: Nominal, is_subject: bool, sort: Sort
) -> list[Resolved]:
    if other.form is Form.UNKNOWN:
        return [Resolved(other.node, costs.UNUSUAL)]
    if other.is_adjective:
        return []
    found = _own_value(sort, other, relation) if is_subject and _is_literal(other) else []
    steps = [
        (Step(sense.name.predicate, _is_backward(relation, sense) == is_subject), sense.cost)
        for sense in relation.senses
    ]
    is_doubtful = (
        relation.is_participle and relation.preposition != "by" and not relation.typed.endswith("ing")
    )
    ways = named_ways(context, sort, steps, other, costs.SECOND_SENSE if is_doubtful else costs.UNLIKELY)
    if (
        relation.is_light
        and (usual := context.router.unnamed(sort, other.sort, ANYHOW, 1))
        and usual.direction
    ):
        # A river flows through a country by lying in it, and not by way of its lakes.
        ways = [way for way in ways if way.is_direct]
    for way in ways if other.form is not Form.WORD else ():
        first = way.routes[0][0]
        last = way.routes[0][-1].reversed()
        is_implied = isinstance(other.node, Kind) and context.schema.is_mostly_unstated(other.sort, last)
        target = other._replace(node=or_untyped(other.node)) if is_implied else other
        implies_kind = not sort.examples and context.schema.is_mostly_unstated(sort, first)
        found += [
            each._replace(implies_kind=implies_kind) for each in _resolved(context, sort, target, [way])
        ]
    if not ways and stem_of(relation.typed) in _BORDERING and (touching := _touching(sort, other)):
        found += touching
    elif relation.is_light and not any(
        way.is_direct and way.cost - _foreign_cost(other, way) < costs.UNLIKELY for way in ways
    ):
        wanted = _direction(relation.preposition) * (1 if is_subject else -1)
        lightness = costs.DOUBTFUL if relation.senses else costs.SECOND_SENSE
        usual_kind = context.schema.of_noun(everyday.USUAL_OBJECTS.get(stem_of(relation.typed), ""))
        is_unsuited = bool(usual_kind and not (usual_kind.overlaps(other.sort) or usual_kind.overlaps(sort)))
        found += [
            each._replace(cost=each.cost + lightness + (costs.SECOND_SENSE if is_unsuited else 0.0))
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
    return _resolved(context, sort, target, named_ways(context, sort, steps, target, costs.UNLIKELY))


NONE = Bound((("=", Quantity(0)),))
