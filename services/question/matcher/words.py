"""The meanings of single words, which are kept while the index is open, and the corrections of typos."""

from collections.abc import Callable
from functools import lru_cache, partial

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.spellings import spell
from ..english import everyday, inflection, maps, operators, scales
from ..english.cues import STOP_WORDS
from ..english.ordinary import ORDINARY
from ..schema.predicates import EVERYDAY_STEMS, stem_of
from ..tokens import Token
from .meanings import Meaning, word_meaning
from .tables import names_every_row
from .typos import closest_word

# In letters. A correction changes the answer, so it is more careful than the hints of `search`.
_SHORTEST_TO_CORRECT, _TWO_TYPOS_FROM = 4, 8
_SHORT = 4
_WORDS_KEPT = 8_192
_NEVER_CORRECTED = ORDINARY.union(
    STOP_WORDS,
    everyday.IRREGULAR_VERBS,
    maps.COMPASS,
    maps.ASKS_FOR_CLOSED,
    operators.ALL_WORDS,
    scales.UNITS,
    (form for each in scales.ADJECTIVES for form in (each.plain, each.comparative, each.superlative)),
)


def is_english(word: str) -> bool:
    forms = [word, *inflection.singulars(word), *inflection.verbs(word)]
    return not _NEVER_CORRECTED.isdisjoint(forms) or stem_of(word) in EVERYDAY_STEMS


def is_common_noun(word: str) -> bool:
    """Whether it is more likely the word for a kind of thing than a part of one thing's name."""
    forms = [word, *inflection.singulars(word)]
    return (
        is_english(word) or not everyday.ADDRESS_PARTS.isdisjoint(forms) or inflection.singular(word) != word
    )


def _remembered(index: Index) -> Callable[[Token], Meaning]:
    return lru_cache(_WORDS_KEPT)(partial(word_meaning, index))


class Words:
    def __init__(self, index: Index, deadline: Deadline) -> None:
        self.index, self.deadline = index, deadline
        self._meaning = index.once(_remembered)
        self._corrections: dict[Token, Token | None] = {}

    def meaning(self, token: Token) -> Meaning:
        return self._meaning(
            Token(token.typed, token.word, is_quoted=token.is_quoted, is_prefix=token.is_prefix)
        )

    def correction(self, token: Token) -> Token | None:
        """For a word that matches nothing. An ordinary word is spelled as it was meant."""
        if token not in self._corrections:
            self._corrections[token] = None if self._is_sure(token) else self._correct(token)
        return self._corrections[token]

    def _is_sure(self, token: Token) -> bool:
        word = token.word
        if token.is_literal or token.is_possessive or len(word) < _SHORTEST_TO_CORRECT or not word.isalpha():
            return True
        return is_english(word) or names_every_row(self.index, token, Meaning())

    def _correct(self, token: Token) -> Token | None:
        # The data may have only the singular of the word that was meant.
        letters = token.word
        for at in range(1, len(letters) - 1):
            swapped = letters[:at] + letters[at + 1] + letters[at] + letters[at + 2 :]
            if inflection.singulars(swapped) and self.meaning(Token(swapped, swapped)).kinds:
                return token._replace(typed=swapped, word=swapped)
        for word in (token.word, *inflection.singulars(token.word)[-1:]):
            if guess := closest_word(self.index, word, self.deadline, _TWO_TYPOS_FROM):
                mended = token._replace(typed=guess, word=spell(guess))
                return mended if self._is_likely(token, mended) else None
        return None

    def _is_likely(self, typed: Token, mended: Token) -> bool:
        """Most short words are one edit from another word of English, which some name may hold."""
        if mended.word in STOP_WORDS or _are_opposites(typed.word, mended.word):
            return False
        is_short = len(typed.word) <= _SHORT and typed.typed.islower()
        return not is_short or (len(mended.word) >= _SHORTEST_TO_CORRECT and self.meaning(mended).is_whole)


def _are_opposites(one: str, other: str) -> bool:
    """Unshipped is two edits from shipped."""
    shorter, longer = sorted((one, other), key=len)
    return longer.endswith(shorter) and longer.removesuffix(shorter) in operators.DENYING_PREFIXES
