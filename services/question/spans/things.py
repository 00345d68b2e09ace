"""The words for things: names, kinds, whole values, and words of any text."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ...index.index import Index
from ...model.deadline import NO_DEADLINE
from ...model.tree import Everything, Things, Worded
from ...retriever.matches.sources import Holding
from .. import costs
from ..english import everyday, inflection, operators
from ..english.ordinary import ORDINARY
from ..matcher.meanings import Meaning, key_meaning, longest_known_run
from ..matcher.tables import names_every_row
from ..matcher.values import Holders, holders_of, values_among
from ..matcher.words import Words
from ..phrases import Category, Form, Nominal, Span
from ..schema.predicates import EVERYDAY_STEMS, stem_of
from ..schema.sorts import Schema
from ..tokens import Token, as_typed
from .kinds import KindTagger
from .named import Found, NameTagger
from .operators import GRAMMAR_WORDS

_LONGEST_RUN = 12
_LONGEST_KIND = 3
_SHORTEST_CODE = 4
_NEARLY_ALL = 0.95
_RUNS_KEPT = 4_096


class _Run(NamedTuple):
    """Some words, with all that their meanings depend on in the text around them."""

    tokens: tuple[Token, ...]
    may_be_key: bool
    is_held: bool
    # All of them are words of the grammar, or else the first or the last is.
    is_grammar: bool
    is_edged: bool
    is_capitalised: bool
    is_indefinite: bool
    is_opening: bool
    # The text ends after them, or goes on with a word of the grammar.
    is_last: bool
    # Whoever typed the text uses capitals.
    has_capitals: bool


class ThingTagger:
    def __init__(self, words: Words, tokens: list[Token]) -> None:
        self._index = words.index
        self._tokens = tokens
        self._meanings = words.index.once(_RunMeanings).of
        self._unplaced = tuple(
            Token(each.typed, each.word, is_quoted=each.is_quoted, follows_hyphen=each.follows_hyphen)
            for each in tokens
        )
        self._is_grammar = [
            token.word in GRAMMAR_WORDS and not self._is_capitalised(position)
            for position, token in enumerate(tokens)
        ]
        self._has_capitals = any(
            not token.typed.islower() for token in tokens[1:] if token.typed[0].isalpha()
        )

    def spans(self) -> Iterator[Span]:
        tokens = self._tokens
        for start in range(len(tokens)):
            known = longest_known_run(self._index, tokens[start : start + _LONGEST_RUN])
            is_held = False
            may_be_held = True
            for end in range(start + 1, min(start + _LONGEST_RUN, len(tokens)) + 1):
                run = tokens[start:end]
                if run[-1].is_excluded or run[-1].is_prefix:
                    break
                if may_be_held and (len(run) > 1 or not self._is_grammar[start]):
                    may_be_held = is_held = holders_of(self._index, run) is not None
                if self._respects_quotes(start, end):
                    for each in self._meanings(self._run(start, end, len(run) <= known, is_held)):
                        yield Span(start, end, Category.SET, *each)
                if not may_be_held and len(run) > max(known, 3):
                    break

    def _run(self, start: int, end: int, may_be_key: bool, is_held: bool) -> _Run:
        is_grammar = self._is_grammar
        return _Run(
            self._unplaced[start:end],
            may_be_key,
            is_held,
            is_grammar=all(is_grammar[start:end]),
            is_edged=is_grammar[start] or is_grammar[end - 1],
            is_capitalised=self._is_capitalised(start),
            is_indefinite=start > 0 and self._tokens[start - 1].word in ("a", "an"),
            is_opening=self._is_opening(start),
            is_last=end == len(is_grammar) or is_grammar[end],
            has_capitals=self._has_capitals,
        )

    def _respects_quotes(self, start: int, end: int) -> bool:
        tokens = self._tokens
        cuts = (each for each in (start, end) if 0 < each < len(tokens))
        return not any(
            tokens[each].is_quoted and tokens[each].piece == tokens[each - 1].piece for each in cuts
        )

    def _is_capitalised(self, position: int) -> bool:
        token = self._tokens[position]
        return token.is_quoted or (token.typed[0].isupper() and (position > 0 or not token.typed.isascii()))

    def _is_opening(self, position: int) -> bool:
        """Whether a "who" there asks, rather than starts a clause about a noun before it."""
        before = self._tokens[position - 1].word
        return (
            position == 0 or (before in GRAMMAR_WORDS and before != "those") or before in operators.COMMANDS
        )


class _RunMeanings:
    """What a run of words means is kept for as long as the index is open."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._schema = index.once(Schema)
        self._words = Words(index, NO_DEADLINE)
        self._kinds = KindTagger(self._schema)
        self._names = NameTagger(self._schema)
        self.of = lru_cache(_RUNS_KEPT)(self._meanings)

    def _meanings(self, said: _Run) -> list[Found]:
        run = list(said.tokens)
        index = self._index
        holders = holders_of(index, run) if said.is_held else None
        key = " ".join(each.word for each in run)
        typed = as_typed(run)
        is_grammar = said.is_grammar
        is_plural = bool(inflection.singulars(run[-1].word))
        if len(run) == 1 and not is_grammar:
            meaning = self._words.meaning(run[0])
        else:
            meaning = (
                key_meaning(index, run)
                if said.may_be_key and (len(run) > 1 or key in everyday.OTHER_NAMES)
                else Meaning()
            )
        is_edged = said.is_edged
        found = (
            []
            if is_grammar
            else [*self._kinds.kinds(meaning, key, typed, is_plural, said.is_indefinite)]
            if len(run) <= _LONGEST_KIND or said.may_be_key
            else []
        )
        # A small number is a quantity, and no value or word, unless it is quoted.
        is_figure = (
            key.replace(" ", "").isdigit() and len(run[0].word) < _SHORTEST_CODE and not run[0].is_quoted
        )
        if holders and not (is_grammar or is_figure):
            # In a graph, a name that is also some literal is more likely the name.
            doubt = (costs.FORCED if is_edged else 0.0) + (
                costs.UNUSUAL if meaning.is_name and not self._schema.is_table else 0.0
            )
            found += self._values(holders, run, typed, is_plural, doubt)
        if len(run) == 1 and not is_grammar and names_every_row(index, run[0], meaning):
            found.append((Nominal(Everything(typed), self._schema.everything, Form.KIND, is_plural), 0.0))
        is_common = bool(found and found[0][0].form is Form.KIND) or (
            len(run) == 1 and self._is_common(run[0], said.has_capitals)
        )
        doubt = costs.FORCED if is_common and not said.is_capitalised else 0.0
        doubt += (costs.ABSURD if is_grammar and key not in everyday.OTHER_NAMES else 0.0) + (
            costs.SECOND_SENSE if is_edged else 0.0
        )
        found += [
            (each, cost + doubt + self._kinds.misnaming_cost(each, run))
            for each, cost in self._names.names(meaning, run, key, typed)
        ]
        if holders and is_plural and len(run) > 1 and not (is_edged or found):
            found += self._singular_names(run, typed)
        if holders and not is_edged and not any(cost < costs.DOUBTFUL for _, cost in found):
            found += self._names.partial_names(holders, typed, doubt)
        if len(run) == 1 and not (is_grammar or is_figure or run[0].is_possessive):
            # An unknown word before another may be an adjective, which a reading can do without.
            ends_phrase = said.is_last or is_plural or said.is_capitalised
            found += self._as_word(meaning, typed, is_plural, is_unknown=ends_phrase and not found)
        if key in operators.PEOPLE + operators.THINGS and (
            key not in operators.RELATIVES + operators.WHICH or said.is_opening
        ):
            found.append(
                (
                    Nominal(
                        Everything(typed),
                        self._schema.everything,
                        Form.VAGUE,
                        is_plural or key in GRAMMAR_WORDS,
                    ),
                    costs.UNUSUAL,
                )
            )
        return found

    def _singular_names(self, run: list[Token], typed: str) -> list[Found]:
        """ "Swiss francs" is all of the name Swiss Franc."""
        named = [*run[:-1], run[-1]._replace(word=inflection.singular(run[-1].word))]
        key = " ".join(token.word for token in named)
        found = self._names.names(key_meaning(self._index, named), named, key, typed)
        return [(nominal, cost + costs.DOUBTFUL) for nominal, cost in found]

    def _is_common(self, token: Token, has_capitals: bool) -> bool:
        """Whether a thing of this name is likely an accident, as a village called Border is."""
        is_term = any(sense.cost < costs.SECOND_SENSE for sense in self._schema.lexicon.senses(token.word))
        is_ordinary = not ORDINARY.isdisjoint([token.word, *inflection.singulars(token.word)])
        return is_term or (is_ordinary and has_capitals) or token.word.isdigit()

    def _values(
        self, holders: Holders, run: list[Token], typed: str, is_plural: bool, doubt: float
    ) -> Iterator[Found]:
        for value in values_among(self._index, holders, typed):
            sort = self._schema.of_things(value.examples)
            form = Form.KIND if value.node.is_kind else Form.VALUE
            count = self._schema.literal_counts[value.node.predicates[0]]
            nominal = Nominal(
                value.node,
                sort,
                form,
                is_plural and value.is_inflected,
                is_usual=value.holder_count >= _NEARLY_ALL * count > 20,
            )
            yield (
                nominal,
                doubt
                + (form is Form.VALUE) * (costs.OTHER_FORM + costs.UNUSUAL / value.holder_count)
                + (costs.DOUBTFUL if run[0].word.isdigit() else 0.0),
            )

    def _as_word(self, meaning: Meaning, typed: str, is_plural: bool, *, is_unknown: bool) -> Iterable[Found]:
        count_holding = self._index.literals.count_holding
        holdings = (each for each in meaning.sources if isinstance(each, Holding) and each.cost <= 1)
        if words := tuple(
            word for each in holdings for word in each.words if count_holding(range(word, word + 1))
        ):
            return [
                (Nominal(Worded(words, typed), self._schema.everything, Form.WORD, is_plural), costs.FORCED)
            ]
        if is_unknown and not meaning.sources and stem_of(typed.lower()) not in EVERYDAY_STEMS:
            return [
                (
                    Nominal(Things((), typed), self._schema.everything, Form.UNKNOWN, is_plural),
                    costs.UNKNOWN_THING,
                )
            ]
        return ()
