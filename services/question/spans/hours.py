"""Reads `open now`, `open late` and `closed on Sunday at 10`, and says them back."""

import re
from datetime import UTC, date, datetime
from typing import NamedTuple

from ...index.index import Index
from ...model.errors import InvalidRequest
from ...model.formulas import Open
from ...model.hours import WEEKDAYS, OpenTime, read_minute, this_minute
from ...model.lazy import lazy_pattern
from ...retriever.sets.hours import hours_predicates, only_zone
from ..english.maps import ASKS_WHEN
from ..matcher.map_words import MapWords
from ..tokens import outside_quotes, split_tokens

_HOUR, _DAY = 60, 24 * 60
# The hours before it belong to the night before.
_DAWN = 6 * _HOUR
_PARTS_OF_DAY = {
    "early": (_DAWN, 8 * _HOUR),
    "morning": (_DAWN, 12 * _HOUR),
    "afternoon": (12 * _HOUR, 18 * _HOUR),
    "evening": (18 * _HOUR, _DAY),
    "tonight": (20 * _HOUR, _DAY),
    "night": (22 * _HOUR, _DAY),
    "late": (22 * _HOUR, _DAY),
}
_AFTER_NOON = ("afternoon", "evening", "tonight", "night", "late")
_DAYS_CALLED = {name: (number,) for number, name in enumerate(WEEKDAYS)} | {
    "weekend": (5, 6),
    "weekday": (0, 1, 2, 3, 4),
}
_NAMED_DAY = rf"(?:{'|'.join(_DAYS_CALLED)})s?"
_CLOCK = r"(?:noon|midday|midnight|\d\d?(?:[:.]\d\d)?(?:\s*[ap]m)?)"
_THROUGHOUT = rf"(?:from|between)\s+({_CLOCK})(?:\s+(?:to|and|until|till)\s+|\s*[-–]\s*)({_CLOCK})"
_PIECE = lazy_pattern(
    r"[\s,]*\b(?:(?P<now>(?:right\s+|just\s+)?now|at\s+the\s+moment|at\s+present)"
    r"|(?P<today>today)|(?P<tomorrow>tomorrow)|(?:on\s+)?(?P<date>\d{4}-\d\d-\d\d)"
    rf"|(?:(?:on|at|this|during)\s+)?(?:(?:the|an?)\s+)?(?P<days>{_NAMED_DAY}(?:(?:,|\s+or|\s+and)\s+(?:on\s+)?{_NAMED_DAY})*)"
    rf"|(?P<throughout>{_THROUGHOUT})"
    rf"|(?:(?P<this>this)\s+|in\s+the\s+|at\s+|until\s+|till\s+)?(?P<part>{'|'.join(_PARTS_OF_DAY)})s?"
    r"|(?P<cue>at|after|past|before|until|till)\s+(?:(?P<named>noon|midday|midnight)"
    r"|(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d))?(?:\s*(?:(?P<half>[ap])\.?m|o['’]?clock|h))?(?![.,:]\d))"
    r")\b",
    re.IGNORECASE,
)
_LEAD = lazy_pattern(
    r"(?<![\w-])(?:(?P<still>currently|still|now)\s+|(?:stays?|staying)\s+)?"
    r"(?:(?P<closed>closed|shut|not\s+open)|open)\b",
    re.IGNORECASE,
)
# After "open" these make a noun of their own.
_COMPOUNDS = ("air", "house", "space", "spaces", "water")
_HINT = re.compile("open|closed|shut", re.IGNORECASE)
_ENDS_A_CLAUSE = lazy_pattern(r"\W*$|\s+(?:and|but|near|nearby|around|within|close\s+to)\b", re.IGNORECASE)


class HoursSpan(NamedTuple):
    start: int
    end: int
    # All must hold.
    nodes: tuple[Open, ...]


def find_hours(index: Index, text: str, now: str) -> list[HoursSpan]:
    if not (_HINT.search(text) and hours_predicates(index)):
        return []
    text, found = outside_quotes(text), list[HoursSpan]()
    for lead in _LEAD.finditer(text):
        said, end = _pieces(text, lead.end())
        # "Closed" alone means closed for good, and "open" alone may begin a name.
        is_bare = not lead["closed"] and (lead["still"] or _is_said_of_now(index, text, lead))
        if (said or is_bare) and not (found and lead.start() < found[-1].end):
            nodes = []
            for words in _each_time(" ".join(text[lead.end() : end].strip(" ,").split()), said):
                if (time := read_time(words, now)) is None:
                    raise InvalidRequest(
                        f"query: {words!r} is no time that exists; write “at 18:30”", "query"
                    )
                nodes.append(Open(time, not lead["closed"], words))
            found.append(HoursSpan(lead.start(), end, tuple(nodes)))
    return found


def _is_said_of_now(index: Index, text: str, lead: re.Match[str]) -> bool:
    """As in "cafes that are open", "cafes open near Linz" and "open cafes"."""
    following = split_tokens(text[lead.end() :])[0][:1]
    if lead.start() and _ENDS_A_CLAUSE.match(text, lead.end()):
        return lead[0].islower() and not text.lower().startswith(ASKS_WHEN)
    return bool(following) and following[0].word not in _COMPOUNDS and index.once(MapWords).is_kind(following)


def _each_time(words: str, said: dict[str, str]) -> list[str]:
    """ "Saturday and Sunday" is two times, and "from 8 to 10" is its two ends."""
    words, times = words.lower(), [words.lower()]
    if _is_each_day(said):
        times = [
            words.replace(said["days"], day) for day in dict.fromkeys(re.findall(_NAMED_DAY, said["days"]))
        ]
    if "throughout" in said:
        times = [re.sub(_THROUGHOUT, end, time) for time in times for end in (r"at \1", r"until \2")]
    return times


def _is_each_day(said: dict[str, str]) -> bool:
    days = said.get("days", "")
    return " " in days and " or " not in days


def read_time(text: str, now: str) -> OpenTime | None:
    """A time in ISO 8601, or in the words of a question. An empty text means now."""
    if ":" in text and read_minute(text):
        return this_minute(text)._replace(is_stated=True)
    said, end = _pieces(text, 0)
    is_several = "throughout" in said or _is_each_day(said)
    return None if is_several or text[end:].strip() else _time_of(said, this_minute(now))


def _pieces(text: str, start: int) -> tuple[dict[str, str], int]:
    """What is said from there on, by the names of the pattern's groups, and where it ends."""
    said: dict[str, str] = {}
    while piece := _PIECE.match(text, start):
        own = {name: " ".join(words.lower().split()) for name, words in piece.groupdict().items() if words}
        if {own.get("part"), said.get("part")} in (
            {"late", "tonight"},
            {"late", "night"},
            {"late", "evening"},
        ):
            own = {"part": "late"} | ({"today": "today"} if "tonight" in (own["part"], said["part"]) else {})
        elif own.keys() & said.keys():
            break
        said, start = said | own, piece.end()
    return said, start


def _time_of(said: dict[str, str], now: OpenTime) -> OpenTime | None:
    if not said.keys() - {"now"}:
        return now
    minutes = _minutes(said) if "cue" in said else _PARTS_OF_DAY.get(said.get("part", ""), (_DAWN, _DAY))
    if minutes is None:
        return None
    time = now._replace(minutes=minutes)
    if "date" in said:
        return OpenTime(day, minutes=minutes, is_stated=True) if (day := read_minute(said["date"])) else None
    if "days" in said:
        days = {day for name, own in _DAYS_CALLED.items() if name in said["days"] for day in own}
        return time._replace(weekdays=tuple(sorted(days)))
    if said.keys() & {"today", "tomorrow", "this", "now"} or said.get("part") == "tonight":
        return time._replace(days_ahead=int("tomorrow" in said))
    return time._replace(weekdays=tuple(range(len(WEEKDAYS))))


def _minutes(said: dict[str, str]) -> tuple[int, int] | None:
    hour, minute = (
        int(said.get("hour", 24 if said.get("named") == "midnight" else 12)),
        int(said.get("minute", 0)),
    )
    if minute >= _HOUR or hour * _HOUR + minute > _DAY or ("half" in said and not 1 <= hour <= 12):
        return None
    is_night = said.get("part") in _AFTER_NOON and said["part"] != "afternoon"
    if "half" in said:
        hour = hour % 12 + 12 * (said["half"] == "p")
    elif said.get("part") in _AFTER_NOON and "hour" in said and 6 * is_night <= hour < 12 + is_night:
        hour += 12
    time, cue = hour * _HOUR + minute, said["cue"]
    if time < _DAWN and (is_night or cue in ("until", "till", "after", "past")):
        time += _DAY
    if cue in ("after", "past"):
        return time, _DAY if time < _DAY else _DAY + _DAWN
    if cue == "before":
        return _DAWN * (time > _DAWN), max(time, 1)
    return (time, time + 1) if cue == "at" else (time - 1, time)


def hours_in_words(index: Index, node: Open) -> str:
    time, zone = node.time, only_zone(index)
    assert isinstance(time, OpenTime)
    is_local = datetime.fromisoformat(time.now).tzinfo is None
    state, where = (
        "open" if node.is_open else "closed",
        f"{zone} time" if zone else "each in its own time zone",
    )
    source = "by the clock" if time.is_by_clock else "as given"
    if time.minutes is None:
        now = time.local_now(zone or UTC)
        clock = f"{now:%H:%M}" if zone or is_local else f"{now:%H:%M} UTC"
        return f"{state} now ({_day(now)} at {clock} {source}, {where})"
    if len(time.weekdays) == len(WEEKDAYS):
        days = "on some day of the coming week"
    elif zone or is_local:
        days = "on " + " or ".join(map(_day, time.days(zone or UTC)))
    elif time.weekdays:
        days = "on the coming " + " or ".join(WEEKDAYS[day].title() for day in time.weekdays)
    else:
        days = "tomorrow" if time.days_ahead else "today"
    return " ".join(filter(None, [state, days, _stretch(*time.minutes), f"({where})"]))


def _day(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}"


def _stretch(start: int, end: int) -> str:
    first, last = (f"{each // _HOUR % 24:02}:{each % _HOUR:02}" for each in (start, end))
    if (start, end) == (_DAWN, _DAY):
        return ""
    words = (
        f"at {first}"
        if end == start + 1
        else f"after {first}"
        if end % _DAY == 0 or start >= _DAY
        else f"between {first} and {last}"
    )
    return words + " that night" * (start >= _DAY)
