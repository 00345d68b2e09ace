"""Runs the exercises on all cores, once for each machine and version."""

import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue

from ..model.errors import PlacegraphError
from ..native.machine import usable_cores
from ..native.machine_cache import CACHE_VARIABLE, cache_root, kernel_folder
from ..native.sources import digest_of_package
from .exercises import STAGES, WRITING_STAGES

# Each compiler takes a few hundred megabytes.
_MOST_PROCESSES = 8
_UNUSED_SECONDS = 30 * 24 * 3_600


def compile_all(
    progress: Callable[[str, float], None] = lambda stage, done: None, *, writes: bool = False
) -> bool:
    """Returns whether there was anything to do. `progress` is told what is going on, and the share done."""
    was_needed = _compile("finished", STAGES, progress)
    return (writes and _compile("writable", WRITING_STAGES, progress)) or was_needed


def _compile(
    mark: str, stages: list[dict[str, Callable[[], None]]], progress: Callable[[str, float], None]
) -> bool:
    folder = kernel_folder()
    finished = folder / f"{mark}-{digest_of_package()}"
    if finished.exists():
        with suppress(OSError):
            os.utime(folder)
        return False
    folder.mkdir(exist_ok=True)
    with open(folder / "compiling.lock", "w") as lock:
        # Of several actors on one machine, one compiles and the others wait for it.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if finished.exists():
            return False
        for outdated in folder.glob(f"{mark}-*"):
            outdated.unlink()
        _run_stages(stages, progress)
        finished.touch()
    _remove_unused_kernels()
    return True


class _Worker:
    """A process for one exercise after another. Each new one would take seconds to set its compiler up."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            [sys.executable, "-m", str(__package__)],
            env=os.environ | {CACHE_VARIABLE: str(cache_root())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            bufsize=0,
        )

    def run(self, exercise: str) -> None:
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(f"{exercise}\n".encode())
        if not any(line.strip().endswith(exercise.encode()) for line in self._process.stdout):
            status = self._process.wait()
            self._errors.seek(0)
            cause = (self._errors.read().strip().splitlines() or [f"status {status}"])[-1]
            raise PlacegraphError(
                f"compiling {exercise} failed ({cause}); check the memory, and the space in {cache_root()}"
            )

    def close(self) -> None:
        """It has kept each kernel as it went, so it has nothing to finish."""
        self._process.kill()
        with self._process, self._errors:
            pass


def _run_stages(stages: list[dict[str, Callable[[], None]]], progress: Callable[[str, float], None]) -> None:
    count, idle, done = min(usable_cores(), _MOST_PROCESSES), SimpleQueue[_Worker](), 0

    def run(exercise: str) -> None:
        worker = idle.get()
        try:
            worker.run(exercise)
        finally:
            idle.put(worker)

    with ExitStack() as parts:
        parts.callback((threads := ThreadPoolExecutor(count)).shutdown, wait=False, cancel_futures=True)
        for _ in range(count):
            idle.put(parts.enter_context(closing(_Worker())))
        for stage in stages:
            running = {threads.submit(run, name): name for name in stage}
            progress(f"Compiling {next(iter(stage))}", done / sum(map(len, stages)))
            for task in as_completed(list(running)):
                task.result()
                done += 1
                progress(f"Compiling {next(iter(running.values()))}", done / sum(map(len, stages)))
                del running[task]


def _remove_unused_kernels() -> None:
    for folder in cache_root().glob("kernels-*"):
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                shutil.rmtree(folder)
