"""PostgreSQL, with the shapes of PostGIS. All its tables are read in one read-only snapshot."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from ...model.catalogue import NEEDLESS_FRACTION
from ..maps.reading import Reading
from ..report import BadFile
from .tables import ForeignKey, StoredTable, write_database

SYNTAX = "PostgreSQL"
_ROWS_AT_ONCE, _SECONDS_TO_CONNECT = 2_000, 10
# Not those of the system or of an extension, nor the partitions that a table already gives.
_TABLES = """
    SELECT c.oid, n.nspname, c.relname, c.relkind, c.relispopulated,
           has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'm', 'v', 'f') AND NOT c.relispartition
      AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid
                      AND deptype = 'e')
    ORDER BY n.nspname, c.relname"""
# A domain stands for its base type.
_COLUMNS = """
    SELECT a.attrelid, a.attnum, a.attname, coalesce(b.typname, t.typname), n.nspname
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid LEFT JOIN pg_type b ON b.oid = t.typbasetype
    JOIN pg_namespace n ON n.oid = coalesce(b.typnamespace, t.typnamespace)
    WHERE a.attrelid = ANY(%s::oid[]) AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attrelid, a.attnum"""
_KEYS = """
    SELECT conrelid, contype, conkey, confrelid, confkey, confrelid::regclass::text FROM pg_constraint
    WHERE contype IN ('p', 'f') AND conparentid = 0 AND conrelid = ANY(%s::oid[]) ORDER BY conname"""


def read_postgres(address: str, reading: Reading) -> str:
    """`address` may hold a password, so it goes into no message."""
    try:
        import psycopg
    except ImportError:
        raise BadFile("reading PostgreSQL needs an extra; run pip install 'placegraph[postgres]'") from None
    try:
        settings: Any = {"connect_timeout": _SECONDS_TO_CONNECT} | psycopg.conninfo.conninfo_to_dict(address)
    except psycopg.Error:
        raise BadFile(
            "its address cannot be read; write it as postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
        ) from None
    try:
        with psycopg.connect(**settings | {"client_encoding": "utf8"}) as connection:
            connection.isolation_level, connection.read_only = psycopg.IsolationLevel.REPEATABLE_READ, True
            connection.execute(
                "SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC; SET LOCAL IntervalStyle = postgres"
            )
            # Python has no date for `infinity`, or before the year 1.
            for name in ("date", "timestamp", "timestamptz"):
                connection.adapters.register_loader(name, psycopg.types.string.TextLoader)
            write_database(_tables(connection, reading), reading.name, reading)
    except psycopg.Error as error:
        cause = " ".join(str(error).split())[:300]
        raise BadFile(
            f"the database cannot be read ({cause}); check the address, the password and the server"
        ) from None
    return SYNTAX


def _tables(connection: Any, reading: Reading) -> list[StoredTable]:
    from psycopg.sql import SQL, Identifier

    listed = {}
    for number, schema, name, kind, is_filled, may_read in connection.execute(_TABLES).fetchall():
        if kind in "vf" or not is_filled:
            reading.report.set_aside("view or virtual table", 1, [(reading.name, f"{schema}.{name}")])
        elif not may_read:
            reading.report.skip("table that the user may not read", 1, [(reading.name, f"{schema}.{name}")])
        else:
            listed[number] = schema, name, kind
    types, selected = defaultdict[int, dict[str, str]](dict), defaultdict[int, list[Any]](list)
    names: dict[tuple[int, int], str] = {}
    for number, place, name, kind, schema in connection.execute(_COLUMNS, [list(listed)]):
        names[number, place], types[number][name] = name, kind
        value: Any = Identifier(name)
        if kind in ("geometry", "geography"):
            # It comes as extended WKB, which names its coordinate system.
            value = SQL("{0}.ST_CurveToLine({1}::{0}.geometry)").format(Identifier(schema), value)
        selected[number].append(value)
    counts, tables = Counter(name for _, name, _ in listed.values()), {}
    for number, (schema, name, kind) in listed.items():
        # The rows of a table that inherits are its own.
        query = SQL("SELECT {} FROM {} {}").format(
            SQL(", ").join(selected[number]), SQL("ONLY" * (kind == "r")), Identifier(schema, name)
        )
        own_name = name if counts[name] == 1 or schema == "public" else f"{schema}_{name}"
        tables[number] = StoredTable(own_name, types[number], partial(_rows, connection, query))
    for number, kind, places, other, other_places, other_name in connection.execute(_KEYS, [list(listed)]):
        columns = tuple(names[number, place] for place in places)
        if kind == "p":
            tables[number].key = columns
        elif other in tables:
            keys = tuple(names[other, place] for place in other_places)
            tables[number].foreign_keys.append(ForeignKey(columns, tables[other].name, keys))
        else:
            tables[number].foreign_keys.append(ForeignKey(columns, other_name, ()))
    for number, table in tables.items():
        if table.key and not _names_every_row(connection, Identifier(*listed[number][:2]), table):
            reading.warn(
                f"has rows in {table.name} whose key is empty or repeats, so its rows go by their numbers."
            )
            table.key = ()
    return list(tables.values())


def _names_every_row(connection: Any, name: Any, table: StoredTable) -> bool:
    """A key of text may be empty, or differ from another only in its spaces or in `.0`."""
    from psycopg.sql import SQL, Identifier, Literal

    if not any(table.types[each] in ("text", "varchar", "bpchar", "citext") for each in table.key):
        return True
    plain = SQL(r"regexp_replace(regexp_replace({}::text, '^\s+|\s+$', '', 'g'), {}, '\1')")
    parts = SQL(", ").join(plain.format(Identifier(each), Literal(NEEDLESS_FRACTION)) for each in table.key)
    query = SQL("SELECT 1 FROM {0} GROUP BY {1} HAVING count(*) > 1 OR '' IN ({1}) LIMIT 1").format(
        name, parts
    )
    return connection.execute(query).fetchone() is None


def _rows(connection: Any, query: Any) -> Iterator[Any]:
    with connection.cursor(name="rows") as cursor:
        cursor.itersize = _ROWS_AT_ONCE
        yield from cursor.execute(query)
