"""An earlier commit, run beside this one so that the machine's moods hit both alike."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from placegraph.model.requests import KeywordRequest

from .graphs import Dataset

_ROOT = Path(__file__).parent.parent
_WORKER = """
import gc, pickle, sys, time
from functools import cache
from placegraph.client.local import LocalBackend

opened = cache(lambda folder: LocalBackend(folder, 2_048))
while sys.stdin.buffer.peek():
    folder, requests, asked_before = pickle.load(sys.stdin.buffer)
    backend, runs = opened(folder), []
    gc.freeze()
    for request in requests:
        backend.cache.clear()
        for _ in range(asked_before):
            list(backend.stream(request))
        start = time.perf_counter()
        items = list(backend.stream(request))
        runs.append((1_000 * (time.perf_counter() - start), items))
    answers = [(ms, [getattr(item, "iri", "") for item in items[:-1]]) for ms, items in runs]
    pickle.dump(answers, sys.stdout.buffer)
    sys.stdout.flush()
"""


@contextmanager
def on_one_core() -> Iterator[None]:
    """The cores of a virtual machine differ in speed from moment to moment, so both commits get the same."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    os.sched_setaffinity(0, {min(cores := os.sched_getaffinity(0))})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


class Reference:
    def __init__(self, commit: str, work: Path) -> None:
        self.commit, self.column = commit, f"× {commit}"
        if not (folder := (work / commit).absolute()).exists():
            archive = subprocess.check_output(["git", "archive", f"{commit}:services"], cwd=_ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(folder / "placegraph", filter="data")
        # The variables under which Python imports that commit's package.
        self.environment = {"PYTHONPATH": str(folder)}
        self._worker: subprocess.Popen[bytes] | None = None

    def index_path(self, dataset: Dataset, shards: int = 1) -> Path:
        return Path(f"{dataset.stem}-{shards}-{self.commit}.idx")

    def index(self, dataset: Dataset, shards: int = 1) -> Path:
        """Built by that commit, which may not read today's format."""
        if not (path := self.index_path(dataset, shards)).exists():
            command = ["-m", "placegraph", "index", dataset.source(), *dataset.beside, "--out", path]
            command += [f"--shards={shards}", f"--links={dataset.links}"]
            subprocess.run(
                [sys.executable, *command], env=os.environ | self.environment, check=True, capture_output=True
            )
        return path

    def run(
        self, dataset: Dataset, requests: Sequence[KeywordRequest], asked_before: int = 0
    ) -> list[tuple[float, list[str]]]:
        """For each, the milliseconds and the IRIs of the results.

        They are sent together, since waking the process for each would slow it, and flatter this commit.
        """
        worker = self._worker = self._worker or subprocess.Popen(
            [sys.executable, "-c", _WORKER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | self.environment,
        )
        assert worker.stdin and worker.stdout
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(worker.pid, os.sched_getaffinity(0))
        pickle.dump((self.index(dataset), requests, asked_before), worker.stdin)
        worker.stdin.flush()
        return pickle.load(worker.stdout)
