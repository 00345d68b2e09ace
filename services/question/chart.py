"""A best-first chart parser. It keeps the few cheapest phrases of each category for each run of words.

A word between two phrases, or outside the whole, is passed over at its own cost. Phrases are taken up in the
order of their cost plus the least that the other words could cost, as in A* search.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, count
from typing import Any, NamedTuple

from ..model.deadline import Deadline
from .phrases import Category, Span

_BEAM = 5
# The steps after which the best reading so far is taken. This is what bounds the time for a long text.
MOST_STEPS = 60_000
# No more is passed over between two phrases. It allows two unknown words.
_WIDEST_GAP = 10.5

# A rule gives the category, the meaning and the cost of each phrase that its parts make.
Made = tuple[Category, Any, float]
Rule = Callable[..., Iterable[Made]]


class Phrase(NamedTuple):
    start: int
    end: int
    category: Category
    meaning: Any
    cost: float
    # The tagged words that it is made of.
    spans: tuple[Span, ...]
    # The highest cost of any one of its rules, and the first and last token of that rule's right side.
    strain: tuple[float, int, int] = (0.0, 0, 0)


class _Pair(NamedTuple):
    rule: Rule
    left: Phrase
    right: Phrase
    cost: float


class _Whole(NamedTuple):
    phrase: Phrase


class Grammar:
    def __init__(self) -> None:
        self.unary: defaultdict[Category, list[Rule]] = defaultdict(list)
        # By the category on one side, the category on the other and the rule.
        self.by_left: defaultdict[Category, list[tuple[Category, Rule]]] = defaultdict(list)
        self.by_right: defaultdict[Category, list[tuple[Category, Rule]]] = defaultdict(list)

    def rule(self, *sides: Category | tuple[Category, ...]) -> Callable[[Rule], Rule]:
        """The function is given the parser's context, and the meaning of each side."""
        choices = [side if isinstance(side, tuple) else (side,) for side in sides]

        def register(function: Rule) -> Rule:
            for left in choices[0]:
                if len(choices) == 1:
                    self.unary[left].append(function)
                for right in choices[1] if len(choices) > 1 else ():
                    self.by_left[left].append((right, function))
                    self.by_right[right].append((left, function))
            return function

        return register


class Chart:
    def __init__(
        self,
        grammar: Grammar,
        context: object,
        spans: Sequence[Span],
        skip_costs: Sequence[float],
        identity: Callable[[Any], Hashable],
    ) -> None:
        """Of two phrases over the same words whose meanings have one `identity`, the costlier is dropped."""
        self._grammar = grammar
        self._context = context
        self._identity = identity
        least = list(skip_costs)
        for span in spans:
            for token in range(span.start, span.end):
                least[token] = min(least[token], span.cost / (span.end - span.start))
        self._skipped = [0.0, *accumulate(skip_costs)]
        self._least = [0.0, *accumulate(least)]
        self._agenda: list[tuple[float, int, Phrase | _Pair | _Whole]] = []
        self._order = count()
        self._seen = set[Hashable]()
        self._kept = Counter[tuple[int, int, Category]]()
        self._phrases: defaultdict[Category, list[Phrase]] = defaultdict(list)
        self.steps = 0
        for span in spans:
            self._offer(Phrase(*span, (span,)))

    def answers(
        self, deadline: Deadline, margin: float, ceiling: float, is_apt: Callable[[Phrase], bool]
    ) -> Iterator[Phrase]:
        """The cheapest first, with the cost of the whole text. None costs `margin` more than the first."""
        agenda = self._agenda
        while agenda and agenda[0][0] <= ceiling:
            entry = heapq.heappop(agenda)[2]
            if isinstance(entry, _Whole):
                if is_apt(entry.phrase):
                    ceiling = min(ceiling, entry.phrase.cost + margin)
                    yield entry.phrase
            elif self.steps >= MOST_STEPS:
                continue
            elif isinstance(entry, _Pair):
                self._apply(entry)
            elif self._keep(entry):
                deadline.check()
                self._extend(entry)

    def _push(self, entry: Phrase | _Pair, start: int, end: int) -> None:
        self.steps += 1
        outside = self._least[-1] - self._least[end] + self._least[start]
        heapq.heappush(self._agenda, (entry.cost + outside, next(self._order), entry))

    def _offer(self, phrase: Phrase) -> None:
        self._push(phrase, phrase.start, phrase.end)

    def _keep(self, phrase: Phrase) -> bool:
        cell = phrase[:3]
        if self._kept[cell] >= _BEAM or (key := (cell, self._identity(phrase.meaning))) in self._seen:
            return False
        self._seen.add(key)
        self._kept[cell] += 1
        return True

    def _extend(self, phrase: Phrase) -> None:
        start, end, category, meaning, cost, spans, strain = phrase
        grammar = self._grammar
        skipped = self._skipped
        if category is Category.ANSWER:
            cost += skipped[start] + skipped[-1] - skipped[end]
            heapq.heappush(self._agenda, (cost, next(self._order), _Whole(phrase._replace(cost=cost))))
        for rule in grammar.unary.get(category, ()):
            for made, result, own in rule(self._context, meaning):
                self._offer(
                    Phrase(start, end, made, result, cost + own, spans, max(strain, (own, start, end)))
                )
        for other, rule in grammar.by_left.get(category, ()):
            for right in self._phrases.get(other, ()):
                if right.start >= end and skipped[right.start] - skipped[end] <= _WIDEST_GAP:
                    self._combine(rule, phrase, right)
        for other, rule in grammar.by_right.get(category, ()):
            for left in self._phrases.get(other, ()):
                if left.end <= start and skipped[start] - skipped[left.end] <= _WIDEST_GAP:
                    self._combine(rule, left, phrase)
        self._phrases[category].append(phrase)

    def _combine(self, rule: Rule, left: Phrase, right: Phrase) -> None:
        """The rule is applied only when its parts' cost comes up, which for most pairs it never does."""
        cost = left.cost + right.cost + self._skipped[right.start] - self._skipped[left.end]
        self._push(_Pair(rule, left, right, cost), left.start, right.end)

    def _apply(self, pair: _Pair) -> None:
        rule, left, right, cost = pair
        for made, result, own in rule(self._context, left.meaning, right.meaning):
            strain = max(left.strain, right.strain, (own, right.start, right.end))
            self._offer(
                Phrase(left.start, right.end, made, result, cost + own, left.spans + right.spans, strain)
            )
