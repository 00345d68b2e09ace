"""The decorators that compile a function, and the place where machine code is kept between runs."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numpy.typing import NDArray

from ..model.deadline import Deadline

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

CACHE_VARIABLE = "PLACEGRAPH_CACHE_DIR"
_PACKAGE = Path(__file__).parent.parent
# Kernels everywhere embed these: shared helpers, the layout of the index's tuples, and constants.
_SHARED_SOURCES = ("native/*.py", "index/arrays.py", "model/geo.py")


@cache
def cache_root() -> Path:
    """The first of the usual places that can be written, so a read-only install works too."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    choices = [os.environ.get(CACHE_VARIABLE), _PACKAGE / "__pycache__", Path(user_cache, "placegraph")]
    for choice in filter(None, choices):
        try:
            Path(choice).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=choice).close()
        except OSError:
            continue
        return Path(choice)
    return Path(tempfile.mkdtemp(prefix="placegraph-kernels-"))


@cache
def _cache_folder(package: Path) -> str:
    """Numba notices a change to a kernel's own file but not to its callees', so the name covers them."""
    digest = hashlib.blake2b(digest_size=8)
    shared = [path for pattern in _SHARED_SOURCES for path in _PACKAGE.glob(pattern)]
    for path in sorted({*package.glob("*.py"), *shared}):
        source = path.read_bytes()
        if path in shared or any(mark in source for mark in (b"@kernel", b"@inline", b"NamedTuple")):
            digest.update(source)
    return str(cache_root() / f"kernels-{package.name}-{digest.hexdigest()}")


class _KernelCache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that it can compile, which takes longer than the rest of a search."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None


def _compile(function: _Function, **options: bool) -> Any:
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)
    return jit(function)


def kernel(function: _Function) -> _Function:
    """Compile a function that allocates nothing.

    It is built without reference counts, which would otherwise cost two atomic operations for
    every array of every tuple passed, and outweigh the work of a small function.
    """
    compiled, previous = _compile(function), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        compiled._cache = _KernelCache(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a helper into the kernels that call it. Python cannot call it."""
    return cast(_Function, _compile(function, forceinline=True, no_cpython_wrapper=True))


class _CompilationClock(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._starts: list[float] = []
        self.announce: Callable[[], None] | None = None

    def on_start(self, _: object) -> None:
        if self.announce:
            self.announce()
            self.announce = None
        self._starts.append(time.monotonic())

    def on_end(self, _: object) -> None:
        start = self._starts.pop()
        if not self._starts:
            Deadline.seconds_compiling += time.monotonic() - start


_clock = _CompilationClock()
event.register("numba:compile", _clock)


def on_first_compilation(announce: Callable[[], None]) -> None:
    _clock.announce = announce
