"""The cost of a build, beside Oxigraph's bulk loader. Each runs in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time

import placegraph
from placegraph.index.index import Index

from .figures import Figures
from .graphs import Dataset

_BULK_LOAD = """
import sys, pyoxigraph
store = pyoxigraph.Store(sys.argv[2])
store.bulk_load(path=sys.argv[1], format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
store.flush()
"""


def _run(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak gigabytes of a Python process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1_024) / 1e9


def measure_build(dataset: Dataset, figures: Figures) -> float:
    source, out = dataset.source(), dataset.index_path()
    with tempfile.TemporaryDirectory() as scratch:
        # So that compilation is not timed.
        with source.open("rb") as whole, open(sample := f"{scratch}/sample.nt", "wb") as start:
            start.writelines(whole.readlines(1 << 20))
        placegraph.build_index(sample, f"{scratch}/sample.idx")
    seconds, peak = _run("-m", "placegraph", "index", source, "--out", out)
    info = (index := Index(out)).info()
    counts = {
        name: getattr(info, name) for name in ("triples", "vertices", "edges", "places", "dated", "words")
    }
    figures.add(
        "graph",
        **counts,
        postings=index.whole.postings.offsets[info.words],
        file_gb=source.stat().st_size / 1e9,
    )
    figures.add("placegraph index", seconds=seconds, peak_gb=peak, index_gb=info.size_bytes / 1e9)
    return seconds


def measure_loading(dataset: Dataset, figures: Figures) -> None:
    ours = measure_build(dataset, figures)
    with tempfile.TemporaryDirectory(dir=dataset.stem.parent) as store:
        seconds, peak = _run("-c", _BULK_LOAD, dataset.source(), store)
    figures.add("Oxigraph bulk load", seconds=seconds, peak_gb=peak, times_ours=seconds / ours)
