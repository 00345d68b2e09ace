"""Range checks whose messages name the field and its limit."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

from .errors import InvalidRequest, shown


def _as_number(value: object) -> float:
    """What is no number, or too large for a float, gives NaN, which lies in no range."""
    if type(value) is float:
        return value
    try:
        return float(value) if isinstance(value, Real) else math.nan
    except OverflowError:
        return math.nan


def check_count(field: str, value: object, low: int, high: int, context: str = "") -> None:
    # The abstract classes are slow to test for.
    if type(value) is int and low <= value <= high:
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        message = f"{field} must be a whole number from {low:,} to {high:,}{context}, not {shown(value)}"
        raise InvalidRequest(message, field)


def check_share(field: str, value: object) -> None:
    if not 0 <= _as_number(value) <= 1:
        raise InvalidRequest(f"{field} must be a number from 0 to 1, not {shown(value)}", field)


def check_positive(field: str, value: object, high: float = math.inf) -> None:
    if not 0 < _as_number(value) <= high or math.isinf(_as_number(value)):
        ceiling = f" and at most {high:,g}" if math.isfinite(high) else ""
        raise InvalidRequest(f"{field} must be a finite number above 0{ceiling}, not {shown(value)}", field)


def check_at_least_one(field: str, value: object) -> None:
    if not 1 <= _as_number(value) < math.inf:
        raise InvalidRequest(f"{field} must be a finite number of 1 or more, not {shown(value)}", field)


def check_choice(field: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InvalidRequest(f"{field} must be one of {', '.join(choices)}, not {shown(value)}", field)


def check_text(field: str, value: object, longest: int) -> None:
    if type(value) is str and value.isascii() and len(value) <= longest:
        return
    if not isinstance(value, str):
        raise InvalidRequest(f"{field} must be a string, not {type(value).__name__}", field)
    if len(value) > longest:
        raise InvalidRequest(f"{field} has {len(value):,} characters; the limit is {longest:,}", field)
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InvalidRequest(f"{field} is not valid Unicode; check the terminal's encoding", field) from None
