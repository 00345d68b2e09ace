"""From the tokens of a question to its cheapest readings."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from ..model.tree import Kind, Near, Node, Tree, all_of, conditions_of
from . import costs
from .audit import is_the_predicate
from .chart import Chart, Phrase
from .english import inflection, operators, scales
from .grammar.context import Context
from .grammar.rules import GRAMMAR
from .grammar.space import nearness
from .matcher.map_words import MapWords
from .matcher.words import Words
from .phrases import Category, Form, Modifier, Nominal, Relation, Span
from .spans.chatter import chatter_spans, forgive_usual_town, is_chatty
from .spans.hours import HoursSpan
from .spans.lasting import lasting_spans
from .spans.operators import DEMANDING, operator_spans
from .spans.orders import order_spans
from .spans.places import Location
from .spans.quantities import quantity_spans
from .spans.tags import MapTagger, direction_spans, forgive_idle_verbs
from .spans.terms import term_spans
from .spans.things import ThingTagger
from .spans.times import TimeSpan
from .spans.weekdays import always, weekday_spans
from .tokens import Token, tokens_within

_MOST_READINGS = 4


class Parse(NamedTuple):
    tree: Tree
    cost: float
    # With their typos mended.
    tokens: list[Token]
    spans: tuple[Span, ...]
    # The tokens that were passed over though they mean something, or that name nothing in the index.
    not_understood: list[int]
    # Without one of them, it is a reading of another question.
    is_partial: bool
    strain: tuple[float, int, int]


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
            meaning.excepted and meaning.excepted.node,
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
        given: Near | None,
    ) -> None:
        """`given` is the location of the flags."""
        self._words = words
        self._context = Context.of(words.index)
        self._location = location
        self._spans, self._skip_costs = operator_spans(tokens)
        self._spans += chatter_spans(tokens, self._skip_costs, costs.DECISIVE)
        if words.index.places.count:
            self._spans += direction_spans(tokens)
        if words.index.once(MapWords).is_map:
            forgive_idle_verbs(tokens, self._skip_costs)
        self._spans += order_spans(tokens, self._skip_costs)
        self._spans += quantity_spans(text, tokens)
        self._spans += [
            Span(*tokens_within(tokens, each.start, each.end), Category.TIME, each.when.interval)
            for each in times
            if each.when.is_range or each.is_bare
        ]
        self._spans += lasting_spans(tokens, [each for each in self._spans if each.category is Category.TIME])
        self._spans += self._places(tokens, given)
        for first, last in (tokens_within(tokens, *each) for each in overridden):
            self._skip_costs[first:last] = [0.0] * (last - first)
        self._hours: list[Span] = []
        self.tokens = list(tokens)
        self.corrections = dict[int, Token]()
        self.is_command = is_chatty(tokens) or " ".join(each.word for each in tokens[:2]).startswith(
            tuple(f"{each} " for each in operators.COMMANDS)
        )
        self.is_demanding = bool(location.extreme and (given or location.cues)) or any(
            span.category in DEMANDING for span in self._spans
        )

    def _places(self, tokens: list[Token], given: Near | None) -> Iterator[Span]:
        location = self._location
        extreme = self._location.extreme
        if extreme:
            first, last = tokens_within(tokens, extreme.start, extreme.end)
            self._skip_costs[first:last] = [(costs.DECISIVE if given else 0.0)] * (last - first)
            if given:
                yield Span(first, last, Category.PREMODIFIER, nearness(given, extreme))
                yield Span(first, last, Category.CONDITION, nearness(given, extreme))
        for number, (start, end) in enumerate(location.stretches):
            first, last = tokens_within(tokens, start, end)
            if other := location.others.get((start, end)) if location.where.near is not None else None:
                self._skip_costs[first] = costs.DECISIVE
                yield Span(first, last, Category.CONDITION, nearness(other.as_node(), None))
                continue
            if location.where.near is None or number:
                # The flags give the location, or an earlier phrase has.
                self._skip_costs[first:last] = [0.0] * (last - first)
                continue
            near = nearness(location.where.as_node(), extreme)
            cost = costs.FORCED if location.is_guess else 0.0
            self._skip_costs[first] = costs.DECISIVE
            yield Span(first, last, Category.CONDITION, near, cost)
            yield Span(first, last, Category.POINT, location.where.as_node())
            yield Span(first, last, Category.PREMODIFIER, near, costs.FORCED)
        for cue in location.cues:
            said = (cue, (cue.start, cue.end) in location.links, extreme)
            yield Span(*tokens_within(tokens, cue.start, cue.end), Category.NEAR, said)

    def add_hours(self, hours: list[HoursSpan]) -> None:
        """Their words mean nothing else."""
        for start, end, nodes in hours:
            first, last = tokens_within(self.tokens, start, end)
            modifier = always(all_of(*nodes))._replace(may_stand_alone=True)
            self._hours += [
                Span(first, last, each, modifier) for each in (Category.CONDITION, Category.PREMODIFIER)
            ]
            self._skip_costs[first:last] = [costs.DECISIVE] * (last - first)
            self.is_demanding = True

    def _tag(self) -> list[Span]:
        schema = self._context.schema
        things = list(ThingTagger(self._words, self.tokens).spans())
        spans = [*term_spans(schema, self.tokens, things), *weekday_spans(schema, self.tokens), *things]
        spans = MapTagger(schema, self.tokens, self._words.deadline).beside(spans)
        return (
            [
                span._replace(
                    cost=span.cost
                    + (
                        costs.SECOND_SENSE
                        if any(span.start <= each < span.end for each in self.corrections)
                        else 0.0
                    )
                )
                for span in spans
            ]
            if self.corrections
            else spans
        )

    def _mend(self, spans: list[Span]) -> bool:
        known = {each for span in spans if not _is_unknown(span) for each in range(span.start, span.end)}
        for position, token in enumerate(self.tokens):
            is_unknown = position not in known and self._skip_costs[position] >= costs.REPORTED
            guess = (
                self._words.correction(token)
                if is_unknown and not self._words.meaning(token).sources
                else None
            )
            # A plural is a common noun, and no name with a typo.
            is_plural = token.typed.islower() and inflection.singulars(token.word)
            if guess and (self._words.meaning(guess).kinds or not is_plural):
                self.tokens[position] = guess
                self.corrections[position] = token
        return bool(self.corrections)

    def readings(self, ceiling: float) -> list[Parse]:
        """The cheapest first, none of which skip_costs more than `ceiling`."""
        tagged = self._tag()
        if self._mend(self._spans + self._hours + tagged):
            tagged = self._tag()
        self._forgive_units()
        spans = [span for span in self._spans + tagged if span.start < span.end]
        for own in self._hours:
            spans = [span for span in spans if span.end <= own.start or span.start >= own.end]
        spans += self._hours
        spans = forgive_usual_town(self._context.schema, self.tokens, spans, self._skip_costs)
        chart = Chart(GRAMMAR, self._context, spans, self._skip_costs, _identity)
        found = dict[Tree, Parse]()
        asked = self._kinds_asked_for(tagged)

        def is_apt(phrase: Phrase) -> bool:
            conditions = (
                kind
                for each in conditions_of(phrase.meaning.things)
                for kind in getattr(each, "parts", (each,))
            )
            return (
                not asked
                or bool(phrase.meaning.asked or phrase.meaning.figures)
                or any(each in asked for each in conditions)
            )

        for phrase in chart.answers(self._words.deadline, costs.MARGIN, ceiling, is_apt):
            found.setdefault(phrase.meaning, self._parse(phrase))
            if len(found) == _MOST_READINGS:
                break
        return list(found.values())

    def _forgive_units(self) -> None:
        """A closing "in miles" is reported, rather than forced into a reading."""
        words = [token.word for token in self.tokens]
        for start in (each for each, word in enumerate(words) if word == "in"):
            if " ".join(words[start + 1 :]) in scales.UNITS:
                self._skip_costs[start:] = [0.0] * (len(words) - start - 1) + [costs.REPORTED]

    def _parse(self, phrase: Phrase) -> Parse:
        used = {
            each for span in phrase.spans if not _is_unknown(span) for each in range(span.start, span.end)
        }
        lost = [
            each for each, cost in enumerate(self._skip_costs) if each not in used and cost >= costs.REPORTED
        ]
        first_noun = min(
            (span.start for span in phrase.spans if isinstance(span.meaning, Nominal | Relation)), default=0
        )
        is_partial = any(map(_is_unknown, phrase.spans)) or any(
            self._is_decisive(each, first_noun) for each in lost
        )
        return Parse(phrase.meaning, phrase.cost, self.tokens, phrase.spans, lost, is_partial, phrase.strain)

    def _is_decisive(self, position: int, first_noun: int) -> bool:
        """An operator, a number, the word that opens the question, or the plural that says what is wanted."""
        token = self.tokens[position]
        is_head = position < first_noun and (
            token.word in operators.OPENINGS or bool(inflection.singulars(token.word))
        )
        return (
            is_head or is_the_predicate(self.tokens, position) or self._skip_costs[position] >= costs.DECISIVE
        )

    def _kinds_asked_for(self, spans: list[Span]) -> list[Node]:
        """After an opening "which" and a kind, and before a verb, only things of that kind will do."""
        words = [token.word for token in self.tokens]
        start = 1 if words[0] in operators.WHICH else 2 if words[:2] == ["how", "many"] else None
        return [
            span.meaning.node
            for span in spans
            if span.start == start
            and span.end < len(words)
            and words[span.end] in operators.TO_HAVE + operators.TO_DO
            and isinstance(getattr(span.meaning, "node", None), Kind)
        ]


def _is_unknown(span: Span) -> bool:
    return isinstance(span.meaning, Nominal) and span.meaning.form is Form.UNKNOWN
