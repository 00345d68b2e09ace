"""Cells that give a length of time in several parts, such as `2h 15m`, `PT2H15M` or `2:15:00`."""

import re

import pyarrow as pa

from ...work.bulk import Texts

_PARTS = {
    1_440: "d|days?",
    60: "h|hrs?|hours?|std|stunden?",
    1: "m|mins?|minutes?|minuten",
    1 / 60: "s|secs?|seconds?|sek",
}
_FIGURE = r"\d+(?:[.,]\d+)?"
_PART = rf"{_FIGURE} ?(?:{'|'.join(_PARTS.values())})\.?"
# These hold of a cell in lower case.
IN_PARTS = rf"^(?:{_PART}(?:,? (?:and )?)?){{2,4}}$|^\d+ ?h ?[0-5]\d$|^p(?:\d+d)?t(?:{_FIGURE}[hms]){{1,3}}$"
ON_A_CLOCK = r"^(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?$"


def in_minutes(texts: Texts, clock_unit: str) -> Texts:
    """Of texts in lower case. `clock_unit` is that of the 2 in `2:15`. Any other text stays as it is."""
    encoded = texts.dictionary_encode()
    distinct = (_respelled(text, clock_unit) for text in encoded.dictionary.to_pylist())
    return pa.array(distinct, texts.type).take(encoded.indices)


def _respelled(text: str, clock_unit: str) -> str:
    if found := re.match(ON_A_CLOCK, text):
        minutes = 60 * int(found[1]) + int(found[2]) + float(found[3] or 0) / 60
        minutes /= 60 if clock_unit == "minutes" and not found[3] else 1
    elif re.match(IN_PARTS, text) or re.fullmatch(_PART, text):
        # The minutes of `2h15` need no letter.
        parts = re.findall(rf"({_FIGURE}) ?([a-z]*)", text.replace("dt", "d").replace("and", ""))
        minutes = sum(
            float(figure.replace(",", ".")) * size
            for figure, word in parts
            for size, spellings in _PARTS.items()
            if re.fullmatch(spellings, word or "m")
        )
    else:
        return text
    # With four decimals, the point cannot be taken for one between thousands.
    return f"{minutes:.4f} minutes"
