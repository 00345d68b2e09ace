"""The cost of a build, beside Oxigraph's bulk loader. Each runs in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from placegraph.index.index import Index
from placegraph.indexer.shards import cut_shards

from .figures import Table
from .graphs import Dataset
from .reference import Reference

_BULK_LOAD = """
import sys, pyoxigraph
store = pyoxigraph.Store(sys.argv[2])
store.bulk_load(path=sys.argv[1], format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
store.flush()
"""


def _run(environment: dict[str, str], *arguments: object) -> tuple[float, float]:
    """The seconds and the peak gigabytes of a Python process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1_024) / 1e9


def _build(source: Path, out: Path, environment: dict[str, str]) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        # So that compilation is not timed.
        with source.open("rb") as whole, open(sample := f"{scratch}/sample.nt", "wb") as start:
            start.writelines(whole.readlines(1 << 20))
        _run(environment, "-m", "placegraph", "index", sample, "--out", f"{scratch}/sample.idx")
    return _run(environment, "-m", "placegraph", "index", source, "--out", out)


def measure_build(dataset: Dataset, table: Table, reference: Reference | None) -> None:
    seconds, peak = _build(dataset.source(), dataset.index_path(), {})
    info = Index(dataset.index_path()).info()
    cells = {
        "Seconds": seconds,
        "Peak GB": peak,
        "Index GB": info.size_bytes / 1e9,
        "Bytes a triple": info.size_bytes / info.triples,
    }
    if reference:
        earlier, _ = _build(dataset.source(), reference.index_path(dataset), reference.environment)
        cells[reference.column] = seconds / earlier
    table.add(dataset.title, cells)


def measure_oxigraph(dataset: Dataset, table: Table) -> None:
    ours, _ = _build(dataset.source(), dataset.index_path(), {})
    with tempfile.TemporaryDirectory(dir=dataset.stem.parent) as store:
        seconds, peak = _run({}, "-c", _BULK_LOAD, dataset.source(), store)
    table.add(dataset.title, {"Seconds": seconds, "Peak GB": peak, "× our build": seconds / ours})


def describe_graph(dataset: Dataset, table: Table) -> None:
    info = (index := Index(dataset.index())).info()
    names = ("triples", "vertices", "edges", "places", "dated", "words")
    shards = cut_shards(index.whole, index.catalog.dates, 4, info.max_hops)
    table.add(
        dataset.title,
        {
            **{name.title(): getattr(info, name) for name in names},
            "Postings": index.whole.postings.offsets[info.words],
            "Copy factor of 4 shards": sum(len(shard.global_ids) for shard in shards) / info.vertices,
        },
    )
