"""Reads the one long array of a large JSON document as a stream."""

import codecs
import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from ..files.streams import Chunks, read_whole
from ..limits import MAX_IN_MEMORY_BYTES, MAX_NESTING, MIB
from ..rdf.json_ld import parse_json
from ..report import BadFile

_DECODER = json.JSONDecoder(strict=False)
_ARRAY = re.compile(r"\s*\[(?=\s*\{)")
_KEY = re.compile(r'\s*[{,]\s*"((?:[^"\\]|\\.)*)"\s*:\s*')
_NO_SPACE = re.compile(r"\S")
# An object with more members than this is itself the list of records.
_MOST_MEMBERS = 50
# How near its end a text may seem faulty only because it is cut off.
_LONGEST_TOKEN = 16


class LongArray(NamedTuple):
    path: tuple[str, ...]
    # The members that come before it, at any level.
    before: dict[str, Any]
    # The document as far as its opening bracket.
    start: bytes


def find_long_array(head: bytes) -> LongArray | None:
    """The array of objects that goes on past the head, if that is where the head ends."""
    text, at, path, before = head.decode(errors="ignore"), 0, list[str](), {}
    for _ in range(_MOST_MEMBERS):
        if not (key := _KEY.match(text, at)):
            break
        try:
            before[key[1]], at = _DECODER.raw_decode(text, key.end())
        except (ValueError, RecursionError):
            path.append(key[1])
            at = key.end()
    array = _ARRAY.match(text, at)
    return LongArray(tuple(path), before, text[: array.end()].encode()) if array else None


class Elements:
    """Those of a long array. Once they are read, `rest` is the document with that array empty."""

    def __init__(self, chunks: Chunks, array: LongArray) -> None:
        self._chunks, self._start = chunks, array.start
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._text, self._at, self._line = "", 0, 1
        self.rest: Any = None

    def __iter__(self) -> Iterator[Any]:
        self._read_more()
        self._at, mark = len(self._start.decode()), ","
        while mark != "]":
            try:
                element, end = _DECODER.raw_decode(self._text, self._past_space(self._at))
                if (mark := self._text[(end := self._past_space(end)) : end + 1]) not in (",", "]"):
                    raise json.JSONDecodeError("Expecting ','", self._text, end)
            except json.JSONDecodeError as error:
                is_cut = error.pos > len(self._text) - _LONGEST_TOKEN or error.msg.startswith("Unterminated")
                line = self._line + error.lineno - 1
                if not is_cut:
                    raise BadFile(f"not valid JSON: {error.msg}; mend it", line) from None
                if not self._read_more():
                    raise BadFile(
                        "the JSON ends too early, so it is truncated; fetch it again", line
                    ) from None
                continue
            except (RecursionError, ValueError):
                raise BadFile(
                    f"JSON nests over {MAX_NESTING} deep, or holds a vast number; simplify it"
                ) from None
            self._at = end + 1
            yield element
        held = [self._start, b"]", self._text[self._at :].encode(), self._decoder.getstate()[0]]
        self.rest = parse_json(read_whole(chain(held, self._chunks), "the rest of a JSON file", "split it"))

    def _past_space(self, at: int) -> int:
        return found.start() if (found := _NO_SPACE.search(self._text, at)) else len(self._text)

    def _read_more(self) -> bool:
        """Doubles what is held, so that a vast element is not parsed too often."""
        self._line += self._text.count("\n", 0, self._at)
        pieces, added = [self._text[self._at :]], 0
        if len(pieces[0]) > MAX_IN_MEMORY_BYTES:
            raise BadFile(f"a JSON record is over {MAX_IN_MEMORY_BYTES // MIB} MiB; split it", self._line)
        for chunk in self._chunks:
            pieces.append(self._decoder.decode(chunk))
            if (added := added + len(chunk)) > max(len(pieces[0]), len(self._start)):
                break
        self._text, self._at = "".join(pieces), 0
        return added > 0
