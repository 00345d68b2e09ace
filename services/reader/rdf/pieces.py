"""Reads a large file of N-Triples or N-Quads in pieces, which can go to different tasks."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..detect import TEXT_SUFFIXES, Syntax, detect
from ..files.encoding import as_utf8, mend_utf8
from ..files.newlines import without_returns
from ..files.sources import Source
from ..files.streams import Chunks
from ..limits import CHUNK_BYTES, MIB, SAMPLE_BYTES
from ..lines import LineReader
from ..options import ReadOptions
from ..report import BadFile, Report
from ..triples import TripleCollector
from .syntaxes import is_turtle

# Fixed, so that what is read never depends on how many tasks there are.
PIECE_BYTES = 32 * MIB


class PiecesRead(NamedTuple):
    lines: int
    guessed_encodings: set[str]


def _named_syntax(source: Source) -> Syntax | None:
    return TEXT_SUFFIXES.get(os.path.splitext(source.path)[1].lower())


def count_pieces(source: Source, options: ReadOptions, *, strict: bool) -> int:
    """0 for a source that must be read from its start."""
    is_by_line = _named_syntax(source) in (Syntax.N_TRIPLES, Syntax.N_QUADS)
    if source.size <= PIECE_BYTES or not is_by_line or strict or options.encoding:
        return 0
    try:
        with open(source.path, "rb") as file:
            head = file.read(SAMPLE_BYTES).rpartition(b"\n")[0]
        is_plain = b"\0" not in head and b"".join(as_utf8(iter([head]), lambda _: None)) == head
    except (OSError, BadFile):
        return 0
    return -(-source.size // PIECE_BYTES) if is_plain and detect(head, "") is Syntax.N_TRIPLES else 0


def read_pieces(
    number: int,
    source: Source,
    pieces: range,
    options: ReadOptions,
    report: Report,
    collector: TripleCollector[Any],
    advance: Callable[[int], None],
) -> PiecesRead | None:
    """Lines are counted from the first piece. Returns None if the file must be read whole after all."""
    collector.begin_source(number)
    base = options.base or options.file_iris.get(source.path, Path(source.path).absolute().as_uri())
    out, guesses, lines = LineReader(collector, report, source.path, base), set[str](), None
    try:
        with open(source.path, "rb") as file:
            for piece in pieces:
                start, end = (_line_start(file, each * PIECE_BYTES) for each in (piece, piece + 1))
                chunks = without_returns(mend_utf8(_chunks(file, start, end, advance), guesses.add))
                hand_over = partial(is_turtle, _named_syntax(source), base)
                if (lines := out.read_piece(chunks, hand_over, is_last=end >= source.size)) is None:
                    return None
    except (OSError, BadFile):
        return None
    return PiecesRead(lines or 0, guesses)


def _line_start(file: IO[bytes], position: int) -> int:
    """The first at or after `position`, or the end of the file."""
    if not position:
        return 0
    file.seek(min(position - 1, file.seek(0, os.SEEK_END)))
    while (line := file.readline(SAMPLE_BYTES)) and not line.endswith(b"\n"):
        pass
    return file.tell()


def _chunks(file: IO[bytes], start: int, end: int, advance: Callable[[int], None]) -> Chunks:
    file.seek(start)
    while chunk := file.read(min(CHUNK_BYTES, end - file.tell())):
        advance(len(chunk))
        yield chunk
