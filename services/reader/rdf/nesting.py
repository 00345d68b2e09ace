"""Keeps Turtle's nesting within the limit, before the parser sees it."""

import numpy as np

from ...native.jit import Array, kernel, wide
from ..files.streams import Chunks
from ..limits import MAX_NESTING
from ..report import BadFile

# What the scanner is in.
_PLAIN, _COMMENT, _ANGLE, _IRI, _QUOTES, _STRING, _LONG_STRING = range(7)
_NEWLINE, _RETURN, _HASH, _BACKSLASH, _QUOTE, _APOSTROPHE, _LESS, _GREATER, _BAR = b"\n\r#\\\"'<>|"
_OPEN_ROUND, _CLOSE_ROUND, _OPEN_SQUARE, _CLOSE_SQUARE, _OPEN_CURLY, _CLOSE_CURLY = b"()[]{}"
_STATE_SIZE = 7


@kernel
def _is_too_deep(data: Array, state: Array, limit: int) -> bool:
    """`state` carries on from the chunk before. Brackets and quoted triples each have the limit."""
    mode, quote, quotes, last = state[0], state[1], state[2], state[3]
    brackets, triples, lines = state[4], state[5], state[6]
    for position in range(len(data)):
        byte = wide(data[position])
        lines += byte == _NEWLINE
        if mode == _QUOTES and byte != quote:
            mode, quotes = _STRING if quotes == 1 else _PLAIN, 0
        if mode == _COMMENT:
            mode = _PLAIN if byte in (_NEWLINE, _RETURN) else mode
        elif mode in (_ANGLE, _IRI):
            is_triple = mode == _ANGLE and byte == _LESS
            triples += is_triple
            mode, byte = _PLAIN if is_triple or byte in (_GREATER, _NEWLINE) else _IRI, 0
        elif last == _BACKSLASH:
            byte = quotes = 0
        elif mode == _QUOTES:
            quotes += 1
            if quotes == 3:
                mode, quotes = _LONG_STRING, 0
        elif mode != _PLAIN:
            quotes = quotes + 1 if byte == quote else 0
            mode = _PLAIN if quotes == (1 if mode == _STRING else 3) else mode
        elif byte in (_QUOTE, _APOSTROPHE):
            mode, quote, quotes = _QUOTES, byte, 1
        elif byte in (_HASH, _LESS):
            mode = _COMMENT if byte == _HASH else _ANGLE
        elif byte in (_OPEN_ROUND, _OPEN_SQUARE) or (byte == _BAR and last == _OPEN_CURLY):
            brackets += 1
        elif byte in (_CLOSE_ROUND, _CLOSE_SQUARE) or (byte == _CLOSE_CURLY and last == _BAR):
            brackets = max(brackets - 1, 0)
        elif byte == _GREATER and last == _GREATER:
            triples, byte = max(triples - 1, 0), 0
        last = byte
        if brackets > limit or triples > limit:
            break
    state[0], state[1], state[2], state[3] = mode, quote, quotes, last
    state[4], state[5], state[6] = brackets, triples, lines
    return bool(brackets > limit or triples > limit)


def with_bounded_nesting(chunks: Chunks, first_line: int = 1) -> Chunks:
    state = np.zeros(_STATE_SIZE, np.int64)
    for chunk in chunks:
        if _is_too_deep(np.frombuffer(bytes(chunk), np.uint8), state, MAX_NESTING):
            cause = f"blank nodes, lists or triple terms nest over {MAX_NESTING} deep; flatten them"
            raise BadFile(cause, first_line + int(state[-1]))
        yield chunk
