"""`Open on Sunday` and `closed on Mondays`, where each day has a column of its own."""

from collections.abc import Iterator

from ...model.tree import Having, Node, Not
from ..phrases import Category, Modifier, Resolved, Span
from ..schema.sorts import Schema
from ..tokens import Token

_DAYS = frozenset(("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday", "weekend"))
_IS_OPEN = {"open": True, "opens": True, "opening": True, "closed": False, "shut": False}
_BETWEEN = ("on", "at", "the", "every", "a")


def weekday_spans(schema: Schema, tokens: list[Token]) -> Iterator[Span]:
    for start, token in enumerate(tokens):
        if token.word not in _IS_OPEN:
            continue
        last = next(
            (each for each in range(start + 1, len(tokens)) if tokens[each].word not in _BETWEEN), start
        )
        if (day := tokens[last].word.removesuffix("s")) not in _DAYS:
            continue
        for sense in (*schema.lexicon.senses(day), *schema.lexicon.senses(day[:3]))[:1]:
            node: Node = Having(sense.name.predicate)
            modifier = always(node if _IS_OPEN[token.word] else Not(node))
            yield Span(start, last + 1, Category.CONDITION, modifier)


def always(node: Node) -> Modifier:
    return Modifier(lambda _: [Resolved(node, 0.0)], is_attribute=True)
