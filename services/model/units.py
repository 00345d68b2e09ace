"""Units of measurement: how each is written, and how it converts to the others of its dimension."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .words import split_camel_case


class Unit(NamedTuple):
    name: str
    dimension: str
    # In the first unit of its dimension, after the offset is added.
    size: float = 1
    offset: float = 0


MONEY = "money in "
# A column in thousands compares with a number that has no unit.
PLAIN_NUMBER = Unit("", "count")

# After a bar stand the symbols that are units only beside a number or in brackets, and not in a sentence.
_UNITS = (
    (
        "length",
        1,
        "m, metres, meters, metre, meter, masl | m asl, m.a.s.l., m a.s.l., a.s.l., m ü. m., ü. "
        "m., metros, м",
    ),
    ("length", 0.001, "mm, millimetres, millimeters, millimetre, millimeter"),
    ("length", 0.01, "cm, centimetres, centimeters, centimetre, centimeter"),
    ("length", 1_000, "km, kms, kilometres, kilometers, kilometre, kilometer | км"),
    ("length", 0.0254, 'inches, inch | in, "'),
    ("length", 0.3048, "ft, feet, foot | '"),
    ("length", 0.9144, "yards, yard, yd"),
    ("length", 1_609.344, "miles, mile, mi"),
    ("length", 1_852, "nautical miles, nautical mile, nmi"),
    ("area", 1, "m2, sq m, sqm, square m, square metres, square meters, square metre | qm"),
    (
        "area",
        1e6,
        "km2, sq km, sqkm, square km, square kilometres, square kilometers, square kilometre | qkm",
    ),
    ("area", 1e4, "ha, hectares, hectare"),
    ("area", 0.09290304, "sq ft, sqft, ft2, square feet, square foot"),
    ("area", 4_046.8564224, "acres, acre | ac"),
    ("area", 2_589_988.110336, "sq mi, sqmi, mi2, square miles, sq miles, square mile"),
    ("volume", 1, "m3, cubic metres, cubic meters, cubic metre"),
    ("volume", 1e9, "km3, cubic kilometres, cubic kilometers, cubic kilometre"),
    ("volume", 1e-3, "litres, liters, litre, liter | l"),
    ("volume", 1e3, "megalitres, megaliters, megalitre"),
    ("volume", 1e6, "gigalitres, gigaliters, gigalitre"),
    ("volume", 1e-6, "ml, millilitres, milliliters, millilitre, cubic centimetre"),
    ("mass", 1, "kg, kilograms, kilogram, kilos, kilo"),
    ("mass", 1e-6, "milligrams, milligram | mg"),
    ("mass", 1e9, "megatonnes, megatonne"),
    ("mass", 0.001, "g, grams, gram"),
    ("mass", 0.028349523125, "oz, ounces, ounce"),
    ("mass", 0.45359237, "lb, lbs | pound"),
    ("mass", 1_000, "tonnes, tons, tonne | t"),
    ("time", 1, "seconds, sec | s, second, secs"),
    ("time", 60, "minutes, mins, minute | min"),
    ("time", 3_600, "hours, hour, hrs | h, hr, std"),
    ("time", 86_400, "days | day"),
    ("time", 604_800, "weeks | week"),
    ("years", 1, "years, yrs | year"),
    ("speed", 1, "km/h, kmh, kph, km h, kilometres per hour, kilometre per hour"),
    ("speed", 1.609344, "mph, miles per hour, mile per hour"),
    ("speed", 1.852, "knots | knot, kn"),
    ("speed", 3.6, "m/s, metres per second, metre per second"),
    ("power", 1, "watts | w, watt"),
    ("power", 1e-3, "milliwatts, milliwatt"),
    ("power", 1e3, "kw, kilowatts, kilowatt"),
    ("power", 1e6, "mw, megawatts, megawatt"),
    ("share", 1, "percent, per cent, pct | %"),
    (f"{MONEY}usd", 1, "usd, dollars, dollar, bucks | $, us$, us dollar"),
    (f"{MONEY}eur", 1, "eur, euros, euro | €"),
    (f"{MONEY}gbp", 1, "gbp, pounds | £, pound sterling"),
    (f"{MONEY}chf", 1, "chf, francs | fr, sfr, swiss franc"),
    (f"{MONEY}yen", 1, "yen, jpy | ¥, 円, japanese yen"),
    (f"{MONEY}inr", 1, "inr, rupees | ₹, rs"),
    (f"{MONEY}pln", 1, "pln | zł"),
    (f"{MONEY}brl", 1, "brl | r$"),
    (f"{MONEY}kr", 1, "kr, kroner, kronor"),
    (f"{MONEY}czk", 1, "czk | kč"),
    (f"{MONEY}rub", 1, "roubles | rub, ₽, руб"),
    (f"{MONEY}krw", 1, "krw | ₩, 원"),
    (f"{MONEY}try", 1, "lira | ₺, tl"),
    (f"{MONEY}uah", 1, "uah | ₴, грн"),
    (f"{MONEY}cny", 1, "cny, yuan | 元, rmb"),
    *((MONEY + code, 1, code) for code in ("cad", "aud", "nzd", "sek", "nok", "dkk", "huf", "mxn", "zar")),
    ("count", 1e3, "thousands | thousand, 000, 000s, 1000, 1000s, '000"),
    ("count", 1e6, "millions | million, mio"),
    ("count", 1e9, "billions | billion, bn"),
)
_TEMPERATURES = (
    (Unit("°C", "temperature"), "°c, celsius, degrees celsius, degree celsius | ° c, degc"),
    (
        Unit("°F", "temperature", 5 / 9, -32),
        "°f, fahrenheit, degrees fahrenheit, degree fahrenheit | ° f, degf",
    ),
    (Unit("kelvin", "temperature", 1, -273.15), "kelvin"),
)
_SPELLED = (
    *((Unit(re.split("[,|]", text)[0].strip(), dimension, size), text) for dimension, size, text in _UNITS),
    *_TEMPERATURES,
)
UNIT_WORDS = {word.strip(): unit for unit, text in _SPELLED for word in text.partition("|")[0].split(",")}
UNIT_SPELLINGS = {word.strip(): unit for unit, text in _SPELLED for word in re.split("[,|]", text)}
# In lower case each would be another unit, or none.
CASED_SYMBOLS = {
    "ML": "megalitres", "Ml": "megalitres", "GL": "gigalitres", "Mg": "tonnes", "Mt": "megatonnes",
    "mW": "milliwatts",
}  # fmt: skip
# Outside brackets, `Mg` is as likely magnesium, and `Mt` a mountain.
_CASED_ENDING = re.compile(rf"(?<=[(\[])({'|'.join(CASED_SYMBOLS)})(?=[)\]]$)|(?<=[\s_])(ML|GL|mW)$")
# The bracket of `Hour(s)` makes a plural, and that of `time(s)` gives seconds.
_PLURAL = re.compile(r"(?i)(?<=\w)(?<!time)(?<!duration)(?<!delay)(?<!period)(?<!interval)\(s\)")
_BRACKETED = re.compile(r"[(\[]\s*+(?:in )?([^()\[\]]++)[)\]]\W*+\Z")


def unit_called(text: str) -> Unit | None:
    spelling = " ".join(unicodedata.normalize("NFKC", CASED_SYMBOLS.get(text.strip(), text)).lower().split())
    return UNIT_SPELLINGS.get(spelling) or UNIT_SPELLINGS.get(spelling.removesuffix("."))


def stored_unit(name: str) -> Unit:
    """One that is unknown here, and so goes by its IRI, converts to no other."""
    return unit_called(name) or Unit(name, name)


@lru_cache(maxsize=4_096)
def split_unit(name: str) -> tuple[str, Unit | None]:
    """`Elevation (ft)`, `weight_kg` and `price in €` each give what is measured, and its unit."""
    plain = name = _PLURAL.sub("s", name)
    # A heading in capitals says nothing by its case.
    name = _CASED_ENDING.sub(
        lambda symbol: symbol[0].lower() if plain.isupper() else CASED_SYMBOLS[symbol[0]], name
    )
    if (found := _BRACKETED.search(name)) and (unit := unit_called(found[1].rstrip().removesuffix("."))):
        return name[: found.start()].rstrip(), unit
    words = re.split(r"[\s_,]+", unicodedata.normalize("NFKC", split_camel_case(name)).lower().strip())
    for size in (3, 2, 1):
        ending, start = " ".join(words[-size:]), words[:-size]
        is_sign = not ending[:1].isalnum() or start[-1:] == ["in"]
        if start and (unit := (UNIT_SPELLINGS if is_sign else UNIT_WORDS).get(ending)):
            # A price per night, or a density per km2, is in another unit altogether.
            if start[-1] != "per":
                return " ".join(start).removesuffix(" in"), unit
            break
    return plain, None


def convert(number: float, given: Unit | None, stored: Unit | None) -> float | None:
    """In the stored unit, or None if the two measure different things. A missing unit is the other one."""
    if stored and stored.dimension == PLAIN_NUMBER.dimension:
        given = PLAIN_NUMBER
    if not (given and stored) or given == stored:
        return number
    if given.name == "gbp" and stored.dimension == "mass":
        given = UNIT_WORDS["lb"]
    # A question is read in lower case.
    if (given.name, stored.name) in (("ml", "megalitres"), ("mw", "milliwatts")):
        return number
    if given.dimension != stored.dimension:
        return None
    return float(f"{(number + given.offset) * given.size / stored.size - stored.offset:.12g}")
