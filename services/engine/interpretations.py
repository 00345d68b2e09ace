"""Interpretations, from request to results."""

from collections.abc import Iterator

from ..diversifier.balance import select_balanced
from ..interpreter.compounds import joining_predicate_names
from ..interpreter.pattern import distance
from ..interpreter.relevance import Relevance
from ..interpreter.render import Renderer
from ..interpreter.search import PatternSearch
from ..model.requests import InterpretRequest
from ..model.results import Interpretation
from .context import Context


def interpretations(context: Context, request: InterpretRequest) -> Iterator[list[Interpretation]]:
    index, summary = context.index, context.summary
    with context.stage("retrieve"):
        search = PatternSearch(index, context.terms, context.deadline)
        patterns = joining_predicate_names(
            index, request.keywords, search.patterns(request.max_links, request.max_candidates)
        )
        relevance = Relevance(index, context.terms, search.seeds)
        ranked = sorted(
            ((relevance.of(pattern), pattern) for pattern in patterns), key=lambda scored: -scored[0]
        )
    summary.candidates, summary.exact = len(patterns), bool(search.exact)
    if not patterns:
        summary.notes.append(
            f"No pattern of up to {request.max_links} links was found to join these words. Raise max_links."
        )
    renderer = Renderer(index, search.seeds, search.scope, request.keywords, request.language)
    choices = select_balanced(
        [score for score, _ in ranked],
        lambda first, second: distance(ranked[first][1], ranked[second][1]),
        request.k,
        request.relevance_weight,
    )
    for rank, (position, summary.objective) in enumerate(choices, 1):
        context.deadline.check()
        context.finished = rank == min(request.k, len(ranked))
        score, pattern = ranked[position]
        with context.stage("describe"):
            interpretation = renderer.render(rank, score, pattern, search.instances(pattern))
        yield [interpretation]
