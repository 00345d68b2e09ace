"""Runs the tasks of a build on a Ray cluster whose nodes share its folders."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..indexer.work.bulk import system_allocator
from ..indexer.work.work import BASE_BYTES, SMALLEST_TASK_BYTES
from ..model.errors import InvalidInput, Unavailable
from .runtime import ray_session

_Result = TypeVar("_Result")

# Ray itself would retry without end a task that it kills for lack of memory, unless its retries are off.
_ATTEMPTS, _ATTEMPTS_WITHOUT_MEMORY = 9, 2
_STOP_SECONDS = 10
# The actors of a running service hold a sliver of a core, which must not keep a task out.
_SPARE_CORES = 0.01


def _run(task: Callable[[Any], _Result], item: Any) -> _Result | Exception:
    """An error is returned, since Ray would wrap it in a class and a message of its own."""
    try:
        with system_allocator():
            return task(item)
    except (InvalidInput, OSError, MemoryError) as error:
        return error


def _missing(paths: list[str]) -> list[str]:
    return [path for path in paths if not os.path.exists(path)]


def _outcome(running: list[Any], start_again: Callable[[], Any]) -> Any:
    """That of the last task in the list, which is replaced there each time that it is lost."""
    import ray

    attempt = 0
    while True:
        attempt += 1
        try:
            return ray.get(running[-1])
        except ray.exceptions.RayTaskError:
            raise
        except ray.exceptions.RayError as error:
            if isinstance(error, ray.exceptions.OutOfMemoryError) and attempt >= _ATTEMPTS_WITHOUT_MEMORY:
                raise Unavailable(
                    "Ray stops the build's tasks because a node is out of memory; give a lower --memory"
                ) from None
            if attempt >= _ATTEMPTS:
                cause = " ".join(str(error).split())[:300]
                raise Unavailable(f"a task was lost {attempt} times ({cause}); check the nodes") from None
        running[-1] = start_again()


class RayTasks:
    shares_memory = False

    def __init__(self, memory: int) -> None:
        import ray

        self._cores = {
            node["NodeID"]: int(cores)
            for node in ray.nodes()
            if node["Alive"] and (cores := node["Resources"].get("CPU", 0)) >= 1
        }
        if not self._cores:
            raise Unavailable("no node of the Ray cluster offers a CPU; add one, or leave --ray out")
        # Each worker is a process, with its own copy of the libraries, and so is the build itself.
        fitting = max(1, (memory - BASE_BYTES) // (BASE_BYTES + 2 * SMALLEST_TASK_BYTES))
        most_cores = max(self._cores.values())
        self.workers_together = min(most_cores, fitting)
        self.processes_together = self.workers_together + 1
        cores = -(-most_cores // self.workers_together)
        self.workers = max(1, sum(each // cores for each in self._cores.values()))
        self._remote: Any = ray.remote(
            num_cpus=cores - _SPARE_CORES if cores == 1 else cores,
            max_retries=0,
            scheduling_strategy="SPREAD",
        )(_run)

    def run(self, task: Callable[[Any], _Result], items: Sequence[Any]) -> Generator[_Result, None, None]:
        import ray

        shared = ray.put(task)
        running = [self._remote.remote(shared, item) for item in items][::-1]
        try:
            for item in items:
                result = _outcome(running, partial(self._remote.remote, shared, item))
                running.pop()
                if isinstance(result, Exception):
                    raise result
                yield result
        finally:
            with suppress(ray.exceptions.RayError):
                for each in running:
                    ray.cancel(each, force=True)
                ray.wait(running, num_returns=len(running), timeout=_STOP_SECONDS)

    def check_shared(self, paths: Sequence[Path]) -> None:
        import ray
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        probe, names = ray.remote(num_cpus=0, max_retries=0)(_missing), list(map(str, paths))
        for node in self._cores:
            start = partial(
                probe.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=True)).remote,
                names,
            )
            if missing := _outcome([start()], start):
                raise InvalidInput(
                    f"a node of the cluster cannot see {missing[0]}; put the input, --out and --work-dir "
                    "in folders that every node mounts at the same path"
                )


@contextmanager
def ray_tasks(address: str, memory: int) -> Iterator[RayTasks]:
    with ray_session(address):
        yield RayTasks(memory)
