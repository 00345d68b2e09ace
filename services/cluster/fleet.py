"""A gateway's view of the actors: it starts those that are missing, and keeps them on its indexes."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import ray
from prometheus_client import CollectorRegistry, Counter, Gauge, Metric
from ray.exceptions import ActorDiedError, RayActorError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from ..index.following import State
from ..index.index import Index
from ..index.storage import Generation, stored_size
from ..model.errors import Unavailable
from ..model.settings import Settings
from .actor import CONTROL
from .diversifier import Diversifier
from .health import Health
from .metrics import failure_counter
from .placement import best_node, crowded_replica, own_host, search_nodes
from .ray_watch import RayWatch
from .replicas import ENDED, SILENT, ReplicaSet
from .retriever import Retriever
from .supply import Supply
from .topology import DIVERSIFIERS, Pulse, Topology

_log = logging.getLogger("placegraph")
_Groups = dict[str, list[str]]

_HEARTBEAT_SECONDS = 1.0
_REPLY_SECONDS = 2.0
# A process that is starting cannot answer yet.
_START_SECONDS = 60.0
# A node that has never run placegraph compiles it first.
_LOAD_SECONDS = 600.0
# It may also have to fetch the index, over a link that is no slower than this.
_BYTES_A_SECOND = 5 << 20
_RELOAD_PAUSE_SECONDS = 5.0
_LOAD_ATTEMPTS, _LOADS_AT_ONCE = 5, 8


@dataclass
class _Member:
    handle: Any
    # Where it runs, or was sent.
    node_id: str
    # How much longer it may stay silent before it is restarted.
    patience_seconds: float = _START_SECONDS
    reload: Any = None
    reloads: int = 0
    no_reload_before: float = 0.0


@dataclass(frozen=True)
class _Assignment:
    """An index, and the actors that search it."""

    index: Index
    groups: _Groups


class Fleet:
    """All indexes share one set of actors, so their queries take turns with each other."""

    def __init__(self, settings: Settings, registry: CollectorRegistry) -> None:
        self._topology, self._id = Topology.of(settings), uuid.uuid4().hex
        self._diversifier_count = settings.diversifiers or settings.replicas
        as_actor = ray.remote(concurrency_groups={CONTROL: 2})  # type: ignore[call-overload]
        self._classes = {kind: as_actor(kind) for kind in (Retriever, Diversifier)}
        self._members: dict[str, _Member] = {}
        self._changing = threading.Lock()
        # By the index's name. Both are replaced, and never changed, so other threads may go through them.
        self._served: dict[str, _Assignment] = {}
        self._loading: dict[str, _Assignment] = {}
        self._moves_tried: set[tuple[str, ...]] = set()
        self._up = Gauge("placegraph_actor_up", "1 if the actor answers.", ["actor"], registry=registry)
        self._ready = Gauge(
            "placegraph_actor_ready", "1 if the actor can do all its work.", ["actor"], registry=registry
        )
        self._checks = Counter("placegraph_actor_checks", "Rounds of heartbeats ended.", registry=registry)
        self._supply = Supply(own_host(), self._generation_of, registry)
        self.stamp = self._supply.stamp
        # By the index's name, what gives its latest version.
        self.followed: dict[str, Callable[[], State]] = {}
        self._lag = Gauge(
            "placegraph_replica_lag",
            "Versions that a replica is behind.",
            ["index", "actor"],
            registry=registry,
        )
        self.health = Health()
        self._ray_watch = RayWatch(self.health)
        failures = failure_counter("placegraph_diversifier_errors", "diversifier", registry)
        names = self._topology.groups(1, self._diversifier_count)[DIVERSIFIERS]
        self.diversifiers = ReplicaSet(DIVERSIFIERS, names, self._topology, failures)
        self._closed = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, daemon=True)
        self._supervisor.start()

    def load(self, index_name: str, index: Index) -> None:
        """Returns once this index can be served in place of the last of that name."""
        new = _Assignment(index, self._topology.groups(len(index.shards), self._diversifier_count))
        with self._changing:
            self._loading = self._loading | {index_name: new}
        try:
            failures = self._load_on(new)
            for group in new.groups.values():
                if all(name in failures for name in group):
                    raise Unavailable(f"{group[0]} cannot open the index: {failures[group[0]]}")
            with self._changing:
                self._served = self._served | {index_name: new}
        finally:
            with self._changing:
                self._loading = {name: other for name, other in self._loading.items() if other is not new}
                # The others remove themselves once no gateway calls them.
                needed = _names(_all_groups(self._assignments()))
                self._members = {name: member for name, member in self._members.items() if name in needed}
        for gauge in (self._up, self._ready):
            gauge.clear()
            for name in _names(_all_groups(self._served.values())):
                gauge.labels(name).set(name not in failures)

    def _assignments(self) -> list[_Assignment]:
        # In this order, one that moves from the first to the second meanwhile is not missed.
        return [*self._loading.values(), *self._served.values()]

    def _generation_of(self, index_id: str) -> Generation | None:
        return next(
            (each.index.generation for each in self._assignments() if each.index.id == index_id), None
        )

    def metrics(self) -> dict[str, list[Metric]]:
        replies = self._ask(list(self._members), "metrics")
        return {name: reply for name, reply in replies.items() if isinstance(reply, list)}

    def close(self) -> None:
        """The last gateway to leave takes the actors with it."""
        self._closed.set()
        self._ray_watch.close()
        self._supervisor.join(2 * _REPLY_SECONDS)
        self.diversifiers.close()
        if self.health.fatal:
            return
        replies = self._ask(list(self._members), "leave", self._id)
        # One actor's word counts for all, since a restarted one may not know the other gateway yet.
        if not any(reply is True for reply in replies.values()):
            for member in self._members.values():
                ray.kill(member.handle)

    def _start(self, name: str, group: list[str], instead_of: _Member | None = None) -> None:
        """Adopts the actor of that name, if there is one."""
        with self._changing:
            if self._members.get(name) is not instead_of:
                return
            node_id = best_node(name, group, self._nodes_by_actor(), search_nodes())
            options = self._classes[Retriever if name.startswith("retriever") else Diversifier].options(
                name=name,
                namespace=self._topology.namespace,
                get_if_exists=True,
                lifetime="detached",
                # Ray puts an actor that asks for nothing on a random node, whatever its strategy.
                num_cpus=0.001,
                max_restarts=-1,
                max_concurrency=_LOADS_AT_ONCE,
                scheduling_strategy=NodeAffinitySchedulingStrategy(node_id, soft=True)
                if node_id
                else "SPREAD",
                enable_task_events=False,
            )
            self._members = self._members | {name: _Member(options.remote(self._topology), node_id or "")}

    def _nodes_by_actor(self) -> dict[str, str]:
        return {name: member.node_id for name, member in self._members.items()}

    def _load_on(self, assignment: _Assignment) -> dict[str, str]:
        """The cause for each actor that failed. One that was lost on the way is asked again."""
        outcomes: dict[str, Any] = {}
        index, groups = assignment.index, assignment.groups
        lost, seconds = _names(groups), _LOAD_SECONDS + stored_size(index.manifest) / _BYTES_A_SECOND
        for attempt in range(_LOAD_ATTEMPTS):
            for group in groups.values():
                for name in group:
                    is_removed = isinstance(outcomes.get(name), ActorDiedError)
                    self._start(name, group, self._members.get(name) if is_removed else None)
            replies = self._ask(lost, "load", self._supply.offer(index.generation), seconds=seconds)
            outcomes |= {name: replies.get(name, SILENT) for name in lost}
            lost = [name for name in lost if isinstance(outcomes[name], RayActorError)]
            if not lost or self._closed.wait(attempt):
                break
        return {name: " ".join(str(error).split())[:400] for name, error in outcomes.items() if error}

    def _ask(
        self, names: Iterable[str], method: str, *arguments: Any, seconds: float = _REPLY_SECONDS
    ) -> dict[str, Any]:
        """The reply or the error of each actor that gives one in time."""
        members = self._members
        calls = {
            getattr(members[name].handle, method).remote(*arguments): name
            for name in names
            if name in members
        }
        replies = {}
        while calls and seconds > 0:
            done = ray.wait(list(calls), num_returns=len(calls), timeout=min(seconds, _REPLY_SECONDS))[0]
            seconds = 0 if self._closed.is_set() or self.health.fatal else seconds - _REPLY_SECONDS
            for call in done:
                try:
                    replies[calls[call]] = ray.get(call)
                except RayError as error:
                    replies[calls[call]] = error
                del calls[call]
        return replies

    def _supervise(self) -> None:
        while not self._closed.wait(_HEARTBEAT_SECONDS):
            try:
                self._check(self._served)
            except Exception as error:  # Health would otherwise stay as it last was, for ever.
                _log.error("cannot supervise the actors", extra={"fields": {"error": str(error)[:400]}})

    def _check(self, served: dict[str, _Assignment]) -> None:
        members, groups = self._members, _all_groups(served.values())
        states = {name: latest() for name, latest in list(self.followed.items())}
        stamps = {state.index.base.id: self.stamp(state) for state in states.values()}
        replies = self._ask(
            members, "heartbeat", self._id, [each.index.id for each in self._assignments()], stamps
        )
        if served is not self._served:
            return
        pulses = {name: reply for name, reply in replies.items() if isinstance(reply, Pulse)}
        for (index_name, state), (name, pulse) in product(states.items(), pulses.items()):
            if (index := state.index).base.id in pulse.versions:
                self._lag.labels(index_name, name).set(
                    max(0, index.version.number - pulse.versions[index.base.id])
                )
        lacking = {name: _lacked_by(name, pulse, served.values()) for name, pulse in pulses.items()}
        ready = {name for name, indexes in lacking.items() if not indexes}
        lost = self.diversifiers.lost_names
        for name in _names(groups):
            trouble = _trouble(replies.get(name), is_port_lost=name in lost)
            self._up.labels(name).set(not trouble)
            self._ready.labels(name).set(name in ready and not trouble and not pulses[name].out_of_reach)
            self.health.report(name, trouble)
        self.diversifiers.last_resorts = {name for name, pulse in pulses.items() if pulse.out_of_reach}
        cut_off = self._out_of_reach({name: pulses[name] for name in pulses.keys() - lost}, groups)
        down = cut_off | _groups_without_index(served.values(), pulses)
        self.health.set_readiness([title for title in groups if title in down])
        for use in {use for pulse in pulses.values() for use in pulse.redis_troubles}:
            self.health.report(use, max(pulse.redis_troubles[use] for pulse in pulses.values()))
        for group in groups.values():
            for name in set(group) & set(members):
                self._mend(name, group, members[name], replies.get(name))
                if name in lacking:
                    self._reload(name, members[name], lacking[name])
        if ready >= set(_names(groups)) and not self._loading:
            self._spread(groups)
        for name in members.keys() - _names(groups):
            self._mend(name, [], members[name], replies.get(name))
        self._checks.inc()

    def _out_of_reach(self, pulses: dict[str, Pulse], groups: _Groups) -> set[str]:
        """The groups that queries cannot get to, whatever Ray's own calls can."""
        lacked = [set(pulses[name].out_of_reach) for name in groups.get(DIVERSIFIERS, ()) if name in pulses]
        return (set.intersection(*lacked) if lacked else set()) | (
            {DIVERSIFIERS} if self.diversifiers.is_lost else set()
        )

    def _mend(self, name: str, group: list[str], member: _Member, reply: object) -> None:
        """An actor that only the next index needs has no group yet."""
        if isinstance(reply, Pulse):
            member.node_id, member.patience_seconds = reply.node_id, self._topology.failover_seconds
        elif isinstance(reply, ActorDiedError):
            # Ray restarts an actor that crashed, but not one that was removed.
            self._start(name, group, member)
        elif reply:
            member.patience_seconds = _START_SECONDS
        elif member.patience_seconds > 0:
            member.patience_seconds -= _REPLY_SECONDS + _HEARTBEAT_SECONDS
        else:
            _log.warning("restarting an actor that hangs", extra={"fields": {"subject": name}})
            member.patience_seconds = _START_SECONDS
            ray.kill(member.handle, no_restart=False)

    def _reload(self, name: str, member: _Member, lacking: list[Index]) -> None:
        """It opens one at a time, and in turn, so that one that fails does not keep the others out."""
        subject = f"opening an index on {name}"
        if not lacking:
            self.health.report(subject, "")
        if member.reload:
            if not ray.wait([member.reload], timeout=0)[0]:
                return
            ended, member.reload = member.reload, None
            # An actor that was lost meanwhile has been reported as such.
            with suppress(RayError):
                if lacking and (error := ray.get(ended)):
                    self.health.report(subject, str(error))
                    member.no_reload_before = time.monotonic() + _RELOAD_PAUSE_SECONDS
        if lacking and time.monotonic() >= member.no_reload_before:
            member.reloads += 1
            index = lacking[member.reloads % len(lacking)]
            member.reload = member.handle.load.remote(self._supply.offer(index.generation))

    def _spread(self, groups: _Groups) -> None:
        """Moves one replica at most. The next heartbeat finds it removed, and starts it on the best node."""
        if all(len(group) == 1 for group in groups.values()):
            return
        nodes, nodes_by_actor = search_nodes(), self._nodes_by_actor()
        for group in groups.values():
            name = crowded_replica(group, nodes_by_actor, nodes)
            # A node with no room would otherwise cost a restart at every heartbeat.
            if name and (name, *nodes) not in self._moves_tried:
                self._moves_tried.add((name, *nodes))
                _log.info("moving a replica to a node of its own", extra={"fields": {"subject": name}})
                ray.kill(self._members[name].handle)
                return


def _names(groups: _Groups) -> list[str]:
    return [name for group in groups.values() for name in group]


def _all_groups(assignments: Iterable[_Assignment]) -> _Groups:
    return {title: group for each in assignments for title, group in each.groups.items()}


def _lacked_by(name: str, pulse: Pulse, assignments: Iterable[_Assignment]) -> list[Index]:
    needed = [each.index for each in assignments if name in _names(each.groups)]
    return [index for index in needed if index.id not in pulse.indexes]


def _groups_without_index(assignments: Iterable[_Assignment], pulses: dict[str, Pulse]) -> set[str]:
    """Those in which no replica has some index open."""
    return {
        title
        for each in assignments
        for title, group in each.groups.items()
        if not any(name in pulses and each.index.id in pulses[name].indexes for name in group)
    }


def _trouble(reply: object, *, is_port_lost: bool) -> str:
    if isinstance(reply, Pulse):
        return "Ray reaches it, but its own port does not answer" if is_port_lost else ""
    return ENDED if reply else SILENT
