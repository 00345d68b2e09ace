"""Reads requests that arrive as a JSON body or as a query string, under the protos' field names."""

import json
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple, TypeVar

import orjson
from google.protobuf import json_format
from google.protobuf.descriptor import FieldDescriptor

from ..model.conditions import read_box
from ..model.errors import InvalidRequest, shortened, shown
from ..model.requests import FindRequest
from ..v1 import service_pb2 as pb
from .bounds import CANDIDATES_READ, SMALL_BYTES, CandidateBatch, check_json, check_list
from .messages import request_from_message

_BOOLEANS = {"": True, "true": True, "1": True, "false": False, "0": False}
_NUMBERS = {FieldDescriptor.TYPE_INT32: int, FieldDescriptor.TYPE_DOUBLE: float}
_WANTED = {
    FieldDescriptor.TYPE_INT32: "a whole number within its limit",
    FieldDescriptor.TYPE_INT64: "a whole number within its limit",
    FieldDescriptor.TYPE_DOUBLE: "a finite number",
    FieldDescriptor.TYPE_BOOL: "true or false",
    FieldDescriptor.TYPE_STRING: "a text in valid Unicode",
}
_WANTED_MESSAGES = {
    "Point": '{"lat": 48.2, "lon": 16.4} or a name',
    "Box": "SOUTH,WEST,NORTH,EAST in degrees",
}
_MOST_DIGITS = 400
_NUMBER = (int, float)
_PLAIN_FIELDS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("query", "filter", "after", "having", "language"), (str,)),
    **dict.fromkeys(("types", "fields", "sort", "facets", "group_by", "aggregates"), (list,)),
    **dict.fromkeys(("k", "offset"), (int,)),
    **dict.fromkeys(("within_km", "timeout_seconds"), _NUMBER),
    **dict.fromkeys(("near", "parameters"), (dict,)),
}
_Request = TypeVar("_Request")


class _Names(NamedTuple):
    """Of a message's fields, in either spelling."""

    known: frozenset[str]
    lists_of_texts: frozenset[str]


def fields_from_body(body: bytes) -> dict[str, Any]:
    check_json(body)
    return _json_object(body or b"{}", "the body", "")


def fields_from_query(pairs: Iterable[tuple[str, str]], message_class: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, text in pairs:
        field = message_class.DESCRIPTOR.fields_by_name.get(name)
        if field is None:
            fields[name] = text
        elif name == "parameters":
            fields.setdefault(name, {}).update(_json_object(text, name, name))
        elif field.is_repeated:
            fields.setdefault(name, []).append(text)
        else:
            fields[name] = _typed(text, field.type)
    return fields


def message_from_fields(fields: dict[str, Any], message_class: Any) -> Any:
    return _parsed(_in_proto_form(fields, message_class), message_class)


def batch_from_fields(fields: dict[str, Any], message_class: Any) -> CandidateBatch:
    if isinstance(fields.get("candidates"), list):
        del fields["candidates"][CANDIDATES_READ:]
    message: pb.DiversifyRequest = message_from_fields(fields, message_class)
    return CandidateBatch(message.options if message.HasField("options") else None, message.candidates)


def request_from_fields(
    fields: dict[str, Any], message_class: Any, request_class: type[_Request]
) -> _Request:
    """`parameters` holds plain values here, and not the protos' typed ones."""
    fields = _in_proto_form(fields, message_class)
    parameters = {"parameters": fields.pop("parameters")} if "parameters" in fields else {}
    try:
        message = message_class(**fields)
    except (TypeError, ValueError, OverflowError):
        # The parser is many times slower, but takes other spellings, and names what is wrong.
        message = _parsed(fields, message_class)
    return request_from_message(message, request_class, **parameters)


def plain_find_request(body: bytes) -> FindRequest | None:
    """A small body that is right, and has only the usual fields in their usual form. Any other gives None.

    It is many times as quick as going by way of the proto, which takes the rest and names any mistake.
    """
    try:
        # orjson would take a parameter of over 64 bits for a real number.
        fields = json.loads(body) if b'"parameters"' in body else orjson.loads(body)
        for name, value in fields.items():
            if type(value) not in _PLAIN_FIELDS[name]:
                return None
        if near := fields.get("near"):
            lat, lon = fields["near"] = near["lat"], near["lon"]
            if len(near) > 2 or type(lat) not in _NUMBER or type(lon) not in _NUMBER:
                return None
        return None if near == {} else FindRequest(**fields)
    except (ValueError, KeyError, AttributeError, RecursionError, InvalidRequest):
        return None


def _json_object(text: str | bytes, title: str, field: str) -> dict[str, Any]:
    try:
        found = json.loads(text, parse_int=_whole_number if len(text) > SMALL_BYTES else None)
    except (ValueError, RecursionError) as error:
        raise InvalidRequest(f"{title} is not JSON ({error}); send one object", field) from None
    if not isinstance(found, dict):
        raise InvalidRequest(f"{title} must be one JSON object", field)
    return found


def _whole_number(digits: str) -> int | float:
    """The time to read an int grows with the square of its length, and no field takes so long a one."""
    return int(digits) if len(digits) <= _MOST_DIGITS else float(digits)


def _typed(text: str, field_type: int) -> Any:
    if field_type == FieldDescriptor.TYPE_BOOL:
        return _BOOLEANS.get(text, text)
    try:
        return _NUMBERS.get(field_type, str)(text)
    except ValueError:
        return text


@cache
def _names_of(message_class: Any) -> _Names:
    fields = message_class.DESCRIPTOR.fields
    spelled = {name: field for field in fields for name in (field.name, field.json_name)}
    lists = (name for name, field in spelled.items() if field.is_repeated and field.type == field.TYPE_STRING)
    return _Names(frozenset(spelled), frozenset(lists))


def _in_proto_form(fields: dict[str, Any], message_class: Any) -> dict[str, Any]:
    names = _names_of(message_class)
    if unknown := fields.keys() - names.known:
        known = ", ".join(message_class.DESCRIPTOR.fields_by_name)
        raise InvalidRequest(f"there is no field {min(unknown)[:80]!r}; the fields are {known}")
    # As text it is a name or LAT,LON, and the request tells those apart.
    if isinstance(fields.get("near"), str) and "near_name" in names.known:
        fields["near_name"] = fields.pop("near")
    if isinstance(fields.get("near"), list):
        raise InvalidRequest(
            'near must be {"lat": 48.2, "lon": 16.4}, since a list has no agreed order', "near"
        )
    if fields.get("near") is not None and fields.get("near_name") is not None:
        raise InvalidRequest("near and near_name were both given; choose one of them", "near")
    if isinstance(fields.get("box"), str | list):
        fields["box"] = dict(zip(("south", "west", "north", "east"), read_box(fields["box"]), strict=True))
    for name in names.lists_of_texts.intersection(fields):
        if isinstance(fields[name], str):
            fields[name] = [fields[name]]
        elif isinstance(fields[name], list):
            check_list(name, len(fields[name]))
        elif isinstance(fields[name], dict):
            raise InvalidRequest(f"{name} must be a list of strings, not an object", name)
    return fields


def _parsed(fields: dict[str, Any], message_class: Any) -> Any:
    try:
        return json_format.ParseDict(fields, message_class())
    except Exception as error:  # For some values of the wrong type it lets its own failures out.
        _name_wrong_value(fields, message_class)
        raise InvalidRequest(" ".join(ascii(shortened(str(error), 300))[1:-1].split())) from None


def _name_wrong_value(fields: dict[str, Any], message_class: Any) -> None:
    """In words of ours, since the parser's are those of protobuf."""
    for field in message_class.DESCRIPTOR.fields:
        value = fields.get(field.name, fields.get(field.json_name))
        wanted = _WANTED.get(field.type) or _WANTED_MESSAGES.get(
            field.message_type and field.message_type.name
        )
        if value is None or not wanted:
            continue
        try:
            json_format.ParseDict({field.name: value}, message_class())
        except Exception:
            name = field.name.removesuffix("_name")
            wanted = f"a list, of which each is {wanted}" if field.is_repeated else wanted
            raise InvalidRequest(f"{name} must be {wanted}, not {shown(value)}", name) from None
