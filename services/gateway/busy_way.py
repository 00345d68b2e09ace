"""Sends `search` and `find` by the short way while the gateway is busy.

Calls then wait for one another anyway, so no first result comes later for being sent with the rest, and a
batch spares the diversifier its threads and turns.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable

from prometheus_client import CollectorRegistry, Counter

from ..cluster.quick_lines import QuickLines, Waiting
from ..cluster.topology import Question, Step, is_heavy
from ..index.index import Index
from ..model.requests import FindRequest, SearchRequest
from .calls import Call

# A declined query has wasted its try. So after one, so many of its sort go the usual way at once.
_PASSED_AFTER_DECLINE = 16
# So many quick ones earn one decline that has no such effect.
_QUICK_PER_DECLINE = 8
_MOST_CREDIT = 4 * _QUICK_PER_DECLINE


class BusyWay:
    """Used on the event loop alone."""

    def __init__(self, lines: QuickLines, registry: CollectorRegistry) -> None:
        self._lines = lines
        self._batched = Counter("placegraph_batched_calls", "Calls answered in batches.", registry=registry)
        # By index and sort of request. While it is negative, they are not tried.
        self._credit = defaultdict[tuple[str, type], int](int)

    async def step(self, call: Call, index: Index, question: Question) -> Step | None:
        """The whole answer, or None if it must go the usual way."""
        request, key = question.request, (call.index_name, type(question.request))
        may_be_quick = isinstance(request, FindRequest) or (
            isinstance(request, SearchRequest) and index.manifest.shards == 1
        )
        if not may_be_quick or is_heavy(request) or request.explain or call.seconds_allowed is not None:
            return None
        if self._credit[key] < 0:
            self._credit[key] += 1
            return None
        reply: asyncio.Future[Step | None] = asyncio.get_running_loop().create_future()
        self._lines.submit(waiting := Waiting(call.index_name, question, _setter(reply)))
        try:
            step = await reply
        except asyncio.CancelledError:
            self._lines.withdraw(waiting)
            raise
        if step:
            self._batched.inc()
            self._credit[key] = min(self._credit[key] + 1, _MOST_CREDIT)
        elif (credit := self._credit[key] - _QUICK_PER_DECLINE) >= 0:
            self._credit[key] = credit
        else:
            self._credit[key] = -_PASSED_AFTER_DECLINE
        return step


def _setter(reply: asyncio.Future[Step | None]) -> Callable[[Step | None], None]:
    """The call may have been cancelled meanwhile."""
    return lambda step: None if reply.done() else reply.set_result(step)
