"""The words for things: names, kinds, whole values, and words of any text."""

from collections.abc import Iterable, Iterator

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


class ThingTagger:
    def __init__(self, schema: Schema, words: Words, tokens: list[Token]) -> None:
        self._schema = schema
        self._index = schema.index
        self._words = words
        self._tokens = tokens
        self._kinds = KindTagger(schema)
        self._names = NameTagger(schema)
        self._has_capitals = any(
            not token.typed.islower() for token in tokens[1:] if token.typed[0].isalpha()
        )

    def spans(self) -> Iterator[Span]:
        tokens = self._tokens
        for start in range(len(tokens)):
            known = longest_known_run(self._index, tokens[start : start + _LONGEST_RUN])
            holders = None
            may_be_held = True
            for end in range(start + 1, min(start + _LONGEST_RUN, len(tokens)) + 1):
                run = tokens[start:end]
                if run[-1].is_excluded or run[-1].is_prefix:
                    break
                if may_be_held and (len(run) > 1 or not self._is_grammar(start, end)):
                    may_be_held = (holders := holders_of(self._index, run)) is not None
                if self._respects_quotes(start, end):
                    found = self._meanings(start, end, len(run) <= known, holders)
                    yield from (Span(start, end, Category.SET, *each) for each in found)
                if not may_be_held and len(run) > max(known, 3):
                    break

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
        return position == 0 or before in GRAMMAR_WORDS - {"those"} or before in operators.COMMANDS

    def _is_grammar(self, start: int, end: int) -> bool:
        return all(
            self._tokens[each].word in GRAMMAR_WORDS and not self._is_capitalised(each)
            for each in range(start, end)
        )

    def _meanings(self, start: int, end: int, may_be_key: bool, holders: Holders | None) -> list[Found]:
        run = self._tokens[start:end]
        index = self._index
        key = " ".join(each.word for each in run)
        typed = as_typed(run)
        is_grammar = self._is_grammar(start, end)
        is_plural = bool(inflection.singulars(run[-1].word))
        if len(run) == 1 and not is_grammar:
            meaning = self._words.meaning(run[0])
        else:
            meaning = (
                key_meaning(index, run)
                if may_be_key and (len(run) > 1 or key in everyday.OTHER_NAMES)
                else Meaning()
            )
        is_edged = any(self._is_grammar(each, each + 1) for each in (start, end - 1))
        found = (
            []
            if is_grammar
            else [
                *self._kinds.kinds(
                    meaning, key, typed, is_plural, start > 0 and self._tokens[start - 1].word in ("a", "an")
                )
            ]
            if len(run) <= _LONGEST_KIND or may_be_key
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
            len(run) == 1 and self._is_common(run[0])
        )
        doubt = costs.FORCED if is_common and not self._is_capitalised(start) else 0.0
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
            ends_phrase = (
                end == len(self._tokens)
                or self._is_grammar(end, end + 1)
                or is_plural
                or self._is_capitalised(start)
            )
            found += self._as_word(meaning, typed, is_plural, is_unknown=ends_phrase and not found)
        if key in operators.PEOPLE + operators.THINGS and (
            key not in operators.RELATIVES + operators.WHICH or self._is_opening(start)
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

    def _is_common(self, token: Token) -> bool:
        """Whether a thing of this name is likely an accident, as a village called Border is."""
        is_term = any(sense.cost < costs.SECOND_SENSE for sense in self._schema.lexicon.senses(token.word))
        is_ordinary = not ORDINARY.isdisjoint([token.word, *inflection.singulars(token.word)])
        return is_term or (is_ordinary and self._has_capitals) or token.word.isdigit()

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
