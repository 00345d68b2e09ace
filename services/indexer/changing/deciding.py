"""Decides a new table or column from the first batch that gives it a value, by building that batch alone."""

import json
import tempfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ...index.index import Index
from ...model.catalogue import Catalogue, Column, ColumnRole, KeyOrigin, Table
from ...model.column_types import ColumnType
from ...model.errors import InvalidInput, InvalidRequest, shown
from ...reader.layout import DEFAULT_BASE
from ...reader.tables.rows import IRI, IRI_COLUMNS, Number, predicate_of
from ...vocabularies.roles import COLUMN, FOLDED_CELL
from ..applying.rows import GivenRow
from ..interpreting.tables.table import classes_of
from ..options import BuildOptions
from .stored_source import StoredSource

_KEY = "placegraph row"
_OF_THEIR_OWN = (ColumnType.NUMBER, ColumnType.DATE, ColumnType.FLAG)
_MOST_NAMED = 20
_LONGEST_NAME_BYTES = 200


@dataclass(frozen=True)
class Decided:
    catalogue: Catalogue
    # Further headings for columns that the table has.
    renamed: dict[str, str] = field(default_factory=dict)
    # By the IRI of a predicate that may be new.
    label_ranks: dict[str, int] = field(default_factory=dict)
    traits: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    # The tables whose rows get a class now, since they are no longer alone.
    reclassed: tuple[int, ...] = ()
    # Predicates that the index must have even if no fact does.
    implied: Sequence[str] = ()


def table_called(index: Index, name: str, *, may_be_new: bool) -> int | None:
    tables = index.tables.catalogue.tables
    known = sorted({each.name for each in tables})
    found = index.tables.named(name) if name else list(range(len(tables)))
    if not name and len(found) != 1:
        remedy = f"name one of {', '.join(known[:_MOST_NAMED])}, or a new one" if known else "name a new one"
        raise InvalidRequest(f"the rows need a kind to go into; with `into`, {remedy}", "into")
    if not found and not may_be_new:
        close = get_close_matches(name, known, 1) or known[:_MOST_NAMED]
        remedy = f"name {' or '.join(close)}" if known else "this index has none, so give IRIs and no `into`"
        raise InvalidRequest(f"there is no table {shown(name)}; {remedy}", "into")
    if len(found) > 1:
        raise InvalidRequest(
            f"{len(found)} tables are called {name!r}; rename their files, and build again", "into"
        )
    if found and tables[found[0]].holds_results:
        raise InvalidRequest(
            f"{name!r} holds the results of a query, and takes no rows; give triples instead", "into"
        )
    return found[0] if found else None


def decide_table(index: Index, name: str, records: list[Any]) -> Decided:
    """Its key is its `id`, if it has one, or else what a build infers."""
    if not name.strip() or any(mark in name for mark in "./\\\0") or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise InvalidRequest(
            f"{shown(name)} cannot name a new kind; give a short name with no dot or slash", "into"
        )
    catalogue = index.tables.catalogue
    table, decided = _built(index, name, records, None)
    ids = [
        each
        for each in table.columns
        if each.name.lower() == "id" and table.key_origin is not KeyOrigin.DECLARED
    ]
    key = (ids[0].name,) if ids else table.key
    start = _start_of_iris(catalogue) + quote(name, safe="")
    is_named = bool(key) and table.key_origin is not KeyOrigin.DECLARED
    table = replace(
        table,
        name=name,
        rows=0,
        last_number=0,
        columns=tuple(_fitted(catalogue, table, column) for column in table.columns),
        key=key,
        key_origin=KeyOrigin.NAMED if is_named else table.key_origin,
        row_prefix=start + ("/" if is_named else "#"),
        classes=tuple(classes_of(name)),
    )
    tables, reclassed = catalogue.tables, tuple[int, ...]()
    if len(tables) == 1 and not (tables[0].classes or tables[0].holds_results):
        tables, reclassed = (replace(tables[0], classes=tuple(classes_of(tables[0].name))),), (0,)
    return _with_units(
        replace(decided, catalogue=replace(catalogue, tables=(*tables, table)), reclassed=reclassed),
        table.columns,
    )


def decide_columns(index: Index, number: int, rows: Sequence[GivenRow]) -> Decided:
    catalogue = index.tables.catalogue
    table = catalogue.tables[number]
    settled = [each for each in table.columns if each.cells or each.role is not ColumnRole.VALUE]
    known = {name for column in settled for name in (column.name, column.heading)}
    known.update(name for step in table.position_steps for name in step.columns)
    cells = [
        [each for each in (*row.record.cells.items(), *row.record.more) if each[0] not in known]
        for row in rows
    ]
    if table.key_origin is not KeyOrigin.NAMED:
        cells = [
            [each for each in own if not (each[0].lower() in IRI_COLUMNS and IRI.match(each[1]))]
            for own in cells
        ]
    if not any(cells):
        return Decided(catalogue)
    records = [{_KEY: place, **_as_record(own)} for place, own in enumerate(cells, 1) if own]
    built, decided = _built(index, "rows", records, _KEY)
    new = [_fitted(catalogue, table, column) for column in built.columns if column.name != _KEY]
    headings = {column.heading for column in settled}
    renamed = {column.name: column.heading for column in new if column.heading in headings}
    by_name = {column.name: column for column in new if column.name not in renamed}
    # A column that has had no value keeps its place.
    columns = [by_name.pop(each.name, each) for each in table.columns]
    steps = (*table.position_steps, *built.position_steps)
    tables = list(catalogue.tables)
    tables[number] = replace(table, columns=(*columns, *by_name.values()), position_steps=steps)
    return _with_units(
        replace(decided, catalogue=replace(catalogue, tables=tuple(tables)), renamed=renamed, label_ranks={}),
        new,
    )


def _as_record(cells: list[tuple[str, str]]) -> dict[str, Any]:
    values: dict[str, list[Any]] = {}
    for name, text in cells:
        values.setdefault(name, []).append(json.loads(text) if isinstance(text, Number) else text)
    return {name: own if len(own) > 1 else own[0] for name, own in values.items()}


def _built(index: Index, name: str, records: list[Any], key: str | None) -> tuple[Table, Decided]:
    from ..build import build

    options = BuildOptions(**index.tables.catalogue.options, keys={name: [key]} if key else ())
    with tempfile.TemporaryDirectory(prefix="placegraph-deciding-") as folder:
        (path := Path(folder, f"{name}.json")).write_text(json.dumps(records))
        try:
            build([path], Path(folder, "index"), options)
        except InvalidInput as error:
            raise InvalidRequest(str(error).replace(str(path), "the rows"), "rows") from None
        built = Index(Path(folder, "index"))
        with closing(built.generation):
            if not (tables := built.tables.catalogue.tables):
                raise InvalidRequest("the rows have no cells; give each some", "rows")
            iris = list(map(built.predicates.iri, range(len(built.predicates))))
            ranks = dict(zip(iris, built.predicates.label_ranks.tolist(), strict=True))
            traits = dict(zip(iris, StoredSource(built).traits.tolist(), strict=True))
            return tables[0], Decided(Catalogue(), label_ranks=ranks, traits=traits)


def _fitted(catalogue: Catalogue, table: Table, column: Column) -> Column:
    """Tables share a predicate only where they mean the same by it."""

    def meaning(own: Column) -> tuple[str, str]:
        return own.type if own.type in _OF_THEIR_OWN else ColumnType.TEXT, own.unit

    name = f"{quote(table.name, safe='')}:{quote(column.heading, safe='')}"
    others = [
        each
        for each in catalogue.columns()
        if each.cells and column.predicate in (each.predicate, each.folded_as)
    ]
    differs = column.role is ColumnRole.VALUE and any(
        meaning(each) != meaning(column) and not each.join for each in others
    )
    if not table.owner:
        return replace(column, predicate=COLUMN + name) if differs else column
    join = table.column(table.owner).join
    is_taken = join and any(
        each.predicate == column.predicate for each in catalogue.tables[join.table].columns
    )
    return replace(
        column,
        predicate=FOLDED_CELL + name,
        folded_as=COLUMN + name if differs or is_taken else predicate_of(column.heading),
    )


def _with_units(decided: Decided, columns: Sequence[Column]) -> Decided:
    named = (
        (iri, each.unit) for each in columns if each.unit for iri in (each.predicate, each.folded_as) if iri
    )
    return replace(decided, units=dict(named))


def _start_of_iris(catalogue: Catalogue) -> str:
    """That of the tables whose keys were named, which is the build's `--base` if it had one."""
    for table in catalogue.tables:
        if table.key_origin is KeyOrigin.NAMED:
            name = max(table.row_prefix.rfind(mark, 0, -1) for mark in "/:") + 1
            return table.row_prefix[:name]
    return DEFAULT_BASE
