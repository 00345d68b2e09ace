"""Machine code is never stale, can all be built ahead, and is checked for bounds when that is asked for."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from placegraph.native.arrays import read_only
from placegraph.native.jit import kernel
from placegraph.native.memory import address_of, bytes_at
from placegraph.retriever.fields.marks import count_edges
from tests.tools import ROOT


def python(code, **options):
    return subprocess.check_output([sys.executable, "-c", code], text=True, **options).strip()


def test_a_constant_of_another_file_and_each_setting_get_new_machine_code(tmp_path):
    shutil.copytree(ROOT / "services", tmp_path / "placegraph", ignore=shutil.ignore_patterns("__pycache__"))

    def folder(**variables):
        code = "from placegraph.native.machine_cache import kernel_folder; print(kernel_folder())"
        return python(code, cwd=tmp_path, env={"PATH": os.environ["PATH"], **variables})

    first, limits = folder(), tmp_path / "placegraph/reader/limits.py"
    limits.touch()
    assert folder() == first and first.startswith(str(tmp_path))
    others = [folder(NUMBA_BOUNDSCHECK="1"), folder(NUMBA_OPT="1"), folder(NUMBA_CPU_NAME="generic")]
    limits.write_text(limits.read_text().replace("MAX_LINE_BYTES = 8", "MAX_LINE_BYTES = 9"))
    assert len({first, *others, folder()}) == 5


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


@kernel
def _read_by_address(address, length, position):
    return bytes_at(address, length)[position]


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="`make test-bounds` runs this")
def test_bounds_checks_are_on_even_for_reads_by_address():
    offsets = read_only(np.arange(9, dtype=np.int32))
    assert count_edges(offsets[:4], np.array([2], np.int32)) == 1
    with pytest.raises(IndexError):
        count_edges(offsets[:4], np.array([3], np.int32))
    with pytest.raises(IndexError):
        _read_by_address(address_of(offsets), 4, 4)
