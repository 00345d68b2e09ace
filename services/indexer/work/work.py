"""Divides a build's memory among its tasks, runs them, and tells how far it has come."""

import math
import shutil
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ...model.errors import InvalidInput
from ...native.allocator import return_freed_memory
from ...native.machine import usable_cores
from .stored import Scratch

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Told the name of the current stage, and the share of the whole work that is done.
Progress = Callable[[str, float], None]

# Python, the libraries and the kernels.
BASE_BYTES = 300 << 20
SMALLEST_TASK_BYTES, LARGEST_TASK_BYTES = 128 << 20, 768 << 20
# Small tasks are quicker, but each reads from every task before it, so a vast input needs larger ones.
_USUAL_TASK_BYTES, _TASK_PER_INPUT_BYTE = 256 << 20, 0.01
# What the stages hand on at their peak.
_HELD_PER_INPUT_BYTE = 0.45
# The rest is for what the allocator keeps, and for arrays with an entry per vertex.
_TASKS_SHARE = 0.75
HELD_SHARE = 0.75
_WORTH_SHARING_BYTES = 16 << 20

# With their shares of the time, as measured on a large graph.
STAGES = {
    "Reading": 0.29,
    "Numbering": 0.04,
    "Sorting": 0.07,
    "Finding places and dates": 0.05,
    "Linking": 0.09,
    "Surveying": 0.02,
    "Weighing links": 0.12,
    "Splitting words": 0.17,
    "Inverting": 0.08,
    "Listing names": 0.05,
    "Cutting shards": 0.01,
    "Publishing": 0.01,
}


class Executor(Protocol):
    """Where tasks run. A task may be run again, and so must leave what it was given unchanged."""

    # How many tasks run at once, in all and on one machine.
    workers: int
    workers_together: int
    # How many processes those on one machine take, with the build's own.
    processes_together: int
    shares_memory: bool

    def run(self, task: Callable[[Any], _Result], items: Sequence[Any]) -> Generator[_Result, None, None]:
        """The results in order. When it is closed or raises, its tasks have been stopped."""

    def check_shared(self, paths: Sequence[Path]) -> None:
        """Raises unless every worker can see them."""


class Threads:
    shares_memory, processes_together = True, 1

    def __init__(self, memory: int) -> None:
        room = _TASKS_SHARE * (memory - BASE_BYTES)
        self.workers = self.workers_together = max(1, min(usable_cores(), int(room // SMALLEST_TASK_BYTES)))
        self.is_stopping = False

    def run(self, task: Callable[[Any], _Result], items: Sequence[Any]) -> Generator[_Result, None, None]:
        if len(items) == 1 or self.workers == 1:
            yield from map(task, items)
            return
        pool = ThreadPoolExecutor(self.workers)
        try:
            yield from pool.map(task, items)
        except BaseException:
            self.is_stopping = True
            raise
        finally:
            pool.shutdown(cancel_futures=True)

    def check_shared(self, paths: Sequence[Path]) -> None:
        pass


class Work:
    def __init__(
        self, executor: Executor, folder: Path, memory: int, progress: Progress, input_size: int | None = None
    ) -> None:
        """`input_size` is in bytes, if it is known."""
        self.executor, self.folder, self._memory, self._progress = executor, folder, memory, progress
        room = max(_TASKS_SHARE * (memory - BASE_BYTES * executor.processes_together), SMALLEST_TASK_BYTES)
        wanted = max(_USUAL_TASK_BYTES, _TASK_PER_INPUT_BYTE * input_size) if input_size else math.inf
        self.task_bytes = int(min(wanted, room / executor.workers_together, LARGEST_TASK_BYTES))
        # A sheet cannot be read in parts, so it may take more than a task usually does.
        self.reader_bytes = int(max(self.task_bytes, room / executor.workers_together / 2))
        # What the tasks leave holds their results, unless most of those would go to disk anyway.
        spare = int(HELD_SHARE * (room - self.task_bytes * executor.workers_together))
        may_fit = executor.shares_memory and _HELD_PER_INPUT_BYTE * (input_size or 0) <= 2 * spare
        self._held_bytes = spare if may_fit else 0
        # Freed memory counts against the budget, but is quicker to use again than to give back.
        self._kept_bytes = memory // 2 if executor.shares_memory else 0
        self.scratch = Scratch(folder, self._held_bytes, self._note_input)
        self._stage, self._done = "", 0.0
        self._input_bytes, self._input_read, self._lock = 0, 0, threading.Lock()

    def begin(self, stage: str, input_bytes: int = 0) -> None:
        """With `input_bytes`, the stage's progress is measured in the bytes read."""
        self._stage, self._done, self._input_bytes = stage, 0.0, input_bytes
        self._report(0)
        return_freed_memory(above=self._kept_bytes)

    def tasks_for(self, load: float) -> int:
        """Enough for each to fit its memory, and for the last round to use every worker."""
        count, workers = math.ceil(load / self.task_bytes), self.executor.workers
        if count <= workers:
            return max(1, count, min(workers, int(load // _WORTH_SHARING_BYTES)))
        return math.ceil(count / workers) * workers

    def map(self, task: Callable[[Scratch, _Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        results, kept_bytes = [], self._kept_bytes if len(items) > 1 else math.inf
        with closing(self.executor.run(partial(_run, task, self.scratch, kept_bytes), items)) as finished:
            for result in finished:
                results.append(result)
                self._report(len(results) / len(items))
        return results

    def check_memory(self, needed: int, what: str) -> None:
        """For what the coordinating process holds between two rounds of tasks. Held results make way."""
        if (least := BASE_BYTES + needed) > self._memory:
            raise InvalidInput(
                f"{what} need more than the budget of {self._memory >> 20:,} MiB; "
                f"give --memory {math.ceil(least / 2**30 * 10) / 10}G or more"
            )
        self.scratch.hold_at_most(self._memory - least - self.task_bytes * self.executor.workers_together)
        return_freed_memory(above=self._memory - needed)

    def check_disk(self, folder: Path | None, needed: int) -> None:
        """`folder` is the index's, or None for the work folder. `needed` is a lower bound."""
        needed -= 0 if folder else self._held_bytes
        if needed > (free := shutil.disk_usage(folder or self.folder).free):
            raise InvalidInput(
                f"the build needs at least {needed >> 20:,} MiB for {'the index' if folder else 'its work'}, "
                f"and {free >> 20:,} are free; free some space, "
                f"or choose another --{'out' if folder else 'work-dir'}"
            )

    def _note_input(self, size: int) -> None:
        if getattr(self.executor, "is_stopping", False):
            raise CancelledError
        with self._lock:
            self._input_read += size
            self._report(min(1, self._input_read / self._input_bytes) if self._input_bytes else 0)

    def _report(self, share: float) -> None:
        self._done, names = max(self._done, share), list(STAGES)
        before = sum(STAGES[name] for name in names[: names.index(self._stage)])
        self._progress(self._stage, before + STAGES[self._stage] * self._done)


def _run(
    task: Callable[[Scratch, _Item], _Result], scratch: Scratch, kept_bytes: float, item: _Item
) -> _Result:
    result = task(scratch, item)
    return_freed_memory(above=kept_bytes)
    return result
