"""The short way for `find`: requests go to a diversifier as they came, and their pages come back as bytes.

A diversifier answers a batch in one thread, with no session and no turn. It declines whatever is wrong, takes
over a few milliseconds, or must derive something first. That then goes the usual way, which has the errors,
the cancellation, the fairness and the failover. So nothing here needs any of those.
"""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from ..engine.find.finding import plain_page
from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import PlacegraphError
from ..model.requests import FindRequest
from ..v1 import service_pb2 as pb
from ..wire.json_requests import fields_from_body, plain_find_request, request_from_fields
from ..wire.pages import page_as_json
from .supply import Stamp
from .topology import is_heavy

# A query that has taken this long is declined, since the rest of its batch waits for it.
_QUICK_SECONDS = 0.005
# It marks a batch among an actor's requests. No pickle begins with it.
BATCH_MARK = b"Q"

Pages = list[bytes | None]


class Batch(NamedTuple):
    index_id: str
    stamp: Stamp | None
    bodies: list[bytes]

    def encoded(self) -> bytes:
        return BATCH_MARK + pickle.dumps(tuple(self), pickle.HIGHEST_PROTOCOL)

    @classmethod
    def decoded(cls, request: bytes) -> "Batch":
        return cls(*pickle.loads(request[len(BATCH_MARK) :]))


class _NotQuick(Exception):
    pass


class _Brief(Deadline):
    @contextmanager
    def paused(self) -> Iterator[None]:
        """Only work that may take long is done off the clock."""
        raise _NotQuick


class _NoShards:
    def fetch(self, *_: Any, **__: Any) -> NoReturn:
        raise _NotQuick

    divide = fetch


_NO_SHARDS = _NoShards()


def quick_pages(index: Index, bodies: Sequence[bytes]) -> Pages:
    """For each request in JSON, the lines of its answer, or None if it is declined."""
    return [_page(index, body) for body in bodies]


def _page(index: Index, body: bytes) -> bytes | None:
    try:
        if not (request := plain_find_request(body)):
            if "index" in (fields := fields_from_body(body)):
                return None
            request = request_from_fields(fields, pb.FindRequest, FindRequest)
        if is_heavy(request) or request.explain:
            return None
        deadline = _Brief(min(_QUICK_SECONDS, request.timeout_seconds))
        return page_as_json(*plain_page(index, _NO_SHARDS, request, deadline))
    except (PlacegraphError, _NotQuick):
        return None
