"""Expressions that read a literal as the index does, and that spell constants."""

from functools import reduce
from typing import Any

from ..model.formulas import MICROSECONDS_PER_DAY, ReadAs
from ..model.numbers import DATE_PATTERN, LONGEST_NUMBER_BYTES, NUMBER_PATTERN
from ..retriever.formulas.calendar import Precision, iso_text
from ..retriever.formulas.lexicon import LIKE_PIECE
from ..vocabularies.roles import XSD
from .text import Lines, Query, string_literal
from .words import escaped

SAYS_YES, SAYS_NO = ("yes", "true", "only"), ("no", "false", "none")
# A year or a month is its first day, and a year has four figures.
_TO_A_DAY = (
    (DATE_PATTERN, "$1-$3-$5"),
    ("([0-9])-(00)?-", "$1-01-"),
    ("-(00)?$", "-01"),
    ("^[+]", ""),
    ("^([0-9]{3}-)", "0$1"),
)
_TO_A_TIME = (("^[^T ]*[T ]?", ""), ("^([0-9]{2}:[0-9]{2})([^:]|$)", "$1:00$2"))


def _replaced(text: str, changes: tuple[tuple[str, str], ...]) -> str:
    return reduce(
        lambda own, change: f"REPLACE({own}, {', '.join(map(string_literal, change))})", changes, text
    )


def says(cell: str, words: tuple[str, ...]) -> str:
    return f"(LCASE(STR({cell})) IN ({', '.join(map(string_literal, words))}))"


def read_cell(query: Query, cell: str, read_as: ReadAs) -> tuple[Lines, str]:
    """Lines that keep the cells that fit, and the value. A day is the instant at which it begins in UTC."""
    text = f"STR({cell})"
    if read_as is ReadAs.TEXT:
        return [f'FILTER (isLiteral({cell}) && {text} != "")'], text
    if read_as is ReadAs.FLAG:
        return [f"FILTER {says(cell, SAYS_YES + SAYS_NO)}"], says(cell, SAYS_YES)
    value = query.variable("value")
    if read_as in (ReadAs.REAL, ReadAs.WHOLE):
        spelled = (
            f"STRLEN({text}) <= {LONGEST_NUMBER_BYTES} && REGEX({text}, {string_literal(NUMBER_PATTERN)})"
        )
        figures = f'IF(isNumeric({cell}), {cell}, REPLACE({text}, "[, ]", ""))'
        lines = [f"FILTER (isNumeric({cell}) || {spelled})"]
        if read_as is ReadAs.REAL:
            return [*lines, f"BIND ({query.cast('double', figures)} AS {value})"], value
        lines.append(f"BIND ({figures} AS {(figures := query.variable('figures'))})")
        real = query.cast("double", figures)
        whole = f"COALESCE({query.cast('integer', figures)}, {query.cast('integer', real)})"
        return [*lines, f"BIND ({whole} AS {value})", f"FILTER ({value} = {real})"], value
    day = query.variable("day")
    lines = [f"BIND ({_replaced(text, _TO_A_DAY)} AS {day})"]
    endings = ['"T00:00:00Z"']
    if read_as is ReadAs.INSTANT:
        lines.append(f"BIND ({_replaced(text, _TO_A_TIME)} AS {(time := query.variable('time'))})")
        endings[:0] = [f'"T", {time}, "Z"', f'"T", {time}']
    instants = ", ".join(query.cast("dateTime", f"CONCAT({day}, {ending})") for ending in endings)
    return [*lines, f"BIND (COALESCE({instants}) AS {value})", f"FILTER BOUND({value})"], value


def constant(query: Query, value: Any, read_as: ReadAs | None) -> str:
    """As what it is compared with is read."""
    if isinstance(value, str):
        return string_literal(value)
    if read_as in (ReadAs.DAY, ReadAs.INSTANT):
        microseconds = int(value) * (MICROSECONDS_PER_DAY if read_as is ReadAs.DAY else 1)
        return f'"{iso_text(microseconds, Precision.ZONED_TIME)}"^^{query.term(XSD + "dateTime")}'
    if read_as is ReadAs.FLAG or isinstance(value, bool):
        return "true" if value else "false"
    if abs(value) == float("inf"):
        return query.cast("double", '"INF"' if value > 0 else '"-INF"')
    if abs(value) < 2**63 and value == int(value):
        return str(int(value))
    # With an exponent it is a double, and not a decimal.
    return spelled if "e" in (spelled := repr(float(value))) else f"{spelled}e0"


def like(text: str, pattern: str) -> str:
    pieces = (
        ".*" if many else "." if one else escaped(quoted + other)
        for quoted, many, one, other in LIKE_PIECE.findall(pattern)
    )
    return f'REGEX({text}, {string_literal("^" + "".join(pieces) + "$")}, "s")'
