"""The entry point for keyword queries."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import DeadlineExceeded
from ..model.requests import (
    PATH_METHODS,
    AskRequest,
    ConnectRequest,
    FindRequest,
    InterpretRequest,
    KeywordRequest,
    SearchRequest,
)
from ..model.results import NOTHING_FITS, Connection, Finding, Interpretation, Place, Row, Summary
from ..model.words import quoted_phrases, readable
from ..question.english.inflection import singulars
from ..question.matcher.typos import closest_word
from ..retriever.store import SharedStore
from .context import Context
from .places import PlaceSearch
from .shards import ShardCalls

Result = Finding | Place | Connection | Interpretation | Row

_BEHIND = "Interpretations are of version {}, and leave out later writes until `placegraph compact` is run."


_PHRASE_IS_SPLIT = (
    "“{}” was read as separate keywords, which may match different things: this query cannot keep a phrase "
    "together. Give only its most telling word, or use ask."
)


def answer(
    index: Index,
    shards: ShardCalls,
    request: KeywordRequest | FindRequest,
    deadline: Deadline,
    store: SharedStore | None = None,
) -> Iterator[Sequence[Result | Summary]]:
    """Results in groups, each as soon as it is final. The last group ends with the summary, work included."""
    if isinstance(request, FindRequest):
        rows, summary = _page_finder()(index, shards, request, deadline)
        yield [*rows, summary]
        return
    version, is_behind = index.version.number, isinstance(request, InterpretRequest) and index.has_changes
    index = index.base if is_behind else index
    keywords = [] if isinstance(request, AskRequest) else request.keywords
    context = Context(
        index, shards, deadline, request.allow_partial, list(map(index.words.terms, keywords)), store
    )
    summary = context.summary
    summary.work, summary.version = context.work, version
    if is_behind:
        context.note(_BEHIND.format(index.version.number))
    summary.unknown_keywords = [
        keyword for keyword, terms in zip(keywords, context.terms, strict=True) if not terms
    ]
    summary.notes += [_PHRASE_IS_SPLIT.format(each) for each in quoted_phrases(request.query) if keywords]
    place_search, last = None, list[Result]()
    try:
        for keyword in summary.unknown_keywords:
            known_singulars = (readable(each) for each in singulars(keyword) if index.words.terms(each))
            if guess := next(known_singulars, None) or closest_word(index, keyword, deadline):
                summary.did_you_mean[keyword] = guess
        # Planned even when a keyword is unknown, so that a wrong class or place name is still reported.
        place_search = PlaceSearch(context, request) if isinstance(request, SearchRequest) else None
        for group in _results(context, request, place_search):
            if context.finished:
                last = list(group)
                break
            if group:
                yield group
    except DeadlineExceeded:
        summary.complete = False
        summary.notes.append("The query ran out of time. The results so far are right, but some are missing.")
        if isinstance(request, AskRequest):
            summary.exact, summary.more_may_fit, summary.answer = False, True, None
            summary.notes = [note for note in summary.notes if note != NOTHING_FITS]
    if place_search:
        place_search.conclude()
    yield [*last, summary]


def _results(
    context: Context, request: KeywordRequest, place_search: PlaceSearch | None
) -> Iterator[Sequence[Result]]:
    if place_search:
        return iter(()) if context.summary.unknown_keywords else place_search.results()
    if isinstance(request, AskRequest):
        return _asking()(context, request)
    # Imported here, since a process that runs one query needs only one of these.
    if isinstance(request, ConnectRequest):
        from .connections import answer_trees, path_solutions

        if request.method in PATH_METHODS:
            # A path solution may cover only some of the keywords.
            return path_solutions(context, request)
        return iter(()) if context.summary.unknown_keywords else answer_trees(context, request)
    from .interpretations import interpretations

    assert isinstance(request, InterpretRequest)
    return iter(()) if context.summary.unknown_keywords else interpretations(context, request)


@cache
def _page_finder() -> Callable[[Index, ShardCalls, FindRequest, Deadline], tuple[list[Row], Summary]]:
    from .find.finding import find_page

    return find_page


@cache
def _asking() -> Callable[[Context, AskRequest], Iterator[list[Finding]]]:
    from .ask.asking import findings

    return findings
