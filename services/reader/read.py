"""Reads every document of every source, choosing a reader for each."""

from collections.abc import Callable
from typing import Any

from ..model.errors import InvalidInput
from .files.encoding import as_utf8, with_plain_newlines
from .files.sources import Document, Source, Unpacker
from .files.streams import peek
from .limits import SAMPLE_BYTES
from .lines import LineReader
from .maps.osm import HEAD_BYTES, is_osm_xml, is_pbf, read_osm
from .options import ReadOptions
from .report import BadFile, NoPlaces, Report
from .tables.parquet import MAGIC, read_parquet
from .tables.spreadsheets import is_workbook, read_workbook
from .text import read_text
from .triples import TripleCollector


class Reader:
    def __init__(self, options: ReadOptions, report: Report, collector: TripleCollector[Any]) -> None:
        self._options, self._report, self._collector = options, report, collector

    def read_source(self, number: int, source: Source, advance: Callable[[int], None]) -> None:
        """`number` is the source's place among all of a build."""
        files = self._report.files.copy()
        self._collector.begin_source(number)
        self._collector.set_checkpoint("source")
        try:
            for document in Unpacker(source, advance).documents():
                self._collector.set_checkpoint("document")
                try:
                    self._read_document(document)
                except BadFile as error:
                    self._give_up(document.name, error, "document")
        except BadFile as error:
            self._report.files = files
            self._give_up(source.path, error, "source")

    def _give_up(self, name: str, error: BadFile, checkpoint: str) -> None:
        where = f"{name}:{error.line}" if error.line else name
        if self._report.strict:
            raise InvalidInput(f"{where}: {error}") from None
        if not self._options.skip_bad_files:
            raise InvalidInput(f"{where}: {error}, or add --skip-bad-files to go on without it") from None
        self._collector.roll_back(checkpoint)
        self._report.skip("bad file", 1, [(where, str(error))])

    def _read_document(self, document: Document) -> None:
        options, guesses = self._options, set[str]()
        base = options.base or options.file_iris.get(document.name, document.iri)
        out = LineReader(self._collector, self._report, document.name, base)
        head, chunks = peek(document.chunks, HEAD_BYTES)
        syntax_name: str | None = "Parquet"
        try:
            if is_pbf(head):
                syntax_name = read_osm(chunks, "pbf", out)
            elif head.startswith(MAGIC) and len(head) > len(MAGIC) and not head[len(MAGIC) :][:1].isalnum():
                read_parquet(document, chunks, out, options, self._report)
            elif is_workbook(head):
                syntax_name = read_workbook(document, chunks, out, options, self._report)
            else:
                chunks = as_utf8(chunks, guesses.add, options.encoding)
                head, chunks = peek(
                    chunks if self._report.strict else with_plain_newlines(chunks), SAMPLE_BYTES
                )
                if is_osm_xml(head):
                    syntax_name = read_osm(chunks, "osm", out)
                else:
                    syntax_name = read_text(document, head, chunks, out, options, self._report)
        except NoPlaces as error:
            if document.named_by_user:
                raise
            self._report.set_aside("ignored file", 1, [(document.name, str(error))])
            return
        out.close()
        if syntax_name is None:
            if document.named_by_user and head.strip():
                raise BadFile(
                    "it is not RDF, GeoJSON, or CSV with latitude and longitude columns; check the file"
                )
            self._report.set_aside("ignored file", 1, [(document.name, "not RDF, GeoJSON or CSV of points")])
            return
        self._report.count_file(document.name, syntax_name, guesses)
