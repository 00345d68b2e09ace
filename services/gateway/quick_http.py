"""Takes a plain `POST /v1/find` the short way, and hands any other connection to aiohttp for good.

aiohttp's routing, middleware and tasks cost as much as such a query does.
"""

import asyncio
import logging
import socket
from collections.abc import Callable
from json import dumps
from typing import cast

from ..cluster.quick_lines import Waiting
from ..cluster.topology import Question, is_heavy
from ..model.errors import PlacegraphError
from ..model.requests import FindRequest
from ..v1 import service_pb2 as pb
from ..wire.json_requests import fields_from_body, request_from_fields
from ..wire.status import as_document, status_of
from .answerers.messages import Returned
from .calls import WHOLE_AND_EXACT, Call
from .logs import log
from .plain_http import END_OF_HEAD, LONGEST_HEAD, LONGEST_REQUEST, OK, START, PlainHttp
from .service import Service

# A loan costs about what passing on one call does, so it must bring more answers than that.
_ANSWERS_OF_A_GOOD_LOAN = 2
_MOST_CALLS_BETWEEN_LOANS = 64


class QuickPort:
    """What all connections share."""

    def __init__(self, service: Service, usual_protocol: Callable[[], asyncio.Protocol]) -> None:
        self.service = service
        self.usual_protocol = usual_protocol
        self.connections: set[QuickHttp] = set()
        self.http = PlainHttp(service.settings)
        self._arrived: list[QuickHttp] = []

    def connection(self) -> "QuickHttp":
        return QuickHttp(self)

    def close(self) -> None:
        for connection in list(self.connections):
            connection.close()

    def begin_soon(self, connection: "QuickHttp") -> None:
        """With the others of this turn of the loop, so that they travel in one batch."""
        if not self._arrived:
            asyncio.get_running_loop().call_soon(self._begin_arrived)
        self._arrived.append(connection)

    def _begin_arrived(self) -> None:
        arrived, self._arrived = self._arrived, []
        with self.service.quick_lines.gathering():
            for connection in arrived:
                connection.take_request()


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
        self._is_lent = False
        # It is lent once so many more calls have been quick. That wait doubles with each poor loan.
        self._calls_before_loan = self._wait_after_loan = _ANSWERS_OF_A_GOOD_LOAN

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
        if self._calls_before_loan <= 0 and self._try_to_lend():
            return
        if len(self._port.connections) > 1:
            self._port.begin_soon(self)
        else:
            self.take_request()

    def take_request(self) -> None:
        try:
            self._begin()
        except Exception as error:
            # The other connections of this turn must still be answered.
            log(logging.ERROR, "internal error", error=error)
            self._transport.abort()

    def _try_to_lend(self) -> bool:
        transport = self._transport
        if self._call or len(self._buffer) > LONGEST_REQUEST or transport.get_write_buffer_size():
            return False
        if self._port.service.answerers.lend(self, transport.get_extra_info("socket").fileno(), self._buffer):
            self._is_lent, self._buffer = True, b""
            self._set_reading(False)
        return self._is_lent

    def take_back(self, returned: Returned | None) -> None:
        self._is_lent = False
        if self._transport.is_closing():
            return
        if returned is None:
            # A request may have been read and not answered, so the client must be told by a close.
            self._transport.abort()
            return
        is_good = returned.times.count >= _ANSWERS_OF_A_GOOD_LOAN
        longer = min(2 * self._wait_after_loan + 1, _MOST_CALLS_BETWEEN_LOANS)
        self._calls_before_loan = self._wait_after_loan = 0 if is_good else longer
        self._buffer = returned.unanswered
        self._transport.write(returned.unsent)
        self.take_request()

    def _set_reading(self, is_wanted: bool) -> None:
        if is_wanted != self._is_reading:
            self._is_reading = is_wanted
            (self._transport.resume_reading if is_wanted else self._transport.pause_reading)()

    def _begin(self) -> None:
        """Starts on the next request, if it is whole and the last one has been taken."""
        if self._is_lent:
            return
        buffer = self._buffer
        is_busy = bool(self._call) or self._is_client_slow
        self._set_reading(not is_busy or len(buffer) <= LONGEST_REQUEST)
        if is_busy or not buffer or self._transport.is_closing():
            return
        end = buffer.find(END_OF_HEAD, 0, LONGEST_HEAD)
        if end < 0:
            may_be_ours = START.startswith(buffer[: len(START)]) and b"\n\n" not in buffer
            if not may_be_ours or len(buffer) >= LONGEST_HEAD:
                self._hand_over()
            return
        if not (head := self._port.http.read_head(buffer[:end])):
            self._hand_over()
            return
        start = end + len(END_OF_HEAD)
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
            self._transport.write(self._port.http.response(OK, call.id, page))
            call.summary = WHOLE_AND_EXACT
            call.note_result()
            self._door.let_go(call, "OK")
            self._calls_before_loan -= 1
            self._port.service.answerers.note_quick_call()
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
        status, lines = OK, list[bytes]()

        async def collect(messages: list[bytes]) -> None:
            lines.extend(messages)

        try:
            with self._door.admitted(call):
                if isinstance(request, PlacegraphError):
                    raise request
                await self._port.service.stream(call, Question(request, as_json=True), collect)
        except PlacegraphError as error:
            status, lines = status_of(error).http, [dumps(as_document(error)).encode() + b"\n"]
        self._transport.write(self._port.http.response(status, call.id, b"".join(lines)))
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
        self._set_reading(True)
        self._transport.set_protocol(protocol)
        protocol.connection_made(self._transport)
        protocol.data_received(buffer)
