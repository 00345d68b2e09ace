"""Adjectives and units, each with the properties that it may measure, the likeliest first."""

import re
from typing import NamedTuple

from ...model.units import PLAIN_NUMBER, UNIT_WORDS, Unit
from .operators import phrases_of


class Scale(NamedTuple):
    properties: tuple[str, ...]
    # Dates that measure it where no such property does. The earlier the date, the more of the quality.
    dates: tuple[str, ...] = ()


class Adjective(NamedTuple):
    scale: Scale
    # False for the adjective of the lower end, such as "short".
    is_much: bool
    plain: str
    comparative: str
    superlative: str


BEGINNINGS = phrases_of("birth, founded, start, released, hired, date, year")
SIZE = Scale(
    phrases_of(
        """size, area, population, length, capacity, volume, employees, height, elevation, total, amount,
    budget"""
    )
)
HEIGHT = Scale(phrases_of("elevation, height"))
TALLNESS = Scale(phrases_of("height, elevation"))
LENGTH = Scale(phrases_of("length, duration"))
COST = Scale(phrases_of("price, rent, fare, amount"))
PRICE = Scale(phrases_of("price, rent, fare, salary, budget, revenue, amount"))
# An order over $50 is so by its total, and not by its unit price.
_MONEY = Scale(phrases_of("price, total, rent, fare, salary, budget, revenue, amount"))
MERIT = Scale(phrases_of("rating, score"))
AGE = Scale(phrases_of("age"), BEGINNINGS)
# What a bare number most likely measures, as in "products under 20".
UNSAID = Scale(phrases_of("age, price, rent, total, amount"))
EARLINESS = Scale((), BEGINNINGS)
# The newest employee is the last that was hired, and not the youngest.
_ARRIVALS = phrases_of("hired, founded, start, released, date, year, birth")
STARTS = phrases_of("start, birth, founded, begin, opened, built, inception, first year")
ENDS = phrases_of(
    "end, death, dissolved, closed, abolished, abandoned, demolished, destroyed, last year, "
    "dissolution, closure, abolition, demolition, destruction, extinction, disbanded, ceased"
)
# Nouns that are as vague as their adjectives.
NOUNS = {"size": SIZE, "sizes": SIZE, "age": AGE}
_WEIGHT, _AREA, _DURATION = Scale(("weight",)), Scale(("area", "size")), Scale(("duration", "length"))

# A plain form stands for its regular comparative and superlative too. Others are given after slashes.
_ADJECTIVES = (
    (SIZE, "large big/bigger/biggest huge", "small tiny/tinier/tiniest little//"),
    (HEIGHT, "high elevated//", "low"),
    (TALLNESS, "tall", ""),
    (LENGTH, "long", "short"),
    (Scale(("depth",)), "deep", "shallow"),
    (Scale(("width",)), "wide broad", "narrow"),
    (Scale(("population",)), "populous// populated// inhabited//", ""),
    (Scale(("density",)), "dense crowded//", "sparse"),
    (_WEIGHT, "heavy/heavier/heaviest", "light"),
    (
        COST,
        "expensive// costly/costlier/costliest pricey/pricier/priciest",
        "cheap affordable//",
    ),
    (Scale(("speed",)), "fast quick", "slow"),
    (Scale(("temperature",)), "hot/hotter/hottest warm", "cold cool"),
    (
        Scale(phrases_of("wealth, net worth, gdp, income, revenue")),
        "rich wealthy/wealthier/wealthiest",
        "poor",
    ),
    (MERIT, "good/better/best", "bad/worse/worst"),
    (Scale(phrases_of("popularity, sales, reviews, visitors")), "popular//", ""),
    (Scale(("latitude",)), "northerly//northernmost", "southerly//southernmost"),
    (Scale(("longitude",)), "easterly//easternmost", "westerly//westernmost"),
    (AGE, "old", "young"),
    (Scale(AGE.properties, _ARRIVALS), "", "new"),
    (Scale((), _ARRIVALS), "", "recent//"),
    (EARLINESS, "early/earlier/earliest senior// //first", "late recently// //last"),
)


def _forms(entry: str) -> list[str]:
    stem = entry.removesuffix("e")
    return entry.split("/") if "/" in entry else [entry, f"{stem}er", f"{stem}est"]


ADJECTIVES = [
    Adjective(scale, is_much, *_forms(entry))
    for scale, *ends in _ADJECTIVES
    for is_much, entries in zip((True, False), ends, strict=True)
    for entry in entries.split()
]
SUPERLATIVES = {each.superlative: each.is_much for each in ADJECTIVES if each.superlative}
_ENDS = {
    word: adjective for adjective in ADJECTIVES for word in (adjective.plain, adjective.superlative) if word
}
_ENDS |= {
    word: Adjective(SIZE, word in ("most", "greatest"), "", "", word)
    for word in ("most", "greatest", "least", "fewest")
}
_FROM_ONE_END = re.compile(r"(?:from )?(?:the )?(?:most )?(\w+) to (?:the )?(?:most |least )?(\w+)")


def first_end(phrase: str) -> Adjective | None:
    """The adjective that an order starts with, in "from the oldest to the youngest" or "high to low"."""
    ends = _FROM_ONE_END.fullmatch(phrase) if " to " in phrase else None
    return _ENDS.get(ends[1]) if ends and ends[2] in _ENDS else None


# Only adjectives of these scales also say "much" of any named property, as in "the highest salary".
OF_ANY_PROPERTY = (SIZE, HEIGHT, LENGTH, TALLNESS)


_UPWARD = Scale(phrases_of("elevation, height, depth, length, width"))
_ALONG = Scale(phrases_of("length, distance, elevation, height, depth"))
# What a number in a unit may measure: by the unit's name, or else by its dimension.
_MEASURED = {
    "mm": Scale(phrases_of("diameter, length, width, height")),
    "cm": Scale(phrases_of("height, length, width")),
    "inches": Scale(phrases_of("height, length, width, size")),
    "m": _UPWARD,
    "ft": _UPWARD,
    "length": _ALONG,
    "area": _AREA,
    "volume": Scale(("volume", "capacity")),
    "mass": _WEIGHT,
    "time": _DURATION,
    "years": Scale(("age", "years", "duration")),
    "speed": Scale(("speed",)),
    "power": Scale(("power", "capacity")),
    "temperature": Scale(("temperature",)),
    "share": Scale(("percent",)),
}
UNITS = {word: unit for word, unit in UNIT_WORDS.items() if unit.dimension != PLAIN_NUMBER.dimension}
UNITS["year"] = UNITS["years"]


def measured_in(unit: Unit) -> Scale:
    return _MEASURED.get(unit.name) or _MEASURED.get(unit.dimension, _MONEY)


SIGNS = {"$": "usd", "€": "eur", "£": "gbp", "%": "percent"}
# Data that states no unit is mostly in these. A comparison in any other is not taken as understood.
USUAL_UNITS = frozenset(("m", "km", "km2", "kg", "minutes", "km/h", "°C"))
CONVERTIBLE = frozenset(("length", "area", "volume", "mass", "time", "speed", "power", "temperature"))
