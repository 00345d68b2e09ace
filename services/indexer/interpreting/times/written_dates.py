"""Dates as people and spreadsheets write them, respelled as ISO 8601."""

import re
from collections.abc import Sequence

from ....model.dates import MONTHS

_MONTH_NUMBERS = {name[:size]: number for number, name in enumerate(MONTHS, 1) for size in (3, 4, 9)}
_MONTH = rf"({'|'.join(_MONTH_NUMBERS)})\.?"
_DAY = r"(\d\d?)(?:st|nd|rd|th|\.)?"
_NUMBERS = re.compile(r"(\d{1,4})([./-])(\d\d?)[./-](\d{1,4})")
_DAY_THEN_NAME = re.compile(rf"(?:{_DAY}[ -])?{_MONTH},?[ -](\d{{3,4}})")
_NAME_THEN_DAY = re.compile(rf"{_MONTH} {_DAY},? (\d{{3,4}})")
_TIME_OF_DAY = r"(?:,? \d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)?"
# Five digits are a spreadsheet's count of days, from a day that depends on the spreadsheet.
_FORMS = "|".join([_NUMBERS.pattern, _DAY_THEN_NAME.pattern, _NAME_THEN_DAY.pattern, r"\d{5}"])
WRITTEN_DATE = rf"(?i)^\s*({_FORMS}){_TIME_OF_DAY}\s*$"


def _date_in(text: str) -> str:
    return match[1].lower() if (match := re.match(WRITTEN_DATE, text)) else ""


def shown_order(texts: Sequence[str]) -> bool | None:
    """Whether the values of one predicate have their day first. None if they do not tell, or disagree."""
    numbers = filter(None, map(_NUMBERS.fullmatch, map(_date_in, texts)))
    pairs = [(int(each[1]), int(each[3])) for each in numbers if len(each[1]) <= 2]
    day_leads = any(second <= 12 < first for first, second in pairs)
    month_leads = any(first <= 12 < second for first, second in pairs)
    return None if day_leads == month_leads else day_leads


def respell(texts: Sequence[str], day_leads: bool | None) -> list[str | None]:
    """Each matches `WRITTEN_DATE`. None stands for one that is ambiguous.

    With no order, 01/02/2024 is not read. 01.02.2024 has its day first, as dotted dates nearly always do.
    """
    return [respell_one(_date_in(text), day_leads) for text in texts]


def respell_one(text: str, day_leads: bool | None) -> str | None:
    if match := _DAY_THEN_NAME.fullmatch(text):
        return _iso(match[3], _MONTH_NUMBERS[match[2]], match[1] or 0)
    if match := _NAME_THEN_DAY.fullmatch(text):
        return _iso(match[3], _MONTH_NUMBERS[match[1]], match[2])
    if not (match := _NUMBERS.fullmatch(text)):
        return None
    first, separator, second, third = match.groups()
    if len(first) > 2:
        return _iso(first, second, third)
    if max(int(first), int(second)) > 12 or int(first) == int(second):
        day_leads = int(first) >= int(second)
    elif day_leads is None and separator == ".":
        day_leads = True
    if len(third) <= 2 or day_leads is None:
        return None
    return _iso(third, second, first) if day_leads else _iso(third, first, second)


def _iso(year: str, month: str | int, day: str | int) -> str:
    return f"{int(year):04d}-{int(month):02d}-{int(day):02d}"
