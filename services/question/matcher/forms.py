"""The other words that a typed word finds: its inflections, its abbreviations, and compounds that hold it."""

from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...index.index import Index
from ...index.readers.holders import NO_STEM, NO_STEMS, Costs, Forms, Held
from ...index.stems import ENGLISH, stem_hashes
from ..english import cues as en
from ..english import inflection
from ..tokens import Token

# What a form adds to the cost of a match. An English stem also joins words of other meanings: park, parking.
INFLECTION_COST, DERIVATION_COST, COMPOUND_COST, TYPO_COST = 1, 2, 2, 1
_COSTS = Costs(DERIVATION_COST, INFLECTION_COST, COMPOUND_COST, INFLECTION_COST)
_COMPOUNDING = {"da", "de", "et", "fi", "hu", "nl", "no", "sv"}
# The fewest letters of a compound's last word and of what precedes it: in those languages, and in others.
_SHORTEST_COMPOUND, _SHORTEST_ELSEWHERE = (4, 3), (5, 4)
_MOST_WORDS = 200
_ABBREVIATED = frozenset(word for group in en.ABBREVIATIONS for word in group)
_HANGUL = range(0x1100, 0x1200)


class Form(NamedTuple):
    word: str
    cost: int = 0
    # A plural finds a kind for nothing, but Paris is not Pari.
    is_other_number: bool = False


def abbreviations_of(word: str) -> list[str]:
    if word not in _ABBREVIATED:
        return []
    return [other for group in en.ABBREVIATIONS if word in group for other in group if other != word]


def _spelled_forms(token: Token) -> list[Form]:
    """Those that need no look at the data."""
    forms = list(map(Form, token.spellings))
    if token.is_quoted or not token.word.isalpha():
        return forms
    for word in inflection.singulars(token.word) or inflection.plurals(token.word):
        forms.append(Form(word, 0, True))
    for word in abbreviations_of(token.word):
        forms.append(Form(word, INFLECTION_COST))
    return forms + [
        Form(other, 0, form.is_other_number)
        for form in forms
        for other in inflection.other_spellings(form.word)
    ]


def _stems(token: Token, language: str) -> list[int]:
    if token.is_quoted or not token.word.isalpha():
        return []
    if token.typed.isascii() or language == ENGLISH:
        return stem_hashes(language, [token.word])
    return list(dict.fromkeys(stem_hashes(language, [token.word, normalize("NFC", token.typed.lower())])))


def forms_of(index: Index, token: Token) -> list[Form]:
    """Cheapest first. Not all of them need occur."""
    forms, own = _spelled_forms(token), index.words.find(token.word)
    for language in index.words.languages:
        for stem in _stems(token, language):
            kin = index.words.with_stem(stem, _MOST_WORDS)
            # A word that the data uses, but not in this language, is not inflected by its rules.
            if language == ENGLISH or not own or own.start in kin:
                cost = DERIVATION_COST if language == ENGLISH else INFLECTION_COST
                forms += [Form(index.words.text(word), cost) for word in kin]
    cheapest: dict[str, Form] = {}
    for form in sorted(forms, key=lambda form: form.cost):
        cheapest.setdefault(form.word, form)
    return list(cheapest.values())


def few_holders(index: Index, token: Token) -> Held | None:
    """Who holds its forms and compounds, if those are few and it means no more. Most words are such."""
    if not token.word.isascii():
        return None
    english, others = NO_STEM, []
    for language in index.words.languages:
        if language != ENGLISH:
            others += _stems(token, language)
        elif stems := _stems(token, language):
            english = stems[0]
    other_stems = np.array(others) if others else NO_STEMS
    return index.word_holders.of(
        Forms(_spelled_forms(token), english, other_stems, _before_compound(index, token), _COSTS)
    )


def _before_compound(index: Index, token: Token) -> int:
    """How many letters a compound has before this word. It is 0 if the word makes none."""
    word = token.word
    is_usual = ord(word[0]) in _HANGUL or not _COMPOUNDING.isdisjoint(index.words.languages)
    last, first = _SHORTEST_COMPOUND if is_usual else _SHORTEST_ELSEWHERE
    return 0 if token.is_quoted or len(word) < last or not word.isalpha() else first


def compounds_of(index: Index, token: Token) -> tuple[list[int], int]:
    """The words that end with this one, and their cost. Korean joins words at either end."""
    word, is_korean = token.word, ord(token.word[0]) in _HANGUL
    if not (first := _before_compound(index, token)):
        return [], 0
    ending = index.words.ending_with(word, first, _MOST_WORDS)
    starting = index.words.starting_with(word)[:_MOST_WORDS] if is_korean else ()
    return [*ending, *starting], INFLECTION_COST if is_korean else COMPOUND_COST
