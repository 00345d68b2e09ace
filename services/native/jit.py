"""The decorators that compile a function, and the types that compiled code shares with Python."""

import fcntl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba.core import caching, event
from numba.extending import overload
from numpy.typing import NDArray

from ..model.deadline import Deadline
from .machine_cache import cache_root, kernel_folder

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without reference counts, which would cost two atomic operations for every array of every tuple
# passed, and outweigh the work of a small function.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INLINED = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}

# Every kernel that has been imported.
KERNELS: list[Any] = []

# Widens a stored number to 64 bits. Numba would otherwise compile a callee once for each width.
wide = cast(Callable[[Any], int], np.int64)


def record_type(row: type) -> np.dtype[Any]:
    """The dtype of an array whose rows have the fields of a NamedTuple. Kernels read them by name."""
    return np.dtype(list(get_type_hints(row).items()), align=True)


class _KernelCache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # The folder's name covers the source, so a file that was only touched is not compiled again.
        self._cache_file._source_stamp = 0

    def save_overload(self, signature: object, compiled: object) -> None:
        """Two processes that saved one kernel for different types could otherwise take the same file."""
        with suppress(OSError), open(cache_root() / "saving.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            super().save_overload(signature, compiled)

    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that it can compile, which takes longer than the rest of a search."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None


def kernel(function: _Function) -> _Function:
    """Compile a function that allocates nothing, and keep its machine code between runs."""
    compiled, previous = numba.njit(**_OPTIONS)(function), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(kernel_folder())
    try:
        compiled._cache = _KernelCache(function)
    finally:
        numba.config.CACHE_DIR = previous
    KERNELS.append(compiled)
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a helper into the kernels that call it. Python cannot call it."""
    return cast(_Function, numba.njit(**_INLINED)(function))


def polymorphic(function: _Function) -> _Function:
    """In a kernel, call the method of this name of the first argument, which must be a NamedTuple.

    The choice is made as the kernel is compiled, so it costs nothing.
    """

    def choose_method(first: Any, *rest: Any) -> Any:
        return getattr(first.instance_class, function.__name__)

    overload(function, jit_options=_INLINED, strict=False)(choose_method)
    return function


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
