"""Each kind's properties and links, as they are to be typed in `find`."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...binder.bound import Bound, Type
from ...binder.kinds import class_name, commonest_classes, kind_choices
from ...binder.paths import table_links, unique_name
from ...binder.properties import Property, only_joins
from ...binder.queries import Field
from ...binder.scopes import Scope, scope_of
from ...index.index import Index
from ...model.expressions.printing import quoted_name
from ...model.formulas import InTable, Ordinary
from ...model.results import KindSchema, PropertySchema
from ...model.tree import Kind, Node
from ...model.words import excerpt
from ...native.jit import Array
from ...retriever.formulas.evaluating import values_of
from ...retriever.formulas.values import Frame
from ..describe import Describer
from .fields import fields_of

_MOST_KINDS = 40
_MOST_PROPERTIES = 60
_THINGS_SAMPLED = 60
_VERTICES_SAMPLED = 2_000
_EXAMPLES = 3
_LONGEST_EXAMPLE = 40


def schema_of(index: Index) -> list[KindSchema]:
    """Every table, and then the commonest other kinds. With no kinds at all, one that has no name."""
    kinds = [_kind(index, name, things) for name, things in _named_kinds(index)]
    return [kind for kind in kinds if kind.count] or [_kind(index, "", Ordinary())]


def _named_kinds(index: Index) -> Iterator[tuple[str, Node]]:
    tables = index.tables.catalogue.tables
    for name in dict.fromkeys(table.name for table in tables):
        yield name, kind_choices(index, name)[0]
    classes = commonest_classes(index, _MOST_KINDS)
    ordinary = scope_of(index, Ordinary())
    run = ordinary.run()
    for vertex in classes:
        kind = Kind((vertex,))
        if len(run.keep(Ordinary(), run.find(kind)[:_THINGS_SAMPLED])):
            yield class_name(index, vertex), kind
    if not tables and not classes:
        # The kinds of a map extract are values.
        sample = _sample(ordinary.members, _VERTICES_SAMPLED).tolist()
        for name, _ in Counter(filter(None, map(Describer(index, "").kind_of, sample))).most_common(
            _MOST_KINDS
        ):
            if len(choices := kind_choices(index, name)) == 1:
                yield name, choices[0]


def _sample(vertices: Array, size: int) -> Array:
    return vertices[:: len(vertices) // size + 1]


def _kind(index: Index, name: str, things: Node) -> KindSchema:
    scope = scope_of(index, things)
    members = scope.members
    sample = _sample(members, _THINGS_SAMPLED)
    own = [each for each in scope.properties if not (each.is_backward and each.tables)]
    if not scope.tables:
        own = sorted(own, key=lambda each: (each.is_backward, -each.count))[:_MOST_PROPERTIES]
    properties = [_property(scope, unique_name(scope, each), each.bind(), each.count, sample) for each in own]
    key: list[str] = []
    if isinstance(things, InTable):
        key = list(index.tables.catalogue.tables[things.number].key)
        properties += [_property(scope, *link, sample) for link in _links_from_tables(scope, own)]
    return KindSchema(name=name, count=len(members), key=key, properties=properties)


def _links_from_tables(scope: Scope, own: list[Property]) -> Iterator[tuple[str, Bound, int]]:
    """Those that other tables have to this one, each under that table's name if it has only one."""
    run = scope.run()
    for number, table in enumerate(scope.index.tables.catalogue.tables):
        links = {} if only_joins(table) else table_links(scope, (number,))
        is_name_free = len(links) == 1 and all(each.name != table.name for each in own)
        for path, bound in links.items():
            if path.startswith('"^'):
                count = len(values_of(run, bound.formula, Frame(scope.members)).owners)
                yield quoted_name(table.name) if is_name_free else path, bound, count


def _property(scope: Scope, name: str, bound: Bound, count: int, sample: Array) -> PropertySchema:
    found = PropertySchema(name=name, type=str(bound.type), is_list=bound.is_list, count=count)
    if bound.type is Type.SHAPE:
        return found
    found.unit = bound.unit.name if bound.unit else ""
    run = scope.run()
    if bound.type is Type.LINK:
        ends = _sample(values_of(run, bound.formula, Frame(sample)).numbers(), _THINGS_SAMPLED)
        values = list(map(scope.index.labels.of, ends.tolist()))
    else:
        ends = np.empty(0, np.int32)
        cells = [row[name] for row in fields_of(run, [Field(name, bound)], Frame(sample))]
        values = [_typed(value) for cell in cells for value in (cell if isinstance(cell, list) else [cell])]
    commonest = Counter(filter(None, values)).most_common(_EXAMPLES)
    found.examples = [excerpt(text, "", _LONGEST_EXAMPLE) for text, _ in commonest]
    if bound.link:
        found.type = str(Type.LINK)
        found.targets = _targets(scope.index, bound.link.target, ends)
    return found


def _typed(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _targets(index: Index, target: Scope, ends: Array) -> list[str]:
    if tables := index.tables.catalogue.tables:
        return [tables[number].name for number in target.tables]
    kinds = Counter(filter(None, map(Describer(index, "").kind_of, ends.tolist())))
    return [name for name, _ in kinds.most_common(_EXAMPLES)]
