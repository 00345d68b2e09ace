"""The other words that a typed word finds: its inflections, its abbreviations, and compounds that hold it."""

from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...index.index import Index
from ...index.readers.holders import NO_STEM, NO_STEMS, Costs, Forms, Held, spelled_form
from ...index.stems import ENGLISH, english_stem_hash, stem_hashes
from ...native.arrays import read_only
from ..english import cues as en
from ..english import inflection
from ..tokens import Token, split_tokens

# What a form adds to the cost of a match. An English stem also joins words of other meanings: park, parking.
INFLECTION_COST, DERIVATION_COST, COMPOUND_COST, TYPO_COST = 1, 2, 2, 1
COSTS = Costs(DERIVATION_COST, INFLECTION_COST, COMPOUND_COST, INFLECTION_COST)
_COMPOUNDING = {"da", "de", "et", "fi", "hu", "nl", "no", "sv"}
# The fewest letters of a compound's last word and of what precedes it: in those languages, and in others.
_SHORTEST_COMPOUND, _SHORTEST_ELSEWHERE = (4, 3), (5, 4)
_MOST_WORDS = 200
_ABBREVIATED = frozenset(word for group in en.ABBREVIATIONS for word in group)
_WORD_AND_PLURAL = spelled_form("*", 0, False) + spelled_form("*s", 0, True)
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


class FormsOfWords:
    """Gives a word's forms as the kernel of `index.word_holders` takes them, which is for ASCII alone."""

    def __init__(self, index: Index) -> None:
        self._index = index
        languages = index.words.languages
        self._has_english = ENGLISH in languages
        self._others = [language for language in languages if language != ENGLISH]
        self._shortest, self._before = _shortest_compound(index)

    def of(self, token: Token) -> Forms | None:
        if not token.word.isascii():
            return None
        english = _stems(token, ENGLISH) if self._has_english else []
        others = [stem for language in self._others for stem in _stems(token, language)]
        return Forms(
            token.word.encode(),
            "".join([spelled_form(*form) for form in _spelled_forms(token)]).encode(),
            english[0] if english else NO_STEM,
            read_only(np.array(others)) if others else NO_STEMS,
            _before_compound(self._index, token),
        )

    def of_typed(self, typed: str) -> Forms | None:
        """For a word of letters and digits. The commonest sort needs no token."""
        if not typed.isascii():
            tokens = split_tokens(typed)[0]
            return self.of(tokens[0]) if len(tokens) == 1 else None
        word = typed.lower()
        if self._others or not self._has_english or not word.isalpha() or word in _ABBREVIATED:
            return self.of(Token(typed, word))
        if inflection.takes_only_s(word):
            spelled = _WORD_AND_PLURAL.replace("*", word)
        else:
            spelled = "".join([spelled_form(*form) for form in _spelled_forms(Token(typed, word))])
        before = self._before if len(word) >= self._shortest else 0
        return Forms(word.encode(), spelled.encode(), english_stem_hash(word), NO_STEMS, before)


def few_holders(index: Index, token: Token) -> Held | None:
    """Who holds its forms and compounds, if those are few and it means no more. Most words are such."""
    forms = index.once(FormsOfWords).of(token)
    return index.word_holders.of(forms, COSTS) if forms else None


def _shortest_compound(index: Index) -> tuple[int, int]:
    return _SHORTEST_ELSEWHERE if _COMPOUNDING.isdisjoint(index.words.languages) else _SHORTEST_COMPOUND


def _before_compound(index: Index, token: Token) -> int:
    """How many letters a compound has before this word. It is 0 if the word makes none."""
    word = token.word
    last, first = _SHORTEST_COMPOUND if ord(word[0]) in _HANGUL else _shortest_compound(index)
    return 0 if token.is_quoted or len(word) < last or not word.isalpha() else first


def compounds_of(index: Index, token: Token) -> tuple[list[int], int]:
    """The words that end with this one, and their cost. Korean joins words at either end."""
    word, is_korean = token.word, ord(token.word[0]) in _HANGUL
    if not (first := _before_compound(index, token)):
        return [], 0
    ending = index.words.ending_with(word, first, _MOST_WORDS)
    starting = index.words.starting_with(word)[:_MOST_WORDS] if is_korean else ()
    return [*ending, *starting], INFLECTION_COST if is_korean else COMPOUND_COST
