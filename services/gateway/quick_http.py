"""Answers a plain `POST /v1/find` itself, and hands any other connection to aiohttp for good.

aiohttp's routing, middleware and tasks cost as much as such a query does. This reads only the strictest form
of a request, so whatever is unusual, or must be refused before it is read, is left to aiohttp.
"""

import asyncio
import logging
import re
import socket
import time
from collections.abc import Callable
from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from json import dumps
from typing import NamedTuple, cast

from ..cluster.quick_lines import Waiting
from ..cluster.topology import Question, is_heavy
from ..model.errors import PlacegraphError
from ..model.requests import FindRequest
from ..v1 import service_pb2 as pb
from ..wire.bounds import SMALL_BYTES
from ..wire.json_requests import fields_from_body, request_from_fields
from ..wire.routes import PATHS
from ..wire.status import as_document, status_of
from .browsers import host_test
from .calls import REQUEST_ID_HEADER, WHOLE_AND_EXACT, Call, call_id
from .logs import log
from .service import Service

_START = f"POST {PATHS['Find']}".encode()
_HEAD = re.compile(
    re.escape(_START) + rb"(?:\?index=([\w.-]++))? HTTP/1\.1((?:\r\n[A-Za-z0-9-]++:[ -~]*+)++)"
)
_END_OF_HEAD = b"\r\n\r\n"
_LONGEST_HEAD = 4_096
_HEADS_KEPT = 1_024
_NOT_PLAIN = frozenset({"transfer-encoding", "content-encoding", "expect", "upgrade", "origin"})
# So many requests are answered before the first of those answers is sent.
_MOST_TOGETHER = 16
_OK = int(HTTPStatus.OK)


class Head(NamedTuple):
    body_bytes: int
    index_name: str
    authorization: str
    request_id: str


class QuickPort:
    """What all connections share."""

    def __init__(self, service: Service, usual_protocol: Callable[[], asyncio.Protocol]) -> None:
        self.service = service
        self.usual_protocol = usual_protocol
        self.connections: set[QuickHttp] = set()
        self.read_head = lru_cache(_HEADS_KEPT)(self._read_head)
        self._is_our_host = host_test(service.settings)
        self._fixed_headers = lru_cache(8)(self._headers)
        self._arrived: list[QuickHttp] = []

    def connection(self) -> "QuickHttp":
        return QuickHttp(self)

    def close(self) -> None:
        for connection in list(self.connections):
            connection.close()

    def answer_soon(self, connection: "QuickHttp") -> None:
        """With the others of this turn of the loop.

        Answering all and then sending all is a sixth quicker than taking turns with the system's network
        code, which empties the processor's caches.
        """
        if not self._arrived:
            asyncio.get_running_loop().call_soon(self._answer_arrived)
        self._arrived.append(connection)

    def _answer_arrived(self) -> None:
        arrived, self._arrived = self._arrived, []
        for start in range(0, len(arrived), _MOST_TOGETHER):
            together = arrived[start : start + _MOST_TOGETHER]
            with self.service.quick_lines.gathering():
                responses = [connection.take_request() for connection in together]
            for connection, response in zip(together, responses, strict=True):
                connection.send(response)

    def _read_head(self, head: bytes) -> Head | None:
        if not (found := _HEAD.fullmatch(head)):
            return None
        lines = [line.partition(":") for line in found[2].decode().split("\r\n")[1:]]
        headers = {name.lower(): value.strip() for name, _, value in lines}
        length = headers.get("content-length", "")
        is_plain = (
            len(headers) == len(lines)
            and _NOT_PLAIN.isdisjoint(headers)
            and headers.get("connection", "keep-alive").lower() == "keep-alive"
            and length.isdigit()
            and len(length) < 6
            and int(length) <= SMALL_BYTES
            and self._is_our_host(headers.get("host", "?"))
        )
        if not is_plain:
            return None
        try:
            self.service.door.check_token(authorization := headers.get("authorization", ""))
        except PlacegraphError:
            return None
        index_name = (found[1] or b"").decode()
        return Head(int(length), index_name, authorization, headers.get(REQUEST_ID_HEADER, ""))

    def _headers(self, status: int, second: int) -> bytes:
        lines = [
            f"HTTP/1.1 {status} {HTTPStatus(status).phrase}",
            f"Content-Type: application/{'x-ndjson' if status == HTTPStatus.OK else 'json'}",
            "Cache-Control: no-store",
            f"Date: {formatdate(second, usegmt=True)}",
            *(["Vary: Origin"] if self.service.settings.cors_origin else []),
        ]
        return "\r\n".join([*lines, f"{REQUEST_ID_HEADER}: "]).encode()

    def response(self, status: int, request_id: str, body: bytes) -> bytes:
        headers = self._fixed_headers(status, int(time.time()))
        return b"%b%b\r\nContent-Length: %d\r\n\r\n%b" % (headers, request_id.encode(), len(body), body)


class QuickHttp(asyncio.Protocol):
    """A request stays at the start of the buffer until it is answered, so it can still be handed over."""

    _transport: asyncio.Transport

    def __init__(self, port: QuickPort) -> None:
        self._port = port
        self._door = port.service.door
        self._buffer = b""
        self._call: Call | None = None
        # Where the body of that call's request lies in the buffer.
        self._body = slice(0, 0)
        self._task: asyncio.Task[None] | None = None
        self._is_client_slow = False
        self._is_reading = True

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        self._port.connections.add(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._port.connections.discard(self)
        if self._task:
            self._task.cancel()

    def close(self) -> None:
        self._transport.close()

    def pause_writing(self) -> None:
        self._is_client_slow = True

    def resume_writing(self) -> None:
        self._is_client_slow = False
        self._begin()

    def data_received(self, data: bytes) -> None:
        self._buffer += data
        if len(self._port.connections) > 1:
            self._port.answer_soon(self)
        else:
            self.send(self.take_request())

    def take_request(self) -> bytes:
        """The response, if the gateway has it at once. Otherwise it is empty, and the request is begun."""
        if self._transport.is_closing():
            return b""
        try:
            if not (self._call or self._is_client_slow) and (response := self._response_at_once()):
                return response
            self._begin()
        except Exception as error:
            # The other connections of this turn must still be answered.
            log(logging.ERROR, "internal error", error=error)
            self._transport.abort()
        return b""

    def send(self, response: bytes) -> None:
        if response and not self._transport.is_closing():
            self._transport.write(response)

    def _response_at_once(self) -> bytes | None:
        """If the buffer holds one whole request, and of the sort that the gateway answers itself."""
        started, port = time.perf_counter(), self._port
        text, _, body = self._buffer.partition(_END_OF_HEAD)
        head = port.read_head(text) if body and len(text) < _LONGEST_HEAD else None
        if not head or head.body_bytes != len(body) or not self._door.has_room:
            return None
        if not (page := port.service.page_at_once(head.index_name, body)):
            return None
        request_id, self._buffer = call_id(head.request_id), b""
        self._door.note_answered_at_once("Find", request_id, head.index_name, time.perf_counter() - started)
        return port.response(_OK, request_id, page)

    def _begin(self) -> None:
        """Starts on the next request, if it is whole and the last one has been taken."""
        buffer = self._buffer
        is_busy = bool(self._call) or self._is_client_slow
        if (wants_more := not is_busy or len(buffer) <= _LONGEST_HEAD + SMALL_BYTES) != self._is_reading:
            self._is_reading = wants_more
            (self._transport.resume_reading if wants_more else self._transport.pause_reading)()
        if is_busy or not buffer or self._transport.is_closing():
            return
        end = buffer.find(_END_OF_HEAD, 0, _LONGEST_HEAD)
        if end < 0:
            may_be_ours = _START.startswith(buffer[: len(_START)]) and b"\n\n" not in buffer
            if not may_be_ours or len(buffer) >= _LONGEST_HEAD:
                self._hand_over()
            return
        if not (head := self._port.read_head(buffer[:end])):
            self._hand_over()
            return
        start = end + len(_END_OF_HEAD)
        if len(buffer) < start + head.body_bytes:
            return
        call = Call("Find", head.authorization, head.request_id)
        call.index_name = head.index_name
        if not self._door.try_to_admit(call):
            self._hand_over()
            return
        self._call, self._body = call, slice(start, start + head.body_bytes)
        self._port.service.quick_lines.submit(Waiting(head.index_name, buffer[self._body], self._deliver))

    def _deliver(self, page: bytes | None) -> None:
        call = self._call
        assert call
        if self._transport.is_closing():
            self._door.let_go(call, "CANCELLED")
        elif page is None:
            self._door.let_go(call, None)
            self._task = asyncio.get_running_loop().create_task(self._answer_as_usual(call))
        else:
            self._transport.write(self._port.response(_OK, call.id, page))
            call.summary = WHOLE_AND_EXACT
            call.note_result()
            self._door.let_go(call, "OK")
            self._end()

    async def _answer_as_usual(self, call: Call) -> None:
        request: FindRequest | PlacegraphError
        try:
            fields = fields_from_body(self._buffer[self._body])
            request = request_from_fields(fields, pb.FindRequest, FindRequest)
            call.index_name = fields.get("index") or call.index_name
        except PlacegraphError as error:
            request = error
        # A large page must be streamed.
        if isinstance(request, FindRequest) and is_heavy(request):
            self._hand_over()
            return
        status, lines = _OK, list[bytes]()

        async def collect(messages: list[bytes]) -> None:
            lines.extend(messages)

        try:
            with self._door.admitted(call):
                if isinstance(request, PlacegraphError):
                    raise request
                await self._port.service.stream(call, Question(request, as_json=True), collect)
        except PlacegraphError as error:
            status, lines = status_of(error).http, [dumps(as_document(error)).encode() + b"\n"]
        self._transport.write(self._port.response(status, call.id, b"".join(lines)))
        self._end()

    def _end(self) -> None:
        self._buffer = self._buffer[self._body.stop :]
        self._call = self._task = None
        if self._buffer:
            # Not at once, or a long run of requests would be as deep a stack of calls.
            asyncio.get_running_loop().call_soon(self._begin)

    def _hand_over(self) -> None:
        self._port.connections.discard(self)
        protocol, buffer, self._buffer = self._port.usual_protocol(), self._buffer, b""
        if not self._is_reading:
            self._is_reading = True
            self._transport.resume_reading()
        self._transport.set_protocol(protocol)
        protocol.connection_made(self._transport)
        protocol.data_received(buffer)
