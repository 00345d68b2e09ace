"""Conditions of place: near, north of, between; and how far one thing is from another."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ...model.tree import (
    EVERYTHING,
    TOUCHING_KM,
    Between,
    Distance,
    Near,
    NearAny,
    Node,
    Not,
    Or,
    Top,
    Toward,
    Tree,
    Want,
    all_of,
)
from .. import costs
from ..chart import Made
from ..english import operators as op
from ..phrases import Category as C
from ..phrases import Form, Modifier, Nominal, Resolved
from ..schema.routes import ANYHOW, INSIDE
from ..schema.sorts import Sort
from ..spans.places import Cue, Extreme
from .context import Context, rule
from .links import embedding_cost, unnamed_link

# To be this near to anything is to have a position.
_ANYWHERE_KM = 20_100.0


def placed(node: Node) -> Modifier:
    return Modifier(lambda sort: [Resolved(node, 0.0)] if sort.has_positions else [])


def nearness(near: Near, extreme: Extreme | None) -> Modifier:
    """With no count, the noun's number decides how many of the closest are meant."""
    if not extreme:
        return placed(near)
    ordering = Near(near.centre, near.radius_km, True, near.beyond_km, near.label)
    return placed(all_of(ordering, Top(EVERYTHING, Distance(near.centre), extreme.is_far, extreme.how_many)))


def _is_one_place(nominal: Nominal) -> bool:
    is_singled_out = nominal.modifiers or (nominal.form is Form.KIND and len(nominal.sort.examples) == 1)
    is_one = nominal.form is Form.NAME or (is_singled_out and not nominal.is_plural)
    return bool(is_one and not nominal.listed and nominal.sort.has_positions)


def _is_several_names(nominal: Nominal) -> bool:
    return nominal.form is Form.NAME and isinstance(nominal.node, Or)


@rule(C.NEAR, C.SET)
def near_things(context: Context, said: tuple[Cue, bool, Extreme | None], other: Nominal) -> Iterable[Made]:
    """ "Near the capital of Peru", "near a park". A plain name comes ready made, from the gazetteer."""
    (_, _, (within_km, beyond_km)), is_any, extreme = said
    radius_km = within_km or math.inf
    cost = embedding_cost(other) + costs.OTHER_FORM
    is_many = (other.form is Form.KIND and (is_any or other.is_plural)) or _is_several_names(other)
    if not is_any and other.modifiers and _is_one_place(other):
        yield C.CONDITION, nearness(Near(other.node, radius_km, beyond_km=beyond_km), extreme), cost
    elif not is_many:
        return
    elif extreme:
        if other.sort.has_positions and not (within_km or beyond_km):
            nearest = Distance(other.node, is_to_nearest=True)
            yield C.CONDITION, placed(Top(EVERYTHING, nearest, extreme.is_far, extreme.how_many)), cost
    elif other.sort.has_positions:
        targets = [each.node for each in other.listed or (other,)]
        near = [NearAny(each, radius_km) for each in targets if within_km or not beyond_km]
        far = [Not(NearAny(each, beyond_km)) for each in targets if beyond_km]
        yield C.CONDITION, placed(all_of(*(near or [NearAny(EVERYTHING, _ANYWHERE_KM)]), *far)), cost
    elif not (within_km or beyond_km):
        yield C.CONDITION, Modifier(lambda sort: unnamed_link(context, other, ANYHOW, sort)), cost


@rule(C.COMPASS, C.SET)
def toward(context: Context, way: tuple[int, int, bool], other: Nominal) -> Iterable[Made]:
    north, east, is_half = way

    def half(sort: Sort) -> list[Resolved]:
        regions = unnamed_link(context, other, INSIDE, sort) if sort.has_positions else []
        return [
            each._replace(node=all_of(each.node, Toward(north, east, each.node, True))) for each in regions
        ]

    if is_half and other.form in (Form.NAME, Form.VALUE):
        yield C.CONDITION, Modifier(half, is_place=True), embedding_cost(other)
    elif not is_half and _is_one_place(other):
        node = all_of(Toward(north, east, other.node), Near(other.node, math.inf, only_orders=True))
        yield C.CONDITION, placed(node), embedding_cost(other)
    elif not is_half and other.form is Form.KIND and other.sort.has_positions and not (north and east):
        yield C.CONDITION, placed(Toward(north, east, other.node, is_of_any=True)), embedding_cost(other)


def _around_a_point(near: Near) -> Modifier:
    node = Near(near.centre, TOUCHING_KM)
    return Modifier(lambda sort: [Resolved(node, 0.0)] if sort.has_areas else [], is_finite=True)


@rule(C.HAS, C.POINT)
def holds_a_point(context: Context, _: str, near: Near) -> Iterable[Made]:
    if isinstance(near.centre, tuple) and not near.has_bounds:
        yield C.CONDITION, _around_a_point(near), 0.0


@rule(C.POINT, C.PREPOSITION)
def point_is_in(context: Context, near: Near, preposition: str) -> Iterable[Made]:
    if preposition in op.INSIDE:
        yield from holds_a_point(context, preposition, near)


@rule(C.BE, C.POINT)
def point_after_its_verb(context: Context, _: str, near: Near) -> Iterable[Made]:
    """ "In which district is 50.05,4.09" has lost its preposition to the front."""
    return holds_a_point(context, "", near)


@rule(C.COMPASS, C.POINT)
def toward_a_point(context: Context, way: tuple[int, int, bool], near: Near) -> Iterable[Made]:
    if isinstance(near.centre, tuple) and not way[2]:
        yield C.CONDITION, placed(all_of(Toward(*way[:2], near.centre), replace(near, only_orders=True))), 0.0


def _two_places(both: Nominal) -> bool:
    return len(both.listed) == 2 and all(map(_is_one_place, both.listed))


@rule(C.BETWEEN, C.SET)
def between(context: Context, _: str, both: Nominal) -> Iterable[Made]:
    if _two_places(both):
        yield C.CONDITION, placed(Between(both.listed[0].node, both.listed[1].node)), 0.0


def _distance(thing: Node, origin: Node | None, cost: float) -> Made:
    near = [Near(origin, math.inf, only_orders=True)] if origin else []
    return C.ANSWER, Tree(all_of(thing, *near), Want.DISTANCE), cost


@rule(C.HOW_FAR, (C.SET, C.OWNER))
def how_far(context: Context, _: str, thing: Nominal) -> Iterable[Made]:
    """With one thing alone, a flag or "near" must say from where."""
    if _two_places(thing):
        yield _distance(thing.listed[0].node, thing.listed[1].node, 0.0)
    elif _is_one_place(thing):
        yield C.FAR_THING, thing, 0.0
        yield _distance(thing.node, None, costs.SECOND_SENSE)


@rule(C.HOW_FAR, C.BETWEEN)
def distance_between(context: Context, words: str, _: str) -> Iterable[Made]:
    yield C.HOW_FAR, words, 0.0


@rule(C.FAR_THING, C.OWNER)
def how_far_from(context: Context, thing: Nominal, origin: Nominal) -> Iterable[Made]:
    if _is_one_place(origin):
        yield _distance(thing.node, origin.node, 0.0)
