"""Runs queries on a server. This imports neither Ray nor Numba."""

import asyncio
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import grpc

from ..model.errors import InvalidRequest, Unavailable
from ..model.limits import DEFAULT_TIMEOUT_SECONDS, MAX_TIMEOUT_SECONDS
from ..model.requests import DiversifyOptions, EntityRequest, FindRequest, StreamedRequest, SuggestRequest
from ..model.results import Candidate, Contents, Entity, IndexInfo, Suggestion, Written
from ..model.writes import WriteRequest
from ..v1 import service_pb2 as pb
from ..v1.service_pb2_grpc import PlacegraphStub
from ..wire.messages import (
    DIVERSIFY,
    SERVICE,
    STREAMING_CALLS,
    StreamingCall,
    decode_item,
    request_to_message,
    result_from_message,
)
from ..wire.packing import LARGEST_MESSAGE_BYTES, PACKED_HEADER, WHOLE_SERVICE, may_come_whole, unpack
from ..wire.pages import decode_page
from ..wire.status import from_grpc
from ..wire.writes import write_to_message
from .backend import AsyncItems, AsyncPieces, Items, Pieces, Target

# So many of the largest legal candidates fit one message.
_CANDIDATES_PER_MESSAGE = 32
_UNKNOWN_CALL = (grpc.StatusCode.UNIMPLEMENTED, grpc.StatusCode.PERMISSION_DENIED)
_OPTIONS = {
    "grpc.max_receive_message_length": LARGEST_MESSAGE_BYTES,
    # This spares a blocking channel a thread for each call.
    "SingleThreadedUnaryStream": 1,
    # By default the pause between attempts grows to two minutes, and new channels inherit it.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 500,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.dns_min_time_between_resolutions_ms": 1_000,
    # A name may stand for several gateways.
    "grpc.lb_policy_name": "round_robin",
    # A stream has no deadline of gRPC's, so these are what notices a server that hangs.
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 10_000,
    "grpc.http2.ping_timeout_ms": 10_000,
    "grpc.http2.max_pings_without_data": 0,
}


# Between the attempts at one write, in seconds.
_WRITE_PAUSES = (0.1, 1.0, 2.0)


def _named(request: WriteRequest) -> WriteRequest:
    """The server knows a batch again by its name, so it is safe to repeat when a reply was lost."""
    return replace(request, request_id=request.request_id or os.urandom(12).hex())


class _Connection:
    """Starts calls, on a blocking channel or an asyncio one."""

    def __init__(self, api: Any, target: Target, token: str | None, ca_file: Target | None) -> None:
        self._target = str(target)
        scheme, _, address = self._target.rstrip("/").partition("://")
        address, _, index_name = address.partition("/")
        self._index_name = unquote(index_name)
        host, _, port = address.rpartition(":")
        if scheme not in ("grpc", "grpcs") or not host or not port.isdigit():
            raise InvalidRequest(
                f"{target} is no target; give an index folder, or grpc://HOST:PORT[/NAME]", "target"
            )
        if token and not (token.isascii() and token.isprintable()):
            raise InvalidRequest("token must be printable ASCII; check for a stray line end", "token")
        options = list(_OPTIONS.items())
        if scheme == "grpcs" or ca_file:
            try:
                roots = Path(ca_file).read_bytes() if ca_file else None
            except OSError as error:
                raise InvalidRequest(f"ca_file: cannot read {ca_file}: {error.strerror}", "ca_file") from None
            self._channel = api.secure_channel(address, grpc.ssl_channel_credentials(roots), options)
        else:
            self._channel = api.insecure_channel(address, options)
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self._stub = PlacegraphStub(self._channel)
        self._streams = _query_calls(self._channel.unary_stream, SERVICE)
        self._wholes = _query_calls(self._channel.unary_unary, WHOLE_SERVICE)
        self._has_wholes = True

    @contextmanager
    def _typed_errors(self, call: Any = None) -> Iterator[None]:
        try:
            yield
        except grpc.RpcError as failure:
            raise from_grpc(failure, self._target) from None
        finally:
            if call is not None:
                call.cancel()

    def _addressed(self, message: Any) -> Any:
        message.index = self._index_name
        return message

    def _start_stream(self, request: StreamedRequest) -> Any:
        message = request_to_message(request, STREAMING_CALLS[type(request)].request_message)
        # The server keeps the query's time. A deadline here would also count the caller's own.
        return self._streams[type(request)](
            self._addressed(message), metadata=(*self._metadata, (PACKED_HEADER, "1"))
        )

    def _call_whole(self, request: StreamedRequest) -> Any:
        call = STREAMING_CALLS[type(request)]
        message = request_to_message(request, call.request_message)
        return self._wholes[type(request)](self._addressed(message), metadata=self._metadata)

    @contextmanager
    def _unless_unknown(self) -> Iterator[None]:
        """An earlier release, or a proxy that routes by service, has only the streams."""
        try:
            yield
        except grpc.RpcError as failure:
            if failure.code() not in _UNKNOWN_CALL:
                raise from_grpc(failure, self._target) from None
            self._has_wholes = False

    def _start_diversify(self, messages: "_CandidateMessages") -> Any:
        decode = partial(decode_item, DIVERSIFY)
        start = self._channel.stream_stream(
            f"/{SERVICE}/Diversify", pb.DiversifyRequest.SerializeToString, decode
        )
        return start(iter(messages), timeout=MAX_TIMEOUT_SECONDS, metadata=self._metadata)

    def _start_export(self) -> Any:
        return self._stub.Export(self._addressed(pb.ExportRequest()), metadata=self._metadata)

    def _start_write(self, request: WriteRequest) -> Any:
        # A write may wait for a compaction, so it has no deadline but the channel's pings.
        return self._stub.Write(self._addressed(write_to_message(request)), metadata=self._metadata)

    def _unary(self, name: str, message: Any) -> Any:
        return getattr(self._stub, name)(
            self._addressed(message), timeout=DEFAULT_TIMEOUT_SECONDS, metadata=self._metadata
        )


class _CandidateMessages:
    """gRPC reads these in a thread of its own and would swallow an error, so it is kept for the caller."""

    def __init__(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> None:
        self._candidates, self._options = candidates, options
        self._failure: Exception | None = None

    def __iter__(self) -> Iterator[pb.DiversifyRequest]:
        yield pb.DiversifyRequest(options=request_to_message(self._options, pb.DiversifyOptions))
        size = _CANDIDATES_PER_MESSAGE if isinstance(self._candidates, Sequence) else 1
        try:
            source = iter(self._candidates)
            while batch := [request_to_message(each, pb.Candidate) for each in islice(source, size)]:
                yield pb.DiversifyRequest(candidates=batch)
        except Exception as failure:
            self._failure = failure

    def check(self) -> None:
        if self._failure:
            raise self._failure


def _query_calls(make_call: Callable[..., Any], service: str) -> dict[type, Any]:
    """By the class of their request."""
    return {
        kind: make_call(
            f"/{service}/{call.name}",
            call.request_message.SerializeToString,
            _decode_pages if kind is FindRequest else partial(_decode_items, call),
        )
        for kind, call in STREAMING_CALLS.items()
    }


def _decode_items(call: StreamingCall, content: bytes) -> list[Any]:
    return [decode_item(call, message) for message in unpack(content) if message]


def _decode_pages(content: bytes) -> list[Any]:
    return [item for message in unpack(content) for item in decode_page(message)]


def _suggestions(response: pb.SuggestResponse) -> list[Suggestion]:
    return [result_from_message(Suggestion, each) for each in response.suggestions]


class RemoteBackend(_Connection):
    def __init__(self, target: Target, token: str | None, ca_file: Target | None) -> None:
        super().__init__(grpc, target, token, ca_file)

    def stream(self, request: StreamedRequest, *, whole: bool = False) -> Items:
        if whole and self._has_wholes and may_come_whole(request):
            with self._unless_unknown():
                if items := self._call_whole(request):
                    yield from items
                    return
        with self._typed_errors(call := self._start_stream(request)):
            for items in call:
                yield from items

    def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> Items:
        messages = _CandidateMessages(candidates, options)
        with self._typed_errors(call := self._start_diversify(messages)):
            for item in call:
                messages.check()
                yield item

    def suggest(self, request: SuggestRequest) -> list[Suggestion]:
        with self._typed_errors():
            return _suggestions(self._unary("Suggest", request_to_message(request, pb.SuggestRequest)))

    def entity(self, request: EntityRequest) -> Entity:
        with self._typed_errors():
            return result_from_message(
                Entity, self._unary("GetEntity", request_to_message(request, pb.GetEntityRequest))
            )

    def write(self, request: WriteRequest) -> Written:
        request = _named(request)
        for pause in _WRITE_PAUSES:
            with suppress(Unavailable), self._typed_errors():
                return result_from_message(Written, self._start_write(request))
            time.sleep(pause)
        with self._typed_errors():
            return result_from_message(Written, self._start_write(request))

    def info(self) -> IndexInfo:
        with self._typed_errors():
            return result_from_message(IndexInfo, self._unary("GetIndexInfo", pb.GetIndexInfoRequest()))

    def contents(self) -> Contents:
        with self._typed_errors():
            return result_from_message(Contents, self._unary("GetContents", pb.GetContentsRequest()))

    def export(self) -> Pieces:
        with self._typed_errors(call := self._start_export()):
            for response in call:
                yield response.warning or response.data

    def close(self) -> None:
        self._channel.close()


class AsyncRemoteBackend(_Connection):
    def __init__(self, target: Target, token: str | None, ca_file: Target | None) -> None:
        super().__init__(grpc.aio, target, token, ca_file)

    async def stream(self, request: StreamedRequest, *, whole: bool = False) -> AsyncItems:
        if whole and self._has_wholes and may_come_whole(request):
            with self._unless_unknown():
                if items := await self._call_whole(request):
                    for item in items:
                        yield item
                    return
        with self._typed_errors(call := self._start_stream(request)):
            async for items in call:
                for item in items:
                    yield item

    async def diversify(self, candidates: Iterable[Candidate], options: DiversifyOptions) -> AsyncItems:
        messages = _CandidateMessages(candidates, options)
        with self._typed_errors(call := self._start_diversify(messages)):
            async for item in call:
                messages.check()
                yield item

    async def suggest(self, request: SuggestRequest) -> list[Suggestion]:
        with self._typed_errors():
            return _suggestions(await self._unary("Suggest", request_to_message(request, pb.SuggestRequest)))

    async def entity(self, request: EntityRequest) -> Entity:
        with self._typed_errors():
            response = await self._unary("GetEntity", request_to_message(request, pb.GetEntityRequest))
            return result_from_message(Entity, response)

    async def write(self, request: WriteRequest) -> Written:
        request = _named(request)
        for pause in _WRITE_PAUSES:
            with suppress(Unavailable), self._typed_errors():
                return result_from_message(Written, await self._start_write(request))
            await asyncio.sleep(pause)
        with self._typed_errors():
            return result_from_message(Written, await self._start_write(request))

    async def info(self) -> IndexInfo:
        with self._typed_errors():
            return result_from_message(IndexInfo, await self._unary("GetIndexInfo", pb.GetIndexInfoRequest()))

    async def contents(self) -> Contents:
        with self._typed_errors():
            return result_from_message(Contents, await self._unary("GetContents", pb.GetContentsRequest()))

    async def export(self) -> AsyncPieces:
        with self._typed_errors(call := self._start_export()):
            async for response in call:
                yield response.warning or response.data

    async def close(self) -> None:
        await self._channel.close()
