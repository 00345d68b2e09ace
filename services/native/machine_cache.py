"""What is kept on this machine between runs: compiled kernels, and which indexes have been verified."""

import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import xxhash

from .sources import PACKAGE

CACHE_VARIABLE = "PLACEGRAPH_CACHE_DIR"


@cache
def cache_root() -> Path:
    """The first of the usual places that can be written, so a read-only install works too."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = [os.environ.get(CACHE_VARIABLE), PACKAGE / "__pycache__", Path(user_cache, "placegraph")]
    for choice in filter(None, choices):
        try:
            Path(choice).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=choice).close()
        except OSError:
            continue
        return Path(choice)
    return Path(tempfile.mkdtemp(prefix="placegraph-kernels-"))


@cache
def kernel_folder() -> Path:
    """Named after what all machine code depends on: the compiler, its settings and the processor."""
    import llvmlite.binding as llvm
    import numba
    import numpy

    settings = (
        numba.config.BOUNDSCHECK,
        int(numba.config.OPT),
        numba.config.LOOP_VECTORIZE,
        numba.config.SLP_VECTORIZE,
        numba.config.DEBUGINFO_DEFAULT,
        numba.config.CPU_NAME or llvm.get_host_cpu_name(),
        numba.config.CPU_FEATURES or llvm.get_host_cpu_features().flatten(),
        str(PACKAGE),
    )
    digest = xxhash.xxh3_64(repr((sys.version, numba.__version__, numpy.__version__, settings)).encode())
    return cache_root() / f"kernels-{digest.hexdigest()}"
