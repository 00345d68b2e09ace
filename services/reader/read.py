"""Reads every document of every source, choosing a reader for each."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..model.errors import InvalidInput
from .columns import no_position
from .delimited import find_header, likely_header, placeless_header, read_csv
from .detect import TEXT_SUFFIXES, Syntax, detect
from .encoding import as_utf8, with_plain_newlines
from .json_ld import is_json_ld, parse_json, read_json_ld
from .json_lines import is_json_lines, read_json_lines
from .limits import SAMPLE_BYTES
from .lines import LineReader
from .osm import HEAD_BYTES, is_osm_xml, is_pbf, read_osm
from .parquet import MAGIC, read_parquet
from .records import is_geojson, read_geojson
from .report import BadFile, NoPlaces, Report
from .sources import Document, Source, Unpacker
from .streams import Chunks, peek, read_whole
from .syntaxes import read_geonames_dump, read_rdf_xml, read_turtle_family
from .triples import TripleCollector
from .wikidata import is_entity


@dataclass(frozen=True)
class ReadOptions:
    base: str | None
    contexts: Mapping[str, Path]
    skip_bad_files: bool
    # Those for the latitude come first, then those for the longitude.
    position_columns: Sequence[str]
    crs: int | None = None
    encoding: str | None = None
    languages: Sequence[str] = ()
    # By path, an IRI to stand for a file that is only temporary.
    file_iris: Mapping[str, str] = field(default_factory=dict)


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
                read_parquet(chunks, options.position_columns, options.crs, out)
            else:
                chunks = as_utf8(chunks, guesses.add, options.encoding)
                head, chunks = peek(
                    chunks if self._report.strict else with_plain_newlines(chunks), SAMPLE_BYTES
                )
                syntax_name = self._parse(document, head, chunks, out)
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

    def _parse(self, document: Document, head: bytes, chunks: Chunks, out: LineReader) -> str | None:
        """Returns the name of the syntax, or None for a document that is not data."""
        strict = self._report.strict
        if is_osm_xml(head):
            return read_osm(chunks, "osm", out)
        if is_json_lines(head):
            return read_json_lines(chunks, self._options.languages, out, self._report, document.name)
        syntax = detect(head, document.suffix)
        if syntax is Syntax.CSV:
            if header := find_header(head, self._options.position_columns, self._options.crs):
                read_csv(chunks, header, out, self._report, document.name)
                return syntax.value
            if document.suffix not in TEXT_SUFFIXES and (names := likely_header(head)):
                is_wanted = document.named_by_user and not (
                    self._options.position_columns or self._options.crs
                )
                if not (is_wanted and (header := placeless_header(head, document.suffix))):
                    raise no_position(names)
                read_csv(chunks, header, out, self._report, document.name)
                return syntax.value
            syntax = Syntax.N_TRIPLES if document.suffix in TEXT_SUFFIXES else None
        if syntax is Syntax.N_TRIPLES:
            return read_turtle_family(chunks, document.suffix, out, strict=strict)
        if syntax is Syntax.JSON:
            return self._parse_json(document.name, chunks, out)
        if syntax is Syntax.RDF_XML:
            read_rdf_xml(chunks, out, strict=strict)
        elif syntax is Syntax.GEONAMES_DUMP:
            read_geonames_dump(chunks, out, strict=strict)
        return syntax and syntax.value

    def _parse_json(self, name: str, chunks: Chunks, out: LineReader) -> str | None:
        content = read_whole(chunks, "a JSON file", "split it, or convert it to N-Triples")
        if not is_json_ld(content) and b'"Feature' not in content and b'"claims"' not in content:
            return None
        document = parse_json(content)
        if isinstance(document, list) and any(map(is_geojson, document)):
            document = {"type": "FeatureCollection", "features": document}
        if entities := _entities_in(document):
            lines = (json.dumps(entity).encode() + b"\n" for entity in entities)
            return read_json_lines(lines, self._options.languages, out, self._report, name)
        if is_geojson(document):
            read_geojson(document, out, self._report, name)
            return "GeoJSON"
        if not is_json_ld(content):
            return None
        read_json_ld(document, self._options.contexts, out, self._report, name)
        return "JSON-LD"


def _entities_in(document: Any) -> list[Any]:
    """As Wikidata's API and its pages give them."""
    if isinstance(document, dict) and isinstance(document.get("entities"), dict):
        document = list(document["entities"].values())
    listed = document if isinstance(document, list) else [document]
    return listed if any(map(is_entity, listed)) else []
