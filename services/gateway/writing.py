"""Passes a gateway's writes to the writer of each index, in the order of their arrival."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge

from ..indexer.changing.compactor import Compactor
from ..indexer.changing.process import WriterProcess
from ..model.errors import InvalidInput, InvalidRequest, Overloaded, Unavailable
from ..model.results import Written
from ..model.settings import Settings
from ..model.writes import WriteRequest


class Writers:
    def __init__(self, settings: Settings, registry: CollectorRegistry) -> None:
        folders = {name: Path(address) for name, address in settings.indexes.items() if settings.writable}
        self._processes = {name: WriterProcess(folder) for name, folder in folders.items()}
        self._compactors = {name: Compactor(folder) for name, folder in folders.items()}
        self._threads = {name: ThreadPoolExecutor(1) for name in folders}
        self._compaction_thread = ThreadPoolExecutor(1)
        # Writes that wait must leave places for queries.
        self._waiting, self._most_waiting = 0, max(1, settings.max_concurrent // 2)
        self._changed = Counter(
            "placegraph_things_changed", "Things that writes changed.", ["index"], registry=registry
        )
        for name in settings.indexes:
            self._changed.labels(name)
        process_ids = Gauge(
            "placegraph_writer_process_id", "The writer's process.", ["index"], registry=registry
        )
        for name, process in self._processes.items():
            process_ids.labels(name).set_function(lambda own=process: own.process_id)  # type: ignore[misc]

    def check_open(self) -> None:
        if not self._processes:
            raise InvalidRequest("this server takes no writes; start it with --writable")

    async def write(self, name: str, request: WriteRequest) -> Written | None:
        """A compaction gives None."""
        if self._waiting >= self._most_waiting:
            raise Overloaded(
                f"{self._waiting} writes are waiting; try again after a pause, or send larger batches"
            )
        loop = asyncio.get_running_loop()
        self._waiting += 1
        try:
            if request.compact:
                await loop.run_in_executor(self._compaction_thread, self._compactors[name].run)
                return None
            written = await loop.run_in_executor(self._threads[name], self._processes[name].write, request)
        except InvalidInput as error:
            # It is the server's disk, and no fault of the request.
            raise Unavailable(str(error)) from None
        finally:
            self._waiting -= 1
        self._changed.labels(name).inc(written.changed)
        return written

    def close(self) -> None:
        for threads in (*self._threads.values(), self._compaction_thread):
            threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes.values():
            process.close()
        for compactor in self._compactors.values():
            compactor.stop()
