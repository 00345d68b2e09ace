"""The further rows of a header: headings under wider ones, units, descriptions and tags."""

import re
from collections.abc import Sequence

from ....model.units import Unit, split_unit, unit_called
from ..headings import TRANSLATED, words_of
from .figures import are_figures, is_figure, is_word
from .lookahead import Row, Rows, cells_in, filled

NAME_WORDS = {"name", "names", "label", "title"}
_UNIT = re.compile(r"\D{1,20}[23]?[)\]]?")
_NO_UNIT = re.compile(
    r"(?i)|[-–—]|\(\D*\)|\[\D*\]|UTC|\(?(units?|einheit(en)?|unités?|unidad(es)?|text|string)\)?:?"
)


def has_subheadings(upper: Row, lower: Row, below: Rows) -> bool:
    """A heading spans columns and leaves gaps, and another stands for both rows, or above nothing."""
    both = list(zip([*upper, *[""] * len(lower)], lower, strict=False))
    spanned = [n for n, (one, other) in enumerate(both) if n and other and one in ("", both[n - 1][0])]
    if not any(any(upper[:n]) and lower[n - 1] for n in spanned):
        return any(one and one == other for one, other in both) and any(
            other and not one for one, other in both
        )
    if any(one and one == other for one, other in both):
        return True
    # A row of data would have a name, and figures that are no years.
    lacks = [
        n
        for n, (one, other) in enumerate(both)
        if one and not other and 2 * len(cells_in(below, n)) > len(below)
    ]
    is_wordy = all(not is_figure(cell) or re.fullmatch(r"(1[89]|20)\d\d", cell) for cell in lower)
    columns = [n for n, cell in enumerate(lower) if cell and are_figures(cells_in(below, n))]
    above_figures = bool(columns) and all(is_word(lower[n]) for n in columns)
    return is_wordy and (0 in lacks or above_figures or (bool(lacks) and not (upper[0] and lower[0])))


def joined_headings(upper: Row, lower: Row) -> list[str]:
    """`adult` under `price` is the `price adult`. A name or a coordinate needs no more."""
    headings, wide = [], ""
    for number, cell in enumerate(lower):
        above = upper[number] if number < len(upper) else ""
        wide = above or (wide if cell and lower[number - 1] != wide else "")
        is_enough = (
            not (NAME_WORDS | TRANSLATED[0] | TRANSLATED[1]).isdisjoint(words_of(cell)) if cell else False
        )
        headings.append(cell if is_enough or cell == wide else f"{wide} {cell}".strip())
        wide = wide if cell else ""
    return [*headings, *upper[len(lower) :]]


def unit_in(cell: str) -> Unit | None:
    """Of `m`, `[m]`, `in m` or `Height above the sea (m)`. `12 m` and `1000` are values."""
    if re.match(r"\W{0,3}\d", cell) and not re.fullmatch(r"\W?(000s?|1000s)\W?", cell):
        return None
    return unit_called(cell.strip("()[] ").removeprefix("in ")) or split_unit(cell)[1] if cell else None


def describes_columns(headings: Sequence[str], row: Row, below: Rows) -> bool:
    """Whether the row has units, descriptions or tags, and is no data."""
    below = [each for each in below if filled(each) > 1]
    cells = {n: cell for n, cell in enumerate(row[: len(headings)]) if cell}
    above_figures = [n for n in cells if are_figures(cells_in(below, n))]
    if (
        not below
        or not cells
        or any(re.match(r"\W{0,3}\d", cell) and not unit_in(cell) for cell in cells.values())
    ):
        return False
    texts = [cell for n, cell in cells.items() if n not in above_figures]
    is_fresh = not any(cell in cells_in(below, n) for n, cell in cells.items())
    if (
        above_figures
        and all(_UNIT.fullmatch(cells[n]) for n in above_figures)
        and all(map(_NO_UNIT.fullmatch, texts))
    ):
        return is_fresh or any(unit_in(cells[n]) for n in above_figures)
    if len(cells) < 2 or not is_fresh:
        return False
    if all(cell.startswith(("#", '{"')) for cell in cells.values()):
        return not any(cell.startswith(("#", '{"')) for n in cells for cell in cells_in(below, n))
    words = [cells[n] for n in above_figures if is_word(cells[n]) or unit_in(cells[n])]
    echoes = sum(_echoes(headings[n], cell, cells_in(below, n)) for n, cell in cells.items())
    if not above_figures:
        return echoes == len(cells) or echoes > max(1, len(cells) / 2)
    is_told = echoes > 0 or len(set(words)) > 1 or all(unit_called(each.strip("()[]")) for each in words)
    return len(words) == len(above_figures) and is_told


def _echoes(heading: str, cell: str, below: Sequence[str]) -> bool:
    """`Name of the pool` repeats its heading. `Heron Pool` under `pool` does so like the cells below it."""
    shared = set(words_of(heading)) & set(words_of(cell))
    return bool(shared - {word for text in below[:20] for word in words_of(text)})
