"""What happens around every call on either port: the token, admission, metrics and a log line."""

import asyncio
import hmac
import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from random import getrandbits
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge

from ..model.errors import DeadlineExceeded, Overloaded, PlacegraphError, Unauthenticated, Unavailable
from ..model.results import Summary
from ..model.settings import Settings
from ..wire.status import status_of
from .logs import is_logged, log
from .timings import Times, Timings

REQUEST_ID_HEADER = "x-request-id"
_REQUEST_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_LONGEST_LOGGED_NAME = 100
WHOLE_AND_EXACT = Summary()
_STALL_SECONDS = 1.0
_STALLED_PER_PLACE = 4
# Of a call's deadline, the greater of these is left for the summary to arrive, but never over half.
_MARGIN_SHARE, _MARGIN_SECONDS = 0.1, 0.3
# gRPC rounds a deadline up to three digits.
_ROUNDING, _TRANSIT_SECONDS = 0.99, 0.05


def call_id(given: str) -> str:
    return given if given and _REQUEST_ID.fullmatch(given) else f"{getrandbits(64):016x}"


def check_token(settings: Settings, authorization: str) -> None:
    """Whoever may write may read."""
    token, write_token = settings.token, settings.write_token
    if token and not (_bears(authorization, token) or (write_token and _bears(authorization, write_token))):
        raise Unauthenticated("this server needs its bearer token; pass --token, or set PLACEGRAPH_TOKEN")


class Call:
    def __init__(self, method: str, authorization: str, request_id: str) -> None:
        self.method, self.authorization = method, authorization
        self.id = call_id(request_id)
        self.started = time.perf_counter()
        self.first_result_seconds: float | None = None
        self.summary: Summary | None = None
        self.is_stalled = False
        # The index that its request names, once that has been read.
        self.index_name = ""
        # From its start to the deadline that its client gave it, if any.
        self.seconds_allowed: float | None = None

    @property
    def seconds_to_work(self) -> float | None:
        """How much longer its query may run, if the call has a deadline."""
        return self._seconds_before_end(1)

    @property
    def seconds_to_send(self) -> float | None:
        """How much longer results may be sent, if the call has a deadline. Then comes the summary."""
        return self._seconds_before_end(0.5)

    def _seconds_before_end(self, margins: float) -> float | None:
        if (allowed := self.seconds_allowed) is None:
            return None
        margin = max(allowed * _MARGIN_SHARE, min(allowed / 2, _MARGIN_SECONDS))
        return max(0.0, allowed - margins * margin - (time.perf_counter() - self.started))

    @property
    def is_overdue(self) -> bool:
        """A client gives up by its own clock, a little before the deadline that the server was told."""
        if self.seconds_allowed is None:
            return False
        return time.perf_counter() - self.started > self.seconds_allowed * _ROUNDING - _TRANSIT_SECONDS

    def note_result(self) -> None:
        self.first_result_seconds = self.first_result_seconds or time.perf_counter() - self.started


class Doorkeeper:
    """Used on the event loop alone."""

    def __init__(self, settings: Settings, registry: CollectorRegistry) -> None:
        self._settings = settings
        self.open_calls = self._stalled = 0
        self.is_draining = False
        self._logs_calls = is_logged(logging.INFO)
        registry.register(timings := Timings())
        self._timings = timings
        self._inexact = Counter(
            "placegraph_inexact_answers", "Answers cut by a work limit.", registry=registry
        )
        self._partial = Counter(
            "placegraph_partial_answers", "Answers that missed a shard or the deadline.", registry=registry
        )
        in_progress = Gauge("placegraph_requests_in_progress", "Calls admitted.", registry=registry)
        in_progress.set_function(lambda: self.in_progress)

    @property
    def in_progress(self) -> int:
        return self.open_calls - self._stalled

    @contextmanager
    def client_reading(self, call: Call) -> Iterator[None]:
        """A client that is slow to read costs no work, so meanwhile its place is free for another."""

        def stall() -> None:
            call.is_stalled = self._stalled < _STALLED_PER_PLACE * self._settings.max_concurrent
            self._stalled += call.is_stalled

        timer = asyncio.get_running_loop().call_later(_STALL_SECONDS, stall)
        try:
            yield
        finally:
            timer.cancel()
            self._stalled, call.is_stalled = self._stalled - call.is_stalled, False

    def check_write_token(self, authorization: str) -> None:
        if (token := self._settings.write_token) and not _bears(authorization, token):
            raise Unauthenticated("a write needs this server's write token; pass that as the token")

    @contextmanager
    def admitted(self, call: Call) -> Iterator[None]:
        """Whatever goes wrong inside leaves as a PlacegraphError, or as a cancellation."""
        code = "OK"
        self.open_calls += 1
        try:
            try:
                self._check(call)
                yield
            except (PlacegraphError, ConnectionError):
                raise
            except TimeoutError:
                raise DeadlineExceeded("the client was silent for too long; call again") from None
            except Exception as error:
                log(logging.ERROR, "internal error", error=error, request_id=call.id)
                raise PlacegraphError(f"internal error; the server's log has it under {call.id}") from None
        except PlacegraphError as error:
            code = status_of(error).code.name
            raise
        except (asyncio.CancelledError, ConnectionError):
            code = "DEADLINE_EXCEEDED" if call.is_overdue else "CANCELLED"
            raise
        finally:
            self.open_calls -= 1
            self._record(call, code)

    def note_answered_elsewhere(self, method: str, times: Times) -> None:
        """For calls that held no place here, and that another process has answered and logged."""
        self._timings.calls[method, "OK"] += times.count
        self._timings.to_end[method].merge(times)
        self._timings.to_first_result[method].merge(times)

    def try_to_admit(self, call: Call) -> bool:
        """For a caller that has no `with` block. If it returns true, `let_go` must follow."""
        self.open_calls += 1
        try:
            self._check(call)
        except PlacegraphError:
            self.open_calls -= 1
            return False
        return True

    def let_go(self, call: Call, code: str | None) -> None:
        """With no code, the call is not over, and will be admitted again."""
        self.open_calls -= 1
        if code:
            self._record(call, code)

    def _check(self, call: Call) -> None:
        check_token(self._settings, call.authorization)
        if self.is_draining:
            raise Unavailable("the server is shutting down; try another")
        if self.in_progress > (limit := self._settings.max_concurrent):
            raise Overloaded(f"the server is at its limit of {limit} calls at once; try again after a pause")

    def _record(self, call: Call, code: str) -> None:
        seconds = time.perf_counter() - call.started
        self._timings.calls[call.method, code] += 1
        if code == "OK":
            self._timings.to_end[call.method].add(seconds)
        if call.first_result_seconds:
            self._timings.to_first_result[call.method].add(call.first_result_seconds)
        if summary := call.summary:
            if not summary.exact:
                self._inexact.inc()
            if not summary.complete:
                self._partial.inc()
        if self._logs_calls or code != "OK":
            log_call(call.id, call.method, code, seconds, call.index_name, summary)


def log_call(
    request_id: str, method: str, code: str, seconds: float, index_name: str, summary: Summary | None
) -> None:
    outcome: dict[str, Any] = {}
    if summary:
        outcome = {"complete": summary.complete, "exact": summary.exact, "candidates": summary.candidates}
    if index_name:
        outcome["index"] = index_name[:_LONGEST_LOGGED_NAME]
    level = logging.WARNING if code in ("UNAVAILABLE", "INTERNAL") else logging.INFO
    ms = round(1_000 * seconds, 1)
    log(level, "call", request_id=request_id, method=method, code=code, ms=ms, **outcome)


def _bears(authorization: str, token: str) -> bool:
    scheme, _, given = authorization.partition(" ")
    return scheme.lower() == "bearer" and hmac.compare_digest(given.encode(errors="replace"), token.encode())
