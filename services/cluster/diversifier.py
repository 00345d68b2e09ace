"""The actor that runs a query: it reads the shards, selects, and encodes the results."""

import pickle
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice
from typing import Any, NamedTuple
from weakref import finalize

import xxhash
from prometheus_client import Histogram

from ..engine.engine import Result, answer
from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import Unavailable
from ..model.plans import Listing, Task
from ..model.requests import FindRequest
from ..model.results import Summary
from ..question.grammar.context import Context
from ..retriever.candidates import Batch
from ..retriever.find.shares import Share
from ..retriever.plans import FollowUp, Plan
from ..retriever.shard import Shard
from ..wire.messages import STREAMING_CALLS, encode_item
from ..wire.pages import encode_page
from . import quick
from .actor import Actor
from .conversation import Conversation
from .metrics import failure_counter
from .quick import BATCH_MARK
from .replicas import ReplicaSet
from .searching import MeteredCalls
from .sessions import Session
from .shared_answers import SharedAnswer
from .topology import MOST_HEAVY_QUERIES, Fetch, Question, Step, Ticket, Topology, is_heavy
from .turns import Turn

# All that the gateway holds for a client that has stopped reading.
_MESSAGES_PER_STEP = 256
# For the client; and with the last one, the summary itself.
_Message = tuple[bytes, Summary | None]


class _RemoteCalls:
    def __init__(self, conversations: list[Conversation]) -> None:
        self._conversations = conversations
        self._foreseen: dict[Fetch, Batch] = {}

    def fetch(
        self,
        shard: int,
        plan: Plan,
        offset: int,
        count: int,
        deadline: Deadline,
        follow_up: FollowUp | None = None,
    ) -> Batch:
        task = Fetch(shard, plan, offset, count, follow_up)
        if task in self._foreseen:
            return self._foreseen.pop(task)
        with deadline.idle():
            batches: list[Batch] = self._conversations[shard].call(task, deadline)
        if follow_up and len(batches) > 1:
            self._foreseen[Fetch(shard, follow_up.after(batches[0]), 0, follow_up.batch_size)] = batches[1]
        return batches[0]

    def divide(self, parts: Sequence[Task | Listing], deadline: Deadline) -> list[Share | None]:
        def share_of(conversation: Conversation, part: Task | Listing) -> Share | None:
            try:
                shares: list[Share | None] = conversation.call(part, deadline)
            except Unavailable:
                # Any process can read the whole graph, so the caller does this part itself.
                return None
            return shares[0]

        with deadline.idle(), ThreadPoolExecutor(len(parts)) as callers:
            return list(callers.map(share_of, self._conversations, parts))


class _Run:
    """One query's messages, which are made as they are asked for."""

    def __init__(self, groups: Iterator[Iterator[_Message]]) -> None:
        self._groups, self._ready = groups, iter(list[_Message]())
        self.position = self.checksum = 0

    def take(self, most: int) -> Step:
        """No more than one group has."""
        while not (taken := list(islice(self._ready, most))):
            self._ready = next(self._groups)
        for message, _ in taken:
            self.position, self.checksum = self.position + 1, xxhash.xxh3_64_intdigest(message, self.checksum)
        return Step([message for message, _ in taken], self.checksum, taken[-1][1])


def _one_by_one(group: Sequence[Result | Summary], question: Question) -> Iterator[_Message]:
    call = STREAMING_CALLS[type(question.request)]
    for item in group:
        summary = _as_asked(item, question) if isinstance(item, Summary) else None
        yield encode_item(call, item, as_json=question.as_json), summary


def _as_page(groups: Iterator[Sequence[Any]], question: Question) -> Iterator[Iterator[_Message]]:
    """Nothing is sent until all is found, since a part of a page would pass for a page."""
    *rows, summary = chain.from_iterable(groups)
    for message in encode_page(rows, _as_asked(summary, question), as_json=question.as_json):
        # It is large enough for a step of its own.
        yield iter([message])


def _as_asked(summary: Summary, question: Question) -> Summary:
    if not question.request.explain:
        summary.work = None
    return summary


def _outgoing(
    messages: Iterator[_Message], question: Question, turn: Turn, shared: SharedAnswer | None
) -> Iterator[_Message]:
    for message, summary in messages:
        turn.give_way()
        if summary and summary.now and not getattr(question.request, "now", ""):
            # It depends on the clock.
            shared = None
        if summary and not question.request.explain:
            # As much as the gateway reads.
            summary = Summary(complete=summary.complete, exact=summary.exact, candidates=summary.candidates)
        if shared:
            shared.add(message)
        if shared and summary:
            shared.offer(summary, turn.spent_seconds)
        yield message, summary
        # Also if the first results wait here for the rest.
        turn.may_be_shed = False


class _Opened(NamedTuple):
    whole: Index
    # A call to another process costs more than most searches, so a lone shard is searched here.
    lone_shard: list[Shard]


class Diversifier(Actor[_Opened, _Run]):
    def __init__(self, topology: Topology) -> None:
        self._retrievers: list[ReplicaSet] = []
        super().__init__(topology, MOST_HEAVY_QUERIES)
        self._failures = failure_counter("placegraph_shard_errors", "retriever", self._registry)
        self._candidates = Histogram(
            "placegraph_candidates",
            "Candidates that a query needed.",
            buckets=(10, 30, 100, 300, 1_000, 3_000, 10_000),
            registry=self._registry,
        )

    def _prepare(self, index: Index) -> _Opened:
        # It unpacks the schema, for which the first question should not have to wait.
        if index.base is index:
            Context.of(index)
        if len(index.shards) == 1:
            return _Opened(index, self._searching.open(index))
        for shard in range(len(self._retrievers), len(index.shards)):
            names = self._topology.retrievers(shard)
            self._retrievers.append(ReplicaSet(f"shard {shard}", names, self._topology, self._failures))
        return _Opened(index, [])

    def _reply_to(self, request: bytes) -> bytes:
        if not request.startswith(BATCH_MARK):
            return super()._reply_to(request)
        try:
            batch = quick.Batch.decoded(request)
            pages = batch.bodies and self._quick_pages(self._shelf.get(batch.index_id, batch.stamp), batch)
        except Exception:  # The usual way will meet it again, and report it.
            return pickle.dumps(None)
        return pickle.dumps(pages)

    def _quick_pages(self, opened: _Opened, batch: quick.Batch) -> list[quick.Page]:
        pages = []
        for asked in batch.bodies:
            calls = MeteredCalls(opened.lone_shard, self._searching) if opened.lone_shard else None
            pages.append(page := quick.quick_page(opened.whole, calls, asked))
            if isinstance(page, Step) and page.summary:
                self._candidates.observe(page.summary.candidates)
        return pages

    def _out_of_reach(self) -> list[str]:
        return [each.title for each in self._retrievers if each.is_lost]

    def _work(self, opened: _Opened, session: Session[_Run], ticket: Ticket, question: Question) -> Step:
        run, turn = session.state, session.deadline
        turn.may_be_shed = not question.sent
        with turn.taken(is_heavy=is_heavy(question.request)):
            if run is None or run.position != question.sent:
                run = session.state = self._start(opened, ticket, question, turn)
            step = _catch_up(run, question) or run.take(_MESSAGES_PER_STEP)
        if step.summary:
            self._candidates.observe(step.summary.candidates)
            self._sessions.drop([ticket.query_id])
        return step

    def _start(self, opened: _Opened, ticket: Ticket, question: Question, turn: Turn) -> _Run:
        index, store, conversations = opened.whole, self._searching.store, list[Conversation]()
        # An explanation is of this run's own work.
        shared = (
            SharedAnswer(store, f"{index.id}:{index.version.number}", question)
            if store and not question.request.explain
            else None
        )
        if shared and turn.remaining and (found := shared.find()):
            messages, summary = found
            return _Run(iter([zip(messages, [*[None] * (len(messages) - 1), summary], strict=True)]))
        if not opened.lone_shard:
            conversations = [
                Conversation(each, ticket.index_id, stamp=ticket.stamp)
                for each in self._retrievers[: len(index.shards)]
            ]
        calls = (
            _RemoteCalls(conversations) if conversations else MeteredCalls(opened.lone_shard, self._searching)
        )
        groups = answer(index, calls, question.request, turn, store)
        if isinstance(question.request, FindRequest):
            batches = _as_page(groups, question)
        else:
            batches = (_one_by_one(group, question) for group in groups)
        encoded = (_outgoing(messages, question, turn, shared) for messages in batches)
        run = _Run(iter([chain.from_iterable(encoded)]) if question.is_whole else encoded)
        for conversation in conversations:
            finalize(run, conversation.end)
        return run


def _catch_up(run: _Run, question: Question) -> Step | None:
    """Pass over what the client already has. Returns the last step if time runs out on the way."""
    while run.position < question.sent:
        if (step := run.take(question.sent - run.position)).summary:
            if isinstance(question.request, FindRequest):
                raise _cannot_resume()
            return step._replace(messages=step.messages[-1:])
    if run.checksum != question.checksum:
        raise _cannot_resume()
    return None


def _cannot_resume() -> Unavailable:
    return Unavailable("a diversifier was lost, and its partial answer could not be resumed; ask again")
