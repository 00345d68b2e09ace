"""Calls whichever of several equal actors is least busy, and another when that one is lost."""

import math
import pickle
import random
import threading
import time
from contextlib import suppress
from typing import Any

import ray
from prometheus_client import Counter
from ray.exceptions import ActorDiedError, GetTimeoutError, ObjectLostError, RayActorError

from ..model.deadline import Deadline
from ..model.errors import PlacegraphError, Unavailable
from .shelf import IndexGone
from .topology import Ticket, Topology

# How often a waiting call looks at its deadline.
_POLL_SECONDS = 0.05
# After this long with no reply the actor is pinged; after as long again, another is tried.
_PATIENCE_SECONDS = 1.0
_TEND_SECONDS = 0.5


class _Lost(Exception):
    pass


class _Replica:
    def __init__(self, name: str, namespace: str) -> None:
        self.name, self._namespace = name, namespace
        self.load = 0
        self.down_since: float | None = None
        self.finished: list[str] = []
        self._handle: Any = None
        self._probe: Any = None

    def send(self, method: str, *arguments: Any) -> Any:
        if (handle := self._handle) is None:
            try:
                handle = self._handle = ray.get_actor(self.name, self._namespace)
            except ValueError:
                raise _Lost("it is not running") from None
        return getattr(handle, method).remote(*arguments)

    def receive(self, reference: Any, seconds: float) -> Any:
        try:
            return ray.get(reference, timeout=seconds)
        except (RayActorError, ObjectLostError) as error:
            if isinstance(error, ActorDiedError):
                # It may have been replaced under the same name.
                self._handle = None
            raise _Lost("its process ended or hung") from None

    def take_finished(self) -> list[str]:
        finished, self.finished = self.finished, []
        return finished

    def probe(self) -> None:
        """See, without waiting, whether a replica that was down has come back."""
        try:
            self._probe = self._probe or self.send("ping")
            self.receive(self._probe, 0.01)
            self.down_since = self._probe = None
        except GetTimeoutError:
            pass
        except _Lost:
            self._probe = None


class ReplicaSet:
    def __init__(self, title: str, names: list[str], topology: Topology, failures: Counter) -> None:
        self.title, self.failover_seconds, self.failures = title, topology.failover_seconds, failures
        self.replicas = [_Replica(name, topology.namespace) for name in names]
        self.lock = threading.Lock()
        self.last_cause = ""
        self._closed = threading.Event()
        for name in names:
            failures.labels(name)
        self._tender = threading.Thread(target=self._tend, daemon=True)
        self._tender.start()

    def close(self) -> None:
        self._closed.set()
        self._tender.join()

    def live(self) -> list[_Replica]:
        return [replica for replica in self.replicas if replica.down_since is None]

    def _tend(self) -> None:
        while not self._closed.wait(_TEND_SECONDS):
            for replica in self.replicas:
                if replica.down_since is not None:
                    replica.probe()
                elif finished := replica.take_finished():
                    with suppress(_Lost):
                        replica.send("forget", finished)


class Conversation:
    """One query's calls to a replica set. They stay with one replica, which holds the query's state."""

    def __init__(self, replicas: ReplicaSet, query_id: str, index_id: str, grace_seconds: float = 0) -> None:
        """The actor's own deadline falls `grace_seconds` before the caller's."""
        self._set, self._query_id, self._index_id = replicas, query_id, index_id
        self._grace_seconds = grace_seconds
        self._replica: _Replica | None = None

    def call(self, task: object, deadline: Deadline) -> Any:
        """The task must give the same reply on any replica."""
        first_loss = math.inf
        while True:
            deadline.check()
            seconds_left = max(0.0, deadline.remaining - self._grace_seconds)
            if replica := self._choose():
                ticket = Ticket(self._query_id, self._index_id, seconds_left, replica.take_finished())
                try:
                    return self._attempt(replica, pickle.dumps((ticket, task)), deadline)
                except _Lost as loss:
                    replica.down_since, self._set.last_cause = (
                        replica.down_since or time.monotonic(),
                        str(loss),
                    )
                    first_loss = min(first_loss, time.monotonic())
                    self._set.failures.labels(replica.name).inc()
                    self.end()
                    continue
            last_loss = max(each.down_since or math.inf for each in self._set.replicas)
            waited = time.monotonic() - min(first_loss, last_loss)
            # Naming the shard is of more use than running out of time.
            if waited > self._set.failover_seconds or seconds_left < _TEND_SECONDS:
                raise Unavailable(
                    f"{self._set.title} has no live replica ({self._set.last_cause}); try again"
                )
            time.sleep(_POLL_SECONDS)

    def end(self) -> None:
        """Free the query's state, with the next call that goes there anyway."""
        replica, self._replica = self._replica, None
        if replica:
            replica.finished.append(self._query_id)

    def cancel(self) -> None:
        replica, self._replica = self._replica, None
        if replica:
            with suppress(_Lost):
                replica.send("cancel", self._query_id)

    def _choose(self) -> _Replica | None:
        if self._replica is None or self._replica.down_since is not None:
            self.end()
            self._replica = min(self._set.live(), key=lambda each: each.load + random.random(), default=None)
        return self._replica

    def _attempt(self, replica: _Replica, payload: bytes, deadline: Deadline) -> Any:
        with self._set.lock:
            replica.load += 1
        try:
            reply = pickle.loads(self._wait(replica, replica.send("call", payload), deadline))
        finally:
            with self._set.lock:
                replica.load -= 1
        if isinstance(reply, IndexGone):
            raise _Lost(str(reply))
        if isinstance(reply, PlacegraphError):
            raise reply
        return reply

    def _wait(self, replica: _Replica, reference: Any, deadline: Deadline) -> Any:
        last_heard, ping = time.monotonic(), None
        while True:
            with suppress(GetTimeoutError):
                return replica.receive(reference, _POLL_SECONDS)
            if not deadline.remaining:
                self.cancel()
                deadline.check()
            if (silence := time.monotonic() - last_heard) > _PATIENCE_SECONDS:
                ping = ping or replica.send("ping")
                with suppress(GetTimeoutError):
                    replica.receive(ping, 0.001)
                    last_heard, ping = time.monotonic(), None
                has_other = any(each is not replica for each in self._set.live())
                if ping and silence > (2 * _PATIENCE_SECONDS if has_other else self._set.failover_seconds):
                    replica.down_since = last_heard
                    raise _Lost("it does not answer")
