"""Runs one query on the fleet, a step at a time, for a gateway."""

import uuid

from ..model.deadline import Deadline
from ..model.requests import KeywordRequest
from .replicas import Conversation, ReplicaSet
from .topology import Question, Step

# After the query's time is up, the diversifier has this long to send its summary.
GRACE_SECONDS = 3.0


class RemoteQuery:
    """Nothing is computed ahead of `next_step`, so a slow client slows its query down."""

    def __init__(
        self, diversifiers: ReplicaSet, index_id: str, request: KeywordRequest, *, as_json: bool
    ) -> None:
        self._conversation = Conversation(diversifiers, uuid.uuid4().hex, index_id, GRACE_SECONDS)
        self._question = Question(request, as_json)
        self._deadline = Deadline(request.timeout_seconds + GRACE_SECONDS)

    def next_step(self) -> Step:
        step: Step = self._conversation.call(self._question, self._deadline)
        sent = self._question.sent + len(step.messages)
        self._question = self._question._replace(sent=sent, checksum=step.checksum)
        return step

    def stop_waiting(self) -> None:
        self._deadline.cancel()

    def cancel(self) -> None:
        self._conversation.cancel()
