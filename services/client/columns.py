"""Lays the fields of results beside their own columns, for tables, frames and features."""

import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from ..model.requests import FindRequest
from ..model.results import FieldValue, Finding, Row, with_unit

_ROW_COLUMNS = ("rank", "iri", "id", "label", "kind", "lat", "lon", "distance_km")


def field_names(results: Iterable[Any]) -> list[str]:
    """With `*`, things of different kinds have different fields."""
    return list(dict.fromkeys(name for result in results for name in getattr(result, "fields", ())))


def value_names(results: Sequence[Any]) -> list[str]:
    """The properties among the results' values that are not also their fields."""
    named = (value.property for result in results for value in getattr(result, "values", ()))
    fields = set(field_names(results))
    return [name for name in dict.fromkeys(named) if name not in fields]


def cell_text(result: Any, name: str) -> str:
    """For a person to read. A value knows its unit, so it goes before a field of its name."""
    values = [with_unit(value) for value in getattr(result, "values", ()) if value.property == name]
    return "; ".join(values) if values else shown(getattr(result, "fields", {}).get(name))


def are_groups(results: Sequence[Any]) -> bool:
    return bool(results) and isinstance(results[0], Row | Finding) and not results[0].iri


def page_columns(rows: Sequence[Row], request: FindRequest) -> tuple[Sequence[str], list[str]]:
    """The rows' own columns, and the names of their fields. An empty page has them too."""
    own = ("rank",) if request.is_grouped else _ROW_COLUMNS
    if rows:
        return own, field_names(rows)
    from ..model.expressions.parser import parse_named

    asked = (*request.fields, *request.group_by, *request.aggregates)
    return own, [parse_named(text, "fields").name for text in asked if text.strip() != "*"]


def own_heading(name: str, fields: Collection[str]) -> str:
    """A field keeps the name that it was asked by, so beside a field `id` the result's own is `id()`."""
    while name in fields:
        name += "()"
    return name


def field_cells(result: Any, names: Iterable[str]) -> list[Any]:
    """For CSV, where a geometry is its GeoJSON."""
    values = map(result.fields.get, names)
    return [
        json.dumps(value, separators=(",", ":")) if isinstance(value, dict) else value for value in values
    ]


def shown(value: FieldValue) -> str:
    """For a person to read."""
    if isinstance(value, list):
        return "; ".join(map(shown, value))
    if isinstance(value, dict):
        return str(value.get("type", ""))
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        # The last digits of a sum are noise.
        return f"{value:.12g}"
    return "" if value is None else str(value)
