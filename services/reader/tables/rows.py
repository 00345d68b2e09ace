"""Rows of tables, as entities whose columns are literals."""

import json
from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import quote

from ...vocabularies.roles import COLUMN, STORED_NUMBER
from ..lines import LineReader
from .columns import IRI

_GEOJSON = "http://www.opengis.net/ont/geosparql#asGeoJSON"
_IRI_COLUMNS = ("iri", "uri", "id")


class Number(str):
    """A cell that its file stores as a number, so that its point is surely a decimal point."""

    __slots__ = ()


@lru_cache(maxsize=4_096)
def _predicate(column: str) -> str:
    return COLUMN + quote(column, safe="", errors="replace")


def write_row(out: LineReader, number: int, cells: Iterable[tuple[str, str]], geojson: str = "") -> None:
    subject, facts = f"{out.base.partition('#')[0]}#{number}", [(_GEOJSON, geojson)] * bool(geojson)
    for column, value in cells:
        if column.lower() in _IRI_COLUMNS and IRI.match(value):
            subject = value
        elif value:
            facts.append((_predicate(column), value))
    lines = (f"<{subject}> <{name}> {_literal(value)} .\n" for name, value in facts)
    out.write("".join(lines).encode(errors="replace"))


def _literal(value: str) -> str:
    return (
        f'"{value}"^^<{STORED_NUMBER}>'
        if isinstance(value, Number)
        else json.dumps(value, ensure_ascii=False)
    )
