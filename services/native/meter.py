"""Lets a kernel that cannot be cut into slices keep a deadline all the same.

The kernel counts its work. After each slice it calls back into Python, where the deadline is checked and
other queries get their turn. If that raises, the kernel unwinds, and its caller raises the same.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..model.deadline import Deadline
from .jit import Array, inline

# In steps of some tens of nanoseconds, so a few milliseconds.
SLICE = 1 << 16
# The fields of a meter.
WORK_DONE, _NEXT_CHECK, _SLICE, _CALLBACK, _STOPPED = range(5)
# For work that is short anyway. It counts nothing.
NO_METER = np.empty(0, np.int64)
# No chance value has it, such as a callback leaves when Ctrl-C strikes before its first line.
_GO_ON = 0x676F_5F6F_6E5F_676F


class _Running(threading.local):
    def __init__(self) -> None:
        self.deadlines: list[Deadline] = []
        self.errors: list[BaseException] = []


_running = _Running()


def _check() -> int:
    try:
        _running.deadlines[-1].check()
    except BaseException as error:
        _running.errors.append(error)
        return 0
    return _GO_ON


_CALLABLE_CHECK = ctypes.CFUNCTYPE(ctypes.c_int64)(_check)
_CHECK_ADDRESS = ctypes.cast(_CALLABLE_CHECK, ctypes.c_void_p).value


def _call(_context: Any, _address: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        function = ir.FunctionType(ir.IntType(64), [])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), [])

    return types.int64(types.int64), generate


_call_at = cast(Callable[[int], int], intrinsic(_call))


@inline
def must_stop(meter: Array, work: int) -> bool:
    """Counts the work. Once this is true it stays so, and what the kernel has found is void."""
    if not len(meter):
        return False
    meter[WORK_DONE] += work
    if meter[WORK_DONE] >= meter[_NEXT_CHECK] and not meter[_STOPPED]:
        meter[_NEXT_CHECK] = meter[WORK_DONE] + meter[_SLICE]
        meter[_STOPPED] = _call_at(meter[_CALLBACK]) != _GO_ON
    return bool(meter[_STOPPED])


@contextmanager
def metered(deadline: Deadline) -> Iterator[Array]:
    """The meter serves one kernel, in this thread."""
    deadline.check()
    meter = np.array([0, SLICE, SLICE, _CHECK_ADDRESS, 0], np.int64)
    _running.deadlines.append(deadline)
    try:
        yield meter
    finally:
        _running.deadlines.pop()
    if meter[_STOPPED]:
        raise _running.errors.pop() if _running.errors else KeyboardInterrupt
