"""Writes rows of typed values as CSV, so that a spreadsheet runs none of them and keeps their types.

The web page has these rules in `gateway/page/csv.js`, and a test gives both the same rows.
"""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TextIO

Scalar = bool | int | float | str | None
Cell = Scalar | Sequence[Scalar]

_BREAKS = re.compile("[\t-\r\x1c-\x1f\x85\u2028\u2029]")
# Control characters, the marks that reorder what follows them, and what UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# In many countries a spreadsheet starts a new cell at each semicolon, and may drop its spaces and quotes.
_BEFORE_FORMULA = re.compile(r'(?:^|;)[\s\ufeff"]*(?=[=+\-@＝＋－＠])')
# What a spreadsheet would turn into a number, an amount, a date or a flag.
_LOOKS_TYPED = re.compile(
    r"[\s\ufeff($€£¥.,]*[0-9][0-9\s\ufeff.,:/()%$€£¥-]*(?:[eE][+-]?[0-9]+[\s\ufeff]*)?"
    r"|[\s\ufeff]*(?ai:true|false)[\s\ufeff]*"
)
# Dates arrive as text, and are meant to become dates.
_ISO_DATE = re.compile(r"[0-9]{4}-(?:0[1-9]|1[0-2])(?:-[0-3][0-9](?: [0-9:.]+)?)?")
_NEEDS_QUOTES = re.compile(r'[",;]|^ | $')
# JavaScript writes the numbers between these without an exponent.
_LEAST_PLAIN = 1e-6
_LEAST_WITH_EXPONENT = 1e21


def write_table(headings: Sequence[str], rows: Iterable[Sequence[Cell]], out: TextIO) -> None:
    out.write(f"{csv_row(headings)}\n")
    for row in rows:
        out.write(f"{csv_row(row)}\n")


def csv_row(cells: Sequence[Cell]) -> str:
    """A row is always one line, and never an empty one, which readers would skip."""
    return ",".join(map(_cell, cells)) or '""'


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return _text(value)
    if not isinstance(value, Sequence):
        return _spelled(value)
    return _cell(value[0]) if len(value) == 1 else _text("; ".join(map(_spelled, value)))


def _spelled(value: Scalar) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    return _figures(value) if isinstance(value, float) else str(value)


def _figures(number: float) -> str:
    if not math.isfinite(number):
        return ""
    if number == 0:
        return "0"
    is_plain = _LEAST_PLAIN <= abs(number) < _LEAST_WITH_EXPONENT
    return format(Decimal(str(number)), "f" if is_plain else "e").removesuffix(".0")


def _text(text: str) -> str:
    text = _UNPRINTABLE.sub("\ufffd", _BREAKS.sub(" ", text))
    text = _BEFORE_FORMULA.sub(r"\g<0>'", text)
    if _LOOKS_TYPED.fullmatch(text) and not _ISO_DATE.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
