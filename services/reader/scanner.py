"""A compiled, forgiving scanner of N-Triples and N-Quads. Every other syntax is rewritten for it."""

from typing import NamedTuple

import numpy as np

from ..native.blocks import BLOCK_BYTES, bits_set, bytes_equal_to, copy_block, lowest_bit
from ..native.jit import Array, inline, kernel, wide
from ..native.utf8 import encode, read_hex
from .limits import MAX_LINE_BYTES

# What a scanning function returns in place of a position.
BROKEN, RELATIVE_IRI, RDF_STAR, TOO_LONG, _NEEDS_MORE = -1, -2, -3, -4, -5

_TAB, _NEWLINE, _RETURN, _SPACE = 9, 10, 13, 32
_QUOTE, _HASH, _HYPHEN, _DOT, _COLON, _LESS, _GREATER, _AT, _BACKSLASH, _CARET, _UNDERSCORE = b'"#-.:<>@\\^_'
_ESCAPES = np.zeros(256, np.uint8)
_ESCAPES[list(b"tbnrf\"'\\")] = list(b"\t\b\n\r\f\"'\\")
# A blank node is stored as "_:", then its document's number in these bytes, then its label.
_SCOPE_BYTES = 8
_SHORTEST_STATEMENT = 8


class Scanned(NamedTuple):
    # Three terms a statement: subject, predicate, and the object or the literal's tag.
    term_offsets: Array
    terms: Array
    # Per statement: its line if its object is a literal, else 0.
    literal_lines: Array
    text_offsets: Array
    texts: Array
    # Rows of (fault, line, start, end).
    faults: Array


@inline
def _is_letter(byte: int) -> bool:
    return 0x61 <= byte | 0x20 <= 0x7A


@inline
def _is_alphanumeric(byte: int) -> bool:
    return _is_letter(byte) or 0x30 <= byte <= 0x39


@inline
def _skip_blanks(data: Array, position: int) -> int:
    while data[position] == _SPACE or data[position] == _TAB or data[position] == _RETURN:
        position += 1
    return position


@inline
def _end_of_line(data: Array, position: int) -> int:
    while data[position] != _NEWLINE:
        position += 1
    return position


@kernel
def _unicode_escape(data: Array, position: int) -> tuple[int, int]:
    """At a backslash: the code point or -1, and the position after it. Surrogate pairs are joined."""
    if data[position + 1] | 0x20 != 0x75:
        return -1, position
    digits = 4 if data[position + 1] == 0x75 else 8
    point, after = read_hex(data, position + 2, digits, len(data)), position + 2 + digits
    if 0xD800 <= point <= 0xDBFF and data[after] == _BACKSLASH and data[after + 1] == 0x75:
        low = read_hex(data, after + 2, 4, len(data))
        if 0xDC00 <= low <= 0xDFFF:
            return 0x10000 + ((point - 0xD800) << 10) + low - 0xDC00, after + 6
    return (-1 if 0xD800 <= point <= 0xDFFF or point > 0x10FFFF else point), after


@inline
def _copy_plain(data: Array, position: int, out: Array, written: int, opening: int, closing: int) -> int:
    """Copies bytes until one needs a closer look, or either array nears its end. Returns how many."""
    count, most = 0, min(len(data) - position, len(out) - written) - BLOCK_BYTES
    while count <= most:
        start = position + count
        found = bytes_equal_to(data, start, opening) | bytes_equal_to(data, start, closing)
        found |= bytes_equal_to(data, start, _BACKSLASH) | bytes_equal_to(data, start, _NEWLINE)
        copy_block(data, start, out, written + count)
        if found:
            return count + lowest_bit(found)
        count += BLOCK_BYTES
    return count


@kernel
def _count_newlines(data: Array) -> int:
    count, whole = 0, len(data) - len(data) % BLOCK_BYTES
    for position in range(0, whole, BLOCK_BYTES):
        count += bits_set(bytes_equal_to(data, position, _NEWLINE))
    for position in range(whole, len(data)):
        count += data[position] == _NEWLINE
    return count


@inline
def _iri(data: Array, position: int, out: Array, written: int) -> tuple[int, int]:
    if data[position] != _LESS:
        return BROKEN, written
    if data[position + 1] == _LESS:
        return RDF_STAR, written
    start, copied = written, _copy_plain(data, position + 1, out, written, _LESS, _GREATER)
    position, written = position + 1 + copied, written + copied
    while data[position] != _GREATER:
        byte = data[position]
        if byte in (_NEWLINE, _LESS):
            return BROKEN, written
        if byte == _BACKSLASH:
            point, after = _unicode_escape(data, position)
            if point >= 0:
                position, written = after, encode(out, written, point)
                continue
        out[written] = byte
        position, written = position + 1, written + 1
    scheme_end = start
    while scheme_end < written and (
        _is_alphanumeric(out[scheme_end]) or out[scheme_end] in (0x2B, _HYPHEN, _DOT)
    ):
        scheme_end += 1
    absolute = scheme_end < written and out[scheme_end] == _COLON and _is_letter(out[start])
    return (position + 1 if absolute else RELATIVE_IRI), written


@inline
def _node(data: Array, position: int, out: Array, written: int, scope: int) -> tuple[int, int]:
    if data[position] != _UNDERSCORE or data[position + 1] != _COLON:
        return _iri(data, position, out, written)
    start = end = position + 2
    while data[end] > _SPACE and data[end] not in (_LESS, _QUOTE, _HASH, 0x2C, 0x3B):
        end += 1
    while end > start and data[end - 1] == _DOT:
        end -= 1
    out[written], out[written + 1] = _UNDERSCORE, _COLON
    for step in range(_SCOPE_BYTES):
        out[written + 2 + step] = (scope >> (7 * step)) & 0x7F
    written += 2 + _SCOPE_BYTES
    for step in range(end - start):
        out[written + step] = data[start + step]
    return (end if end > start else BROKEN), written + end - start


@kernel
def _opens_statement(data: Array, position: int) -> bool:
    """Whether a line starts with a subject and a predicate, and so is no part of a string."""
    position = _skip_blanks(data, position)
    if data[position] == _LESS:
        while data[position] != _GREATER and data[position] != _NEWLINE:
            position += 1
        if data[position] == _NEWLINE:
            return False
        position += 1
    elif data[position] == _UNDERSCORE and data[position + 1] == _COLON:
        while data[position] > _SPACE and data[position] != _LESS:
            position += 1
    else:
        return False
    return bool(data[_skip_blanks(data, position)] == _LESS)


@kernel
def _string(data: Array, position: int, out: Array, written: int) -> tuple[int, int]:
    position += 1
    while True:
        copied = _copy_plain(data, position, out, written, _QUOTE, _QUOTE)
        position, written = position + copied, written + copied
        byte = data[position]
        if byte == _QUOTE:
            return position + 1, written
        if byte == _BACKSLASH:
            point, after = wide(_ESCAPES[data[position + 1]]), position + 2
            if point == 0:
                point, after = _unicode_escape(data, position)
            if point < 0:
                return BROKEN, written
            position, written = after, encode(out, written, point)
            continue
        if byte == _NEWLINE:
            if position + 1 == len(data):
                return _NEEDS_MORE, written
            if _opens_statement(data, position + 1):
                return BROKEN, written
        out[written] = byte
        position, written = position + 1, written + 1


@kernel
def _tag(data: Array, position: int, out: Array, written: int) -> tuple[int, int]:
    position = _skip_blanks(data, position)
    if data[position] == _CARET and data[position + 1] == _CARET:
        return _iri(data, _skip_blanks(data, position + 2), out, written)
    if data[position] != _AT:
        return position, written
    if not _is_letter(data[position + 1]):
        return BROKEN, written
    out[written] = _AT
    position, written = position + 1, written + 1
    while _is_alphanumeric(data[position]) or data[position] in (_HYPHEN, _UNDERSCORE):
        out[written] = _HYPHEN if data[position] == _UNDERSCORE else data[position] | 0x20
        position, written = position + 1, written + 1
    return position, written


@inline
def _statement(data: Array, position: int, out: Scanned, row: int, literal: int, scope: int) -> int:
    """Scan into `row`. Returns the position of the closing newline, or a fault."""
    position, written = _node(data, position, out.terms, out.term_offsets[3 * row], scope)
    if position < 0:
        return position
    out.term_offsets[3 * row + 1] = written
    position, written = _iri(data, _skip_blanks(data, position), out.terms, written)
    if position < 0:
        return position
    out.term_offsets[3 * row + 2] = written
    position = _skip_blanks(data, position)
    out.literal_lines[row] = data[position] == _QUOTE
    if data[position] == _QUOTE:
        position, text_end = _string(data, position, out.texts, out.text_offsets[literal])
        if position < 0:
            return position
        out.text_offsets[literal + 1] = text_end
        position, written = _tag(data, position, out.terms, written)
    else:
        position, written = _node(data, position, out.terms, written, scope)
    if position < 0:
        return position
    out.term_offsets[3 * row + 3] = written
    position = _skip_blanks(data, position)
    if data[position] != _DOT:
        # Named graphs are merged, so the name is read and then written over.
        position, _ = _node(data, position, out.terms, written, scope)
        if position < 0:
            return position
        position = _skip_blanks(data, position)
    if data[position] != _DOT:
        return BROKEN
    position = _skip_blanks(data, position + 1)
    return _end_of_line(data, position) if data[position] in (_NEWLINE, _HASH) else BROKEN


@kernel
def _scan(data: Array, out: Scanned, line: int, scope: int, is_last: bool) -> tuple[int, int, int, int, int]:
    start = rows = literals = faults = 0
    while start < len(data):
        first = _skip_blanks(data, start)
        if data[first] in (_NEWLINE, _HASH):
            start, line = _end_of_line(data, first) + 1, line + 1
            continue
        end = _statement(data, first, out, rows, literals, scope)
        if end == _NEEDS_MORE and not is_last and len(data) - start < MAX_LINE_BYTES:
            break
        if end < 0 or end - start > MAX_LINE_BYTES:
            fault = TOO_LONG if end >= 0 else BROKEN if end == _NEEDS_MORE else end
            end = _end_of_line(data, first)
            out.faults[faults, 0], out.faults[faults, 1] = fault, line
            out.faults[faults, 2], out.faults[faults, 3] = start, end
            faults += 1
        else:
            if out.literal_lines[rows]:
                out.literal_lines[rows] = min(line, 0x7FFFFFFF)
                literals += 1
                line += _count_newlines(data[start:end])
            rows += 1
        start, line = end + 1, line + 1
    return start, line, rows, literals, faults


def scan(lines: bytes, first_line: int, scope: int, *, is_last: bool) -> tuple[Scanned, int, int]:
    """Scan `lines`, which must end in a newline: that is what stops every loop above.

    Returns the statements, the bytes used and the next line's number. Bytes are left over only
    when a string is still open at the end.
    """
    data = np.frombuffer(lines, np.uint8)
    line_count = _count_newlines(data)
    most = min(line_count, len(lines) // _SHORTEST_STATEMENT) + 1
    out = Scanned(
        term_offsets=np.zeros(3 * most + 1, np.int64),
        terms=np.empty(len(lines) + 3 * most * (_SCOPE_BYTES + 2), np.uint8),
        literal_lines=np.empty(most, np.int32),
        text_offsets=np.zeros(most + 1, np.int64),
        texts=np.empty(len(lines), np.uint8),
        faults=np.empty((line_count, 4), np.int64),
    )
    used, line, rows, literals, faults = _scan(data, out, first_line, scope, is_last)
    trimmed = Scanned(
        term_offsets=out.term_offsets[: 3 * rows + 1],
        terms=out.terms,
        literal_lines=out.literal_lines[:rows],
        text_offsets=out.text_offsets[: literals + 1],
        texts=out.texts[: out.text_offsets[literals]].copy(),
        faults=out.faults[:faults],
    )
    return trimmed, used, line
