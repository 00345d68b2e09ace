"""Raw reads for kernels. Numba has no cheap list of arrays, so per-keyword arrays go by address."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .jit import Array

_BYTE_POINTER = ir.IntType(8).as_pointer()


def address_of(array: Array) -> int:
    """The caller must keep `array` alive for as long as a kernel may read the address."""
    return int(array.__array_interface__["data"][0])


def _reader(width: int) -> Callable[[int, int], int]:
    """An intrinsic that reads element `index` of the unsigned integers at `address`."""

    def read(_context: Any, _address: Any, _index: Any) -> Any:
        def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            start = builder.inttoptr(arguments[0], ir.IntType(width).as_pointer())
            return builder.zext(builder.load(builder.gep(start, [arguments[1]])), ir.IntType(64))

        return types.int64(types.int64, types.int64), generate

    return cast(Callable[[int, int], int], intrinsic(read))


def _prefetch(_context: Any, array: Any, _index: Any) -> Any:
    def generate(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = target.make_array(array)(target, builder, arguments[0]).data
        pointer = builder.bitcast(builder.gep(data, [arguments[1]]), _BYTE_POINTER)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(hint, [pointer, word(0), word(3), word(1)])  # for reading, keep close, data
        return target.get_dummy_value()

    return types.void(array, types.int64), generate


byte_at = _reader(8)
word_at = _reader(32)
prefetch = cast(Callable[[Array, int], None], intrinsic(_prefetch))
