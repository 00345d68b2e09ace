"""`summary.next` and `after`: where a page ended, in values that outlast the numbers of an index."""

import base64
import binascii
import json
import marshal
import math
from typing import Any

import orjson
import xxhash

from ...binder.queries import Plan
from ...index.index import Index
from ...model.errors import InvalidRequest
from ...model.plans import Position
from ...model.requests import FindRequest

_AGAIN = "start again from the first page"
_CHECK_BYTES = 6


def _query_mark(request: FindRequest) -> str:
    """Of all that decides which results there are, and their order. A page's size and facets may change."""
    # A sort may name a field.
    sorted_by = request.sort and [
        field for field in request.fields if any(key.lstrip("-+ ") in field for key in request.sort)
    ]
    parts: Any = (
        (
            request.query,
            request.types,
            request.filter,
            sorted(request.parameters.items()) if request.parameters else [],
        ),
        (request.near, request.within_km and float(request.within_km), request.box, request.language),
        (request.sort, sorted_by or [], request.group_by, request.aggregates, request.having),
    )
    # Version 2 marks no object as shared or interned, so that equal values give equal bytes.
    return xxhash.xxh32_hexdigest(marshal.dumps(parts, 2))


def _index_mark(index: Index, plan: Plan) -> str:
    return index.base.once(_mark_of_statistics) if plan.rests_on_statistics else ""


def _mark_of_statistics(index: Index) -> str:
    """It is the same on any number of shards."""
    return xxhash.xxh32_hexdigest(index.names.prominences(index.vertices.all()).tobytes())


def _check(content: bytes) -> bytes:
    return xxhash.xxh3_64_digest(content)[:_CHECK_BYTES]


def write_position(index: Index, request: FindRequest, plan: Plan, position: Position, rank: int) -> str:
    content = orjson.dumps(
        [_query_mark(request), _index_mark(index, plan), rank, position.iri, *position.values]
    )
    return base64.urlsafe_b64encode(_check(content) + content).rstrip(b"=").decode()


def read_position(index: Index, request: FindRequest, plan: Plan) -> tuple[Position, int]:
    """The position, and the rank of the result that stood there."""
    damaged = InvalidRequest(
        f"after is not a page's summary.next, or is damaged; copy it whole, or {_AGAIN}", "after"
    )
    try:
        token = base64.urlsafe_b64decode(request.after + "==")
        if _check(content := token[_CHECK_BYTES:]) != token[:_CHECK_BYTES]:
            raise damaged
        query_mark, index_mark, rank, iri, *values = json.loads(content)
    except (binascii.Error, ValueError, TypeError, RecursionError):
        raise damaged from None
    if query_mark != _query_mark(request):
        raise InvalidRequest(
            f"after belongs to another query; repeat that one unchanged, or {_AGAIN}", "after"
        )
    if index_mark != _index_mark(index, plan):
        message = (
            f"after is stale, since the index was rebuilt and this order rests on its statistics; {_AGAIN}"
        )
        raise InvalidRequest(f"{message}, or give a sort", "after")
    fits = len(values) == len(plan.order) and all(map(_fits, values, plan.sorts_texts))
    if not (
        fits and iri is not None and _fits(iri, True) and type(rank) is int and 0 <= rank < 2**31 - 2**16
    ):
        raise damaged
    return Position(tuple(values), iri), rank


def _fits(value: Any, is_text: bool) -> bool:
    if value is None:
        return True
    if is_text:
        return isinstance(value, str) and value.encode(errors="replace").decode() == value
    return math.isfinite(value) if type(value) is float else type(value) is int and -(2**63) <= value < 2**63
