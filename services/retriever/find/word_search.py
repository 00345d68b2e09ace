"""One kernel from a word to its page: the holders, those of a kind, the nearest, and their headings."""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.headings import BYTES_PER_THING, Page, StoredHeadings, write_page
from ...index.readers.holders import (
    MOST_HOLDERS,
    NO_FORMS,
    Costs,
    Forms,
    HolderTables,
    find_holders,
    holders_in,
    new_room,
)
from ...index.readers.tree import Tree
from ...model.geo import Vector
from ...native.bitmaps import keep_set
from ...native.heap import new_heap
from ...native.jit import Array, Prepared, kernel
from ..sets.boxes import new_stack
from ..sets.nearest import NO_PLACE, Search, nearest

LARGEST_PAGE = 50
_DECLINED = (-1, 0, 0)
_NUMBERS_PER_THING = 5


class _Given(NamedTuple):
    holders: HolderTables
    costs: Costs
    kind: Array
    tree: Tree
    ranks: Array
    headings: StoredHeadings


class _Room(NamedTuple):
    holders: Array
    members: Array
    best: Array
    stack: Array
    vertices: Array
    distances: Array
    texts: Array
    numbers: Array


@kernel
def _search(given: _Given, room: _Room, forms: Forms, origin: Vector, count: int) -> tuple[int, int, int]:
    """Returns how many fit, how many of those it has described, and the bytes of their texts."""
    size = find_holders(given.holders, given.costs, forms, room.holders)
    if not size:
        return _DECLINED
    members = room.members[: keep_set(given.kind, holders_in(room.holders)[0][:size], room.members)]
    search = Search(NO_PLACE, origin, -1.0, 0, NO_PLACE)
    best, vertices = room.best[: count + 1], room.vertices[:count]
    size = nearest(
        None, given.tree, members[:0], given.ranks, search, given.kind[:0], members, members, best,
        room.stack, vertices, room.distances,
    )  # fmt: skip
    if size < min(count, len(members)):
        # Those with no position come last, by their IRIs.
        return _DECLINED
    for row in range(size):
        room.numbers[row, 3] = room.distances[row]
    return len(members), size, write_page(given.headings, vertices[:size], room.texts, room.numbers)


class WordSearch:
    """For one thread at a time, and an index whose places are points that no other thing shares.

    It reads only the base, since it declines a word on which any write bears.
    """

    def __init__(self, index: Index, kind: Array, costs: Costs) -> None:
        base, self._holders = index.base, index.word_holders
        self._has_changes = index.has_changes
        given = _Given(
            base.word_holders.for_kernels,
            *(costs, kind, base.places.tree, base.vertices.iri_ranks),
            base.headings.for_kernels,
        )
        self._room = room = _Room(
            holders=new_room(),
            members=np.empty(MOST_HOLDERS, np.int32),
            best=new_heap(LARGEST_PAGE + 1),
            stack=new_stack(),
            vertices=np.empty(LARGEST_PAGE, np.int32),
            distances=np.empty(LARGEST_PAGE),
            texts=np.empty(LARGEST_PAGE * BYTES_PER_THING, np.uint8),
            numbers=np.empty((LARGEST_PAGE, _NUMBERS_PER_THING)),
        )
        self._texts = room.texts.data
        self._search = Prepared(_search, (given, room), (NO_FORMS, (0.0, 0.0, 0.0), 0)).call

    def page(self, forms: Forms, origin: Vector, count: int) -> tuple[int, Page] | None:
        """How many fit, and the nearest."""
        total, size, text_bytes = self._search(forms, origin, count)
        room = self._room
        if total < 0 or (self._has_changes and not self._holders.is_current(forms, room.holders)):
            return None
        return total, (str(self._texts[:text_bytes], "utf-8").split("\0"), room.numbers[:size].tolist())
