"""How arrays are written in Redis.

A value is a checksum of its key and content, and then its arrays under Zstandard. Ascending vertices are
written as their gaps, in four planes of bytes.
"""

from collections.abc import Sequence

import numpy as np
import xxhash

from ..native.jit import Array
from ..native.zstd import zstd

_CHECKSUM_BYTES = 8
# For each array: its length, and how many planes it has. One of bytes has none.
_HEAD = np.dtype([("length", "<u4"), ("planes", "<u4")])


def _checksum(key: str, body: bytes | memoryview) -> bytes:
    return xxhash.xxh3_64_digest(body, xxhash.xxh3_64_intdigest(key.encode()))


def _planes(vertices: Array) -> Array:
    """Without the highest, if they are all zero."""
    gaps = np.diff(vertices, prepend=0).astype("<u4")
    count = max(1, (int(gaps.max(initial=0)).bit_length() + 7) // 8)
    return gaps.view(np.uint8).reshape(-1, 4).T[:count]


def encode_arrays(key: str, arrays: Sequence[Array]) -> bytes:
    parts = [each if each.dtype == np.uint8 else _planes(each) for each in arrays]
    heads = np.array(
        [(len(parts), 0), *((each.shape[-1], len(each) * (each.ndim - 1)) for each in parts)], _HEAD
    )
    body = zstd.compress(b"".join(each.tobytes() for each in (heads, *parts)), 1)
    return _checksum(key, body) + body


def decode_arrays(key: str, value: bytes) -> list[Array] | None:
    """None unless it is what `encode_arrays` made for this key."""
    body = memoryview(value)[_CHECKSUM_BYTES:]
    if value[:_CHECKSUM_BYTES] != _checksum(key, body):
        return None
    content, arrays = np.frombuffer(zstd.decompress(body), np.uint8), []
    start = _HEAD.itemsize * (1 + int(content[: _HEAD.itemsize].view(_HEAD)["length"][0]))
    for length, planes in content[_HEAD.itemsize : start].view(_HEAD).tolist():
        own = content[start : (start := start + length * max(1, planes))]
        arrays.append(_vertices(own.reshape(planes, length)) if planes else own)
    return arrays


def _vertices(planes: Array) -> Array:
    gaps: Array = planes[0].astype(np.int32)
    for position in range(1, len(planes)):
        gaps |= planes[position].astype(np.int32) << (8 * position)
    return np.cumsum(gaps, out=gaps)
