"""How the language spells its words, and how tightly its operators bind.

Every repetition in the patterns is possessive, so that no text takes more than linear time.
"""

import re

MOST_BYTES = 64 * 1024
MOST_LEVELS = 32

EITHER, BOTH, DENIAL, COMPARISON, SUM, PRODUCT, POWER, SIGN, OPERAND = range(1, 10)
BINDING = {
    "OR": EITHER,
    "AND": BOTH,
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">=", "LIKE", "BETWEEN", "IN", "IS", "NOT"), COMPARISON),
    **dict.fromkeys("+-", SUM),
    **dict.fromkeys(("*", "/", "%", "DIV"), PRODUCT),
    "^": POWER,
}
CONSTANTS = {"TRUE": True, "FALSE": False, "NULL": None}
KEYWORDS = frozenset((*filter(str.isalpha, BINDING), *CONSTANTS))

# `\w` lacks the accents, vowel signs and joiners that many scripts spell with.
IN_NAME = r"\w:\u0300-\u167f\u1681-\u1dff\u200c\u200d"
NAME = rf"[^\W\d][{IN_NAME}]*+"
PATH = rf"{NAME}(?:\.[{IN_NAME}]++)*+"
FIGURES = r"(?:[0-9]++(?:\.[0-9]*+)?+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
NUMBER = rf"{FIGURES}(?![{IN_NAME}.])"
# A backslash is an ordinary character, so doubling its quotes makes any text safe.
TEXT = r"'(?:[^']++|'')*+'"
QUOTED = r'"(?:[^"]++|"")*+"'
SHAPE_KIND = r"(?ai:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"


def _brackets(levels: int) -> str:
    inner = f"|{_brackets(levels - 1)}" if levels > 1 else ""
    return rf"\((?:[^()]++{inner})*+\)"


# The deepest is a collection that holds a multipolygon.
SHAPE = rf"{SHAPE_KIND}\s*+(?:[Zz]\s*+)?{_brackets(4)}"

TOKEN = re.compile(
    rf"\s*+(?:(?P<shape>{SHAPE})|(?P<name>{PATH})|(?P<symbol><>|<=|>=|[-+*/%^=<>(),])|(?P<number>{NUMBER})"
    rf"|(?P<text>{TEXT})|(?P<quoted>{QUOTED})|(?P<parameter>\$(?:[0-9]++|{NAME}))|(?P<stray>.)|(?P<end>\Z))"
)

_WHOLE_NUMBERS = range(-(2**63), 2**63)


def number_of(figures: str, is_negative: bool) -> int | float:
    """A whole number that 64 bits cannot hold is a float, as in SQLite. It may be infinite."""
    sign = -1 if is_negative else 1
    rough = float(figures)
    if figures.isdigit() and rough <= _WHOLE_NUMBERS.stop:
        whole = sign * int(figures.lstrip("0") or "0")
        if whole in _WHOLE_NUMBERS:
            return whole
    return sign * rough


def unquoted(token: str) -> str:
    quote = token[0]
    return token[1:-1].replace(quote * 2, quote)


def is_too_long(text: str) -> bool:
    return len(text) > MOST_BYTES or len(text.encode(errors="replace")) > MOST_BYTES
