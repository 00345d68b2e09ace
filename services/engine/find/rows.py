"""Describes a page of things. It is much of a quick query's time, so it does little for each row."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.headings import UNUSUAL
from ...model.results import Row
from ...native.jit import Array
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


def rows_of(
    index: Index,
    language: str,
    first_rank: int,
    vertices: Array,
    distances_km: Sequence[float | None],
) -> list[Row]:
    """They have no fields yet."""
    texts, numbers = index.base.headings.of(np.ascontiguousarray(vertices, np.int32))
    sort_of = index.once(_sorts)
    # Most pages need none.
    describer: Describer | None = None
    rows = []
    for row, (code, lat, lon) in enumerate(numbers):
        if language or not (sort := sort_of(code)):
            describer = describer or Describer(index, language)
            rows.append(described_row(index, describer, int(vertices[row]), first_rank + row))
            rows[-1].distance_km = distances_km[row]
            continue
        iri, key, label = texts[3 * row : 3 * row + 3]
        kind, key_of = sort
        is_placed = lat == lat
        rows.append(
            Row(
                rank=first_rank + row,
                iri=iri,
                id=(key_of(int(vertices[row]), iri) or "") if key_of else key,
                label=label,
                kind=kind,
                lat=lat if is_placed else None,
                lon=lon if is_placed else None,
                distance_km=distances_km[row],
            )
        )
    return rows


def described_row(index: Index, describer: Describer, vertex: int, rank: int) -> Row:
    """For any thing, at several times the cost."""
    lat, lon = (None, None) if (host := index.places.host_of(vertex)) is None else index.places.position(host)
    iri, label = describer.name(vertex)
    key, kind = index.tables.key_of(vertex) or "", describer.kind_or_table(vertex)
    return Row(rank=rank, iri=iri, id=key, label=label, kind=kind, lat=lat, lon=lon)
