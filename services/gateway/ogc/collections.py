"""The collections of an index: each kind that has places, with its extent and its properties."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np
import shapely
import xxhash

from ...binder.bound import Bound, Type
from ...binder.kinds import class_name, commonest_classes, kind_choices
from ...binder.paths import own_properties, unique_name
from ...binder.properties import Property
from ...binder.scopes import Scope, scope_of
from ...engine.contents import kinds_of
from ...index.exact_shapes import best_shapes
from ...index.index import Index
from ...model.errors import NotFound
from ...model.formulas import InTable, Ordinary
from ...model.tree import Kind
from ...model.words import local_name
from ...native.jit import Array

# A client lists every collection as a layer, and asks for each.
_MOST_CLASSES = 200
_SHAPES_AT_ONCE = 10_000
_ALL_THINGS = "things"


class Attribute(NamedTuple):
    # As `find` takes it. It is empty if that could not tell it from another.
    path: str
    bound: Bound
    holders: int


class Collection:
    """The things of one kind that have a position."""

    def __init__(self, name: str, types: tuple[str, ...], scope: Scope) -> None:
        self.name, self.types, self.scope = name, types, scope
        members = scope.members
        hosts = scope.index.places.hosts_of(members)
        self._hosts = hosts[hosts >= 0]
        self.size, self.unplaced = len(self._hosts), len(members) - len(self._hosts)

    @property
    def has_keys(self) -> bool:
        """Whether a feature's id is its row's key, and not its IRI."""
        tables = self.scope.index.tables.catalogue.tables
        return isinstance(things := self.scope.things, InTable) and bool(tables[things.number].key)

    @cached_property
    def extent(self) -> list[float]:
        """West, south, east and north."""
        index = self.scope.index
        is_point = index.places.are_points(self._hosts)
        corners = [index.places.positions(self._hosts[is_point])[:, ::-1]]
        others = self._hosts[~is_point]
        for start in range(0, len(others), _SHAPES_AT_ONCE):
            shapes = best_shapes(index, others[start : start + _SHAPES_AT_ONCE])
            corners.append(shapely.total_bounds(shapes).reshape(2, 2))
        points = np.concatenate(corners)
        return [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        scope = self.scope
        return {
            name: Attribute(unique_name(scope, own) if _is_unique(scope, own) else "", own.bind(), own.count)
            for name, own in own_properties(scope).items()
            if _is_used(scope, own)
        }

    @cached_property
    def time(self) -> str | None:
        """The property that `datetime` tests: the fullest date, and if possible one that dates its thing."""
        dating = set(map(local_name, self.scope.index.manifest.report["date_predicates"]))
        dates = {
            name: own for name, own in self.attributes.items() if own.path and own.bound.type is Type.DATE
        }
        return max(dates, key=lambda name: (name in dating, dates[name].holders), default=None)


def _is_unique(scope: Scope, own: Property) -> bool:
    return not own.tables or scope.called(own.name, is_backward=False)[0] == [own]


def _is_used(scope: Scope, own: Property) -> bool:
    """A kind within a wide table, such as the cafés of a map, has few of its columns."""
    if isinstance(scope.things, InTable) or not own.tables or own.is_link:
        return True
    predicates = scope.index.predicates.find(own.iri)
    return not predicates or bool(scope.survey.literals.counts[predicates.start : predicates.stop].any())


def collections_of(index: Index) -> dict[str, Collection]:
    return index.once(_collections)


def collection_called(index: Index, name: str) -> Collection:
    if not (found := collections_of(index).get(name)):
        raise NotFound(f"there is no collection {name[:80]!r}; /ogc/collections lists them")
    return found


def _collections(index: Index) -> dict[str, Collection]:
    found: dict[str, Collection] = {}
    is_covered = np.zeros(index.vertices.count, bool)
    seen = set()
    of_values = [term.name for term in kinds_of(index)] if index.predicates.give_kinds else []
    declared = dict.fromkeys(_declared_kinds(index))
    for kind in dict.fromkeys([*declared, *of_values]):
        if len(choices := kind_choices(index, kind)) != 1:
            continue
        scope = scope_of(index, choices[0])
        members = scope.members
        digest = xxhash.xxh3_64_intdigest(members.astype(np.int32).tobytes())
        # A value that every row of a table has would only repeat the table.
        if _has_places(index, members) and (kind in declared or digest not in seen):
            # A slash in an id would trip up clients that do not escape it.
            name = _free_name(local_name(kind) if "://" in kind else kind.replace("/", "_"), found)
            found[name] = Collection(name, (kind,), scope)
            is_covered[members] = True
            seen.add(digest)
    everything = scope_of(index, Ordinary())
    if _has_places(index, (members := everything.members)[~is_covered[members]]):
        name = _free_name(_ALL_THINGS, found)
        found[name] = Collection(name, (), everything)
    return found


def _has_places(index: Index, vertices: Array) -> bool:
    return bool((index.places.hosts_of(vertices) >= 0).any())


def _declared_kinds(index: Index) -> Iterator[str]:
    """Tables and classes, as against the values that say what a thing is."""
    yield from (table.name for table in index.tables.catalogue.tables)
    with_places = (
        vertex
        for vertex in commonest_classes(index, 10 * _MOST_CLASSES)
        if _has_places(index, scope_of(index, Kind((vertex,))).members)
    )
    yield from (class_name(index, vertex) for vertex in islice(with_places, _MOST_CLASSES))


def _free_name(name: str, taken: dict[str, Collection]) -> str:
    return next(each for each in chain([name], (f"{name}_{n}" for n in count(2))) if each not in taken)
