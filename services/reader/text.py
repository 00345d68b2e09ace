"""Chooses the reader for a document of text: RDF, a table or JSON."""

import json
from typing import Any

from .detect import TEXT_SUFFIXES, Syntax, detect
from .files.sources import Document
from .files.streams import Chunks, read_whole
from .lines import LineReader
from .options import ReadOptions
from .rdf.json_ld import is_json_ld, parse_json, read_json_ld
from .rdf.syntaxes import read_geonames_dump, read_rdf_xml, read_turtle_family
from .records.geojson import is_geojson, read_geojson
from .records.json_lines import is_json_lines, read_json_lines
from .records.wikidata import is_entity
from .report import Report
from .tables.columns import no_position
from .tables.delimited import find_header, likely_header, placeless_header, read_csv


def read_text(
    document: Document, head: bytes, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> str | None:
    """Returns the name of the syntax, or None for a document that is not data."""
    strict = report.strict
    if is_json_lines(head):
        return read_json_lines(chunks, options.languages, out, report, document.name)
    syntax = detect(head, document.suffix)
    if syntax is Syntax.CSV:
        if header := find_header(head, options.position_columns, options.crs):
            read_csv(chunks, header, out, report, document.name)
            return syntax.value
        if document.suffix not in TEXT_SUFFIXES and (names := likely_header(head)):
            is_wanted = document.named_by_user and not (options.position_columns or options.crs)
            if not (is_wanted and (header := placeless_header(head, document.suffix))):
                raise no_position(names)
            read_csv(chunks, header, out, report, document.name)
            return syntax.value
        syntax = Syntax.N_TRIPLES if document.suffix in TEXT_SUFFIXES else None
    if syntax is Syntax.N_TRIPLES:
        return read_turtle_family(chunks, document.suffix, out, strict=strict)
    if syntax is Syntax.JSON:
        return _read_json(document.name, chunks, out, options, report)
    if syntax is Syntax.RDF_XML:
        read_rdf_xml(chunks, out, strict=strict)
    elif syntax is Syntax.GEONAMES_DUMP:
        read_geonames_dump(chunks, out, strict=strict)
    return syntax and syntax.value


def _read_json(
    name: str, chunks: Chunks, out: LineReader, options: ReadOptions, report: Report
) -> str | None:
    content = read_whole(chunks, "a JSON file", "split it, or convert it to N-Triples")
    if not is_json_ld(content) and b'"Feature' not in content and b'"claims"' not in content:
        return None
    document = parse_json(content)
    if isinstance(document, list) and any(map(is_geojson, document)):
        document = {"type": "FeatureCollection", "features": document}
    if entities := _entities_in(document):
        lines = (json.dumps(entity).encode() + b"\n" for entity in entities)
        return read_json_lines(lines, options.languages, out, report, name)
    if is_geojson(document):
        read_geojson(document, out, report, name)
        return "GeoJSON"
    if not is_json_ld(content):
        return None
    read_json_ld(document, options.contexts, out, report, name)
    return "JSON-LD"


def _entities_in(document: Any) -> list[Any]:
    """As Wikidata's API and its pages give them."""
    if isinstance(document, dict) and isinstance(document.get("entities"), dict):
        document = list(document["entities"].values())
    listed = document if isinstance(document, list) else [document]
    return listed if any(map(is_entity, listed)) else []
