"""Reads records as the reader of their table's file read its rows."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from ...model.catalogue import KeyOrigin, Table
from ...model.errors import InvalidRequest
from ...reader.records.geojson import feature_parts
from ...reader.report import BadFile
from ...reader.tables.cells import cell_of
from ...reader.tables.columns import Columns
from ...reader.tables.nested import Record, flatten
from ...reader.tables.rows import IRI, IRI_COLUMNS, Number, predicate_of
from ...vocabularies.roles import AS_GEOJSON, STORED_NUMBER
from .things import Statement

# A record with only such values, and with none of these names, is flat already.
_PLAIN_TYPES, _SPECIAL_NAMES = frozenset((str, int, float, bool)), frozenset(("", "geometry"))


class GivenRow(NamedTuple):
    # In its batch, from 1.
    place: int
    record: Record
    # As GeoJSON, if it is a feature that has one.
    shape: str
    # The names that it gives with no value.
    emptied: list[str]


class ReadRow(NamedTuple):
    # By the names that the indexer knows. Of a list, the last item.
    cells: dict[str, str]
    statements: frozenset[Statement]
    # If a cell gives it one.
    iri: str


def given_row(row: Any, place: int) -> GivenRow:
    if not isinstance(row, Mapping):
        raise InvalidRequest(f'row {place} is no record; give its cells by heading, as {{"name": "Harbour"}}')
    if _PLAIN_TYPES.issuperset(map(type, row.values())) and _SPECIAL_NAMES.isdisjoint(row):
        cells = dict(zip(row, map(cell_of, row.values()), strict=True))
        if all(cells.values()):
            return GivenRow(place, Record(cells, []), "", [])
    is_feature = row.get("type") == "Feature" and "geometry" in row
    try:
        parts = feature_parts(dict(row)) if is_feature else (flatten(row), "")
    except BadFile as error:
        raise InvalidRequest(f"row {place}: {error}") from None
    if not parts:
        raise InvalidRequest(f"row {place} is a malformed GeoJSON feature; make its `properties` an object")
    record, fields = parts[0], (row.get("properties") or {}) if is_feature else row
    emptied = _emptied(fields, "") if not fields.keys() <= record.cells.keys() else []
    filled = {*record.cells, *(name for name, _ in record.more)}
    return GivenRow(place, *parts, [name for name in emptied if name not in filled])


def in_known_case(rows: list[GivenRow], table: Table) -> list[GivenRow]:
    """A name that differs from one column's only in case means that column, as it does in a query."""
    names = {name for column in table.columns for name in (column.name, column.heading)}
    names.update(name for step in table.position_steps for name in step.columns)
    given = set[str]().union(*(chain(row.record.cells, dict(row.record.more), row.emptied) for row in rows))
    meant = {}
    for name in given - names:
        alike = [column.name for column in table.columns if column.name.casefold() == name.casefold()]
        if len(alike) == 1:
            meant[name] = alike[0]
    return [_renamed(row, meant) for row in rows] if meant else rows


def _renamed(row: GivenRow, meant: dict[str, str]) -> GivenRow:
    cells = {meant.get(name, name): text for name, text in row.record.cells.items()}
    if len(cells) < len(row.record.cells):
        name = next(each for each in row.record.cells if each in meant)
        raise InvalidRequest(
            f"row {row.place} gives {meant[name]!r} twice, in two cases; give it once", "rows"
        )
    more = [(meant.get(name, name), text) for name, text in row.record.more]
    return row._replace(record=Record(cells, more), emptied=[meant.get(name, name) for name in row.emptied])


def _emptied(fields: Mapping[str, Any], path: str) -> list[str]:
    names = []
    for name, value in fields.items():
        is_nested = isinstance(value, dict) and bool(value)
        names += _emptied(value, f"{path}{name}_") if is_nested else [path + name]
    return names


def read_rows(
    table: Table, rows: Sequence[GivenRow], renamed: dict[str, str], *, are_read: bool
) -> list[ReadRow]:
    columns = Columns(list(renamed), renamed=renamed, steps=[] if are_read else list(table.position_steps))
    keeps_iris, read = table.key_origin is KeyOrigin.NAMED, []
    for _, record, shape, _ in rows:
        more = ((renamed.get(name, name), text) for name, text in record.more)
        cells = [(name, text) for name, text in (*columns.cells(dict(record.cells)), *more) if text]
        naming = (
            []
            if keeps_iris
            else [each for each in cells if each[0].lower() in IRI_COLUMNS and IRI.match(each[1])]
        )
        statements: list[Statement] = [
            (predicate_of(name), str(text), STORED_NUMBER if isinstance(text, Number) else "")
            for name, text in cells
            if not naming or (name, text) not in naming
        ]
        if shape:
            statements.append((AS_GEOJSON, shape, ""))
        read.append(ReadRow(dict(cells), frozenset(statements), naming[-1][1] if naming else ""))
    return read
