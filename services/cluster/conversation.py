"""One query's calls to a replica set. They stay with the replica that has its state, until that is lost."""

import asyncio
import os
import pickle
import time
from functools import partial
from typing import Any

from ..model.deadline import Deadline
from ..model.errors import DeadlineExceeded, InvalidRequest, Unavailable
from .frames import LARGEST_REQUEST_BYTES, LENGTH
from .lines import Lines
from .replicas import ENDED, PATIENCE_SECONDS, RETRY_SECONDS, Replica, ReplicaSet, taken_from
from .shelf import IndexGone
from .supply import Stamp
from .topology import Ticket

_WAIT_SECONDS = 0.02
_LOST = object()


class Conversation:
    """A task must give the same reply on any replica."""

    def __init__(
        self, replicas: ReplicaSet, index_id: str, grace_seconds: float = 0, stamp: Stamp | None = None
    ) -> None:
        """The actor's own deadline falls `grace_seconds` before the caller's."""
        self._set, self._index_id, self._grace_seconds = replicas, index_id, grace_seconds
        self._stamp = stamp
        self._partner: tuple[Replica, Lines] | None = None
        # New for each replica that it goes to, so that nothing meant for an earlier attempt can hit this one.
        self._query_id = ""
        self._first_loss: float | None = None

    def call(self, task: object, deadline: Deadline) -> Any:
        while True:
            if not (partner := self._find_partner(deadline)):
                time.sleep(_WAIT_SECONDS)
                continue
            try:
                with partner[1].lease() as line:
                    check = partial(self._check_call, partner[1], deadline)
                    reply = line.exchange(self._request(task, deadline), check)
            except OSError:
                self._set.lose(*partner, ENDED)
                continue
            if (outcome := self._outcome(partner[0], reply)) is not _LOST:
                return outcome

    async def call_on_loop(self, task: object, deadline: Deadline) -> Any:
        while True:
            if not (partner := self._find_partner(deadline)):
                await asyncio.sleep(_WAIT_SECONDS)
                continue
            timeout = asyncio.timeout(deadline.remaining)
            try:
                with partner[1].lease() as line:
                    async with timeout:
                        reply = await line.exchange_on_loop(self._request(task, deadline))
            except OSError:
                if timeout.expired():
                    self.cancel()
                    raise _out_of_time() from None
                self._set.lose(*partner, ENDED)
                continue
            if (outcome := self._outcome(partner[0], reply)) is not _LOST:
                return outcome

    def end(self) -> None:
        """Frees the query's state, with the next call or ping that goes there anyway."""
        partner, self._partner = self._partner, None
        if partner:
            partner[0].finished.append(self._query_id)

    def cancel(self) -> None:
        partner, self._partner = self._partner, None
        if partner:
            partner[0].cancelled.append(self._query_id)
            partner[0].wake.set()

    def _check(self, deadline: Deadline) -> None:
        if not deadline.remaining:
            self.cancel()
            raise _out_of_time()

    def _check_call(self, lines: Lines, deadline: Deadline) -> None:
        # A cut does not wake a line that had yet to begin connecting.
        if lines.is_cut:
            raise ConnectionResetError
        self._check(deadline)

    def _request(self, task: object, deadline: Deadline) -> bytes:
        assert self._partner
        seconds_left = max(0.0, deadline.remaining - self._grace_seconds)
        ticket = Ticket(
            self._query_id, self._index_id, seconds_left, taken_from(self._partner[0].finished), self._stamp
        )
        if len(request := pickle.dumps((ticket, task))) > LARGEST_REQUEST_BYTES - LENGTH.size:
            raise InvalidRequest("the query is too large to pass between servers; shorten it", "query")
        return request

    def _outcome(self, replica: Replica, reply: bytes) -> Any:
        replica.last_heard = time.monotonic()
        if isinstance(outcome := pickle.loads(reply), IndexGone):
            self._set.pass_over(replica, str(outcome))
            return _LOST
        self._first_loss = None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _find_partner(self, deadline: Deadline) -> tuple[Replica, Lines] | None:
        """None says to wait for one."""
        if partner := self._partner:
            if partner[0].is_live and not partner[1].is_cut:
                return partner
            self._set.failures.labels(partner[0].name).inc()
            self._first_loss = self._first_loss or time.monotonic()
            # It may only be slow, and still at work on this.
            self.cancel()
        self._partner, self._query_id = self._set.least_busy(self._index_id), os.urandom(16).hex()
        if self._first_loss or not self._partner:
            self._give_up_if_hopeless(deadline)
        return self._partner

    def _give_up_if_hopeless(self, deadline: Deadline) -> None:
        replicas, patience, now = self._set, self._set.topology.failover_seconds, time.monotonic()
        if self._partner:
            # A replica that answers pings but lacks the index would otherwise be tried for ever.
            is_hopeless = now - (self._first_loss or now) > patience + PATIENCE_SECONDS
        else:
            # Naming the shard is of more use than running out of time.
            is_late = deadline.remaining - self._grace_seconds < RETRY_SECONDS
            is_hopeless = replicas.silent_seconds > patience or (is_late and bool(replicas.last_cause))
        if is_hopeless:
            cause = replicas.last_cause or "it is not running"
            raise Unavailable(f"{replicas.title} has no live replica ({cause}); try again")
        self._check(deadline)


def _out_of_time() -> DeadlineExceeded:
    return DeadlineExceeded("the query ran out of time; narrow it, or raise its timeout")
