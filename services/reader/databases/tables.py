"""Writes the tables of a database, whichever system keeps it, with what it declares of them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any
from urllib.parse import quote

from ...model.catalogue import PositionAction, PositionStep, combined_heading
from ...model.column_types import ColumnType
from ..layout import Declared, DeclaredJoin
from ..maps.reading import Reading
from ..tables.columns import SAMPLE_ROWS, find_columns, values_of
from ..tables.headings import plain_names
from ..tables.nested import Record, flatten
from ..tables.shapes import is_hex
from ..tables.table import Table, Target

# Whole numbers are left to their cells, since they may be years, flags or codes.
_TYPES = (
    (re.compile("bool"), ColumnType.FLAG),
    (re.compile("date|timestamp"), ColumnType.DATE),
    (re.compile("real|floa|doub|numeric|decimal|money"), ColumnType.NUMBER),
    (re.compile("char|text|clob"), ColumnType.TEXT),
)


@dataclass(frozen=True)
class ForeignKey:
    columns: tuple[str, ...]
    # The name of a `StoredTable`, and its columns.
    table: str
    keys: tuple[str, ...]


@dataclass
class StoredTable:
    name: str
    # By column, in their order: the type as the database names it.
    types: dict[str, str]
    rows: Callable[[], Iterable[Sequence[Any]]]
    # Empty unless it names every row, also once its parts are plain text.
    key: tuple[str, ...] = ()
    foreign_keys: list[ForeignKey] = field(default_factory=list)


def write_database(tables: Sequence[StoredTable], iri: str, reading: Reading) -> None:
    whole = Target(reading.name, reading.out, reading.options, reading.report, is_lone=False)
    naming = reading.options.row_naming
    # A table's name stands in a path, and in flags before a dot.
    names = plain_names(re.sub(r"[./]", "_", table.name) for table in tables)
    files = {table.name: name for table, name in zip(tables, names, strict=True)}
    referred = {table.name: list[tuple[str, ...]]() for table in tables}
    for key in (key for table in tables for key in table.foreign_keys if key.table in files):
        referred[key.table].append(key.keys)
    has_joins = any(referred.values())
    # An import from CSV makes every column text, and that says nothing.
    has_types = any(
        _type_of(each) is not ColumnType.TEXT for table in tables for each in table.types.values()
    )
    for table in tables:
        layout = (target := whole.part(files[table.name])).out.layout
        layout.is_in_database, layout.declares_joins = True, has_joins
        layout.declared = {
            name: Declared(kind)
            for name, each in table.types.items()
            if has_types and (kind := _type_of(each))
        }
        if table.key and not layout.wanted_key:
            layout.wanted_key, layout.keyed_prefix = (
                table.key,
                naming.prefix_of_declared_keys(f"{iri}/{quote(layout.name, safe='', errors='replace')}"),
            )
        own = [key for key in table.foreign_keys if key.table in files]
        for key in set(table.foreign_keys) - set(own):
            target.warn(
                f"{', '.join(key.columns)} refers to {key.table}, which was not read, so it joins nothing."
            )
        layout.joins = [
            DeclaredJoin(
                combined_heading(key.columns), f"{whole.name}/{files[key.table]}", combined_heading(key.keys)
            )
            for key in own
        ]
        _write(table, list(dict.fromkeys([*(key.columns for key in own), *referred[table.name]])), target)
        target.out.close()


def _type_of(declared: str) -> ColumnType | None:
    return next((kind for pattern, kind in _TYPES if pattern.search(declared.lower())), None)


def _write(table: StoredTable, joined: list[tuple[str, ...]], target: Target) -> None:
    """`joined` are the columns at either end of a foreign key."""
    keys, blobs = {*table.key, *chain(*joined)}, set[str]()

    def record(row: Sequence[Any]) -> Record:
        cells = dict(zip(table.types, row, strict=True))
        for name in [name for name, value in cells.items() if isinstance(value, bytes)]:
            if name in keys or is_hex(cells[name][:32].hex()):
                cells[name] = cells[name].hex()
            else:
                blobs.add(name)
        return flatten(cells)

    records = map(record, table.rows())
    sample = list(islice(records, SAMPLE_ROWS))
    names = dict.fromkeys(chain(table.types, *(each.cells for each in sample)))
    columns = find_columns(values_of(names, (each.cells for each in sample)), target.options)
    combined = [PositionStep(PositionAction.COMBINE_KEY, each) for each in joined if len(each) > 1]
    columns = replace(columns, steps=[*combined, *columns.steps])
    declared = target.out.layout.declared
    declared |= dict.fromkeys(map(combined_heading, joined), Declared(ColumnType.KEY))
    if len(table.key) == 1 and declared.get(table.key[0]) == Declared(ColumnType.TEXT):
        declared[table.key[0]] = Declared(ColumnType.KEY)
    written = Table(target, columns, [each.cells for each in sample])
    for each in chain(sample, records):
        written.write(*each)
    written.finish()
    target.report.set_aside(
        "column of binary data", len(blobs), ((target.name, name) for name in sorted(blobs))
    )
