"""Finds the words that only wrap a question, and those among them that say what kind of answer it wants."""

import re
from collections.abc import Iterator

from ...model.lazy import lazy_pattern
from ...model.tree import Valued
from .. import costs
from ..english import chatter
from ..phrases import Bound, Category, Quantity, Span
from ..schema.sorts import Schema
from ..tokens import Token

_IDLE = [re.compile(each) for each in chatter.IDLE]
_ASKING = [
    *((re.compile(each), Category.ANY) for each in chatter.ASKS_IF_ANY),
    (re.compile(chatter.ASKS_IF_ONE_CAN), Category.CAN),
    (re.compile(chatter.ASKS_HOW_MANY), Category.AND_HOW_MANY),
]
_BEFORE_A_TOWN = lazy_pattern(rf"\b{chatter.BEFORE_A_TOWN}$")
_SEVERAL = lazy_pattern(chatter.SEVERAL)


def _text(tokens: list[Token]) -> str:
    return " ".join("\0" if token.is_literal else token.word for token in tokens)


def _found(pattern: re.Pattern[str], text: str) -> Iterator[tuple[int, int]]:
    """The first token of each match, and the one after its last."""
    for found in pattern.finditer(text):
        yield text.count(" ", 0, found.start()), text.count(" ", 0, found.end()) + 1


def chatter_spans(tokens: list[Token], skip_costs: list[float], insisted: float) -> list[Span]:
    """Also lowers the cost of skipping what is idle, and raises that of what asks to `insisted`."""
    text = _text(tokens)
    for start, end in (each for pattern in _IDLE for each in _found(pattern, text)):
        skip_costs[start:end] = [0.0] * (end - start)
    spans = [Span(*each, category, "") for pattern, category in _ASKING for each in _found(pattern, text)]
    several = Bound(((">", Quantity(1)),))
    spans += [Span(*each, Category.BOUND, several) for each in _found(_SEVERAL, text)]
    for span in spans:
        if span.category is not Category.CAN:
            skip_costs[span.start] = max(skip_costs[span.start], insisted)
    return spans


def is_chatty(tokens: list[Token]) -> bool:
    text = _text(tokens)
    return any(pattern.search(text) for pattern in _IDLE)


def forgive_usual_town(
    schema: Schema, tokens: list[Token], spans: list[Span], skip_costs: list[float]
) -> list[Span]:
    """The town of nearly every row that states one is no condition. Returns the spans that still count."""
    idle = set[int]()
    for start, end, _, meaning, _ in spans:
        node = getattr(meaning, "node", None)
        if isinstance(node, Valued) and meaning.is_usual and schema.lexicon.tells_where(node.predicates[0]):
            before = next(_found(_BEFORE_A_TOWN, _text(tokens[:start])), None)
            if before or [each.word for each in tokens[end : end + 1]] == ["has"]:
                first = before[0] if before else start
                skip_costs[first:end] = [0.0] * (end - first - 1) + [costs.SLIGHT]
                # "In the north of" still needs its town.
                idle.update(range(first, start if tokens[first].word == "of" else end))
    return [span for span in spans if not idle.issuperset(range(span.start, span.end))]
