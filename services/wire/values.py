"""Converts fields, parameters and facets, whose values keep their types and their order in protobuf."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from ..model.errors import InvalidRequest
from ..model.parameters import MAX_PARAMETER_VALUES
from ..model.results import Facet, FacetValue

_WHOLE_NUMBERS = range(-(2**63), 2**63)


def add_fields(messages: Any, values: Mapping[str, Any]) -> None:
    """`messages` is a repeated `Field`."""
    add = messages.add
    for name, value in values.items():
        _set_value(add(name=name), value)


def add_facets(messages: Any, facets: Mapping[str, Facet]) -> None:
    for name, facet in facets.items():
        message = messages.add(name=name, more=facet.more)
        _set_value(message.min, facet.min)
        _set_value(message.max, facet.max)
        add = message.values.add
        for counted in facet.values:
            _set_value(add(label=counted.label, count=counted.count).value, counted.value)


def _set_value(message: Any, value: Any) -> None:
    if isinstance(value, str):
        message.text = value
    elif isinstance(value, float):
        message.number = value
    elif isinstance(value, bool):
        message.flag = value
    elif isinstance(value, int):
        setattr(message, "integer" if value in _WHOLE_NUMBERS else "number", value)
    elif isinstance(value, dict):
        message.geometry = json.dumps(value, separators=(",", ":"))
    elif value is not None:
        message.list.SetInParent()
        for item in value:
            _set_value(message.list.values.add(), item)


def fields_from(messages: Iterable[Any]) -> dict[str, Any]:
    return {message.name: _value_of(message) for message in messages}


def parameters_from(messages: Any) -> dict[str, Any]:
    """They are counted before any becomes an object."""
    if len(messages) > MAX_PARAMETER_VALUES or (
        sum(len(message.list.values) or 1 for message in messages) > MAX_PARAMETER_VALUES
    ):
        raise InvalidRequest(
            f"parameters has too many values; the limit is {MAX_PARAMETER_VALUES:,}", "parameters"
        )
    if any(message.HasField("geometry") for message in messages):
        raise InvalidRequest("parameters cannot hold a geometry; write it as WKT in the filter", "parameters")
    return fields_from(messages)


def facets_from(messages: Iterable[Any]) -> dict[str, Facet]:
    return {
        message.name: Facet(
            values=[
                FacetValue(value=_value_of(counted.value), label=counted.label, count=counted.count)
                for counted in message.values
            ],
            more=message.more,
            min=_value_of(message.min),
            max=_value_of(message.max),
        )
        for message in messages
    }


def _value_of(message: Any) -> Any:
    kind = message.WhichOneof("value")
    if kind == "list":
        return list(map(_value_of, message.list.values))
    if kind == "geometry":
        return json.loads(message.geometry)
    return kind and getattr(message, kind)
