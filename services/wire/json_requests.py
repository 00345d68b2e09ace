"""Reads requests that arrive as a JSON body or as a query string, under the protos' field names."""

import json
from collections.abc import Iterable
from typing import Any

from google.protobuf import json_format

from ..model.conditions import read_box
from ..model.errors import InvalidRequest

_BOOLEANS = {"": True, "true": True, "1": True, "false": False, "0": False}


def message_from_body(body: bytes, message_class: Any) -> Any:
    try:
        fields = json.loads(body or b"{}")
    except (ValueError, RecursionError) as error:
        raise InvalidRequest(f"the body is not JSON ({error}); send one object") from None
    if not isinstance(fields, dict):
        raise InvalidRequest("the body must be one JSON object")
    return _message(fields, message_class)


def message_from_query(pairs: Iterable[tuple[str, str]], message_class: Any) -> Any:
    fields: dict[str, Any] = {}
    for name, text in pairs:
        field = message_class.DESCRIPTOR.fields_by_name.get(name)
        if field and field.is_repeated:
            fields.setdefault(name, []).append(text)
        else:
            fields[name] = _BOOLEANS.get(text, text) if field and field.type == field.TYPE_BOOL else text
    return _message(fields, message_class)


def _message(fields: dict[str, Any], message_class: Any) -> Any:
    known = message_class.DESCRIPTOR.fields_by_name
    if unknown := fields.keys() - known.keys() - {field.json_name for field in known.values()}:
        raise InvalidRequest(f"there is no field {min(unknown)[:80]!r}; the fields are {', '.join(known)}")
    # As text it is a name or LAT,LON, and the request tells those apart.
    if isinstance(fields.get("near"), str) and "near_name" in known:
        fields["near_name"] = fields.pop("near")
    if isinstance(fields.get("near"), list):
        raise InvalidRequest(
            'near must be {"lat": 48.2, "lon": 16.4}, since a list has no agreed order', "near"
        )
    if isinstance(fields.get("box"), str | list):
        fields["box"] = dict(zip(("south", "west", "north", "east"), read_box(fields["box"]), strict=True))
    if isinstance(fields.get("where"), str):
        fields["where"] = [fields["where"]]
    try:
        return json_format.ParseDict(fields, message_class())
    except (json_format.ParseError, OverflowError, UnicodeError) as error:
        raise InvalidRequest(" ".join(ascii(str(error))[1:-1].split())[:300]) from None
