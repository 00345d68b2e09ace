"""A cost field over weighted links and graded matches: Dijkstra's search backwards, with a bucket per cost.

A mark is always the cost of a real path. It is the least one if it is below the frontier's cost plus
that of the cheapest link.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...index.readers.links import (
    Network,
    cost_back,
    links_into,
    prefetch_bounds_into,
    prefetch_costs,
    prefetch_sources,
    source_of,
)
from ...index.readers.tree import Region
from ...model.deadline import Deadline, held
from ...native.arrays import read_only, with_room
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import prefetch
from ..network import SLICE_EDGES
from . import field
from .field import CostField, Frontier
from .marks import FAR_AHEAD, UNKNOWN_COST, cost_in, link_mark, mark_root, match_mark

_LOOKAHEAD = 8
_SAMPLED_GRADES = 256
_NO_GRADES = read_only(np.empty(0, np.uint8))


class Buckets(NamedTuple):
    marks: Array
    tree_marks: Array
    # The marked vertices: those that have been expanded, then the frontier, then the rest in no order.
    marked: Array
    # By cost, how many vertices have it. The last entry is for those that are not known.
    sizes: Array
    max_cost: int


@inline
def _improve(buckets: Buckets, vertex: int, mark: int, size: int) -> int:
    """Returns the new number of marked vertices."""
    old = wide(buckets.marks[vertex])
    if old >= mark:
        return size
    buckets.marks[vertex], buckets.marked[size] = mark, vertex
    buckets.sizes[cost_in(old)] -= 1
    buckets.sizes[cost_in(mark)] += 1
    return size + (old == 0)


@kernel
def _mark_matches(
    region: Region, buckets: Buckets, vertices: Array, grades: Array, least_grade: int, added_cost: int
) -> int:
    size = 0
    for position in range(len(vertices)):
        if position + FAR_AHEAD < len(vertices):
            prefetch(buckets.marks, vertices[position + FAR_AHEAD])
        cost = added_cost + (max(wide(grades[position]), least_grade) if len(grades) else least_grade)
        if cost <= buckets.max_cost:
            size = _improve(buckets, wide(vertices[position]), match_mark(cost), size)
            mark_root(region, buckets.tree_marks, wide(vertices[position]), match_mark(cost))
    return size


@kernel
def _gather(buckets: Buckets, cost: int, start: int, size: int) -> int:
    """Bring the vertices of this cost to the front of `marked[start:size]`. Returns where they end."""
    marked, end, last = buckets.marked, start, start + buckets.sizes[cost]
    for position in range(start, size):
        if end == last:
            break
        if position + FAR_AHEAD < size:
            prefetch(buckets.marks, marked[position + FAR_AHEAD])
        if cost_in(buckets.marks[marked[position]]) == cost:
            marked[position], marked[end] = marked[end], marked[position]
            end += 1
    return end


@kernel
def _expand(
    network: Network, region: Region, buckets: Buckets, cost: int, cursor: int, end: int, size: int
) -> tuple[int, int]:
    """Improve what links to `marked[cursor:end]`, for one slice. Returns the new cursor and size."""
    marked, edges = buckets.marked, 0
    as_root = link_mark(cost + network.least_cost)
    while cursor < end and edges < SLICE_EDGES:
        if cursor + 2 * _LOOKAHEAD < end:
            prefetch_bounds_into(network, marked[cursor + 2 * _LOOKAHEAD])
            prefetch_sources(network, marked[cursor + _LOOKAHEAD])
            prefetch_costs(network, marked[cursor + _LOOKAHEAD])
        first, last = links_into(network, wide(marked[cursor]))
        for link in range(first, min(last, first + FAR_AHEAD)):
            prefetch(buckets.marks, source_of(network, link))
        for link in range(first, last):
            if link + FAR_AHEAD < last:
                prefetch(buckets.marks, source_of(network, link + FAR_AHEAD))
            source = source_of(network, link)
            size = _improve(buckets, source, link_mark(cost + cost_back(network, link)), size)
            mark_root(region, buckets.tree_marks, source, as_root)
        cursor, edges = cursor + 1, edges + last - first + 1
    return cursor, size


@kernel
def _list_roots(tree_marks: Array, marked: Array, cost: int, roots: Array) -> int:
    size = 0
    for position in range(len(marked)):
        if position + FAR_AHEAD < len(marked):
            prefetch(tree_marks, marked[position + FAR_AHEAD])
        roots[size] = marked[position]
        size += cost_in(tree_marks[marked[position]]) == cost
    return size


@kernel
def restore_buckets(buckets: Buckets, vertices: Array, marks: Array, last_cost: int) -> int:
    """Lists the vertices of up to this cost first. Returns how many those are."""
    done, back = 0, len(vertices)
    buckets.sizes.fill(0)
    for position in range(len(vertices)):
        buckets.marks[vertices[position]] = marks[position]
        buckets.sizes[cost_in(marks[position])] += 1
        is_done = cost_in(marks[position]) <= last_cost
        done, back = done + is_done, back - 1 + is_done
        buckets.marked[done - 1 if is_done else back] = vertices[position]
    return done


class WeightedField(CostField):
    LOAD_SHARE = 1 / 4

    def knows_roots(self, cost: int) -> bool:
        """Whether every root of this cost is known. This and the next two need every vertex to be a root."""
        frontier = self.frontier
        return frontier.is_final or cost < frontier.cost + self._ground.network.least_cost

    def count_roots(self, cost: int) -> float:
        """About how many roots have this cost, plus the work of finding them."""
        if self.frontier.has_marks:
            return float(self._buckets.sizes[cost]) + self._size / 32
        if cost < self.frontier.cost:
            return 0
        stride = len(self.matches.vertices) // _SAMPLED_GRADES + 1
        return (
            stride * float(np.count_nonzero(self._costs_of_matches(stride) == cost))
            + len(self.matches.vertices) / 128
        )

    def roots_costing(self, cost: int, deadline: Deadline) -> Array:
        with held(self._lock, deadline):
            if self.frontier.has_marks:
                roots = np.empty(self._size + 1, np.int32)
                return roots[: _list_roots(self._buckets.tree_marks, self._marked[: self._size], cost, roots)]
            if cost < self.frontier.cost:
                return np.empty(0, np.int32)
            found: Array = self.matches.vertices[np.flatnonzero(self._costs_of_matches(1) == cost)]
            return found

    def _costs_of_matches(self, stride: int) -> Array:
        count, grades = len(range(0, len(self.matches.vertices), stride)), self.matches.grades
        grades = np.zeros(count, np.uint8) if grades is None else grades[::stride]
        costs: Array = np.maximum(grades, self.matches.least_grade) + np.uint8(self.matches.cost)
        return costs

    def trusted_cost(self, frontier: Frontier) -> int:
        return self._ground.max_cost

    def _mark_matches(self, marks: Array) -> None:
        matches, ground = self.matches, self._ground
        self._marked = np.empty(len(matches.vertices) + 1, np.int32)
        sizes = np.zeros(UNKNOWN_COST + 1, np.int64)
        self._buckets = Buckets(marks, marks[ground.vertex_count :], self._marked, sizes, ground.max_cost)
        self._size = _mark_matches(
            ground.region,
            self._buckets,
            read_only(matches.vertices[:]),
            _NO_GRADES if matches.grades is None else read_only(matches.grades[:]),
            matches.least_grade,
            matches.cost,
        )
        self._open_bucket(0, 0)

    def _count(self) -> None:
        self.frontier = self._counted(self.frontier.cost, self.frontier.start)

    def _expand(self, deadline: Deadline) -> None:
        frontier, ground = self.frontier, self._ground
        self._marked = with_room(self._marked, min(ground.vertex_count, self._size + frontier.price) + 1)
        self._buckets = self._buckets._replace(marked=self._marked)
        self._cursor = max(self._cursor, frontier.start)
        while self._cursor < frontier.end:
            deadline.check()
            self._cursor, self._size = _expand(
                ground.network,
                ground.region,
                self._buckets,
                frontier.cost,
                self._cursor,
                frontier.end,
                self._size,
            )
        self._open_bucket(frontier.cost + 1, frontier.end)

    def _size_of_step(self, before: Frontier) -> int:
        """The tree's marks go whole, at an eighth of the cost of a vertex each."""
        return self._size + len(self._buckets.tree_marks) // 8

    def _copy_step(self, before: Frontier) -> Callable[[], list[Array]]:
        """A step can improve any mark, so this is the whole field."""
        marks, count = self._buckets.marks.copy(), self._ground.vertex_count
        return lambda: [vertices := np.flatnonzero(marks[:count]), marks[vertices], marks[count:]]

    def _apply_step(self, parts: list[Array]) -> bool:
        """Marks only improve, so a search that is reading them sees nothing that a step would not show it."""
        (vertices, marks, tree_marks), cost = parts, self.frontier.cost
        if len(marks) != len(vertices) or len(tree_marks) != len(self._buckets.tree_marks):
            return False
        self._marked, self._size = np.empty(len(vertices) + 1, np.int32), len(vertices)
        self._buckets = self._buckets._replace(marked=self._marked)
        done = restore_buckets(self._buckets, read_only(vertices), read_only(marks), cost)
        self._buckets.tree_marks[:] = tree_marks
        self._open_bucket(cost + 1, done)
        return True

    def _open_bucket(self, least_cost: int, start: int) -> None:
        """Move the frontier to the first bucket from `least_cost` on that holds any vertex."""
        last_cost = self._ground.max_cost - self._ground.network.least_cost
        sizes = self._buckets.sizes[least_cost : last_cost + 1].tolist()
        cost = next((cost for cost, size in enumerate(sizes, least_cost) if size), None)
        if cost is None:
            self._publish(Frontier(last_cost + 1, 0, is_counted=True, is_final=True))
        elif (waiting := self._size - start) <= field.COUNT_AT_ONCE:
            self._publish(self._counted(cost, start))
        else:
            self._publish(Frontier(cost, sizes[cost - least_cost] + waiting // 8, start))

    def _counted(self, cost: int, start: int) -> Frontier:
        end = _gather(self._buckets, cost, start, self._size)
        edges = self._ground.network.count_into(self._marked[start:end])
        return Frontier(cost, edges, start, end, is_counted=True)
