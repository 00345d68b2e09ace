"""Writes each table of a sheet. Tables with the same headings are parts of one."""

from collections.abc import Iterable, Iterator
from itertools import islice

from ....model.column_types import ColumnType
from ...layout import Declared
from ..columns import SAMPLE_ROWS
from ..gtfs import codes_for
from ..headers import Header, find_header
from ..table import Table, Target
from .body import OVERRIDE, Body, group_name, leave_out
from .lookahead import Lookahead, Row
from .sections import first_section, headings_of, sections_of, side_by_side

_MOST_WORDS_OF_A_NAME = 6


def write_sheet(target: Target, lines: Iterable[Row], known: Header | None = None) -> bool:
    """Whether it has a table. `known` is the header of the first, if that has been found already."""
    rows = Lookahead(lines)
    if target.options.keep_rows:
        return _Writer(target, []).write([iter(rows)], known)
    sample = rows.peek(SAMPLE_ROWS)
    first = first_section(sample)
    if not (known := known or find_header(first, target.options)):
        return False
    is_whole = len(first) == len(sample) and not any(islice(rows.ahead(), len(sample), len(sample) + 1))
    if is_whole and known.cells and (beside := side_by_side(sample, known.rows - len(known.under) - 1)):
        return _Writer(target, _first_two(beside, target)).write(map(iter, beside), None)
    second = first_section(sample[len(first) :])
    return _Writer(target, _first_two([first, second], target) if second else []).write(
        sections_of(rows), known
    )


def _first_two(sections: list[list[Row]], target: Target) -> list[Header]:
    return list(filter(None, (find_header(each, target.options) for each in sections[:2])))


def _are_alike(one: Header, other: Header) -> bool:
    first, second = (
        headings_of(each.columns.names if not each.cells else each.cells) for each in (one, other)
    )
    return 3 * len(first & second) >= 2 * len(first | second)


class _Writer:
    def __init__(self, sheet: Target, first_two: list[Header]) -> None:
        """The first table's title means something only if the second has one too."""
        self._sheet, self._names = sheet, set[str]()
        has_titles = len(first_two) == 2 and all(each.title for each in first_two)
        self._titles_are_groups = has_titles and _are_alike(*first_two)
        self._titles_are_names = has_titles and not self._titles_are_groups
        self._tables: list[tuple[Header, Target, Table]] = []

    def write(self, sections: Iterable[Iterator[Row]], known: Header | None) -> bool:
        for section in sections:
            rows = Lookahead(section)
            if header := known or find_header(rows.peek(SAMPLE_ROWS), self._sheet.options):
                self._write(header, rows)
            for row in filter(any, rows):
                leave_out(self._sheet, row)
            known = None
        for _, _, table in self._tables:
            table.finish()
        if len(self._tables) > 1:
            names = ", ".join(target.out.layout.name for _, target, _ in self._tables[:10])
            self._sheet.warn(f"it was read as {len(self._tables)} tables: {names}. {OVERRIDE}")
        return bool(self._tables)

    def _write(self, header: Header, rows: Lookahead) -> None:
        for _ in islice(rows, header.rows):
            pass
        first, target, table = next(
            (each for each in self._tables if _are_alike(each[0], header)), None
        ) or self._add(header)
        for row in header.above:
            leave_out(target, row)
        for row in header.under:
            target.report.set_aside(
                "further row of a header", 1, [(target.name, ", ".join(filter(None, row)))]
            )
        spelled = {name.casefold(): name for name in first.columns.names}
        renamed = {
            name: spelled[name.casefold()] for name in header.columns.names if name.casefold() in spelled
        }
        renamed = {name: other for name, other in renamed.items() if name != other and header is not first}
        is_group = header.title and (self._titles_are_groups or header is not first)
        group = [(group_name(first.columns.names), header.title)] if is_group else []
        codes = codes_for(target.out.layout.name, header.columns.names)
        for cells in Body(rows, header, target):
            for name in codes.keys() & cells.keys() if codes else ():
                cells[name] = codes[name].get(cells[name], cells[name])
            if renamed:
                cells = {renamed.get(name, name): text for name, text in cells.items()}
            table.write(cells, group)
        target.out.close()

    def _add(self, header: Header) -> tuple[Header, Target, Table]:
        target = self._sheet
        if self._tables or self._titles_are_names:
            name = " ".join(header.title.replace("/", " ").replace(".", " ").split())
            if not name or name in self._names or len(name.split()) > _MOST_WORDS_OF_A_NAME:
                name = f"table {len(self._tables) + 1}"
            self._names.add(name)
            target = target.part(name)
        table = Table(target, header.columns, header.sample)
        for column, unit in header.units.items():
            target.out.layout.declared[column] = Declared(ColumnType.NUMBER, unit)
        self._tables.append((header, target, table))
        return self._tables[-1]
