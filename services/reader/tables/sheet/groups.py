"""Finds the lines that head groups of rows, such as a region's name above its clinics."""

from itertools import pairwise

from .figures import are_figures
from .lookahead import Row, Rows, cells_in, filled


def lone_column(row: Row) -> int:
    return next(number for number, cell in enumerate(row) if cell)


def heading_column(sample: Rows) -> int | None:
    """The column in which such lines stand. A row may also just have nothing but a name."""
    rows = [(row, not any(above)) for above, row in pairwise([[""], *sample]) if any(row)]
    while rows and filled(rows[-1][0]) == 1:
        rows.pop()
    if not rows or filled(rows[0][0]) > 1:
        return None
    column, places = lone_column(rows[0][0]), [n for n, (row, _) in enumerate(rows) if filled(row) == 1]
    members = [row for row, _ in rows if filled(row) > 1]
    if any(lone_column(rows[n][0]) != column for n in places) or are_figures(cells_in(members, column)):
        return None
    texts, names = [rows[n][0][column] for n in places], cells_in(members, column)
    # They may have a column to themselves.
    if not names:
        return column
    # A subtotal may repeat its heading.
    names = [name for name in names if not any(text in name for text in texts)]
    sizes = [after - before - 1 for before, after in pairwise([*places, len(rows)])]
    words = set.intersection(*(set(text.casefold().split()) for text in texts)) if len(texts) > 1 else set()
    is_marked = (
        all(text.endswith(":") for text in texts)
        or (all(map(str.isupper, texts)) and not any(map(str.isupper, names)))
        or bool(words - {word for name in names for word in name.casefold().split()})
        or (
            len(texts) > 1
            and sum(follows_gap for _, follows_gap in rows) == len(texts) == sum(rows[n][1] for n in places)
        )
    )
    # With nothing to mark them, they are rows unless the others lack hardly any cell.
    is_full = 10 * sum(map(filled, members)) >= 8 * len(members) * max(map(filled, members))
    is_regular = len(texts) > 1 and min(sizes) > 0 and sum(sizes) >= 2 * len(sizes) and is_full
    is_named_alike = any(set(text.split()[1:][-1:]) & {name.split()[-1] for name in names} for text in texts)
    return column if is_marked or (is_regular and not is_named_alike) else None
