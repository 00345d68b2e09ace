"""Cells that are dates, with months in any of the usual languages, and perhaps a time of day."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.dates import MONTHS, parse_date
from ...work.bulk import Texts, to_numpy
from ...work.patterns import narrowed
from ..times.written_dates import respell_one

_IN_FIGURES = r"\d{1,4} ?[./年년-] ?\d\d? ?[./月월-] ?\d{1,4}[.日일]?"
_DAY = r"\d\d?(?:st|nd|rd|th|er|o|\.)?"
_WITH_MONTH = (
    rf"(?:\pL+\.?,? )?(?:{_DAY}[ -]?(?:de |of )?)?\pL{{3,}}\.?,?[ -](?:de |{_DAY},? "
    rf")?\d{{4}}|\d\d?-\pL{{3}}-\d\d|\d\d\pL{{3}}\d{{4}}"
)
_DATE = (
    rf"^(?P<day>{_IN_FIGURES}|{_WITH_MONTH})(?: ?[гr]\.)?"
    r"(?:(?:,? |t)(?P<time>\d\d?[:.]\d\d(?:[:.]\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r"(?P<zone>z| ?[+-]\d\d(?::?\d\d)?| uhr| utc| gmt)?)?$"
)
_LANGUAGES = ("de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "fi", "pl", "cs", "tr", "ru")
_ENGLISH = {name[:size] for name in MONTHS for size in (3, 4, 9)}


class Readings(NamedTuple):
    """ISO 8601, or None where it cannot be read so."""

    day_first: str | None
    month_first: str | None


@cache
def _months_abroad() -> dict[str, str]:
    from babel.dates import get_month_names

    return {
        name.lower().rstrip("."): MONTHS[number - 1]
        for language in _LANGUAGES
        for width in ("abbreviated", "wide")
        for context in ("stand-alone", "format")
        for number, name in get_month_names(width, context, language).items()
    } | {"mrz": "march", "jänner": "january"}


def _in_english(text: str) -> str:
    if not (words := re.findall(r"[^\W\d年月日]{3,}", text)):
        return re.sub("[年月년월]", "-", text.replace(" ", "")).rstrip(".日일")
    # A weekday may come first.
    month = words[-1] if words[-1] in _ENGLISH else _months_abroad().get(words[-1], "")
    *day, year = re.findall(r"\d+", text)
    return " ".join([*day, month, year])


def read_day(text: str) -> Readings:
    spelled = (respell_one(_in_english(text), day_leads) for day_leads in (True, False))
    return Readings(*(each.removesuffix("-00") if each and parse_date(each) else None for each in spelled))


def split_dates(texts: Texts) -> tuple[Texts, Texts, Texts]:
    """The day, the time and the zone of texts in lower case. The day is empty where there is none."""
    if not len(texts):
        return texts, texts, texts
    day, time, zone = (
        each.fill_null("") for each in pc.extract_regex(texts, narrowed(_DATE, texts)).flatten()
    )
    return day, time, zone


def _iso_time(text: str) -> str:
    if not (found := re.fullmatch(r"(\d+)(\S+?) ?([ap]m)?", text)):
        return ""
    hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1])
    time = f"T{hour:02d}{found[2][:6].replace('.', ':')}{found[2][6:]}"
    # Spreadsheets add a midnight, and seconds, to what had none.
    return "" if not time.strip("T0:.") else re.sub(r"(?<=:\d\d):00(\.0+)?$", "", time)


def _iso_zone(text: str) -> str:
    if found := re.fullmatch(r" ?([+-]\d\d):?(\d\d)?", text):
        return f"{found[1]}:{found[2] or '00'}"
    return "" if text in ("", " uhr") else "Z"


def iso_dates(texts: Texts, day_leads: bool | None) -> Texts:
    """Null where a text is no date, or its order is open."""

    def spelled(text: str) -> str | None:
        first, second = read_day(text) if text else (None, None)
        return first if first == second or day_leads else None if day_leads is None else second

    days, times, zones = (each.dictionary_encode() for each in split_dates(texts))
    day = pa.array(map(spelled, days.dictionary.to_pylist()), texts.type).take(days.indices)
    time = pa.array(map(_iso_time, times.dictionary.to_pylist()), texts.type).take(times.indices)
    named = list(map(_iso_zone, zones.dictionary.to_pylist()))
    has_time = to_numpy(pc.binary_length(time)) > 0
    zone = pa.array([*named, ""], texts.type).take(np.where(has_time, to_numpy(zones.indices), len(named)))
    return pc.binary_join_element_wise(day, time, zone, pa.scalar("", texts.type))


def dates_of_ticks(texts: Texts, ticks: str) -> Texts:
    """Of whole numbers, in UTC. A spreadsheet counts its days from the end of 1899."""
    figures = pc.struct_field(pc.extract_regex(texts, r"^(?P<figures>-?[0-9]{1,13})(?:\.0+)?$"), "figures")
    counts = to_numpy(figures.cast(pa.int64()).fill_null(0))
    size, start = {"milliseconds": (1, 0), "seconds": (1_000, 0), "days": (86_400_000, -25_569)}[ticks]
    moments = np.datetime_as_string(((counts + start) * size).astype("datetime64[ms]"), "s", "UTC")
    written = pc.replace_substring(pa.array(moments, texts.type), "T00:00:00Z", "")
    return pc.if_else(pc.and_(figures.is_valid(), pa.array(counts != 0)), written, texts)
