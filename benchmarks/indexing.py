"""The cost of a build, beside Oxigraph's bulk loader. Each runs in a process of its own."""

import gc
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from placegraph.client.local import LocalBackend
from placegraph.index.index import Index
from placegraph.model.requests import AskRequest, SearchRequest

from .figures import Table, ratios, run
from .graphs import Dataset
from .places import QUERIES, top_five
from .reference import Reference
from .workload import Workload

_BULK_LOAD = """
import sys, pyoxigraph
store = pyoxigraph.Store(sys.argv[2])
store.bulk_load(path=sys.argv[1], format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
store.flush()
"""


class Cost(NamedTuple):
    seconds: float
    peak_gb: float


def run_python(environment: dict[str, str], *arguments: object, stdin: Any = None) -> Cost:
    """Of a Python process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdin=stdin,
        stdout=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Cost(
        time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1_024) / 1e9
    )


def _warm_up(source: Path, environment: dict[str, str]) -> None:
    """So that neither compilation nor the first reading of the input from disk is timed."""
    with tempfile.TemporaryDirectory() as scratch, source.open("rb") as whole:
        with open(sample := f"{scratch}/sample.nt", "wb") as start:
            start.writelines(whole.readlines(1 << 20))
        run_python(environment, "-m", "placegraph", "index", sample, "--out", f"{scratch}/sample.idx")
        while whole.read(1 << 24):
            pass


def _build(source: Path, out: Path, environment: dict[str, str], budget: str | None = None) -> Cost:
    shutil.rmtree(out, ignore_errors=True)
    _warm_up(source, environment)
    flags = [f"--memory={budget}"] if budget else []
    return run_python(environment, "-m", "placegraph", "index", source, "--out", out, *flags)


def _overall(turns: list[Cost]) -> Cost:
    return Cost(median(each.seconds for each in turns), max(each.peak_gb for each in turns))


def _build_cells(folder: Path, cost: Cost) -> dict[str, Any]:
    info = Index(folder).info()
    return {
        "Seconds": cost.seconds,
        "Peak GB": cost.peak_gb,
        "Index GB": info.size_bytes / 1e9,
        "Bytes a triple": info.size_bytes / info.triples,
    }


def measure_build(
    dataset: Dataset, table: Table, reference: Reference | None, budgets: list[str | None], turns: int
) -> None:
    """In each turn, the reference commit is run between the first two budgets."""
    ours: dict[str | None, list[Cost]] = {budget: [] for budget in budgets}
    theirs, identities = [], set()
    for _ in range(turns):
        for budget in budgets:
            ours[budget].append(_build(dataset.source(), dataset.index_path(), {}, budget))
            identities.add(Index(dataset.index_path()).id)
            if reference and budget == budgets[0]:
                theirs.append(_build(dataset.source(), reference.index_path(dataset), reference.environment))
    assert len(identities) == 1
    for budget, costs in ours.items():
        cells = {"Turns": turns} | _build_cells(dataset.index_path(), _overall(costs))
        if reference:
            cells[reference.column] = ratios(*([each.seconds for each in side] for side in (costs, theirs)))
            cells[f"Peak GB at {reference.commit}"] = _overall(theirs).peak_gb
        table.add(f"{dataset.title}, `--memory {budget}`" if budget else dataset.title, cells)


def measure_piped(dataset: Dataset, scale: float, budget: str, builds: Table, queries: Table) -> None:
    """The graph is generated as it is read, on the same cores, and its index is not kept."""
    code = (
        f"import pathlib, benchmarks.synthetic as s; s.write_synthetic(pathlib.Path('/dev/stdout'), {scale})"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as generator:
        command = ("-m", "placegraph", "index", "-", "--out", dataset.index_path(), f"--memory={budget}")
        cost = run_python({}, *command, stdin=generator.stdout)
    builds.add(
        f"{dataset.title}, piped, `--memory {budget}`",
        {"Turns": 1} | _build_cells(dataset.index_path(), cost),
    )
    measure_from_disk(dataset, queries)
    shutil.rmtree(dataset.index_path())


def _blocks_read() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_inblock


def measure_from_disk(dataset: Dataset, table: Table) -> None:
    """Each kind of query starts with none of the index in the page cache, and is then asked again."""
    workload = Workload(Index(folder := dataset.index()))
    kinds = {
        "top 5": [top_five(each, timeout_seconds=60) for each in workload.usual(QUERIES, 5)],
        "IAdU top 10": [
            SearchRequest(each.words, near=each.near, timeout_seconds=60)
            for each in workload.usual(QUERIES, 2)
        ],
        "`ask`": [
            AskRequest(each.words, near=each.near, timeout_seconds=60) for each in workload.usual(QUERIES, 2)
        ],
    }
    del workload
    for name, requests in kinds.items():
        # This loads the kernels. The system keeps the pages of a file that is still mapped.
        run(LocalBackend(folder, 2_048), requests[0])
        gc.collect()
        for path in folder.rglob("*.bin"):
            with path.open("rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        backend = LocalBackend(folder, 2_048)
        for pages in ("on disk", "in memory"):
            before = _blocks_read()
            runs = [run(backend, request) for request in requests]
            cells = {"First ms": runs[0].ms, "MB read": (_blocks_read() - before) * 512 / 1e6}
            table.add_runs(f"{dataset.title}, {name}, pages {pages}", runs, more=cells)
        del backend


def measure_oxigraph(dataset: Dataset, table: Table) -> None:
    ours = _build(dataset.source(), dataset.index_path(), {})
    with tempfile.TemporaryDirectory(dir=dataset.stem.parent) as store:
        theirs = run_python({}, "-c", _BULK_LOAD, dataset.source(), store)
    cells = {
        "Seconds": theirs.seconds,
        "Peak GB": theirs.peak_gb,
        "× our build": theirs.seconds / ours.seconds,
    }
    table.add(dataset.title, cells)


def describe_graph(dataset: Dataset, table: Table) -> None:
    info = (index := Index(dataset.index())).info()
    names = ("triples", "vertices", "edges", "places", "dated", "words")
    table.add(
        dataset.title,
        {
            **{name.title(): getattr(info, name) for name in names},
            "Postings": index.postings.count(range(info.words)),
        },
    )


def measure_shards(dataset: Dataset, table: Table) -> None:
    one, four = (Index(dataset.index(shards)) for shards in (1, 4))
    cells = {
        "Shards that share": sum(map(four.is_whole, four.shards)),
        "Copy factor": four.info().copy_factor,
        "× the size of one shard": four.info().size_bytes / one.info().size_bytes,
    }
    table.add(dataset.title, cells)
