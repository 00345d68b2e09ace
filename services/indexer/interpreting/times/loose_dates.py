"""Dates that are approximate or span years: EDTF, and what cataloguers type."""

import re

from ....model.dates import Interval, century_years, day_number, decade_years, parse_date

LOOSE_DATE = r"(?i)\d\d\d|\d[\dX]XX|\d\s*(?:(?:st|nd|rd|th)[\s-]+c|B\.?C|A\.?D\b|CE\b)|\bA\.?D\.?\s*\d"
_DOUBT = re.compile(r"^(?:ca?\.?|circa|about|around|approx\.?)\s*(?=\d|AD)|[~?%]", re.IGNORECASE)
_ERA = re.compile(r"(?P<before>\s*B\.?C\.?(?:E\.?)?$)|\s*(?:A\.?D\.?|C\.?E\.?)$|^A\.?D\.?\s*", re.IGNORECASE)
_YEARS = re.compile(
    r"(\d{1,4})(\s*B\.?C\.?E?\.?)?\s*(?:[-–—]|to)\s*(\d{1,4})(\s*[A-Z.]{2,6})?", re.IGNORECASE
)
_CENTURY = re.compile(r"(\d\d?)(?:st|nd|rd|th)[\s-]+c(?:entury|ent\.?|\.)?", re.IGNORECASE)
# EDTF's seasons, by the northern hemisphere: the first month of each.
_SEASONS = {"21": 3, "22": 6, "23": 9, "24": 12}


def read_loose(text: str) -> Interval | None:
    """An interval with an open end is its other end's date. A set is the span of its members."""
    text = _DOUBT.sub("", text.strip())
    if text.isdigit() and len(text) > len("YYYY"):
        return None
    if text[:1] in ("[", "{") and text[-1] in "]}":
        pieces = re.split(r"\s*(?:,|\.\.)\s*", text[1:-1])
    elif (years := _YEARS.fullmatch(text)) and (years[4] or len(years[1]) > 2) and not _is_season(text):
        first, first_era, last, last_era = (each or "" for each in years.groups())
        # "1881–90" leaves out the digits that stay the same.
        pieces = [
            first + (first_era or last_era),
            last + last_era if last_era else first[: -len(last)] + last,
        ]
    else:
        pieces = text.split("/") if text.count("/") < 2 else []
    read = [_read_one(piece) for piece in pieces if piece not in ("", "..")]
    dates = [date for date in read if date]
    if not dates or len(dates) < len(read) or dates[-1].last < dates[0].first:
        return None
    return Interval(min(date.first for date in dates), max(date.last for date in dates))


def _is_season(text: str) -> bool:
    """1881-21 is a spring, since it cannot be a span of years as 1901-21 can."""
    return bool(re.fullmatch(r"\d{4}-2[1-4]", text)) and text[5:] <= text[2:4]


def _read_one(text: str) -> Interval | None:
    if era := _ERA.search(text):
        text = _ERA.sub("", text)
    if century := _CENTURY.fullmatch(text):
        first, last = century_years(int(century[1]))
    elif decade := re.fullmatch(r"(\d{2,3}0)'?s", text):
        first, last = decade_years(int(decade[1]))
    elif masked := re.fullmatch(r"(-?\d[\dX]{2}X)(?:-XX){0,2}", text):
        first, last = sorted(int(masked[1].replace("X", digit)) for digit in "09")
    elif year := re.fullmatch(r"(\d{1,10})" if era else r"(?:Y(?=-?\d{5})|(?=\d{3,4}$))(-?\d{3,10})", text):
        first = last = int(year[1])
    elif (season := re.fullmatch(r"(\d{4})-(2[1-4])", text)) and not era:
        number, month = int(season[1]), _SEASONS[season[2]]
        return Interval(
            day_number(number, month, 1), day_number(number + month // 12, (month + 2) % 12 + 1, 1) - 1
        )
    else:
        return None if era or len(text) < 5 else parse_date(re.sub(r"(-XX)+$", "", text))
    if era and era["before"]:
        # Year 0 is 1 BC.
        first, last = 1 - last, 1 - first
    return Interval(day_number(first, 1, 1), day_number(last, 12, 31))
