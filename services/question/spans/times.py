"""Finds the time in a question: "in 1881", "before 500 BC", "between 1914 and 1918", "19th century"."""

import re
from typing import NamedTuple

from ...model.dates import MONTHS, Interval, century_years, day_number, decade_years, parse_date
from ...model.errors import InvalidRequest
from ...model.lazy import lazy_pattern
from ..english import cues as en
from ..tokens import outside_quotes

# The ends of a range that is open.
EARLIEST = day_number(-(10**10), 1, 1)
LATEST = day_number(10**10, 12, 31)

_ORDINAL = rf"(?:\d\d?(?:st|nd|rd|th)|{'|'.join(en.ORDINALS)})"
_ERA = rf"(?:\s*(?:{en.BEFORE_ERA}|{en.IN_ERA}))"
_CENTURY = rf"(?:the\s+)?{_ORDINAL}[\s-]+(?:{en.CENTURY}){_ERA}?"
_DECADE = r"(?:the\s+)?\d{3}0'?s"
_MONTH = "|".join(f"{month[:3]}(?:{month[3:]})?" for month in MONTHS)
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_WRITTEN = rf"\d\d?/\d\d?/\d{{4}}|(?:{_DAY}\s+(?:of\s+)?)?(?:{_MONTH})\.?\s+(?:{_DAY},?\s+)?\d{{4}}"
_MONTH_BEFORE_A_YEAR = rf"(?:{_MONTH})(?=\s+(?:{en.AND})\s+(?:{_MONTH})\s+[1-9]\d{{3}}\b)"
# These are times with no cue before them.
_UNMISTAKABLE = rf"{_WRITTEN}|{_CENTURY}|{_DECADE}|\d{{1,7}}{_ERA}|(?:{en.IN_ERA})\s*\d{{1,4}}"
_TIME = rf"(?:{_UNMISTAKABLE}|-?\d{{3,4}}(?:-\d\d){{0,2}})"
# A number with a unit is no year.
_END = rf"(?![\w-]|[.,]\d|\s*(?:{'|'.join(en.KM_PER_UNIT)})\b)"
_CUE = lazy_pattern(
    rf"(?<![\w.,-])(?:(?:{en.BETWEEN})\s+(?P<start>{_TIME}|{_MONTH_BEFORE_A_YEAR}|\d\d?|(?:the\s+)?{_ORDINAL})\s+(?:{en.AND})\s+(?P<end>{_TIME})"
    rf"|(?:(?:{en.DURING}|{en.BETWEEN})\s+)?(?P<first>\d{{4}})\s*[-–/]\s*(?P<last>\d{{4}})"
    rf"|(?:(?P<before>{en.BEFORE})|(?P<after>{en.AFTER})|(?P<since>{en.SINCE})|(?P<until>{en.UNTIL})"
    rf"|(?P<about>{en.ABOUT})|{en.DURING})\s+(?:the\s+year\s+)?(?P<time>{_TIME}|(?<=year\s)\d\d?)"
    rf"|(?P<bare>{_UNMISTAKABLE})){_END}",
    re.IGNORECASE,
)
_HINT = re.compile(rf"\d|{en.CENTURY}", re.IGNORECASE)


class When(NamedTuple):
    interval: Interval
    # Otherwise it is a date that matches should be near.
    is_range: bool


class TimeSpan(NamedTuple):
    start: int
    end: int
    when: When
    # It has no word before it, as "500 BC" may not.
    is_bare: bool
    # The present that it is counted from, as "last month" is.
    now: str = ""


def find_times(text: str) -> list[TimeSpan]:
    found = _CUE.finditer(outside_quotes(text)) if _HINT.search(text) else ()
    return [TimeSpan(each.start(), each.end(), _when(each), bool(each["bare"])) for each in found]


def one_time(times: list[TimeSpan]) -> tuple[When | None, list[TimeSpan]]:
    """The first, and what it is made of. It may have two ends, as in "after 1900 before 1950"."""
    if len(times) < 2 or not all(_is_open(each.when.interval) for each in times[:2]):
        return times[0].when if times else None, times[:1]
    if exclude_each_other(times):
        return None, []
    one, other = (each.when.interval for each in times[:2])
    return When(Interval(max(one.first, other.first), min(one.last, other.last)), is_range=True), times[:2]


def exclude_each_other(times: list[TimeSpan]) -> bool:
    """Whether they are two open ends with no day in both, as in "before 1900" and "after 1950"."""
    ends = [time.when.interval for time in times[:2] if _is_open(time.when.interval)]
    return len(ends) == 2 and max(end.first for end in ends) > min(end.last for end in ends)


def _is_open(interval: Interval) -> bool:
    return interval.first == EARLIEST or interval.last == LATEST


def _when(found: re.Match[str]) -> When:
    if end := found["end"] or found["last"]:
        start = found["start"] or found["first"]
        # "Between 500 and 300 BC" and "the 2nd to the 4th century" say it once for both.
        if re.search(f"{_ORDINAL}$", start, re.IGNORECASE):
            start += " century"
        elif re.fullmatch(_MONTH, start, re.IGNORECASE):
            # "From November to February 2021" starts in the year before.
            year = int(end[-4:])
            start += f" {year - (_interval_of(f'{start} {year}').first > _interval_of(end).last):04}"
        if _is_before_era(end) and not _is_before_era(start):
            start += " BC"
        first = _interval_of(start)
        last = _interval_of(end)
        return When(Interval(min(first.first, last.first), max(first.last, last.last)), is_range=True)
    time = _interval_of(found["time"] or found["bare"])
    open_ended = {
        "before": Interval(EARLIEST, time.first - 1),
        "until": Interval(EARLIEST, time.last),
        "after": Interval(time.last + 1, LATEST),
        "since": Interval(time.first, LATEST),
    }
    is_near = bool(found["about"] or (found["bare"] and time.days <= 366))
    return When(next((each for cue, each in open_ended.items() if found[cue]), time), is_range=not is_near)


def _is_before_era(text: str) -> bool:
    return bool(re.search(f"{en.BEFORE_ERA}$", text, re.IGNORECASE))


def _as_iso(text: str) -> str:
    """Of figures alone, the first is the month unless it cannot be."""
    *parts, year = map(int, re.findall(r"\d+", text))
    if named := re.search(_MONTH, text):
        parts.insert(0, 1 + [month[:3] for month in MONTHS].index(named[0][:3]))
    elif parts[0] > len(MONTHS):
        parts.reverse()
    return "-".join([f"{year:04}", *(f"{part:02}" for part in parts)])


def _interval_of(typed: str) -> Interval:
    text = _as_iso(typed.lower()) if re.fullmatch(_WRITTEN, typed, re.IGNORECASE) else typed.lower()
    if re.fullmatch(r"-?\d+(?:-\d\d)*", text, re.ASCII):
        if date := parse_date(text):
            return date
        raise InvalidRequest(f"query: {typed!r} is not a date that exists; write 1881 or 1881-10-25", "query")
    digits = re.search(r"\d+", text)
    number = int(digits[0]) if digits else 1 + max(n for n, word in enumerate(en.ORDINALS) if word in text)
    first = last = number
    if re.search(en.CENTURY, text):
        first, last = century_years(number)
    elif text.endswith("s"):
        first, last = decade_years(number)
    if _is_before_era(text):
        # Year 0 is 1 BC.
        first, last = 1 - last, 1 - first
    return Interval(day_number(first, 1, 1), day_number(last, 12, 31))


def is_surely_a_time(text: str) -> bool:
    """Whether it has an era, a century or a decade. A bare year could also be a postcode."""
    return bool(_HINT.search(text) and re.search(rf"\b(?:{_UNMISTAKABLE}){_END}", outside_quotes(text), re.I))
