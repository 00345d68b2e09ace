"""Converts between the model's dataclasses and the protos, which share their field names."""

import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache, partial
from types import UnionType
from typing import Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from google.protobuf.message import Message

from ..model import requests, results
from ..model.errors import InvalidRequest
from ..model.plain import to_plain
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
    return result_class(**{name: read(message) for name, read in _readers(kind)})


@cache
def _readers(result_class: type) -> list[tuple[str, Callable[[Message], Any]]]:
    return [(name, _reader(name, kind)) for name, kind in get_type_hints(result_class).items()]


def _reader(name: str, kind: Any) -> Callable[[Message], Any]:
    origin, inner = get_origin(kind), next(iter(get_args(kind)), None)
    if origin is None:
        return lambda message: getattr(message, name)
    if origin is dict:
        return lambda message: dict(sorted(getattr(message, name).items()))
    if origin is UnionType and not is_dataclass(inner):
        return lambda message: getattr(message, name) if message.HasField(name) else None
    if not is_dataclass(inner):
        return lambda message: getattr(message, name)[:]
    convert: Callable[[Message], Any] = partial(result_from_message, inner)  # type: ignore[arg-type]
    if origin is UnionType:
        return lambda message: convert(getattr(message, name)) if message.HasField(name) else None
    return lambda message: [convert(each) for each in getattr(message, name)]
