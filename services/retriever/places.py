"""A place search in progress on one shard: it runs the walk, and buys expansions as they pay."""

import math

import numpy as np

from ..index.arrays import SpatialTree
from ..model.deadline import Deadline
from ..model.results import Work
from ..native import heap as hp
from ..native.arrays import with_room
from . import traversal
from .keyword_side import KeywordSide
from .options import find_options
from .plan import Batch, Bound, Candidates, PlacePlan, Timing
from .resolve import Findings
from .shard import Shard
from .targets import targets_of
from .traversal import EMITTED, HEAP_SIZE, ROWS, Goal, Walk


def first_bound(tree: SpatialTree, plan: PlacePlan) -> Bound | None:
    """A bound on all of a shard's candidates that needs no search; None if it can have none."""
    if not len(tree.vectors):
        return None
    least_costs = np.array([float(keyword.timing is Timing.NEAR) for keyword in plan.keywords])
    key, distance_km = traversal.best_possible(tree, _goal(plan), least_costs)
    return Bound(key, distance_km) if distance_km <= plan.radius_km else None


def _goal(plan: PlacePlan) -> Goal:
    return Goal(plan.formula, plan.policy, plan.origin, plan.radius_km)


class PlaceCursor:
    def __init__(self, shard: Shard, plan: PlacePlan, keyword_side: KeywordSide | None = None) -> None:
        self._shard, self._plan = shard, plan
        self.keyword_side = keyword_side
        keywords, rows = len(plan.keywords), 64
        paths = np.empty((rows, keywords, plan.max_hops + 1), np.int32)
        self._walk = Walk(
            hp.new_heap(1_024), np.zeros(traversal.COUNTERS, np.int64), paths, np.empty((rows, keywords))
        )
        if len(shard.graph.tree.vectors):
            self._walk.heap[0] = -math.inf, 0.0, -1.0, len(shard.graph.tree.parents) - 1
            self._walk.counters[HEAP_SIZE] = 1

    def fetch(self, count: int, deadline: Deadline) -> Batch:
        """The next `count` places, or as many as remain. After an error the cursor is of no further use."""
        work, graph, plan = Work(), self._shard.graph, self._plan
        side = self.keyword_side = self.keyword_side or KeywordSide(self._shard, plan, deadline, work)
        counters, out, keywords = self._walk.counters, hp.new_heap(count), len(plan.keywords)
        counters[EMITTED:] = 0
        channel_count = len(side.channels.table)
        found = Findings(
            np.empty(keywords),
            np.empty((keywords, 4), np.int64),
            np.empty(keywords),
            np.empty(channel_count, bool),
        )
        with self._shard.scratch.lease() as scratch:
            while True:
                deadline.check()
                status = traversal.advance(
                    graph.links, graph.tree, side.channels, _goal(plan), scratch, found, self._walk, out
                )
                if status == traversal.PAUSED:
                    side.expand_overdrawn(deadline, work)
                elif status == traversal.NEEDS_ROOM:
                    self._grow()
                else:
                    break
            side.leave_debts()
            out = out[: counters[EMITTED]]
            rows = out[:, hp.ITEM].astype(np.int64)
            paths, costs = self._walk.paths[rows, :, None], self._walk.costs[rows, :, None]
            if plan.alternatives:
                matches = side.matches()
                paths, costs, _ = find_options(
                    self._shard,
                    matches,
                    targets_of(matches),
                    scratch,
                    paths[:, 0, 0, 0],
                    plan.alternatives,
                    deadline,
                    work,
                )
        candidates = Candidates(
            out[:, hp.KEY], out[:, hp.SECOND], out[:, hp.THIRD].astype(np.int64), paths, costs
        )
        work.tree_nodes_visited, work.places_resolved, forward_edges = counters[
            traversal.NODES_VISITED :
        ].tolist()
        work.edges_visited += forward_edges
        rest = Bound(*self._walk.heap[0, :2].tolist()) if counters[HEAP_SIZE] else None
        return Batch(candidates.in_whole_graph(graph.global_ids), rest, work)

    def _grow(self) -> None:
        heap, counters, paths, costs = self._walk
        rows = int(counters[ROWS]) + 1
        self._walk = Walk(
            with_room(heap, int(counters[HEAP_SIZE]) + 64),
            counters,
            with_room(paths, rows),
            with_room(costs, rows),
        )
