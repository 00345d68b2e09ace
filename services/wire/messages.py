"""Converts between the model's dataclasses and the protos, which share their field names."""

import json
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from google.protobuf.message import Message

from ..model import requests, results
from ..model.errors import InvalidRequest
from ..model.plain import layout_of, to_plain
from ..v1 import service_pb2 as pb

_Model = TypeVar("_Model")

SERVICE = pb.DESCRIPTOR.services_by_name["Placegraph"].full_name
_BOX_SIDES = ("south", "west", "north", "east")


class StreamingCall(NamedTuple):
    name: str
    request_message: Any
    response_message: Any
    # The response's field for a result, and that result's class.
    field: str
    result: type


STREAMING_CALLS: dict[type, StreamingCall] = {
    requests.AskRequest: StreamingCall("Ask", pb.AskRequest, pb.AskResponse, "finding", results.Finding),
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


def request_to_message(request: Any, message_class: Any) -> Any:
    given = {each.name: getattr(request, each.name) for each in fields(request)}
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
    return message_class(**given)


def request_from_message(message: Message, request_class: type[_Model], **defaults: Any) -> _Model:
    given = {field.name: value for field, value in message.ListFields()}
    names = message.DESCRIPTOR.fields_by_name
    # An empty string is not sent, but must be validated like any other.
    given |= {name: "" for name in ("query", "prefix", "iri") if name in names and name not in given}
    if "near_name" in given:
        given["near"] = given.pop("near_name")
    elif "near" in given:
        given["near"] = given["near"].lat, given["near"].lon
    elif "near" in names and request_class is not requests.AskRequest:
        raise InvalidRequest("near is missing; give a latitude and a longitude", "near")
    if "box" in given:
        given["box"] = [getattr(given["box"], side) for side in _BOX_SIDES]
    return request_class(**(defaults | given))


def encode_item(call: StreamingCall, item: object, *, as_json: bool) -> bytes:
    """A result or a summary, as one protobuf message or one line of JSON."""
    plain = {"summary" if isinstance(item, results.Summary) else call.field: to_plain(item)}
    if as_json:
        return json.dumps(plain).encode() + b"\n"
    return bytes(call.response_message(**plain).SerializeToString())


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
    for name in layout.dicts:
        values[name] = dict(sorted(values[name].items()))
    for name in layout.optional:
        if not message.HasField(name):
            values[name] = None
    for name, inner in layout.results:
        if values[name] is not None:
            values[name] = result_from_message(inner, values[name])
    for name, inner in layout.result_lists:
        values[name] = [result_from_message(inner, each) for each in values[name]]
    return result_class(**values)
