"""The rows below one header, without its totals, headings of groups and notes."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ..columns import SAMPLE_ROWS
from ..headers import Header
from ..table import Target
from .groups import heading_column, lone_column
from .lookahead import Lookahead, Row, cells_in, filled
from .totals import Totals

_NOTE = re.compile(
    r"(?i)[*†©#]|```|\(?\d+ (rows?|records?)\b"
    r"|(data )?(sources?|notes?|quellen?|hinweis|stand|fuente|fonte|bron"
    r"|nota|источник|注|(last )?updated)\s*[:：]|(generated|exported|copyright)\b"
)
_MOST_NOTES, _MOST_DOUBTS = 30, 3
OVERRIDE = "--keep-rows reads every line as a row."


class WideRow(list[str]):
    """One that may have more cells than its header."""

    where = ""


def leave_out(target: Target, row: Row) -> None:
    example = target.name, ", ".join(filter(None, row))
    target.report.set_aside("note or total above or below a table", 1, [example])


def group_name(names: list[str]) -> str:
    """For the column that the headings of groups go to."""
    taken = set(map(str.casefold, names))
    return next((name for name in ("group", "section") if name not in taken), "row group")


class Body:
    def __init__(self, rows: Lookahead, header: Header, target: Target) -> None:
        self._rows, self._header, self._target, self._names = rows, header, target, header.columns.names
        self._headings, self._doubts = sorted(filter(None, header.cells)), 0
        first = rows.peek(SAMPLE_ROWS)
        is_short = not any(islice(rows.ahead(), len(first), len(first) + 1))
        sample = [row for row in first if not (any(row) and self._is_header(row))]
        self._positions = list(map(self._names.index, header.columns.renamed))
        self._totals = Totals(sample, len(self._names), self._positions, self._doubt)
        self._groups = self._totals.named_groups(sample) if is_short else []
        self._heading_column = column = heading_column(sample) if len(self._names) > 1 else None
        self._group_name = group_name(self._names)
        if column is not None and not cells_in((row for row in sample if filled(row) > 1), column):
            self._group_name = (
                self._names[column] if any(header.cells[column : column + 1]) else self._group_name
            )

    def __iter__(self) -> Iterator[dict[str, str]]:
        if self._target.options.keep_rows:
            yield from (dict(zip(self._names, row, strict=False)) for row in self._fitting() if any(row))
            return
        names, rows, totals, group = self._names, self._rows, self._totals, ""
        heading_words, is_list = {"", *self._headings}, len(names) == 1
        summing, group_of = {id(each.total) for each in self._groups}, self._names_of_groups()
        held: dict[str, str] | None = None
        last: Row = ()
        follows_gap = is_spaced = False
        for row in self._fitting():
            if not (count := len(row) - row.count("")):
                follows_gap = True
                continue
            if held and (count == 1 or follows_gap) and self._take_notes(row, follows_gap and not is_spaced):
                break
            is_spaced, follows_gap = follows_gap, False
            if row[0] in heading_words and row[-1] in heading_words and self._is_header(row):
                # Tables that were joined end to end repeat their header, perhaps in another order.
                names = self._names_under(row)
            elif count == 1 and lone_column(row) == self._heading_column:
                totals.end_run()
                group = self._group(row, group)
            elif id(row) in summing:
                totals.end_run()
                leave_out(self._target, row)
                last = ()
            elif not is_list and totals.is_total(row, rows):
                leave_out(self._target, row)
                last = ()
            else:
                if held:
                    yield held
                held, last = dict(zip(names, row, strict=False)), row
                if own := group or (group_of and group_of.get(id(row))):
                    held[self._group_name] = own
        if held and last and totals.is_last_total(last):
            leave_out(self._target, last)
        elif held:
            yield held

    def _fitting(self) -> Iterator[Row]:
        width = len(self._names)
        for row in self._rows:
            if len(row) > width and any(row[width:]):
                where = row.where if isinstance(row, WideRow) else self._target.name
                self._target.report.skip("row with more cells than the header", 1, [(where, ", ".join(row))])
            else:
                yield row

    def _is_header(self, row: Row) -> bool:
        return sorted(filter(None, row)) == self._headings

    def _names_under(self, row: Row) -> list[str]:
        if list(row) == list(self._header.cells) or len(set(self._headings)) < len(self._headings):
            return self._names
        named = dict(zip(self._header.cells, self._names, strict=False))
        return [named.get(cell, "") for cell in row]

    def _group(self, row: Row, last: str) -> str:
        group = row[lone_column(row)].removesuffix(":")
        if not last:
            self._target.warn(
                f'lines such as "{group}" were taken for headings, and given to the rows below them as '
                f'"{self._group_name}". {OVERRIDE}'
            )
        return group

    def _names_of_groups(self) -> dict[int, str]:
        """By the `id` of each row that a named total sums up. The total of all rows names no group."""
        if self._groups:
            names = ", ".join(f'"{self._totals.name_of(each.total)}"' for each in self._groups[:5])
            self._target.warn(f"rows that sum up others were left out as totals, such as {names}. {OVERRIDE}")
        groups = self._groups if len(self._groups) > 1 else []
        return {id(row): self._totals.name_of(each.total) for each in groups for row in each.members}

    def _take_notes(self, row: Row, is_apart: bool) -> bool:
        """Whether nothing but notes is left. `is_apart` says that an empty line sets this row off."""
        notes: list[Row] = []
        for each in filter(any, chain([row], islice(self._rows.ahead(), 2 * _MOST_NOTES))):
            first, *others = filter(None, each)
            is_placed = self._positions and all(n < len(each) and each[n] for n in self._positions)
            if len(self._names) == 1:
                is_note = bool(_NOTE.match(first))
            elif others:
                is_note = is_apart and not first.startswith("#") and bool(_NOTE.match(first))
            else:
                is_note = is_apart or bool(_NOTE.match(first))
            if is_placed or not is_note or len(notes) == _MOST_NOTES:
                return False
            notes.append(each)
            is_apart = True
        if any(map(any, islice(self._rows.ahead(), 2 * _MOST_NOTES, None))):
            return False
        for each in notes:
            leave_out(self._target, each)
        return True

    def _doubt(self, row: Row) -> None:
        if (doubts := self._doubts) < _MOST_DOUBTS:
            text = ", ".join(filter(None, row))[:80]
            self._target.warn(f'"{text}" may be a total, but was kept as a row. If it is one, delete it.')
        self._doubts = doubts + 1
