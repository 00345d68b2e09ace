"""What retrievers and diversifiers have in common."""

import gc
import math
import os
import pickle
import sys
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Generic, TypeVar

import ray
from prometheus_client import CollectorRegistry, Gauge, Metric, ProcessCollector

from ..compiler.ahead import compile_all
from ..compiler.exercises import load_query_kernels
from ..index.index import Index
from ..model.errors import PlacegraphError
from ..native.machine import usable_cores
from .searching import Searching
from .sessions import IDLE_SECONDS, Session, Sessions
from .shelf import Shelf
from .topology import Pulse, Ticket, Topology
from .turns import Turns

_Opened = TypeVar("_Opened")
_State = TypeVar("_State")

# Calls in this group have threads of their own, so they never wait behind queries.
CONTROL = "control"
_GATEWAY_SILENT_SECONDS = 15.0
_TIDY_SECONDS = 1.0
_BATCH_SECONDS = 0.03
# With Python's 5 ms, a cheap query beside a heavy one would wait that long after every kernel.
_SWITCH_SECONDS = 0.001


def _warm_up(index: Index) -> None:
    """A node that has never run placegraph compiles it here."""
    compile_all()
    load_query_kernels(like=index)
    # A full collection would walk every imported module, in the middle of some query.
    if not gc.get_freeze_count():
        gc.collect()
        gc.freeze()


class Actor(ABC, Generic[_Opened, _State]):
    # Most of them wait for their turn.
    THREADS = 96

    def __init__(self, topology: Topology, most_heavy: float = math.inf) -> None:
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._topology, self._node_id = topology, ray.get_runtime_context().get_node_id()
        self._shelf = Shelf(topology.index, self._warm_and_prepare)
        self._sessions: Sessions[_State] = Sessions(Turns(max(1, usable_cores() // 2), most_heavy))
        self._batches = ThreadPoolExecutor(self.THREADS)
        # By query: when its batch returned without it, and its reply.
        self._overdue: dict[str, tuple[float, Future[bytes]]] = {}
        self._gateways: dict[str, float] = {}
        self._last_heard = time.monotonic()
        self._registry = CollectorRegistry()
        self._searching = Searching(topology, self._registry)
        ProcessCollector(registry=self._registry)
        open_queries = Gauge("placegraph_open_queries", "Queries with state here.", registry=self._registry)
        open_queries.set_function(lambda: len(self._sessions))
        Gauge("placegraph_process_id", "The process, on its node.", registry=self._registry).set(os.getpid())
        threading.Thread(target=self._keep_tidy, daemon=True).start()

    def _warm_and_prepare(self, index: Index) -> _Opened:
        _warm_up(index)
        return self._prepare(index)

    @abstractmethod
    def _prepare(self, index: Index) -> _Opened: ...

    @abstractmethod
    def _work(self, opened: _Opened, session: Session[_State], ticket: Ticket, task: Any) -> object: ...

    def call(self, payload: bytes) -> bytes:
        """A ticket and a task in, a reply or an error out.

        Ray passes bytes twice as fast as objects, and would wrap a raised error and log its traceback.
        """
        ticket, task = pickle.loads(payload)
        if overdue := self._overdue.pop(ticket.query_id, None):
            return overdue[1].result()
        return self._answer(ticket, task)

    def call_together(self, payloads: list[bytes]) -> list[bytes | None]:
        """Ray's cost is by the call. So that no reply waits for a slow one, None says to ask again alone."""
        calls = list(map(pickle.loads, payloads))
        replies = [Future[bytes]() for _ in calls]

        def answer_all() -> None:
            for (ticket, task), reply in zip(calls, replies, strict=True):
                if reply.set_running_or_notify_cancel():
                    try:
                        reply.set_result(self._answer(ticket, task))
                    except Exception as error:
                        reply.set_exception(error)

        wait([self._batches.submit(answer_all)], _BATCH_SECONDS)
        outcomes: list[bytes | None] = [None] * len(calls)
        for row, reply in reversed(list(enumerate(replies))):
            if reply.done() and not reply.exception():
                outcomes[row] = reply.result()
            elif not reply.cancel():
                self._overdue[calls[row][0].query_id] = time.monotonic(), reply
        return outcomes

    def _answer(self, ticket: Ticket, task: Any) -> bytes:
        self._last_heard = time.monotonic()
        self._sessions.drop(ticket.finished)
        try:
            opened = self._shelf.get(ticket.index_id)
            with self._sessions.use(ticket.query_id, ticket.seconds_left) as session:
                return pickle.dumps(self._work(opened, session, ticket, task), pickle.HIGHEST_PROTOCOL)
        except PlacegraphError as error:
            return pickle.dumps(error)

    def load(self, index_id: str) -> PlacegraphError | None:
        try:
            self._shelf.get(index_id)
        except PlacegraphError as error:
            return error
        return None

    @ray.method(concurrency_group=CONTROL)
    def ping(self) -> bool:
        """Returns whether it has an index open, and so would answer without delay."""
        return not self._shelf.is_empty

    @ray.method(concurrency_group=CONTROL)
    def heartbeat(self, gateway_id: str, index_id: str) -> Pulse:
        self._gateways[gateway_id] = self._last_heard = time.monotonic()
        self._shelf.touch(index_id)
        return Pulse(index_id in self._shelf, self._node_id, self._searching.redis_trouble())

    @ray.method(concurrency_group=CONTROL)
    def leave(self, gateway_id: str) -> bool:
        """Returns whether another gateway still uses this actor."""
        self._gateways.pop(gateway_id, None)
        return max(self._gateways.values(), default=-1e9) > time.monotonic() - _GATEWAY_SILENT_SECONDS

    @ray.method(concurrency_group=CONTROL)
    def cancel(self, query_id: str) -> None:
        self._sessions.cancel(query_id)

    @ray.method(concurrency_group=CONTROL)
    def forget(self, query_ids: list[str]) -> None:
        self._sessions.drop(query_ids)

    @ray.method(concurrency_group=CONTROL)
    def metrics(self) -> list[Metric]:
        return list(self._registry.collect())

    def _keep_tidy(self) -> None:
        silent_rounds = 0
        # Rounds are counted, not seconds, so that a paused machine does not look abandoned.
        while silent_rounds * _TIDY_SECONDS < self._topology.abandoned_seconds:
            heard = self._last_heard
            time.sleep(_TIDY_SECONDS)
            silent_rounds = silent_rounds + 1 if heard == self._last_heard else 0
            self._sessions.drop_expired()
            self._shelf.drop_unused()
            for query_id, (since, _) in list(self._overdue.items()):
                if since < time.monotonic() - IDLE_SECONDS:
                    self._overdue.pop(query_id, None)
        ray.kill(ray.get_runtime_context().current_actor)
