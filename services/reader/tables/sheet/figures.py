"""Cells that are figures, read just well enough to add them up."""

import re
from collections.abc import Sequence

_FIGURE = re.compile(
    r"[-−+(]?[^\w\s]? ?-?\d[\d.,' \u00a0\u202f]*(?:[eE][+-]\d+)?\)?(?: ?(?:[^\W\d]{1,3}[23]?|[%€$£]))?"
)
_NO_PART = re.compile(r"[^\d.,\n-]+[23]?$|[^\d.,\n-]+", re.MULTILINE)
_EXPONENT = re.compile(r"\d+(?:\.\d+)?[eE][+-]\d\d")
_PLAIN = re.compile(r"^-?\d+(?:\.\d+)?$", re.MULTILINE)
# What people write in place of a figure.
_NO_FIGURE = re.compile(
    r"(?i)\W*|n\W?[ad]\W?|nan|null|nil|none|unknown|missing|not \w+|no( \w+)?"
    r"|tb[acd]|free|closed|varies|k\.a\."
)

is_figure = _FIGURE.fullmatch


def is_word(cell: str) -> bool:
    """Whether it could be a heading, and is no stand-in for a figure."""
    return not (is_figure(cell) or cell[:1].isdigit() or _NO_FIGURE.fullmatch(cell))


def are_figures(cells: Sequence[str]) -> bool:
    cells = cells[:50]
    return 5 * sum(bool(is_figure(cell)) for cell in cells) >= 4 * len(cells) > 0


def sums_of(cells: Sequence[str]) -> tuple[float, float]:
    """With a decimal point, and with a decimal comma. The column's type will say which it has."""
    text = "\n".join(cells)
    if text.isascii() and text.replace("\n", "").isdigit():
        return (total := sum(map(float, text.split()))), total
    text = _EXPONENT.sub(lambda found: f"{float(found[0]):f}", text) if "+" in text else text
    text = _NO_PART.sub("", text.replace("−", "-").replace("(", "-"))
    with_point, with_comma = text.replace(",", ""), text.replace(".", "").replace(",", ".")
    return sum(map(float, _PLAIN.findall(with_point))), sum(map(float, _PLAIN.findall(with_comma)))
