"""The words of a question that speak of a map: its tags, and directions on it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile

from ...model.deadline import Deadline
from ...model.tree import (
    Having,
    InUse,
    Literal,
    Node,
    Not,
    Property,
    Things,
    Valued,
    rewritten,
    valued_predicates,
)
from ...retriever.sets.answers import new_evaluation
from .. import costs
from ..english import inflection, maps
from ..english.operators import PREPOSITIONS
from ..matcher.map_words import MapWords, Tagged, Trust
from ..matcher.words import is_english
from ..phrases import Category, Form, Modifier, Nominal, Relation, Resolved, Span
from ..schema.sorts import Schema, Sort
from ..tokens import Token, as_typed
from .operators import runs_of

_COSTS = {Trust.OWN: 0.0, Trust.NAME: costs.TIE_BREAK, Trust.TERM: costs.DOUBTFUL}
_TYPES_OF = ("type of", "types of", "kind of", "kinds of", "sort of", "sorts of")


class MapTagger:
    def __init__(self, schema: Schema, tokens: list[Token], deadline: Deadline) -> None:
        self._schema = schema
        self._words = schema.index.once(MapWords)
        self._tokens = tokens
        self._run = new_evaluation(schema.index, deadline)
        self._with_closed = any(token.word in maps.ASKS_FOR_CLOSED for token in tokens)

    def beside(self, others: list[Span]) -> list[Span]:
        """Its spans, and the others. Of those, a value that only shares a tag's word is less likely."""
        if not self._words.has_words:
            return others
        own = list(self._spans())
        sure = {span[:3] for span in own if span.cost < _COSTS[Trust.TERM]}
        sure |= {(*span[:2], Category.TERM) for span in own if span.category is Category.TERMS}
        # The keys `place` and `location` are seldom what those words mean.
        vague = {
            (number, number + 1)
            for number, token in enumerate(self._tokens)
            if token.word in maps.PLACE_NOUNS
        }
        return [
            span._replace(cost=span.cost + (costs.UNUSUAL if span[:3] in sure else 0.0))
            for span in others
            if not (self._words.is_map and span[:2] in vague and span.category is Category.TERM)
        ] + [span for span in own if span[:2] not in vague]

    def _spans(self) -> Iterator[Span]:
        for start, end, phrase in runs_of(self._tokens):
            run = self._tokens[start:end]
            if found := self._words.meaning(run, with_closed=self._with_closed):
                yield from self._of_tags(start, end, found)
            if self._words.is_map and self._follows_types_of(start):
                yield from self._types_of_key(start, end, found)
            if phrase in maps.ASKS_FOR_CLOSED and (closed := self._words.closed):
                yield from self._of_tags(
                    start, end, Tagged(Not(InUse(closed)), Trust.OWN, is_kind=False, is_used=True)
                )
            if self._words.is_map and phrase in maps.OFFERING:
                yield Span(start, end, Category.HAS, "has", costs.SLIGHT)
            if phrase in maps.ADDRESS and all(parts := list(map(self._words.predicates, maps.ADDRESS_KEYS))):
                terms = tuple(self._term(start, end, each) for each in parts)
                yield Span(start, end, Category.TERMS, terms)
            for key, phrases in maps.PROPERTIES.items():
                if phrase in phrases:
                    yield from self._property(start, end, self._words.predicates(key))

        if verb := _verb_of_asking_hours(self._tokens):
            yield from self._property(0, verb, self._words.predicates("opening_hours"))
            yield Span(verb, verb + 1, Category.PREPOSITION, "of")

    def _nominal(self, node: Node, run: list[Token], form: Form) -> Nominal:
        members = self._run.find(node)
        typed = as_typed(run)
        sort = self._schema.of_things(members) if len(members) else self._schema.everything
        node = rewritten(
            node, lambda each: replace(each, typed=typed) if isinstance(each, Valued | Things) else each
        )
        noun = [*takewhile(lambda word: word not in PREPOSITIONS, (each.word for each in run))] or [typed]
        return Nominal(node, sort, form, bool(inflection.singulars(noun[-1])))

    def _of_tags(self, start: int, end: int, found: Tagged) -> Iterator[Span]:
        is_common = end == start + 1 and is_english(self._tokens[start].word)
        if found.trust is Trust.TERM and (is_common or not found.is_used):
            return
        nominal = self._nominal(
            found.node, self._tokens[start:end], Form.KIND if found.is_kind else Form.VALUE
        )
        yield Span(
            start,
            end,
            Category.SET,
            nominal,
            _COSTS[found.trust] + (costs.UNLIKELY if not found.is_used else 0.0),
        )
        if not found.is_kind and (found.is_used or end > start + 1):
            modifier = Modifier(partial(_tagged, nominal.node), is_attribute=True)
            yield Span(start, end, Category.PREMODIFIER, modifier, _COSTS[found.trust])
            yield Span(start, end, Category.CONDITION, modifier, _COSTS[found.trust] + costs.OTHER_FORM)
        if self._follows_types_of(start):
            yield from self._types_of(start - 2, end, nominal)

    def _follows_types_of(self, start: int) -> bool:
        return " ".join(each.word for each in self._tokens[max(0, start - 2) : start]) in _TYPES_OF

    def _types_of_key(self, start: int, end: int, found: Tagged | None) -> Iterator[Span]:
        """Where the words are a key, and stand for no one tag: "types of tunnels"."""
        if found and isinstance(found.node, Having | Valued):
            return
        run = self._tokens[start:end]
        for predicate in self._words.predicates(inflection.singular("_".join(each.word for each in run)))[:1]:
            yield from self._types_of(start - 2, end, self._nominal(Having(predicate), run, Form.KIND))

    def _types_of(self, start: int, end: int, kind: Nominal) -> Iterator[Span]:
        """Those of shops are the values of their key, and those of shelters of one such as `shelter_type`."""
        predicates: tuple[int, ...] = ()
        if isinstance(kind.node, Having):
            predicates = (kind.node.predicate,)
        elif isinstance(kind.node, Valued):
            key = kind.node.key.replace(" ", "_")
            predicates = self._words.predicates(f"{key}_type") or self._words.predicates(key)
        if predicates:
            asked = Property(tuple(map(Literal, predicates)))
            yield Span(start, end, Category.VALUES, kind._replace(asked=(asked,)))
            yield from self._property(start, end, predicates)

    def _term(self, start: int, end: int, predicates: tuple[int, ...]) -> Relation:
        senses = tuple(map(self._schema.lexicon.sense_of, predicates))
        return Relation(senses, as_typed(self._tokens[start:end]), is_plural=True)

    def _property(self, start: int, end: int, predicates: tuple[int, ...]) -> Iterator[Span]:
        if predicates:
            yield Span(start, end, Category.TERM, self._term(start, end, predicates))


def _tagged(node: Node, sort: Sort) -> list[Resolved]:
    """Of two nouns that a tag may be said of, it is likelier that whose things have its key."""
    keys = valued_predicates(node)
    is_foreign = bool(keys and sort.examples) and keys.isdisjoint(sort.own_literals)
    return [Resolved(node, costs.OTHER_FORM if is_foreign else 0.0)]


def _verb_of_asking_hours(tokens: list[Token]) -> int:
    """The position of "does" in "what time does Lind's open", which asks for its opening hours, or else 0."""
    words = [token.word for token in tokens]
    verb = next((number for number, word in enumerate(words) if word in ("does", "do", "is", "are")), 0)
    return verb if " ".join(words[:verb]) in maps.ASKS_WHEN and words[-1] in maps.OPENING else 0


def forgive_idle_verbs(tokens: list[Token], skip_costs: list[float]) -> None:
    if _verb_of_asking_hours(tokens):
        skip_costs[-1] = 0.0
    for start, end, phrase in runs_of(tokens):
        if phrase in maps.IDLE_VERBS or phrase in maps.PLACE_NOUNS:
            skip_costs[start:end] = [
                min(cost, costs.OTHER_FORM / (end - start)) for cost in skip_costs[start:end]
            ]


def direction_spans(tokens: list[Token]) -> Iterator[Span]:
    for start, end, phrase in runs_of(tokens):
        if phrase in maps.HOW_FAR:
            yield Span(start, end, Category.HOW_FAR, phrase)
        if phrase == "between":
            yield Span(start, end, Category.BETWEEN, phrase)
        words = phrase.removeprefix("in the ").removeprefix("in ").removeprefix("to the ")
        way = words.removesuffix(" of").removesuffix(" part").removesuffix(" half").removesuffix("ern")
        is_half = phrase.startswith("in ")
        if way in maps.COMPASS and (words.endswith(" of") or (is_half and words.endswith("ern"))):
            is_part_of_half = not is_half and [each.word for each in tokens[max(0, start - 2) : start]] == [
                "in",
                "the",
            ]
            if not is_part_of_half:
                yield Span(start, end, Category.COMPASS, (*maps.COMPASS[way], is_half), costs.OTHER_FORM)
