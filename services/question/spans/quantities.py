"""Numbers with their units: "5 million", "$20", "3,000 m", "between 2 and 3 kg", ">= 7"."""

import math
import re
from collections.abc import Iterable, Iterator

from ...model.lazy import lazy_pattern
from ..english import operators, scales
from ..phrases import Bound, Category, Quantity, Span
from ..tokens import Token, outside_quotes, tokens_within


def either(words: Iterable[str]) -> str:
    return "|".join(word.replace(" ", r"\s+") for word in sorted(words, key=len, reverse=True))


_MINUS = r"(?P<minus>(?<![\w-])[-−–]|(?:minus|negative)\s+)?"
# A comma, a narrow space or an apostrophe before three digits groups thousands. So does a plain space.
_GROUPED = r"[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d+)?|(?:[ \u00a0\u202f'’]\d{3})+(?:[.,]\d+)?)(?!\d)"
# Two points can only group thousands, and so can one that a decimal comma follows.
_POINTED = r"[1-9]\d{0,2}(?:(?:\.\d{3}){2,}(?:,\d+)?|\.\d{3},\d+)"
_FIGURES = (
    rf"(?P<grouped>{_GROUPED})|(?P<pointed>{_POINTED})|(?P<plain>(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d\d?)?)"
)
_BELOW_100 = (
    rf"(?:(?:{either(operators.TENS)})[\s-](?:{either(operators.UNITS)})|{either(operators.NUMBERS)})\b"
)
_IN_WORDS = rf"(?:(?:an?|{either(operators.UNITS)})\s+hundred\s+(?:and\s+)?)?{_BELOW_100}"
_NUMBER = lazy_pattern(
    rf"(?<![\w.,/]){_MINUS}(?P<sign>[$€£]\s?)?(?:(?:{_FIGURES})(?![.,/]?\d)|(?P<words>{_IN_WORDS})|(?P<zero>zero\b)"
    rf"|(?P<half>half\s+)?an?(?=\s+(?:{either(operators.MULTIPLIERS)})\b))(?P<and_half>\s+and\s+a\s+half\b)?"
    rf"(?P<times>(?:\s*(?:{either(operators.MULTIPLIERS)}|(?-i:[MB])|(?(sign)m|(?!)))\b)*)",
    re.IGNORECASE,
)
_UNIT = lazy_pattern(rf"\s*(?:(?P<sign>[$€£%])|(?P<name>{either(scales.UNITS)}|k?m²)(?!\w))", re.IGNORECASE)
_RANGE_START = lazy_pattern(r"\b(?:between|from)\s+$", re.I)
_RANGE_MIDDLE = lazy_pattern(r"\s*(?:and|to|-|–)\s*", re.I)
_LETTERS = {"m": 1e6, "b": 1e9}
SYMBOL = lazy_pattern(r"([<>!]?=|[<>])\s*$")


def _multiplier(found: re.Match[str]) -> float:
    return math.prod(
        (operators.MULTIPLIERS | _LETTERS).get(word, math.nan) for word in found["times"].casefold().split()
    )


def _in_words(text: str) -> float:
    hundreds, word, rest = text.lower().rpartition("hundred")
    number = sum(operators.NUMBERS.get(part, 0) for part in re.split(r"[\s-]+", rest))
    return number + (100 * operators.NUMBERS.get(hundreds.strip(), 1) if word else 0)


def _unsigned(found: re.Match[str]) -> float:
    if grouped := found["grouped"]:
        has_decimal_comma = re.search(r"\d[^\d,.]\d", grouped)
        return float(re.sub(r"[^\d.]", "", grouped.replace(",", ".") if has_decimal_comma else grouped))
    if found["pointed"]:
        return float(found["pointed"].replace(".", "").replace(",", "."))
    if found["plain"]:
        return float(found["plain"].replace(",", "."))
    if found["words"]:
        return _in_words(found["words"])
    if found["zero"]:
        return 0.0
    return 0.5 if found["half"] else 1.0


def _number(found: re.Match[str]) -> float:
    number = (_unsigned(found) + (0.5 if found["and_half"] else 0.0)) * _multiplier(found)
    return -number if found["minus"] else number


def quantities_in(text: str) -> Iterator[tuple[int, int, Quantity, float]]:
    """Where each stands, and its multiplier. One with a unit also comes without it."""
    for found in _NUMBER.finditer(text):
        try:
            number = _number(found)
        except ValueError:
            continue
        if not math.isfinite(number):
            continue
        times = _multiplier(found)
        currency = scales.UNITS[scales.SIGNS[found["sign"].strip()]] if found["sign"] else None
        if unit := _UNIT.match(text, found.end()):
            name = scales.SIGNS.get(unit["sign"]) or " ".join(
                unit["name"].casefold().replace("²", "2").split()
            )
            yield found.start(), unit.end(), Quantity(number, scales.UNITS.get(name)), times
        if not text[found.end() : found.end() + 1].isalnum():
            yield found.start(), found.end(), Quantity(number, currency), times


def quantity_spans(text: str, tokens: list[Token]) -> Iterator[Span]:
    found = list(quantities_in(text := outside_quotes(text)))
    for position, (start, end, quantity, _) in enumerate(found):
        if symbol := SYMBOL.search(text, max(0, start - 4), start):
            yield Span(*tokens_within(tokens, start, end), Category.BOUND, Bound(((symbol[1], quantity),)))
        else:
            yield Span(*tokens_within(tokens, start, end), Category.QUANTITY, quantity)
        cue = _RANGE_START.search(text, max(0, start - 12), start)
        for second, last, upper, times in found[position + 1 : position + 4] if cue else ():
            if cue and _RANGE_MIDDLE.fullmatch(text, end, second):
                # "Between 2 and 3 million" says it once for both.
                shared = times if quantity.number * times <= upper.number else 1
                lower = Quantity(quantity.number * shared, quantity.unit or upper.unit)
                low, high = sorted(
                    (lower, upper._replace(unit=upper.unit or lower.unit)), key=lambda each: each.number
                )
                yield Span(
                    *tokens_within(tokens, cue.start(), last),
                    Category.BOUND,
                    Bound(((">=", low), ("<=", high))),
                )
