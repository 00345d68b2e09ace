"""Reads a distance as people type it: "1,5 km", "half a mile", "a 10 minute walk", "2 to 5 km"."""

import re
from fractions import Fraction
from typing import NamedTuple
from unicodedata import numeric

from ...model.errors import InvalidRequest
from ..english import cues as en
from ..english.operators import MULTIPLIERS, NUMBERS
from .quantities import either

_WORDS = {**NUMBERS, "a": 1, "an": 1}
_FRACTIONS = {"half": 0.5, "quarter": 0.25, "third": 1 / 3, "three quarters": 0.75}
_FIGURES = (
    r"-?(?:\d{1,3}(?:[ \u00a0\u202f']\d{3})+(?![\d/])|(?:\d+\s+)?\d+/\d+|\d*\s?[½¼¾⅓]|[.,]?\d+(?:[.,]\d+)*)"
)
_WORD = rf"(?:{either(_WORDS)})\b"
_AMOUNT = (
    rf"(?:{_FIGURES}|(?:an?\s+)?(?:{either(_FRACTIONS)})(?:\s+of)?(?:\s+an?)?|{_WORD}(?:[\s-](?!an?\b){_WORD})?)"
    rf"(?:\s+and\s+a\s+half|\s+(?:hundred|thousand)(?:\s+(?:and\s+)?{_WORD}(?:[\s-]{_WORD})?)?)?"
)
_UNIT = rf"(?:{either(en.KM_PER_UNIT)}|{en.MINUTES_ON_FOOT})\b"
# With no `least`, it is an upper bound unless `far` says otherwise.
DISTANCE = (
    rf"(?:(?P<far>{either(en.FARTHER_THAN)})\s+|(?P<bound>{either(en.NEARER_THAN)})\s+)?"
    rf"(?:an?\s+)??(?:(?:radius|distance)\s+of\s+)?(?:(?:about|roughly)\s+)?"
    rf"(?:(?P<walk>{en.WALKING_DISTANCE})|"
    rf"(?:(?P<between>between\s+)?(?P<least>{_AMOUNT})\s*+(?P<least_unit>{_UNIT})?\s*+"
    rf"(?:(?P<ring>(?:and|but)\s+(?:{either(en.NEARER_THAN)}|within)\s)"
    r"|(?(between)and\s|to\s)|(?<=[\d\s])[-–])\s*)?"
    rf"(?P<amount>{_AMOUNT})[\s-]*(?P<unit>{_UNIT})(?P<half>\s+and\s+a\s+half)?)"
    r"(?:\s+(?:radius|distance|away|walk))?"
)
# After this, an amount is only the end of one.
_UNFINISHED = re.compile(rf"(?:\d\s*{_UNIT}|\b(?:within|hundred|thousand|point))(?:\s+and)?\s+$", re.I)


class Reach(NamedTuple):
    within_km: float | None = None
    beyond_km: float = 0.0


def _number(typed: str) -> float:
    text = " ".join(typed.lower().split())
    if text.endswith(" and a half"):
        return _number(text.removesuffix(" and a half")) + 0.5
    if parts := re.fullmatch(r"(.+) (hundred|thousand)(?: (?:and )?(.+))?", text):
        return _number(parts[1]) * MULTIPLIERS[parts[2]] + _number(parts[3] or "0")
    if all(each in _WORDS for each in re.split("[ -]", text)):
        return sum(_WORDS[each] for each in re.split("[ -]", text))
    if words := [each for each in _FRACTIONS if each in text]:
        return _FRACTIONS[words[-1]]
    if text[-1] in "½¼¾⅓":
        return float(text[:-1].strip() or 0) + numeric(text[-1])
    if "/" in text:
        return float(sum(map(Fraction, text.split())))
    # As in English, a comma before three digits groups thousands, unless only a zero comes before it.
    if re.fullmatch(r"[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d+)?", text):
        return float(re.sub("[, ']", "", text))
    return float(text.replace(",", "."))


def _km(amount: str, unit: str, more: float = 0.0) -> float:
    km = en.KM_PER_UNIT.get(" ".join(unit.lower().split()), en.KM_A_MINUTE)
    # Nobody looks to the millimetre, so 1.500 m groups thousands.
    if km < 0.01 and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", amount):
        amount = amount.replace(".", "")
    return (_number(amount) + more) * km


def reach_of(found: re.Match[str]) -> Reach:
    """Of a match of `DISTANCE`."""
    try:
        if _UNFINISHED.search(found.string, 0, found.start()) and found.start() == found.start("amount"):
            raise ValueError
        km = (
            en.WALKING_KM if found["walk"] else _km(found["amount"], found["unit"], 0.5 * bool(found["half"]))
        )
        least = _km(found["least"], found["least_unit"] or found["unit"]) if found["least"] else 0.0
    except (ValueError, ArithmeticError):
        raise InvalidRequest(
            f"query: {found[0]!r} has no plain number; write it like 1.5 km", "query"
        ) from None
    if not 0 <= least < km < 1e9 or (least and found["far"] and not found["ring"]):
        raise InvalidRequest(f"query: {found[0]!r} is no radius; give one above 0", "query")
    return Reach(None, km) if found["far"] and not least else Reach(km, least)
