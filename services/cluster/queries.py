"""Runs one query on the fleet, a step at a time, for a gateway."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.requests import KeywordRequest
from .replicas import Conversation, ReplicaSet
from .sessions import IDLE_SECONDS
from .topology import Question, Step, is_heavy

# After the query's time is up, the diversifier has this long to send its summary.
_GRACE_SECONDS = 3.0


class RemoteQuery:
    """Nothing is computed ahead of `next_step`, so a slow client slows its query down."""

    def __init__(
        self, diversifiers: ReplicaSet, index: Index, request: KeywordRequest, *, as_json: bool
    ) -> None:
        self._conversation = Conversation(diversifiers, index.id, _GRACE_SECONDS)
        # With several shards a query mostly waits, and those behind it in a batch would wait too.
        self._diversifiers, self._is_quick = diversifiers, len(index.shards) == 1 and not is_heavy(request)
        self._question = Question(request, as_json)
        self._seconds = request.timeout_seconds + _GRACE_SECONDS
        self._deadline = Deadline(self._seconds)

    async def next_step(self) -> Step:
        is_quick, self._is_quick = self._is_quick, False
        reply = self._conversation.call(self._question, self._deadline, is_quick=is_quick)
        try:
            step: Step = await asyncio.wrap_future(reply)
        finally:
            self._diversifiers.send_waiting()
        sent = self._question.sent + len(step.messages)
        self._question = self._question._replace(sent=sent, checksum=step.checksum)
        return step

    @contextmanager
    def client_reading(self) -> Iterator[None]:
        """What the client does between results is not the query's time."""
        start = time.monotonic()
        with self._deadline.paused():
            yield
        if time.monotonic() - start > IDLE_SECONDS:
            # The diversifier has dropped the query by now, and must run it again from the start.
            self._deadline.restart(self._seconds)

    def cancel(self) -> None:
        self._deadline.cancel()
        self._conversation.cancel()
