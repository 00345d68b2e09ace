"""Decides what the joins make of each table: its links, its classes, and whose facts its rows add to."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ....model.catalogue import combined_heading
from ....model.column_types import ColumnType
from ....model.errors import InvalidInput
from ....question.english.inflection import plural
from ....reader.layout import Layout
from ....reader.report import Report
from ...sorting.corpus import Corpus
from ...work.stored import Columns
from ..columns import words
from ..columns.profiles import Column
from ..columns.typed import TypedColumns
from .joins import Join, JoinFinder
from .keys import key_hashes
from .table import MOST_TABLES, Table, classes_of, holds_names, own_class, tables_in
from .traits import heading_words, points_upward

_MOST_PARTS, _LONGEST_KEY_HEADING = 200, 60


@dataclass
class Reference:
    target: Column
    # The words that its links go by.
    name: str
    # Whether it leads to the one place that its row has.
    locates: bool


@dataclass
class Plan:
    references: dict[Column, Reference] = field(default_factory=dict)
    # The columns that refer to their rows' owners, and those whose values the owners are given.
    owners: set[Column] = field(default_factory=set)
    folded: set[Column] = field(default_factory=set)
    with_lists: set[Column] = field(default_factory=set)
    # By file.
    classes: dict[int, list[str]] = field(default_factory=dict)
    # The stored `Keys` of each column that another refers to.
    keys: dict[Column, Columns] = field(default_factory=dict)


def is_planned_alone(layouts: Collection[Layout], given: Sequence[str]) -> bool:
    """Whether there is one table, and it may refer to itself or has a name that is not its file's."""
    if len(layouts) != 1:
        return False
    [layout] = layouts
    headings = [heading_words(each) for each in layout.headings if len(each) <= _LONGEST_KEY_HEADING]
    has_key = any(each[-1] in words.KEYS for each in headings)
    return bool(given) or layout.is_in_database or (has_key and any(map(points_upward, headings)))


def plan_joins(corpus: Corpus, typed: TypedColumns, given: Sequence[str], report: Report) -> Plan:
    tables = tables_in(typed)
    is_alone = is_planned_alone([typed.layouts[file] for file in tables], given)
    if len(tables) > MOST_TABLES or (tables and len(set(corpus.file_names)) > 2 * MOST_TABLES):
        if given:
            raise InvalidInput(f"--join needs at most {MOST_TABLES:,} tables; give fewer")
        report.warnings.append(
            f"No joins were looked for, since there are over {MOST_TABLES:,} tables or files."
        )
    elif tables and (is_alone or (len(tables) > 1 and (given or not _are_parts_of_one(tables)))):
        return _Planner(corpus, typed, tables, given, report).plan
    elif given:
        raise InvalidInput("--join needs tables; check the input")
    return Plan()


def _are_parts_of_one(tables: dict[int, Table]) -> bool:
    """As are the hundreds of files that a data warehouse writes for one table."""
    return len(tables) > _MOST_PARTS and len({tuple(table.noun) for table in tables.values()}) == 1


class _Planner:
    def __init__(
        self,
        corpus: Corpus,
        typed: TypedColumns,
        tables: dict[int, Table],
        given: Sequence[str],
        report: Report,
    ) -> None:
        self._typed, self._tables = typed, tables
        self._finder = JoinFinder(corpus, typed, tables, given)
        found, joins = self._finder.finder, defaultdict[int, list[Join]](list)
        self.plan = Plan()
        for join in self._finder.joins():
            joins[join.column.file].append(join)
            if join.target not in self.plan.keys:
                self.plan.keys[join.target] = corpus.work.scratch.keep(found.keys[join.target])
            if join.column in found.with_lists:
                self.plan.with_lists.add(join.column)
        report.warnings += self._finder.warnings
        for target in self.plan.keys:
            if not typed.cells.is_name[target.predicate]:
                typed.decisions[target].type = ColumnType.KEY
        for file, table in tables.items():
            self._plan(file, table, joins[file])
        self._keep_classes_apart()

    def _plan(self, file: int, table: Table, joins: list[Join]) -> None:
        plan, owner = self.plan, self._owner(table, joins)
        at_places = [each for each in joins if self._tables[each.target.file].has_places]
        for join in joins:
            locates = at_places == [join] and not table.has_places and not owner
            name = self._subject_of(join) or self._tables[join.target.file].noun or ["row"]
            plan.references[join.column] = Reference(join.target, "_".join(name), locates)
            decision = self._typed.decisions[join.column]
            decision.type, decision.details = ColumnType.KEY, []
        if owner:
            plan.owners.add(owner.column)
            plan.folded.update(
                each
                for each in table.columns
                if each != owner.column
                and (each in plan.references or not self._finder.traits[each].is_row_number)
            )
        is_joined = joins or any(each in plan.keys for each in table.columns)
        # Where the rows say what they are, a name such as `north` does not.
        has_kinds = any(self._typed.cells.gives_kind[each.predicate] for each in table.columns)
        is_named = table.is_plural or not has_kinds or self._typed.layouts[file].is_in_database
        is_flat = len(self._tables) == 1 and not is_joined and not self._typed.layouts[file].is_in_database
        if (is_joined or is_named) and not is_flat and not self._names_one_of_its_kinds(table):
            plan.classes[file] = classes_of(table.name)

    def _subject_of(self, join: Join) -> list[str]:
        """A key of several columns is about no one of them."""
        steps = self._typed.layouts[join.column.file].position_steps
        is_combined = any(
            combined_heading(step.columns) == self._typed.heading(join.column) for step in steps
        )
        return [] if is_combined else self._finder.traits[join.column].subject

    def _keep_classes_apart(self) -> None:
        """The rows of `order_details` are no orders, and those of `clinic_services` no services."""
        classes, folded = self.plan.classes, {column.file for column in self.plan.owners}
        own = {file: own_class(table.name) for file, table in self._tables.items() if table.noun}
        taken = set(own.values())
        shared = {iri for file in own.keys() - folded for iri in classes_of(self._tables[file].name)}
        for file in classes.keys() & own.keys():
            classes[file] = [
                iri
                for iri in classes[file]
                if (iri == own[file] or iri not in taken) and not (file in folded and iri in shared)
            ]

    def _owner(self, table: Table, joins: list[Join]) -> Join | None:
        """A row has an owner if it adds one value to another row, pairs two, or is the other half of one."""
        if not joins or table.has_places or any(each in self.plan.keys for each in table.columns):
            return None
        referring, finder = {join.column for join in joins}, self._finder
        cells = [
            each for each in table.columns if each not in referring and not finder.traits[each].is_row_number
        ]
        if any(holds_names(self._typed, each) for each in cells):
            return None
        first = max(joins, key=lambda join: self._tables[join.target.file].has_places)
        if first.column in finder.finder.with_lists or self._typed.holds_lists(first.column):
            return None
        is_one_each = first.column in finder.finder.keys and first.column not in finder.finder.repeating
        is_other_half = len(joins) == 1 and is_one_each and len(cells) + 1 == len(table.columns)
        return first if len(cells) + len(joins) <= 2 or is_other_half else None

    def _names_one_of_its_kinds(self, table: Table) -> bool:
        """Where some rows of `huts` are of the type hut, the others are not."""
        noun = "".join(table.noun[-1:])
        spellings = [
            spell(word) for word in (noun, plural(noun)) for spell in (str.lower, str.title, str.upper)
        ]
        hashes = key_hashes(pa.array(spellings, pa.large_string()))
        kinds = (each for each in table.columns if self._typed.cells.gives_kind[each.predicate])
        return any(np.isin(hashes, self._finder.finder.sample_of(each)).any() for each in kinds)
