"""An expanded posting list: the hops from each vertex to a keyword, as far as anyone has needed them."""

import threading
from typing import NamedTuple

import numpy as np

from ..index.arrays import Graph
from ..model.deadline import Deadline
from ..model.results import Work
from ..native.arrays import with_room
from ..native.jit import Array
from ..native.memory import address_of
from . import backward
from .cache import LevelStore
from .pool import ZeroedPool

# A level of fewer edges is expanded sooner than a store could answer.
SHARE_FROM_EDGES = 20_000
# Loading a level costs about this much of expanding it.
_LOAD_COST_SHARE = 1 / 16
# Counting a wide level's edges is work too, so it waits until the search has done as much.
_COUNT_AT_ONCE = 2_048
_BOTTOM_UP_SHARE = 1 / 4


class Frontier(NamedTuple):
    """Replaced whole, so that a search always sees one finished level while another thread expands."""

    # -1 while only the bitmap is known.
    depth: int
    start: int
    end: int
    # The edges into the last level; until they are counted, just its size.
    edges: int
    is_counted: bool
    is_final: bool
    tried_store: bool = False


class Reach:
    def __init__(
        self,
        graph: Graph,
        sources: Array,
        bitmap: Array | None,
        max_hops: int,
        pool: ZeroedPool,
        store: LevelStore | None,
        name: str,
    ) -> None:
        self._graph, self._sources, self._max_hops = graph, sources, max_hops
        self._pool, self._store, self.name = pool, store, name
        self._vertex_count = len(graph.links.forward_offsets) - 1
        self._lock = threading.Lock()
        self._marks: Array | None = None
        self._order = np.empty(0, np.int32)
        # An interrupted expansion goes on from here.
        self._size, self._cursor = 0, -1
        self._bitmap = bitmap
        self.bitmap_address = 0 if bitmap is None else address_of(bitmap)
        self.marks_address = 0
        self.frontier = Frontier(-1, 0, 0, len(sources), is_counted=True, is_final=False)
        # Forward work that a deeper list would have saved, by any query since the last expansion.
        self.debt = 0
        if bitmap is None:
            self._mark_sources()

    def __del__(self) -> None:
        if (marks := self._marks) is not None:
            tree, marked = self._graph.tree, self._order[: self._size]
            self._pool.give_back(marks, len(marked), lambda: backward.unmark(tree, marks, marked))

    @property
    def size_bytes(self) -> int:
        return 1_024 + self._order.nbytes + (0 if self._marks is None else self._marks.nbytes)

    @property
    def source_count(self) -> int:
        return len(self._sources)

    @property
    def price(self) -> int:
        """The work that the next call of `advance` will take."""
        frontier = self.frontier
        return int(frontier.edges * _LOAD_COST_SHARE) if self._may_load(frontier) else frontier.edges

    @property
    def depth(self) -> int:
        return self.frontier.depth

    @property
    def is_final(self) -> bool:
        return self.frontier.is_final

    def advance(self, deadline: Deadline, work: Work) -> None:
        """Take one step towards the next level: count its edges, ask the store for it, or expand it."""
        frontier = self.frontier
        while not self._lock.acquire(timeout=0.02):
            deadline.check()
        try:
            if self.frontier is not frontier or frontier.is_final:
                return
            if frontier.depth < 0:
                self._mark_sources()
            elif not frontier.is_counted:
                self.frontier = frontier._replace(
                    edges=self._count_edges(frontier.start, frontier.end), is_counted=True
                )
            elif self._may_load(frontier):
                self._load_level(work)
            else:
                self._expand_level(deadline, work)
        finally:
            self._lock.release()

    def _may_load(self, frontier: Frontier) -> bool:
        is_costly = frontier.depth >= 0 and frontier.is_counted and frontier.edges >= SHARE_FROM_EDGES
        return is_costly and self._store is not None and not frontier.tried_store

    def _level_name(self) -> str:
        return f"{self.name}:{self.frontier.depth + 1}"

    def _count_edges(self, start: int, end: int) -> int:
        return backward.count_edges(self._graph.links.backward_offsets, self._order[start:end])

    def _mark_sources(self) -> None:
        self._marks = self._pool.take()
        self.marks_address = address_of(self._marks)
        self._add_level(self._sources)

    def _add_level(self, vertices: Array) -> None:
        assert self._marks is not None
        vertices = vertices.view()
        vertices.flags.writeable = False
        self._order = with_room(self._order, self._size + len(vertices))
        self._size = backward.mark_all(
            self._marks, vertices, self.frontier.depth + 2, self._order, self._size
        )
        self._close_level()

    def _load_level(self, work: Work) -> None:
        assert self._store is not None
        vertices = self._store.get(self._level_name())
        if vertices is None or (
            len(vertices) and not 0 <= vertices.min() <= vertices.max() < self._vertex_count
        ):
            self.frontier = self.frontier._replace(tried_store=True)
            return
        work.cache_hits += 1
        self._add_level(vertices)

    def _expand_level(self, deadline: Deadline, work: Work) -> None:
        assert self._marks is not None
        frontier, links, mark = self.frontier, self._graph.links, self.frontier.depth + 2
        self._order = with_room(self._order, min(self._vertex_count, frontier.end + frontier.edges) + 1)
        if frontier.edges > _BOTTOM_UP_SHARE * len(links.forward):
            expand, start, end = backward.expand_bottom_up, 0, self._vertex_count
        else:
            expand, start, end = backward.expand_top_down, frontier.start, frontier.end
        self._cursor = max(self._cursor, start)
        while self._cursor < end:
            deadline.check()
            self._cursor, self._size = expand(
                links, self._marks, mark, self._order, self._cursor, end, self._size
            )
        if self._store and frontier.edges >= SHARE_FROM_EDGES:
            self._store.put(self._level_name(), self._order[frontier.end : self._size])
        work.levels_expanded += 1
        work.edges_visited += frontier.edges
        self._close_level()

    def _close_level(self) -> None:
        assert self._marks is not None
        depth, start, end = self.frontier.depth + 1, self.frontier.end, self._size
        backward.mark_tree(self._graph.tree, self._marks, self._order[start:end], depth + 1)
        is_counted = end - start <= _COUNT_AT_ONCE
        edges = self._count_edges(start, end) if is_counted else end - start
        self._cursor, self.debt = -1, 0
        self.frontier = Frontier(
            depth, start, end, edges, is_counted, is_final=edges == 0 or depth >= self._max_hops
        )
