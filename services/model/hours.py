"""The times at which a place may be asked to be open."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Opening hours are defined for these.
_YEARS = range(1901, 9998)


class OpenTime(NamedTuple):
    """Some stretches of local time. To be open in any part of one is to be open."""

    # In ISO 8601. With no zone it is the local time of each place.
    now: str
    is_by_clock: bool = False
    # From a day's midnight, up to but not including the second. None stands for this very minute.
    minutes: tuple[int, int] | None = None
    # The next of each, where Monday is 0 and today counts. With none, it is the day so far ahead.
    weekdays: tuple[int, ...] = ()
    days_ahead: int = 0
    # Whether `now` is a date that the query itself states.
    is_stated: bool = False

    def local_now(self, zone: tzinfo) -> datetime:
        now = datetime.fromisoformat(self.now)
        return (now.astimezone(zone) if now.tzinfo else now).replace(tzinfo=None)

    def days(self, zone: tzinfo) -> list[date]:
        today = self.local_now(zone).date()
        ahead = [(weekday - today.weekday()) % 7 for weekday in self.weekdays] or [self.days_ahead]
        return [today + timedelta(days) for days in ahead]

    def stretches(self, zone: tzinfo) -> list[tuple[datetime, datetime]]:
        if self.minutes is None:
            return [(now := self.local_now(zone), now + timedelta(minutes=1))]
        start, end = (timedelta(minutes=each) for each in self.minutes)
        midnights = (datetime(day.year, day.month, day.day) for day in self.days(zone))
        return [(midnight + start, midnight + end) for midnight in midnights]


def read_minute(text: str) -> str | None:
    """A date, or a date and a time, to the minute. None if it is neither."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        return None
    return moment.isoformat(timespec="minutes") if moment.year in _YEARS else None


def this_minute(now: str) -> OpenTime:
    """That of a request, or else of the clock."""
    given = read_minute(now)
    return OpenTime(given or datetime.now(UTC).isoformat(timespec="minutes"), is_by_clock=not given)
