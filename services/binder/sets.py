"""Binds sets, and the functions of a set: `any`, the aggregates, and the distance to the nearest member."""

from dataclasses import replace
from typing import NamedTuple

from ..model import formulas as f
from ..model.expressions import syntax as s
from ..model.expressions.printing import to_text
from ..model.tree import EVERYTHING, Inside, NearAny, Node
from ..model.units import stored_unit
from .bound import Bound, Condition, Constant, Link, Mistake, Type, both, certain, either, reaching
from .constants import in_unit
from .expressions import Binder
from .kinds import kinds_named
from .properties import linked, merged

KILOMETRES = stored_unit("km")
_OF_PATHS = ("either", "number", "date", "lat", "lon", "label", "iri", "id")
SET_FUNCTIONS = ("things", "nearby", "containing", "contained")
_STANCES = {"containing": f.Stance.INSIDE, "contained": f.Stance.AROUND}
_OF_NUMBERS = (f.Summing.SUM, f.Summing.AVG, f.Summing.MEDIAN)
_WITHOUT_VALUE = (f.Summing.COUNT, f.Summing.DISTANCE)


class _Set(NamedTuple):
    members: f.Members
    # For what is said of the members.
    binder: Binder


def check_arguments(call: s.Call, least: int, most: int, usage: str) -> None:
    if not least <= len(call.arguments) <= most:
        raise Mistake(call.at, f"{call.name} has {len(call.arguments)} arguments; write {usage}")


def kinds_in(binder: Binder, call: s.Call) -> Node:
    names = [
        binder.slots.pinned(binder.constant(each, Type.TEXT, call.name).compute) for each in call.arguments
    ]
    with binder.slots.arguments.deadline.paused():
        return kinds_named(binder.scope.index, names, call.arguments[0].at if names else call.at)


def _set(binder: Binder, expression: s.Expression) -> _Set:
    text = to_text(expression)
    if bound := _members_of(binder, expression):
        if bound.link:
            inner = binder.inside(bound.link.target, f"what {text} leads to")
            inner.links_followed += max(map(len, bound.link.paths), default=0)
            return _Set(f.Reached(bound.link.paths), inner)
        member = replace(bound, formula=f.Held(0), is_list=False, also=frozenset())
        return _Set(f.ValuesOf(bound.formula), binder.inside(binder.scope, text, member))
    if not isinstance(expression, s.Call) or expression.name not in SET_FUNCTIONS:
        sets = "a path, either(…), things(…), nearby(km), containing() or contained()"
        raise Mistake(
            expression.at, f"{text:.40} is no set; give {sets} first, as in count(borders, area > 1000)"
        )
    if expression.name == "things":
        things = kinds_in(binder, expression)
        return _Set(f.Among(things), binder.inside(binder.scope.of(things), text))
    binder.need_things(expression)
    inner = binder.inside(binder.scope.of(f.Ordinary()), "any thing")
    if expression.name in _STANCES:
        check_arguments(expression, 0, 0, f"{expression.name}()")
        return _Set(f.Placed(_STANCES[expression.name]), inner)
    check_arguments(expression, 1, 1, "nearby(km)")
    radius = in_unit(
        expression.at, binder.constant(expression.arguments[0], Type.NUMBER, "nearby"), KILOMETRES, "nearby"
    )
    if (radius_km := binder.slots.pinned(radius.compute)) < 0:
        raise Mistake(expression.at, f"nearby needs a distance of 0 km or more, not {radius_km:g}")
    return _Set(f.Placed(f.Stance.NEAR, float(radius_km)), inner)


def _members_of(binder: Binder, expression: s.Expression) -> Bound | None:
    """For a set that is a link, or some values."""
    if isinstance(expression, s.Path):
        return binder.path(expression, wants_set=True)
    is_of_paths = isinstance(expression, s.Call) and expression.name in _OF_PATHS and expression.arguments
    return binder.formula(expression) if is_of_paths else None


def bind_either(binder: Binder, call: s.Call) -> Bound:
    check_arguments(call, 1, 64, "either(path, path)")
    bounds = [bound for each in call.arguments if (bound := _members_of(binder, each))]
    links = [bound.link for bound in bounds if bound.link]
    if len(links) == len(call.arguments):
        target = binder.scope.of(either(*(link.target.things for link in links)))
        return linked(Link(tuple(dict.fromkeys(path for link in links for path in link.paths)), target, True))
    types = {bound.type for bound in bounds}
    if len(bounds) < len(call.arguments) or len(types) > 1 or Type.SHAPE in types:
        raise Mistake(call.at, "either takes paths that all lead to things, or all to values of one type")
    formula = merged([bound.formula for bound in bounds])
    return replace(bounds[0], formula=formula, is_list=True, link=None, also=frozenset())


def terms_of(condition: s.Expression) -> tuple[s.Expression, ...]:
    return (
        condition.operands
        if isinstance(condition, s.Operation) and condition.operator == "AND"
        else (condition,)
    )


def _with_condition(own: _Set, conditions: tuple[s.Expression, ...]) -> tuple[_Set, Node]:
    members, binder = own
    terms = [term for condition in conditions for term in terms_of(condition)]
    kinds = [
        kinds_in(binder, term)
        for term in terms
        if isinstance(term, s.Call) and term.name == "is_a" and term.arguments
    ]
    if kinds and isinstance(binder.scope.things, f.Ordinary):
        # So that a name means what it does for that kind.
        binder = replace(binder, scope=binder.scope.of(kinds[0]))
    plain, correlated = [EVERYTHING], [EVERYTHING]
    for term in terms:
        uses = len(binder.outer_uses)
        things = binder.condition(term).yes
        (plain if len(binder.outer_uses) == uses else correlated).append(things)  # type: ignore[arg-type]
    if isinstance(members, f.Among):
        return _Set(f.Among(both(members.things, *plain)), binder), both(*correlated)
    return _Set(members, binder), both(*plain, *correlated)


def bind_any(binder: Binder, call: s.Call) -> Condition:
    check_arguments(call, 1, 2, "any(set) or any(set, condition)")
    (members, inner), condition = _with_condition(_set(binder, call.arguments[0]), call.arguments[1:])
    if isinstance(members, f.Reached) and not inner.outer_uses:
        return certain(reaching(members.paths, condition))
    if isinstance(members, f.Placed) and not inner.outer_uses:
        if members.stance is f.Stance.NEAR:
            return certain(NearAny(condition, members.radius_km))
        return certain(Inside(condition, members.stance is f.Stance.AROUND))
    count = f.Aggregate(f.Summing.COUNT, members, None, condition, is_correlated=bool(inner.outer_uses))
    return certain(f.Meets(count, ">", (binder.slots.given(Constant(Type.NUMBER, lambda _: 0)),)))


def bind_aggregate(binder: Binder, call: s.Call, *, of_group: bool = False) -> Bound:
    """A group is the set of its aggregates, which so have one argument less."""
    function = f.Summing(call.name)
    wanted = (
        ["set"] * (not of_group)
        + ["value"] * (function not in _WITHOUT_VALUE)
        + ["n"] * (function is f.Summing.NTH)
    )
    usage = f"{call.name}({', '.join(wanted)}) or {call.name}({', '.join([*wanted, 'condition'])})"
    arguments = () if call.arguments == (s.Everything(),) and of_group else call.arguments
    check_arguments(replace(call, arguments=arguments), len(wanted), len(wanted) + 1, usage)
    given, conditions = dict(zip(wanted, arguments, strict=False)), arguments[len(wanted) :]
    members: f.Members | None = None
    if of_group:
        inner, condition = binder, both(*(binder.condition(each).yes for each in conditions))
    else:
        (members, inner), condition = _with_condition(_set(binder, given["set"]), conditions)
    if function is f.Summing.DISTANCE:
        inner.need_things(call)
    value = _summed_value(inner, function, given["value"]) if "value" in given else None
    n = binder.slots.pinned(binder.constant(given["n"], Type.NUMBER, "nth").compute) if "n" in given else 1
    if not (1 <= abs(n) < 2**31 and n == int(n)):
        raise Mistake(
            given["n"].at, f"nth counts in whole numbers from 1, or from -1 for the least, and not {n}"
        )
    is_correlated = bool(inner.outer_uses) and not of_group
    aggregate = f.Aggregate(
        function, members, value.formula if value else None, condition, int(n), is_correlated
    )
    if value is None or function is f.Summing.COUNT_DISTINCT:
        return Bound(Type.NUMBER, aggregate, unit=KILOMETRES if function is f.Summing.DISTANCE else None)
    own_type = Type.NUMBER if function in _OF_NUMBERS else value.type
    return Bound(own_type, aggregate, unit=value.unit, precision=value.precision)


def _summed_value(binder: Binder, function: f.Summing, expression: s.Expression) -> Bound:
    value = binder.formula(expression)
    if function in _OF_NUMBERS and value.type is not Type.FLAG:
        return binder.as_formula(expression, binder.typed(expression, Type.NUMBER, function))
    if value.type is Type.SHAPE or (value.type is Type.LINK and function is not f.Summing.COUNT_DISTINCT):
        raise Mistake(
            expression.at,
            f"a {value.type} has no order for {function}; use one of its properties, or label(…)",
        )
    return value
