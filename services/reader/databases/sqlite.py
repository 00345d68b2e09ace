"""SQLite. The file is never written to, and only its stored tables are read: none of its queries is run."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from ...model.catalogue import plain_key
from ..files.encoding import mend_utf8
from ..maps.layers import damaged
from ..maps.reading import Reading
from ..report import BadFile
from ..tables.cells import cell_of
from .tables import ForeignKey, StoredTable, write_database

SYNTAX = "SQLite"
# Those of SQLite itself, of GDAL and of SpatiaLite.
_OWN_TABLE = re.compile(
    r"sqlite_.*|spatial_ref_sys.*|(views_|virts_)?geometry_columns.*|spatialite_history|sql_statements_log",
    re.I,
)
# The tables behind an index of words or of boxes.
_INDEX_PARTS = r"_(data|idx|content|docsize|config|segments|segdir|stat|node|parent|rowid)"


def read_sqlite(path: Path, iri: str, reading: Reading) -> str:
    try:
        with closing(sqlite3.connect(_read_only(path.resolve()), uri=True, isolation_level=None)) as database:
            database.text_factory = partial(_text, reading)
            database.execute("PRAGMA trusted_schema = OFF")
            # All tables are read as they were at one moment.
            database.execute("BEGIN")
            write_database(_tables(database, reading), iri, reading)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise BadFile("another program has locked it for writing; try again when that is done") from None
        raise damaged(SYNTAX, error) from None
    return SYNTAX


def _read_only(path: Path) -> str:
    """Even a reader would make a log beside a file in WAL mode that no program has open."""
    with path.open("rb") as file:
        is_at_rest = file.read(19)[18:] == b"\2" and not os.path.exists(f"{path}-wal")
    return f"{path.as_uri()}?{'immutable=1' if is_at_rest else 'mode=ro'}"


def _text(reading: Reading, stored: bytes) -> str:
    try:
        return stored.decode()
    except UnicodeDecodeError:
        if reading.options.encoding:
            return stored.decode(reading.options.encoding, "replace")
        return b"".join(mend_utf8(iter([stored]), reading.guesses.add)).decode()


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _tables(database: sqlite3.Connection, reading: Reading) -> list[StoredTable]:
    query = "SELECT name, type, rootpage FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name"
    listed = database.execute(query).fetchall()
    unstored = [name for name, _, page in listed if not page]
    reading.report.set_aside(
        "view or virtual table", len(unstored), ((reading.name, name) for name in unstored)
    )
    virtual = [re.escape(name) for name, kind, page in listed if kind == "table" and not page]
    is_part = re.compile(f"({'|'.join(virtual) or '(?!)'}){_INDEX_PARTS}").fullmatch
    names = [name for name, _, page in listed if page and not (_OWN_TABLE.fullmatch(name) or is_part(name))]
    tables = {name.lower(): _table(database, name) for name in names}
    for table in tables.values():
        table.foreign_keys = list(_foreign_keys(database, table, tables))
    for table in tables.values():
        if table.key and not _names_every_row(database, table):
            reading.warn(
                f"has rows in {table.name} whose key is empty or repeats, so its rows go by their numbers."
            )
            table.key = ()
    return list(tables.values())


def _table(database: sqlite3.Connection, name: str) -> StoredTable:
    columns = database.execute(
        "SELECT name, type, pk FROM pragma_table_xinfo(?) ORDER BY cid", [name]
    ).fetchall()
    query = f"SELECT {', '.join(_quoted(each[0]) for each in columns)} FROM {_quoted(name)}"
    key = tuple(column for column, _, place in sorted(columns, key=lambda each: each[2]) if place)
    return StoredTable(
        name, {column: kind for column, kind, _ in columns}, partial(database.execute, query), key
    )


def _names_every_row(database: sqlite3.Connection, table: StoredTable) -> bool:
    """SQLite allows a key to be null, and tells `1` from `'1'`."""
    if [table.types[each].upper() for each in table.key] == ["INTEGER"]:
        return True
    database.create_function("plain_key", 1, _plain_part, deterministic=True)
    parts = [f"plain_key({_quoted(each)})" for each in table.key]
    query = (
        f"SELECT 1 FROM {_quoted(table.name)} GROUP BY {', '.join(parts)} "
        f"HAVING count(*) > 1 OR '' IN ({', '.join(parts)}) LIMIT 1"
    )
    return database.execute(query).fetchone() is None


def _plain_part(value: Any) -> str:
    return value.hex() if isinstance(value, bytes) else plain_key(cell_of(value))


def _foreign_keys(
    database: sqlite3.Connection, table: StoredTable, tables: dict[str, StoredTable]
) -> Iterator[ForeignKey]:
    """Names are matched in any case, and a key that names no columns means the primary one."""

    def spelled(owner: StoredTable, name: str) -> str:
        return next((each for each in owner.types if each.lower() == name.lower()), name)

    query = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq'
    for _, rows in groupby(database.execute(query, [table.name]).fetchall(), lambda row: row[0]):
        _, (name, *_), columns, keys = zip(*rows, strict=True)
        if target := tables.get(name.lower()):
            name, keys = (
                target.name,
                tuple(spelled(target, each) for each in keys) if all(keys) else target.key,
            )
        if len(keys) == len(columns):
            yield ForeignKey(tuple(spelled(table, each) for each in columns), name, keys)
