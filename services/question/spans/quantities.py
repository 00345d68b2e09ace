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


_FIGURES = r"(?:(?<![\w-])-)?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+)"
_NUMBER = lazy_pattern(
    rf"(?<![\w.,/])(?P<sign>[$€£]\s?)?(?:(?P<figures>{_FIGURES})(?![.,/]?\d)|(?P<word>{either(operators.NUMBERS)})\b"
    rf"|(?P<half>half\s+)?an?(?=\s+(?:{either(operators.MULTIPLIERS)})\b))"
    rf"(?P<times>(?:\s*(?:{either(operators.MULTIPLIERS)}|(?-i:[MB])|(?(sign)m|(?!)))\b)*)",
    re.IGNORECASE,
)
_UNIT = lazy_pattern(rf"\s*(?:(?P<sign>[$€£%])|(?P<name>{either(scales.UNITS)}|k?m²)(?!\w))", re.IGNORECASE)
_RANGE_START, _RANGE_MIDDLE = (
    lazy_pattern(r"\b(?:between|from)\s+$", re.I),
    lazy_pattern(r"\s*(?:and|to|-|–)\s*", re.I),
)
_LETTERS = {"m": 1e6, "b": 1e9}
_SYMBOL = lazy_pattern(r"([<>!]?=|[<>])\s*$")


def _multiplier(found: re.Match[str]) -> float:
    return math.prod(
        (operators.MULTIPLIERS | _LETTERS).get(word, math.nan) for word in found["times"].casefold().split()
    )


def _number(found: re.Match[str]) -> float:
    number = float(found["figures"].replace(",", "")) if found["figures"] else 0.5 if found["half"] else 1.0
    number = operators.NUMBERS.get((found["word"] or "").lower(), number)
    return number * _multiplier(found)


def _quantities(text: str) -> Iterator[tuple[int, int, Quantity, float]]:
    """Where each stands, and its multiplier. One with a unit also comes without it."""
    for found in _NUMBER.finditer(text):
        if not math.isfinite(number := _number(found)):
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
    found = list(_quantities(text := outside_quotes(text)))
    for position, (start, end, quantity, _) in enumerate(found):
        if symbol := _SYMBOL.search(text, max(0, start - 4), start):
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
