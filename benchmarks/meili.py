"""Meilisearch on loopback, as a peer. It is used if `meilisearch` is on the path."""

import json
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from typing import Any

_POLL_SECONDS = 0.001
_START_SECONDS = 60


class Meilisearch:
    def __init__(self, port: int) -> None:
        self._connection = HTTPConnection("127.0.0.1", port)
        self._last_used = time.monotonic()
        self.address = f"http://127.0.0.1:{port}"

    def call(self, method: str, path: str, body: Any = None) -> Any:
        # The server drops a connection that has been idle for some seconds.
        if time.monotonic() - self._last_used > 1:
            self._connection.close()
        self._last_used = time.monotonic()
        content = None if body is None else json.dumps(body)
        self._connection.request(method, path, content, {"Content-Type": "application/json"})
        return json.load(self._connection.getresponse())

    def change(self, method: str, path: str, body: Any) -> None:
        """Returns once it can be searched, as a `put` does."""
        task = f"/tasks/{self.call(method, path, body)['taskUid']}"
        while (status := self.call("GET", task)["status"]) in ("enqueued", "processing"):
            time.sleep(_POLL_SECONDS)
        assert status == "succeeded", self.call("GET", task)

    def put(self, rows: list[dict[str, Any]]) -> None:
        documents = [row | {"_geo": {"lat": row["lat"], "lng": row["lon"]}} for row in rows]
        self.change("POST", "/indexes/towns/documents?primaryKey=id", documents)


@contextmanager
def meilisearch() -> Iterator[Meilisearch | None]:
    """It can filter and sort by the columns that the benchmark's queries do."""
    if not (program := shutil.which("meilisearch")):
        yield None
        return
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "--no-analytics", f"--http-addr=127.0.0.1:{port}", "--log-level=OFF"]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
            try:
                for _ in range(10 * _START_SECONDS):
                    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                        break
                    time.sleep(0.1)
                columns = ["country", "population", "_geo"]
                settings = {
                    "filterableAttributes": columns,
                    "sortableAttributes": columns[1:],
                    "searchableAttributes": ["name", "country"],
                }
                (peer := Meilisearch(port)).change("PATCH", "/indexes/towns/settings", settings)
                yield peer
            finally:
                process.terminate()
