"""Reads ISO 8601 dates and times as numbers, and writes them again."""

from enum import IntEnum

import numpy as np

from ...index.readers.texts import Strings
from ...model.formulas import MICROSECONDS_PER_DAY
from ...native.jit import Array, inline, kernel, wide
from .lexicon import strings_of

_MINUS, _PLUS, _ZERO, _COLON, _POINT, _COMMA, _SPACE, _T, _Z = b"-+0:., TZ"
_MILLION = 1_000_000
NO_DAY = 1 << 40
# Microseconds of 64 bits reach no further.
_LAST_YEAR = 290_000
_DAYS_BEFORE_1970 = 719_468


class Precision(IntEnum):
    """How much of a moment a text gives."""

    NO_DATE = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    LOCAL_TIME = 4
    ZONED_TIME = 5


@inline
def _figures(data: Array, start: int, end: int) -> tuple[int, int]:
    """The value of those that follow, and where they end."""
    value = 0
    position = start
    while position < end and _ZERO <= data[position] <= _ZERO + 9:
        value = 10 * value + wide(data[position]) - _ZERO
        position += 1
    return value, position


@inline
def _pair_after(data: Array, position: int, end: int, mark: int) -> int:
    """The two figures that follow a mark, or -1."""
    if position >= end or data[position] != mark:
        return -1
    value, after = _figures(data, position + 1, min(end, position + 3))
    return value if after == position + 3 else -1


@inline
def _day_number(year: int, month: int, day: int) -> int:
    """Counts years from March, so that a leap day is the last of its year."""
    year -= month <= 2
    day_of_year = (153 * ((month + 9) % 12) + 2) // 5 + day - 1
    return 365 * year + year // 4 - year // 100 + year // 400 + day_of_year - _DAYS_BEFORE_1970


@inline
def _next_part(data: Array, position: int, end: int) -> tuple[int, int]:
    """The month or the day that follows, which is -1 if none does, and where it ends."""
    value = _pair_after(data, position, end, _MINUS)
    # A minus may also begin a zone.
    if value < 0 or (end - position == 6 and data[position + 3] == _COLON):
        return -1, position
    return value, position + 3


@inline
def _read_day(data: Array, start: int, end: int) -> tuple[int, int, int]:
    """The day, its precision, and where it ends."""
    sign = -1 if start < end and data[start] == _MINUS else 1
    start += start < end and (data[start] == _MINUS or data[start] == _PLUS)
    year, position = _figures(data, start, min(end, start + 6))
    if position - start < 3 or year > _LAST_YEAR or _figures(data, position, end)[1] > position:
        return 0, 0, end
    year *= sign
    month, position = _next_part(data, position, end)
    day, position = _next_part(data, position, end)
    # Some sources write an unknown month or day as 00.
    precision = 1 + (month > 0) + (month > 0 and day > 0)
    month, day = max(month, 1), max(day, 1)
    number = _day_number(year, month, day)
    if not 1 <= month <= 12 or day < 1 or number >= _day_number(year + month // 12, month % 12 + 1, 1):
        return 0, 0, end
    return number, precision, position


@inline
def _read_time(data: Array, position: int, end: int) -> tuple[int, int]:
    """The microseconds of the day, which are -1 if it is no time, and where it ends."""
    hour = _pair_after(data, position, end, data[position])
    minute = _pair_after(data, position + 3, end, _COLON)
    if not (0 <= hour <= 24 and 0 <= minute < 60):
        return -1, end
    position += 6
    time = (60 * hour + minute) * 60 * _MILLION
    second = _pair_after(data, position, end, _COLON)
    if 0 <= second <= 60:
        time += second * _MILLION
        position += 3
        if position < end and (data[position] == _POINT or data[position] == _COMMA):
            fraction, after = _figures(data, position + 1, min(end, position + 7))
            time += fraction * 10 ** (position + 7 - after)
            position = _figures(data, after, end)[1]
    return time, position


@inline
def _read_zone(data: Array, position: int, end: int) -> tuple[int, bool]:
    """Its microseconds ahead of UTC, and whether the rest of the text is a zone."""
    if data[position] == _Z:
        return 0, position + 1 == end
    if data[position] != _PLUS and data[position] != _MINUS:
        return 0, False
    hours = _pair_after(data, position, end, data[position])
    rest = position + 3 + (position + 3 < end and data[position + 3] == _COLON)
    minutes, after = _figures(data, rest, min(end, rest + 2))
    is_zone = 0 <= hours <= 23 and after == end and (end == position + 3 or after == rest + 2)
    return (60 * hours + minutes) * 60 * _MILLION * (-1 if data[position] == _MINUS else 1), is_zone


@kernel
def _read_moments(offsets: Array, data: Array, days: Array, instants: Array, precisions: Array) -> None:
    for row in range(len(days)):
        end = wide(offsets[row + 1])
        day, precision, position = _read_day(data, wide(offsets[row]), end)
        days[row] = day if precision else NO_DAY
        time = 0
        if precision == 3 and position < end and (data[position] == _T or data[position] == _SPACE):
            time, position = _read_time(data, position, end)
            precision = 4 if time >= 0 else 0
        if position < end:
            ahead, is_zone = _read_zone(data, position, end)
            if precision == 4:
                time -= ahead
                precision = 5
            precision *= is_zone
        instants[row] = day * MICROSECONDS_PER_DAY + time
        precisions[row] = precision


def read_moments(texts: Strings) -> tuple[Array, Array, Array]:
    """For each text: its day as written, its instant, and its `Precision`.

    A text that only begins with a date, such as "1903 or later", has a day but no precision.
    """
    days, instants, precisions = np.empty((3, len(texts.offsets) - 1), np.int64)
    _read_moments(*texts, days, instants, precisions)
    return days, instants, precisions


def read_moment(text: str) -> tuple[int, int, Precision]:
    days, instants, precisions = read_moments(strings_of([text.strip()]))
    return int(days[0]), int(instants[0]), Precision(precisions[0])


def part_of_days(part: str, days: Array) -> Array:
    """The year, the month or the day of the month."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    if part == "day":
        found: Array = days - months.astype("datetime64[D]").astype(np.int64) + 1
        return found
    years, in_year = np.divmod(months.astype(np.int64), 12)
    parts: dict[str, Array] = {"year": years + 1970, "month": in_year + 1}
    return parts[part]


def calendar_keys(days: Array) -> Array:
    """As `model.dates.calendar_key`."""
    keys: Array = (
        10_000 * part_of_days("year", days) + 100 * part_of_days("month", days) + part_of_days("day", days)
    )
    return keys


def iso_text(instant: int, precision: Precision) -> str:
    """A time that had a zone is given in UTC."""
    unit = {Precision.YEAR: "Y", Precision.MONTH: "M", Precision.DAY: "D"}.get(precision)
    if unit is None:
        unit = "us" if instant % _MILLION else "s"
    text = str(np.datetime64(instant, "us").astype(f"datetime64[{unit}]"))
    year, dash, rest = text.removeprefix("-").partition("-")
    sign = "-" if text.startswith("-") else ""
    return f"{sign}{year.zfill(4)}{dash}{rest}{'Z' if precision is Precision.ZONED_TIME else ''}"
