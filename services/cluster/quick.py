"""The short way: requests go to a diversifier in batches, and their answers come back whole.

A diversifier answers a batch in one thread, with no session and no turn. It declines whatever is wrong, takes
over a few milliseconds, or must derive something first. That then goes the usual way, which has the errors,
the cancellation, the fairness and the failover. So nothing here needs any of those.
"""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any, NamedTuple, NoReturn

from ..engine.engine import answer
from ..engine.find.finding import plain_page
from ..engine.find.near_pages import NearPage
from ..engine.shards import ShardCalls
from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import PlacegraphError
from ..model.requests import FindRequest
from ..model.results import Summary
from ..v1 import service_pb2 as pb
from ..wire.json_requests import fields_from_body, plain_find_request, request_from_fields
from ..wire.messages import STREAMING_CALLS, encode_item
from ..wire.pages import encode_page, near_page_as_json, page_as_json
from .quick_words import word_lines
from .supply import Stamp
from .topology import Question, Step, is_heavy

# A query that has taken this long is declined, since the rest of its batch waits for it.
_QUICK_SECONDS, _QUESTION_SECONDS = 0.005, 0.01
# A first run also loads its kernels.
_DERIVING_SECONDS = 0.1
# It marks a batch among an actor's requests. No pickle begins with it.
BATCH_MARK = b"Q"

# A `find` in JSON, as it came, gets the lines of its answer. A question gets its only step.
Asked = bytes | Question
Page = bytes | Step | None


class Batch(NamedTuple):
    index_id: str
    stamp: Stamp | None
    bodies: list[Asked]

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


def quick_page(index: Index, shards: ShardCalls | None, asked: Asked) -> Page:
    """None if it is declined. `shards` is for an index whose one shard is in this process."""
    try:
        if isinstance(asked, bytes):
            return _page(index, asked, _Brief, _QUICK_SECONDS)
        return _step(index, shards or _NO_SHARDS, asked)
    except (PlacegraphError, _NotQuick):
        return None


def derive_for(index: Index, body: bytes) -> None:
    """Derives what such a `find` needs to be quick, and spends little on the query itself."""
    with suppress(PlacegraphError, _NotQuick):
        _page(index, body, Deadline, _DERIVING_SECONDS)


def _page(index: Index, body: bytes, clock: type[Deadline], seconds: float) -> bytes | None:
    if b'"query"' in body and (lines := word_lines(index, body, clock)):
        return lines
    if not (request := plain_find_request(body)):
        if "index" in (fields := fields_from_body(body)):
            return None
        request = request_from_fields(fields, pb.FindRequest, FindRequest)
    if is_heavy(request) or request.explain:
        return None
    deadline = clock(min(seconds, request.timeout_seconds))
    page = plain_page(index, _NO_SHARDS, request, deadline)
    return near_page_as_json(*page) if isinstance(page, NearPage) else page_as_json(*page)


def _step(index: Index, shards: ShardCalls, question: Question) -> Step | None:
    request, as_json = question.request, question.as_json
    deadline = _Brief(min(_QUESTION_SECONDS, request.timeout_seconds))
    items: list[Any] = list(chain.from_iterable(answer(index, shards, request, deadline)))
    if not (summary := items[-1]).complete:
        return None
    summary.work = None
    if isinstance(request, FindRequest):
        messages = [message for message, _ in encode_page(items[:-1], summary, as_json=as_json)]
    else:
        messages = [encode_item(STREAMING_CALLS[type(request)], item, as_json=as_json) for item in items]
    return Step(messages, 0, Summary(exact=summary.exact, candidates=summary.candidates))
