"""Makes a regular expression quick to compile for a few texts.

Arrow compiles a pattern anew for each call, and each class of all the world's letters takes a millisecond.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any

_FEW_BYTES = 32 << 10
# A class in brackets, a class of Unicode's, or any other escape.
_PIECE = re.compile(r"\[(?:\\.|[^]\\])*]|\\p[LM]|\\.")
# Neither may be empty.
_ALWAYS = {"L": "a-zA-Z", "M": "\u0300"}
_PATTERNS_KEPT = 256


def narrowed(pattern: str, texts: Any) -> str:
    """One that matches alike in these texts, whose classes of letters and marks have only theirs."""
    if "\\p" not in pattern or texts.nbytes > _FEW_BYTES:
        return pattern
    try:
        characters = set("".join(filter(None, texts.to_pylist())))
    except UnicodeDecodeError:
        return pattern
    return _for_characters(pattern, "".join(sorted(each for each in characters if not each.isascii())))


@lru_cache(_PATTERNS_KEPT)
def _for_characters(pattern: str, characters: str) -> str:
    categories = list(map(unicodedata.category, characters))
    # Arrow may know letters that Python does not.
    if "Cn" in categories:
        return pattern
    members = dict(_ALWAYS)
    for character, category in zip(characters, categories, strict=True):
        if category[0] in members:
            members[category[0]] += character

    def spelled(piece: re.Match[str]) -> str:
        listed = piece[0].replace("\\pL", members["L"]).replace("\\pM", members["M"])
        return f"[{listed}]" if piece[0].startswith("\\p") else listed

    return _PIECE.sub(spelled, pattern)
