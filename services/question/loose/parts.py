"""Groups the words of a question into parts: the longest runs that the data knows, and single words."""

from dataclasses import dataclass, field, replace
from itertools import takewhile

from ...model.spellings import spell
from ..english import cues as en
from ..matcher.forms import TYPO_COST
from ..matcher.meanings import Meaning, key_meaning, longest_known_run, phrase_meaning
from ..matcher.tables import names_every_row
from ..matcher.words import Words
from ..tokens import Token, as_typed

_SHORTEST_HALF = 3


@dataclass
class QuestionPart:
    tokens: list[Token]
    meaning: Meaning
    # The preposition just before it, and whether any stands between it and the question's first part.
    preposition: str = ""
    is_subordinate: bool = False
    is_excluded: bool = False
    # It is excluded as something that the results must not have.
    is_lacked: bool = False

    @property
    def is_elsewhere(self) -> bool:
        """Whether it names something other than the results themselves."""
        return self.preposition in en.CONTAINING

    @property
    def text(self) -> str:
        return as_typed(self.tokens)


@dataclass
class Parts:
    parts: list[QuestionPart] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    corrections: dict[str, str] = field(default_factory=dict)


class PartReader:
    def __init__(self, words: Words) -> None:
        self._index, self._deadline, self._words, self._word = (
            words.index,
            words.deadline,
            words,
            words.meaning,
        )

    def read(self, tokens: list[Token]) -> Parts:
        found = self._group(tokens, set())
        mended = {
            token: guess
            for part in found.parts
            if not part.meaning.sources
            and len(part.tokens) == 1
            and (guess := self._words.correction(token := part.tokens[0]))
        }
        if mended:
            # A mended word may complete a name, so the words are grouped again.
            found = self._group([mended.get(token, token) for token in tokens], set(mended.values()))
            found.corrections = {token.typed: guess.typed for token, guess in mended.items()}
        for part in found.parts:
            if not part.meaning.sources and len(part.tokens) == 1:
                part.meaning = self._as_two_words(part.tokens[0])
        return found

    def _group(self, tokens: list[Token], mended: set[Token]) -> Parts:
        found, start, preposition, is_subordinate = Parts(), 0, "", False
        # The word that excludes the next part, and the one that excluded the last.
        negation = last_negation = ""
        while start < len(tokens):
            token = tokens[start]
            size, meaning = self._longest_part(tokens, start)
            if token.follows_comma or token.word in en.LISTING:
                negation = negation or last_negation
            if meaning is None:
                found.ignored.append(token.typed)
                if token.word in en.EXCLUDING:
                    negation, last_negation = token.word, ""
                elif token.word in en.PREPOSITIONS and last_negation:
                    negation = last_negation = ""
                if token.word in en.PREPOSITIONS:
                    preposition, is_subordinate = token.word, is_subordinate or bool(found.parts)
            else:
                run = tokens[start : start + size]
                if mended.intersection(run):
                    meaning = _at_a_cost(meaning, TYPO_COST)
                part = QuestionPart(
                    run,
                    meaning,
                    preposition,
                    is_subordinate,
                    bool(negation) or token.is_excluded,
                )
                part.is_lacked = negation in en.LACKING
                if all(
                    spell(part.text) != spell(other.text) or part.is_excluded != other.is_excluded
                    for other in found.parts
                ):
                    found.parts.append(part)
                preposition, last_negation, negation = "", negation, ""
            start += size
        return found

    def _longest_part(self, tokens: list[Token], start: int) -> tuple[int, Meaning | None]:
        """How many tokens the part takes, and its meaning. A word that is dropped has none."""
        token, rest = tokens[start], tokens[start:]
        if token.is_quoted or token.is_excluded:
            run = list(takewhile(lambda each: each.piece == token.piece, rest))
            return len(run), self._word(token) if len(run) == 1 else phrase_meaning(self._index, run)
        free = list(takewhile(lambda each: not (each.is_quoted or each.is_excluded or each.is_prefix), rest))
        for size in range(longest_known_run(self._index, free), 1, -1):
            if self._is_one_part(free[:size], is_whole_text=size == len(tokens)):
                return size, self._with_article(tokens, start, size, phrase_meaning(self._index, free[:size]))
        if len(free) > 1 and (size := self._joined_size(free)):
            return size, phrase_meaning(self._index, free[:size])
        if self._is_dropped(tokens, start):
            return 1, None
        return 1, self._with_article(tokens, start, 1, self._word(token))

    def _is_one_part(self, run: list[Token], *, is_whole_text: bool) -> bool:
        meaning, first, last = key_meaning(self._index, run), run[0], run[-1]
        if not meaning.is_whole:
            return False
        if first.word in en.ARTICLES:
            # "The Hague" is a name, but "the lakes" are lakes, and "the Thames" is also just Thames.
            rest = self._word(run[1]) if len(run) == 2 else key_meaning(self._index, run[1:])
            return not (rest.is_name or rest.kinds) and (is_whole_text or last.word not in en.STOP_WORDS)
        if first.word in en.STOP_WORDS or last.word in en.STOP_WORDS:
            return meaning.is_name and (
                is_whole_text or all(each.typed[0].isupper() for each in (first, last))
            )
        # "italian restaurant" is a cuisine and a kind, even if some restaurant is called so.
        is_description = last.typed.islower() and all(self._describes(each) for each in run)
        return not (is_description and not (meaning.kinds or meaning.predicates or meaning.is_category))

    def _describes(self, token: Token) -> bool:
        return bool(self._word(token).kinds or self._word(token).is_category)

    def _joined_size(self, tokens: list[Token]) -> int:
        """How many of the first tokens the data writes as one word: "wi-fi", or "Linzer Straße"."""
        hyphenated = 1 + len(list(takewhile(lambda each: each.follows_hyphen, tokens[1:])))
        run = tokens[: max(2, hyphenated)]
        entries, _ = self._index.names.look_up(joined := "".join(each.word for each in run))
        if hyphenated > 1:
            return len(run) if entries or self._index.words.find(joined) else 0
        if not entries or not joined.isalpha():
            return 0
        # Two words that each mean something are not run together: "french town" is not Frenchtown.
        is_apart = any(each.word in en.STOP_WORDS or self._describes(each) for each in run)
        return 0 if is_apart or all(self._word(each).is_whole for each in run) else 2

    def _is_dropped(self, tokens: list[Token], start: int) -> bool:
        token = tokens[start]
        if token.is_prefix:
            return False
        if token.word in en.STOP_WORDS:
            # "US" and "CAN" may be codes, and "Å" is no article.
            may_be_more = (len(token.typed) > 1 and token.typed.isupper()) or not token.typed.isascii()
            return not (may_be_more and self._word(token).is_whole)
        if len(tokens) > 1 and names_every_row(self._index, token, self._word(token)):
            return True
        if token.word in en.VAGUE:
            return not self._word(token).kinds
        ends_clause = start + 1 == len(tokens) or tokens[start + 1].word in en.PREPOSITIONS
        follows_subject = (
            start > 1 and tokens[start - 1].word in en.BEING and tokens[start - 2].word not in en.STOP_WORDS
        )
        return ends_clause and follows_subject and token.typed.islower() and not self._word(token).is_whole

    def _with_article(self, tokens: list[Token], start: int, size: int, meaning: Meaning) -> Meaning:
        if start and tokens[start - 1].word in en.ARTICLES and not meaning.kinds:
            longer = key_meaning(self._index, tokens[start - 1 : start + size])
            return replace(meaning, sources=meaning.sources + longer.sources)
        return meaning

    def _as_two_words(self, token: Token) -> Meaning:
        """An unknown word may be two that some text has in a row."""
        for cut in range(_SHORTEST_HALF, len(token.word) - _SHORTEST_HALF + 1):
            halves = [Token(word, word) for word in (token.word[:cut], token.word[cut:])]
            meaning = phrase_meaning(self._index, halves)
            if any(len(source.graded(self._index, self._deadline)[0]) for source in meaning.sources):
                return meaning
        return Meaning()


def _at_a_cost(meaning: Meaning, cost: int) -> Meaning:
    sources = [source._replace(cost=source.cost + cost) for source in meaning.sources]  # type: ignore[attr-defined]
    return replace(meaning, sources=sources)
