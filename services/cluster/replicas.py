"""Knows which of several equal actors answer, and which of those is least busy.

A thread for each asks Ray where it listens, and then pings it there. So one that is cut off or hangs is
noticed whether or not a query waits for it.
"""

import logging
import pickle
import random
import threading
import time
from contextlib import suppress
from typing import Any

import ray
from prometheus_client import Counter
from ray.exceptions import GetTimeoutError, RayError

from .frames import Door
from .lines import Line, Lines
from .topology import Ping, Topology

# A silent replica is passed over after this long, if another can take its calls.
PATIENCE_SECONDS = 2.0
RETRY_SECONDS = 0.5
_PING_SECONDS, _LOOKUP_SECONDS = 0.4, 1.0
ENDED, SILENT = "its process ended", "it does not answer"


class Replica:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: Lines | None = None
        # One that has not been tried yet is neither.
        self.is_live = self.is_lost = False
        self.last_heard = time.monotonic()
        # The ids of those that it had open at the last ping.
        self.indexes = frozenset[str]()
        # Queries whose state there can go, and those that must stop.
        self.finished: list[str] = []
        self.cancelled: list[str] = []
        self.wake = threading.Event()


def taken_from(waiting: list[str]) -> list[str]:
    """Safely, while other threads add to it and take from it."""
    taken = []
    with suppress(IndexError):
        while waiting:
            taken.append(waiting.pop())
    return taken


class ReplicaSet:
    def __init__(self, title: str, names: list[str], topology: Topology, failures: Counter) -> None:
        self.title, self.topology, self.failures = title, topology, failures
        self._replicas = [Replica(name) for name in names]
        self.last_cause, self._is_closed = "", False
        # By name, those that answer but cannot do all that may be asked of them.
        self.last_resorts: set[str] = set()
        self._watchers = [
            threading.Thread(target=self._watch, args=(each,), daemon=True) for each in self._replicas
        ]
        for name, watcher in zip(names, self._watchers, strict=True):
            failures.labels(name)
            watcher.start()

    def close(self) -> None:
        self._is_closed = True
        for replica in self._replicas:
            replica.wake.set()
        for watcher in self._watchers:
            watcher.join(PATIENCE_SECONDS)

    @property
    def has_live(self) -> bool:
        return any(each.is_live for each in self._replicas)

    @property
    def is_lost(self) -> bool:
        """As opposed to not found yet."""
        return bool(self.last_cause) and not self.has_live

    @property
    def lost_names(self) -> set[str]:
        return {each.name for each in self._replicas if each.is_lost}

    @property
    def silent_seconds(self) -> float:
        return time.monotonic() - max(each.last_heard for each in self._replicas)

    def least_busy(self, index_id: str) -> tuple[Replica, Lines] | None:
        live = [(each, lines) for each in self._replicas if each.is_live and (lines := each.lines)]
        live = [pair for pair in live if index_id in pair[0].indexes] or live
        able = [pair for pair in live if pair[0].name not in self.last_resorts]
        return min(able or live, key=lambda pair: pair[1].calls + random.random(), default=None)

    def holding(self, index_id: str) -> list[Lines]:
        """Those of the live replicas that have this index open."""
        return [
            lines
            for each in self._replicas
            if each.is_live and index_id in each.indexes and (lines := each.lines)
        ]

    def pass_over(self, replica: Replica, cause: str) -> None:
        """Until its next ping. The calls that it has go on."""
        replica.is_live, self.last_cause = False, cause

    def lose(self, replica: Replica, lines: Lines, cause: str) -> None:
        if replica.lines is lines:
            replica.lines = None
            self.pass_over(replica, cause)
            replica.wake.set()
        lines.cut()

    def _watch(self, replica: Replica) -> None:
        finder = _DoorFinder(replica.name, self.topology.namespace)
        while not self._is_closed:
            try:
                if door := finder.find():
                    self._keep_in_touch(replica, Lines(door))
            except Exception:  # The replica would otherwise stay as it last was, for ever.
                logging.getLogger("placegraph").exception("cannot reach a replica")
            time.sleep(RETRY_SECONDS / 5 if time.monotonic() - replica.last_heard < 30 else RETRY_SECONDS)

    def _keep_in_touch(self, replica: Replica, lines: Lines) -> None:
        """Returns when it is lost."""
        replica.lines, line, began = lines, Line(lines.door), time.monotonic()

        def check() -> None:
            is_last = replica.is_live and not any(
                each.is_live and each is not replica for each in self._replicas
            )
            patience = self.topology.failover_seconds if is_last else PATIENCE_SECONDS
            if (
                self._is_closed
                or lines.is_cut
                or time.monotonic() - max(began, replica.last_heard) > patience
            ):
                raise TimeoutError

        cause = SILENT
        try:
            while not (self._is_closed or lines.is_cut):
                replica.wake.clear()
                ping = pickle.dumps(Ping(taken_from(replica.finished), taken_from(replica.cancelled)))
                replica.indexes = pickle.loads(line.exchange(ping, check))
                replica.last_heard, replica.is_lost = time.monotonic(), False
                # One that has just started takes seconds to load, and is the last resort until then.
                replica.is_live = replica.is_live or bool(replica.indexes) or not self.has_live
                lines.close_unused()
                replica.wake.wait(min(_PING_SECONDS, self.topology.failover_seconds / 4))
        except OSError as error:
            cause = ENDED if isinstance(error, ConnectionError) else SILENT
        finally:
            self.lose(replica, lines, cause)
            replica.is_live, replica.is_lost = False, True
            line.socket.close()


class _DoorFinder:
    """An actor that was restarted, or replaced under the same name, has a new door."""

    def __init__(self, name: str, namespace: str) -> None:
        self._name, self._namespace = name, namespace
        self._asked: Any = None
        self._last: Door | None = None

    def find(self) -> Door | None:
        """While Ray does not say, it is the last one known."""
        try:
            self._asked = self._asked or ray.get_actor(self._name, self._namespace).door.remote()
            self._last, self._asked = ray.get(self._asked, timeout=_LOOKUP_SECONDS), None
        except GetTimeoutError:
            pass
        except (ValueError, RayError):
            self._asked = None
        return self._last
