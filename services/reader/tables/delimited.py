"""CSV and its kin, with or without a title above the header."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ..files.streams import Chunks, file_of
from ..limits import MAX_LINE_BYTES, SAMPLE_BYTES
from ..options import ReadOptions
from ..report import BadFile, Report
from .columns import SAMPLE_ROWS, Columns
from .headers import Header, find_header
from .pairs import ends_in_point
from .table import Target, write_table

_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r'\s*"?[+-]?\d+(?:[.,]\d+)?"?\s*')


def _sample(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows.extend([cell.strip() for cell in row] for row in islice(reader, SAMPLE_ROWS))
    return rows


def find_table(head: bytes, options: ReadOptions) -> tuple[str, Header] | None:
    """The delimiter that makes the most sense of it, and the header."""
    text, found = head.decode(errors="ignore").replace("\0", ""), []
    for delimiter in filter(text.__contains__, _DELIMITERS):
        rows = _sample(text, delimiter)
        # The last row of a sample may be cut short.
        is_cut = len(head) == SAMPLE_BYTES and len(rows) > 2
        if header := find_header(rows[:-1] if is_cut else rows, options):
            found.append((delimiter, header))
    return max(found, key=lambda each: _merit(each[1]), default=None)


def _merit(header: Header) -> tuple[int, ...]:
    # A comma may also be a decimal comma, or stand within a pair, and then it splits rows but no header.
    is_tidy = not any(other in cell for cell in header.cells or header.sample[0].values() for other in ";\t")
    return (
        header.is_named,
        is_tidy,
        bool(header.cells),
        header.columns.has_position,
        len(header.columns.names),
    )


def _is_well_quoted(lines: list[str], delimiter: str) -> bool:
    try:
        return len(list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))) == 1
    except csv.Error:
        return False


class _Rows:
    """Splits lines into rows. A quote that would swallow other rows is taken as an ordinary character."""

    def __init__(self, chunks: Chunks, delimiter: str, columns: Columns, report: Report, name: str) -> None:
        self._file = io.TextIOWrapper(file_of(chunks), "utf-8")
        self._delimiter, self._width = delimiter, len(columns.names)
        self._report, self._name = report, name
        self._waiting: deque[str] = deque()
        self._taken: list[str] = []
        self._is_at_end = False
        self._coordinates = [
            n
            for n, name in enumerate(columns.names)
            if columns.renamed.get(name) in ("latitude", "longitude")
        ]
        # Where the last row began, and where the next does.
        self.line, self._next_line, self._mended = 1, 1, 0

    def _lines(self) -> Iterator[str]:
        while line := self._waiting.popleft() if self._waiting else self._file.readline(MAX_LINE_BYTES + 1):
            if len(line) > MAX_LINE_BYTES:
                raise BadFile("not valid CSV: a line is over the limit; shorten it", self._next_line)
            self._taken.append(line := line.replace("\0", ""))
            yield line
        self._is_at_end = True

    def __iter__(self) -> Iterator[list[str]]:
        csv.field_size_limit(MAX_LINE_BYTES)
        while True:
            self._taken, self._is_at_end, self.line = [], False, self._next_line
            try:
                row = next(csv.reader(self._lines(), delimiter=self._delimiter, skipinitialspace=True), None)
            except csv.Error as error:
                if len(self._taken) == 1:
                    raise BadFile(f"not valid CSV: {error}; look for an unclosed quote", self.line) from None
                row, self._is_at_end = [], True
            if row is None:
                return
            if self._has_stray_quote(row):
                row = self._without_quoting()
            self._next_line += len(self._taken)
            yield row

    def _split(self, line: str) -> list[str]:
        return line.rstrip("\n").split(self._delimiter)

    def _has_stray_quote(self, row: list[str]) -> bool:
        width, lines = self._width, self._taken
        if self._is_at_end or len(lines) == 1:
            return self._is_at_end or (
                len(row) < width and len(self._split(lines[0])) == width and lines[0].count('"') % 2 == 1
            )
        if not self._coordinates and len(row) == width:
            is_rows = all(len(self._split(line)) == width for line in lines)
            return is_rows and not (
                _is_well_quoted(lines, self._delimiter) and (width < 3 or any(map(ends_in_point, row)))
            )
        # In a real cell of several lines, no more than one line has the row's coordinates.
        whole = [cells for cells in map(self._split, lines) if len(cells) >= width]
        return sum(all(_NUMBER.fullmatch(cells[each]) for each in self._coordinates) for cells in whole) > 1

    def _without_quoting(self) -> list[str]:
        first, *others = self._taken
        if self._report.strict:
            raise BadFile("a quote is not closed on this line; mend it, or build without --strict", self.line)
        if (mended := self._mended) < 3:
            self._report.warnings.append(
                f"{self._name}:{self.line} has a quote that is not closed, which was kept as text."
            )
        self._waiting.extendleft(reversed(others))
        self._taken, self._mended = [first], mended + 1
        # Cells before the stray quote may be quoted properly.
        delimiter = re.escape(self._delimiter)
        cells = re.findall(
            rf'(?:^|{delimiter})(?: *"((?:[^"]|"")*)"(?={delimiter}|$)|([^{delimiter}]*))', first.rstrip("\n")
        )
        return [quoted.replace('""', '"') or bare for quoted, bare in cells]


def read_csv(chunks: Chunks, delimiter: str, header: Header, target: Target) -> None:
    rows, width = (
        _Rows(chunks, delimiter, header.columns, target.report, target.name),
        len(header.columns.names),
    )

    def fitting() -> Iterator[list[str]]:
        for row in islice(rows, header.rows, None):
            cells = [cell.strip() for cell in row]
            if any(cells[width:]):
                example = f"{target.name}:{rows.line}", delimiter.join(row)
                target.report.skip("row with more cells than the header", 1, [example])
            else:
                yield cells

    write_table(target, header, fitting())
