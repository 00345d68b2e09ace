"""Results as dicts and lists, under the protos' field names."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from .results import FacetValue, Row

_ABSENT_IF_NONE = ("lat", "lon", "distance_km", "reading", "number", "answer", "overview")


class Layout(NamedTuple):
    """The fields of a result class, by what they hold."""

    names: tuple[str, ...]
    values_of: Callable[[Any], tuple[Any, ...]]
    optional: list[str]
    absent_if_none: list[str]
    plain_lists: list[str]
    dicts: list[str]
    # With the class of the result, or of the results, inside.
    results: list[tuple[str, type]]
    result_lists: list[tuple[str, type]]
    result_dicts: list[str]


@cache
def layout_of(result_class: type) -> Layout:
    hints = get_type_hints(result_class)
    layout = Layout(tuple(hints), attrgetter(*hints), [], [], [], [], [], [], [])
    for name, hint in hints.items():
        origin, arguments = get_origin(hint), get_args(hint)
        inner = arguments[0] if arguments else hint
        if type(None) in arguments:
            layout.optional.append(name)
            if name in _ABSENT_IF_NONE:
                layout.absent_if_none.append(name)
        if isinstance(inner, type) and is_dataclass(inner):
            (layout.result_lists if origin is list else layout.results).append((name, inner))
        elif origin is dict and is_dataclass(arguments[1]):
            layout.result_dicts.append(name)
        elif origin in (list, dict):
            (layout.plain_lists if origin is list else layout.dicts).append(name)
    return layout


def to_plain(result: Any) -> dict[str, Any]:
    """As `dataclasses.asdict`, but many times quicker: lists of plain values are shared, not copied."""
    if result.__class__ is Row:
        return _plain_row(result)
    if result.__class__ is FacetValue:
        return {"value": result.value, "label": result.label, "count": result.count}
    layout = layout_of(result.__class__)
    plain = dict(zip(layout.names, layout.values_of(result)))  # noqa: B905 (the check doubles its time)
    for name, _ in layout.result_lists:
        plain[name] = list(map(to_plain, plain[name])) if plain[name] else []
    for name in layout.result_dicts:
        plain[name] = {key: to_plain(inner) for key, inner in plain[name].items()} if plain[name] else {}
    for name, _ in layout.results:
        if plain[name]:
            plain[name] = to_plain(plain[name])
    for name in layout.absent_if_none:
        if plain[name] is None:
            del plain[name]
    return plain


def _plain_row(row: Row) -> dict[str, Any]:
    if not row.iri:
        return {"rank": row.rank, "fields": row.fields}
    plain: dict[str, Any] = {
        "rank": row.rank,
        "iri": row.iri,
        "id": row.id,
        "label": row.label,
        "kind": row.kind,
    }
    if row.lat is not None:
        plain["lat"], plain["lon"] = row.lat, row.lon
    if row.distance_km is not None:
        plain["distance_km"] = row.distance_km
    plain["fields"] = row.fields
    return plain
