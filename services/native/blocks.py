"""Compares and copies bytes a block at a time, with the processor's vector instructions."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

from .jit import Array, inline, wide
from .memory import checked_pointer

BLOCK_BYTES = 32
_BLOCK = ir.VectorType(ir.IntType(8), BLOCK_BYTES)


def _block_at(target: Any, builder: Any, signature: Any, arguments: Any, argument: int) -> Any:
    """The pointer that an array and the position after it stand for."""
    kind, (content, position) = signature.args[argument], arguments[argument : argument + 2]
    pointer = checked_pointer(target, builder, kind, content, position, BLOCK_BYTES)
    return builder.bitcast(pointer, _BLOCK.as_pointer())


def _as_bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(BLOCK_BYTES)), ir.IntType(64))


def _bytes_equal_to(_context: Any, content: Any, _position: Any, _byte: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = builder.load(_block_at(target, builder, signature, arguments, 0), align=1)
        first = builder.insert_element(_BLOCK(None), arguments[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK_BYTES)(None))
        return _as_bits(builder, builder.icmp_unsigned("==", block, wanted))

    return types.int64(content, types.int64, types.uint8), generate


def _bytes_that_differ(_context: Any, first: Any, _first_start: Any, second: Any, _second_start: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blocks = [builder.load(_block_at(target, builder, signature, arguments, n), align=1) for n in (0, 2)]
        return _as_bits(builder, builder.icmp_unsigned("!=", *blocks))

    return types.int64(first, types.int64, second, types.int64), generate


def _copy_block(_context: Any, source: Any, _start: Any, out: Any, _position: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = builder.load(_block_at(target, builder, signature, arguments, 0), align=1)
        builder.store(block, _block_at(target, builder, signature, arguments, 2), align=1)
        return target.get_dummy_value()

    return types.void(source, types.int64, out, types.int64), generate


def _bits_set(_context: Any, _bits: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


# These two give a bit for each byte of a block, the lowest for the first.
bytes_equal_to = cast(Callable[[Array, int, int], int], intrinsic(_bytes_equal_to))
_differing = cast(Callable[[Array, int, Array, int], int], intrinsic(_bytes_that_differ))
copy_block = cast(Callable[[Array, int, Array, int], None], intrinsic(_copy_block))
bits_set = cast(Callable[[int], int], intrinsic(_bits_set))
lowest_bit = cast(Callable[[int], int], trailing_zeros)


@inline
def highest_bit(bits: int) -> int:
    return 63 - wide(leading_zeros(wide(bits)))


@inline
def copy_bytes(source: Array, start: int, out: Array, position: int, length: int) -> None:
    """May also overwrite the block of `out` that follows, so `out` must be filled from its start."""
    if length + BLOCK_BYTES <= min(len(source) - start, len(out) - position):
        copy_block(source, start, out, position)
        for step in range(BLOCK_BYTES, length, BLOCK_BYTES):
            copy_block(source, start + step, out, position + step)
    else:
        for step in range(length):
            out[np.uint64(position + step)] = source[np.uint64(start + step)]


@inline
def shared_length(first: Array, first_start: int, second: Array, second_start: int, most: int) -> int:
    """For how many bytes the two agree, up to `most`."""
    same, room = 0, min(len(first) - first_start, len(second) - second_start)
    while same + BLOCK_BYTES <= room:
        found = _differing(first, first_start + same, second, second_start + same)
        same += lowest_bit(found | 1 << BLOCK_BYTES)
        if found or same >= most:
            return min(same, most)
    while same < most and first[first_start + same] == second[second_start + same]:
        same += 1
    return same
