"""What retrievers and diversifiers have in common."""

import gc
import math
import os
import pickle
import sys
import threading
import time
import traceback
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any, Generic, TypeVar

import ray
from prometheus_client import CollectorRegistry, Gauge, Metric, ProcessCollector

from ..compiler.ahead import compile_all
from ..compiler.exercises import load_query_kernels
from ..index.index import Index
from ..model.errors import PlacegraphError
from ..native.machine import usable_cores
from .frames import Door
from .listener import Listener
from .placement import own_host
from .searching import Searching
from .sessions import Session, Sessions
from .shelf import Shelf
from .supply import Offer, Stamp
from .topology import Ping, Pulse, Ticket, Topology
from .turns import Turns

_Opened = TypeVar("_Opened")
_State = TypeVar("_State")

# Calls in this group have threads of their own, so they never wait behind the loading of an index.
CONTROL = "control"
_GATEWAY_SILENT_SECONDS = 15.0
_TIDY_SECONDS = 1.0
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
    def __init__(self, topology: Topology, most_heavy: float = math.inf) -> None:
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._topology, self._node_id = topology, ray.get_runtime_context().get_node_id()
        self._sessions: Sessions[_State] = Sessions(Turns(max(1, usable_cores() // 2), most_heavy))
        self._gateways: dict[str, float] = {}
        self._last_heard = time.monotonic()
        # By the id of a base, the version that a gateway has last said it is at.
        self._wanted: dict[str, Stamp] = {}
        self._registry = CollectorRegistry()
        self._searching = Searching(topology, self._registry)
        self._shelf = Shelf(topology, _warm_up, self._prepare, self._searching.forget)
        ProcessCollector(registry=self._registry)
        open_queries = Gauge("placegraph_open_queries", "Queries with state here.", registry=self._registry)
        open_queries.set_function(lambda: len(self._sessions))
        Gauge("placegraph_process_id", "The process, on its node.", registry=self._registry).set(os.getpid())
        self._listener = Listener(own_host(), self._reply_to, self._registry)
        port = Gauge("placegraph_actor_port", "Where it takes calls, on its node.", registry=self._registry)
        port.set(self._listener.door.port)
        threading.Thread(target=self._keep_tidy, daemon=True).start()
        threading.Thread(target=self._keep_up, daemon=True).start()

    @abstractmethod
    def _prepare(self, index: Index) -> _Opened: ...

    @abstractmethod
    def _work(self, opened: _Opened, session: Session[_State], ticket: Ticket, task: Any) -> object: ...

    def _reply_to(self, request: bytes) -> bytes:
        """A ping, or a ticket and a task, in. A reply or an error out."""
        try:
            message = pickle.loads(request)
            ticket, task = (None, None) if isinstance(message, Ping) else message
        except Exception as error:
            raise ValueError("not a request") from error
        try:
            reply = self._answer(ticket, task) if ticket else self._heed(message)
        except PlacegraphError as error:
            reply = error
        except Exception:
            reply = RuntimeError(traceback.format_exc())
        return pickle.dumps(reply, pickle.HIGHEST_PROTOCOL)

    def _answer(self, ticket: Ticket, task: Any) -> object:
        self._last_heard = time.monotonic()
        self._sessions.drop(ticket.finished)
        opened = self._shelf.get(ticket.index_id, ticket.stamp)
        with self._sessions.use(ticket.query_id, ticket.seconds_left) as session:
            return self._work(opened, session, ticket, task)

    def _heed(self, ping: Ping) -> frozenset[str]:
        """Returns the indexes that it has open, and so would search without delay."""
        self._sessions.drop(ping.finished)
        for query_id in ping.cancelled:
            self._sessions.cancel(query_id)
        return self._shelf.open_ids

    def _out_of_reach(self) -> list[str]:
        """The groups of actors that it needs and cannot call."""
        return []

    def load(self, offer: Offer) -> PlacegraphError | None:
        try:
            self._shelf.load(offer)
        except PlacegraphError as error:
            return error
        return None

    @ray.method(concurrency_group=CONTROL)
    def door(self) -> Door:
        return self._listener.door

    @ray.method(concurrency_group=CONTROL)
    def heartbeat(self, gateway_id: str, index_ids: list[str], stamps: dict[str, Stamp]) -> Pulse:
        self._gateways[gateway_id] = self._last_heard = time.monotonic()
        for index_id in index_ids:
            self._shelf.touch(index_id)
        self._wanted |= stamps
        return Pulse(
            self._shelf.open_ids,
            self._shelf.versions,
            self._node_id,
            self._searching.redis_troubles(),
            self._out_of_reach(),
        )

    @ray.method(concurrency_group=CONTROL)
    def leave(self, gateway_id: str) -> bool:
        """Returns whether another gateway still uses this actor."""
        self._gateways.pop(gateway_id, None)
        return max(self._gateways.values(), default=-1e9) > time.monotonic() - _GATEWAY_SILENT_SECONDS

    @ray.method(concurrency_group=CONTROL)
    def metrics(self) -> list[Metric]:
        return list(self._registry.collect())

    def _keep_up(self) -> None:
        """So that a replica which gets no queries is never far behind."""
        while True:
            time.sleep(_TIDY_SECONDS)
            for index_id in self._wanted.keys() & self._shelf.open_ids:
                stamp = self._wanted.pop(index_id)
                with suppress(PlacegraphError):
                    if stamp.version.number > self._shelf.versions.get(index_id, 0):
                        self._shelf.get(index_id, stamp)

    def _keep_tidy(self) -> None:
        silent_rounds = 0
        # Rounds are counted, not seconds, so that a paused machine does not look abandoned.
        while silent_rounds * _TIDY_SECONDS < self._topology.abandoned_seconds:
            heard = self._last_heard
            time.sleep(_TIDY_SECONDS)
            silent_rounds = silent_rounds + 1 if heard == self._last_heard else 0
            self._sessions.drop_expired()
            self._shelf.drop_unused()
        ray.kill(ray.get_runtime_context().current_actor)
