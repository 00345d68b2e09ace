"""The commonest query of a search box, prepared: one word, and the nearest things of some kinds that hold it.

It declines a word that has many things, or needs correcting, which `finding` then answers.
"""

from ...binder.plans import prepare
from ...binder.queries import Query
from ...index.index import Index
from ...model.deadline import NO_DEADLINE, Deadline
from ...model.formulas import Constants
from ...model.geo import unit_vector
from ...model.requests import FindRequest
from ...native.bitmaps import no_bits, set_bits
from ...question.matcher.forms import COSTS, FormsOfWords
from ...retriever.find.word_search import LARGEST_PAGE, WordSearch
from ...retriever.sets.answers import exact_evaluation
from ...retriever.sets.selection import select
from .near_pages import NearPage, after_nearest, is_near_page
from .rows import plain_rows

_LONGEST_WORD = 40
_KEPT = 32


def is_one_word(text: str) -> bool:
    return text.isalnum() and len(text) <= _LONGEST_WORD


def is_word_page(request: FindRequest) -> bool:
    return (
        is_one_word(request.query)
        and is_near_page(request)
        and request.k <= LARGEST_PAGE
        and not (request.filter or request.parameters or request.after)
    )


class WordPages:
    """For one version of an index, and the requests that differ from one only in their word and point.

    Making it derives all that it needs. Threads may share one.
    """

    def __init__(self, index: Index, like: FindRequest) -> None:
        self._index, self._like, self._version = index, like, index.version.number
        query = Query(tuple(like.types), has_centre=True)
        self._plan = prepare(index, query, "", None, NO_DEADLINE).plan
        self._forms_of = FormsOfWords(index).of_typed
        run = exact_evaluation(index, NO_DEADLINE, Constants())
        # Measuring to shapes is not bounded, and joined things have their own order.
        self._is_simple = not (index.places.have_shapes or index.places.have_guests or run.wholes)
        if self._is_simple:
            kind = select(run, self._plan.things)
            self._kind = kind.members if kind.is_bitmap else set_bits(no_bits(run.vertex_count), kind.members)
            self._idle = [WordSearch(index, self._kind, COSTS)]
            self.page(like.query, 0.0, 0.0)

    def page(self, word: str, lat: float, lon: float) -> NearPage | None:
        """The word passes `is_one_word`, and the point lies on the globe."""
        if not self._is_simple or not (forms := self._forms_of(word)):
            return None
        try:
            search = self._idle.pop()
        except IndexError:
            search = WordSearch(self._index, self._kind, COSTS)
        found = search.page(forms, unit_vector(lat, lon), self._like.k)
        self._idle.append(search)
        if found is None:
            return None
        total, headings = found
        rows, after = plain_rows(self._index, "", 1, headings), ""
        if total > len(rows):
            request = FindRequest(word, types=self._like.types, near=(lat, lon))
            after = after_nearest(self._index, request, self._plan, rows[-1])
        return NearPage(rows, total, after, lat, lon, self._version)


def _kept(index: Index) -> dict[object, WordPages]:
    return {}


def word_pages(index: Index, request: FindRequest, deadline: Deadline) -> WordPages:
    """The request must pass `is_word_page`."""
    kept, key = index.once(_kept), (request.types, request.k)
    if not (pages := kept.get(key)):
        with deadline.paused():
            pages = WordPages(index, request)
        if len(kept) >= _KEPT:
            kept.clear()
        kept[key] = pages
    return pages


def word_page(index: Index, request: FindRequest, deadline: Deadline) -> NearPage | None:
    assert isinstance(request.near, tuple)
    return word_pages(index, request, deadline).page(request.query, *request.near)
