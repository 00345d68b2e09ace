"""Lets punctuation through in prefixed names, where Virtuoso writes it and the grammar has no place for it.

Such characters are swapped for unassigned ones that a name may hold, and swapped back after parsing.
"""

import codecs
import re

from ..files.streams import Chunks
from ..lines import LineReader

_SHIFT = 0xE8000
_ILLEGAL = re.compile(
    "[\xa1-\xb6\xb8-\xbf\xd7\xf7\u037e\u200e-\u2027\u2030-\u203e\u2041-\u205e\u2190-\u2bff]"
)
_STAND_IN = re.compile("[\U000e8000-\U000ebfff]")


def with_stand_ins(chunks: Chunks) -> Chunks:
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    for chunk in chunks:
        yield _ILLEGAL.sub(lambda found: chr(ord(found[0]) + _SHIFT), decoder.decode(chunk)).encode()


def restored(text: str) -> str:
    return _STAND_IN.sub(lambda found: chr(ord(found[0]) - _SHIFT), text)


class Restorer:
    """A file that passes on what is written to it."""

    def __init__(self, out: LineReader) -> None:
        self._out, self._decoder = out, codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: bytes) -> int:
        self._out.write(restored(self._decoder.decode(data)).encode())
        return len(data)

    def flush(self) -> None:
        """A serializer expects the method."""
