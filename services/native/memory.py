"""Memory for kernels. Numba has no cheap list of arrays, so a table of arrays holds their addresses."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .arrays import read_only
from .jit import Array, kernel, wide

WORD_BYTES = 8
_BYTE_POINTER = ir.IntType(8).as_pointer()


@kernel
def _address_of(content: Array) -> int:
    return wide(content.ctypes.data)


def address_of(array: Array) -> int:
    """The caller must keep `array` alive for as long as a kernel may read the address."""
    return _address_of(read_only(array.view(np.uint8)))


def _viewer(element: Any) -> Callable[[int, int], Array]:
    """An intrinsic that makes an array of an address and a length. Bounds checks cover it like any other."""
    kind = types.Array(element, 1, "C", readonly=True)

    def view(_context: Any, _address: Any, _length: Any) -> Any:
        def generate(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            array = target.make_array(kind)(target, builder)
            size = target.get_constant(types.intp, element.bitwidth // 8)
            data = builder.inttoptr(arguments[0], array.data.type)
            target.populate_array(
                array, data=data, shape=[arguments[1]], strides=[size], itemsize=size, meminfo=None
            )
            return array._getvalue()

        return kind(types.int64, types.int64), generate

    return cast(Callable[[int, int], Array], intrinsic(view))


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


def checked_pointer(target: Any, builder: Any, kind: Any, array: Any, position: Any, size: int) -> Any:
    """For an intrinsic that reads or writes `size` bytes of an array of bytes."""
    content = target.make_array(kind)(target, builder, array)
    if target.enable_boundscheck:
        for step in (0, size - 1):
            end = builder.add(position, position.type(step))
            cgutils.do_boundscheck(target, builder, end, content.nitems)
    return builder.gep(content.data, [position])


def _pointer(target: Any, builder: Any, signature: Any, arguments: Any, size: int = WORD_BYTES) -> Any:
    pointer = checked_pointer(target, builder, signature.args[0], arguments[0], arguments[1], size)
    return builder.bitcast(pointer, ir.IntType(8 * size).as_pointer())


def _word_at(_context: Any, content: Any, _position: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(target, builder, signature, arguments), align=1)

    return types.int64(content, types.int64), generate


def _four_bytes_at(_context: Any, content: Any, _position: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        loaded = builder.load(_pointer(target, builder, signature, arguments, 4), align=1)
        return builder.zext(loaded, ir.IntType(64))

    return types.int64(content, types.int64), generate


def _put_word(_context: Any, content: Any, _position: Any, _word: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _pointer(target, builder, signature, arguments), align=1)
        return target.get_dummy_value()

    return types.void(content, types.int64, types.int64), generate


def _bytes_reversed(_context: Any, _word: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bswap(arguments[0])

    return types.int64(types.int64), generate


# Eight or four bytes of an array of bytes, at any position, as one number.
word_at = cast(Callable[[Array, int], int], intrinsic(_word_at))
four_bytes_at = cast(Callable[[Array, int], int], intrinsic(_four_bytes_at))
put_word = cast(Callable[[Array, int, int], None], intrinsic(_put_word))
bytes_reversed = cast(Callable[[int], int], intrinsic(_bytes_reversed))
bytes_at = _viewer(types.uint8)
numbers_at = _viewer(types.int32)
prefetch = cast(Callable[[Array, int], None], intrinsic(_prefetch))
