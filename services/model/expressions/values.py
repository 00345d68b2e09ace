"""Takes the numbers and texts out of an expression, so that one parse serves all of their values."""

import math
import re

from .tokens import IN_NAME, NAME, NUMBER, PATH, QUOTED, SHAPE, TEXT, is_too_long, number_of, unquoted

_KEPT = rf"[-+*/%^=<>(),\s]++|{SHAPE}|{PATH}|{QUOTED}|\${NAME}"
_UP_TO_VALUE = re.compile(rf"((?:{_KEPT})*+)(?:({TEXT})|({NUMBER})|\Z|(?s:(.+)))")
# After an operand a minus subtracts, and at the very start it may be a sort's direction.
_SIGN = re.compile(rf"((?:[-+*/%^=<>(,]|(?<![{IN_NAME}.$])(?ai:AND|OR|NOT|LIKE|BETWEEN|DIV))\s*+)-\s*+\Z")

Values = tuple[int | float | str, ...]


def split_values(text: str) -> tuple[str, Values]:
    """`a > -5 AND b = 'x'` gives `a > $0 AND b = $1` and `(-5, 'x')`.

    A text that cannot be split comes back whole, with no values. Offsets in the shape are not those of the
    text, so a mistake is to be reported from the text.
    """
    if not isinstance(text, str) or is_too_long(text) or not _is_unicode(text):
        return text, ()
    pieces = []
    values: list[int | float | str] = []
    for kept, quoted, figures, unreadable in _UP_TO_VALUE.findall(text):
        if unreadable:
            return text, ()
        if not (quoted or figures):
            pieces.append(kept)
            break
        sign = _SIGN.search(kept) if figures and "-" in kept else None
        pieces.append(f"{kept[: sign.end(1)] if sign else kept}${len(values)}")
        values.append(unquoted(quoted) if quoted else number_of(figures, sign is not None))
    shape = "".join(pieces)
    if math.inf in values or -math.inf in values or is_too_long(shape):
        return text, ()
    return shape, tuple(values)


def _is_unicode(text: str) -> bool:
    return text.isascii() or text.encode(errors="replace").decode() == text
