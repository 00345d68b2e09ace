"""The commonest query of a search box, prepared: one word, and the nearest things of some kinds that hold it.

Its work is bounded by the few thousand things that a word may have here, so a gateway may do it on its loop.
It declines the rest, which `finding` answers.
"""

from ...binder.plans import prepare
from ...binder.queries import Query
from ...index.index import Index
from ...model.deadline import NO_DEADLINE, Deadline
from ...model.formulas import Constants
from ...model.geo import unit_vector
from ...model.requests import FindRequest
from ...native.bitmaps import no_bits, set_bits
from ...question.matcher.forms import COSTS, FormsOfWords, forms_of
from ...question.tokens import Token
from ...retriever.find.word_search import LARGEST_PAGE, WordSearch
from ...retriever.sets.answers import exact_evaluation
from ...retriever.sets.selection import Selection, select
from .near_pages import NearPage, after_nearest, is_near_page, near_page
from .rows import plain_rows

_LONGEST_WORD = 40
_KEPT = 32
# A common word's things are listed, and each is measured in some nanoseconds. All lists take up to 4 MB.
_MOST_LISTED, _COMMON_WORDS_KEPT = 4_096, 256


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
        # None is for a word that has too many things.
        self._common: dict[str, Selection | None] = {}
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
        if listed := self._common.get(word):
            return self._page_among(listed, word, lat, lon)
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

    def may_learn(self, word: str) -> bool:
        return self._is_simple and word.isascii() and word not in self._common

    def learn(self, word: str) -> None:
        """Lists the things of a word that `page` has declined, so that it need not do so again."""
        if self.may_learn(word) and self._index.words.find(word.lower()):
            listed = self._listed(word)
            if len(self._common) >= _COMMON_WORDS_KEPT:
                self._common.clear()
            self._common[word] = listed

    def _listed(self, word: str) -> Selection | None:
        index = self._index
        forms = forms_of(index, Token(word, word.lower()))
        if sum(index.postings.count(index.words.find(form.word)) for form in forms) > _MOST_LISTED:
            return None
        query = Query(tuple(self._like.types), has_words=True, has_centre=True)
        plan, given, arguments = prepare(index, query, word, None, NO_DEADLINE)
        found = select(exact_evaluation(index, NO_DEADLINE, Constants(given)), plan.things)
        if found.size > _MOST_LISTED or arguments.corrections:
            return None
        # The first page derives what any needs.
        self._page_among(listed := Selection(found.size, found.vertices()), word, 0.0, 0.0)
        return listed

    def _page_among(self, listed: Selection, word: str, lat: float, lon: float) -> NearPage | None:
        request = FindRequest(word, types=self._like.types, near=(lat, lon), k=self._like.k)
        return near_page(self._index, request, self._plan, listed, NO_DEADLINE)


def _kept(index: Index) -> dict[object, WordPages]:
    return {}


def word_page(index: Index, request: FindRequest, deadline: Deadline) -> NearPage | None:
    """The request must pass `is_word_page`."""
    kept, key = index.once(_kept), (request.types, request.k)
    if not (pages := kept.get(key)):
        with deadline.paused():
            pages = WordPages(index, request)
        if len(kept) >= _KEPT:
            kept.clear()
        kept[key] = pages
    assert isinstance(request.near, tuple)
    return pages.page(request.query, *request.near)
