"""Calls whichever of several equal actors is least busy, and another when that one is lost.

Sending a call never blocks, so the event loop may do it. One thread for each set does all the rest: it
finds actors by name, pings those that are silent, and sends their calls elsewhere.
"""

import logging
import os
import pickle
import random
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import ray
from prometheus_client import Counter
from ray.exceptions import ActorDiedError, RayError, RayTaskError

from ..model.deadline import Deadline
from ..model.errors import DeadlineExceeded, PlacegraphError, Unavailable
from .shelf import IndexGone
from .topology import Ticket, Topology

_TEND_SECONDS = 0.1
# A replica that owes a reply is pinged after half of this, and passed over after all of it.
_PATIENCE_SECONDS = 2.0
_RETRY_SECONDS = 0.5
# Quick calls wait for the batch that is under way to return, and then go together.
_LARGEST_BATCH = 8


class _Replica:
    def __init__(self, name: str) -> None:
        self.name = name
        self.handle: Any = None
        self.is_live = False
        self.calls: set[_Call] = set()
        # Those of `calls` that wait for the next batch, and the batch under way.
        self.waiting: list[_Call] = []
        self.batch: list[_Call] = []
        self.finished: list[str] = []
        # Since when it has owed a reply and given none to anyone, or has been down.
        self.silent_since = time.monotonic()
        self.next_probe = 0.0
        self.ping: Future[Any] | None = None

    def take_finished(self) -> list[str]:
        finished, self.finished = self.finished, []
        return finished


class _Call:
    def __init__(
        self, conversation: "Conversation", task: object, deadline: Deadline, is_quick: bool
    ) -> None:
        self.conversation, self.task, self.deadline, self.is_quick = conversation, task, deadline, is_quick
        self.reply: Future[Any] = Future()
        self.first_loss: float | None = None

    def payload(self, finished: list[str]) -> bytes:
        query = self.conversation
        seconds_left = max(0.0, self.deadline.remaining - query.grace_seconds)
        return pickle.dumps((Ticket(query.query_id, query.index_id, seconds_left, finished), self.task))

    def settle(self, outcome: object) -> None:
        with suppress(InvalidStateError):
            if isinstance(outcome, BaseException):
                self.reply.set_exception(outcome)
            else:
                self.reply.set_result(outcome)


class Conversation:
    """One query's calls to a replica set. They stay with one replica, which holds the query's state."""

    def __init__(self, replicas: "ReplicaSet", index_id: str, grace_seconds: float = 0) -> None:
        """The actor's own deadline falls `grace_seconds` before the caller's."""
        self._set, self.index_id = replicas, index_id
        # New for each replica that it goes to, so that nothing meant for an earlier attempt can hit this one.
        self.query_id = ""
        self.grace_seconds = grace_seconds
        self.replica: _Replica | None = None

    def call(self, task: object, deadline: Deadline, *, is_quick: bool = False) -> Future[Any]:
        """The task must give the same reply on any replica. After a quick one, call `send_waiting`."""
        self._set.send(call := _Call(self, task, deadline, is_quick))
        return call.reply

    def end(self) -> None:
        """Free the query's state, with the next call that goes there anyway."""
        replica, self.replica = self.replica, None
        if replica:
            replica.finished.append(self.query_id)

    def cancel(self) -> None:
        query_id, replica, self.replica = self.query_id, self.replica, None
        if replica and (handle := replica.handle):
            handle.cancel.remote(query_id)


class ReplicaSet:
    def __init__(self, title: str, names: list[str], topology: Topology, failures: Counter) -> None:
        self._title, self._topology, self._failures = title, topology, failures
        self._replicas = [_Replica(name) for name in names]
        self._unsent: list[_Call] = []
        self._last_cause = ""
        self._lock, self._wake, self._is_closed = threading.Lock(), threading.Event(), False
        for name in names:
            failures.labels(name)
        self._tender = threading.Thread(target=self._tend, daemon=True)
        self._tender.start()

    def close(self) -> None:
        self._is_closed = True
        self._wake.set()
        self._tender.join(_PATIENCE_SECONDS)

    def send(self, call: _Call) -> None:
        conversation = call.conversation
        with self._lock:
            if not (conversation.replica and conversation.replica.is_live):
                conversation.end()
                conversation.query_id = os.urandom(16).hex()
                live = [each for each in self._replicas if each.is_live]
                conversation.replica = min(
                    live, key=lambda each: len(each.calls) + random.random(), default=None
                )
            if not (replica := conversation.replica):
                self._unsent.append(call)
                return
            if not replica.calls:
                replica.silent_since = time.monotonic()
            replica.calls.add(call)
            if call.is_quick:
                replica.waiting.append(call)
        if call.is_quick:
            self.send_waiting()
        else:
            sent = replica.handle.call.remote(call.payload(replica.take_finished()))
            sent.future().add_done_callback(partial(self._receive, replica, [call]))

    def send_waiting(self) -> None:
        for replica in self._replicas:
            with self._lock:
                if not replica.waiting or replica.batch:
                    continue
                waiting = [call for call in replica.waiting if call in replica.calls]
                batch, replica.waiting = waiting[:_LARGEST_BATCH], waiting[_LARGEST_BATCH:]
                replica.batch = batch
            if batch:
                sent = replica.handle.call_together.remote(
                    [call.payload(replica.take_finished()) for call in batch]
                )
                sent.future().add_done_callback(partial(self._receive, replica, batch))

    def _receive(self, replica: _Replica, calls: list[_Call], sent: Future[Any]) -> None:
        """Runs on Ray's thread, which must not call Ray."""
        error = sent.exception()
        replies = [error] * len(calls) if error else sent.result()
        replies = replies if isinstance(replies, list) else [replies]
        outcomes, settled = [pickle.loads(each) if isinstance(each, bytes) else each for each in replies], []
        with self._lock:
            replica.batch = [] if replica.batch is calls else replica.batch
            for call, outcome in zip(calls, outcomes, strict=True):
                if call not in replica.calls:
                    continue
                if isinstance(outcome, IndexGone):
                    self._lose(replica, str(outcome), [call])
                    continue
                replica.silent_since = time.monotonic()
                if error and not isinstance(error, RayTaskError):
                    self._lose(replica, "its process ended", list(replica.calls))
                    continue
                replica.calls.remove(call)
                if outcome is None:
                    call.is_quick = False
                    self._unsent.append(call)
                else:
                    settled.append((call, outcome))
        if len(settled) < len(calls):
            self._wake.set()
        for call, outcome in settled:
            call.settle(outcome)

    def _lose(self, replica: _Replica, cause: str, calls: list[_Call]) -> None:
        now = time.monotonic()
        replica.is_live, replica.next_probe, self._last_cause = False, now + _RETRY_SECONDS, cause
        replica.calls.difference_update(calls)
        replica.waiting = [call for call in replica.waiting if call in replica.calls]
        replica.batch = []
        self._failures.labels(replica.name).inc(len(calls))
        for call in calls:
            call.first_loss = call.first_loss or now
        self._unsent += calls
        self._wake.set()

    def _tend(self) -> None:
        while not self._is_closed:
            for replica in self._replicas:
                with _logged():
                    self._watch(replica)
            with self._lock:
                unsent, self._unsent = self._unsent, []
            for call in unsent:
                with _logged():
                    if failure := self._reason_to_give_up(call):
                        call.settle(failure)
                    elif not call.reply.done():
                        self.send(call)
            with _logged():
                self.send_waiting()
            self._wake.wait(_TEND_SECONDS)
            self._wake.clear()

    def _watch(self, replica: _Replica) -> None:
        now = time.monotonic()
        with self._lock:
            late = [call for call in replica.calls if not call.deadline.remaining]
            replica.calls.difference_update(late)
            silence = now - replica.silent_since if replica.calls else 0
            has_other = any(each.is_live and each is not replica for each in self._replicas)
            if silence > (_PATIENCE_SECONDS if has_other else self._topology.failover_seconds):
                self._lose(replica, "it does not answer", list(replica.calls))
        for call in late:
            call.conversation.cancel()
            call.settle(_out_of_time())
        if replica.ping is None and (silence > _PATIENCE_SECONDS / 4 or not replica.is_live):
            if now >= replica.next_probe:
                self._probe(replica)
        elif replica.is_live and replica.finished and not replica.calls:
            replica.handle.forget.remote(replica.take_finished())

    def _probe(self, replica: _Replica) -> None:
        if not replica.is_live:
            try:
                # It may have been replaced under the same name.
                replica.handle = ray.get_actor(replica.name, self._topology.namespace)
            except (ValueError, RayError):
                return
        replica.ping = ping = replica.handle.ping.remote().future()
        ping.add_done_callback(partial(self._hear, replica))

    def _hear(self, replica: _Replica, ping: Future[bool]) -> None:
        with self._lock:
            replica.ping, error = None, ping.exception()
            if not error:
                replica.silent_since = time.monotonic()
                # One that has just started takes seconds to load, and is the last resort until then.
                if ping.result() or not any(each.is_live for each in self._replicas):
                    replica.is_live = True
                    self._wake.set()
            elif isinstance(error, ActorDiedError):
                self._lose(replica, "its process ended", list(replica.calls))

    def _reason_to_give_up(self, call: _Call) -> PlacegraphError | None:
        now, patience = time.monotonic(), self._topology.failover_seconds
        if any(each.is_live for each in self._replicas):
            # A replica that answers pings but lacks the index would otherwise be tried for ever.
            is_hopeless = now - (call.first_loss or now) > patience + _PATIENCE_SECONDS
        else:
            is_hopeless = now - max(each.silent_since for each in self._replicas) > patience
            # Naming the shard is of more use than running out of time.
            seconds_left = call.deadline.remaining - call.conversation.grace_seconds
            is_hopeless |= bool(self._last_cause) and seconds_left < _RETRY_SECONDS
        if is_hopeless:
            cause = self._last_cause or "it is not running"
            return Unavailable(f"{self._title} has no live replica ({cause}); try again")
        return None if call.deadline.remaining else _out_of_time()


@contextmanager
def _logged() -> Iterator[None]:
    """The tending thread must outlive any error, since it alone ends calls whose time is up."""
    try:
        yield
    except Exception:
        logging.getLogger("placegraph").exception("cannot reach a replica")


def _out_of_time() -> DeadlineExceeded:
    return DeadlineExceeded("the query ran out of time; narrow it, or raise its timeout")
