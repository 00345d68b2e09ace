"""Puts all that was decided of the tables into a catalogue."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...model import catalogue
from ...model.catalogue import Catalogue, ColumnRole, Join, KeyOrigin, PositionAction, Table
from ...model.column_types import ColumnType
from ...reader.layout import Layout
from ...reader.tables.rows import predicate_of
from ..interpreting.columns.cells import WHOLES, Look
from ..interpreting.columns.profiles import ANY_FILE, Column, Profile
from ..interpreting.columns.typed import TypedColumns
from ..interpreting.tables.planning import Plan
from ..interpreting.vocabulary import Vocabulary
from .predicates import Predicates
from .rows import FoundRows

# A whole number of 64 bits has no more.
_MOST_FIGURES = 19


@dataclass
class Draft:
    # By file, in order, those that have rows.
    layouts: Mapping[int, Layout]
    rows: FoundRows
    vocabulary: Vocabulary
    typed: TypedColumns
    plan: Plan
    predicates: Predicates
    inferred_keys: Mapping[int, Column]
    # By the predicates of `Predicates.typed`.
    units: Mapping[str, str]

    def __post_init__(self) -> None:
        self.table_numbers = {file: number for number, file in enumerate(self.layouts)}
        self._numbers = {iri: number for number, iri in enumerate(self.vocabulary.iris)}
        self.columns = defaultdict[int, list[Column]](list)
        for column in self.typed.cells.columns:
            self.columns[column.file].append(column)

    def finished(self) -> Catalogue:
        properties = (self._column(each) for each in self.typed.decisions if each.file == ANY_FILE)
        return Catalogue(tuple(map(self._table, self.layouts)), tuple(properties))

    def name_of(self, column: Column) -> str:
        """As the source has it."""
        heading = self.typed.heading(column)
        return (
            self.layouts[column.file].headings.get(heading, heading)
            if column.file in self.layouts
            else heading
        )

    def _table(self, file: int) -> Table:
        layout = self.layouts[file]
        columns = {
            name: self._empty_column(layout, name) for name in layout.headings if not self._is_ignored(name)
        }
        columns |= {self.typed.heading(column): self._column(column) for column in self.columns[file]}
        if layout.key:
            key, origin = tuple(layout.headings[name] for name in layout.key), KeyOrigin.NAMED
        elif layout.iri_column:
            key, origin = (layout.iri_column,), KeyOrigin.DECLARED
        elif inferred := self.inferred_keys.get(file):
            key, origin = (self.name_of(inferred),), KeyOrigin.INFERRED
        else:
            key, origin = (), KeyOrigin.NONE
        if origin is KeyOrigin.DECLARED and layout.iri_column in columns:
            columns[layout.iri_column] = replace(columns[layout.iri_column], role=ColumnRole.IRI)
        return Table(
            name=layout.name,
            other_names=layout.other_names,
            rows=self.rows.row_counts[file],
            columns=tuple(columns.values()),
            key=key,
            key_origin=origin,
            row_prefix=layout.keyed_prefix if layout.key else layout.numbered_prefix,
            last_number=layout.last_number,
            holds_results=layout.holds_results,
            classes=tuple(self.plan.classes.get(file, ())),
            owner=next((self.name_of(each) for each in self.plan.owners if each.file == file), ""),
            position_steps=tuple(layout.position_steps),
        )

    def _is_ignored(self, heading: str) -> bool:
        number = self._numbers.get(predicate_of(heading))
        return number is not None and bool(self.vocabulary.is_ignored[number])

    def _empty_column(self, layout: Layout, heading: str) -> catalogue.Column:
        """One that gave the indexer no cell, perhaps because the reader made a position of it."""
        name = layout.headings[heading]
        is_spent = any(
            name in step.columns
            and step.action not in (PositionAction.SPLIT_ADDRESS, PositionAction.COMBINE_KEY)
            for step in layout.position_steps
        )
        role = ColumnRole.GEOMETRY if is_spent else ColumnRole.VALUE
        return catalogue.Column(name=name, predicate=predicate_of(heading), type=ColumnType.TEXT, role=role)

    def _column(self, column: Column) -> catalogue.Column:
        typed, role = self.typed, self._role(column.predicate)
        profile, decision = typed.profiles.get(column), typed.decisions.get(column)
        is_axis = role in (ColumnRole.LATITUDE, ColumnRole.LONGITUDE)
        kind = decision.type if decision else ColumnType.NUMBER if is_axis else ColumnType.TEXT
        join = None
        if reference := self.plan.references.get(column):
            table, target = self.table_numbers[reference.target.file], self.name_of(reference.target)
            join = Join(table=table, column=target, link=self.predicates.links[column])
        return catalogue.Column(
            name=self.name_of(column),
            predicate=self.predicates.own(column),
            type=kind,
            role=role,
            cells=profile.looks.total() if profile else self.rows.cell_counts[column],
            is_list=typed.holds_lists(column) or column in self.plan.with_lists,
            is_figures=kind in (ColumnType.KEY, ColumnType.TEXT) and bool(profile and _is_figures(profile)),
            is_given=bool(decision and decision.is_given),
            unit=self.units.get(self.predicates.typed(column), ""),
            rules=typed.rules.get(column, catalogue.CellRules()),
            join=join,
            folded_as=self.predicates.folded.get(column, ""),
            remarks=tuple(decision.details if decision else ()),
        )

    def _role(self, predicate: int) -> ColumnRole:
        cells = self.typed.cells
        if cells.is_axis[predicate]:
            return ColumnRole.LATITUDE if self.vocabulary.is_latitude[predicate] else ColumnRole.LONGITUDE
        if cells.is_position[predicate]:
            return ColumnRole.GEOMETRY
        return ColumnRole.NAME if cells.is_name[predicate] else ColumnRole.VALUE


def _is_figures(profile: Profile) -> bool:
    """The example of the codes is their first in the alphabet, so it starts with a zero if any does."""
    code = profile.examples.get(Look.CODE, "1").lstrip("-")
    wholes = profile.count((*WHOLES, Look.NO_DATA_NUMBER, Look.CODE))
    is_plain = code.isdigit() and code[0] != "0" and len(code) <= _MOST_FIGURES and not profile.with_unit
    return is_plain and 0 < wholes == profile.looks.total() - profile.looks[Look.MISSING]
