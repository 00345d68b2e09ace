"""Cuts a heading into words, and says how well a word of a question stands for one of them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from ...model.spellings import spell
from .. import costs
from ..english import everyday, inflection
from ..english import tabular as en
from ..english.ordinary import ORDINARY
from ..schema.predicates import stem_of

_SHORTEST_PART = 3
_WORDS_KEPT = 65_536
# Between a small letter and a capital, before the last of several capitals, and around figures.
_SEAM = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])")


def _synonyms() -> dict[str, set[str]]:
    found = defaultdict[str, set[str]](set)
    for line in (*en.SYNONYMS, *everyday.KINDS, *everyday.RELATIONS):
        stems = {stem_of(phrase) for phrase in line if " " not in phrase}
        for stem in stems:
            found[stem] |= stems
    return dict(found)


_SYNONYMS = _synonyms()


@lru_cache(_WORDS_KEPT)
def plain_words(name: str) -> tuple[str, ...]:
    return tuple(spell(_SEAM.sub(" ", name.replace("%", " percent ").replace("#", " number "))).split())


def splitting_words(table_names: Iterable[str]) -> frozenset[str]:
    """The words that a heading with no spaces may be made of."""
    own = {inflection.singular(word) for name in table_names for word in plain_words(name)}
    return en.HEADING_PARTS | own


def heading_words(name: str, known: frozenset[str], table: tuple[str, ...] = ()) -> tuple[str, ...]:
    """In the singular, and with abbreviations written out: `EMP_DOB` is "emp birth date"."""
    words = [part for word in plain_words(name) for part in _parts(word, known, table)]
    words = [inflection.singular(part) for word in words for part in en.ABBREVIATIONS.get(word, word).split()]
    return tuple(word for word in words if word not in en.HEADING_GLUE) or tuple(words)


def _parts(word: str, known: frozenset[str], table: tuple[str, ...]) -> list[str]:
    if _is_known(word, known) or word in en.ABBREVIATIONS:
        return [word]
    for cut in range(1, len(word) - 1):
        first, last = word[:cut], word[cut:]
        is_first_known = _is_known(first, known) or is_word_of(first, table)
        if last in ("id", "name") and (is_first_known or last == "name" or _starts_any(first, known)):
            return [first, last]
        if is_first_known and min(len(first), len(last)) >= _SHORTEST_PART and _is_known(last, known):
            return [first, last]
    return [word]


def _is_known(word: str, known: frozenset[str]) -> bool:
    return (singular := inflection.singular(word)) in known or singular in ORDINARY


def _starts_any(start: str, words: frozenset[str]) -> bool:
    return any(word.startswith(start) for word in words)


def is_word_of(word: str, table: tuple[str, ...]) -> bool:
    """Whether a word of a heading is one of its table's name, whole or shortened."""
    return any(own == word or own[0] == word or _shortens(word, own) for own in table)


def _shortens(short: str, word: str) -> bool:
    if not _SHORTEST_PART <= len(short) < len(word) - 1 or short[0] != word[0] or not short.isalpha():
        return False
    if word.startswith(short):
        return True
    letters = iter(word)
    return not set(short[1:]) & set("aeiou") and all(letter in letters for letter in short)


@lru_cache(_WORDS_KEPT)
def likeness_cost(typed: str, own: str) -> float | None:
    """The cost of taking a typed word for a word of a heading, or None if it cannot be."""
    forms = (typed, *inflection.singulars(typed), *inflection.other_spellings(typed), typed.removesuffix("s"))
    if own in forms or en.ABBREVIATIONS.get(typed) == own:
        return 0.0
    if stem_of(typed) == stem_of(own):
        return costs.OTHER_FORM
    if own not in ORDINARY and own not in en.GENERIC and _shortens(own, typed):
        return costs.OTHER_FORM
    if stem_of(own) in _SYNONYMS.get(stem_of(typed), ()):
        return costs.SECOND_SENSE
    return None
