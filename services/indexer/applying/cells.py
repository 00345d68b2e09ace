"""Reads cells by their columns' stored rules: lists, types and units."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.catalogue import Column, Table
from ...model.units import Unit, split_unit, stored_unit
from ...reader.report import Report
from ...vocabularies.units import unit_of_datatype
from ..interpreting.columns import profiles
from ..interpreting.columns.lists import split_lists
from ..interpreting.columns.rewriting import MISSING_MARK, Rewriter
from ..interpreting.quantities import convert_units
from ..sorting.statements import LiteralTable, Statements
from ..work.bulk import inverse

_NO_UNIT = Unit("", "")


class Misfit(NamedTuple):
    node: int
    column: str
    text: str


def apply_rules(table: Table, statements: Statements, report: Report) -> list[Misfit]:
    """The statements are of one file."""
    numbers = {iri: number for number, iri in enumerate(statements.predicates)}
    columns = {numbers[column.predicate]: column for column in table.columns}
    file = int(statements.literals.files[0])
    lists = {
        profiles.Column(file, each): own.rules.separator
        for each, own in columns.items()
        if own.rules.separator
    }
    if lists:
        split_lists(lists, statements)
    places = inverse(np.array(list(columns), np.int32), len(numbers))[statements.literals.predicates]
    rows, rewriter = (
        np.flatnonzero(places >= 0),
        Rewriter([each.rules for each in columns.values()], has_units=True),
    )
    left_out, misfits = rewriter.rewrite(statements, rows, places[rows])
    report.set_aside(MISSING_MARK, left_out, [])
    # A join makes keys of a column's numbers, and any text may be a key.
    return sorted(
        Misfit(row, columns[predicate].name, text)
        for own in (misfits, _convert_units(columns, statements))
        for row, predicate, text in zip(
            own.subjects.tolist(), own.predicates.tolist(), own.texts.to_pylist(), strict=True
        )
        if columns[predicate].type is columns[predicate].rules.type
    )


def _convert_units(columns: dict[int, Column], statements: Statements) -> LiteralTable:
    """Returns the numbers that do not convert to their column's unit, or state one where it has none."""
    units, literals = list(map(unit_of_datatype, statements.tags)), statements.literals
    rows = np.flatnonzero(np.array(list(map(bool, units)))[literals.tags])
    targets = {each: _unit_of(columns[each]) for each in np.unique(literals.predicates[rows]).tolist()}
    wanted = np.array([targets.get(each, _NO_UNIT).dimension for each in range(len(statements.predicates))])
    given = np.array([(unit or _NO_UNIT).dimension for unit in units])
    misfits = literals.select(rows[given[literals.tags[rows]] != wanted[literals.predicates[rows]]])
    misfits.texts = pc.binary_join_element_wise(
        misfits.texts,
        pa.array([(unit or _NO_UNIT).name for unit in units], misfits.texts.type).take(misfits.tags),
        pa.scalar(" ", misfits.texts.type),
    )
    if targets:
        convert_units(units, targets, statements)
    return misfits


def _unit_of(column: Column) -> Unit:
    return stored_unit(column.unit) if column.unit else split_unit(column.heading)[1] or _NO_UNIT
