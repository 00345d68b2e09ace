"""Runs the tasks of a build on a Ray cluster whose nodes share its folders."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from ..model.errors import InvalidInput, Unavailable
from .runtime import ray_session

_Result = TypeVar("_Result")

_RETRIES = 8
_STOP_SECONDS = 10


def _run(task: Callable[[Any], _Result], item: Any) -> _Result | Exception:
    """An error is returned, since Ray would wrap it in a class and a message of its own."""
    from ..indexer.columns import system_allocator

    try:
        with system_allocator():
            return task(item)
    except (InvalidInput, OSError, MemoryError) as error:
        return error


def _missing(paths: list[str]) -> list[str]:
    return [path for path in paths if not os.path.exists(path)]


class RayTasks:
    shares_memory = False

    def __init__(self) -> None:
        import ray

        self._cores = {
            node["NodeID"]: int(cores)
            for node in ray.nodes()
            if node["Alive"] and (cores := node["Resources"].get("CPU", 0)) >= 1
        }
        if not self._cores:
            raise Unavailable("no node of the Ray cluster offers a CPU; add one, or leave --ray out")
        self.workers, self.workers_together = sum(self._cores.values()), max(self._cores.values())
        self._remote: Any = ray.remote(num_cpus=1, max_retries=_RETRIES, scheduling_strategy="SPREAD")(_run)

    def run(self, task: Callable[[Any], _Result], items: Sequence[Any]) -> Generator[_Result, None, None]:
        import ray

        shared = ray.put(task)
        running = [self._remote.remote(shared, item) for item in items][::-1]
        try:
            while running:
                result = ray.get(running[-1])
                running.pop()
                if isinstance(result, Exception):
                    raise result
                yield result
        except ray.exceptions.RayTaskError:
            raise
        except ray.exceptions.RayError as error:
            cause = " ".join(str(error).split())[:300]
            raise Unavailable(
                f"a task was lost {_RETRIES} times ({cause}); check the nodes' memory"
            ) from None
        finally:
            with suppress(ray.exceptions.RayError):
                for each in running:
                    ray.cancel(each, force=True)
                ray.wait(running, num_returns=len(running), timeout=_STOP_SECONDS)

    def check_shared(self, paths: Sequence[Path]) -> None:
        import ray
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        probe, names = ray.remote(num_cpus=0, max_retries=_RETRIES)(_missing), list(map(str, paths))
        places = [NodeAffinitySchedulingStrategy(node, soft=True) for node in self._cores]
        for missing in ray.get([probe.options(scheduling_strategy=each).remote(names) for each in places]):
            if missing:
                raise InvalidInput(
                    f"a node of the cluster cannot see {missing[0]}; put the input, --out and --work-dir "
                    "in folders that every node mounts at the same path"
                )


@contextmanager
def ray_tasks(address: str) -> Iterator[RayTasks]:
    with ray_session(address):
        yield RayTasks()
