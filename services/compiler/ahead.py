"""Runs the exercises on all cores, once for each machine and version."""

import fcntl
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from ..model.errors import PlacegraphError
from ..native.machine import usable_cores
from ..native.machine_cache import CACHE_VARIABLE, cache_root, kernel_folder
from ..native.sources import digest_of_package
from .exercises import EXERCISES, STAGES

# Each compiler takes a few hundred megabytes.
_MOST_PROCESSES = 8
_UNUSED_SECONDS = 30 * 24 * 3_600


def compile_all(progress: Callable[[str, float], None] = lambda stage, done: None) -> bool:
    """Returns whether there was anything to do. `progress` is told what is going on, and the share done."""
    folder = kernel_folder()
    finished = folder / f"finished-{digest_of_package()}"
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
        for outdated in folder.glob("finished-*"):
            outdated.unlink()
        _run_stages(progress)
        finished.touch()
    _remove_unused_kernels()
    return True


def _run_stages(progress: Callable[[str, float], None]) -> None:
    workers, done = ThreadPoolExecutor(min(usable_cores(), _MOST_PROCESSES)), 0
    try:
        for stage in STAGES:
            running = {workers.submit(_run, name): name for name in stage}
            progress(f"Compiling {next(iter(stage))}", done / len(EXERCISES))
            for task in as_completed(list(running)):
                task.result()
                done += 1
                progress(f"Compiling {next(iter(running.values()))}", done / len(EXERCISES))
                del running[task]
    finally:
        workers.shutdown(wait=False, cancel_futures=True)


def _run(exercise: str) -> None:
    environment = os.environ | {CACHE_VARIABLE: str(cache_root())}
    command = [sys.executable, "-m", str(__package__), exercise]
    ended = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if ended.returncode:
        cause = (ended.stderr.strip().splitlines() or [f"status {ended.returncode}"])[-1]
        raise PlacegraphError(
            f"compiling {exercise} failed ({cause}); check the memory, and the space in {cache_root()}"
        )


def _remove_unused_kernels() -> None:
    for folder in cache_root().glob("kernels-*"):
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                shutil.rmtree(folder)
