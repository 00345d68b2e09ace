"""An answerer's loop: it reads the connections that it has been lent, and answers or returns each."""

import logging
import pickle
import selectors
import socket
import time
from contextlib import suppress

from ...cluster.frames import framed
from ..calls import WHOLE_AND_EXACT, call_id, log_call
from ..logs import is_logged, log
from ..plain_http import END_OF_HEAD, LONGEST_HEAD, LONGEST_REQUEST, OK, PlainHttp
from ..timings import Times
from .messages import LEASE_SECONDS, LOAN_NUMBER, Orders, Returned
from .shelf import Shelf


class _Loan:
    __slots__ = ("connection", "number", "times", "unanswered")

    def __init__(self, number: int, connection: socket.socket, unanswered: bytes) -> None:
        self.number, self.connection, self.unanswered = number, connection, unanswered
        self.times = Times()


class Answerer:
    def __init__(self, orders: Orders, stream: socket.socket, lending: socket.socket) -> None:
        self._stream, self._lending = stream, lending
        self._http, self._shelf = PlainHttp(orders.settings), Shelf(orders.served)
        self._logs_calls = is_logged(logging.INFO)
        self._returned: list[Returned] = []
        self._selector = selectors.DefaultSelector()
        lending.setblocking(False)
        for own in (stream, lending):
            self._selector.register(own, selectors.EVENT_READ)

    def run(self) -> None:
        """Until the gateway closes its side of the stream."""
        lease_end = 0.0
        while True:
            if (now := time.monotonic()) >= lease_end:
                lease_end = now + LEASE_SECONDS
                self._return_all()
            elif self._returned:
                self._report()
            ready = self._selector.select(lease_end - now)
            # That comes first, since the gateway may have begun to serve another base.
            if any(key.fileobj is self._stream for key, _ in ready):
                self._take_loans()
                self._return_all()
                return
            for key, _ in ready:
                if key.data:
                    self._read(key.data)
                else:
                    for loan in self._take_loans():
                        self._answer(loan)

    def _take_loans(self) -> list[_Loan]:
        loans = []
        with suppress(BlockingIOError):
            while True:
                content, descriptors, _, _ = socket.recv_fds(
                    self._lending, LOAN_NUMBER.size + LONGEST_REQUEST, 1
                )
                (number,), unanswered = LOAN_NUMBER.unpack_from(content), content[LOAN_NUMBER.size :]
                if not descriptors:
                    # This process may open no more files.
                    self._returned.append(Returned(number, unanswered, b"", Times()))
                    continue
                # It does not block, as the gateway has set that for both.
                loans.append(loan := _Loan(number, socket.socket(fileno=descriptors[0]), unanswered))
                self._selector.register(loan.connection, selectors.EVENT_READ, loan)
        return loans

    def _read(self, loan: _Loan) -> None:
        try:
            more = loan.connection.recv(LONGEST_REQUEST)
        except BlockingIOError:
            return
        except OSError:
            more = b""
        if more:
            loan.unanswered += more
            self._answer(loan)
        else:
            self._return(loan)

    def _answer(self, loan: _Loan) -> None:
        started = time.perf_counter()
        text, end, body = loan.unanswered.partition(END_OF_HEAD)
        head = self._http.read_head(text) if end and len(text) < LONGEST_HEAD else None
        if head and len(body) < head.body_bytes:
            return
        page = self._page(head.index_name, body) if head and len(body) == head.body_bytes else None
        if not (head and page):
            self._return(loan)
            return
        request_id, loan.unanswered = call_id(head.request_id), b""
        response = self._http.response(OK, request_id, page)
        try:
            sent = loan.connection.send(response)
        except OSError:
            sent = 0
        loan.times.add(seconds := time.perf_counter() - started)
        if self._logs_calls:
            log_call(request_id, "Find", "OK", seconds, head.index_name, WHOLE_AND_EXACT)
        if sent < len(response):
            self._return(loan, response[sent:])

    def _page(self, index_name: str, body: bytes) -> bytes | None:
        try:
            return self._shelf.page(index_name, body)
        except Exception as error:
            # The other connections must still be answered.
            log(logging.ERROR, "internal error", error=error)
            return None

    def _return(self, loan: _Loan, unsent: bytes = b"") -> None:
        self._selector.unregister(loan.connection)
        loan.connection.close()
        self._returned.append(Returned(loan.number, loan.unanswered, unsent, loan.times))

    def _return_all(self) -> None:
        for loan in [key.data for key in self._selector.get_map().values() if key.data]:
            self._return(loan)
        self._report()

    def _report(self) -> None:
        self._stream.sendall(framed(pickle.dumps(self._returned)))
        self._returned = []
