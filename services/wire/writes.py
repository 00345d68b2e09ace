"""A batch of writes as a message, and as the fields of an HTTP body."""

import json
from dataclasses import asdict, fields, replace
from typing import Any

from ..model.writes import WriteRequest
from ..v1 import service_pb2 as pb
from .json_requests import message_from_fields


def write_to_message(request: WriteRequest) -> Any:
    return pb.WriteRequest(**asdict(request))


def write_from_message(message: Any) -> WriteRequest:
    given: dict[str, Any] = {each.name: getattr(message, each.name) for each in fields(WriteRequest)}
    given["if_version"] = message.if_version if message.HasField("if_version") else None
    given["prefixes"] = dict(message.prefixes)
    return WriteRequest(**given)


def write_from_fields(given: dict[str, Any], message_class: Any) -> WriteRequest:
    """Over HTTP the rows and the ids are arrays, and not texts that hold one."""
    listed = {name: json.dumps(given[name]) for name in ("rows", "ids") if given.get(name) is not None}
    others = {name: value for name, value in given.items() if name != "prefixes"}
    request = write_from_message(message_from_fields(others | listed, message_class))
    return replace(request, prefixes=given.get("prefixes") or {})
