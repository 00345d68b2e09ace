"""The values that a request hands to its expressions, each of which stays a value whatever it holds."""

import math
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from .checks import check_text
from .errors import InvalidRequest

MAX_PARAMETER_VALUES = 100_000
_LONGEST_TEXT = 1 << 22
_WHOLE_NUMBERS = range(-(2**63), 2**63)

_Single = bool | int | float | str | None
ParameterValue = _Single | tuple[_Single, ...]


def read_parameters(given: object) -> dict[str, ParameterValue]:
    """In the few types that travel: a date becomes ISO text, and any collection a tuple."""
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InvalidRequest("parameters must map names to values, as in {'n': 'Linz'}", "parameters")
    parameters = {name.removeprefix("$"): _read(name, value) for name, value in given.items()}
    count = sum(len(value) if isinstance(value, tuple) else 1 for value in parameters.values())
    if count > MAX_PARAMETER_VALUES:
        message = f"parameters has {count:,} values; the limit is {MAX_PARAMETER_VALUES:,}"
        raise InvalidRequest(message, "parameters")
    return parameters


def _read(name: str, value: object) -> ParameterValue:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return tuple(_read_single(name, item) for item in value)
    return _read_single(name, value)


def _read_single(name: str, value: object) -> _Single:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        check_text("parameters", value, _LONGEST_TEXT)
        return value
    if isinstance(value, Integral) and int(value) in _WHOLE_NUMBERS:
        return int(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, Integral):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    kinds = "a text, a number of at most 64 bits, a flag, a date, or a list of those"
    raise InvalidRequest(f"parameters: {name} must be {kinds}, not {value!r:.60}", "parameters")


def plain_parameters(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """As a reading's query holds them, with lists for tuples."""
    return {name: list(value) if isinstance(value, tuple) else value for name, value in parameters.items()}
