"""The gRPC port."""

from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any

import grpc
from google.protobuf import message_factory
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from ..cluster.topology import Question
from ..model.errors import PlacegraphError
from ..model.limits import MAX_TIMEOUT_SECONDS
from ..model.requests import StreamedRequest
from ..model.writes import WriteRequest
from ..v1 import service_pb2 as pb
from ..wire.bounds import decode_batch, decode_request
from ..wire.messages import SERVICE, STREAMING_CALLS, request_from_message
from ..wire.packing import LARGEST_MESSAGE_BYTES, PACKED_HEADER, WHOLE_SERVICE, may_come_whole, pack
from ..wire.status import to_grpc
from ..wire.writes import write_from_message
from .calls import REQUEST_ID_HEADER, Call
from .decoding import decoded
from .service import UNARY_CALLS, Service

_Handler = Callable[[Call, Any, Any], Awaitable[Any]]

_LIVENESS = "liveness"
_OPTIONS = {
    # With port reuse, a second server would silently take half of the first one's calls.
    "grpc.so_reuseport": 0,
    "grpc.max_receive_message_length": LARGEST_MESSAGE_BYTES,
    # By default a client that pings more often than every five minutes is cut off.
    "grpc.http2.min_ping_interval_without_data_ms": 500,
    "grpc.keepalive_permit_without_calls": 1,
    # A client looks up the name again when it reconnects, and so finds new gateways. Calls may finish.
    "grpc.max_connection_age_ms": 300_000,
}


class GrpcPort:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._server = grpc.aio.server(options=list(_OPTIONS.items()))
        self._health = health.aio.HealthServicer()
        self._announced: dict[str, bool] = {}
        for name, handlers in ((SERVICE, self._handlers()), (WHOLE_SERVICE, self._whole_handlers())):
            self._server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(name, handlers)])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection(
            [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server
        )

    async def start(self, address: str, key_and_chain: tuple[bytes, bytes] | None) -> int:
        if key_and_chain:
            port = self._server.add_secure_port(address, grpc.ssl_server_credentials([key_and_chain]))
        else:
            port = self._server.add_insecure_port(address)
        await self.announce_health()
        await self._server.start()
        return int(port)

    async def announce_health(self) -> None:
        is_ready, statuses = not self._service.not_ready, health_pb2.HealthCheckResponse
        verdicts = {"": is_ready, SERVICE: is_ready, _LIVENESS: not self._service.health.fatal}
        for name, is_well in verdicts.items() - self._announced.items():
            await self._health.set(name, statuses.SERVING if is_well else statuses.NOT_SERVING)
        self._announced = verdicts

    async def stop(self) -> None:
        await self._server.stop(1)

    def _handlers(self) -> dict[str, Any]:
        """They take bytes, so that nothing is decoded before the token and the size have been checked."""
        handlers = {
            "Diversify": grpc.stream_stream_rpc_method_handler(self._guarded("Diversify", self._diversify)),
            "Export": grpc.unary_stream_rpc_method_handler(self._guarded("Export", self._export)),
            "Write": grpc.unary_unary_rpc_method_handler(self._guarded("Write", self._apply)),
        }
        for kind, call in STREAMING_CALLS.items():
            handlers[call.name] = grpc.unary_stream_rpc_method_handler(
                self._guarded(call.name, partial(self._stream, kind))
            )
        for name in UNARY_CALLS:
            handlers[name] = grpc.unary_unary_rpc_method_handler(self._guarded(name, self._unary))
        return handlers

    def _whole_handlers(self) -> dict[str, Any]:
        return {
            call.name: grpc.unary_unary_rpc_method_handler(
                self._guarded(call.name, partial(self._whole, kind))
            )
            for kind, call in STREAMING_CALLS.items()
        }

    def _guarded(self, method: str, handler: _Handler) -> Callable[[Any, Any], Awaitable[Any]]:
        async def guarded(request: Any, context: Any) -> Any:
            headers = dict(context.invocation_metadata())
            call = Call(method, headers.get("authorization", ""), headers.get(REQUEST_ID_HEADER, ""))
            call.seconds_allowed = context.time_remaining()
            trailer = ((REQUEST_ID_HEADER, call.id),)
            context.set_trailing_metadata(trailer)
            try:
                with self._service.door.admitted(call):
                    return await handler(call, request, context)
            except PlacegraphError as error:
                status = to_grpc(error)
            except ConnectionError:
                return None
            return await context.abort(status.code, status.details, (*status.trailing_metadata, *trailer))

        return guarded

    async def _stream(self, kind: type[StreamedRequest], call: Call, content: bytes, context: Any) -> None:
        is_packed = any(key == PACKED_HEADER for key, _ in context.invocation_metadata())
        send = partial(_write_packed if is_packed else _write, context)
        request = await _request_in(content, kind, call)
        await self._service.stream(call, Question(request, as_json=False), send)

    async def _whole(self, kind: type[StreamedRequest], call: Call, content: bytes, _: Any) -> bytes:
        request, messages = await _request_in(content, kind, call), list[bytes]()
        if not may_come_whole(request):
            return b""

        async def keep(more: list[bytes]) -> None:
            messages.extend(more)

        await self._service.stream(call, Question(request, as_json=False, is_whole=True), keep)
        return packed[0] if len(packed := pack(messages)) == 1 else b""

    async def _diversify(self, call: Call, contents: AsyncIterator[bytes], context: Any) -> None:
        batches = (await decoded(partial(decode_batch, content), len(content)) async for content in contents)
        await self._service.diversify(call, batches, partial(_write, context), as_json=False)

    async def _export(self, call: Call, content: bytes, context: Any) -> None:
        await _message_in(call, content, pb.ExportRequest)
        await self._service.export(call, partial(_write, context))

    async def _apply(self, call: Call, content: bytes, _: Any) -> bytes:
        async def read() -> WriteRequest:
            message = await _message_in(call, content, pb.WriteRequest)
            return await decoded(partial(write_from_message, message), len(content))

        return pb.Written(**await self._service.write(call, read)).SerializeToString()

    async def _unary(self, call: Call, content: bytes, _: Any) -> bytes:
        method = pb.DESCRIPTOR.services_by_name["Placegraph"].methods_by_name[call.method]
        message_class, work = UNARY_CALLS[call.method]
        plain = await self._service.on_index(call, work, await _message_in(call, content, message_class))
        return message_factory.GetMessageClass(method.output_type)(**plain).SerializeToString()


async def _message_in(call: Call, content: bytes, message_class: Any) -> Any:
    message = await decoded(partial(decode_request, message_class, content), len(content))
    call.index_name = message.index
    return message


async def _request_in(content: bytes, kind: type[StreamedRequest], call: Call) -> StreamedRequest:
    def converted() -> StreamedRequest:
        message = decode_request(STREAMING_CALLS[kind].request_message, content)
        call.index_name = message.index
        if (seconds := call.seconds_to_work) is not None:
            _end_within(message, seconds)
        return request_from_message(message, kind)

    return await decoded(converted, len(content))


def _end_within(message: Any, seconds: float) -> None:
    for_query = min(max(seconds, 1e-6), MAX_TIMEOUT_SECONDS)
    # A timeout that is out of range stays, and is refused.
    if not message.HasField("timeout_seconds") or for_query < message.timeout_seconds <= MAX_TIMEOUT_SECONDS:
        message.timeout_seconds = for_query


async def _write_packed(context: Any, messages: list[bytes]) -> None:
    await _write(context, pack(messages))


async def _write(context: Any, messages: list[bytes]) -> None:
    try:
        for message in messages:
            await context.write(message)
    except (grpc.aio.BaseError, grpc.aio.InternalError) as error:
        raise ConnectionResetError from error
