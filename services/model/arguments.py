"""Reads the arguments that several requests share: lists of texts, a place and a time."""

import re
from collections.abc import Sequence

from .checks import check_text
from .dates import Interval, parse_date
from .errors import InvalidRequest, shown
from .geo import check_point
from .hours import read_minute
from .limits import (
    MAX_KEYWORDS,
    MAX_TEXT,
)
from .points import read_point


def read_strings(
    field: str, given: Sequence[str], most: int = MAX_KEYWORDS, longest: int = MAX_TEXT
) -> tuple[str, ...]:
    try:
        strings = (given,) if isinstance(given, str) else tuple(given)
    except TypeError:
        raise InvalidRequest(f"{field} must be a list of strings, not {given!r}", field) from None
    if len(strings) > most:
        raise InvalidRequest(f"{field} has {len(strings)} entries; the limit is {most}", field)
    for string in strings:
        check_text(field, string, longest)
    return strings


def read_location(near: tuple[float, float] | str) -> tuple[float, float] | str:
    if isinstance(near, str):
        check_text("near", near, MAX_TEXT)
    try:
        lat, lon = map(float, near.split(",") if isinstance(near, str) else near)
    except (TypeError, ValueError, OverflowError):
        if isinstance(near, str) and (point := read_point(near, "near")):
            return point
        # Three figures or more may be a postcode.
        if not isinstance(near, str) or not re.search(r"[^\W\d_]|^\d{3,}(-\d+)?$", near):
            message = f"near must be LAT,LON (such as 48.2,16.4) or the name of a place, not {shown(near)}"
            raise InvalidRequest(message, "near") from None
        return near
    check_point(lat, lon, "near")
    return lat, lon


def check_now(now: str) -> None:
    check_text("now", now, MAX_TEXT)
    if now and not (":" in now and read_minute(now)):
        message = f"now: {now!r:.60} is no time; write 2026-05-03T10:00 for local time, or add Z or +02:00"
        raise InvalidRequest(message, "now")


def read_time(at: str | None, during: str | None) -> Interval | None:
    if at is not None and during is not None:
        raise InvalidRequest("at and during were both given; choose a date or a range", "during")
    if at is not None:
        return _read_interval("at", at)
    return None if during is None else _read_interval("during", during)


def _read_interval(field: str, text: str) -> Interval:
    check_text(field, text, MAX_TEXT)
    start, slash, end = text.partition("/")
    first, last = parse_date(start), parse_date(end if slash else start)
    if first is None or last is None:
        wrong = start if first is None else end
        examples = "1881, 1881-10, 1881-10-25 or -0044, or a range as 1600/1700"
        message = f"{field}: {shown(wrong)} is not a date that exists; write {examples}"
        raise InvalidRequest(message, field)
    if last.last < first.first:
        raise InvalidRequest(f"{field}: the range is reversed; write {end}/{start}", field)
    return Interval(first.first, last.last)
