"""CSV and its kin, with or without a title above the header."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ..files.streams import Chunks, file_of
from ..limits import MAX_LINE_BYTES
from ..lines import LineReader
from ..report import BadFile, Report
from .columns import Columns, columns_by_content, columns_by_name, may_hide_position, plain_names
from .rows import write_row

_DELIMITERS = ",;\t|"
_TABLE_SUFFIXES = (".csv", ".tsv")
_TITLE_ROWS, _SAMPLE_ROWS = 20, 100
_NUMBER = re.compile(r'\s*"?[+-]?\d+(?:[.,]\d+)?"?\s*')
# GeoNames' own tables have no header.
_GEONAMES_ROW = re.compile(
    r"\d+(?:\t[^\t\n]*){3}(?:\t-?[\d.]+){2}\t[A-Z]?(?:\t[^\t\n]*){11}\t\d{4}-\d\d-\d\d$", re.M
)
_GEONAMES_COLUMNS = [
    *(
        "geonameId",
        "name",
        "asciiName",
        "alternateName",
        "latitude",
        "longitude",
        "featureClass",
        "featureCode",
    ),
    *(
        "countryCode",
        "otherCountryCodes",
        "admin1Code",
        "admin2Code",
        "admin3Code",
        "admin4Code",
        "population",
    ),
    *("elevation", "dem", "timezone", "modified"),
]


class Header(NamedTuple):
    delimiter: str
    # How many rows stand above the data.
    rows: int
    columns: Columns


def _sample(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(text), delimiter=delimiter), _SAMPLE_ROWS))
    return rows


def find_header(head: bytes, given: Sequence[str], crs: int | None) -> Header | None:
    """The first row that names a position, or failing that the first that stands above one."""
    text = head.decode(errors="ignore").replace("\0", "")
    if _GEONAMES_ROW.match(text):
        return Header("\t", 0, Columns(_GEONAMES_COLUMNS))
    samples = {delimiter: _sample(text, delimiter) for delimiter in _DELIMITERS}
    found: list[Header] = []
    for delimiter, rows in samples.items():
        named = (
            (number, len(row) > 1 and columns_by_name(row, given, crs))
            for number, row in enumerate(rows[:_TITLE_ROWS], 1)
        )
        found += islice((Header(delimiter, number, columns) for number, columns in named if columns), 1)
    for delimiter, rows in () if found else samples.items():
        if (first := _first_full_row(rows)) is not None and (
            columns := columns_by_content(rows[first], rows[first + 1 :])
        ):
            found.append(Header(delimiter, first + 1, columns))
    return max(found, key=lambda header: len(header.columns.names), default=None)


def _first_full_row(rows: list[list[str]]) -> int | None:
    """The header of rows that mostly have the same number of cells, if they do."""
    widths = sorted(len(row) for row in rows if row)
    if len(widths) < 2 or (width := widths[len(widths) // 2]) < 2 or 2 * widths.count(width) <= len(widths):
        return None
    is_full = (
        len(row) == width and 2 * sum(bool(cell.strip()) for cell in row) > width
        for row in rows[:_TITLE_ROWS]
    )
    return next((number for number, full in enumerate(is_full) if full), None)


def _widest_table(head: bytes) -> tuple[Header, list[list[str]]] | None:
    """Its header as it is written, and its first rows."""
    samples = {delimiter: _sample(head.decode(errors="ignore"), delimiter) for delimiter in _DELIMITERS}
    tables = (
        (Header(delimiter, first + 1, Columns(plain_names(rows[first]))), rows[first + 1 :])
        for delimiter, rows in samples.items()
        if (first := _first_full_row(rows)) is not None
    )
    return max(tables, key=lambda table: len(table[0].columns.names), default=None)


def likely_header(head: bytes) -> list[str] | None:
    return table[0].columns.names if (table := _widest_table(head)) else None


def placeless_header(head: bytes, suffix: str) -> Header | None:
    """Of a table of things that are no places, such as staff, unless it may hide a position."""
    if suffix not in _TABLE_SUFFIXES or not (table := _widest_table(head)):
        return None
    return None if may_hide_position(table[0].columns.names, table[1]) else table[0]


class _Rows:
    """Splits lines into rows. A quote that would swallow other rows is taken as an ordinary character."""

    def __init__(self, chunks: Chunks, header: Header, report: Report, name: str) -> None:
        self._file, self._header = io.TextIOWrapper(file_of(chunks), "utf-8"), header
        self._report, self._name = report, name
        self._waiting: deque[str] = deque()
        self._taken: list[str] = []
        self._is_at_end = False
        self._coordinates = [
            n for n, each in enumerate(header.columns.names) if each in ("latitude", "longitude")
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
                row = next(
                    csv.reader(self._lines(), delimiter=self._header.delimiter, skipinitialspace=True), None
                )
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
        return line.rstrip("\n").split(self._header.delimiter)

    def _has_stray_quote(self, row: list[str]) -> bool:
        width, lines = len(self._header.columns.names), self._taken
        if self._is_at_end or len(lines) == 1:
            return self._is_at_end or (
                len(row) < width and len(self._split(lines[0])) == width and lines[0].count('"') % 2 == 1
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
        delimiter = re.escape(self._header.delimiter)
        cells = re.findall(
            rf'(?:^|{delimiter})(?: *"((?:[^"]|"")*)"(?={delimiter}|$)|([^{delimiter}]*))', first.rstrip("\n")
        )
        return [quoted.replace('""', '"') or bare for quoted, bare in cells]


def read_csv(chunks: Chunks, header: Header, out: LineReader, report: Report, name: str) -> None:
    rows, names, number = _Rows(chunks, header, report, name), header.columns.names, 0
    for row in islice(rows, header.rows, None):
        cells = [cell.strip() for cell in row]
        if any(cells[len(names) :]):
            report.skip(
                "row with more cells than the header",
                1,
                [(f"{name}:{rows.line}", header.delimiter.join(row))],
            )
        elif any(cells):
            named = header.columns.cells(cells)
            if names is _GEONAMES_COLUMNS:
                named = [
                    (key, each)
                    for key, text in named
                    for each in (text.split(",") if key == "alternateName" else [text])
                ]
                named.append(("iri", f"https://sws.geonames.org/{cells[0]}/"))
            write_row(out, number := number + 1, named)
