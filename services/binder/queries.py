"""Binds a whole query: its kinds, filter, fields, order, facets and groups."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..index.index import Index
from ..model import formulas as f
from ..model.errors import InvalidRequest
from ..model.expressions import syntax as s
from ..model.expressions.mistakes import mistake
from ..model.expressions.parser import parse, parse_named, parse_sort
from ..model.expressions.printing import to_text
from ..model.plans import Grouping, SortKey
from ..model.tree import EVERYTHING, Node
from ..retriever.find.ordering import MOST_PROMINENT_FIRST, NEAREST_FIRST
from .bound import Arguments, Bound, Compute, Condition, Constant, Mistake, Type, both
from .constants import Slots
from .expressions import Binder, Meaning
from .facet_terms import tests_only
from .functions import bind_call, given_words
from .kinds import kinds_named
from .paths import own_properties
from .scopes import scope_of
from .sets import bind_aggregate, terms_of

_AGGREGATES = set(map(str, f.Summing)) - {"distance"}


class Query(NamedTuple):
    """What a plan depends on: a request, less its values."""

    types: tuple[str, ...] = ()
    filter: str = ""
    fields: tuple[str, ...] = ()
    sort: tuple[str, ...] = ()
    facets: tuple[str, ...] = ()
    group_by: tuple[str, ...] = ()
    aggregates: tuple[str, ...] = ()
    having: str = ""
    has_words: bool = False
    has_centre: bool = False
    # For `ask` and `search`, which have their own things: those of which the names are said.
    scope: Node | None = None


class Field(NamedTuple):
    name: str
    bound: Bound


class _Term(NamedTuple):
    expression: s.Expression
    condition: Condition


class FacetPlan(NamedTuple):
    name: str
    bound: Bound
    things: Node
    # The values that the filter names.
    named: tuple[Constant, ...]


@dataclass(frozen=True)
class Plan:
    things: Node
    fields: tuple[Field, ...]
    order: tuple[SortKey, ...]
    # For each key of the order, whether its values are texts.
    sorts_texts: tuple[bool, ...]
    facets: tuple[FacetPlan, ...]
    grouping: Grouping | None
    having: Node
    computations: tuple[Compute, ...]
    pins: tuple[tuple[Compute, Hashable], ...]

    @property
    def rests_on_statistics(self) -> bool:
        return MOST_PROMINENT_FIRST[0] in self.order


def bind_query(index: Index, query: Query, arguments: Arguments) -> Plan:
    return _QueryBinder(index, query, arguments).plan()


class _QueryBinder:
    def __init__(self, index: Index, query: Query, arguments: Arguments) -> None:
        self._query = query
        self._slots = Slots(arguments)
        with _reported("types"), arguments.deadline.paused():
            self._kinds = query.scope or kinds_named(index, query.types)
        subject = " or ".join(query.types) or "any thing"
        self._binder = Binder(
            self._slots, scope_of(index, self._kinds), subject, "", query.has_centre, bind_call
        )
        self._keys: list[tuple[s.Expression, Bound]] = []
        self._aggregates: list[f.Aggregate] = []
        self._fields: list[Field] = []

    @contextmanager
    def _binding(self, field: str, text: str, *, of_groups: bool = False) -> Iterator[Binder]:
        binder = replace(self._binder, field_name=field)
        if of_groups:
            binder = replace(binder, shortcut=lambda expression: self._of_group(field, expression))
        elif field == "sort":
            binder = replace(binder, shortcut=self._field_called)
        with _reported(field, text):
            yield binder

    def plan(self) -> Plan:
        query = self._query
        words = None
        base = [EVERYTHING if query.scope else self._kinds]
        if query.has_words:
            with _reported("query"):
                words = given_words(self._binder, 0, Constant(Type.TEXT, lambda each: each.taken["query"][0]))
            base.append(f.Matching(words))
        terms = self._filter_terms()
        things = both(*base, *(term.condition.yes for term in terms))
        facets = tuple(self._facet(text, base, terms, things) for text in query.facets)
        _check_names("facets", [facet.name for facet in facets])
        is_grouped = bool(query.group_by or query.aggregates)
        having = self._bind_groups() if is_grouped else self._bind_fields()
        order = self._order(is_grouped)
        if not order and not is_grouped:
            by_words = (SortKey(f.WordCost(words)),) if words else ()
            default = NEAREST_FIRST if query.has_centre else (*by_words, *MOST_PROMINENT_FIRST)
            order = [(key, False) for key in default]
        keys = tuple(bound.formula for _, bound in self._keys)
        return Plan(
            things=things,
            fields=tuple(self._fields),
            order=tuple(key for key, _ in order),
            sorts_texts=tuple(is_text for _, is_text in order),
            facets=facets,
            grouping=Grouping(keys, tuple(self._aggregates)) if is_grouped else None,
            having=having,
            computations=tuple(self._slots.computations),
            pins=tuple(self._slots.pins),
        )

    def _filter_terms(self) -> list[_Term]:
        if not (text := self._query.filter).strip():
            return []
        with self._binding("filter", text) as binder:
            return [_Term(each, binder.condition(each)) for each in terms_of(parse(text, "filter"))]

    def _facet(self, text: str, base: list[Node], terms: list[_Term], things: Node) -> FacetPlan:
        with self._binding("facets", text) as binder:
            named = parse_named(text, "facets")
            bound = _groupable(binder, named.expression)
        own = {bound.formula, *(bound.read_as(each).formula for each in bound.also if bound.read_as(each))}  # type: ignore[union-attr]
        # So that a ticked box leaves the others their counts.
        kept = [
            condition
            for expression, condition in terms
            if not (condition.subjects and condition.subjects <= own)
            and not tests_only(self._slots, expression, named.expression)
        ]
        values = tuple(constant for _, term in terms for subject, constant in term.named if subject in own)
        among = things if len(kept) == len(terms) else both(*base, *(term.yes for term in kept))
        return FacetPlan(named.name, bound, among, values)

    def _bind_fields(self) -> Node:
        for text in self._query.fields:
            with self._binding("fields", text) as binder:
                named = parse_named(text, "fields")
                if isinstance(named.expression, s.Everything):
                    self._fields += self._own_fields()
                else:
                    self._fields.append(Field(named.name, binder.formula(named.expression)))
        self._fields = list({(each.name, each.bound.formula): each for each in self._fields}.values())
        _check_names("fields", [each.name for each in self._fields])
        return EVERYTHING

    def _own_fields(self) -> list[Field]:
        with self._slots.arguments.deadline.paused():
            return [Field(name, own.bind()) for name, own in own_properties(self._binder.scope).items()]

    def _bind_groups(self) -> Node:
        for text in self._query.group_by:
            with self._binding("group_by", text) as binder:
                named = parse_named(text, "group_by")
                bound = _groupable(binder, named.expression)
            self._fields.append(Field(named.name, _held(bound, len(self._keys))))
            self._keys.append((named.expression, bound))
        for text in self._query.aggregates:
            with self._binding("aggregates", text, of_groups=True) as binder:
                named = parse_named(text, "aggregates")
                self._fields.append(Field(named.name, binder.formula(named.expression)))
        _check_names("aggregates", [each.name for each in self._fields])
        if not (text := self._query.having).strip():
            return EVERYTHING
        with self._binding("having", text, of_groups=True) as binder:
            return binder.condition(parse(text, "having")).yes

    def _field_called(self, expression: s.Expression) -> Bound | None:
        if not isinstance(expression, s.Path) or expression.steps != (
            s.PathStep(name := expression.steps[0].name),
        ):
            return None
        found = [each.bound for each in self._fields if each.name == name]
        return found[0] if found else None

    def _of_group(self, field: str, expression: s.Expression) -> Meaning | None:
        """What an expression is for a whole group, where that differs from what it is for a thing."""
        if found := self._field_called(expression):
            return found
        of_things = replace(self._binder, field_name=field)
        expression = self._through_link(expression)
        if isinstance(expression, s.Call) and expression.name in _AGGREGATES:
            if _is_of_a_kind(expression):
                return _same_for_all(of_things, expression)
            bound = bind_aggregate(of_things, expression, of_group=True)
            assert isinstance(bound.formula, f.Aggregate)
            if bound.formula not in self._aggregates:
                self._aggregates.append(bound.formula)
            return _held(bound, len(self._keys) + self._aggregates.index(bound.formula))
        is_of_thing = isinstance(expression, s.Path) or (
            isinstance(expression, s.Call) and expression.name in _OF_A_THING
        )
        formula = of_things.formula(expression).formula if is_of_thing else None
        for number, (key, bound) in enumerate(self._keys):
            if key == expression or bound.formula == formula:
                return _held(bound, number)
        if is_of_thing:
            text = to_text(expression)
            raise Mistake(
                expression.at,
                f"{text:.40} differs within a group; add it to group_by, or write max({text:.40})",
            )
        return None

    def _through_link(self, expression: s.Expression) -> s.Expression:
        """A key holds only a link's cell or thing. To compare it by name, the group's things are tested."""
        if not isinstance(expression, s.Operation) or expression.operator not in ("=", "<>", "IN"):
            return expression
        left, right = expression.operands
        if not all(isinstance(each, s.Value | s.Parameter) for each in _items_of(right)):
            return expression
        for (key, bound), field in zip(self._keys, self._fields, strict=False):
            if not bound.link or not (left == key or self._field_called(left) is field.bound):
                continue
            if not bound.is_list:
                return s.Call("max", (replace(expression, operands=(key, right)),), expression.at)
            if bound.type is Type.LINK:
                text = f"{to_text(key):.40}"
                raise Mistake(
                    expression.at,
                    f"{text} leads to several things; group by label({text}) or iri({text}), and test that",
                )
        return expression

    def _order(self, is_grouped: bool) -> list[tuple[SortKey, bool]]:
        order = []
        for text in self._query.sort:
            with self._binding("sort", text, of_groups=is_grouped) as binder:
                key = parse_sort(text, "sort")
                bound = binder.formula(key.expression)
                if isinstance(bound.formula, f.Given) or bound.type is Type.SHAPE:
                    raise Mistake(
                        0, f"{text:.40} gives no order; name a property or a field, without single quotes"
                    )
            order += _sort_keys(bound, key.is_descending)[:1]
        for number, (_, bound) in enumerate(self._keys):
            order += _sort_keys(_held(bound, number), False)
        return order


_OF_A_THING = {
    "label",
    "iri",
    "id",
    "lat",
    "lon",
    "distance",
    "is_a",
    "matches",
    "mentions",
    "has",
    "dated",
    "is_closed",
    "is_deprecated",
    "is_open",
    "corridor",
    "any",
    *(f"s_{each}" for each in f.Overlap),
}


def _items_of(expression: s.Expression) -> tuple[s.Expression, ...]:
    return expression.items if isinstance(expression, s.ListOf) else (expression,)


def _is_of_a_kind(aggregate: s.Call) -> bool:
    return any(isinstance(first, s.Call) and first.name == "things" for first in aggregate.arguments[:1])


def _same_for_all(binder: Binder, aggregate: s.Call) -> Bound:
    bound = bind_aggregate(binder, aggregate)
    if isinstance(bound.formula, f.Aggregate) and bound.formula.is_correlated:
        raise Mistake(
            aggregate.at, "outer(…) differs within a group; put this inside max(…) or another aggregate"
        )
    return bound


def _sort_keys(bound: Bound, is_descending: bool) -> list[tuple[SortKey, bool]]:
    """A link sorts by its thing's label, and two things with one label by their IRIs."""
    if bound.type is not Type.LINK:
        return [(SortKey(bound.formula, is_descending), bound.type is Type.TEXT)]
    return [
        (SortKey(f.Of(bound.formula, each), is_descending), True)
        for each in (f.Attribute.LABEL, f.Attribute.IRI)
    ]


def _held(bound: Bound, number: int) -> Bound:
    return replace(bound, formula=f.Held(number), is_list=False, link=None, also=frozenset())


def _groupable(binder: Binder, expression: s.Expression) -> Bound:
    bound = binder.formula(expression)
    if bound.type is Type.SHAPE:
        raise Mistake(
            expression.at, "shapes cannot be counted by value; use a property, or a condition on geom"
        )
    return bound


def _check_names(field: str, names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        name = next(each for each in names if names.count(each) > 1)
        raise InvalidRequest(f"{field}: two are called {name!r:.80}; give one another name with AS", field)


@contextmanager
def _reported(field: str, text: str | None = None) -> Iterator[None]:
    try:
        yield
    except Mistake as error:
        if text is None:
            raise InvalidRequest(f"{field}: {error.message}", field) from None
        raise mistake(field, text, error.at, error.message) from None
