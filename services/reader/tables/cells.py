"""The values that a file stores with a type, as the text of cells."""

import math
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from .rows import Number

# Past this many zeros, an exponent is the plainer way to write a number.
_MOST_ZEROS = 30


def cell_of(value: Any) -> str:
    """Empty for a value that is missing, or is no text."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return Number(value)
    if isinstance(value, float):
        return _plain(repr(value)) if math.isfinite(value) else ""
    if isinstance(value, Decimal):
        return _plain(str(value))
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None or isinstance(value, bytes) else str(value)


def _plain(text: str) -> Number:
    if "e" in text or "E" in text:
        if abs((number := Decimal(text)).adjusted()) > _MOST_ZEROS:
            return Number(text)
        text = format(number, "f")
    return Number(text.rstrip("0").rstrip(".") if "." in text else text)
