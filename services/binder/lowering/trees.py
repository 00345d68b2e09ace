"""Lowers the nodes and the measures of a tree to expressions, and a whole tree to a query."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...model import tree as t
from ...model.dates import Interval, format_interval, format_key
from ...model.expressions import syntax as s
from ...model.expressions.parser import parse
from ...model.expressions.printing import to_text
from ...model.formulas import Dated, Filtered, Open
from ...model.parameters import plain_parameters
from ...question.matcher.map_words import MapWords
from ...question.withdrawn import not_deprecated
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.spatial import origin_of
from ..bound import Type
from ..kinds import WITH_HELPERS
from ..scopes import Scope
from .names import Names, is_plainly
from .places import distance_from, near_text, place_condition
from .terms import (
    FALSE,
    TRUE,
    Term,
    among,
    call,
    either,
    is_known,
    joined,
    negated,
    of_set,
    operand,
    operation,
)

_FUNCTIONS = {t.Want.COUNT: "count", t.Want.SUM: "sum", t.Want.AVERAGE: "avg"}
_AXES = {t.LATITUDE: "lat", t.LONGITUDE: "lon", t.NAME: "label"}
_AROUND_THE_WORLD_KM = 20_100
_VALUE = call("value")


class Measured(NamedTuple):
    """A measure's values: those of all its parts."""

    parts: list[s.Expression]
    may_be_several: bool = False
    # What is measured of each of those.
    value: s.Expression = _VALUE

    def best(self, is_most: bool) -> s.Expression:
        if not self.may_be_several:
            return self.parts[0]
        return call("max" if is_most else "min", either(self.parts), self.value)


class Members(NamedTuple):
    """A node as `things(…)` and a condition."""

    kinds: tuple[str, ...]
    scope: Scope | None
    condition: Term

    @property
    def things(self) -> s.Expression:
        return call("things", *self.kinds)


def query_of(run: Evaluation, tree: t.Tree, parameters: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The arguments with which `find` gives the tree's things. `parameters` are those of its filter."""
    lowering = Lowering(run)
    things, query = tree.things, dict[str, Any]()
    near = t.nearness_of(tree)
    origin = origin_of(run, near.centre) if near else None
    if (
        near
        and origin is not None
        and not near.beyond_km
        and near.radius_km < math.inf
        and near in t.conjuncts(things)
    ):
        query["within_km"] = near.radius_km
        things = t.all_of(*(each for each in t.conjuncts(things) if each != near))
    kinds, scope, condition = lowering.members(things)
    if origin is not None:
        query["near"] = near_text(run.index, origin)
    order = tree.order or (t.Order(things.measure, things.is_most) if isinstance(things, t.Top) else None)
    named = {
        "types": list(kinds),
        "filter": "" if condition.expression == TRUE else to_text(condition.expression),
        "parameters": plain_parameters(parameters or {}),
        "fields": [to_text(part) for wanted in tree.asked for part in lowering.shown(scope, wanted)],
        "sort": [lowering.sort_key(scope, order)] if order else [],
    }
    return {name: value for name, value in named.items() if value} | query


class Lowering:
    """A scope says of which things an expression speaks. With none, predicates are named by their IRIs."""

    def __init__(self, run: Evaluation) -> None:
        self._run = run
        self._index = run.index
        self._names = run.index.once(Names)

    def members(self, node: t.Node) -> Members:
        kind = next((each for each in t.conditions_of(node) if isinstance(each, t.Kind)), None)
        with self._run.deadline.paused():
            kinds = self._names.kinds(kind) if kind else (WITH_HELPERS,) if self._has_helpers(node) else ()
            scope = self._names.scope(kinds)
        return Members(kinds, scope, self.condition(scope, node, kind))

    def _has_helpers(self, node: t.Node) -> bool:
        found = self._run.found.get(node) if self._index.vertices.has_blanks else None
        return found is not None and not self._run.test(t.Proper(), found).all()

    def condition(self, scope: Scope | None, node: t.Node, implied: t.Node | None = None) -> Term:
        """All things in question are known to be in `implied`."""
        self._run.deadline.check()
        if node == implied:
            return Term(TRUE)
        match node:
            case t.Everything() | t.Proper():
                return Term(TRUE)
            case t.And(parts):
                return joined("AND", (self.condition(scope, part, implied) for part in parts))
            case t.Or(parts):
                return joined("OR", (self.condition(scope, part) for part in parts))
            case t.InUse(closed) if closed == self._index.once(MapWords).closed:
                return negated(Term(call("is_closed")))
            case t.InUse() if node is not_deprecated(self._index):
                return negated(Term(call("is_deprecated")))
            case t.Not(part) | t.InUse(part):
                return negated(self.condition(scope, part))
            case t.Things(vertices):
                iris = list(map(self._index.vertices.iri, vertices))
                return Term(among(call("iri"), iris) if iris else FALSE)
            case t.Kind():
                return Term(call("is_a", *self._names.kinds(node)))
            case Dated(first, last):
                return Term(call("dated", format_interval(Interval(first, last))))
            case t.Untyped():
                return negated(Term(call("is_a")))
            case t.Valued(predicates, key):
                return joined(
                    "OR", (Term(call("has", self._literal(scope, each), key)) for each in predicates)
                )
            case t.Having(predicate):
                return Term(call("has", self._literal(scope, predicate)))
            case t.Worded(words):
                return Term(call("mentions", *map(self._index.words.text, words)))
            case t.Related(routes, target):
                return joined("OR", (self._related(scope, route, target) for route in routes))
            case t.Compared():
                return self._compared(scope, node)
            case t.Top():
                return joined("AND", [self.condition(scope, node.among, implied), self._leading(scope, node)])
            case t.NearAny(target, radius_km):
                return self._placed(call("nearby", min(radius_km, _AROUND_THE_WORLD_KM)), target)
            case t.Inside(target, is_reversed):
                return self._placed(call("contained" if is_reversed else "containing"), target)
            case Open(_, is_open, words):
                test = call("is_open", *[words] * bool(words))
                return Term(test if is_open else operation("NOT", test), test)
            case Filtered(text=text):
                return Term(whole := parse(text, "filter"), whole)
        assert isinstance(node, t.Near | t.Toward | t.Between | t.InBox)
        return place_condition(self._run, node)

    def _literal(self, scope: Scope | None, predicate: int) -> s.Path:
        with self._run.deadline.paused():
            return self._names.path(scope, (), predicate).path

    def reached_by(
        self, scope: Scope | None, routes: tuple[t.Route, ...]
    ) -> tuple[s.Expression, Scope | None]:
        with self._run.deadline.paused():
            paths = [self._names.path(scope, route) for route in routes]
        return either([each.path for each in paths]), paths[0].target if len(paths) == 1 else None

    def _related(self, scope: Scope | None, route: t.Route, target: t.Node) -> Term:
        if not route:
            return self.condition(scope, target)
        with self._run.deadline.paused():
            named = self._names.path(scope, route)
        if isinstance(target, t.Things) and target.vertices and named.bound and named.bound.type is Type.LINK:
            return Term(among(named.path, list(map(self._names.thing, target.vertices))), named.path)
        return Term(of_set("any", named.path, self.condition(named.target, target)))

    def _placed(self, places: s.Expression, target: t.Node) -> Term:
        # The first `is_a` of such a condition gives it its names.
        kinds, _, condition = self.members(target)
        of_kind = Term(call("is_a", *kinds) if kinds else TRUE)
        return Term(of_set("any", places, joined("AND", [of_kind, condition])))

    def held(
        self, scope: Scope | None, routes: tuple[t.Route, ...], target: t.Node
    ) -> tuple[s.Expression, Scope | None, Term]:
        """The set that the routes reach, or with none that a shape holds, its scope, and the target in it."""
        if routes:
            members, reached = self.reached_by(scope, routes)
            return members, reached, self.condition(reached, target)
        kinds, reached, condition = self.members(target)
        return (
            call("contained"),
            reached,
            joined("AND", [Term(call("is_a", *kinds) if kinds else TRUE), condition]),
        )

    def measured(self, scope: Scope | None, measure: t.Measure) -> Measured:
        match measure:
            case t.Distance(centre, True) if not isinstance(centre, tuple):
                others = self.members(centre)
                return Measured([of_set("distance", others.things, others.condition)])
            case t.Distance(centre):
                return Measured([distance_from(self._run, origin_of(self._run, centre))])
            case t.Tally(routes, target, want, wanted):
                members, reached, condition = self.held(scope, routes, target)
                return self._total(want, members, condition, reached, wanted)
            case t.Grouped(predicate, things, want, wanted):
                return self._grouped(scope, predicate, self.members(things), want, wanted)
        literals = [self._values(scope, literal, measure.is_date) for literal in measure.literals]
        is_several = len(literals) > 1 or literals[0].may_be_several
        return Measured([part for each in literals for part in each.parts], is_several)

    def _values(self, scope: Scope | None, literal: t.Literal, is_date: bool) -> Measured:
        if literal.predicate < 0:
            links = [self.reached_by(scope, (literal.route,))[0]] if literal.route else []
            return Measured([call(_AXES[literal.predicate], *links)], bool(links))
        with self._run.deadline.paused():
            path, bound = self._names.path(scope, literal.route, literal.predicate)
        is_several = bool(literal.route) or not bound or bound.is_list
        if is_date:
            return Measured([call("date", path)], is_several)
        return Measured([path if is_plainly(bound, Type.NUMBER) else call("number", path)], is_several)

    def _total(
        self,
        want: t.Want,
        members: s.Expression,
        condition: Term,
        scope: Scope | None,
        wanted: t.Property | None,
    ) -> Measured:
        if not wanted:
            return Measured([of_set("count", members, condition)])
        return Measured(
            [of_set(_FUNCTIONS[want], members, condition, either(self.measured(scope, wanted).parts))]
        )

    def _grouped(
        self, scope: Scope | None, predicate: int, members: Members, want: t.Want, wanted: t.Property | None
    ) -> Measured:
        """For each text that the thing has, the total of the members that share it."""
        with self._run.deadline.paused():
            own = self._names.path(scope, (), predicate)
        is_single = own.bound is not None and not own.bound.is_list
        sharing = Term(
            operation(
                "=", self._literal(members.scope, predicate), call("outer", own.path if is_single else _VALUE)
            )
        )
        total = self._total(
            want, members.things, joined("AND", [members.condition, sharing]), members.scope, wanted
        )
        return total if is_single else Measured([own.path], True, total.parts[0])

    def _compared(self, scope: Scope | None, node: t.Compared) -> Term:
        measured = self.measured(scope, node.measure)
        bounds = [(sign, self._operand(node.measure, sign, limit)) for sign, limit in node.bounds]
        if measured.may_be_several and (len(bounds) > 1 or measured.value != _VALUE):
            within = joined("AND", (Term(operation(sign, measured.value, limit)) for sign, limit in bounds))
            return Term(of_set("any", either(measured.parts), within))
        terms = []
        for part in measured.parts:
            tests = [operation(sign, part, limit) for sign, limit in bounds]
            is_constant = all(isinstance(limit, s.Value) for _, limit in bounds)
            terms.append(joined("AND", (Term(test, part if is_constant else test) for test in tests)))
        return joined("OR", terms)

    def _operand(self, measure: t.Measure, sign: str, limit: float | t.Rival) -> s.Expression:
        if isinstance(limit, t.Rival):
            members = self.members(limit.things)
            is_most = "<" not in sign
            value = self.measured(members.scope, limit.measure).best(is_most)
            return of_set("max" if is_most else "min", members.things, members.condition, value)
        if isinstance(measure, t.Property) and measure.is_date:
            return s.Value(format_key(limit))
        return operand(limit)

    def _leading(self, scope: Scope | None, node: t.Top) -> Term:
        members = self.members(node.among)
        own, theirs = (
            self.measured(each, node.measure).best(node.is_most) for each in (scope, members.scope)
        )
        if node.count == 1:
            best = of_set("max" if node.is_most else "min", members.things, members.condition, theirs)
            return Term(test := operation("=", own, best), test)
        last = of_set(
            "nth", members.things, members.condition, theirs, node.count if node.is_most else -node.count
        )
        # With too few, all that have the measure are in.
        reaches = Term(test := operation(">=" if node.is_most else "<=", own, last), test)
        return joined("AND", [is_known(own), joined("OR", [reaches, Term(operation("IS NULL", last))])])

    def shown(self, scope: Scope | None, wanted: t.Property) -> list[s.Expression]:
        """A property as it is, whether or not it is a number."""
        with self._run.deadline.paused():
            return [
                self._values(scope, literal, False).parts[0]
                if literal.predicate < 0
                else self._names.path(scope, literal.route, literal.predicate).path
                for literal in wanted.literals
            ]

    def sort_key(self, scope: Scope | None, order: t.Order) -> str:
        measured = self.measured(scope, order.measure)
        is_plain = len(measured.parts) == 1 and measured.value == _VALUE
        value = measured.parts[0] if is_plain else measured.best(order.is_descending)
        return f"-{to_text(value)}" if order.is_descending else to_text(value)
