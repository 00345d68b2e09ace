"""Takes cells such as `1.204.000`, `$1.2M` and `1 250 m` apart, and writes their numbers plainly."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.units import MONEY, UNIT_SPELLINGS, Unit
from ....native.jit import Array
from ...work.bulk import Texts, matches, to_numpy

UNITS: list[Unit] = [each for each in dict.fromkeys(UNIT_SPELLINGS.values()) if each.dimension != "count"]
NO_UNIT, _METRE = -1, UNITS.index(UNIT_SPELLINGS["m"])
_SPELLINGS = {text: UNITS.index(unit) for text, unit in UNIT_SPELLINGS.items() if unit in UNITS} | {
    "": NO_UNIT
}
_IS_MONEY = np.array([*(unit.dimension.startswith(MONEY) for unit in UNITS), False])
_TIMES = {"": 1, "k": 1e3, "thousand": 1e3, "tsd": 1e3, "m": 1e6, "mn": 1e6, "mio": 1e6, "million": 1e6}
_TIMES |= {"bn": 1e9, "mrd": 1e9, "billion": 1e9}
_QUANTITY = (
    r"^(?P<sign>[-+−–]?)(?P<before>[^\d\s.,+−–-]{0,3})(?:\.? )?(?P<late_sign>-?)"
    r"(?P<figures>\.?\d(?:[\d.,' ’]*\d)?(?:e[+-]\d\d?)?)(?:[.,][-–]+)? ?"
    rf"(?:(?P<times>{'|'.join(filter(None, _TIMES))})\.?(?: |$))?(?P<after>\D.*)?$"
)
# Accounts put a loss in brackets, or its sign last.
_IN_BRACKETS, _SIGN_LAST = r"^([^\d(]{0,4}?) ?\(([^()-]*\d[^()]*)\)( ?[^\d\s]{1,3})?$", r"^([^-]*\d)-$"
_SPACED = r"^[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?$"
# The groups of two are India's.
WITH_POINT = r"^(?:\d*\.\d+|(?:\d*\.)?\d+e.*|[1-9]\d{0,2}(?:,\d{3}|(?:,\d\d)+,\d{3})+(?:\.\d+)?)$"
WITH_COMMA = r"^(?:\d+,\d+(?:e.*)?|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?)$"


class Quantities(NamedTuple):
    """An entry for each cell. The other fields mean nothing where it is not one."""

    is_one: Array
    is_negative: Array
    # Without sign, and without spaces between groups.
    figures: Texts
    times: Array
    # Its place in `UNITS`.
    units: Array


def _looked_up(texts: Texts, table: dict[str, float] | dict[str, int], absent: int) -> Array:
    places = pc.index_in(texts, pa.array(list(table), texts.type)).fill_null(-1)
    found: Array = np.array([*table.values(), absent])[to_numpy(places)]
    return found


def are_bare_wholes(texts: Texts) -> Array:
    """Figures alone, with no zero before them. They are the commonest numbers, and need no taking apart."""
    return to_numpy(pc.and_not(pc.ascii_is_decimal(texts), pc.starts_with(texts, "0")))


def _with_sign_first(texts: Texts) -> Texts:
    if not (is_odd := to_numpy(pc.or_(pc.match_substring(texts, "("), pc.ends_with(texts, "-")))).any():
        return texts
    odd = pc.replace_substring_regex(texts.filter(is_odd), _IN_BRACKETS, r"-\1\2\3")
    return pc.replace_with_mask(texts, is_odd, pc.replace_substring_regex(odd, _SIGN_LAST, r"-\1"))


def split_quantities(texts: Texts, counts_things: Array) -> Quantities:
    """Of texts in lower case. An `m` is a million of money or of what is counted, and otherwise a metre."""
    found = pc.extract_regex(_with_sign_first(texts), _QUANTITY)
    sign, before, late_sign, figures, times, after = (each.fill_null("") for each in found.flatten())
    unknown = len(UNITS)
    leading, units = (
        _looked_up(before, _SPELLINGS, unknown),
        _looked_up(pc.utf8_rtrim(after, "."), _BARE, unknown),
    )
    is_one = to_numpy(found.is_valid()) & (units != unknown)
    is_one &= (leading == NO_UNIT) | _IS_MONEY[np.minimum(leading, unknown)] & (units == NO_UNIT)
    units = np.where(is_one, np.maximum(leading, units), NO_UNIT)
    factors = _looked_up(times, _TIMES, 1).astype(float)
    is_metre = to_numpy(pc.equal(times, "m")) & ~_IS_MONEY[units] & ~(counts_things & (units == NO_UNIT))
    is_one &= ~is_metre | (units == NO_UNIT) | (units == _METRE)
    factors[is_metre], units[is_metre] = 1, _METRE
    figures = pc.if_else(matches(figures, _SPACED), pc.replace_substring_regex(figures, "[ '’]", ""), figures)
    is_negative = matches(sign, "[-−–]") | to_numpy(pc.equal(late_sign, "-"))
    return Quantities(is_one, is_negative, figures, factors, units)


_BARE = {text.rstrip("."): unit for text, unit in _SPELLINGS.items()}


def plain_numbers(quantities: Quantities, has_decimal_comma: Array) -> Texts:
    """With a decimal point, no groups and no needless zeros."""
    figures = quantities.figures
    with_comma = pc.replace_substring(pc.replace_substring(figures, ".", ""), ",", ".")
    figures = _trimmed(pc.if_else(has_decimal_comma, with_comma, pc.replace_substring(figures, ",", "")))
    if (is_scaled := (quantities.times != 1) | to_numpy(pc.match_substring(figures, "e"))).any():
        scaled = to_numpy(figures.filter(is_scaled).cast(pa.float64())) * quantities.times[is_scaled]
        figures = pc.replace_with_mask(figures, is_scaled, in_figures(scaled))
    is_signed = quantities.is_negative & to_numpy(pc.not_equal(figures, "0"))
    return pc.if_else(is_signed, pc.utf8_replace_slice(figures, 0, 0, "-"), figures)


def _trimmed(figures: Texts) -> Texts:
    figures = pc.replace_substring_regex(figures, r"^\.", "0.")
    return pc.replace_substring_regex(figures, r"^(\d+)(?:\.0*|(\.\d*[1-9])0+)$", r"\1\2")


def in_figures(numbers: Array) -> Texts:
    """To twelve digits, which hides what arithmetic does to the last few."""
    scale = 10.0 ** (11 - np.floor(np.log10(np.where(numbers == 0, 1, np.abs(numbers)))))
    rounded = np.where(scale >= 1, np.rint(numbers * scale) / scale, numbers)
    is_whole = (rounded == np.rint(rounded)) & (np.abs(rounded) < 2**53)
    wholes = pa.array(np.where(is_whole, rounded, 0).astype(np.int64)).cast(pa.large_string())
    return pc.if_else(is_whole, wholes, pa.array(rounded).cast(pa.large_string()))
