"""A gateway's view of the actors: it starts those that are missing, and keeps them on its index."""

import logging
import threading
import uuid
from contextlib import suppress
from typing import Any

import ray
from prometheus_client import CollectorRegistry, Gauge, Metric
from ray.exceptions import ActorDiedError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from ..index.index import Index
from ..model.errors import PlacegraphError, Unavailable
from ..model.settings import Settings
from .actor import CONTROL
from .diversifier import Diversifier
from .metrics import failure_counter
from .replicas import ReplicaSet
from .retriever import Retriever
from .topology import Topology, diversifiers

_log = logging.getLogger("placegraph")

_HEARTBEAT_SECONDS = 1.0
_REPLY_SECONDS = 2.0
# A node that has never run placegraph compiles it first.
_LOAD_SECONDS = 600.0


class Fleet:
    def __init__(self, settings: Settings, registry: CollectorRegistry) -> None:
        self._topology, self._id = Topology.of(settings), uuid.uuid4().hex
        self._diversifier_names = diversifiers(settings.diversifiers or settings.replicas)
        as_actor = ray.remote(concurrency_groups={CONTROL: 2})  # type: ignore[call-overload]
        self._classes = {kind: as_actor(kind) for kind in (Retriever, Diversifier)}
        self._actors: dict[str, Any] = {}
        self._starting = threading.Lock()
        # The index being served, and perhaps the next, with the names of their actors.
        self._needed: dict[str, list[str]] = {}
        self._reloads: dict[str, Any] = {}
        self._up = Gauge("placegraph_actor_up", "1 if the actor answers.", ["actor"], registry=registry)
        failures = failure_counter("placegraph_diversifier_errors", "diversifier", registry)
        self.diversifiers = ReplicaSet("the diversifier", self._diversifier_names, self._topology, failures)
        self._closed = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, daemon=True)
        self._supervisor.start()

    def load(self, index: Index) -> None:
        """Returns once this index can be served in place of the last."""
        shards = [self._topology.retrievers(shard) for shard in range(len(index.shards))]
        names = [name for group in (*shards, self._diversifier_names) for name in group]
        previous = self._needed
        try:
            for name in names:
                self._start(name, names)
            self._needed = previous | {index.id: names}
            failures = self._load_on(names, index.id)
            for group in (*shards, self._diversifier_names):
                if all(name in failures for name in group):
                    raise Unavailable(f"{group[0]} cannot open the index: {failures[group[0]]}")
        except BaseException:
            self._needed = previous
            raise
        self._needed = {index.id: names}
        self._up.clear()
        for name in names:
            self._up.labels(name).set(name not in failures)

    def metrics(self) -> dict[str, list[Metric]]:
        replies = self._ask(self._names(), "metrics")
        return {name: reply for name, reply in replies.items() if isinstance(reply, list)}

    def close(self) -> None:
        """The last gateway to leave takes the actors with it."""
        self._closed.set()
        self._supervisor.join()
        self.diversifiers.close()
        replies = self._ask(list(self._actors), "leave", self._id)
        # One actor's word counts for all, since a restarted one may not know the other gateway yet.
        if not any(reply is True for reply in replies.values()):
            for actor in self._actors.values():
                ray.kill(actor)

    def _names(self) -> list[str]:
        return list(dict.fromkeys(name for names in self._needed.values() for name in names))

    def _start(self, name: str, names: list[str]) -> None:
        """Neighbours in `names` go to different nodes, so a shard's replicas do."""
        with self._starting:
            if name in self._actors:
                return
            kind = Diversifier if name in self._diversifier_names else Retriever
            nodes = sorted(
                node["NodeID"] for node in ray.nodes() if node["Alive"] and "CPU" in node["Resources"]
            )
            placement = nodes and NodeAffinitySchedulingStrategy(
                nodes[names.index(name) % len(nodes)], soft=True
            )
            options = self._classes[kind].options(
                name=name,
                namespace=self._topology.namespace,
                get_if_exists=True,
                lifetime="detached",
                # Ray puts an actor that asks for nothing on a random node, whatever its strategy.
                num_cpus=0.001,
                max_restarts=-1,
                max_concurrency=kind.THREADS,
                scheduling_strategy=placement or "SPREAD",
                enable_task_events=False,
            )
            self._actors[name] = options.remote(self._topology)

    def _load_on(self, names: list[str], index_id: str) -> dict[str, str]:
        replies = self._ask(names, "load", index_id, seconds=_LOAD_SECONDS)
        outcomes = {name: replies.get(name, "it does not answer") for name in names}
        return {name: " ".join(str(error).split())[:400] for name, error in outcomes.items() if error}

    def _ask(
        self, names: list[str], method: str, *arguments: Any, seconds: float = _REPLY_SECONDS
    ) -> dict[str, Any]:
        """The reply or the error of each actor that gives one in time."""
        actors = dict(self._actors)
        calls = {getattr(actors[name], method).remote(*arguments): name for name in names if name in actors}
        replies = {}
        while calls and seconds > 0:
            done = ray.wait(list(calls), num_returns=len(calls), timeout=min(seconds, _REPLY_SECONDS))[0]
            seconds = 0 if self._closed.is_set() else seconds - _REPLY_SECONDS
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
                for index_id, names in self._needed.items():
                    self._check(index_id, names)
            except (RayError, PlacegraphError, ValueError) as error:
                _log.error("cannot supervise the actors", extra={"fields": {"error": str(error)[:400]}})

    def _check(self, index_id: str, names: list[str]) -> None:
        replies = self._ask(names, "heartbeat", self._id, index_id)
        for name in names:
            reply = replies.get(name)
            self._up.labels(name).set(isinstance(reply, bool))
            if isinstance(reply, ActorDiedError):
                # Ray restarts an actor that crashed, but not one that was removed.
                with suppress(KeyError):
                    del self._actors[name]
                self._start(name, names)
            elif reply is False and len(self._needed) == 1:
                self._reload(name, index_id)

    def _reload(self, name: str, index_id: str) -> None:
        """So that a restarted actor is warm before its first query."""
        if name not in self._reloads or ray.wait([self._reloads[name]], timeout=0)[0]:
            self._reloads[name] = self._actors[name].load.remote(index_id)
