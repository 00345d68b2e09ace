"""Which literals count as numbers and as dates, when things are compared by them."""

import math
import re

NUMBER_PATTERN = r"^\s*[+-]?(?:\d{1,3}(?:,\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)\s*$"
LONGEST_NUMBER_BYTES = 40
# A year, and then perhaps a month and a day.
DATE_PATTERN = r"^([+-]?[0-9]{3,6})(-([0-9][0-9])(-([0-9][0-9]))?.*|[^0-9].*)?$"
# As a number, a postcode would lose its zero, and a long identifier its last figures.
CODE_PATTERN = r"^0\d+$|^\d{16,}$"
PHONE_PATTERN = r"^\+\d{7,}$"
_NUMBER = re.compile(NUMBER_PATTERN, re.ASCII)


def stored_number(text: str) -> float:
    """NaN if it is none."""
    is_number = len(text) <= LONGEST_NUMBER_BYTES and _NUMBER.match(text)
    return float(text.replace(",", "")) if is_number else math.nan


def is_code(text: str, tag: str) -> bool:
    """Whether figures must stay text. A datatype tells Wikidata's `+1900000` from a telephone number."""
    has_datatype = tag != "" and not tag.startswith("@")
    return bool(re.fullmatch(CODE_PATTERN, text) or (not has_datatype and re.fullmatch(PHONE_PATTERN, text)))


def in_figures(number: float) -> str:
    return (
        f"{number:,.0f}" if number == round(number) or abs(number) >= 1e6 else f"{float(f'{number:.7g}'):,}"
    )
