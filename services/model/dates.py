"""Dates as closed intervals of proleptic Gregorian days, over a far wider span than `datetime` holds."""

import re
from datetime import date
from typing import NamedTuple

# The calendar repeats every 400 years, so any year maps onto one that `datetime` knows.
_YEARS_PER_CYCLE = 400
_DAYS_PER_CYCLE = 146_097

MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]

_DATE = re.compile(
    r"(?P<year>[+-]?\d{1,11})(?:-(?P<month>\d\d)(?:-(?P<day>\d\d))?)?"
    r"(?:[T ](?P<hour>\d\d):[0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?)?(?:Z|[+-]\d\d:\d\d|(?<=:\d\d)[+-]\d{4})?",
    re.ASCII,
)


class Interval(NamedTuple):
    """Both ends are included. Day 1 is 0001-01-01."""

    first: int
    last: int

    @property
    def days(self) -> int:
        return self.last - self.first + 1


def day_number(year: int, month: int, day: int) -> int:
    cycles, year_in_cycle = divmod(year - 1, _YEARS_PER_CYCLE)
    return cycles * _DAYS_PER_CYCLE + date(year_in_cycle + 1, month, day).toordinal()


def _calendar_date(number: int) -> tuple[int, int, int]:
    cycles, day_in_cycle = divmod(number - 1, _DAYS_PER_CYCLE)
    found = date.fromordinal(day_in_cycle + 1)
    return cycles * _YEARS_PER_CYCLE + found.year, found.month, found.day


def parse_date(text: str) -> Interval | None:
    """Read an ISO 8601 year, month, day or moment; None if it is none, or does not exist.

    Year 0000 is 1 BCE. A moment counts as the day written in it, whatever its zone.
    """
    match = _DATE.fullmatch(text.strip())
    if not match or (match["hour"] and (not match["day"] or int(match["hour"]) > 24)):
        return None
    year, month, day = int(match["year"]), int(match["month"] or 0), int(match["day"] or 0)
    try:
        if month == 0:
            return None if day else Interval(day_number(year, 1, 1), day_number(year, 12, 31))
        if day == 0:
            return Interval(day_number(year, month, 1), day_number(year + month // 12, month % 12 + 1, 1) - 1)
        return Interval(day_number(year, month, day), day_number(year, month, day))
    except ValueError:
        return None


def format_interval(interval: Interval) -> str:
    """The shortest `DATE` or `FROM/TO` that means exactly this interval."""
    first, last = _calendar_date(interval.first), _calendar_date(interval.last)
    ends_month = _calendar_date(interval.last + 1)[2] == 1
    parts = 3
    if first[2] == 1 and ends_month:
        parts = 1 if (first[1], last[1]) == (1, 12) else 2
    start, end = _format_date(first[:parts]), _format_date(last[:parts])
    return start if start == end else f"{start}/{end}"


def _format_date(parts: tuple[int, ...]) -> str:
    year = f"{'-' if parts[0] < 0 else ''}{abs(parts[0]):04d}"
    return "-".join([year, *(f"{part:02d}" for part in parts[1:])])


def calendar_key(day: int) -> int:
    """A day as the digits of its date, which sort as days do: 18811025."""
    year, month, day_of_month = _calendar_date(day)
    return 10_000 * year + 100 * month + day_of_month


def format_key(key: float) -> str:
    year, rest = divmod(int(key), 10_000)
    return _format_date((year, *divmod(rest, 100)))


def century_years(number: int) -> tuple[int, int]:
    return 100 * number - 99, 100 * number


def decade_years(first: int) -> tuple[int, int]:
    """The 1800s are a century."""
    return first, first + (99 if first % 100 == 0 else 9)
