"""Sends several messages of a stream as one, since gRPC's cost in Python is mostly by the message.

Only a client that asks by a header gets them so. No protobuf message starts with a zero byte. A client that
waits for the end anyway may call `WHOLE_SERVICE` instead, whose one reply is all the messages, packed.
"""

import struct
from itertools import accumulate, pairwise

from ..model.requests import StreamedRequest

PACKED_HEADER = "placegraph-packed"
LARGEST_MESSAGE_BYTES = 64 << 20
WHOLE_SERVICE = "placegraph.internal.Whole"
# More results than this are always streamed. So are those for which the reply is empty: they are too large.
_MOST_RESULTS_WHOLE = 200
_HEAD = struct.Struct("<xI")


def may_come_whole(request: StreamedRequest) -> bool:
    return bool(getattr(request, "k", 0) <= _MOST_RESULTS_WHOLE)


def pack(messages: list[bytes]) -> list[bytes]:
    sizes = list(map(len, messages))
    if len(sizes) == 1 or sum(sizes) > LARGEST_MESSAGE_BYTES // 2:
        return messages
    return [b"".join([_HEAD.pack(len(sizes)), struct.pack(f"<{len(sizes)}I", *sizes), *messages])]


def unpack(content: bytes) -> list[bytes]:
    if not content.startswith(b"\0"):
        return [content]
    (count,) = _HEAD.unpack_from(content)
    sizes = struct.unpack_from(f"<{count}I", content, _HEAD.size)
    return [content[start:end] for start, end in pairwise(accumulate(sizes, initial=_HEAD.size + 4 * count))]
