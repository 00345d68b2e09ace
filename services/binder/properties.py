"""The properties and links that some things have: the columns of their tables, and the predicates of RDF."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ..index.index import Index
from ..model import formulas as f
from ..model.catalogue import Column, ColumnRole, Table, joined_columns
from ..model.tree import EVERYTHING, Related, Step
from ..model.words import local_name
from ..native.arrays import run_starts, shared
from ..retriever.formulas.evaluating import values_of
from ..retriever.formulas.values import Frame
from ..retriever.inference.implications import code_of, implications_of, implying_steps, literal_predicates
from ..retriever.inference.wholes import wholes_of
from ..retriever.sets.walking import literal_rows, one_step
from .bound import READ_AS, Bound, Link, Type, either, reread
from .surveys import SAMPLE_SIZE, Survey
from .value_types import other_types, sampled_type, stored, type_of_column

if TYPE_CHECKING:
    from .scopes import Scope

_AXES = {ColumnRole.LATITUDE: f.Attribute.LATITUDE, ColumnRole.LONGITUDE: f.Attribute.LONGITUDE}
GEOMETRY = Bound(Type.SHAPE, f.Attribute.LATITUDE)


@dataclass(frozen=True)
class Property:
    name: str
    other_names: tuple[str, ...]
    # The path that names it and no other, where there is one.
    iri: str
    count: int
    is_link: bool
    # Finding its type reads some of its values, so that waits until it is used.
    bind: Callable[[], Bound]
    # The tables that have it.
    tables: tuple[str, ...] = ()
    is_backward: bool = False


def linked(link: Link) -> Bound:
    return Bound(Type.LINK, f.Along(link.paths, f.Attribute.ITSELF), link.is_list, link)


def merged(formulas: Sequence[f.Formula]) -> f.Formula:
    parts = tuple(dict.fromkeys(formulas))
    return parts[0] if len(parts) == 1 else f.Merged(parts)


# The columns of tables.

TableColumn = tuple[int, Column]


def table_properties(scope: "Scope") -> Iterator[Property]:
    """Columns of several tables are one property if they agree in heading and type."""
    tables = scope.index.tables.catalogue.tables
    alike = defaultdict[tuple[str, Type, bool], list[TableColumn]](list)
    for number in scope.tables:
        for column in tables[number].columns:
            alike[column.name, type_of_column(column), column.role is ColumnRole.GEOMETRY].append(
                (number, column)
            )
    for (name, _, _), columns in alike.items():
        links = [column.join.link for _, column in columns if column.join]
        count = sum(column.cells for _, column in columns)
        names = tuple(tables[number].name for number, _ in columns)
        bind = cache(partial(column_bound, scope, columns))
        yield Property(
            name, tuple(map(local_name, links)), columns[0][1].predicate, count, bool(links), bind, names
        )
    for number, table in enumerate(tables):
        for column in joined_columns(table):
            if column.join and column.join.table in scope.tables:
                link = Link(((backward_hop(scope.index, number, column),),), scope.of_table(number), True)
                names = (local_name(column.join.link), table.name)
                bind = cache(partial(linked, link))
                yield Property(
                    column.name, names, "", column.cells, True, bind, (table.name,), is_backward=True
                )


def join_steps(index: Index, column: Column, *, is_backward: bool = False) -> tuple[Step, ...]:
    """There is none if no cell found its row."""
    assert column.join
    return tuple(Step(predicate, is_backward) for predicate in index.predicates.find(column.join.link))


def backward_hop(index: Index, table: int, column: Column) -> f.Hop:
    """Other tables may have a link of the same name."""
    return f.Hop(join_steps(index, column, is_backward=True), f.InTable(table))


def column_bound(scope: "Scope", columns: list[TableColumn]) -> Bound:
    index, first = scope.index, columns[0][1]
    if first.role is ColumnRole.GEOMETRY:
        return GEOMETRY
    own = type_of_column(first)
    plain = [column for _, column in columns if not column.join and column.role not in _AXES]
    bound = stored(
        index,
        own,
        tuple(sorted({each for column in plain for each in index.predicates.find(column.predicate)})),
    )
    assert isinstance(bound.formula, f.Stored)
    read_as = (
        f.ReadAs.WHOLE
        if all(column.is_figures for _, column in columns) and own is Type.NUMBER
        else bound.formula.read_as
    )
    parts: list[f.Formula] = [replace(bound.formula, read_as=read_as)] if bound.formula.predicates else []
    for number, column in columns:
        if column.join:
            is_whole = own is Type.NUMBER and (column.is_figures or _joins_wholes(scope, column))
            parts.append(f.Joined(number, column.name, f.ReadAs.WHOLE if is_whole else READ_AS[own]))
        elif column.role in _AXES:
            parts.append(_AXES[column.role])
        elif column.role is ColumnRole.IRI and not parts:
            parts.append(f.Attribute.IRI)
    formula = merged(parts) if parts else f.Merged(())
    is_key = any(
        column.is_figures or column.join or _is_key(scope, number, column) for number, column in columns
    )
    return replace(
        bound,
        formula=formula,
        is_list=any(column.is_list for _, column in columns) or _has_several_by_inference(scope, formula),
        link=_forward_link(scope, [column for _, column in columns if column.join]),
        also=other_types(own, sample_texts(scope, formula), is_figures=is_key),
    )


def _is_key(scope: "Scope", table: int, column: Column) -> bool:
    return column.name in scope.index.tables.catalogue.tables[table].key


def _joins_wholes(scope: "Scope", column: Column) -> bool:
    assert column.join
    target = scope.index.tables.catalogue.tables[column.join.table].column(column.join.column)
    formula = stored(scope.index, Type.NUMBER, tuple(scope.index.predicates.find(target.predicate))).formula
    return isinstance(formula, f.Stored) and formula.read_as is f.ReadAs.WHOLE


def _forward_link(scope: "Scope", columns: list[Column]) -> Link | None:
    joins = [column.join for column in columns if column.join]
    if not joins:
        return None
    steps = tuple(dict.fromkeys(step for column in columns for step in join_steps(scope.index, column)))
    target = scope.of(either(*(f.InTable(join.table) for join in joins)))
    return Link(
        ((f.Hop(steps, EVERYTHING),),), target, any(column.is_list for column in columns), joins[0].column
    )


def sample_texts(scope: "Scope", formula: f.Formula) -> list[str]:
    if (as_text := reread(formula, f.ReadAs.TEXT)) is None:
        return []
    members = scope.members
    return values_of(scope.run(), as_text, Frame(members[:: len(members) // SAMPLE_SIZE + 1])).plain()


def only_joins(table: Table) -> bool:
    """Whether it does nothing but join the rows of two others."""
    others = [column for column in table.columns if not column.join and column.name not in table.key]
    return len(joined_columns(table)) == 2 and not others


# The predicates of RDF.


def graph_properties(scope: "Scope", survey: Survey) -> Iterator[Property]:
    firsts = implications.first_equivalent if (implications := implications_of(scope.index)) else {}
    for is_backward, counts in (
        (False, survey.literals.counts + survey.outgoing.counts),
        (True, survey.incoming.counts),
    ):
        listed = set[tuple[int, str]]()
        for predicate in np.flatnonzero(counts).tolist():
            own = predicate_property(scope, survey, predicate, is_backward)
            # Equivalent predicates of one name are one property.
            code = code_of(Step(predicate, is_backward))
            if (key := (firsts.get(code, code), own.name)) not in listed:
                listed.add(key)
                yield own


def predicate_property(scope: "Scope", survey: Survey, predicate: int, is_backward: bool) -> Property:
    predicates = scope.index.predicates
    iri = predicates.iri(predicate)
    edges = int((survey.incoming if is_backward else survey.outgoing).counts[predicate])
    count = edges + (0 if is_backward else int(survey.literals.counts[predicate]))
    bind = cache(partial(_predicate_bound, scope, survey, Step(predicate, is_backward)))
    name = local_name(iri)
    # The keys of OpenStreetMap are pages of its wiki.
    names = (name.removeprefix("Key:"), name, predicates.label(predicate, "en"))
    return Property(names[0], names[1:], iri, count, edges > 0, bind, is_backward=is_backward)


def step_link(scope: "Scope", step: Step, is_list: bool) -> Link:
    return Link(
        ((f.Hop((step,), EVERYTHING),),), scope.of(Related(((step.reversed(),),), scope.things)), is_list
    )


def leads_to_several(scope: "Scope", survey: Survey, step: Step) -> bool:
    """Whether the step leads any of the things to more than one."""
    if wholes_of(scope.index) or len(implying_steps(scope.index, step)) > 1:
        return not run_starts(one_step(scope.run(), step, scope.members).owners).all()
    return bool((survey.incoming if step.is_backward else survey.outgoing).is_repeated[step.predicate])


def _has_several_by_inference(scope: "Scope", formula: f.Formula) -> bool:
    """Whether a thing has one value by one part or predicate, and another by another."""
    if not isinstance(formula, f.Stored):
        return False
    if len(literal_predicates(scope.index, *formula.predicates)) > len(formula.predicates):
        things = scope.members
    elif wholes := wholes_of(scope.index):
        things = shared(wholes.joined, scope.members)
    else:
        return False
    return not values_of(scope.run(), formula, Frame(things)).is_single


def _predicate_bound(scope: "Scope", survey: Survey, step: Step) -> Bound:
    predicate = step.predicate
    edges = survey.incoming if step.is_backward else survey.outgoing
    link = step_link(scope, step, leads_to_several(scope, survey, step))
    if step.is_backward or not survey.literals.counts[predicate]:
        return linked(link)
    predicates = literal_predicates(scope.index, predicate)
    if len(predicates) == 1:
        sample = survey.sample(predicate)
    else:
        sample = literal_rows(scope.run(), predicate, scope.members).items
        sample = sample[:: len(sample) // SAMPLE_SIZE + 1]
    if not len(sample):
        return linked(link)
    own, also = sampled_type(scope.index, predicate, sample)
    if edges.counts[predicate] > survey.literals.counts[predicate]:
        own, also = Type.TEXT, also | {own}
    bound = stored(scope.index, own, (predicate,))
    is_list = bool(survey.literals.is_repeated[list(predicates)].any())
    bound = replace(bound, is_list=is_list or _has_several_by_inference(scope, bound.formula), also=also)
    if not edges.counts[predicate]:
        return bound
    if own is not Type.TEXT:
        return replace(bound, link=link)
    # Some things name by a text what others link to.
    return replace(
        bound,
        formula=f.Merged((bound.formula, f.Along(link.paths, f.Attribute.LABEL))),
        is_list=True,
        link=link,
    )
