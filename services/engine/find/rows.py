"""Describes a page of things. It is much of a quick query's time, so it does little for each row."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from ...index.index import Index
from ...model.results import FieldValue, Row
from ..describe import Describer

_KINDS_KEPT = 4_096


def _kind_names(index: Index) -> Callable[[int, str], str]:
    return lru_cache(_KINDS_KEPT)(partial(_kind_name, index))


def _kind_name(index: Index, class_number: int, language: str) -> str:
    return Describer(index, language).kind_name(index.classes.vertex(class_number))


def rows_of(
    index: Index,
    language: str,
    first_rank: int,
    things: Iterable[tuple[int, float | None, dict[str, FieldValue]]],
) -> list[Row]:
    """Each thing is a vertex, with its distance and its fields."""
    iri_of, key_of, label_of = index.vertices.iri, index.tables.key_of, index.labels.of
    host_of, position_of = index.places.host_of, index.places.position
    classes_of, kind_name = index.classes.numbers_of, index.once(_kind_names)
    has_only_classes = not index.predicates.give_kinds
    table_of, tables = index.tables.table_of, index.tables.catalogue.tables
    # Most pages need none.
    describer: Describer | None = None
    rows = []
    for rank, (vertex, distance_km, fields) in enumerate(things, first_rank):
        classes = classes_of(vertex)
        if has_only_classes and len(classes) < 2:
            kind = kind_name(classes[0], language) if classes else ""
        else:
            describer = describer or Describer(index, language)
            kind = describer.kind_of(vertex)
        if not kind and (table := table_of(vertex)) is not None:
            kind = tables[table].name
        lat, lon = (None, None) if (host := host_of(vertex)) is None else position_of(host)
        iri, label = iri_of(vertex), label_of(vertex, language)
        if lat is not None and (label.isdigit() or "/" in label):
            describer = describer or Describer(index, language)
            label = describer.label_of(vertex, iri)
        row = Row(
            rank=rank,
            iri=iri,
            id=key_of(vertex) or "",
            label=label,
            kind=kind,
            lat=lat,
            lon=lon,
            distance_km=distance_km,
            fields=fields,
        )
        rows.append(row)
    return rows
