"""Notices when Ray itself is gone, after which no actor can be restarted."""

import os
import threading
from contextlib import suppress
from typing import Any

import ray
from ray.exceptions import RayError

from .health import Health

_ROUND_SECONDS = 1.0
# Well before Ray's own 60 seconds, after which it ends every process with no drain.
_SILENT_ROUNDS = 20


class RayWatch:
    def __init__(self, health: Health) -> None:
        self._health, self._node_id = health, ray.get_runtime_context().get_node_id()
        self._silent_rounds = 0
        self._closed = threading.Event()
        # Asking blocks while the head is gone, so another thread counts the time.
        for work in (self._keep_asking, self._keep_counting):
            threading.Thread(target=work, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def _keep_asking(self) -> None:
        while not self._closed.wait(_ROUND_SECONDS):
            with suppress(RayError):
                own = next((node for node in ray.nodes() if node["NodeID"] == self._node_id), None)
                self._silent_rounds = 0
                self._judge(own)

    def _judge(self, node: dict[str, Any] | None) -> None:
        if not node or not node["Alive"]:
            self._health.give_up("Ray's node on this machine has ended")
        elif self._health.not_ready and not os.path.exists(socket := node["RayletSocketName"]):
            self._health.give_up(f"{socket} was removed, so Ray cannot start an actor")

    def _keep_counting(self) -> None:
        # Rounds are counted, not seconds, so that a paused machine does not look like a lost head.
        while not self._closed.wait(_ROUND_SECONDS):
            self._silent_rounds += 1
            if self._silent_rounds > _SILENT_ROUNDS:
                self._health.give_up("Ray's head does not answer")
