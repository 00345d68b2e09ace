"""Rows of tables, as entities whose columns are literals."""

import re
from collections.abc import Iterable
from functools import lru_cache
from json.encoder import encode_basestring
from urllib.parse import quote

from ...vocabularies.roles import COLUMN, STORED_NUMBER
from ..lines import LineReader

IRI = re.compile(r"(https?|urn):[^\s<>\"\\]+\Z")
_GEOJSON = "http://www.opengis.net/ont/geosparql#asGeoJSON"
_IRI_COLUMNS = ("iri", "uri", "id")


class Number(str):
    """A cell that its file stores as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Term(str):
    """A cell that its file stores as an RDF term."""

    # As in N-Triples.
    written: str


@lru_cache(maxsize=4_096)
def predicate_of(column: str) -> str:
    return COLUMN + quote(column, safe="", errors="replace")


def row_iri(out: LineReader, number: int) -> str:
    return f"{out.base.partition('#')[0]}#{number}"


def write_row(out: LineReader, number: int, cells: Iterable[tuple[str, str]], geojson: str = "") -> None:
    subject, facts = row_iri(out, number), [(_GEOJSON, geojson)] * bool(geojson)
    for column, value in cells:
        if column.lower() in _IRI_COLUMNS and IRI.match(value):
            subject = value
        elif value:
            facts.append((predicate_of(column), value))
    lines = (f"<{subject}> <{name}> {term_of(value)} .\n" for name, value in facts)
    out.write("".join(lines).encode(errors="replace"))


def term_of(value: str) -> str:
    if isinstance(value, Number):
        return f'"{value}"^^<{STORED_NUMBER}>'
    return value.written if isinstance(value, Term) else encode_basestring(value)
