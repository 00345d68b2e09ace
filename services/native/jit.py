"""The decorators that compile a function, and the types that compiled code shares with Python."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba.core import event
from numba.extending import overload
from numpy.typing import NDArray

from ..model.deadline import Deadline
from .kernel_cache import KernelCache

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


def kernel(function: _Function) -> _Function:
    """Compile a function that allocates nothing, and keep its machine code between runs."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    KERNELS.append(compiled)
    return cast(_Function, compiled)


def inline(function: _Function) -> _Function:
    """Compile a helper into the kernels that call it. Python cannot call it."""
    return cast(_Function, numba.njit(**_INLINED)(function))


class Prepared:
    """A kernel with its first arguments given, and the types of the others settled by an example of each.

    Numba looks at the type of every argument in every call, which for tuples of arrays takes longer than a
    small kernel runs. `call` skips that, so each array must be contiguous, and shaped as its example is.
    """

    __slots__ = ("call",)

    def __init__(self, function: Any, given: tuple[Any, ...], like: tuple[Any, ...]) -> None:
        compiled = function.compile(tuple(map(function.typeof_pyval, (*given, *like))))
        self.call: Callable[..., Any] = partial(compiled, *given)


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
