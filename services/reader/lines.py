"""Feeds line-based RDF to the scanner, and accounts for the lines it turns down."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any
from urllib.parse import quote, urljoin

from ..native.jit import Array
from .files.streams import Chunks
from .layout import Layout, RowNaming
from .limits import CHUNK_BYTES, MAX_LINE_BYTES, MIB
from .report import Report
from .scanner import BROKEN, RDF_STAR, RELATIVE_IRI, TOO_LONG, Scanned, scan
from .triples import TripleCollector

_REASONS = {
    BROKEN: "broken line",
    RELATIVE_IRI: "broken line",
    RDF_STAR: "RDF-star statement",
    TOO_LONG: f"line or literal over {MAX_LINE_BYTES // MIB} MiB",
}
_STRING_OR_IRI = re.compile(r'"(?:[^"\\]|\\.)*+"|<([^<>]*)>')
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_AS_FILES_ARE = RowNaming()

# Given the text from a broken line on, and the share of lines that are broken: is this richer syntax?
HandOver = Callable[[bytes, float], bool]


class LineReader:
    """Reads one document. Parsers of other syntaxes `write` their N-Quads to it as to a file."""

    def __init__(
        self,
        collector: TripleCollector[Any],
        report: Report,
        name: str,
        base: str,
        naming: RowNaming = _AS_FILES_ARE,
        row_base: str = "",
    ) -> None:
        """Relative IRIs are resolved against `base`, and those of numbered rows start with `row_base`."""
        self._collector = collector
        self._report = report
        self._name = name
        self._file, self.scope = collector.begin_file(name)
        self.base = base
        self._naming, self._row_base = naming, row_base
        # That of the sheet or the layer that it holds.
        self.own_name = ""
        self._line = 1
        self._lines_are_real = False
        self._pending = bytearray()
        self._in_long_line = False

    @cached_property
    def layout(self) -> Layout:
        """To ask for it is to say that the document is a table."""
        layout = self._report.layouts[self._name] = self._naming.layout(
            self._name, self._row_base, self.own_name
        )
        return layout

    def read(self, chunks: Chunks, hand_over: HandOver) -> tuple[Chunks, int] | None:
        """Read the document's own lines. If `hand_over` agrees, stop: return the rest and its first line."""
        self._lines_are_real = True
        try:
            for chunk in chain(chunks, [None]):
                self._append(chunk if chunk is not None else b"\n")
                is_due = chunk is None or len(self._pending) >= CHUNK_BYTES
                if is_due and not self._drain(is_last=chunk is None, hand_over=hand_over):
                    rest, self._pending = bytes(self._pending), bytearray()
                    return chain([rest], chunks), self._line
            return None
        finally:
            self._lines_are_real = False

    def read_piece(self, chunks: Chunks, hand_over: HandOver, *, is_last: bool) -> int | None:
        """Reads whole lines from the middle of a document, and returns how many it has read in all.

        Returns None if the piece cannot be read apart: it has richer syntax, or ends inside a string.
        """
        self._lines_are_real = True
        for chunk in chunks:
            self._append(chunk)
            if not self._drain(is_last=False, hand_over=hand_over):
                return None
        if is_last:
            self._append(b"\n")
            if not self._drain(is_last=True, hand_over=hand_over):
                return None
        return None if self._pending else self._line - 1

    def write(self, data: bytes) -> int:
        self._append(data)
        if len(self._pending) >= CHUNK_BYTES:
            self._drain(is_last=False)
        return len(data)

    def flush(self) -> None:
        """Nothing is due before `close`, but a serializer expects the method."""

    def close(self) -> None:
        if self._pending:
            self._append(b"\n")
            self._drain(is_last=True)

    def table(self, name: str) -> "LineReader":
        """For one of several sheets or layers, as a file of its own. Close it before the next."""
        part = quote(name, safe="", errors="replace")
        base, row_base = f"{self.base.partition('#')[0]}/{part}", f"{self._row_base}/{part}"
        out = LineReader(self._collector, self._report, f"{self._name}/{name}", base, self._naming, row_base)
        out.own_name = name
        return out

    def new_blank_scope(self) -> None:
        self.close()
        self._file, self.scope = self._collector.begin_file(self._name)

    def _append(self, data: bytes) -> None:
        if self._in_long_line:
            _, newline, data = data.partition(b"\n")
            self._in_long_line = not newline
            self._line += len(newline)
        self._pending += data

    def _drain(self, *, is_last: bool, hand_over: HandOver | None = None) -> bool:
        end = self._pending.rfind(b"\n") + 1
        if not end:
            if len(self._pending) > MAX_LINE_BYTES:
                example = (self._where(self._line), self._pending[:200].decode(errors="replace"))
                self._report.skip(_REASONS[TOO_LONG], 1, [example])
                self._pending, self._in_long_line = bytearray(), True
            return True
        lines = bytes(memoryview(self._pending)[:end])
        scanned, used, next_line = scan(lines, self._line, self.scope, is_last=is_last)
        faults = scanned.faults
        resolved = self._resolve_relative(lines, faults)
        broken = faults[faults[:, 0] == BROKEN]
        if hand_over and len(broken):
            share = len(broken) / (len(scanned.literal_lines) + len(scanned.faults))
            if hand_over(lines[broken[0, 2] :], share):
                # The richer parser takes the whole chunk: statements read twice count once.
                return False
        self._collector.add(scanned, self._file, lines_are_real=self._lines_are_real)
        if resolved:
            self._collector.add(resolved, self._file, lines_are_real=False)
        for fault, reason in _REASONS.items():
            rows = faults[faults[:, 0] == fault] if len(faults) else faults
            self._report.skip(reason, len(rows), self._examples(lines, rows))
        del self._pending[:used]
        self._line = next_line
        return True

    def _resolve_relative(self, lines: bytes, faults: Array) -> Scanned | None:
        """Scan lines with relative IRIs again, made absolute, and update their rows of `faults`."""
        relative = (faults[:, 0] == RELATIVE_IRI).nonzero()[0]
        if not len(relative):
            return None
        texts = (lines[start:end].decode() for start, end in faults[relative, 2:].tolist())
        mended = "".join(_STRING_OR_IRI.sub(self._absolute, text) + "\n" for text in texts)
        scanned, _, _ = scan(mended.encode(), 1, self.scope, is_last=True)
        faults[relative, 0] = 0
        faults[relative[scanned.faults[:, 1] - 1], 0] = scanned.faults[:, 0]
        return scanned

    def _absolute(self, match: re.Match[str]) -> str:
        if match[1] is None or _SCHEME.match(match[1]):
            return match[0]
        try:
            return f"<{urljoin(self.base, match[1])}>"
        except ValueError:
            return match[0]

    def _examples(self, lines: bytes, faults: Array) -> Iterator[tuple[str, str]]:
        for _, line, start, end in faults:
            yield self._where(line), lines[start : min(end, start + 400)].decode(errors="replace")

    def _where(self, line: int) -> str:
        return f"{self._name}:{line}" if self._lines_are_real else self._name
