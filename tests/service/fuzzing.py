"""Draws requests from the protos' own description of them, with values that are meant to hurt."""

import json
import math
from urllib.error import HTTPError

import grpc
from google.protobuf import message_factory

from placegraph.wire.messages import SERVICE

_CALL_SECONDS, LONGEST_ERROR = 30, 1_500
_PUMPED = [" ", "1", "a ", "(", '"', "1,", "1.", "é", "😀", "-", "*", "near ", "not ", "1°", "\\", "%", "\0"]
_STARTS = ["", "", "a>", "lat", "5", "inn near ", "POINT(1 1", "http://", "inn within 1", "1850/"]
_ORDINARY = {
    "query": ["inn", "abbey ford", "cities near Linz", "ab*", "how many towns"],
    "near_name": ["Linz", "48,15"],
    "types": ["City"],
    "where": ["population>5"],
    "at": ["1850", "-99999999999"],
    "during": ["1820/1830", "-99999999999/99999999999"],
    "iri": ["http://example.org/linz"],
    "method": ["abp", "plain", "linear"],
    "diversify": ["none", "abp", "distinct"],
    "filter": ["population > 5", "population > $n"],
    "prefix": ["do"],
    "index": ["", "whole"],
    "fields": ["population", "*"],
    "sort": ["-population"],
    "facets": ["note"],
    "rows": [
        '[{"id": 7, "name": "Inn"}]',
        '[{"id": 8, "round": 1e400}]',
        '[{"id": [1]}, null]',
        '[{"": {}}]',
    ],
    "ids": ["[9]", '["urn:a"]', "[[], {}]", "[null]"],
    "into": ["stores", "inns"],
    "insert": ['<urn:a> <urn:b> "c"@en .', ":a :b [ :c (1 2) ] .", "<urn:a> a <urn:a> ."],
    "remove": ['<urn:a> <urn:b> "c"@en .', "[] <urn:b> 1 ."],
    "key": ["", "rdf"],
    "value": ["http://example.org/"],
}
_DOUBLES = [0.0, -0.0, 0.5, 1.0, 15.0, 48.0, 90.0, -180.0, 5e-324, 1e-300, 1e308, -1.0, math.inf, math.nan]
_WHOLE_NUMBERS = [0, 1, 2, 5, 14, 200, -1, 2**31 - 1, -(2**31)]
_WRONG_TYPES = [None, True, "", "x", 10**400, -1.5, [], [[]], [None], [10**400] * 4, {}, {"a": {}}, "\ud800"]
_USUALLY_SET = ("query", "near", "options", "candidates", "iri", "prefix", "lat", "lon")


def draw_fields(rng, descriptor):
    """Most are left out, so that many requests get past the checks and are run."""
    fields, groups = {}, set()
    for field in descriptor.fields:
        share = 0.9 if field.name in _USUALLY_SET else min(0.5, 2 / len(descriptor.fields))
        if rng.random() < share and field.containing_oneof not in groups:
            groups |= {field.containing_oneof} - {None}
            if field.message_type and field.message_type.GetOptions().map_entry:
                entries = ([_value(rng, part) for part in field.message_type.fields] for _ in range(2))
                fields[field.name] = dict(entries)
            elif field.is_repeated:
                fields[field.name] = [_value(rng, field) for _ in range(rng.choice([1, 1, 2, 17]))]
            else:
                fields[field.name] = _value(rng, field)
    if "timeout_seconds" in descriptor.fields_by_name and not 0 < fields.get("timeout_seconds", 1) < 1:
        fields["timeout_seconds"] = rng.choice([0.2] * 20 + [-1.0, math.nan, 1e308])
    return fields


def draw_text(rng):
    unit, length = rng.choice(_PUMPED), rng.choice([0, 3, 30, 1_000, 1_000, 1_000, 70_000])
    return rng.choice(_STARTS) + unit * (length // len(unit)) + rng.choice(["", "1\n1", "x", " km"])


def _value(rng, field):
    if field.message_type:
        return draw_fields(rng, field.message_type)
    if field.type == field.TYPE_STRING:
        ordinary = _ORDINARY.get(field.name)
        return rng.choice(ordinary) if ordinary and rng.random() < 0.7 else draw_text(rng)
    if field.type == field.TYPE_BOOL:
        # A compaction takes seconds.
        return rng.random() < (0.1 if field.name == "compact" else 0.5)
    if field.type == field.TYPE_DOUBLE:
        return rng.random() if rng.random() < 0.5 else rng.choice(_DOUBLES)
    return rng.choice(_WHOLE_NUMBERS)


def draw_message(rng, descriptor):
    """Some have bytes changed, or are cut short."""
    content = message_factory.GetMessageClass(descriptor)(**draw_fields(rng, descriptor)).SerializeToString()
    if rng.random() < 0.15:
        place = rng.randrange(len(content) + 1)
        return content[:place] + rng.randbytes(rng.randrange(3)) + rng.choice([content[place + 1 :], b""])
    return content


def draw_json(rng, descriptor):
    """Some have a value of the wrong type, at any depth."""
    fields = draw_fields(rng, descriptor)
    if rng.random() < 0.4:
        inner = fields
        while descriptor.fields:
            field = rng.choice(descriptor.fields)
            if not isinstance(inner.get(field.name), dict) or rng.random() < 0.5:
                inner[rng.choice([field.name, field.json_name])] = rng.choice(_WRONG_TYPES)
                break
            inner, descriptor = inner[field.name], field.message_type
    return fields


def as_query(fields):
    def text(value):
        if isinstance(value, dict):
            return ",".join(map(text, value.values()))
        return value if isinstance(value, str) else json.dumps(value)

    listed = {name: value if isinstance(value, list) else [value] for name, value in fields.items()}
    return [(name, text(value)[:1_100]) for name, values in listed.items() for value in values[:4]]


def by_grpc(channel, name, *contents, service=SERVICE, metadata=()):
    """The status and its message. On the wire, every kind of call is a stream both ways."""
    try:
        list(
            channel.stream_stream(f"/{service}/{name}")(
                iter(contents), timeout=_CALL_SECONDS, metadata=metadata
            )
        )
    except grpc.RpcError as failure:
        assert len(failure.details()) <= LONGEST_ERROR
        assert "grpc-status-details-bin" in dict(failure.trailing_metadata()), failure.details()
        return failure.code().name, failure.details()
    return "OK", ""


def by_http(server, path, body=None, **headers):
    try:
        content = server.get(path, body, **headers).read()
    except HTTPError as refusal:
        content = refusal.read()
    error = json.loads(content.splitlines()[-1]).get("error", {"code": "OK", "message": ""})
    assert len(error["message"]) <= LONGEST_ERROR
    return error["code"], error["message"]


def check_outcome(outcome, name, request):
    is_late = (name, outcome[0]) == ("Find", "DEADLINE_EXCEEDED")
    assert is_late or outcome[0] in ("OK", "INVALID_ARGUMENT", "NOT_FOUND"), (outcome, repr(request)[:3_000])
    return outcome[0]
