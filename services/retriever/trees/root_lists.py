"""A keyword's list of all roots by their best path to it, built only as far as it is read.

A match's relevance depends on its strength and fades with hops. So the list grows in steps,
each one backward level from the matches of one strength, taken in order of relevance.
It stands in for the keyword-node lists that Park stores in full (section 4).
"""

import sys
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...index.readers.links import Network, first_steps_into, links_into, source_of
from ...model.deadline import Deadline, held
from ...model.results import Work
from ...native.arrays import distinct, read_only, with_room
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.memory import address_of
from ..network import SLICE_EDGES
from ..space import Space
from .keywords import TreeKeyword
from .targets import COST_STEP

# A vertex's cell has a bit for each level that reached it, below one more than the first step that did.
STEP_SHIFT = 10
# That first step came by a link which only a root may take, and so led no further.
_ONLY_AS_ROOT = 1 << 9


class _Step(NamedTuple):
    # The matches of one strength; group 0 has the highest.
    group: int
    level: int


class _Sizes(NamedTuple):
    listed: int
    frontier: int


_STEP, _SIZES = record_type(_Step), record_type(_Sizes)


@inline
def _is_dominated(cell: int, steps: Array, step: int) -> bool:
    """Whether matches of no lower strength have reached the vertex in no more hops."""
    if cell == 0:
        return False
    first, level = (cell >> STEP_SHIFT) - 1, steps[step].level
    is_first_as_good = steps[first].group <= steps[step].group and steps[first].level <= level
    return bool((cell >> level) & 1 or (is_first_as_good and not cell & _ONLY_AS_ROOT))


@inline
def _visit_one(
    cells: Array, steps: Array, step: int, vertex: int, order: Array, frontier: Array, sizes: Array
) -> None:
    cell = wide(cells[vertex])
    if not _is_dominated(cell, steps, step):
        if cell == 0:
            order[sizes[0].listed], cell = vertex, (step + 1) << STEP_SHIFT
            sizes[0].listed += 1
        cells[vertex] = cell | 1 << steps[step].level
        frontier[sizes[0].frontier] = vertex
        sizes[0].frontier += 1


@kernel
def _visit(
    cells: Array, steps: Array, step: int, vertices: Array, order: Array, frontier: Array, sizes: Array
) -> None:
    for vertex in vertices:
        _visit_one(cells, steps, step, wide(vertex), order, frontier, sizes)


@kernel
def _visit_sources(
    network: Network,
    cells: Array,
    steps: Array,
    step: int,
    previous: Array,
    cursor: int,
    order: Array,
    frontier: Array,
    sizes: Array,
) -> int:
    edges = 0
    while cursor < len(previous) and edges < SLICE_EDGES:
        start, end = links_into(network, wide(previous[cursor]))
        for link in range(start, end):
            _visit_one(cells, steps, step, source_of(network, link), order, frontier, sizes)
        first, last = first_steps_into(network, wide(previous[cursor]))
        for link in range(first, last):
            root = source_of(network, link)
            if cells[root] == 0:
                order[sizes[0].listed], cells[root] = root, (step + 1) << STEP_SHIFT | _ONLY_AS_ROOT
                sizes[0].listed += 1
        cursor, edges = cursor + 1, edges + 1 + end - start + last - first
    return cursor


class RootList:
    def __init__(self, space: Space, keyword: TreeKeyword, max_hops: int) -> None:
        self._network, self._pool = space.network, space.cells
        self._vertices, self._strengths = keyword.matches(space.index, space.graph)
        stronger = np.flatnonzero(self._strengths > 1)
        self.special_vertices = self._vertices[stronger]
        self._special_strengths = self._strengths[stronger]
        self.special_weights = -keyword.weights(self._special_strengths)
        self._groups = np.append(distinct(self._special_strengths)[::-1], 1)
        weights = -keyword.weights(self._groups)
        self.usual_weight = float(weights[-1])
        costs = np.floor(np.outer(weights, keyword.hop_factors(max_hops)) / COST_STEP) * COST_STEP
        order = np.argsort(costs, axis=None, kind="stable")
        self._steps = np.empty(len(order), _STEP)
        self._steps["group"], self._steps["level"] = np.unravel_index(order, costs.shape)
        # One more entry than steps: what is left after the last is out of reach.
        self.step_costs = np.append(costs.ravel()[order], np.inf)
        self._frontiers: dict[int, Array] = {}
        self._lock = threading.Lock()
        self._cells = self._pool.take()
        self.cells_address = address_of(self._cells)
        # Roots in list order, and where each finished step's end. Both only grow.
        self.order = np.empty(0, np.int32)
        self.step_ends = [0]
        self._sizes, self._cursor, self._next = np.zeros(1, _SIZES), 0, np.empty(0, np.int32)
        self.price = self._price_of_next_step()

    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        # At exit the names of any module may be gone, so this one is bound beforehand.
        if not is_exiting() and hasattr(self, "_sizes"):
            cells, listed = self._cells, self.order[: self._sizes[0]["listed"]]
            self._pool.give_back(cells, len(listed), lambda: cells.put(listed, 0))

    @property
    def steps_done(self) -> int:
        return len(self.step_ends) - 1

    @property
    def is_complete(self) -> bool:
        return self.steps_done == len(self._steps)

    @property
    def size_bytes(self) -> int:
        arrays = (
            self._cells,
            self.order,
            self._vertices,
            self._strengths,
            self._special_strengths,
            self.special_weights,
            *list(self._frontiers.values()),
        )
        return sum(array.nbytes for array in arrays)

    def grow(self, deadline: Deadline, work: Work) -> None:
        step = self.steps_done
        with held(self._lock, deadline):
            if step == self.steps_done and not self.is_complete:
                self._take_step(step, deadline, work)

    def _take_step(self, step: int, deadline: Deadline, work: Work) -> None:
        group, level = self._steps[step].tolist()
        room = min(self.price, len(self._cells))
        self.order, self._next = (
            with_room(self.order, min(self.step_ends[-1] + room, len(self._cells))),
            with_room(self._next, room),
        )
        if level == 0:
            matches = read_only(self._matches_of(group))
            _visit(self._cells, self._steps, step, matches, self.order, self._next, self._sizes)
        while level and self._cursor < len(previous := self._frontiers[group]):
            deadline.check()
            self._cursor = _visit_sources(
                self._network,
                self._cells,
                self._steps,
                step,
                previous,
                self._cursor,
                self.order,
                self._next,
                self._sizes,
            )
        work.levels_expanded += level > 0
        work.edges_visited += self.price
        self._frontiers[group] = self._next[: self._sizes[0]["frontier"]].copy()
        self._sizes["frontier"], self._cursor, self._next = 0, 0, np.empty(0, np.int32)
        self.step_ends.append(int(self._sizes[0]["listed"]))
        self.price = self._price_of_next_step()

    def _price_of_next_step(self) -> int:
        if self.is_complete:
            return 0
        group, level = self._steps[self.steps_done].tolist()
        if level == 0:
            is_last = group == len(self._groups) - 1
            return (
                len(self._vertices) - len(self.special_vertices) if is_last else len(self._matches_of(group))
            )
        return self._network.count_into(self._frontiers[group])

    def _matches_of(self, group: int) -> Array:
        """Most matches have strength 1, so the other groups are looked for among the few that do not."""
        matches: Array = self._vertices
        if (strength := self._groups.item(group)) > 1:
            matches = self.special_vertices[self._special_strengths == strength]
        elif len(self.special_vertices):
            matches = matches[self._strengths == 1]
        return matches
