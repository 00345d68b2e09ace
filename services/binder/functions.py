"""Binds the calls of an expression."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..model import formulas as f
from ..model.expressions import syntax as s
from ..model.tree import Not, Untyped
from ..model.units import unit_called
from ..retriever.formulas.calendar import Precision, part_of_days
from ..retriever.formulas.lexicon import fold
from .bound import (
    Arguments,
    Bound,
    Condition,
    Constant,
    Mistake,
    Type,
    both,
    certain,
    having_a_value,
    known,
    others,
)
from .constants import moment, shape_of_box, shape_of_text, sought_words
from .expressions import Binder, Meaning
from .kinds import remedy
from .lenient import (
    bind_corridor,
    bind_dated,
    bind_has,
    bind_is_closed,
    bind_is_deprecated,
    bind_is_open,
    bind_mentions,
    bind_number,
    given_place,
    read_cells_as,
)
from .properties import column_bound
from .sets import KILOMETRES, SET_FUNCTIONS, bind_aggregate, bind_any, bind_either, check_arguments, kinds_in

_ATTRIBUTES = {
    "label": (f.Attribute.LABEL, Type.TEXT),
    "iri": (f.Attribute.IRI, Type.TEXT),
    "id": (f.Attribute.ID, Type.TEXT),
    "lat": (f.Attribute.LATITUDE, Type.NUMBER),
    "lon": (f.Attribute.LONGITUDE, Type.NUMBER),
}
_MIRRORED = {f.Overlap.WITHIN: f.Overlap.CONTAINS, f.Overlap.CONTAINS: f.Overlap.WITHIN}
_INSTEAD = {
    "lower": "CASEI(…)",
    "upper": "CASEI(…)",
    "exists": "any(set, condition)",
    "mean": "avg(…)",
    "average": "avg(…)",
    "contains": "LIKE '%word%', matches('word') or S_CONTAINS",
    "st_dwithin": "near with within_km, or any(nearby(km), …)",
}


def bind_call(binder: Binder, call: s.Call) -> Meaning:
    if function := _FUNCTIONS.get(call.name):
        return function(binder, call)
    if call.name in SET_FUNCTIONS:
        raise Mistake(call.at, f"{call.name}(…) is a set; put it in any(…), count(…) or another aggregate")
    advice = remedy(call.name, [*_FUNCTIONS, *SET_FUNCTIONS], "there are", "")
    raise Mistake(
        call.at,
        f"no function {call.name:.40}; {f'write {_INSTEAD[call.name]}' if call.name in _INSTEAD else advice}",
    )


def _attribute(binder: Binder, call: s.Call) -> Bound:
    check_arguments(call, 0, 1, f"{call.name}() or {call.name}(link)")
    binder.need_things(call)
    scope, link = binder.scope, None
    if call.arguments:
        path = call.arguments[0]
        if not isinstance(path, s.Path) or not (link := binder.path(path, wants_set=True).link):
            raise Mistake(path.at, f"{call.name} takes a link, or nothing for the thing itself")
        scope = link.target
    attribute, own_type = _ATTRIBUTES[call.name]
    bound = Bound(own_type, attribute)
    if attribute is f.Attribute.ID and len(scope.tables) == 1:
        table = scope.index.tables.catalogue.tables[scope.tables[0]]
        if len(table.key) == 1:
            bound = replace(column_bound(scope, [(scope.tables[0], table.column(table.key[0]))]), link=None)
    return replace(bound, formula=f.Along(link.paths, bound.formula), is_list=link.is_list) if link else bound


def _distance(binder: Binder, call: s.Call) -> Bound:
    binder.need_things(call)
    if len(call.arguments) == 1 and isinstance(call.arguments[0], s.Value | s.Parameter | s.Shape):
        origin = binder.slots.given(given_place(binder, call.arguments[0], "distance"))
        return Bound(Type.NUMBER, f.DistanceFrom(origin), unit=KILOMETRES)
    if call.arguments:
        return bind_aggregate(binder, call)
    if not binder.has_centre:
        raise Mistake(call.at, "distance() is measured from near; add near, or give it a set")
    return Bound(Type.NUMBER, f.Attribute.DISTANCE, unit=KILOMETRES)


def _is_a(binder: Binder, call: s.Call) -> Condition:
    check_arguments(call, 0, 64, "is_a('Kind')")
    binder.need_things(call)
    return certain(kinds_in(binder, call) if call.arguments else Not(Untyped()))


def _matches(binder: Binder, call: s.Call) -> Condition:
    check_arguments(call, 1, 1, "matches('words')")
    binder.need_things(call)
    return certain(
        f.Matching(given_words(binder, call.at, binder.constant(call.arguments[0], Type.TEXT, "matches")))
    )


def given_words(binder: Binder, at: int, text: Constant) -> f.Given:
    index = binder.scope.index
    return binder.slots.given(
        Constant(Type.TEXT, lambda each: sought_words(index, at, text.compute(each), each))
    )


def _outer(binder: Binder, call: s.Call) -> Bound | Constant:
    check_arguments(call, 1, 1, "outer(name)")
    if not binder.outer:
        raise Mistake(
            call.at, "outer(…) goes only inside a set's value or condition; here write the name alone"
        )
    value = binder.outer.value(call.arguments[0])
    if isinstance(value, Constant):
        return value
    binder.outer_uses.append(call.at)
    return replace(value, formula=f.Outer(value.formula), link=None)


def _value(binder: Binder, call: s.Call) -> Bound:
    check_arguments(call, 0, 0, "value()")
    if not binder.member:
        raise Mistake(
            call.at, "value() is a member of a set of values, as in any(tags, value() = 'x'); name a property"
        )
    return binder.member


def _folded(binder: Binder, call: s.Call) -> Bound | Constant:
    check_arguments(call, 1, 1, f"{call.name.upper()}(text)")
    argument = call.arguments[0]
    given = binder.meaning(argument)
    text = (
        given
        if isinstance(given, Constant) and given.type is Type.TEXT
        else binder.typed(argument, Type.TEXT, call.name.upper())
    )
    if isinstance(text, Constant):
        return text.then(partial(fold, call.name))
    return Bound(Type.TEXT, _within(text.formula, call.name), text.is_list)


def _within(formula: f.Formula, function: str) -> f.Formula:
    """At the end of a path a function is applied to a whole column, once."""
    if isinstance(formula, f.Along):
        return replace(formula, formula=_within(formula.formula, function))
    return f.Computed(function, (formula,))


def _part_of_date(binder: Binder, call: s.Call) -> Bound | Constant:
    check_arguments(call, 1, 1, f"{call.name}(date)")
    date = binder.typed(call.arguments[0], Type.DATE, call.name)
    if isinstance(date, Bound):
        return Bound(Type.NUMBER, _within(date.in_days(), call.name), date.is_list)
    return date.then(
        lambda text: int(part_of_days(call.name, np.array([moment(call.at, text)[0]]))[0]), Type.NUMBER
    )


def _date(binder: Binder, call: s.Call) -> Bound | Constant:
    check_arguments(call, 1, 1, "DATE('2024-05-01') or TIMESTAMP('2024-05-01T12:00:00Z')")
    date = read_cells_as(binder, call.arguments[0], Type.DATE, call.name.upper())
    if isinstance(date, Bound):
        return (
            Bound(Type.DATE, f.Computed("instant", (date.in_days(),)), date.is_list)
            if call.name == "date"
            else date
        )

    def written(text: str) -> str:
        has_time = moment(call.at, text)[2] > Precision.DAY
        if call.name == "date":
            return text.strip().replace(" ", "T").partition("T")[0]
        return text if has_time else f"{np.datetime64(moment(call.at, text)[0], 'D')}T00:00Z"

    return date.then(written)


def _quantity(binder: Binder, call: s.Call) -> Constant:
    check_arguments(call, 2, 2, "quantity(3000, 'ft')")
    name = binder.slots.pinned(binder.constant(call.arguments[1], Type.TEXT, "quantity").compute)
    if not (unit := unit_called(name)):
        raise Mistake(
            call.arguments[1].at,
            f"no unit {name!r:.40}; write a usual symbol or name, such as 'km', 'ft' or 'kg'",
        )
    return replace(binder.constant(call.arguments[0], Type.NUMBER, "quantity"), unit=unit)


def _box(binder: Binder, call: s.Call) -> Constant:
    if len(call.arguments) != 6:
        check_arguments(call, 4, 4, "BBOX(WEST, SOUTH, EAST, NORTH)")
    # With six, the third and the last are heights.
    sides = call.arguments if len(call.arguments) == 4 else (*call.arguments[:2], *call.arguments[3:5])
    computations = [binder.constant(side, Type.NUMBER, "BBOX").compute for side in sides]

    def shape(arguments: Arguments) -> bytes:
        return shape_of_box(call.at, *(compute(arguments) for compute in computations))

    return Constant(Type.SHAPE, shape)


def _overlaps(binder: Binder, call: s.Call) -> Condition:
    name = call.name.upper()
    check_arguments(call, 2, 2, f"{name}(geom, BBOX(WEST, SOUTH, EAST, NORTH))")
    overlap, (own, other) = f.Overlap(call.name.removeprefix("s_")), call.arguments
    if not isinstance(own, s.Path):
        overlap, own, other = _MIRRORED.get(overlap, overlap), other, own
    geometry = binder.value(own)
    if not isinstance(geometry, Bound) or geometry.type is not Type.SHAPE:
        raise Mistake(own.at, f"{name} compares geom with a BBOX or WKT; write geom here")
    shape = binder.meaning(other)
    if isinstance(shape, Constant) and shape.type is Type.TEXT and not shape.is_list:
        shape = shape.then(partial(shape_of_text, other.at), Type.SHAPE)
    else:
        shape = binder.constant(other, Type.SHAPE, name)
    overlapping = f.Overlapping(overlap, binder.slots.given(shape))
    yes = having_a_value(geometry.formula, lambda _: overlapping)
    return Condition(yes, both(known(geometry.formula), others(yes)))


_FUNCTIONS: dict[str, Callable[[Binder, s.Call], Meaning]] = {
    "any": bind_any,
    **dict.fromkeys(map(str, f.Summing), bind_aggregate),
    "distance": _distance,
    "either": bind_either,
    "is_a": _is_a,
    "dated": bind_dated,
    "is_closed": bind_is_closed,
    "is_deprecated": bind_is_deprecated,
    "is_open": bind_is_open,
    "has": bind_has,
    "mentions": bind_mentions,
    "corridor": bind_corridor,
    "number": bind_number,
    "matches": _matches,
    **dict.fromkeys(_ATTRIBUTES, _attribute),
    **dict.fromkeys(("year", "month", "day"), _part_of_date),
    **dict.fromkeys(("casei", "accenti"), _folded),
    **dict.fromkeys(("date", "timestamp"), _date),
    **dict.fromkeys((f"s_{overlap}" for overlap in f.Overlap), _overlaps),
    "bbox": _box,
    "quantity": _quantity,
    "outer": _outer,
    "value": _value,
}
