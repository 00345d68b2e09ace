"""Tells the rows of a table from the totals and notes below it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isclose

from ...model.points import read_degrees

_TOTAL = re.compile(
    r"(?i)((grand |sub-?)?totals?|sum|summe|gesamt(summe|ergebnis)?|insgesamt|total(e|es| général)"
    r"|totaal|totalt|summa|suma|razem|celkem|toplam|итого|всего|合计|合計|总计|総計|합계|average|mean)\s*(\(.*\))?:?"
)
_NOTE = re.compile(
    r"(?i)[*†©#]|```|\(?\d+ (rows?|records?)\b"
    r"|(data )?(sources?|notes?|quellen?|hinweis|stand|fuente|fonte|bron"
    r"|nota|источник|注|(last )?updated)\s*[:：]|(generated|exported|copyright)\b"
)
_MOST_ROWS = 30
_MOST_SUMMED = 1_000


def without_footer(
    rows: Iterable[Sequence[str]], positions: Sequence[int], leave_out: Callable[[Sequence[str]], None]
) -> Iterator[Sequence[str]]:
    """The rows that are not empty. `positions` are the columns that give one."""
    held, firsts = list[Sequence[str]](), list[str]()
    follows_gap = is_spaced = has_data = False
    for row in rows:
        if not any(row):
            follows_gap = True
            continue
        is_placed = positions and len(row) > max(positions) and all(map(row.__getitem__, positions))
        # A place may be called Total, and a careless total may add up the latitudes too.
        if is_placed and _TOTAL.fullmatch(next(filter(None, row))):
            is_placed = not _sums_up(row[positions[0]], firsts)
        if is_placed and len(firsts) < _MOST_SUMMED:
            firsts.append(row[positions[0]])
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


def _sums_up(text: str, above: list[str]) -> bool:
    value, numbers = read_degrees(text), list(filter(None, map(read_degrees, above)))
    if value is None or len(numbers) < 2:
        return False
    return abs(value) > 360 or any(
        isclose(value, sum(numbers) / by, abs_tol=1e-6) for by in (1, len(numbers))
    )


def _is_footer(row: Sequence[str], *, is_apart: bool) -> bool:
    first, *others = filter(None, row)
    if _TOTAL.fullmatch(first):
        return all(re.search(r"\d", cell) for cell in others)
    if not others:
        return is_apart or bool(_NOTE.match(first))
    return is_apart and not first.startswith("#") and bool(_NOTE.match(first))
