"""Describes a page of things. It is much of a quick query's time, so it does little for each row."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ...index.index import Index
from ...index.readers.headings import UNUSUAL, Page
from ...model.plain import to_plain
from ...model.results import Row
from ..describe import Describer

_SORTS_KEPT = 4_096


class _Sort(NamedTuple):
    """What the things of one table and class share."""

    kind: str
    # Gives the key of a row that has it in no literal, from its vertex and its IRI.
    key_of: Callable[[int, str], str | None] | None


def _sorts(index: Index) -> Callable[[float], _Sort | None]:
    return lru_cache(_SORTS_KEPT)(partial(_sort, index))


def _sort(index: Index, sort: float) -> _Sort | None:
    """None if each thing must be described by itself."""
    if sort == UNUSUAL or index.predicates.give_kinds:
        return None
    table, number = index.base.headings.table_and_class(int(sort))
    kind = "" if number is None else Describer(index, "").kind_name(index.classes.vertex(number))
    if table is None:
        return _Sort(kind, None)
    has_literal = index.base.tables.key_predicates[table] is not None
    key_of = None if has_literal else partial(index.tables.key_in, table)
    return _Sort(kind or index.tables.catalogue.tables[table].name, key_of)


def plain_rows(index: Index, language: str, first_rank: int, page: Page) -> list[dict[str, Any]]:
    """As `to_plain` gives rows, with no fields yet. An infinite distance is none."""
    texts, numbers = page
    sort_of = index.once(_sorts)
    # Most pages need none.
    describer: Describer | None = None
    rows: list[dict[str, Any]] = []
    start = 0
    for rank, (code, lat, lon, distance_km, vertex) in enumerate(numbers, first_rank):
        if language or not (sort := sort_of(code)):
            describer = describer or Describer(index, language)
            row = described_row(index, describer, int(vertex), rank)
            row.distance_km = None if distance_km == math.inf else distance_km
            rows.append(to_plain(row))
            start += 3
            continue
        kind, key_of = sort
        plain = {
            "rank": rank,
            "iri": texts[start],
            "id": (key_of(int(vertex), texts[start]) or "") if key_of else texts[start + 1],
            "label": texts[start + 2],
            "kind": kind,
            "lat": lat,
            "lon": lon,
            "distance_km": distance_km,
            "fields": {},
        }
        if distance_km == math.inf:
            del plain["distance_km"]
            if math.isnan(lat):
                del plain["lat"], plain["lon"]
        rows.append(plain)
        start += 3
    return rows


def described_row(index: Index, describer: Describer, vertex: int, rank: int) -> Row:
    """For any thing, at several times the cost."""
    lat, lon = (None, None) if (host := index.places.host_of(vertex)) is None else index.places.position(host)
    iri, label = describer.name(vertex)
    key, kind = index.tables.key_of(vertex) or "", describer.kind_or_table(vertex)
    return Row(rank=rank, iri=iri, id=key, label=label, kind=kind, lat=lat, lon=lon)
