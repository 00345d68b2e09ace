"""A search for the roots of answer trees, in progress on one shard."""

import math

import numpy as np

from ..model.deadline import Deadline
from ..model.results import Work
from ..native import heap as hp
from ..native.arrays import with_room
from . import threshold
from .options import find_options
from .plan import Batch, Bound, Candidates, Keyword, TreePlan
from .ranked import RankedList, hop_factors
from .shard import Shard
from .targets import Matches, targets_of
from .threshold import ADDRESS, ALLOWANCE, BUILT, EMITTED, HEAP_SIZE, READ, RankedLists, Tally

# Past either limit the roots already read are ranked, the unread are dropped, and the answer is inexact.
MAX_EDGES = 150_000_000
MAX_QUEUED_ROOTS = 4_000_000
# Edges followed to find the roots' paths, each far costlier than those above. Past it the list ends.
MAX_OPTION_EDGES = 12_000_000
# A step this small costs less than the return from the kernel that would ask for it.
FREE_STEP_EDGES = 4_096
_NEVER = 1 << 60


class TreeCursor:
    def __init__(self, shard: Shard, plan: TreePlan) -> None:
        self._shard, self._plan = shard, plan
        self._work = Work()
        self._lists = [self._ranked_list(keyword) for keyword in plan.keywords]
        self._matches = [
            Matches(
                shard.word_reach(keyword.terms, self._work),
                -keyword.weight,
                ranked.special_vertices,
                ranked.special_weights,
                hop_factors(plan.max_hops),
            )
            for keyword, ranked in zip(plan.keywords, self._lists, strict=True)
        ]
        self._targets = targets_of(self._matches)
        count = len(self._lists)
        step_costs = np.full((count, max(len(ranked.step_costs) for ranked in self._lists)), math.inf)
        self._view = RankedLists(np.zeros((count, 4), np.int64), step_costs)
        for row, ranked in enumerate(self._lists):
            step_costs[row, : len(ranked.step_costs)] = ranked.step_costs
            self._view.table[row, ADDRESS] = ranked.cells_address
            self._describe(row)
        self._tally = Tally(np.empty(count), np.empty(count), np.empty(count, bool))
        self._heap, self._counters = hp.new_heap(256), np.zeros(4, np.int64)
        self._edges_visited = self._option_edges = 0
        self._exact = True

    def fetch(self, count: int, deadline: Deadline) -> Batch:
        """The next `count` roots, or as many as remain. After an error the cursor is of no further use."""
        graph, out, counters = self._shard.graph, hp.new_heap(count), self._counters
        counters[EMITTED:] = 0
        with self._shard.scratch.lease() as scratch:
            while self._has_roots_and_budget():
                deadline.check()
                unread_cost = self._unread_cost()
                status = threshold.advance(
                    graph.links,
                    self._view,
                    self._targets,
                    scratch,
                    self._tally,
                    self._heap,
                    counters,
                    unread_cost,
                    out,
                )
                if status == threshold.FULL:
                    break
                if status == threshold.PAUSED:
                    for row in np.flatnonzero(self._view.table[:, ALLOWANCE] < 0).tolist():
                        self._build_step(row, deadline)
                elif unread_cost < math.inf:
                    self._read_step(deadline)
            out = out[: counters[EMITTED]]
            roots = out[:, hp.ITEM].astype(np.int64)
            paths, costs, edges = find_options(
                self._shard,
                self._matches,
                self._targets,
                scratch,
                roots,
                self._plan.alternatives,
                deadline,
                self._work,
                MAX_OPTION_EDGES - self._option_edges,
            )
        self._option_edges += edges
        if len(paths) < len(roots):
            out, roots, self._exact, counters[HEAP_SIZE] = out[: len(paths)], roots[: len(paths)], False, 0
        work, self._work = self._work, Work()
        work.places_resolved += int(counters[threshold.ROOTS_RESOLVED])
        work.edges_visited += int(counters[threshold.EDGES_VISITED])
        self._edges_visited += work.edges_visited
        counters[EMITTED:] = 0
        least = min(self._unread_cost(), self._heap[0, hp.KEY] if counters[HEAP_SIZE] else math.inf)
        candidates = Candidates(out[:, hp.KEY], np.zeros(len(out)), roots, paths, costs).in_whole_graph(
            graph.global_ids
        )
        return Batch(candidates, Bound(float(least)) if least < math.inf else None, work, self._exact)

    def _has_roots_and_budget(self) -> bool:
        if not self._counters[HEAP_SIZE] and self._unread_cost() == math.inf:
            return False
        spent = self._edges_visited + self._work.edges_visited + self._counters[threshold.EDGES_VISITED]
        if spent > MAX_EDGES or self._counters[HEAP_SIZE] > MAX_QUEUED_ROOTS:
            self._exact = False
        # Ranking what has been read may take as much again, and no more.
        if spent > 2 * MAX_EDGES:
            self._counters[HEAP_SIZE] = 0
        return bool(self._counters[HEAP_SIZE]) or self._exact

    def _unread_cost(self) -> float:
        """No root that is still unread in every list costs less."""
        table, step_costs = self._view
        return float(step_costs[np.arange(len(table)), table[:, READ]].sum()) if self._exact else math.inf

    def _read_step(self, deadline: Deadline) -> None:
        row = max(range(len(self._lists)), key=self._gain_from_reading)
        ranked, step = self._lists[row], int(self._view.table[row, READ])
        if step == self._view.table[row, BUILT]:
            self._build_step(row, deadline)
        roots = ranked.order[ranked.step_ends[step] : ranked.step_ends[step + 1]]
        size = int(self._counters[HEAP_SIZE])
        self._heap = with_room(self._heap, size + len(roots))
        self._counters[HEAP_SIZE] = threshold.queue_roots(
            self._view, row, roots, self._shard.graph.owned, self._tally, self._heap, size
        )
        self._view.table[row, READ] += 1
        self._work.edges_visited += len(roots)

    def _gain_from_reading(self, row: int) -> float:
        """How far a list's next step raises the threshold, per root that it brings."""
        ranked, step = self._lists[row], int(self._view.table[row, READ])
        roots = (
            ranked.step_ends[step + 1] - ranked.step_ends[step] if step < ranked.steps_done else ranked.price
        )
        return float(min(ranked.step_costs[step + 1], 0.0) - ranked.step_costs[step]) / (1 + roots)

    def _build_step(self, row: int, deadline: Deadline) -> None:
        ranked = self._lists[row]
        try:
            if ranked.steps_done == self._view.table[row, BUILT]:
                ranked.advance(deadline, self._work)
            while not ranked.is_complete and ranked.price <= FREE_STEP_EDGES:
                ranked.advance(deadline, self._work)
        finally:
            self._shard.cache.weigh(self._cache_key(self._plan.keywords[row]), ranked)
        self._describe(row)

    def _describe(self, row: int) -> None:
        ranked, table = self._lists[row], self._view.table
        table[row, BUILT] = ranked.steps_done
        table[row, ALLOWANCE] = _NEVER if table[row, BUILT] == len(ranked.step_costs) - 1 else ranked.price

    def _cache_key(self, keyword: Keyword) -> tuple[object, ...]:
        return self._shard.name, keyword.terms, self._plan.max_hops

    def _ranked_list(self, keyword: Keyword) -> RankedList:
        ranked, was_cached = self._shard.cache.get(
            self._cache_key(keyword), lambda: RankedList(self._shard, keyword, self._plan.max_hops)
        )
        self._work.cache_hits += was_cached
        return ranked
