"""CSV and its kin, with or without a title above the header."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ..files.streams import Chunks, file_of, peek
from ..limits import MAX_LINE_BYTES, MIB, SAMPLE_BYTES
from ..options import ReadOptions
from ..report import BadFile, Report
from .columns import SAMPLE_ROWS, Columns
from .headers import Header, find_header
from .pairs import ends_in_point
from .sheet.body import WideRow
from .sheet.sections import first_section
from .sheet.subheadings import NAME_WORDS
from .sheet.tables import write_sheet
from .table import Target

_DELIMITERS = ",;\t|"
# For a table of one column.
_NO_DELIMITER = "\x1f"
_LEAST_ROWS = 20
_TOO_LONG = f"a line is over the limit of {MAX_LINE_BYTES // MIB} MiB; shorten it"
_NUMBER = re.compile(r'\s*"?[+-]?\d+(?:[.,]\d+)?"?\s*')


class Found(NamedTuple):
    delimiter: str
    header: Header


def _sample(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    csv.field_size_limit(MAX_LINE_BYTES)
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows.extend([cell.strip() for cell in row] for row in islice(reader, SAMPLE_ROWS))
    return rows


def first_rows(chunks: Chunks) -> tuple[bytes, Chunks]:
    """Enough to judge by, and all the chunks again. A survey's header may be longer than the usual sample."""
    size = SAMPLE_BYTES
    while True:
        head, chunks = peek(chunks, size)
        # A line break within quotes ends no row.
        rows = sum(part.count(b"\n") for part in head.split(b'"')[::2])
        if len(head) < size or size > MAX_LINE_BYTES or rows > _LEAST_ROWS:
            return head, chunks
        size *= 4


def find_table(head: bytes, options: ReadOptions, *, may_be_list: bool) -> Found | None:
    """The delimiter that makes the most sense of it, and the header."""
    text, found = head.decode(errors="ignore").replace("\0", ""), []
    lines = text.split("\n", _LEAST_ROWS)[:_LEAST_ROWS]
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_BYTES and may_be_list:
            raise BadFile(_TOO_LONG, number)
    for delimiter in options.delimiter or filter(text.__contains__, _DELIMITERS):
        rows = _sample(text, delimiter)
        # The last row of a sample may be cut short.
        rows = rows[:-1] if len(head) >= SAMPLE_BYTES and len(rows) > 2 else rows
        header = find_header(rows if options.keep_rows else first_section(rows), options)
        if header and len(header.columns.names) > 1:
            found.append(Found(delimiter, header))
    is_list = not found and not re.search(
        rf"[{re.escape(options.delimiter or _DELIMITERS)}][^\s,;]", lines[0]
    )
    is_list |= lines[0].strip().lower() in NAME_WORDS and not any(each.header.is_named for each in found)
    if may_be_list and is_list:
        rows = _sample(re.sub(r"(?m)[,;]+$", "", text), _NO_DELIMITER)
        if header := find_header(rows, options):
            return Found(next((each for each in ",;" if lines[0].endswith(each)), _NO_DELIMITER), header)
    return max(found, key=_merit, default=None)


def _merit(found: Found) -> tuple[int, ...]:
    # A comma may also be a decimal comma, or stand within a pair, and then it splits rows but no header.
    header = found.header
    cells = "\n".join(header.cells or header.sample[0].values())
    return (
        header.is_named,
        not re.search("[;\t]", cells),
        not re.search(r"\||,\S", cells),
        bool(header.cells),
        header.columns.has_position,
        # What a wrong delimiter does not split looks like a title.
        not header.title,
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
                raise BadFile(_TOO_LONG, self._next_line)
            self._taken.append(line := line.replace("\0", ""))
            yield line
        self._is_at_end = True

    def __iter__(self) -> Iterator[list[str]]:
        csv.field_size_limit(MAX_LINE_BYTES)
        while True:
            if not self._waiting:
                yield from self._rows_of_one_line()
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

    def _rows_of_one_line(self) -> Iterator[list[str]]:
        """The usual rows, up to the first line that needs a closer look, which is left waiting."""
        delimiter, width, given = self._delimiter, self._width, list[str]()
        # A quote that stays open asks for a second line, and there is none to pop.
        quoted = csv.reader(iter(given.pop, ""), delimiter=delimiter, skipinitialspace=True)
        while line := self._file.readline(MAX_LINE_BYTES + 1):
            if "\0" in line or len(line) > MAX_LINE_BYTES:
                break
            if '"' in line:
                given.append(line)
                try:
                    row = next(quoted)
                except (IndexError, csv.Error):
                    break
                if len(row) < width:
                    break
            else:
                row = line.rstrip("\n").split(delimiter)
            self.line = self._next_line
            self._next_line += 1
            yield row
        if line:
            self._waiting.append(line)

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


def read_csv(chunks: Chunks, found: Found, target: Target) -> None:
    columns = found.header.columns
    rows, width = _Rows(chunks, found.delimiter, columns, target.report, target.name), len(columns.names)

    def stripped() -> Iterator[list[str]]:
        for row in rows:
            cells = list(map(str.strip, row))
            if len(cells) > width:
                cells = WideRow(cells)
                cells.where = f"{target.name}:{rows.line}"
            yield cells

    write_sheet(target, stripped(), found.header)
