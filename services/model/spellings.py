"""How `ask` spells text, so that the ways in which people write one name meet. `search` does not use it."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from .words import CharacterRole, fold_character, role_of

_APOSTROPHES = "'’‘ʼʻʹ`´′"
# The soft hyphen, joiners, marks of direction, and the stroke that stretches Arabic.
_INVISIBLE = "\u00ad\u200c\u200d\u200e\u200f\u2060\ufeff\u0640"
HYPHENS = "-‐‑"
_SAME_LETTERS = {"ة": "ه", "ى": "ي", "ی": "ي", "ک": "ك", "ٱ": "ا"}
_WRITTEN_OUT = {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "\u0308": "e", "\u030a": "a"}
_ASCII_APOSTROPHES, _ASCII_SEPARATORS = re.compile("['`]"), re.compile("[^a-z0-9]+")


class Spelling(Enum):
    PLAIN = "as search folds words, but across apostrophes and invisible marks"
    WRITTEN_OUT = "Münster is muenster"
    JOINED = "Wi-Fi is wifi"


@lru_cache(maxsize=65_536)
def spell_character(character: str, spelling: Spelling) -> str:
    """A space for one that separates words."""
    if character in _APOSTROPHES + _INVISIBLE or (spelling is Spelling.JOINED and character in HYPHENS):
        return ""
    if spelling is Spelling.WRITTEN_OUT and character.lower() in _WRITTEN_OUT:
        return _WRITTEN_OUT[character.lower()]
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    folded = fold_character(character)
    return "".join(
        " " if role_of(part) is CharacterRole.SEPARATOR else _SAME_LETTERS.get(part, part) for part in folded
    )


def is_respelled(character: str, spelling: Spelling) -> bool:
    """Whether this spelling makes a word that `search`'s own dictionary lacks."""
    if spelling is not Spelling.PLAIN:
        return spell_character(character, spelling) != spell_character(character, Spelling.PLAIN)
    usual = "".join(
        " " if role_of(part) is CharacterRole.SEPARATOR else part for part in fold_character(character)
    )
    return spell_character(character, spelling) != usual


def spell(text: str, spelling: Spelling = Spelling.PLAIN) -> str:
    """The text's words, with one space between them."""
    if text.isascii() and spelling is not Spelling.JOINED:
        if text.isalnum():
            return text.lower()
        return _ASCII_SEPARATORS.sub(" ", _ASCII_APOSTROPHES.sub("", text.lower())).strip()
    return " ".join("".join(spell_character(character, spelling) for character in text).split())
