"""Runs one query on the fleet, a step at a time, for a gateway."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..index.following import State
from ..model.deadline import Deadline
from .conversation import Conversation
from .fleet import Fleet
from .sessions import IDLE_SECONDS
from .topology import Question, Step

# After the query's time is up, the diversifier has this long to send its summary.
_GRACE_SECONDS = 3.0


class RemoteQuery:
    """Nothing is computed ahead of `next_step`, so a slow client slows its query down."""

    def __init__(self, fleet: Fleet, state: State, question: Question) -> None:
        # This keeps the generation and its log, for any replica that has to take over.
        self._index = state.index
        self._conversation = Conversation(
            fleet.diversifiers, state.index.base.id, _GRACE_SECONDS, fleet.stamp(state)
        )
        self._question = question
        self._seconds = question.request.timeout_seconds + _GRACE_SECONDS
        self._deadline = Deadline(self._seconds)

    async def next_step(self) -> Step:
        step: Step = await self._conversation.call_on_loop(self._question, self._deadline)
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
