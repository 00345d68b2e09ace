"""The other words that a typed word finds: its inflections, its abbreviations, and compounds that hold it."""

from typing import NamedTuple
from unicodedata import normalize

from ...index.index import Index
from ...index.stems import ENGLISH, stem_hashes
from ..english import cues as en
from ..english import inflection
from ..tokens import Token

# What a form adds to the cost of a match. An English stem also joins words of other meanings: park, parking.
INFLECTION_COST, DERIVATION_COST, COMPOUND_COST, TYPO_COST = 1, 2, 2, 1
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


def forms_of(index: Index, token: Token) -> list[Form]:
    """Cheapest first. Not all of them need occur."""
    forms = [Form(word) for word in token.spellings]
    if token.is_quoted or not token.word.isalpha():
        return forms
    forms += [
        Form(word, is_other_number=True)
        for word in inflection.singulars(token.word) or inflection.plurals(token.word)
    ]
    forms += [Form(word, INFLECTION_COST) for word in abbreviations_of(token.word)]
    forms += [
        Form(other, is_other_number=form.is_other_number)
        for form in forms
        for other in inflection.other_spellings(form.word)
    ]
    own = index.words.find(token.word)
    for language in index.words.languages:
        accented = (
            [] if token.typed.isascii() or language == ENGLISH else [normalize("NFC", token.typed.lower())]
        )
        for stem in dict.fromkeys(stem_hashes(language, [token.word, *accented])):
            kin = index.words.with_stem(stem, _MOST_WORDS)
            # A word that the data uses, but not in this language, is not inflected by its rules.
            if language == ENGLISH or not own or own.start in kin:
                cost = DERIVATION_COST if language == ENGLISH else INFLECTION_COST
                forms += [Form(index.words.text(word), cost) for word in kin]
    cheapest: dict[str, Form] = {}
    for form in sorted(forms, key=lambda form: form.cost):
        cheapest.setdefault(form.word, form)
    return list(cheapest.values())


def compounds_of(index: Index, token: Token) -> tuple[list[int], int]:
    """The words that end with this one, and their cost. Korean joins words at either end."""
    word, is_korean = token.word, ord(token.word[0]) in _HANGUL
    is_usual = is_korean or not _COMPOUNDING.isdisjoint(index.words.languages)
    last, first = _SHORTEST_COMPOUND if is_usual else _SHORTEST_ELSEWHERE
    if token.is_quoted or len(word) < last or not word.isalpha():
        return [], 0
    ending = index.words.ending_with(word, first, _MOST_WORDS)
    starting = index.words.starting_with(word)[:_MOST_WORDS] if is_korean else ()
    return [*ending, *starting], INFLECTION_COST if is_korean else COMPOUND_COST
