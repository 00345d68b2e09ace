"""Cuts a sheet into its tables, which stand below each other or side by side."""

from collections.abc import Iterator
from itertools import groupby, islice, takewhile

from .figures import are_figures, is_figure, is_word
from .lookahead import Lookahead, Row, Rows, cells_in, filled

_ROWS_TO_JUDGE, _MOST_TITLE_ROWS = 12, 5


def headings_of(row: Row) -> set[str]:
    return {cell.casefold() for cell in row if cell}


def sections_of(rows: Lookahead) -> Iterator[Iterator[Row]]:
    """Each has one table, with its title. Read it to its end before asking for the next."""
    while rows.peek(1):
        yield _section(rows)


def first_section(rows: Rows) -> list[Row]:
    return list(_section(Lookahead(rows)))


def _section(rows: Lookahead) -> Iterator[Row]:
    # The first rows that have several cells.
    first, follows_row = list[Row](), False
    for row in rows:
        if len(row) - row.count("") > 1:
            follows_row = True
            if len(first) < _ROWS_TO_JUDGE:
                first.append(row)
        elif follows_row:
            between = [row, *islice(takewhile(lambda each: filled(each) < 2, rows.ahead()), _ROWS_TO_JUDGE)]
            below = islice(rows.ahead(), len(between) - 1, len(between) + _ROWS_TO_JUDGE)
            block = list(takewhile(any, below))
            if _is_another_table(first, between, block):
                # Only the last lines are its title. Any before them are notes on this table.
                title = len(list(takewhile(any, reversed(_trimmed(between)))))
                notes = len(_trimmed(between)) - title
                rows.put_back(row)
                yield from islice(rows, notes)
                return
            follows_row = False
            if block and not _is_table(first) and _is_table(block) and not all(map(any, between)):
                first.clear()
        yield row


def _trimmed(rows: Rows) -> Rows:
    """Without the empty rows at the end."""
    return rows[: max((number + 1 for number, row in enumerate(rows) if any(row)), default=0)]


def _words_above_figures(block: Rows) -> list[int]:
    return [n for n, cell in enumerate(block[0]) if is_word(cell) and are_figures(cells_in(block[1:], n))]


def _is_table(block: Rows) -> bool:
    """And no list of remarks, such as who exported it and when."""
    return len(block) > 2 and not block[0][0].endswith(":") and bool(_words_above_figures(block))


def _is_another_table(above: Rows, between: Rows, block: Rows) -> bool:
    if len(above) < 2 or len(block) < 2 or sum(map(any, between)) > _MOST_TITLE_ROWS:
        return False
    own, known = headings_of(block[0]), headings_of(above[0])
    if len(own) < 2 or len(own) < filled(block[0]):
        return False
    is_apart, shared = not all(map(any, between)), own & known
    # A value that comes again further down is no heading.
    if any(own & headings_of(row) for row in (*above[1:], *block[1:]) if headings_of(row) != own):
        return False
    if 2 * len(shared) > len(own) and any(map(is_word, shared)):
        return True
    if not is_apart or any(is_figure(cell) and not (len(cell) == 4 and cell.isdigit()) for cell in own):
        return False
    columns = _words_above_figures(block)
    is_year = any(map(is_figure, own))
    if any(map(is_word, shared)):
        return True
    return _is_table(above) and bool(columns) and not is_year and (len(block) > 2 or any(map(any, between)))


def side_by_side(rows: Rows, header: int) -> list[list[Row]]:
    """The tables that empty columns part, unless those are only gaps within one table."""
    width = max(map(len, rows))
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    used = [any(column) for column in zip(*rows[header:], strict=True)]
    spans = [list(own) for is_used, own in groupby(range(width), used.__getitem__) if is_used]
    tables: list[list[Row]] = [[row[span[0] : span[-1] + 1] for row in rows] for span in spans]
    if len(tables) < 2 or not all(filled(table[header]) == len(table[header]) > 1 for table in tables):
        return []
    names = [cells_in(table[header + 1 :], 0) for table in tables]
    lengths = [len(_trimmed(table)) - header - 1 for table in tables]
    # Each has names of its own, on every row down to its end.
    if any(
        are_figures(own) or len(set(own)) < max(size, 2) for own, size in zip(names, lengths, strict=True)
    ):
        return []
    repeats = len({table[header][0].casefold() for table in tables}) < len(tables)
    return tables if repeats or len(set(lengths)) > 1 else []
