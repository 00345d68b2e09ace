"""The gRPC port."""

from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any

import grpc
from google.protobuf import message_factory
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from ..model.errors import PlacegraphError
from ..model.requests import MAX_TIMEOUT_SECONDS, KeywordRequest
from ..v1 import service_pb2 as pb
from ..wire.messages import SERVICE, STREAMING_CALLS, request_from_message
from ..wire.status import to_grpc
from .calls import REQUEST_ID_HEADER, Call
from .service import UNARY_CALLS, Service

_Handler = Callable[[Call, Any, Any], Awaitable[Any]]

# Of a call's deadline, this share is left for the summary to arrive.
_RETURN_SHARE = 0.1


class GrpcPort:
    def __init__(self, service: Service) -> None:
        self._service = service
        # With port reuse, a second server would silently take half of the first one's calls.
        self._server = grpc.aio.server(options=[("grpc.so_reuseport", 0)])
        self._health = health.aio.HealthServicer()
        self._server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(SERVICE, self._handlers())]
        )
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection(
            [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server
        )

    async def start(self, address: str, key_and_chain: tuple[bytes, bytes] | None) -> int:
        if key_and_chain:
            port = self._server.add_secure_port(address, grpc.ssl_server_credentials([key_and_chain]))
        else:
            port = self._server.add_insecure_port(address)
        await self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        await self._server.start()
        return int(port)

    async def announce_drain(self) -> None:
        await self._health.enter_graceful_shutdown()

    async def stop(self) -> None:
        await self._server.stop(1)

    def _handlers(self) -> dict[str, Any]:
        handlers = {
            "Diversify": grpc.stream_stream_rpc_method_handler(
                self._guarded("Diversify", self._diversify), pb.DiversifyRequest.FromString
            )
        }
        for kind, call in STREAMING_CALLS.items():
            handlers[call.name] = grpc.unary_stream_rpc_method_handler(
                self._guarded(call.name, partial(self._stream, kind)), call.request_message.FromString
            )
        for name, (request_message, _) in UNARY_CALLS.items():
            handlers[name] = grpc.unary_unary_rpc_method_handler(
                self._guarded(name, self._unary), request_message.FromString
            )
        return handlers

    def _guarded(self, method: str, handler: _Handler) -> Callable[[Any, Any], Awaitable[Any]]:
        async def guarded(request: Any, context: Any) -> Any:
            headers = dict(context.invocation_metadata())
            call = Call(method, headers.get("authorization", ""), headers.get(REQUEST_ID_HEADER, ""))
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

    async def _stream(self, kind: type[KeywordRequest], call: Call, message: Any, context: Any) -> None:
        defaults = {}
        if (seconds := context.time_remaining()) is not None:
            defaults["timeout_seconds"] = min(max(seconds * (1 - _RETURN_SHARE), 1e-6), MAX_TIMEOUT_SECONDS)
        request = request_from_message(message, kind, **defaults)
        await self._service.stream(call, request, partial(_write, context), as_json=False)

    async def _diversify(self, call: Call, messages: AsyncIterator[Any], context: Any) -> None:
        await self._service.diversify(call, aiter(messages), partial(_write, context), as_json=False)

    async def _unary(self, call: Call, message: Any, _: Any) -> bytes:
        method = pb.DESCRIPTOR.services_by_name["Placegraph"].methods_by_name[call.method]
        plain = await self._service.on_index(UNARY_CALLS[call.method][1], message)
        return message_factory.GetMessageClass(method.output_type)(**plain).SerializeToString()


async def _write(context: Any, messages: list[bytes]) -> None:
    try:
        for message in messages:
            await context.write(message)
    except (grpc.aio.BaseError, grpc.aio.InternalError) as error:
        raise ConnectionResetError from error
