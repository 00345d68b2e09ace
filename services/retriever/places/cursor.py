"""A place search in progress on one shard: it runs the walk, and grows the cost fields as that pays."""

import math
from collections.abc import Sequence

import numpy as np

from ...index.readers.links import Network
from ...index.readers.tree import TREE_FANOUT, Tree
from ...model.deadline import NO_DEADLINE, Deadline
from ...model.results import Work
from ...native.arrays import run_starts, with_room
from ...native.heap import Entry, new_heap
from ...native.jit import Array, kernel
from ...native.ranking import Ranking, order_key
from ..candidates import UNRESOLVED, Batch, Bound, Candidates, roots_in
from ..fields.table import FieldTable
from ..forward.paths import trace_paths_of
from ..forward.resolve import new_findings
from ..plans import Part, PlacePlan
from ..pool import Scratch
from ..space import Space
from ..trees.options import OptionFinder
from ..trees.targets import KeywordCosts
from . import walk
from .bounds import nearest_km
from .walk import PROGRESS, Query, Walk

_FIRST_HEAP_ROWS, _FIRST_RESOLVED_ROWS = 2_048, 128


@kernel
def key_of(ranking: Ranking, costs: Array, distance_km: float) -> float:
    return order_key(ranking, costs, distance_km)


def first_bounds(trees: Sequence[Tree], plan: PlacePlan) -> dict[int, Bound]:
    """For each shard that may have candidates, a bound on them all that needs no search."""
    if len(trees) == 1:
        return {0: Bound(-math.inf)}
    least_costs = np.array([1.0 if part.near_date else 0.0 for part in plan.parts])
    nearest = {shard: nearest_km(tree, plan.origin) for shard, tree in enumerate(trees) if tree.place_count}
    return {
        shard: Bound(key_of(plan.ranking, least_costs, km), km)
        for shard, km in nearest.items()
        if km <= plan.radius_km
    }


@kernel
def trace_paths(
    network: Network, views: Array, scratch: Scratch, roots: Array, costs: Array, paths: Array
) -> None:
    """Over weighted links a path takes a search of its own, so only those of final roots are found."""
    for row in range(len(roots)):
        trace_paths_of(network, views, scratch, roots[row], costs[row], paths[row])


class PlaceCursor:
    def __init__(self, space: Space, plan: PlacePlan, fields: FieldTable | None = None) -> None:
        self._space, self._plan, self.fields = space, plan, fields
        parts = len(plan.parts)
        steps = 1 + max((part.max_cost for part in plan.parts), default=0) // space.network.least_cost
        self._walk = Walk(
            heap=new_heap(_FIRST_HEAP_ROWS),
            progress=np.zeros(1, PROGRESS),
            paths=np.empty((_FIRST_RESOLVED_ROWS, parts, steps), np.int32),
            costs=np.empty((_FIRST_RESOLVED_ROWS, parts)),
        )
        self._findings = new_findings(parts)
        self._options: OptionFinder | None = None
        if space.region.root_count:
            self._walk.heap[0] = Entry(-math.inf, 0.0, UNRESOLVED, space.entry_count - 1)
            self._walk.progress[0] = walk.Progress(heap_size=1, resolved_rows=0)

    def fields_for(self, plan: PlacePlan) -> FieldTable | None:
        """Its own, if they serve another plan of the same query. They include the filters."""
        return self.fields if plan.filters == self._plan.filters else None

    def fetch(self, count: int, deadline: Deadline) -> Batch:
        """The next `count` places, or as many as remain. After an error the cursor is of no further use."""
        work, space, plan = Work(), self._space, self._plan
        if self.fields is None:
            self.fields = FieldTable(
                space, plan.parts, deadline, work, plan.filters, plan.strategy, plan.looseness_cap
            )
            self.fields.prepare(deadline, work)
        with space.scratch.lease() as scratch:
            found = self._walk_on(self.fields, scratch, count, deadline, work)
            roots = roots_in(found["tie"])
            rows = found["item"]
            paths, costs = self._walk.paths.take(rows, axis=0), self._walk.costs.take(rows, axis=0)
            if space.network.least_cost > 1:
                trace_paths(space.network, self.fields.views, scratch, roots, costs, paths)
            if plan.alternatives:
                self._options = self._options or self._option_finder(self.fields, work)
                paths, costs, _ = self._options.find(scratch, roots, deadline, work)
            else:
                paths, costs = paths[:, :, None], costs[:, :, None]
        candidates = Candidates(found["key"], found["distance"], found["tie"], paths, costs)
        waiting = Entry._make(self._walk.heap.item(0))
        rest = Bound(waiting.key, waiting.distance) if self._walk.progress[0]["heap_size"] else None
        return Batch(candidates.in_whole_graph(space.graph), rest, work)

    def _walk_on(
        self, table: FieldTable, scratch: Scratch, count: int, deadline: Deadline, work: Work
    ) -> Array:
        space, plan, out = self._space, self._plan, new_heap(count)
        query = Query(plan.ranking, plan.strategy, plan.origin, plan.radius_km, plan.box, table.filter_views)
        status = walk.PAUSED
        while status not in (walk.DONE, walk.FULL):
            deadline.check()
            status = walk.advance(
                space.network, space.region, table.fields, query, scratch, self._findings, self._walk, out
            )
            if status == walk.PAUSED:
                table.grow_due(deadline, work)
            elif status == walk.NEEDS_ROOM:
                self._make_room()
        table.remember_forward_work()
        progress = walk.Progress._make(self._walk.progress.item(0))
        self._walk.progress[0] = walk.Progress(progress.heap_size, progress.resolved_rows)
        work.tree_nodes_visited += progress.nodes_opened
        work.places_resolved += progress.searches
        work.edges_visited += progress.links_read
        return out[: progress.emitted]

    def _make_room(self) -> None:
        heap, progress, paths, costs = self._walk
        rows, heap_rows = int(progress[0]["resolved_rows"]) + 1, int(progress[0]["heap_size"]) + TREE_FANOUT
        self._walk = Walk(
            with_room(heap, heap_rows), progress, with_room(paths, rows), with_room(costs, rows)
        )

    def _option_finder(self, table: FieldTable, work: Work) -> OptionFinder:
        plan, keywords = self._plan, []
        hops = np.arange(plan.parts[0].max_cost + 1.0)
        for number, part in enumerate(plan.parts):
            if part.near_date:
                vertices, weights = table.well_dated[number]
                order = np.lexsort((weights, vertices))
                order = order[run_starts(vertices[order])]
                factors = np.minimum(1 + hops, plan.looseness_cap)
                keywords.append(
                    KeywordCosts(part.near_date.window_days, vertices[order], weights[order], factors)
                )
            else:
                keywords.append(KeywordCosts(1.0, np.empty(0, np.int32), np.empty(0), hops))
        undated = [Part(part.match_sets, part.max_cost) for part in plan.parts]
        return OptionFinder(
            self._space, FieldTable(self._space, undated, NO_DEADLINE, work), keywords, plan.alternatives
        )
