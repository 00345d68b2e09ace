"""Machine code is never stale, can all be built ahead, and is checked for bounds when that is asked for."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from placegraph.index.runs import count_rows
from placegraph.native.arrays import read_only
from placegraph.native.jit import kernel
from placegraph.native.memory import address_of, bytes_at
from tests.samples import DANUBE
from tests.tools import ROOT


def python(code, **options):
    return subprocess.check_output([sys.executable, "-c", code], text=True, **options).strip()


@pytest.fixture
def copy(tmp_path):
    """Runs code with a copy of the package, whose cache no other test has added to."""
    shutil.copytree(ROOT / "services", tmp_path / "placegraph", ignore=shutil.ignore_patterns("__pycache__"))
    return lambda code, **variables: python(code, cwd=tmp_path, env={"PATH": os.environ["PATH"], **variables})


def test_each_setting_gets_its_own_machine_code(copy, tmp_path):
    code = "from placegraph.native.machine_cache import kernel_folder; print(kernel_folder())"
    settings = [{}, {"NUMBA_BOUNDSCHECK": "1"}, {"NUMBA_OPT": "1"}, {"NUMBA_CPU_NAME": "generic"}]
    folders = {copy(code, **each) for each in settings}
    assert len(folders) == 4 and all(each.startswith(str(tmp_path)) for each in folders)


_PROBE = """
from .jit import kernel
from .ranking import order_key
from .sphere import chord_to_km

@kernel
def probe(ranking, costs):
    return order_key(ranking, costs, 0.0) + chord_to_km(2.0)
"""
_CALL = """
import numpy
from placegraph.native.probe import probe
from {module} import {ranking}
key = probe({ranking}(1), numpy.array([3.0, numpy.inf]))
print(round(key), "compiled" if probe.stats.cache_misses else "kept")
"""
_OURS = _CALL.format(module="placegraph.retriever.rankings", ranking="TotalCost")


@pytest.fixture
def probed(copy, tmp_path):
    """The file of a kernel that calls into one module, and was handed a class of another."""
    (tmp_path / "placegraph/native/probe.py").write_text(_PROBE)
    assert [copy(_OURS), copy(_OURS)] == ["20026 compiled", "20026 kept"]
    [file] = tmp_path.glob("placegraph/__pycache__/kernels-*/*probe*")
    return file


def test_a_kernel_is_compiled_again_only_when_a_source_of_its_own_changes(copy, probed, tmp_path):
    def after(name, old, new):
        (path := tmp_path / "placegraph" / name).write_text(path.read_text().replace(old, new))
        return copy(_OURS)

    assert after("reader/limits.py", "MAX_LINE_BYTES = 8", "MAX_LINE_BYTES = 9") == "20026 kept"
    assert after("model/geo.py", "6371.0088", "1.0") == "14 compiled"
    assert after("retriever/rankings.py", "OTHER_KIND_COST = 8", "OTHER_KIND_COST = 9") == "15 compiled"


_STAMPS = """
import importlib, pkgutil, placegraph
from placegraph.native.jit import KERNELS
from placegraph.native.sources import digest_with_imports

for module in pkgutil.walk_packages(placegraph.__path__, "placegraph."):
    if not module.name.endswith("__main__") and module.name.split(".")[1] not in ("cluster", "gateway"):
        importlib.import_module(module.name)
print(*sorted({each.__module__ + digest_with_imports(each.__module__).hex() for each in KERNELS}))
"""


def test_no_kernel_depends_on_the_grammar(copy, tmp_path):
    before = copy(_STAMPS).split()
    for path in (tmp_path / "placegraph/question/grammar").glob("*.py"):
        path.write_text(path.read_text() + "# An edit.\n")
    assert copy(_STAMPS).split() == before and len(before) > 30


@pytest.mark.slow
def test_an_entry_that_cannot_be_loaded_is_compiled_again(copy, probed):
    whole = probed.read_bytes()
    middle = len(whole) // 2
    for content in (b"", whole[:middle], whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]):
        probed.write_bytes(content)
        assert copy(_OURS) == "20026 compiled"
    assert copy(_OURS) == "20026 kept"
    # It passes the checksum, and fails all the same.
    assert copy("import numba, pickle; pickle.loads = None" + _OURS) == "20026 compiled"


def test_a_ranking_from_elsewhere_is_never_kept(copy, probed, tmp_path):
    source = "from typing import *\nclass TotalCost(NamedTuple):\n n: int\n def order_key(s, c, d): return {}"
    for key in (1.0, 20.0):
        (tmp_path / "mine.py").write_text(source.format(key))
        assert copy(_CALL.format(module="mine", ranking="TotalCost")) == f"{20015 + key:.0f} compiled"
    (tmp_path / "mine.py").unlink()
    assert copy(_OURS) == "20026 kept" and list(probed.parent.glob("*probe*")) == [probed]


_EVERYTHING = """
import importlib, pkgutil, sys
import numba.core.event, placegraph, pytest
from placegraph.native.jit import KERNELS

for module in pkgutil.walk_packages(placegraph.__path__, "placegraph."):
    if not module.name.endswith("__main__") and module.name.split(".")[1] not in ("cluster", "gateway"):
        importlib.import_module(module.name)
with numba.core.event.install_recorder("numba:compile") as recorder:
    status = pytest.main(["-q", "-p", "no:cacheprovider", *sys.argv[1:]])
compiled = {event.data["dispatcher"].py_func for _, event in recorder.buffer}
print("compiled:", status, sorted(each.py_func.__name__ for each in KERNELS if each.py_func in compiled))
"""


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_after_compile_no_build_or_query_compiles_anything(tmp_path):
    """A copy of the package has a cache that no other test has added to."""
    shutil.copytree(ROOT / "services", tmp_path / "placegraph", ignore=shutil.ignore_patterns("__pycache__"))
    options = {"cwd": ROOT, "text": True, "env": {"PATH": os.environ["PATH"], "PYTHONPATH": str(tmp_path)}}
    command = [sys.executable, "-m", "placegraph", "compile"]
    first, second = (
        subprocess.run(command, capture_output=True, check=True, **options).stderr for _ in range(2)
    )
    assert first.startswith(f"Compiled, in {tmp_path}") and second.startswith("Already compiled")
    tests = [
        "tests/search",
        "tests/ask",
        "tests/reading/test_files.py",
        "-k",
        "not dijkstra and not 2 and not 4",
    ]
    output = subprocess.run(
        [sys.executable, "-c", _EVERYTHING, *tests], capture_output=True, **options
    ).stdout
    assert output.splitlines()[-1] == "compiled: 0 []", output[-3_000:]


_LEFT_OPEN = """
import sys, numba, placegraph
numba.njit(lambda number: 2 * number)(1)
graph = placegraph.open(sys.argv[1])
print(len(graph.search("danube", near="Melk").results), len(graph.connect("danube melk").results))
"""


def test_a_script_that_uses_numba_and_leaves_a_graph_open_exits_quietly(index_of, tmp_path):
    index_of(DANUBE).close()
    command = [sys.executable, "-c", _LEFT_OPEN, tmp_path / "test.idx"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "3 1\n", "")


@kernel
def _read_by_address(address, length, position):
    return bytes_at(address, length)[position]


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="`make test-bounds` runs this")
def test_bounds_checks_are_on_even_for_reads_by_address():
    offsets = read_only(np.arange(9, dtype=np.int32))
    assert count_rows(offsets[:4], None, np.array([2], np.int32)) == 1
    with pytest.raises(IndexError):
        count_rows(offsets[:4], None, np.array([3], np.int32))
    with pytest.raises(IndexError):
        _read_by_address(address_of(offsets), 4, 4)
