"""Finds the header among the first rows of a table, below any title, or finds that there is none."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_high
from typing import NamedTuple

from ..options import ReadOptions
from .columns import Columns, find_columns, share, values_of
from .headings import AXES, PLAIN, TRANSLATED, find_axes, find_given, find_shape, has_figures, plain_names
from .pairs import ends_in_point, is_point
from .rows import IRI
from .shapes import is_shape

Rows = Sequence[Sequence[str]]

_TITLE_ROWS = 20
_WHOLE = re.compile(r"[+-]?\d{1,18}")
_FRACTION = re.compile(r"[+-]?\d+[.,]\d+")
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)*")
_KEY, _DAY = re.compile(r"([A-Za-z]+[-_]?)\d+"), re.compile(r"\d{4}-\d\d-\d\d")
_UNIT = re.compile(r"\D{1,20}[23]?[)\]]?")
_NO_UNIT = re.compile(r"|[-–—]|\(\D*\)|\[\D*\]|UTC")


class Header(NamedTuple):
    # How many rows stand above the data.
    rows: int
    # As it is written, or empty if the table has none.
    cells: Sequence[str]
    columns: Columns
    sample: list[dict[str, str]]
    # Whether its own words showed it to be the header.
    is_named: bool = False
    # The rows above it that have several cells, and so may be more than a title.
    above: Rows = ()


def find_header(rows: Rows, options: ReadOptions) -> Header | None:
    """The first row that names a position, or failing that the first full one."""
    first = _first_full_row(rows)
    for number, row in enumerate(rows[:_TITLE_ROWS]):
        if _names_position(row, rows[number + 1 :], options, is_sure=first in (None, number)):
            return _header_at(rows, number, options)._replace(is_named=True)
    if first is None:
        return None
    if _is_data(rows[first], rows[first + 1 :]):
        return _without_header(rows, first, options)
    return _header_at(rows, first + _is_group_heading(rows[first], rows[first + 1]), options)


def _named_rows(names: list[str], rows: Rows) -> list[dict[str, str]]:
    return [dict(zip(names, row, strict=False)) for row in rows if any(row)]


def _header_at(rows: Rows, number: int, options: ReadOptions) -> Header:
    cells = list(rows[number])
    # In a header of two rows, a heading with none below it stands in the upper one.
    above = list(rows[:number])
    if above and _filled(above[-1]) > 1 and _are_one_header(above[-1], cells):
        uppers = [*above.pop(), *[""] * len(cells)]
        cells = [cell or upper for cell, upper in zip(cells, uppers, strict=False)]
    start = number + 1
    if start < len(rows) and _are_units(rows[start], rows[start + 1 :]):
        above.append(rows[start])
        start += 1
    sample = _named_rows(names := plain_names(cells), rows[start:])
    columns = find_columns(values_of(names, sample), options)
    return Header(start, rows[number], columns, sample, above=[row for row in above if _filled(row) > 1])


def _without_header(rows: Rows, first: int, options: ReadOptions) -> Header:
    # Empty columns at the left are not counted.
    margin = min(next(n for n, cell in enumerate(row) if cell) for row in rows[first:] if any(row))
    names = [f"margin {n}" for n in range(margin)] + plain_names([""] * (len(rows[first]) - margin))
    sample = _named_rows(names, rows[first:])
    columns = find_columns(values_of(names, sample), options, has_header=False)
    columns.doubts.append('it seems to have no header, so its columns are called "column 1" and so on.')
    return Header(first, (), columns, sample, above=[row for row in rows[:first] if _filled(row) > 1])


def _names_position(row: Sequence[str], below: Rows, options: ReadOptions, *, is_sure: bool) -> bool:
    if len(row) < 2:
        return False
    empty: dict[str, list[str]] = {name: [] for name in plain_names(row)}
    spellings = (PLAIN, TRANSLATED, AXES) if options.crs else (PLAIN, TRANSLATED)
    found = (
        find_given(empty, options.position_columns),
        *(find_axes(empty, each) or () for each in spellings),
        list(filter(None, [find_shape(empty)])),
    )
    named: Sequence[str] = next(filter(None, found), ())
    if not named or is_sure:
        return bool(named)
    # A title, or a list of fields, may have the same words.
    values = values_of(empty, _named_rows(list(empty), [each for each in below if len(each) >= len(row) - 1]))
    return all(share(values[name], lambda text: has_figures([text])) > 0.5 for name in named)


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _first_full_row(rows: Rows) -> int | None:
    """Of rows that mostly have the same number of cells, if they do."""
    table = [row for row in rows if len(row) > 1 and any(row)]
    widths = sorted(map(len, table))
    if len(widths) < 2 or 2 * widths.count(width := widths[len(widths) // 2]) <= len(widths):
        return None
    if 2 * len(table) < sum(map(any, rows[_TITLE_ROWS:])):
        return None
    usual = median_high([count for count in map(_filled, table) if count > 1] or [0])
    is_full = (
        len(row) >= width and 2 * _filled(row) > max(usual, 2) and not (usual > 2 and _is_remark(row, below))
        for row, below in pairwise(rows[: _TITLE_ROWS + 1])
    )
    return next((number for number, full in enumerate(is_full) if full), None)


def _is_group_heading(row: Sequence[str], below: Sequence[str]) -> bool:
    """A heading that spans both rows is in both, and one that spans columns leaves gaps."""
    both = list(zip(row, below, strict=False))
    return any(one and one == other for one, other in both) and any(other and not one for one, other in both)


def _are_one_header(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """The upper row has a heading that spans columns, and one that stands for both rows."""
    spans = any(one and not other for one, other in pairwise(upper[: len(lower)]))
    return spans and any(one and other in ("", one) for one, other in zip(upper, lower, strict=False))


def _cells_below(rows: Rows, column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column]]


def _are_units(row: Sequence[str], below: Rows) -> bool:
    """Short words above numbers, and nothing but a dash or a remark above text."""
    units = 0
    for column, cell in enumerate(row):
        if cell and share(_cells_below(below, column), _NUMBER.fullmatch) > 0.8:
            if not _UNIT.fullmatch(cell):
                return False
            units += 1
        elif not _NO_UNIT.fullmatch(cell):
            return False
    return units > 0


def _is_remark(row: Sequence[str], below: Sequence[str]) -> bool:
    """Such as "Exported:" and a date, above a wider table."""
    cells = list(filter(None, row))
    return len(cells) == 2 and (cells[0].endswith(":") or not any(below))


def _is_data(row: Sequence[str], below: Rows) -> bool:
    """Whether it has a value, of the kind that stands below it, where a header would have a word."""
    numbers = []
    for column, cell in enumerate(row):
        texts = _cells_below(below, column)
        # Keys such as S1 and S2 differ only in their figures.
        key = _KEY.fullmatch(cell)
        if key and share(texts, re.compile(rf"{key[1]}\d+").fullmatch) > 0.8:
            return True
        for matches in (is_shape, is_point, ends_in_point, IRI.match, _DAY.match):
            if matches(cell) and share(texts, matches) > 0.5:
                return True
        if _FRACTION.fullmatch(cell) and share(texts, _FRACTION.fullmatch) > 0.5:
            numbers.append(float(cell.replace(",", ".")))
        elif _WHOLE.fullmatch(cell):
            numbers.append(int(cell))
        elif cell and share(texts, _NUMBER.fullmatch) > 0.8:
            return False
    # Years, or numbers that count the columns, may be headings.
    counts_up = len(numbers) > 1 and all(after == before + 1 for before, after in pairwise(numbers))
    return not (counts_up or all(isinstance(each, int) and 1800 <= each <= 2100 for each in numbers))
