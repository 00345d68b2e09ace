"""A cost field over links that all cost 1: a breadth-first search backwards from the matches.

Its first α levels are the α-radius word neighbourhoods of Wu et al. (section 3.3), made on demand.
"""

from collections.abc import Callable

import numpy as np
import xxhash

from ...index.readers.lasting import changes_into
from ...index.readers.links import (
    Network,
    first_steps_into,
    links_from,
    links_into,
    prefetch_bounds_into,
    prefetch_sources,
    source_of,
    target_of,
)
from ...index.readers.tree import Region
from ...model.deadline import Deadline
from ...native.arrays import read_only, with_room
from ...native.jit import Array, kernel, wide
from ...native.memory import prefetch
from ..network import SLICE_EDGES
from . import field
from .field import CostField, Frontier
from .marks import FAR_AHEAD, mark_root, match_mark

_BOTTOM_UP_SHARE = 1 / 4
_LOOKAHEAD = 8


@kernel
def _mark_level(marks: Array, vertices: Array, hops: int, marked: Array, size: int) -> int:
    """Mark those of `vertices` that have no mark, and append them to `marked`. Returns its new size."""
    for position in range(len(vertices)):
        if position + FAR_AHEAD < len(vertices):
            prefetch(marks, vertices[position + FAR_AHEAD])
        if marks[vertices[position]] == 0:
            marks[vertices[position]], marked[size] = match_mark(hops), vertices[position]
            size += 1
    return size


@kernel
def _expand_top_down(
    network: Network, marks: Array, hops: int, marked: Array, cursor: int, end: int, size: int
) -> tuple[int, int]:
    """Mark what links to `marked[cursor:end]`, for one slice. Returns the new cursor and size."""
    edges, mark = 0, match_mark(hops)
    while cursor < end and edges < SLICE_EDGES:
        if cursor + 2 * _LOOKAHEAD < end:
            prefetch_bounds_into(network, marked[cursor + 2 * _LOOKAHEAD])
            prefetch_sources(network, marked[cursor + _LOOKAHEAD])
        first, last = links_into(network, wide(marked[cursor]))
        for link in range(first, last):
            # No branch on the mark, so that the cache misses of many edges overlap.
            marked[size] = source = source_of(network, link)
            size += marks[source] == 0
            marks[source] = max(marks[source], mark)
        edges += last - first + 1
        cursor += 1
    return cursor, size


@kernel
def _expand_bottom_up(
    network: Network, marks: Array, hops: int, marked: Array, cursor: int, end: int, size: int
) -> tuple[int, int]:
    """As `_expand_top_down`, but asks vertices `cursor:end` whether they link to the last level.

    Each stops at its first such link, so this wins once that level is a large part of the graph.
    """
    edges = 0
    while cursor < end and edges < SLICE_EDGES:
        if marks[cursor] == 0:
            first, last = links_from(network, cursor)
            for link in range(first, last):
                edges += 1
                if marks[target_of(network, link)] == match_mark(hops - 1):
                    marks[cursor], marked[size] = match_mark(hops), cursor
                    size += 1
                    break
        cursor, edges = cursor + 1, edges + 1
    return cursor, size


@kernel
def _mark_roots(region: Region, tree_marks: Array, vertices: Array, hops: int) -> None:
    for vertex in vertices:
        mark_root(region, tree_marks, wide(vertex), match_mark(hops))


@kernel
def mark_first_steps(network: Network, region: Region, tree_marks: Array, level: Array, hops: int) -> None:
    """Mark the roots, but not their vertices, that reach a level by a link which only a root may take."""
    for vertex in level:
        first, last = first_steps_into(network, wide(vertex))
        for link in range(first, last):
            mark_root(region, tree_marks, source_of(network, link), match_mark(hops))


class HopField(CostField):
    LOAD_SHARE = 1 / 16
    _match_count = 0
    # The cost of the last frontier that was named, and that name.
    _named = -1, ""

    def trusted_cost(self, frontier: Frontier) -> int:
        """Deeper marks may be a level that another thread is still writing, and ties need all of it."""
        return frontier.cost

    def _mark_matches(self, marks: Array) -> None:
        self._add_level(self.matches.vertices[:], 0)
        self._match_count = self._size

    def _step_name(self, frontier: Frontier) -> str:
        """A level follows from the matches and from the links into the levels before it, and so does its
        name.

        A write that touches none of those leaves what is stored as good as it was.
        """
        if self._named[0] != frontier.cost:
            matches = xxhash.xxh3_128_hexdigest(self._marked[: self._match_count].data)
            changes = changes_into(self._ground.network, self._marked[: frontier.end])
            self._named = frontier.cost, f"{super()._step_name(frontier)}:{matches}{changes}"
        return self._named[1]

    def _count(self) -> None:
        frontier = self.frontier
        self.frontier = frontier._replace(
            price=self._edges_into(frontier.start, frontier.end), is_counted=True
        )

    def _size_of_step(self, before: Frontier) -> int:
        return self._size - before.end

    def _copy_step(self, before: Frontier) -> Callable[[], list[Array]]:
        level = self._marked[before.end : self._size]
        return lambda: [np.sort(level)]

    def _apply_step(self, parts: list[Array]) -> bool:
        self._add_level(parts[0], self.frontier.cost + 1)
        return True

    def _edges_into(self, start: int, end: int) -> int:
        return self._ground.network.count_into(self._marked[start:end])

    def _add_level(self, vertices: Array, hops: int) -> None:
        assert self._marks is not None
        self._marked = with_room(self._marked, self._size + len(vertices))
        self._size = _mark_level(self._marks, read_only(vertices), hops, self._marked, self._size)
        self._close_level(hops)

    def _expand(self, deadline: Deadline) -> None:
        assert self._marks is not None
        frontier, ground, hops = self.frontier, self._ground, self.frontier.cost + 1
        self._marked = with_room(self._marked, min(ground.vertex_count, frontier.end + frontier.price) + 1)
        if frontier.price > _BOTTOM_UP_SHARE * ground.network.link_count:
            expand, start, end = _expand_bottom_up, 0, ground.vertex_count
        else:
            expand, start, end = _expand_top_down, frontier.start, frontier.end
        self._cursor = max(self._cursor, start)
        while self._cursor < end:
            deadline.check()
            self._cursor, self._size = expand(
                ground.network, self._marks, hops, self._marked, self._cursor, end, self._size
            )
        self._close_level(hops)

    def _close_level(self, hops: int) -> None:
        assert self._marks is not None
        ground, start, end = self._ground, self.frontier.end, self._size
        tree_marks = self._marks[ground.vertex_count :]
        _mark_roots(ground.region, tree_marks, self._marked[start:end], hops)
        if ground.network.has_first_steps:
            before = self._marked[self.frontier.start : start]
            mark_first_steps(ground.network, ground.region, tree_marks, before, hops)
        is_counted = end - start <= field.COUNT_AT_ONCE
        price = self._edges_into(start, end) if is_counted else end - start
        is_final = price == 0 or hops >= ground.max_cost
        self._publish(Frontier(hops, price, start, end, is_counted, is_final))
