"""A program that loads a workbook under a cap on memory, and writes its rows to standard output, pickled.

It imports nothing of the package, so that it starts at once and the cap is all for the workbook.
"""

import pickle
import re
import resource
import shutil
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import reduce
from itertools import islice
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum

Row = list[Any]
# The first row, the last row and the first column of some merged cells.
Merge = tuple[int, int, int]
# By row: columns, each with `_PERCENT` or the number of figures that it is padded to.
Formats = dict[int, list[tuple[int, int]]]

_PERCENT = 0
_OWN_BYTES = 32 << 20
_BATCH_CELLS = 20_000
_USUAL_COLUMNS = 256
_DURATION = re.compile(r"PT(\d{1,6})H(\d\d)M(\d\d)S")


def _send(*message: Any) -> None:
    pickle.dump(message, sys.stdout.buffer)


def _send_sheets(path: str) -> None:
    book = CalamineWorkbook.from_path(path)
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    marks = _OdsMarks(path) if path.endswith(".ods") else None
    merges = marks.merges if marks else {}
    # Empty sheets beside a table do not make it one of several.
    others = sum(1 for _ in islice((name for name in names[:0:-1] if book.get_sheet_by_name(name).start), 2))
    for number, name in enumerate(names):
        if not (sheet := book.get_sheet_by_name(name)).start:
            continue
        others += number == 0
        own = [(first[0], last[0], first[1]) for first, last in sheet.merged_cell_ranges or ()]
        shown = (
            marks.shown.get(name, {})
            if marks
            else _xlsx_formats(path, name)
            if path.endswith(".xlsx")
            else {}
        )
        rows = _as_shown(_rows(path, sheet), shown, sheet.start[1]) if shown else _rows(path, sheet)
        rows = _filled_down(rows, own or merges.get(name, []), sheet.start[1])
        if sheet.width > _USUAL_COLUMNS:
            rows = _without_empty_columns(rows, sheet)
        while batch := list(islice(rows, 1 + _BATCH_CELLS // sheet.width)):
            _send("rows", name, others == 1, batch)
        del sheet, rows


def _rows(path: str, sheet: Any) -> Iterator[Row]:
    """Calamine gives a date before 1900, which is stored as a negative number, as a time of day."""
    if path.endswith(".ods"):
        return (list(map(_duration, row)) for row in sheet.iter_rows())
    if not any(time in map(type, row) for row in sheet.iter_rows()):
        return map(list, sheet.iter_rows())
    return _with_early_dates(path, sheet) if path.endswith(".xlsx") else _without_early_dates(sheet)


def _as_shown(rows: Iterator[Row], shown: Formats, first_column: int) -> Iterator[Row]:
    """A percentage is sent as a tuple, and a code such as 00420 as its text."""
    for number, row in enumerate(rows):
        for column, figures in shown.get(number, ()):
            if 0 <= (column := column - first_column) < len(row) and type(cell := row[column]) in (
                int,
                float,
            ):
                if figures == _PERCENT:
                    row[column] = (cell,)
                elif cell == int(cell) >= 0:
                    row[column] = f"{int(cell):0{figures}}"
        yield row


def _xlsx_formats(path: str, sheet: str) -> Formats:
    """Calamine does not give them."""
    shown: Formats = defaultdict(list)
    with zipfile.ZipFile(path) as archive, suppress(KeyError):
        styles, book, links = (
            ElementTree.fromstring(archive.read(f"xl/{part}"))
            for part in ("styles.xml", "workbook.xml", "_rels/workbook.xml.rels")
        )
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        codes = {"9": "0%", "10": "0.00%"} | codes
        formats = {}
        for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
            code = re.sub(r'"[^"]*"|[\\_].', "?", codes.get(style.get("numFmtId"), ""))
            if "%" in code or re.fullmatch("0{3,20}", code):
                formats[str(number)] = _PERCENT if "%" in code else len(code)
        if not formats:
            return {}
        own = {each.get("name"): set(each.attrib.values()) for each in book.iterfind("{*}sheets/*")}[sheet]
        part = next((each.get("Target", "") for each in links if each.get("Id") in own), "")
        place = [-1, -1]

        def enter(tag: str, attributes: dict[str, str]) -> None:
            if (tag := tag.rpartition(":")[2]) == "row":
                place[:] = int(attributes.get("r", place[0] + 2)) - 1, -1
            elif tag == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                place[1] = (
                    reduce(lambda n, each: 26 * n + ord(each) - 64, letters, 0) - 1
                    if letters
                    else place[1] + 1
                )
                if (style := attributes.get("s")) in formats:
                    shown[place[0]].append((place[1], formats[style]))

        parser = expat.ParserCreate()
        parser.StartElementHandler = enter
        with archive.open(part[1:] if part.startswith("/") else f"xl/{part}") as content:
            parser.ParseFile(content)
    return shown


def _duration(cell: Any) -> Any:
    if isinstance(cell, str) and (found := _DURATION.fullmatch(cell)):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3]))
    return cell


def _with_early_dates(path: str, sheet: Any) -> Iterator[Row]:
    """A copy of the workbook with no styles gives each date as its number."""
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(bare := f"{path}.bare.xlsx", "w") as copy:
        is_1904 = False
        for name in source.namelist():
            if name.lower().endswith("workbook.xml"):
                is_1904 = bool(re.search(rb'date1904="(1|true)"', source.read(name)))
            if not name.lower().endswith("styles.xml"):
                with source.open(name) as part, copy.open(name, "w", force_zip64=True) as target:
                    shutil.copyfileobj(part, target)
    epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
    numbers = CalamineWorkbook.from_path(bare).get_sheet_by_name(sheet.name)
    for row, stored in zip(sheet.iter_rows(), numbers.iter_rows(), strict=True):
        for column, (cell, days) in enumerate(zip(row, stored, strict=True)):
            if isinstance(cell, time) and isinstance(days, int | float) and days < 0:
                row[column] = days
                with suppress(OverflowError):
                    row[column] = epoch + timedelta(seconds=round(days * 86_400))
        yield row


def _without_early_dates(sheet: Any) -> Iterator[Row]:
    """Midnight is such a date, unless its column has other times of day."""
    midnight, lost = time(), 0
    timed = {
        n
        for row in sheet.iter_rows()
        for n, cell in enumerate(row)
        if type(cell) is time and cell != midnight
    }
    for row in sheet.iter_rows():
        for column in (n for n, cell in enumerate(row) if cell == midnight and n not in timed):
            row[column], lost = "", lost + 1
        yield row
    _send("lost", f"in the sheet {sheet.name}; save it as xlsx or ods", lost)


def _filled_down(rows: Iterator[Row], merges: list[Merge], first_column: int) -> Iterator[Row]:
    """Each row of merged cells gets their value. Of several empty rows, one is kept."""
    starting, running = defaultdict[int, list[Merge]](list), dict[int, tuple[int, Any]]()
    for merge in merges:
        starting[merge[0]].append(merge)
    was_empty = True
    for number, row in enumerate(rows):
        for _, last, column in starting.get(number, ()):
            if 0 <= column - first_column < len(row):
                running[column - first_column] = last, row[column - first_column]
        if not (is_empty := row.count("") == len(row)):
            running = {column: merge for column, merge in running.items() if merge[0] >= number}
            for column, (_, value) in running.items():
                row[column] = value
        if not (is_empty and was_empty):
            yield row
        was_empty = is_empty


def _without_empty_columns(rows: Iterator[Row], sheet: Any) -> Iterator[Row]:
    """One stray cell far to the right makes every row that wide."""
    used = sorted({column for row in sheet.iter_rows() for column, cell in enumerate(row) if cell != ""})
    return ([row[column] for column in used] for row in rows)


class _OdsMarks:
    """The merged cells and the percentages of each sheet, which Calamine does not give."""

    def __init__(self, path: str) -> None:
        self.merges: dict[str, list[Merge]] = {}
        self.shown: dict[str, Formats] = {}
        self._shown: Formats = {}
        self._merges: list[Merge] = []
        self._row = self._next_row = self._column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._enter
        with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
            parser.ParseFile(content)

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._merges, self._next_row = self.merges.setdefault(attributes.get("table:name", ""), []), 0
            self._shown = self.shown.setdefault(attributes.get("table:name", ""), {})
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self._merges.append((self._row, self._row + rows - 1, self._column))
            columns = range(
                self._column, self._column + int(attributes.get("table:number-columns-repeated", 1))
            )
            if attributes.get("office:value-type") == "percentage":
                for row in range(self._row, self._next_row):
                    self._shown.setdefault(row, []).extend((column, _PERCENT) for column in columns)
            self._column = columns.stop


def main(path: str, memory_bytes: int) -> None:
    # A system may have a lower cap already, or refuse to set one.
    for limit, size in ((resource.RLIMIT_DATA, memory_bytes + _OWN_BYTES), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):
            resource.setrlimit(limit, (size, size))
    try:
        _send_sheets(path)
        _send("end")
    except BaseException as error:  # A panic in Rust is no Exception.
        _send("error", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
