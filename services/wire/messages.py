"""Converts between the model's dataclasses and the protos, which share their field names."""

import json
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple, TypeVar

from google.protobuf.message import Message

from ..model import requests, results
from ..model.errors import InvalidRequest
from ..model.plain import layout_of, to_plain
from ..v1 import service_pb2 as pb
from .values import add_facets, add_fields, facets_from, fields_from, parameters_from

_Model = TypeVar("_Model")

SERVICE = pb.DESCRIPTOR.services_by_name["Placegraph"].full_name
_BOX_SIDES = ("south", "west", "north", "east")
_MAY_LACK_NEAR = (requests.AskRequest, requests.FindRequest, requests.SuggestRequest)
# The dicts that do not travel as maps, by their names.
_DICT_READERS: dict[str, Callable[[Any], dict[str, Any]]] = {
    "fields": fields_from,
    "facets": facets_from,
    "query": json.loads,
}


class StreamingCall(NamedTuple):
    name: str
    request_message: Any
    response_message: Any
    # What a response calls a result, and that result's class.
    field: str
    result: type


STREAMING_CALLS: dict[type, StreamingCall] = {
    requests.AskRequest: StreamingCall("Ask", pb.AskRequest, pb.AskResponse, "finding", results.Finding),
    requests.FindRequest: StreamingCall("Find", pb.FindRequest, pb.FindResponse, "row", results.Row),
    requests.SearchRequest: StreamingCall(
        "SearchPlaces", pb.SearchPlacesRequest, pb.SearchPlacesResponse, "place", results.Place
    ),
    requests.ConnectRequest: StreamingCall(
        "Connect", pb.ConnectRequest, pb.ConnectResponse, "connection", results.Connection
    ),
    requests.InterpretRequest: StreamingCall(
        "Interpret", pb.InterpretRequest, pb.InterpretResponse, "interpretation", results.Interpretation
    ),
}
DIVERSIFY = StreamingCall(
    "Diversify", pb.DiversifyRequest, pb.DiversifyResponse, "selection", results.Selection
)


@cache
def _defaults_of(request_class: type) -> list[tuple[str, Any]]:
    return [(each.name, each.default) for each in fields(request_class)]


def request_to_message(request: Any, message_class: Any) -> Any:
    defaults = _defaults_of(request.__class__)
    given = {name: value for name, default in defaults if (value := getattr(request, name)) is not default}
    if callable(given.get("scoring")):
        raise InvalidRequest(
            "scoring: a function cannot be sent to a server; open the index folder", "scoring"
        )
    if isinstance(near := given.pop("near", None), str):
        given["near_name"] = near
    elif near:
        given["near"] = pb.Point(lat=near[0], lon=near[1])
    if box := given.get("box"):
        given["box"] = pb.Box(**dict(zip(_BOX_SIDES, box, strict=True)))
    parameters = given.pop("parameters", None)
    message = message_class(**given)
    if parameters:
        add_fields(message.parameters, parameters)
    return message


def request_from_message(message: Message, request_class: type[_Model], **defaults: Any) -> _Model:
    given = {field.name: value for field, value in message.ListFields()}
    # It says where the request goes, and is no part of it.
    given.pop("index", None)
    names = message.DESCRIPTOR.fields_by_name
    # An empty string is not sent, but must be validated like any other.
    given |= {name: "" for name in ("query", "prefix", "iri") if name in names and name not in given}
    if "near_name" in given:
        given["near"] = given.pop("near_name")
    elif "near" in given:
        given["near"] = given["near"].lat, given["near"].lon
    elif "near" in names and request_class not in _MAY_LACK_NEAR:
        raise InvalidRequest("near is missing; give a latitude and a longitude", "near")
    if "box" in given:
        given["box"] = [getattr(given["box"], side) for side in _BOX_SIDES]
    if "parameters" in given:
        given["parameters"] = parameters_from(given["parameters"])
    return request_class(**(defaults | given))


def encode_item(call: StreamingCall, item: object, *, as_json: bool) -> bytes:
    """A result or a summary, as one protobuf message or one line of JSON."""
    name = "summary" if isinstance(item, results.Summary) else call.field
    if as_json:
        return json.dumps({name: to_plain(item)}).encode() + b"\n"
    response = call.response_message()
    fill_message(getattr(response, name), item)
    return bytes(response.SerializeToString())


def fill_message(message: Any, result: Any) -> None:
    """Only what is set costs any time, and most of a summary is not."""
    message.SetInParent()
    layout = layout_of(result.__class__)
    for name, value in zip(layout.names, layout.values_of(result), strict=True):
        if value is None or not (value or name in layout.optional):
            continue
        if isinstance(value, list | tuple):
            _fill_list(getattr(message, name), value)
        elif isinstance(value, dict):
            _fill_dict(message, name, value)
        elif hasattr(value, "__dataclass_fields__"):
            fill_message(getattr(message, name), value)
        else:
            setattr(message, name, value)


def _fill_list(messages: Any, values: Any) -> None:
    if hasattr(values[0], "__dataclass_fields__"):
        for value in values:
            fill_message(messages.add(), value)
    else:
        messages.extend(values)


def _fill_dict(message: Any, name: str, values: dict[str, Any]) -> None:
    if name == "fields":
        add_fields(message.fields, values)
    elif name == "facets":
        add_facets(message.facets, values)
    elif name == "query":
        message.query = json.dumps(values)
    else:
        getattr(message, name).update(values)


def decode_item(call: StreamingCall, content: bytes) -> Any:
    response = call.response_message.FromString(content)
    if response.HasField("summary"):
        return result_from_message(results.Summary, response.summary)
    return result_from_message(call.result, getattr(response, call.field))


def result_from_message(result_class: type[_Model], message: Message) -> _Model:
    kind: type = result_class
    layout = layout_of(kind)
    values = dict(zip(layout.names, layout.values_of(message), strict=True))
    for name in layout.plain_lists:
        values[name] = values[name][:]
    for name in layout.dicts + layout.result_dicts:
        values[name] = _DICT_READERS.get(name, _sorted_map)(values[name]) if values[name] else {}
    for name in layout.optional:
        if not message.HasField(name):
            values[name] = None
    for name, inner in layout.results:
        if values[name] is not None:
            values[name] = result_from_message(inner, values[name])
    for name, inner in layout.result_lists:
        values[name] = [result_from_message(inner, each) for each in values[name][:]]
    return result_class(**values)


def _sorted_map(values: Any) -> dict[str, Any]:
    return dict(sorted(values.items()))
