"""A search for the roots of answer trees, in progress on one shard."""

import math

import numpy as np

from ...model.deadline import NO_DEADLINE, Deadline
from ...model.results import Work
from ...native.arrays import with_room
from ...native.heap import new_heap
from ...native.jit import Array
from ..candidates import Batch, Bound, Candidates
from ..fields.table import FieldTable
from ..matches.keywords import Words
from ..plans import Part, TreePlan
from ..pool import Scratch
from ..space import Space
from . import threshold
from .keywords import TreeKeyword
from .options import OptionFinder
from .root_lists import RootList
from .targets import KeywordCosts
from .threshold import LIST_VIEW, PROGRESS, RootLists

# Past either limit the roots already read are ranked, the unread are dropped, and the answer is inexact.
MAX_EDGES = 150_000_000
MAX_QUEUED_ROOTS = 4_000_000
# Edges followed to find the roots' paths, each far costlier than those above. Past it the list ends.
MAX_OPTION_EDGES = 12_000_000
# A step this small costs less than the return from the kernel that would ask for it.
FREE_STEP_EDGES = 4_096
_NEVER = 1 << 60


def option_finder(space: Space, plan: TreePlan, lists: list[RootList], work: Work) -> OptionFinder:
    parts = [Part((Words(keyword.terms),), plan.max_hops) for keyword in plan.keywords]
    costs = [
        KeywordCosts(
            roots.usual_weight,
            roots.special_vertices,
            roots.special_weights,
            keyword.hop_factors(plan.max_hops),
        )
        for keyword, roots in zip(plan.keywords, lists, strict=True)
    ]
    return OptionFinder(
        space, FieldTable(space, parts, NO_DEADLINE, work), costs, plan.alternatives, is_rounded=True
    )


class TreeCursor:
    def __init__(self, space: Space, plan: TreePlan) -> None:
        self._space, self._plan, self._work = space, plan, Work()
        self._lists = [self._root_list(keyword) for keyword in plan.keywords]
        self._options = option_finder(space, plan, self._lists, self._work)
        self._views = np.zeros(len(self._lists), LIST_VIEW)
        self._views["address"] = [roots.cells_address for roots in self._lists]
        self._views["vertex_count"] = space.vertex_count
        self._step_costs = np.full(
            (len(self._lists), max(len(roots.step_costs) for roots in self._lists)), math.inf
        )
        for row, roots in enumerate(self._lists):
            self._step_costs[row, : len(roots.step_costs)] = roots.step_costs
            self._refresh_view(row)
        self._heap, self._progress_row = new_heap(256), np.zeros(1, PROGRESS)
        # Assigning to its fields changes the array.
        self._progress = self._progress_row[0]
        self._edges_visited = self._option_edges = 0
        self._exact = True

    def fetch(self, count: int, deadline: Deadline) -> Batch:
        """The next `count` roots, or as many as remain. After an error the cursor is of no further use."""
        progress = self._progress
        with self._space.scratch.lease() as scratch:
            found = self._best_roots(scratch, count, deadline)
            paths, costs, edges = self._options.find(
                scratch, found["item"], deadline, self._work, MAX_OPTION_EDGES - self._option_edges
            )
        self._option_edges += edges
        if len(paths) < len(found):
            found, self._exact, progress["heap_size"] = found[: len(paths)], False, 0
        work, self._work = self._work, Work()
        work.places_resolved += int(progress["searches"])
        work.edges_visited += int(progress["links_read"])
        self._edges_visited += work.edges_visited
        progress["emitted"] = progress["searches"] = progress["links_read"] = 0
        least = min(self._unread_cost(), self._heap[0]["key"] if progress["heap_size"] else math.inf)
        candidates = Candidates(found["key"], found["distance"], found["item"], paths, costs)
        rest = Bound(float(least)) if least < math.inf else None
        return Batch(candidates.in_whole_graph(self._space.graph), rest, work, self._exact)

    def _best_roots(self, scratch: Scratch, count: int, deadline: Deadline) -> Array:
        out = new_heap(count)
        while self._has_roots_and_budget():
            deadline.check()
            unread_cost = self._unread_cost()
            status = threshold.advance(
                self._space.network,
                RootLists(self._views, self._step_costs),
                self._options.fields.views,
                self._options.targets,
                scratch,
                self._heap,
                self._progress_row,
                unread_cost,
                out,
            )
            if status == threshold.FULL:
                break
            if status == threshold.PAUSED:
                for row in np.flatnonzero(self._views["budget"] < 0).tolist():
                    self._build_step(row, deadline)
            elif unread_cost < math.inf:
                self._read_step(deadline)
        return out[: self._progress["emitted"]]

    def _has_roots_and_budget(self) -> bool:
        progress = self._progress
        if not progress["heap_size"] and self._unread_cost() == math.inf:
            return False
        spent = self._edges_visited + self._work.edges_visited + progress["links_read"]
        if spent > MAX_EDGES or progress["heap_size"] > MAX_QUEUED_ROOTS:
            self._exact = False
        # Ranking what has been read may take as much again, and no more.
        if spent > 2 * MAX_EDGES:
            progress["heap_size"] = 0
        return bool(progress["heap_size"]) or self._exact

    def _unread_cost(self) -> float:
        """The threshold: no root that is still unread in every list costs less."""
        next_costs = self._step_costs[np.arange(len(self._lists)), self._views["steps_read"]]
        return float(next_costs.sum()) if self._exact else math.inf

    def _read_step(self, deadline: Deadline) -> None:
        row = max(range(len(self._lists)), key=self._gain_from_reading)
        listed, view = self._lists[row], self._views[row]
        if (step := int(view["steps_read"])) == view["steps_built"]:
            self._build_step(row, deadline)
        roots = listed.order[listed.step_ends[step] : listed.step_ends[step + 1]]
        size = int(self._progress["heap_size"])
        self._heap = with_room(self._heap, size + len(roots))
        self._progress["heap_size"] = threshold.queue_roots(
            RootLists(self._views, self._step_costs),
            row,
            roots,
            self._space.graph.ownership,
            self._heap,
            size,
        )
        view["steps_read"] += 1
        self._work.edges_visited += len(roots)

    def _gain_from_reading(self, row: int) -> float:
        """How far a list's next step raises the threshold, per root that it brings."""
        listed, step = self._lists[row], int(self._views[row]["steps_read"])
        roots = (
            listed.step_ends[step + 1] - listed.step_ends[step] if step < listed.steps_done else listed.price
        )
        return float(min(listed.step_costs[step + 1], 0.0) - listed.step_costs[step]) / (1 + roots)

    def _build_step(self, row: int, deadline: Deadline) -> None:
        listed = self._lists[row]
        try:
            if listed.steps_done == self._views[row]["steps_built"]:
                listed.grow(deadline, self._work)
            while not listed.is_complete and listed.price <= FREE_STEP_EDGES:
                listed.grow(deadline, self._work)
        finally:
            self._space.cache.weigh(self._cache_key(self._plan.keywords[row]), listed)
        self._refresh_view(row)

    def _refresh_view(self, row: int) -> None:
        listed, view = self._lists[row], self._views[row]
        view["steps_built"] = listed.steps_done
        view["budget"] = _NEVER if view["steps_built"] == len(listed.step_costs) - 1 else listed.price

    def _cache_key(self, keyword: TreeKeyword) -> tuple[object, ...]:
        return self._space.name, keyword, self._plan.max_hops

    def _root_list(self, keyword: TreeKeyword) -> RootList:
        listed, was_cached = self._space.cache.get(
            self._cache_key(keyword), lambda: RootList(self._space, keyword, self._plan.max_hops)
        )
        self._work.cache_hits += was_cached
        return listed
