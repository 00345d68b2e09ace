"""The HTTP port: the calls as JSON, the web page, metrics and health."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from json import dumps
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from ..cluster.topology import Question
from ..model.errors import InvalidRequest, PlacegraphError
from ..model.requests import FindRequest, StreamedRequest
from ..v1 import service_pb2 as pb
from ..wire.bounds import LARGEST_REQUEST_BYTES, CandidateBatch
from ..wire.json_requests import (
    batch_from_fields,
    fields_from_body,
    fields_from_query,
    message_from_fields,
    request_from_fields,
)
from ..wire.messages import STREAMING_CALLS
from ..wire.packing import LARGEST_MESSAGE_BYTES
from ..wire.routes import PATHS
from ..wire.status import as_document, status_of
from ..wire.writes import write_from_fields
from . import site
from .browsers import HEALTH_PATHS, check_may_write, guard_against_pages
from .calls import REQUEST_ID_HEADER, Call, check_token
from .decoding import decoded
from .exploring.choices import Explored, choices_for, sample_request
from .ogc.routes import routes as ogc_routes
from .quick_http import QuickPort
from .service import UNARY_CALLS, Service

_MAX_BODY_BYTES = 4 << 20
_BODY_SECONDS = 30
_BACKLOG = 128
# A character takes up to twelve bytes in a URL, and several fields may have a thousand.
_LONGEST_URL_BYTES = 128 << 10


class _Reply:
    """The status is sent with the first line, so an error before it gets its own."""

    def __init__(self, request: web.Request, call: Call) -> None:
        self.request, self.call = request, call
        self.response = web.StreamResponse(headers={REQUEST_ID_HEADER: call.id, "Cache-Control": "no-store"})
        self.response.content_type = "application/x-ndjson"

    async def send(self, lines: list[bytes]) -> None:
        await self.response.prepare(self.request)
        await self.response.write(b"".join(lines))

    async def send_document(self, document: dict[str, Any], status: int = 200) -> None:
        if not self.response.prepared:
            self.response.set_status(status)
            self.response.content_type = "application/json"
        await self.send([dumps(document).encode() + b"\n"])

    async def send_error(self, error: PlacegraphError) -> None:
        status = status_of(error)
        if status.http == web.HTTPUnauthorized.status_code:
            self.response.headers["WWW-Authenticate"] = "Bearer"
        await self.send_document(as_document(error), status.http)


class HttpPort:
    def __init__(self, service: Service) -> None:
        self._service = service
        # For the code that the page offers to copy.
        self.grpc_port = service.settings.port
        self._listener: asyncio.Server | None = None
        self._quick: QuickPort | None = None
        app = web.Application(client_max_size=_MAX_BODY_BYTES)
        handlers = {name: self._guarded(name, self._unary) for name in UNARY_CALLS}
        for kind, call in STREAMING_CALLS.items():
            handlers[call.name] = self._guarded(call.name, partial(self._stream, kind))
        for name, handler in handlers.items():
            app.add_routes([web.get(PATHS[name], handler, allow_head=False), web.post(PATHS[name], handler)])
        app.router.add_post(PATHS["Diversify"], self._guarded("Diversify", self._diversify))
        app.router.add_post(PATHS["Write"], self._guarded("Write", self._write))
        # A tile server's address may hold a key, so it needs the token too.
        options = {
            "/page/options": ("PageOptions", lambda *_: site.options(service.settings, self.grpc_port))
        }
        for path, (name, work) in (site.CALLS | options).items():
            app.router.add_get(path, self._guarded(name, partial(self._for_page, work)))
        app.router.add_get("/page/examples", self._guarded("Examples", self._examples))
        app.router.add_post("/page/choices", self._guarded("Choices", self._choices))
        app.add_routes(ogc_routes(service))
        app.router.add_get("/metrics", self._metrics)
        app.add_routes(web.get(path, self._health) for path in HEALTH_PATHS)
        guard_against_pages(app, service.settings)
        app.add_routes(site.routes(service.settings))
        self._runner = web.AppRunner(
            app,
            access_log=None,
            handler_cancellation=True,
            shutdown_timeout=1,
            max_line_size=_LONGEST_URL_BYTES,
            max_field_size=_LONGEST_URL_BYTES,
        )

    async def start(self, host: str, port: int, tls: ssl.SSLContext | None) -> int:
        await self._runner.setup()
        assert self._runner.server
        self._quick = QuickPort(self._service, self._runner.server)
        self._listener = await asyncio.get_running_loop().create_server(
            self._quick.connection, host, port, ssl=tls, backlog=_BACKLOG
        )
        return int(self._listener.sockets[0].getsockname()[1])

    async def stop(self) -> None:
        await self._service.answerers.close()
        if self._listener and self._quick:
            self._listener.close()
            self._quick.close()
        self._service.quick_lines.close()
        await self._runner.cleanup()

    def _guarded(
        self, method: str, handler: Callable[[_Reply], Awaitable[None]]
    ) -> Callable[[web.Request], Awaitable[web.StreamResponse]]:
        async def guarded(request: web.Request) -> web.StreamResponse:
            reply = _reply_to(request, method)
            try:
                try:
                    with self._service.door.admitted(reply.call):
                        await handler(reply)
                except PlacegraphError as error:
                    await reply.send_error(error)
            except ConnectionError:
                pass
            return reply.response

        return guarded

    async def _stream(self, kind: type[StreamedRequest], reply: _Reply) -> None:
        convert = partial(request_from_fields, request_class=kind)
        request = await _read(reply.call, reply.request, STREAMING_CALLS[kind].request_message, convert)
        await self._service.stream(reply.call, Question(request, as_json=True), reply.send)

    async def _diversify(self, reply: _Reply) -> None:
        async def messages() -> AsyncIterator[CandidateBatch]:
            request = reply.request.clone(client_max_size=LARGEST_MESSAGE_BYTES)
            yield await _read(reply.call, request, pb.DiversifyRequest, batch_from_fields)

        await self._service.diversify(reply.call, messages(), reply.send, as_json=True)

    async def _write(self, reply: _Reply) -> None:
        check_may_write(reply.request, self._service.settings)
        request = reply.request.clone(client_max_size=LARGEST_REQUEST_BYTES)
        read = partial(_read, reply.call, request, pb.WriteRequest, write_from_fields)
        await reply.send_document(await self._service.write(reply.call, read))

    async def _unary(self, reply: _Reply) -> None:
        message_class, work = UNARY_CALLS[reply.call.method]
        await reply.send_document(
            await self._service.on_index(
                reply.call, work, await _read(reply.call, reply.request, message_class)
            )
        )

    async def _for_page(self, work: Callable[..., dict[str, Any]], reply: _Reply) -> None:
        reply.call.index_name = reply.request.query.get("index", "")
        await reply.send_document(await self._service.on_index(reply.call, work, reply.request.query))

    async def _choices(self, reply: _Reply) -> None:
        def convert(fields: dict[str, Any], message_class: Any) -> tuple[dict[str, Any], FindRequest]:
            query = {name: value for name, value in fields.items() if name != "index"}
            return query, request_from_fields(fields, message_class, FindRequest)

        query, request = await _read(reply.call, reply.request, pb.FindRequest, convert)
        lines = await self._service.whole_page(reply.call, sample_request(request))
        await reply.send_document(
            await self._service.on_index(reply.call, choices_for, Explored(query, request, lines))
        )

    async def _examples(self, reply: _Reply) -> None:
        reply.call.index_name = reply.request.query.get("index", "")
        await reply.send_document({"questions": await self._service.examples(reply.call)})

    async def _metrics(self, request: web.Request) -> web.StreamResponse:
        """Not subject to admission: it is needed most under overload."""
        reply = _reply_to(request, "Metrics")
        try:
            check_token(self._service.settings, reply.call.authorization)
        except PlacegraphError as error:
            await reply.send_error(error)
            return reply.response
        return web.Response(
            body=await self._service.metrics(), headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4}
        )

    async def _health(self, request: web.Request) -> web.Response:
        trouble = self._service.health.fatal if request.path == "/livez" else self._service.not_ready
        return web.Response(text=f"{trouble or 'ok'}\n", status=503 if trouble else 200)


def _reply_to(request: web.Request, method: str) -> _Reply:
    headers = request.headers
    return _Reply(request, Call(method, headers.get("Authorization", ""), headers.get(REQUEST_ID_HEADER, "")))


async def _read(
    call: Call,
    request: web.Request,
    message_class: Any,
    convert: Callable[[dict[str, Any], Any], Any] = message_from_fields,
) -> Any:
    body = None if request.method == "GET" else await _body_of(request)

    def converted() -> Any:
        if body is None:
            fields = fields_from_query(request.query.items(), message_class)
        else:
            fields = fields_from_body(body)
            # A client may keep the index's name with the server's address.
            if "index" in request.query and "index" in message_class.DESCRIPTOR.fields_by_name:
                fields.setdefault("index", request.query["index"])
        result = convert(fields, message_class)
        call.index_name = fields.get("index") or ""
        return result

    return await decoded(converted, len(request.raw_path if body is None else body))


async def _body_of(request: web.Request) -> bytes:
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise InvalidRequest(
            f"the body is over {request.client_max_size >> 20} MiB; send less, or use gRPC"
        ) from None
    except (web.RequestPayloadError, HttpProcessingError):
        raise InvalidRequest("the body cannot be decoded; check it against its Content-Encoding") from None
