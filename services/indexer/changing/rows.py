"""Applies the rows of `put`, and the keys of `delete`, to what the sources say."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from ...index.delta.changed import delta_of
from ...model.catalogue import (
    Catalogue,
    Column,
    ColumnRole,
    KeyOrigin,
    PositionAction,
    Table,
    combined_heading,
    plain_key,
)
from ...model.errors import InvalidRequest, shown
from ...reader.layout import escaped_key
from ...reader.tables.cells import cell_of
from ...reader.tables.rows import IRI, predicate_of
from ...vocabularies.roles import ROW_SHAPES
from ..applying.facts import Interpreter
from ..applying.rows import GivenRow, ReadRow, given_row, in_known_case, read_rows
from ..applying.things import Source, Statement, Thing
from .deciding import Decided, decide_columns, decide_table, table_called
from .effects import own_statements
from .lookups import hashes_of, rows_with
from .sources import Sources

_POSITION_ROLES = (ColumnRole.LATITUDE, ColumnRole.LONGITUDE, ColumnRole.GEOMETRY)
_FIGURES = re.compile(r"-?(?:0|[1-9][0-9]{0,18})(?:\.0+)?")


class Put:
    """It changes the sources as it is made. `check` then judges what has become of the rows."""

    def __init__(
        self, sources: Sources, into: str, records: list[Any], *, merge: bool, are_read: bool
    ) -> None:
        self._sources, index = sources, sources.index
        given = [given_row(record, place) for place, record in enumerate(records, 1)]
        number = table_called(index, into, may_be_new=not merge)
        earlier = None if number is None else index.tables.catalogue.tables[number]
        if earlier:
            given = in_known_case(given, earlier)
        self.decided: Decided = (
            decide_table(index, into, records) if number is None else decide_columns(index, number, given)
        )
        self._number = len(index.tables.catalogue.tables) if number is None else number
        self._table = table = self.decided.catalogue.tables[self._number]
        self.notes = _new_columns(earlier, table) if earlier else []
        self.last_number = max(table.last_number, delta_of(index).last_numbers.get(self._number, 0))
        self._renamed = {column.name: column.heading for column in table.columns} | self.decided.renamed
        self._predicates = {*ROW_SHAPES, *(predicate_of(column.heading) for column in table.columns)}
        self._of_position = {
            predicate_of(each.heading) for each in table.columns if each.role in _POSITION_ROLES
        }
        # The rows of the batch that each IRI has, in their order.
        self._rows: dict[str, list[tuple[GivenRow, ReadRow]]] = {}
        rows = read_rows(table, given, self._renamed, are_read=are_read)
        iris = self._iris(given, rows, merge=merge)
        before = sources.before(iris)
        for iri, own, row in zip(iris, given, rows, strict=True):
            self._apply(iri, before[iri], own, row, merge=merge)
            self._rows.setdefault(iri, []).append((own, row))
        self.decided = replace(self.decided, catalogue=self._with_spellings(given, rows))
        for number in self.decided.reclassed:
            rows_of = sources.before(sources.iris_of(index.tables.rows(number)))
            sources.changed |= {iri: source for iri, source in rows_of.items() if iri not in sources.changed}

    @property
    def iris(self) -> list[str]:
        return list(self._rows)

    @property
    def last_numbers(self) -> list[tuple[int, int]]:
        return [(self._number, self.last_number)] if self._table.key_origin is not KeyOrigin.NAMED else []

    def check(self, interpreter: Interpreter, things: dict[str, Thing | None]) -> None:
        """A cell that the row had before is let pass, since a build keeps one that does not fit."""
        misfits, before = list(interpreter.misfits), self._sources.before(self._rows)
        replaced = {f"{own.place}": row for rows in self._rows.values() for own, row in rows[:-1]}
        if replaced:
            separate = Interpreter(self.decided.catalogue, self._sources.index)
            separate.typed(
                {place: Source(row.statements, (self._number,)) for place, row in replaced.items()}
            )
            for place, column, text in separate.misfits:
                raise self._misfit(int(place), column, text)
        for iri, name, text in misfits:
            predicate = predicate_of(self._renamed.get(name, name))
            for own, row in self._rows.get(iri, [])[::-1]:
                if any(each[0] == predicate for each in row.statements - before[iri].statements):
                    raise self._misfit(own.place, name, text)
        for iri, rows in self._rows.items() if interpreter.report.faults else ():
            own, row = rows[-1]
            cells = sorted(
                each for each in row.statements - before[iri].statements if self._gives_position(each)
            )
            if (
                cells
                and not ((thing := things[iri]) and thing.spot)
                and (reason := self._position_fault(iri))
            ):
                names = {predicate_of(heading): name for name, heading in self._renamed.items()}
                named = " and ".join(f"{names.get(each[0], 'geometry')} {shown(each[1])}" for each in cells)
                raise InvalidRequest(
                    f"row {own.place}: {named} give no position ({reason}); mend the cell, or leave it out",
                    "rows",
                )

    def _position_fault(self, iri: str) -> str:
        alone, source = Interpreter(self.decided.catalogue, self._sources.index), self._sources.changed[iri]
        cells = frozenset(filter(self._gives_position, source.statements))
        alone.things([], alone.typed({iri: source._replace(statements=cells)})[iri], {}, [iri])
        return next(iter(alone.report.faults), "")

    def _misfit(self, place: int, name: str, text: str) -> InvalidRequest:
        column = self._table.column(name)
        kind = f"{column.type}, in {column.unit}" if column.unit else column.type
        return InvalidRequest(
            f"row {place}: {shown(text)} does not fit the column {name!r} of {self._table.name}, whose "
            f"type is {kind}; "
            "mend the cell, or leave it out",
            "rows",
        )

    def _gives_position(self, statement: Statement) -> bool:
        return statement[0] in self._of_position or statement[0] in ROW_SHAPES

    def _iris(self, given: list[GivenRow], rows: list[ReadRow], *, merge: bool) -> list[str]:
        table = self._table
        headings = [table.column(name).heading for name in table.key]
        keys = []
        for own, row in zip(given, rows, strict=True):
            key = [row.cells.get(heading, "") for heading in headings]
            if not row.iri and (not all(key) or table.key_origin is KeyOrigin.DECLARED):
                wanted = " and ".join(table.key) + (
                    ", as an IRI" if table.key_origin is KeyOrigin.DECLARED else ""
                )
                raise InvalidRequest(f"row {own.place} has no key; give its {wanted}", "rows")
            if any(name in table.key for name, _ in own.record.more):
                raise InvalidRequest(f"row {own.place} has a list for its key; give one value", "rows")
            if not (key or row.iri) and (merge or not row.statements):
                cause = f"{table.name} has no key, so it takes only new rows" if merge else "it has no cell"
                raise InvalidRequest(f"row {own.place} is refused: {cause}", "rows")
            keys.append(key)
        found = iris_of_keys(self._sources, self._number, table, keys)
        numbered: dict[str, str] = {}
        iris = []
        for place, (row, key, iri) in enumerate(zip(rows, keys, found, strict=True)):
            if not (iri := row.iri or iri) and (name := escaped_key(key) or f"#{place}") not in numbered:
                self.last_number += 1
                numbered[name] = f"{table.row_prefix}{self.last_number}"
            iris.append(iri or numbered[name])
        return iris

    def _apply(self, iri: str, before: Source, given: GivenRow, row: ReadRow, *, merge: bool) -> None:
        """An earlier row of the batch may have replaced what was there before."""
        before = self._sources.changed.get(iri) or before
        if merge and self._number not in before.tables:
            key = ", ".join(shown(given.record.cells.get(name, "")) for name in self._table.key) or shown(iri)
            raise InvalidRequest(
                f"row {given.place} is not in {self._table.name}, which has no key {key}, so it cannot be "
                "merged; mend the key, or put the row whole",
                "rows",
            )
        if merge:
            replaced = self._replaced_by(given, row)
            kept = {
                each
                for each in own_statements(before.statements)
                if each[0] not in replaced and each[1] != iri
            }
        elif before.tables == (self._number,):
            kept = set(own_statements(each for each in before.statements if each[0] not in self._predicates))
        else:
            kept = set(without_cells(self.decided.catalogue, self._number, before).statements)
        statements = row.statements.union(kept)
        if row.iri and not any(each[0] in self._predicates for each in statements):
            # A thing is there only by its statements.
            statements |= {(predicate_of(name), iri, "") for name, text in row.cells.items() if text == iri}
        self._sources.changed[iri] = Source(statements, tuple(sorted({*before.tables, self._number})))

    def _replaced_by(self, given: GivenRow, row: ReadRow) -> set[str]:
        """The predicates of the cells that a merge gives, or empties."""
        replaced = {predicate for predicate, *_ in row.statements}
        replaced.update(predicate_of(self._renamed.get(name, name)) for name in given.emptied)
        named = {*given.record.cells, *given.emptied}
        for step in self._table.position_steps:
            if not named.isdisjoint(step.columns) and not named.issuperset(step.columns) and not given.shape:
                together = " and ".join(step.columns)
                raise InvalidRequest(
                    f"row {given.place}: {together} are read together; give all of them", "rows"
                )
            if not named.isdisjoint(step.columns) and not named.intersection(step.columns).difference(
                given.emptied
            ):
                is_key = step.action is PositionAction.COMBINE_KEY
                replaced |= {predicate_of(combined_heading(step.columns))} if is_key else self._of_position
        if given.shape:
            replaced |= self._of_position
        if not replaced.isdisjoint(self._of_position) or "geometry" in given.emptied:
            replaced.update(ROW_SHAPES)
        return replaced

    def _with_spellings(self, given: list[GivenRow], rows: list[ReadRow]) -> Catalogue:
        """A column holds lists, or no longer holds only figures, as soon as one cell does."""
        listed = {name for own in given for name, _ in own.record.more}

        def spelled(column: Column) -> Column:
            if column.name in listed and not column.is_list:
                column = replace(column, is_list=True)
            if column.is_figures:
                predicate = predicate_of(column.heading)
                cells = {text for row in rows for name, text, _ in row.statements if name == predicate}
                separator = column.rules.separator or ";"
                if not all(
                    _FIGURES.fullmatch(item.strip()) for cell in cells for item in cell.split(separator)
                ):
                    column = replace(column, is_figures=False)
            return column

        tables = list(self.decided.catalogue.tables)
        tables[self._number] = replace(self._table, columns=tuple(map(spelled, self._table.columns)))
        return replace(self.decided.catalogue, tables=tuple(tables))


def _new_columns(earlier: Table, table: Table) -> list[str]:
    """A misspelled heading would otherwise become a column in silence."""
    known, notes = [column.name for column in earlier.columns], []
    for column in table.columns[len(known) :]:
        close = get_close_matches(column.name, known, 1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        notes.append(f"{table.name} has a new column, {column.name!r}, of type {column.type}.{hint}")
    return notes


def without_cells(catalogue: Catalogue, table: int, source: Source) -> Source:
    """What stays of a thing that leaves a table: its other tables' cells, and plain statements."""
    if table not in source.tables:
        return source
    others = tuple(number for number in source.tables if number != table)

    def predicates(numbers: Sequence[int]) -> set[str]:
        return {
            predicate_of(column.heading) for number in numbers for column in catalogue.tables[number].columns
        }

    gone = predicates([table]).union(ROW_SHAPES) - predicates(others)
    return Source(
        frozenset(each for each in own_statements(source.statements) if each[0] not in gone), others
    )


def iris_of_keys(sources: Sources, number: int, table: Table, keys: list[list[str]]) -> list[str]:
    """The IRI that each key gives, or that the row with it has. It is empty if there is neither."""
    if table.key_origin is KeyOrigin.NAMED:
        return [table.row_prefix + escaped_key(key) for key in keys]
    if table.key_origin is not KeyOrigin.INFERRED:
        return [""] * len(keys)
    index, by_key = sources.index, {}
    for _, iri in rows_with(index, (number, table.key[0]), hashes_of({key[0] for key in keys})):
        vertex = sources.vertex(iri)
        assert vertex is not None
        by_key[index.tables.key_of(vertex)] = iri
    return [by_key.get(plain_key(key[0]), "") for key in keys]


def delete_rows(sources: Sources, into: str, ids: list[Any]) -> list[str]:
    """Returns the IRIs of those that were there."""
    number, catalogue = table_called(sources.index, into, may_be_new=False), sources.index.tables.catalogue
    assert number is not None
    table, keys, iris = catalogue.tables[number], [], []
    is_by_iri = table.key_origin in (KeyOrigin.NONE, KeyOrigin.DECLARED)
    for place, given in enumerate(ids, 1):
        parts = [given.get(name) for name in table.key] if isinstance(given, dict) else given
        parts = parts if isinstance(parts, list) else [parts]
        key = ["" if isinstance(part, list | dict) else cell_of(part) for part in parts]
        if len(key) == 1 and (key[0].startswith(table.row_prefix) or (is_by_iri and IRI.match(key[0]))):
            iris.append(key[0])
        elif is_by_iri:
            raise InvalidRequest(
                f"id {place} is {shown(given)}, and {table.name} has no key but its rows' IRIs; give one "
                "of those",
                "ids",
            )
        elif len(key) == 1 and len(table.key) > 1 and key[0].count(",") == len(table.key) - 1:
            # As `find` gives it.
            iris.append(table.row_prefix + key[0])
        elif len(key) != len(table.key) or not all(key):
            raise InvalidRequest(
                f"id {place} is {shown(given)}; give the row's {' and '.join(table.key)}", "ids"
            )
        else:
            keys.append(key)
    iris += filter(None, iris_of_keys(sources, number, table, keys))
    rows = {iri: source for iri, source in sources.before(iris).items() if number in source.tables}
    sources.changed |= {iri: without_cells(catalogue, number, source) for iri, source in rows.items()}
    return list(rows)
