"""Tells the rows of a table from the totals and notes below it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

_TOTAL = re.compile(
    r"(?i)((grand |sub-?)?totals?|sum|summe|gesamt(summe|ergebnis)?|insgesamt|total(e|es| général)"
    r"|totaal|totalt|summa|suma|razem|celkem|toplam|итого|всего|合计|合計|总计|総計|합계|average|mean)\s*(\(.*\))?:?"
)
_NOTE = re.compile(
    r"(?i)[*†©#]|\(?\d+ (rows?|records?)\b|(data )?(sources?|notes?|quellen?|hinweis|stand|fuente|fonte|bron"
    r"|nota|источник|注|(last )?updated)\s*[:：]|(generated|exported|copyright)\b"
)
_MOST_ROWS = 30


def without_footer(
    rows: Iterable[Sequence[str]], positions: Sequence[int], leave_out: Callable[[Sequence[str]], None]
) -> Iterator[Sequence[str]]:
    """The rows that are not empty. One with a cell in all the columns of `positions` is always data."""
    held: list[Sequence[str]] = []
    follows_gap = is_spaced = has_data = False
    for row in rows:
        if not any(row):
            follows_gap = True
            continue
        is_placed = positions and len(row) > max(positions) and all(map(row.__getitem__, positions))
        is_apart = bool(held) or (follows_gap and not is_spaced)
        if has_data and not is_placed and len(held) < _MOST_ROWS and _is_footer(row, is_apart=is_apart):
            held.append(row)
        else:
            yield from held
            yield row
            held, is_spaced, has_data = [], follows_gap, True
        follows_gap = False
    for row in held:
        leave_out(row)


def _is_footer(row: Sequence[str], *, is_apart: bool) -> bool:
    first, *others = filter(None, row)
    if _TOTAL.fullmatch(first):
        return all(re.search(r"\d", cell) for cell in others)
    if not others:
        return is_apart or bool(_NOTE.match(first))
    return is_apart and not first.startswith("#") and bool(_NOTE.match(first))
