"""The commonest query of a search box, prepared: one word, and the nearest things of some kinds that hold it.

It takes the same steps as `finding`, with nothing to plan or to decide between them. Its work is bounded, by
the few holders that a word may have here, so a gateway may do it on its event loop. It declines the rest.
"""

from ...binder.constants import held_words
from ...binder.plans import prepare
from ...binder.queries import Query
from ...index.index import Index
from ...index.readers.holders import Held
from ...model.deadline import NO_DEADLINE, Deadline
from ...model.formulas import Constants
from ...model.plans import Position
from ...model.requests import FindRequest
from ...model.results import Location, Row, Summary
from ...native.bitmaps import among_set, no_bits, set_bits
from ...retriever.sets.answers import exact_evaluation
from ...retriever.sets.nearest import nearest_members
from ...retriever.sets.selection import select
from .positions import write_position
from .rows import rows_of

_LARGEST_PAGE = 50
_LONGEST_WORD = 40
_KINDS_KEPT = 32
# A word that is looked up to load the kernels.
_ANY_WORD = "place"


def is_word_page(request: FindRequest) -> bool:
    word = request.query
    return (
        word.isalnum()
        and len(word) <= _LONGEST_WORD
        and type(request.near) is tuple
        and 0 < request.k <= _LARGEST_PAGE
        and request.within_km is None
        and not (request.filter or request.fields or request.sort or request.facets or request.box)
        and not (request.group_by or request.aggregates or request.after or request.offset)
        and not (request.language or request.sparql or request.explain)
    )


class WordPages:
    """For one version of an index, and one choice of kinds. Making it derives all that `page` needs."""

    def __init__(self, index: Index, types: tuple[str, ...]) -> None:
        self._index, self._version = index, index.version.number
        self._plan = prepare(index, Query(types, has_centre=True), "", None, NO_DEADLINE).plan
        self._held = index.once(held_words)
        run = exact_evaluation(index, NO_DEADLINE, Constants())
        # Measuring to shapes is not bounded, and joined things have their own order.
        self._is_simple = not (index.places.have_shapes or run.wholes)
        if not self._is_simple:
            return
        selection = select(run, self._plan.things)
        self._bits = selection.members
        if not selection.is_bitmap:
            self._bits = set_bits(no_bits(run.vertex_count), selection.members)
        self._held(_ANY_WORD)
        nobody = among_set(self._bits, Held(b"", b"", b"").vertices)
        nearest_members(index, NO_DEADLINE, (0.0, 0.0), nobody, 1)
        rows_of(index, "", 1, nobody, [])

    def page(self, request: FindRequest) -> tuple[list[Row], Summary] | None:
        """The request must pass `is_word_page`."""
        if not self._is_simple or (held := self._held(request.query)) is None:
            return None
        index, near, count = self._index, request.near, request.k + 1
        assert isinstance(near, tuple)
        members = among_set(self._bits, held.vertices)
        vertices, distances = nearest_members(index, NO_DEADLINE, near, members, count)
        if len(vertices) < count and len(vertices) < len(members):
            # Those with no position come last, by their IRIs.
            return None
        rows = rows_of(index, "", 1, vertices[: request.k], distances.tolist())
        summary = Summary(near=Location(lat=near[0], lon=near[1]), total=len(members), version=self._version)
        if len(vertices) == count:
            last = rows[-1]
            position = Position((last.distance_km,), last.iri)
            summary.next = write_position(index, request, self._plan, position, last.rank)
        return rows, summary


def _by_types(index: Index) -> dict[tuple[str, ...], WordPages]:
    return {}


def word_pages(index: Index, types: tuple[str, ...], deadline: Deadline) -> WordPages:
    if pages := prepared_word_pages(index, types):
        return pages
    with deadline.paused():
        pages = WordPages(index, types)
    if len(kept := index.once(_by_types)) >= _KINDS_KEPT:
        kept.clear()
    kept[types] = pages
    return pages


def prepared_word_pages(index: Index, types: tuple[str, ...]) -> WordPages | None:
    return index.once(_by_types).get(types)
