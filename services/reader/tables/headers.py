"""Finds the header among the first rows of a table, below any title, or finds that there is none."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median_high
from typing import NamedTuple

from ...model.units import PLAIN_NUMBER, Unit
from ..options import ReadOptions
from .columns import Columns, find_columns, share, values_of
from .headings import (
    AXES,
    PLAIN,
    TRANSLATED,
    find_axes,
    find_given,
    find_shape,
    has_figures,
    plain_names,
    words_of,
)
from .pairs import ends_in_point, is_point
from .rows import IRI
from .shapes import is_shape
from .sheet.figures import are_figures
from .sheet.lookahead import Row, Rows, cells_in, filled
from .sheet.subheadings import NAME_WORDS, describes_columns, has_subheadings, joined_headings, unit_in

_TITLE_ROWS = 20
_WHOLE = re.compile(r"[+-]?\d{1,18}")
_FRACTION = re.compile(r"[+-]?\d+[.,]\d+")
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)*")
_KEY, _DAY = re.compile(r"([A-Za-z]+[-_]?)\d+"), re.compile(r"\d{4}-\d\d-\d\d")
_MOST_HEADER_ROWS, _MOST_WORDS_OF_A_NAME = 3, 6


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
    # The rows of units or descriptions under it, and the units that they give, by column.
    under: Rows = ()
    units: Mapping[str, Unit] = {}
    title: str = ""


def find_header(rows: Rows, options: ReadOptions) -> Header | None:
    """The first row that names a position, or failing that the first full one."""
    first = _first_full_row(rows)
    for number, row in enumerate(rows[:_TITLE_ROWS]):
        if _names_position(row, rows[number + 1 :], options, is_sure=first in (None, number)):
            return _header_at(rows, number, options)._replace(is_named=True)
    if first is None:
        return _list_header(rows, options)
    if _is_data(rows[first], rows[first + 1 :]):
        return _without_header(rows, first, options)
    return _header_at(rows, first, options)


def _named_rows(names: list[str], rows: Rows) -> list[dict[str, str]]:
    return [dict(zip(names, row, strict=False)) for row in rows if any(row)]


def _header_at(rows: Rows, number: int, options: ReadOptions) -> Header:
    cells, start, above = list(rows[number]), number + 1, list(rows[:number])
    while above and filled(above[-1]) and _is_upper_row(above[-1], rows[len(above)], rows[start:]):
        cells = joined_headings(above.pop(), cells)
    if not options.keep_rows:
        while start - number < _MOST_HEADER_ROWS and start + 1 < len(rows):
            if not _spans(rows[start - 1], rows[start], rows[start + 1 :]):
                break
            cells, start = joined_headings(cells, rows[start]), start + 1
    last = rows[start - 1]
    under = [] if options.keep_rows else _describing_rows(cells, rows[start:])
    units = {n: unit for row in under for n, cell in enumerate(row[: len(cells)]) if (unit := unit_in(cell))}
    # Thousands are no unit that a cell can have.
    for n in [n for n, unit in units.items() if unit.dimension == PLAIN_NUMBER.dimension]:
        cells[n] = f"{cells[n]} ({units.pop(n).name})"
    start += len(under)
    sample = _named_rows(names := plain_names(cells), rows[start:])
    return Header(
        start,
        last,
        find_columns(values_of(names, sample), options),
        sample,
        above=[row for row in above if filled(row) > 1],
        under=under,
        units={names[n]: unit for n, unit in units.items() if are_figures(cells_in(rows[start:], n))},
        title=next(("".join(row) for row in reversed(above) if filled(row) == 1), ""),
    )


def _is_upper_row(row: Row, lower: Row, below: Rows) -> bool:
    """A lone cell is a title, unless it stands above only some of the columns."""
    if filled(row) == 1:
        column = next(n for n, cell in enumerate(row) if cell)
        return any(lower[:column]) and filled(lower[column:]) > 1 and len(row[column].split()) <= 3
    return not any(cell.endswith(":") for cell in row) and _spans(row, lower, below)


def _spans(upper: Row, lower: Row, below: Rows) -> bool:
    """A row of units may stand between the lower headings and their figures."""
    return has_subheadings(upper, lower, below[len(_describing_rows(lower, below)) :])


def _describing_rows(headings: Row, rows: Rows) -> Rows:
    for count in range(min(_MOST_HEADER_ROWS, len(rows) - 1), 0, -1):
        if all(describes_columns(headings, row, rows[count:]) for row in rows[:count]):
            return rows[:count]
    return []


def _list_header(rows: Rows, options: ReadOptions) -> Header | None:
    """Of a table of one column. Lines of prose are none."""
    cells = [(number, n, cell) for number, row in enumerate(rows) for n, cell in enumerate(row) if cell]
    if len(cells) < 3 or len({n for _, n, _ in cells}) > 1:
        return None
    if median_high(len(cell.split()) for _, _, cell in cells) > _MOST_WORDS_OF_A_NAME:
        return None
    # A title stands apart.
    number, margin, heading = cells[cells[1][0] > cells[0][0] + 1 and cells[2][0] == cells[1][0] + 1]
    if margin:
        return None
    sample = _named_rows(names := plain_names([heading]), rows[number + 1 :])
    columns = find_columns(values_of(names, sample), options)
    if not heading.islower() and NAME_WORDS.isdisjoint(words_of(heading)):
        columns.doubts.append(
            f'its first line, "{heading}", was taken for a heading. If it is none, add one.'
        )
    return Header(number + 1, rows[number], columns, sample)


def _without_header(rows: Rows, first: int, options: ReadOptions) -> Header:
    # Empty columns at the left are not counted.
    margin = min(next(n for n, cell in enumerate(row) if cell) for row in rows[first:] if any(row))
    names = [f"margin {n}" for n in range(margin)] + plain_names([""] * (len(rows[first]) - margin))
    sample = _named_rows(names, rows[first:])
    columns = find_columns(values_of(names, sample), options, has_header=False)
    columns.doubts.append('it seems to have no header, so its columns are called "column 1" and so on.')
    return Header(first, (), columns, sample, above=[row for row in rows[:first] if filled(row) > 1])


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


def _first_full_row(rows: Rows) -> int | None:
    """Of rows that mostly have the same number of cells, if they do."""
    table = [row for row in rows if len(row) > 1 and any(row)]
    if all(filled(row) == 1 for row in table):
        return None
    widths = sorted(map(len, table))
    if len(widths) < 2 or 2 * widths.count(width := widths[len(widths) // 2]) <= len(widths):
        return None
    if 2 * len(table) < sum(map(any, rows[_TITLE_ROWS:])):
        return None
    usual = median_high([count for count in map(filled, table) if count > 1] or [0])
    is_full = (
        len(row) >= width and 2 * filled(row) > max(usual, 2) and not (usual > 2 and _is_remark(row, below))
        for row, below in pairwise(rows[: _TITLE_ROWS + 1])
    )
    return next((number for number, full in enumerate(is_full) if full), None)


def _is_remark(row: Sequence[str], below: Sequence[str]) -> bool:
    """Such as "Exported:" and a date, above a wider table."""
    cells = list(filter(None, row))
    return len(cells) == 2 and (cells[0].endswith(":") or not any(below))


def _is_data(row: Sequence[str], below: Rows) -> bool:
    """Whether it has a value, of the kind that stands below it, where a header would have a word."""
    numbers = []
    for column, cell in enumerate(row):
        texts = cells_in(below, column)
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
