"""Rows of tables, as entities whose columns are literals."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from json.encoder import encode_basestring
from urllib.parse import quote

from ...vocabularies.roles import AS_GEOJSON, AS_WKT, COLUMN, ROW_NUMBER, STORED_NUMBER
from ..layout import Layout
from ..limits import MOST_HEADINGS_REMEMBERED
from ..lines import LineReader

IRI = re.compile(r"(https?|urn):[^\s<>\"\\]+\Z")
IRI_COLUMNS = ("iri", "uri", "id")


class Number(str):
    """A cell that its file stores as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Term(str):
    """A cell that its file stores as an RDF term."""

    # As in N-Triples.
    written: str


@lru_cache(maxsize=MOST_HEADINGS_REMEMBERED)
def predicate_of(column: str) -> str:
    return COLUMN + quote(column, safe="", errors="replace")


def numbered_iri(out: LineReader, number: int) -> str:
    return f"{out.layout.numbered_prefix}{number}"


def key_of(layout: Layout) -> tuple[str, ...]:
    """The columns that name the rows. A table of records may show them only after its first rows."""
    if layout.wanted_key and not layout.key:
        layout.key = layout.key_columns()
    return layout.key


def row_number_line(out: LineReader, subject: str, number: int) -> str:
    """By these statements the indexer finds the rows whose named key repeats, or is missing."""
    return f'<{subject}> <{ROW_NUMBER}> "{number} {out.scope}" .\n'


def write_row(out: LineReader, number: int, cells: Sequence[tuple[str, str]], shape: str = "") -> str:
    """Returns its IRI. `shape` is GeoJSON or WKT."""
    layout = out.layout
    layout.last_number = number
    headings = layout.headings
    subject = f"{layout.numbered_prefix}{number}"
    facts = [(AS_GEOJSON if shape[0] == "{" else AS_WKT, shape)] if shape else []
    own_iri = None
    for column, value in cells:
        if not value:
            continue
        if column not in headings:
            headings[column] = column
        if column.lower() in IRI_COLUMNS and IRI.match(value):
            own_iri = (column, value)
        else:
            facts.append((predicate_of(column), value))
    lines = []
    if layout.wanted_key and (facts or own_iri):
        if key := key_of(layout):
            subject = _keyed_iri(layout, key, dict(cells)) or subject
            facts += [(predicate_of(own_iri[0]), own_iri[1])] if own_iri else []
        elif own_iri:
            layout.iri_column, subject = own_iri
        lines.append(row_number_line(out, subject, number))
    elif own_iri:
        layout.iri_column, subject = own_iri
    if own_iri and not facts:
        # A thing is there only by its statements.
        facts = [(predicate_of(own_iri[0]), own_iri[1])]
    lines += [f"<{subject}> <{name}> {term_of(value)} .\n" for name, value in facts]
    out.write("".join(lines).encode(errors="replace"))
    return subject


def write_numbered_row(
    out: LineReader, number: int, row: Mapping[str, str], predicates: Mapping[str, str]
) -> None:
    """As `write_row`, in one pass, for the usual row: it has no key and no IRI, and its columns are known."""
    out.layout.last_number = number
    start = f"<{out.layout.numbered_prefix}{number}> <"
    lines = [
        f"{start}{predicates[name]}> {encode_basestring(text) if type(text) is str else term_of(text)} .\n"
        for name, text in row.items()
        if text
    ]
    out.write("".join(lines).encode(errors="replace"))


def _keyed_iri(layout: Layout, key: Sequence[str], cells: Mapping[str, str]) -> str | None:
    parts = [cells.get(column, "") for column in key]
    return layout.keyed_iri(parts) if all(parts) else None


def term_of(value: str) -> str:
    if isinstance(value, Number):
        return f'"{value}"^^<{STORED_NUMBER}>'
    return value.written if isinstance(value, Term) else encode_basestring(value)
