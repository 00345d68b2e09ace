"""Finds the times that are counted from the present: "this year", "last month", "in the past 30 days"."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta

from ...index.grades import KeyRole
from ...index.index import Index
from ...model.dates import MONTHS, Interval, day_number
from ...model.hours import this_minute
from ...model.lazy import lazy_pattern
from ...model.spellings import spell
from ..tokens import outside_quotes
from .times import TimeSpan, When

_UNIT = "day|week|month|year"
_RECENT = lazy_pattern(
    rf"\b(?:(?:in|within|during|over|for)\s+the\s+(?:last|past)\s+(?P<count>[1-9]\d?\d?)\s+(?P<units>{_UNIT})s"
    rf"|(?:(?:in|from|during|for)\s+)?(?P<which>this|last|next)\s+(?P<unit>week|month|year)"
    rf"|since\s+(?P<month>{'|'.join(MONTHS)})(?!\.?,?\s+\d)"
    r"|(?:from\s+)?yesterday)(?![\w'’-])",
    re.IGNORECASE,
)
# Beside one of these it is only a part of some time that cannot be read: "before last month", "May of 2019".
_BEFORE_A_PART = frozenset({"the", "before", "after", "by", "until", "since", "than", "or", "to", *MONTHS})
_AFTER_A_PART = frozenset({"of", "last", "this", "next", "or", "to"})
_STEPS_BACK = {"last": 1, "this": 0, "next": -1}
_HINTS = ("this", "ast", "next", "since", "yesterday")


def find_recent_times(index: Index, text: str, now: str) -> list[TimeSpan]:
    """`now` is the request's, and may be empty."""
    if not any(hint in text.lower() for hint in _HINTS):
        return []
    # Two of them would be joined in some way that is not read.
    found = next(matches := _RECENT.finditer(outside_quotes(text)), None)
    if not found or any(matches) or not _stands_alone(text, found) or _is_of_the_data(index, found):
        return []
    present = this_minute(now).now
    try:
        days = _first_and_last(found, datetime.fromisoformat(present).date())
    except (ValueError, OverflowError):
        # It lies outside the calendar.
        return []
    interval = Interval(*(day_number(day.year, day.month, day.day) for day in days))
    return [TimeSpan(*found.span(), When(interval, is_range=True), is_bare=False, now=present)]


def _stands_alone(text: str, found: re.Match[str]) -> bool:
    """It is no part of a longer time. At the start, or with a capital, it may be a title."""
    before, after = text[: found.start()].lower().split()[-1:], text[found.end() :].lower().split()[:1]
    is_whole = _BEFORE_A_PART.isdisjoint(before) and _AFTER_A_PART.isdisjoint(after)
    return is_whole and bool(before) and found[0][0].islower()


def _is_of_the_data(index: Index, found: re.Match[str]) -> bool:
    """A song may be called Yesterday, and a column This Year."""
    words = spell(f"{found['which']} {found['unit']}" if found["unit"] else found[0])
    return bool(index.names.called(words, KeyRole.NAME) or index.names.called(words, KeyRole.PREDICATE))


def _first_and_last(found: re.Match[str], today: date) -> tuple[date, date]:
    if found["count"]:
        return _earlier(today, int(found["count"]), found["units"].lower()) + timedelta(1), today
    if found["month"]:
        month = 1 + MONTHS.index(found["month"].lower())
        return date(today.year - (month > today.month), month, 1), today
    if not found["unit"]:
        return today - timedelta(1), today - timedelta(1)
    unit = found["unit"].lower()
    day = _earlier(today, _STEPS_BACK[found["which"].lower()], unit)
    if unit == "week":
        monday = day - timedelta(day.weekday())
        return monday, monday + timedelta(6)
    if unit == "month":
        return day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1])
    return date(day.year, 1, 1), date(day.year, 12, 31)


def _earlier(day: date, count: int, unit: str) -> date:
    if unit in ("day", "week"):
        return day - timedelta(count * (7 if unit == "week" else 1))
    year, months = divmod(12 * day.year + day.month - 1 - count * (12 if unit == "year" else 1), 12)
    return date(year, months + 1, min(day.day, monthrange(year, months + 1)[1]))
