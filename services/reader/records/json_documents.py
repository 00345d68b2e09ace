"""Chooses the reader for a JSON document: JSON-LD, GeoJSON, Wikidata's entities or plain records."""

import json
import re
from typing import Any

from ..files.streams import Chunks, peek, read_whole
from ..limits import CHUNK_BYTES
from ..rdf.json_ld import is_json_ld, parse_json, read_json_ld
from ..report import BadFile
from ..tables.table import Target
from .geojson import is_geojson, read_geojson
from .json_arrays import Elements, LongArray, find_long_array
from .json_lines import read_json_lines
from .json_records import read_records, read_stream, write_list
from .json_tables import table_in
from .pages import warn_of_missing_pages
from .wikidata import is_entity

_SIGNS_OF_DATA = re.compile(
    rb'(?i)\A\s*\[|"(feature|claims"|lat"|latitude"|coordinates"|(data|results|records)"\s*:\s*\[)'
)
_REMARK = "not valid JSON: it starts with a comment or a fence; remove that"
_PROJECTED = re.compile(rb'"coordinates"\s*:[\s\[]*-?\d{4}')
_FEATURE = re.compile(rb'"type"\s*:\s*"Feature"')


def read_json(chunks: Chunks, target: Target) -> str | None:
    head, chunks = peek(chunks, CHUNK_BYTES)
    if len(head) == CHUNK_BYTES and (array := find_long_array(head)) and _can_stream(head, array):
        return _read_long(Elements(chunks, array), array, target)
    content = read_whole(chunks, "a JSON file", "split it, or write one record to a line")
    try:
        document = parse_json(content)
    except BadFile as error:
        # Files of settings often have comments.
        if target.is_lone or is_json_ld(content) or _SIGNS_OF_DATA.search(content):
            raise (BadFile(_REMARK, 1) if content.lstrip()[:1] in b"#/`" else error) from None
        return None
    if entities := _entities_in(document):
        lines = (json.dumps(entity).encode() + b"\n" for entity in entities)
        return read_json_lines(lines, target)
    if is_geojson(document):
        read_geojson(document, target.out, target.report, target.name)
        if document["type"] == "FeatureCollection":
            warn_of_missing_pages(document, len(document["features"]), target)
        return "GeoJSON"
    if not is_json_ld(content) and (records := table_in(document, is_lone=target.is_lone)):
        warn_of_missing_pages(document, len(records), target)
        return write_list(records, target)
    if not is_json_ld(content) or (isinstance(document, list) and any(map(is_geojson, document))):
        return read_records(document, target)
    read_json_ld(document, target.options.contexts, target.out, target.report, target.name)
    return "JSON-LD"


def _can_stream(head: bytes, array: LongArray) -> bool:
    if array.path in ((), ("features",)) and _FEATURE.search(head):
        # Projected features need a `crs`, which may come after them.
        return "crs" in array.before or not _PROJECTED.search(head)
    is_other = is_json_ld(head) or b'"claims"' in head or array.before.get("type") in ("Feature", "Topology")
    return not is_other


def _read_long(elements: Elements, array: LongArray, target: Target) -> str | None:
    syntax = read_stream(array.path, elements, target, crs := array.before.get("crs"))
    if not isinstance(rest := elements.rest, dict):
        return syntax
    if syntax:
        warn_of_missing_pages(rest, target.out.layout.last_number, target)
    if "@context" in rest and syntax != "GeoJSON":
        raise BadFile('its "@context" comes only after megabytes of data; move it to the start')
    if syntax != "GeoJSON":
        target.out.close()
        read_records(rest, target, is_rest=True)
    elif rest.get("crs") != crs and not re.search("CRS:?84|4326", str(rest.get("crs"))):
        target.warn('its "crs" comes after its features, so they were read as WGS 84. Move it before them.')
    return syntax


def _entities_in(document: Any) -> list[Any]:
    """As Wikidata's API and its pages give them."""
    if isinstance(document, dict) and isinstance(document.get("entities"), dict):
        document = list(document["entities"].values())
    listed = document if isinstance(document, list) else [document]
    return listed if any(map(is_entity, listed)) else []
