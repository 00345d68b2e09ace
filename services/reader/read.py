"""Reads every document of every source, choosing a reader for each."""

import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from ..model.errors import InvalidInput
from .files.encoding import as_utf8
from .files.newlines import with_plain_newlines
from .files.sidecars import split_name
from .files.sources import Document, Source, Unpacker
from .files.streams import peek, read_whole
from .limits import SAMPLE_BYTES
from .lines import LineReader
from .maps.formats import (
    HEAD_BYTES,
    MAP_SUFFIXES,
    binary_format,
    may_be_map_json,
    read_map,
    read_map_json,
    xml_format,
)
from .maps.gatherer import Gatherer, Part
from .maps.reading import Reading
from .options import ReadOptions
from .report import BadFile, NoPlaces, Report
from .tables.parquet import MAGIC, read_parquet
from .tables.spreadsheets import is_workbook, read_workbook
from .text import read_text
from .triples import TripleCollector

READABLE = (
    "RDF, a table (CSV, a spreadsheet, Parquet, JSON records or SPARQL results), a SQLite database or a map "
    "(GeoJSON, Shapefile, GeoPackage, KML, GPX, FlatGeobuf, Esri JSON or OpenStreetMap)"
)


class Reader:
    def __init__(self, options: ReadOptions, report: Report, collector: TripleCollector[Any]) -> None:
        self._options, self._report, self._collector = options, report, collector
        self._is_lone_source = False

    def read_source(self, number: int, source: Source, advance: Callable[[int], None]) -> None:
        """`number` is the source's place among all of a build."""
        files, tables = self._report.files.copy(), len(self._report.layouts)
        self._is_lone_source = source.path == self._options.row_naming.lone_source
        self._collector.begin_source(number)
        self._collector.set_checkpoint("source")
        if source.address:
            document = Document(source.path, source.path, iter(()), named_by_user=True)
            self._attempt(document, partial(_read_server, source.address))
            return
        try:
            with closing(Gatherer(self._options)) as gatherer:
                for document in gatherer.others(Unpacker(source, advance).documents()):
                    self._attempt(document, partial(_read_document, document))
                for parts in gatherer.groups.values():
                    self._read_parts(parts)
        except BadFile as error:
            self._report.files = files
            self._forget_tables_after(tables)
            self._give_up(source.path, error, "source")

    def _read_parts(self, parts: dict[str, Part]) -> None:
        if ".shp" in parts:
            self._attempt(parts[".shp"].document, partial(_read_shapefile, parts))
            return
        for document in (part.again() for part in parts.values()):
            self._attempt(document, partial(_read_document, document))

    def _attempt(self, document: Document, read: Callable[[Reading], str | None]) -> None:
        """`read` returns the name of the syntax, or None for a document that is not data."""
        options, report = self._options, self._report
        self._collector.set_checkpoint("document")
        iri, tables = options.file_iris.get(document.name, document.iri), len(report.layouts)
        row_base = options.row_naming.document_base(iri, is_lone=self._is_lone_source and not tables)
        out = LineReader(
            self._collector, report, document.name, options.base or iri, options.row_naming, row_base
        )
        reading = Reading(document.name, out, options, report, set())
        try:
            syntax_name = read(reading)
            out.close()
            if syntax_name:
                report.count_file(document.name, syntax_name, reading.guesses)
            else:
                report.set_aside("ignored file", 1, [(document.name, "not RDF, a table or a map")])
        except BadFile as error:
            self._forget_tables_after(tables)
            if isinstance(error, NoPlaces) and not document.named_by_user:
                report.set_aside("ignored file", 1, [(document.name, str(error))])
            else:
                self._give_up(document.name, error, "document")

    def _forget_tables_after(self, count: int) -> None:
        for name in list(self._report.layouts)[count:]:
            del self._report.layouts[name]

    def _give_up(self, name: str, error: BadFile, checkpoint: str) -> None:
        where = f"{name}:{error.line}" if error.line else name
        if self._report.strict:
            raise InvalidInput(f"{where}: {error}") from None
        if not self._options.skip_bad_files:
            raise InvalidInput(f"{where}: {error}, or add --skip-bad-files to go on without it") from None
        self._collector.roll_back(checkpoint)
        self._report.skip("bad file", 1, [(where, str(error))])


def _read_server(address: str, reading: Reading) -> str:
    from .databases.postgres import read_postgres

    return read_postgres(address, reading)


def _read_shapefile(parts: dict[str, Part], reading: Reading) -> str:
    from .maps.shapefile import read_shapefile

    return read_shapefile({role: part.file for role, part in parts.items()}, reading)


def _read_document(document: Document, reading: Reading) -> str | None:
    head, chunks = peek(document.chunks, HEAD_BYTES)
    syntax_name: str | None
    if kind := binary_format(head):
        syntax_name = read_map(kind, replace(document, chunks=chunks), reading)
    elif head.startswith(MAGIC) and len(head) > len(MAGIC) and not head[len(MAGIC) :][:1].isalnum():
        read_parquet(document, chunks, reading.out, reading.options, reading.report)
        syntax_name = "Parquet"
    elif is_workbook(head):
        syntax_name = read_workbook(document, chunks, reading.out, reading.options, reading.report)
    else:
        chunks = as_utf8(chunks, reading.guesses.add, reading.options.encoding)
        head, chunks = peek(chunks if reading.report.strict else with_plain_newlines(chunks), SAMPLE_BYTES)
        syntax_name = _read_text(replace(document, chunks=chunks, path=None), head, reading)
    if syntax_name is None:
        _refuse_if_meant_as_data(document, is_empty=not head.strip())
    return syntax_name


def _read_text(document: Document, head: bytes, reading: Reading) -> str | None:
    chunks = document.chunks
    if kind := xml_format(head):
        return read_map(kind, document, reading)
    if may_be_map_json(head):
        chunks = iter([content := read_whole(chunks, "a JSON file", "split it")])
        if syntax_name := read_map_json(content, reading):
            return syntax_name
    return read_text(document, head, chunks, reading.out, reading.options, reading.report)


def _refuse_if_meant_as_data(document: Document, *, is_empty: bool) -> None:
    # macOS puts a hidden file of the same suffix beside each one that it packs.
    if document.suffix in MAP_SUFFIXES and not os.path.basename(document.name).startswith("."):
        cause = "it is empty" if is_empty else f"it does not start as a {document.suffix} file does"
        raise BadFile(f"{cause}, so it is damaged; fetch it again")
    if document.named_by_user and split_name(document.name)[1]:
        raise BadFile("it is only a part of a Shapefile; give the .shp file, with this one beside it")
    if document.named_by_user and not is_empty:
        raise BadFile(f"it is not {READABLE}; check the file")
