"""The most readable names by which `find` knows a tree's kinds, things and predicates."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from ...index.index import Index
from ...model import formulas as f
from ...model.expressions import syntax as s
from ...model.expressions.parser import parse
from ...model.tree import Kind, Route, Step
from ...retriever.inference.wholes import whole_of
from ...retriever.sets.words import things_called
from ..bound import Bound, Mistake, Type
from ..kinds import class_name, kinds_named
from ..paths import resolve, unique_name
from ..scopes import Scope, scope_of

# Short names need a survey of the things of which they are said. In a larger graph it would delay the answer.
_MOST_VERTICES_SURVEYED = 1_000_000
_KEPT = 4_096


class Named(NamedTuple):
    path: s.Path
    # What it is to `find`, where that is known.
    bound: Bound | None

    @property
    def target(self) -> Scope | None:
        return self.bound.link.target if self.bound and self.bound.link else None


class Names:
    """For `Index.once`."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self.kinds: Callable[[Kind], tuple[str, ...]] = lru_cache(_KEPT)(self._kinds)
        self.thing: Callable[[int], str] = lru_cache(_KEPT)(self._thing)
        self._step: Callable[[Scope | None, Step, bool], Named] = lru_cache(_KEPT)(partial(_step, index))

    def scope(self, kinds: tuple[str, ...]) -> Scope | None:
        index = self._index
        is_known = index.vertices.count <= _MOST_VERTICES_SURVEYED or (
            kinds and all(map(index.tables.named, kinds))
        )
        return scope_of(index, kinds_named(index, kinds)) if is_known else None

    def path(self, scope: Scope | None, route: Route, literal: int | None = None) -> Named:
        """Along the route, and then to a predicate's literals if one is given."""
        steps: tuple[s.PathStep, ...] = ()
        bound = None
        for step, is_link in [
            *((step, True) for step in route),
            *([] if literal is None else [(Step(literal), False)]),
        ]:
            named = self._step(scope, step, is_link)
            steps += named.path.steps
            scope, bound = named.target, named.bound
        return Named(s.Path(steps), bound)

    def _kinds(self, kind: Kind) -> tuple[str, ...]:
        index = self._index
        names: list[str] = []
        for vertex in kind.classes:
            iri = index.vertices.iri(vertex)
            tables = [table.name for table in index.tables.catalogue.tables if iri in table.classes]
            names += tables or [class_name(index, vertex)]
        return tuple(dict.fromkeys(names))

    def _thing(self, vertex: int) -> str:
        """Its label if no other has that, and else its IRI."""
        label = self._index.labels.of(vertex)
        called = {whole_of(self._index, each) for each in things_called(self._index, label)}
        return label if called == {vertex} else self._index.vertices.iri(vertex)


def _step(index: Index, scope: Scope | None, step: Step, is_link: bool) -> Named:
    iri = index.predicates.iri(step.predicate)
    by_iri = s.PathStep(iri, step.is_backward, step.repeats, is_iri=True)
    if scope is None:
        return Named(s.Path((by_iri,)), None)
    for typed in (*_short_names(scope, step, iri, is_link), by_iri):
        path = s.Path((s.PathStep(typed.name, typed.is_backward, step.repeats, typed.is_iri),))
        try:
            bound = resolve(scope, "", path, wants_set=is_link)
        except Mistake:
            continue
        if typed is by_iri or (_follows(bound, step) if is_link else _reads(bound, step.predicate)):
            return Named(path, bound)
    return Named(s.Path((by_iri,)), None)


def _short_names(scope: Scope, step: Step, iri: str, is_link: bool) -> list[s.PathStep]:
    found = []
    for own in scope.properties:
        if own.is_backward == step.is_backward and (
            own.iri == iri or (is_link and own.tables and own.is_link)
        ):
            if own.is_backward and own.tables:
                found.append(s.PathStep(own.tables[0]))
            path = parse(unique_name(scope, own), "filter")
            assert isinstance(path, s.Path)
            found.append(path.steps[0])
    return found


def _follows(bound: Bound, step: Step) -> bool:
    return bound.link is not None and [[hop.steps for hop in path] for path in bound.link.paths] == [
        [(step,)]
    ]


def _reads(bound: Bound, predicate: int) -> bool:
    parts = bound.formula.parts if isinstance(bound.formula, f.Merged) else (bound.formula,)
    return [getattr(part, "predicates", ()) for part in parts if isinstance(part, f.Stored | f.Joined)] == [
        (predicate,)
    ]


def is_plainly(bound: Bound | None, wanted: Type) -> bool:
    """Whether it has that type, and is no link besides."""
    return bound is not None and bound.type is wanted and not bound.link
