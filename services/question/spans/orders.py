"""The words that ask for an order or for groups. Those that say which way may stand anywhere."""

from collections.abc import Iterator

from .. import costs
from ..english import operators as op
from ..english import scales
from ..phrases import Category, Degree, Sorting, Span
from ..tokens import Token
from .operators import runs_of

_SORTED_BY = frozenset(op.SORTED_BY + op.RANKED_BY)
_WAYS = {**dict.fromkeys(op.ASCENDING, False), **dict.fromkeys(op.DESCENDING, True)}
_TRIGGERS = frozenset(phrase.split()[0] for phrase in (*_SORTED_BY, *_WAYS, *op.ALPHABETICAL, "from"))


def order_spans(tokens: list[Token], skip_costs: list[float]) -> Iterator[Span]:
    """Also forgives the words that only say which way. The audit sees to it that there is a sort."""
    if _TRIGGERS.isdisjoint(token.word for token in tokens):
        return
    runs = list(runs_of(tokens))
    has_term = any(phrase in _SORTED_BY and phrase != "in" for _, _, phrase in runs)
    is_descending = None
    for start, end, phrase in runs:
        if phrase in _WAYS:
            is_descending = _WAYS[phrase]
            _forgive(tokens, skip_costs, start, end)
        elif adjective := scales.first_end(phrase):
            is_descending = adjective.is_much
            yield Span(
                start, end, Category.FROM_ONE_END, Degree(">" if adjective.is_much else "<", adjective.scale)
            )
            if has_term and not adjective.scale.dates:
                skip_costs[start:end] = [0.0] * (end - start)
    for start, end, phrase in runs:
        sorting = Sorting(phrase, is_descending)
        if phrase in _SORTED_BY:
            yield Span(start, end, Category.SORTED_BY, sorting)
        elif phrase in op.ALPHABETICAL:
            _forgive(tokens, skip_costs, start, end)
            skip_costs[start] = costs.UNLIKELY
            yield Span(start, end, Category.BY_NAME, sorting)
        elif phrase.removesuffix(" name") in _SORTED_BY - {"in"}:
            yield Span(start, end, Category.BY_NAME, sorting)


def _forgive(tokens: list[Token], skip_costs: list[float], start: int, end: int) -> None:
    """With the words around it, as in "sorted in descending order"."""
    while start and tokens[start - 1].word in op.AROUND_A_DIRECTION:
        start -= 1
    end += any(token.word == "order" for token in tokens[end : end + 1])
    skip_costs[start:end] = [0.0] * (end - start)
