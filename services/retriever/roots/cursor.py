"""A search for the best trees of a question, by a threshold algorithm over small whole costs.

The totals are taken in turn. For each, the parts' lists are read until no unread root can have it. The
roots that may have it are then resolved in order of prominence, and only until enough trees are found.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...model.deadline import Deadline
from ...model.results import Work
from ...native.jit import Array
from ..candidates import Batch, Bound, Candidates
from ..fields.table import FieldTable
from ..forward.resolve import new_findings
from ..network import NO_VERTEX
from ..places.strategies import ADAPTIVE
from ..plans import RootPlan
from ..rankings import MISSING_COST, OTHER_KIND_COST, TotalCost
from ..space import Space
from .kernels import DISMISSED, PROGRESS, Search, bound_roots, keep_new, next_tree
from .lists import RootList

# Past this much work, in links and roots, no more roots are read, and past twice as much the answer ends.
MAX_WORK = 30_000_000
_FIRST_SORTED = 256
_ROOTS_AT_ONCE = 1 << 17


class _Tree(NamedTuple):
    key: int
    prominence: float
    root: int
    paths: Array
    costs: Array


class RootCursor:
    def __init__(self, space: Space, plan: RootPlan) -> None:
        self._space, self._plan = space, plan
        self._roots, self._bounds = np.empty(0, np.int32), np.empty(0, np.int16)
        self._progress = np.zeros(1, PROGRESS)
        self._shown: set[frozenset[int]] = set()
        self._trees: Iterator[_Tree] | None = None
        self._work, self._earlier_work, self._exact = Work(), 0, True

    def fetch(self, count: int, deadline: Deadline) -> Batch:
        """The next `count` trees, or as many as remain. After an error the cursor is of no further use."""
        self._deadline, self._trees = deadline, self._trees or self._all_trees()
        trees = [tree for _, tree in zip(range(count), self._trees, strict=False)]
        work, self._work = self._work, Work()
        self._earlier_work += work.edges_visited
        parts, steps = self._plan.word_parts, 1 + self._space.max_cost // self._space.network.least_cost
        candidates = Candidates(
            keys=np.array([tree.key for tree in trees], float),
            # Like a distance, it settles ties, and the lowest comes first.
            distances_km=-np.array([tree.prominence for tree in trees], float),
            ties=np.array([tree.root for tree in trees], np.int64),
            paths=np.array([tree.paths for tree in trees], np.int32).reshape(len(trees), parts, 1, steps),
            costs=np.array([tree.costs for tree in trees], float).reshape(len(trees), parts, 1),
        )
        rest = Bound(*candidates.bound_at(-1)) if len(trees) == count else None
        return Batch(candidates, rest, work, self._exact)

    def _all_trees(self) -> Iterator[_Tree]:
        space, plan = self._space, self._plan
        table = self._table = FieldTable(space, plan.parts, self._deadline, self._work, plan.filters)
        table.prepare(self._deadline, self._work)
        self._findings, self._is_queued = (
            new_findings(len(plan.parts)),
            np.zeros(space.vertex_count // 8 + 1, np.uint8),
        )
        lists = [
            RootList(
                table, number, part.max_cost, MISSING_COST if number < plan.word_parts else OTHER_KIND_COST
            )
            for number, part in enumerate(plan.parts)
        ]
        known = [part for part in plan.parts[: plan.word_parts] if part.match_sets]
        if not plan.parts or (len(known) == 1 and self._must_be_reduced):
            # A tree of one path is reduced only if its root is the match.
            self._queue(self._matches_or_members(), least_key=0)
            lists = []
        key = 0
        while key < DISMISSED:
            unread_key = self._read_beyond(lists, key)
            if not (yield from self._trees_of(key)):
                return
            key = max(key + 1, min(unread_key, int(self._bounds.min(initial=DISMISSED))))

    @property
    def _must_be_reduced(self) -> bool:
        """A filter that a root must pass says something of it, as a match does."""
        return all(each.excludes for each in self._plan.filters)

    def _matches_or_members(self) -> Array:
        rows = (row for part in range(self._plan.word_parts) for row in self._table.stored_fields(part))
        fields = [field for _, field in rows] or self._table.required_fields[:1]
        return np.concatenate([field.matches.vertices[:] for field in fields])

    def _spent(self) -> int:
        return self._earlier_work + self._work.edges_visited

    def _search(self) -> Search:
        space, table = self._space, self._table
        ranking = TotalCost(self._plan.word_parts)
        return Search(
            space.network, space.region, table.fields, table.filter_views, ADAPTIVE, ranking, self._findings
        )

    def _read_beyond(self, lists: list[RootList], key: int) -> int:
        """Queue every root that may have this key. Returns the least key of a root that is not queued."""
        while self._exact and not all(each.is_exhausted for each in lists[: self._plan.word_parts]):
            if (unread_key := sum(each.unread_cost for each in lists)) > key:
                return unread_key
            self._queue(min(lists, key=lambda each: each.price).step(self._deadline, self._work), unread_key)
            self._exact = self._spent() <= MAX_WORK
        return DISMISSED

    def _queue(self, roots: Array, least_key: int) -> None:
        self._work.edges_visited += len(roots)
        if len(roots := roots[: keep_new(roots, self._is_queued)]):
            bounds = self._bounded(roots, np.full(len(roots), least_key, np.int16))
            self._roots, self._bounds = (
                np.concatenate([self._roots, roots]),
                np.concatenate([self._bounds, bounds]),
            )

    def _bounded(self, roots: Array, bounds: Array) -> Array:
        for start in range(0, len(roots), _ROOTS_AT_ONCE):
            self._deadline.check()
            bound_roots(
                self._search(), roots[start : start + _ROOTS_AT_ONCE], bounds[start : start + _ROOTS_AT_ONCE]
            )
        return bounds

    def _trees_of(self, key: int) -> Generator[_Tree, None, bool]:
        """Returns false if the work limit ended it."""
        rows, size = np.flatnonzero(self._bounds <= key), _FIRST_SORTED
        prominence = self._prominence(self._roots[rows])
        while len(rows):
            # Mostly the first few are enough, so the rest are not sorted yet.
            is_first = prominence >= (np.partition(prominence, -size)[-size] if len(rows) > size else 0)
            order = np.lexsort((self._roots[rows[is_first]], -prominence[is_first]))
            first, weights = rows[is_first][order], prominence[is_first][order]
            roots, bounds, progress = self._roots[first], self._bounds[first], self._progress[0]
            progress["next_row"] = 0
            while progress["next_row"] < len(roots):
                if self._spent() > 2 * MAX_WORK:
                    self._exact = False
                    return False
                if tree := self._next_tree(roots, bounds, weights, key):
                    yield tree
            self._bounds[first] = bounds
            rows, prominence, size = rows[~is_first], prominence[~is_first], 8 * size
        return True

    def _prominence(self, roots: Array) -> Array:
        """Links count for more than people, so that a country comes before a larger province of its name."""
        stored = self._space.index.names.prominences(roots)
        prominence: Array = (1.0 + self._space.network.degrees(roots)) * np.sqrt(stored, dtype=float)
        return prominence

    def _next_tree(self, roots: Array, bounds: Array, prominence: Array, key: int) -> _Tree | None:
        space, progress, parts = self._space, self._progress[0], self._plan.word_parts
        self._deadline.check()
        self._table.grow_due(self._deadline, self._work)
        paths = np.empty((parts, 1 + space.max_cost // space.network.least_cost), np.int32)
        with space.scratch.lease() as scratch:
            is_found = next_tree(
                self._search(), scratch, roots, bounds, key, self._must_be_reduced, self._progress, paths
            )
        self._work.edges_visited += int(progress["work"])
        self._work.places_resolved += int(progress["searches"])
        progress["work"] = progress["searches"] = 0
        if not is_found:
            return None
        row = int(progress["next_row"]) - 1
        vertices = frozenset([int(roots[row]), *paths[paths != NO_VERTEX].tolist()])
        if vertices in self._shown:
            return None
        self._shown.add(vertices)
        return _Tree(key, float(prominence[row]), int(roots[row]), paths, self._findings.costs[:parts].copy())
