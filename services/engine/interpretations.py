"""Interpretations, from request to results."""

from collections.abc import Hashable, Iterator
from typing import cast

from ..diversifier.balance import select_balanced
from ..interpreter.compounds import joining_predicate_names
from ..interpreter.concise.search import ConciseSearch
from ..interpreter.pattern import Pattern, distance
from ..interpreter.relevance import Relevance
from ..interpreter.render import Renderer
from ..interpreter.rows import RowCounter
from ..interpreter.search import EXAMPLES, PatternSearch
from ..model.requests import InterpretRequest
from ..model.results import Interpretation
from .context import Context

# So many of the most concise patterns take part in the selection.
_CONCISE_PER_RESULT = 3


def interpretations(context: Context, request: InterpretRequest) -> Iterator[list[Interpretation]]:
    index, summary = context.index, context.summary
    with context.stage("retrieve"):
        search, ranked = (_concise if request.ranking == "concise" else _popular)(context, request)
    summary.candidates, summary.exact = len(ranked), bool(search.exact)
    if not ranked:
        summary.notes.append(
            f"No pattern of up to {request.max_links} links was found to join these words. Raise max_links."
        )
        return
    counter = RowCounter(index, _stored(context), search.seeds, search.scope, context.deadline)
    renderer = Renderer(index, search.seeds, search.scope, request.keywords, request.language)
    results: dict[str, Interpretation] = {}
    shown: set[Hashable] = set()

    def is_new(position: int) -> bool:
        """Adds the pattern to the results, unless it repeats one of them."""
        score, pattern = ranked[position]
        with context.stage("describe"):
            rows = counter.rows_of(pattern)
            if isinstance(search, PatternSearch):
                examples = search.instances(pattern)
            elif (facts := rows.facts()) in shown:
                return False
            else:
                shown.add(facts)
                examples = list(rows.examples(EXAMPLES))
            result = renderer.render(len(results) + 1, score, pattern, examples, rows)
        return results.setdefault(result.description, result) is result

    # Concise relevance falls with each keyword, so it is weighed against distance as a share of the best.
    scale = ranked[0][0] if request.ranking == "concise" else 1.0
    choices = select_balanced(
        [score / scale for score, _ in ranked],
        lambda first, second: distance(ranked[first][1], ranked[second][1]),
        request.k,
        request.relevance_weight,
        is_new,
    )
    for rank, (_, summary.objective) in enumerate(choices, 1):
        context.finished = rank == min(request.k, len(ranked))
        yield [next(reversed(results.values()))]


def _popular(
    context: Context, request: InterpretRequest
) -> tuple[PatternSearch, list[tuple[float, Pattern]]]:
    index = context.index
    search = PatternSearch(index, _stored(context), context.deadline)
    patterns = joining_predicate_names(
        index, request.keywords, search.patterns(request.max_links, request.max_candidates)
    )
    relevance = Relevance(index, _stored(context), search.seeds)
    ranked = sorted(((relevance.of(pattern), pattern) for pattern in patterns), key=lambda scored: -scored[0])
    if not search.exact or (ranked and len(ranked[0][1].links) > len(patterns[0].links)):
        context.note("ranking=concise puts short patterns with whole names first, and needs less work.")
    return search, ranked


def _concise(
    context: Context, request: InterpretRequest
) -> tuple[ConciseSearch, list[tuple[float, Pattern]]]:
    search = ConciseSearch(
        context.index, request.keywords, _stored(context), request.max_links, context.deadline
    )
    count = _CONCISE_PER_RESULT * request.k
    ranked = search.best(min(count, request.max_candidates + 1))
    search.exact &= len(ranked) <= request.max_candidates
    if ranked and ranked[0][1].is_roundabout():
        context.note(
            "The best pattern passes through several things that no word names, so it may answer another "
            "question. The data may have no direct answer."
        )
    return search, ranked[: request.max_candidates]


def _stored(context: Context) -> list[range]:
    """Interpretations are of a base, whose words with one prefix are always a range."""
    return cast(list[range], context.terms)
