"""GeoPackage. It is a database, so only what it stores is read, and none of its queries is run."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from ..databases.sqlite import read_sqlite
from ..files.sources import Document
from ..files.spill import spill, temporary_folder
from .layers import Layers, damaged, read_layers
from .projection import check_self_contained
from .reading import Reading

_SYNTAX = "GeoPackage"
_OWN_TABLE = re.compile(r"gpkg|rtree_", re.IGNORECASE)
_SPATIAL_INDEX = re.compile(r'CREATE VIRTUAL TABLE\s+("[^"]*"|\w+)\s+USING\s+rtree\s*\(', re.IGNORECASE)


def read_geopackage(document: Document, reading: Reading) -> str:
    """Or any other SQLite database."""
    with temporary_folder(reading.options) as folder:
        path = spill(document, folder / "map.gpkg")
        _check_length(path, syntax := _SYNTAX if document.suffix == ".gpkg" else "SQLite")
        try:
            with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
                names = _layer_names(database, reading)
        except (sqlite3.Error, UnicodeError) as error:
            raise damaged(syntax, error) from None
        if names is None:
            return read_sqlite(path, document.iri, reading)
        journal = f"{os.path.realpath(path)}-wal"
        if os.path.isfile(journal) and os.path.getsize(journal):
            reading.warn("is open in another program, whose latest changes were not read. Close it there.")
        options = {"IMMUTABLE": "YES", "LIST_ALL_TABLES": "NO", "return_fids": True}
        return read_layers(path, Layers(_SYNTAX, "GPKG", names, options), reading)


def _check_length(path: Path, syntax: str) -> None:
    with path.open("rb") as file:
        header = file.read(100)
    page_bytes = int.from_bytes(header[16:18])
    if (
        len(header) < 100
        or not page_bytes
        or path.stat().st_size % (65_536 if page_bytes == 1 else page_bytes)
    ):
        raise damaged(syntax, "it ends in the middle of a page")


def _layer_names(database: sqlite3.Connection, reading: Reading) -> list[str] | None:
    database.execute("PRAGMA trusted_schema = OFF")
    query = "SELECT name, rootpage, sql FROM sqlite_master WHERE type IN ('table', 'view')"
    stored, listed_tables = set(), database.execute(query).fetchall()
    if not any(str(name).lower().startswith("gpkg") for name, _, _ in listed_tables):
        return None
    for name, page, definition in listed_tables:
        if page:
            stored.add(str(name).lower())
        elif _OWN_TABLE.match(str(name)) and not _SPATIAL_INDEX.match(str(definition)):
            raise damaged(_SYNTAX, f"{name} is not a stored table")
    if "gpkg_contents" not in stored:
        return None
    for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall():
        check_self_contained(" ".join(map(str, system)))
    names = []
    for listed, kind in database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall():
        name = str(listed)
        if str(kind).lower() not in ("features", "attributes", "aspatial"):
            reading.report.set_aside("layer of tiles", 1, [(reading.name, name)])
        elif name.lower() not in stored:
            reading.warn(f"has a layer {name} that is no stored table, and was left out. Export it as one.")
        # QGIS keeps its colours and symbols in this one.
        elif name != "layer_styles":
            _check_table(database, name)
            names.append(name)
    return sorted(names)


def _check_table(database: sqlite3.Connection, name: str) -> None:
    quoted = name.replace("'", "''")
    for (finding,) in database.execute(f"PRAGMA quick_check('{quoted}')").fetchall():
        # A broken constraint loses nothing.
        if finding != "ok" and not finding.startswith(("NULL value", "CHECK", "NUMERIC", "TEXT", "non-")):
            raise damaged(_SYNTAX, f"its table {name} is damaged")
