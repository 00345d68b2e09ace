"""Adjectives and units, each with the properties that it may measure, the likeliest first."""

from typing import NamedTuple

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
PRICE = Scale(phrases_of("price, salary, budget, revenue"))
AGE = Scale(phrases_of("age"), BEGINNINGS)
# What a bare number most likely measures, as in "products under 20".
UNSAID = Scale(phrases_of("age, price, total, amount"))
EARLINESS = Scale((), BEGINNINGS)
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
        Scale(("price",)),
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
    (Scale(phrases_of("rating, score")), "good/better/best", "bad/worse/worst"),
    (Scale(phrases_of("popularity, sales, reviews, visitors")), "popular//", ""),
    (Scale(("latitude",)), "northerly//northernmost", "southerly//southernmost"),
    (Scale(("longitude",)), "easterly//easternmost", "westerly//westernmost"),
    (AGE, "old", "young new"),
    (EARLINESS, "early/earlier/earliest senior// //first", "late recent// recently// //last"),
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
# Only adjectives of these scales also say "much" of any named property, as in "the highest salary".
OF_ANY_PROPERTY = (SIZE, HEIGHT, LENGTH, TALLNESS)


class Unit(NamedTuple):
    name: str
    scale: Scale
    # Units of one dimension convert by their sizes.
    dimension: str
    size: float


_UPWARD = Scale(phrases_of("elevation, height, depth, length, width"))
_ALONG = Scale(phrases_of("length, distance, elevation, height, depth"))
_UNITS = (
    ("mm, millimetres, millimeters", Scale(phrases_of("diameter, length, width, height")), "length", 0.001),
    ("cm, centimetres, centimeters", Scale(phrases_of("height, length, width")), "length", 0.01),
    ("m, metres, meters, metre, meter", _UPWARD, "length", 1),
    ("ft, feet, foot", _UPWARD, "length", 0.3048),
    ("km, kms, kilometres, kilometers, kilometre, kilometer", _ALONG, "length", 1_000),
    ("miles, mile, mi", _ALONG, "length", 1_609.344),
    ("km2, sq km, sqkm, square km, square kilometres, square kilometers", _AREA, "area", 1e6),
    ("m2, sq m, sqm, square m, square metres, square meters", _AREA, "area", 1),
    ("sq mi, square miles, sq miles", _AREA, "area", 2_589_988.110336),
    ("ha, hectares", _AREA, "area", 1e4),
    ("g, grams, gram", _WEIGHT, "mass", 0.001),
    ("kg, kilograms, kilogram, kilos, kilo", _WEIGHT, "mass", 1),
    ("lb, lbs", _WEIGHT, "mass", 0.45359237),
    ("tonnes, tons", _WEIGHT, "mass", 1_000),
    ("seconds, sec", _DURATION, "time", 1),
    ("minutes, mins, minute", _DURATION, "time", 60),
    ("hours, hour", _DURATION, "time", 3_600),
    ("years, year, yrs", Scale(("age", "years", "duration")), "years", 1),
    ("percent, per cent, pct", Scale(("percent",)), "share", 1),
    ("usd, dollars, dollar, bucks", PRICE, "usd", 1),
    ("eur, euros, euro", PRICE, "eur", 1),
    ("gbp, pounds", PRICE, "gbp", 1),
)
UNITS = {
    spelling: Unit(phrases_of(spellings)[0], scale, dimension, size)
    for spellings, scale, dimension, size in _UNITS
    for spelling in phrases_of(spellings)
}
SIGNS = {"$": "usd", "€": "eur", "£": "gbp", "%": "percent"}
# Data that states no unit is mostly in these. A comparison in any other is not taken as understood.
USUAL_UNITS = frozenset(("m", "km", "km2", "kg", "minutes"))
CONVERTIBLE = frozenset(("length", "area", "mass", "time"))
