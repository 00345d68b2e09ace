"""From the tokens of a question to its cheapest readings."""

import math
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from ..model.tree import Near, Things, Tree
from .chart import Chart, Phrase
from .english import inflection, operators, scales
from .grammar.context import Context
from .grammar.rules import GRAMMAR
from .grammar.sets import nearness
from .matcher.words import Words
from .phrases import Category, Form, Modifier, Nominal, Span
from .spans.operators import DEMANDING, REPORTED_FROM, is_decisive, operator_spans
from .spans.places import Location
from .spans.quantities import quantity_spans
from .spans.terms import term_spans
from .spans.things import ThingTagger
from .spans.times import TimeSpan
from .tokens import Token, tokens_within

# A reading that costs this much more than the best is not offered.
_MARGIN, _MOST_READINGS = 0.75, 4
_TYPO_COST, _GUESSED_PLACE_COST = 0.5, 1.5


class Parse(NamedTuple):
    tree: Tree
    cost: float
    # With their typos mended.
    tokens: list[Token]
    spans: tuple[Span, ...]
    # The tokens that were passed over though they mean something, or that name nothing in the index.
    not_understood: list[int]

    @property
    def is_decisive_word_lost(self) -> bool:
        is_opening_lost = 0 in self.not_understood and self.tokens[0].word in operators.OPENINGS
        return is_opening_lost or any(is_decisive(self.tokens[each]) for each in self.not_understood)


def _identity(meaning: Any) -> Hashable:
    if isinstance(meaning, Nominal):
        return (
            meaning.node,
            meaning.form,
            meaning.asked,
            meaning.is_clause,
            meaning.order,
            meaning.quantifier,
            meaning.relation is None,
            meaning.is_plural,
            meaning.is_both,
        )
    return id(meaning) if isinstance(meaning, Modifier) else meaning


class Parser:
    def __init__(
        self,
        words: Words,
        text: str,
        tokens: list[Token],
        times: list[TimeSpan],
        location: Location,
        overridden: list[tuple[int, int]],
    ) -> None:
        self._words, self._context, self._location = words, Context.of(words.index), location
        self._spans, self._skip_costs = operator_spans(tokens)
        self._spans += quantity_spans(text, tokens)
        self._spans += [
            Span(*tokens_within(tokens, each.start, each.end), Category.TIME, each.when.interval)
            for each in times
            if each.when.is_range or each.is_bare
        ]
        self._spans += self._places(tokens)
        for first, last in (tokens_within(tokens, *each) for each in overridden):
            self._skip_costs[first:last] = [0.0] * (last - first)
        self.tokens, self.corrections = list(tokens), dict[int, Token]()
        self.is_command = " ".join(each.word for each in tokens[:2]).startswith(
            tuple(f"{each} " for each in operators.COMMANDS)
        )
        self.is_demanding = any(span.category in DEMANDING for span in self._spans)

    def _places(self, tokens: list[Token]) -> Iterator[Span]:
        where, radius_km = self._location.where, self._location.where.within_km or math.inf
        for number, (start, end) in enumerate(self._location.stretches):
            first, last = tokens_within(tokens, start, end)
            if where.near is None or number:
                # The flags give the location, or an earlier phrase has.
                self._skip_costs[first:last] = [0.0] * (last - first)
                continue
            near = Near(Things((where.near,)) if isinstance(where.near, int) else where.near, radius_km)
            yield Span(
                first,
                last,
                Category.CONDITION,
                nearness(near),
                _GUESSED_PLACE_COST * self._location.is_guess,
            )
            yield Span(first, last, Category.PREMODIFIER, nearness(near), _GUESSED_PLACE_COST)
        for start, end, within_km in self._location.cues:
            yield Span(*tokens_within(tokens, start, end), Category.NEAR, within_km or math.inf)

    def _tag(self) -> list[Span]:
        schema = self._context.schema
        things = list(ThingTagger(schema, self._words, self.tokens).spans())
        spans = [*term_spans(schema.lexicon, self.tokens, things), *things]
        return (
            [
                span._replace(
                    cost=span.cost
                    + _TYPO_COST * any(span.start <= each < span.end for each in self.corrections)
                )
                for span in spans
            ]
            if self.corrections
            else spans
        )

    def _mend(self, spans: list[Span]) -> bool:
        known = {each for span in spans if not _is_unknown(span) for each in range(span.start, span.end)}
        for position, token in enumerate(self.tokens):
            is_unknown = position not in known and self._skip_costs[position] >= REPORTED_FROM
            guess = (
                self._words.correction(token)
                if is_unknown and not self._words.meaning(token).sources
                else None
            )
            # A plural is a common noun, and no name with a typo.
            is_plural = token.typed.islower() and inflection.singulars(token.word)
            if guess and (self._words.meaning(guess).kinds or not is_plural):
                self.tokens[position], self.corrections[position] = guess, token
        return bool(self.corrections)

    def readings(self, ceiling: float) -> list[Parse]:
        """The cheapest first, none of which costs more than `ceiling`."""
        tagged = self._tag()
        if self._mend(self._spans + tagged):
            tagged = self._tag()
        self._forgive_units()
        spans = [span for span in self._spans + tagged if span.start < span.end]
        self.chart = Chart(GRAMMAR, self._context, spans, self._skip_costs, _identity)
        found: dict[Tree, Parse] = {}
        for phrase in self.chart.answers(self._words.deadline, _MARGIN, ceiling):
            found.setdefault(phrase.meaning, self._parse(phrase))
            if len(found) == _MOST_READINGS:
                break
        return list(found.values())

    def _forgive_units(self) -> None:
        """A closing "in miles" is reported, rather than forced into a reading."""
        words = [token.word for token in self.tokens]
        for start in (each for each, word in enumerate(words) if word == "in"):
            if (rest := " ".join(words[start + 1 :])) in scales.UNITS or rest in operators.ORDERS_NOT_KEPT:
                self._skip_costs[start:] = [0.0] * (len(words) - start - 1) + [REPORTED_FROM]

    def _parse(self, phrase: Phrase) -> Parse:
        used = {
            each for span in phrase.spans if not _is_unknown(span) for each in range(span.start, span.end)
        }
        lost = [
            each for each, cost in enumerate(self._skip_costs) if each not in used and cost >= REPORTED_FROM
        ]
        return Parse(phrase.meaning, phrase.cost, self.tokens, phrase.spans, lost)


def _is_unknown(span: Span) -> bool:
    return isinstance(span.meaning, Nominal) and span.meaning.form is Form.UNKNOWN
