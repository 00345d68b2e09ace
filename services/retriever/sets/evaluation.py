"""One evaluation: what it has found so far, and how much work it may still do.

Each kind of node has three operations. It can estimate its size, find its members, and keep those of some
candidates that are members. An `And` finds its smallest part, and has the others only test those.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.tree import Node
from ...native.arrays import is_among
from ...native.jit import Array
from ..store import SharedStore
from .sharing import find_shared

# In edges and literals that are held at once, so it bounds memory too.
WORK_LIMIT = 100_000_000
# Testing one candidate costs as much as finding so many members.
_TEST_COST = 4
# From this share of all vertices on, marking a set is quicker than searching it.
_MARKED_SHARE = 200

NOTHING = np.empty(0, np.int32)


class Operations(NamedTuple):
    estimate: Callable[["Evaluation", Any], float]
    # With none, every vertex is tested.
    find: Callable[["Evaluation", Any], Array] | None
    # Whether each candidate is a member. With none, the members are found.
    test: Callable[["Evaluation", Any, Array], Array] | None


class Evaluation:
    def __init__(
        self,
        index: Index,
        deadline: Deadline,
        operations: dict[type, Operations],
        store: SharedStore | None = None,
    ) -> None:
        self.index, self.deadline, self.vertex_count = index, deadline, index.vertices.count
        self._operations, self.found = operations, dict[Node, Array]()
        self._estimates: dict[Node, float] = {}
        self._store, self.work = store, 0
        # Once it is false, a set may lack members.
        self.is_exact = True

    def afresh(self, share: float = 1.0) -> "Evaluation":
        """Another, with this share of the work limit. It knows the whole sets that this one found."""
        other = Evaluation(self.index, self.deadline, self._operations, self._store)
        other.work = int(WORK_LIMIT * (1 - share))
        if self.is_exact:
            other.found, other._estimates = dict(self.found), dict(self._estimates)
        return other

    def allow(self, wanted: int) -> int:
        """How much of this work may be done."""
        self.deadline.check()
        allowed = min(wanted, WORK_LIMIT - self.work)
        self.work += allowed
        self.is_exact &= allowed == wanted
        return allowed

    def charge(self, work: int) -> bool:
        """For what another evaluation has done. Does nothing, and returns false, if it is over the limit."""
        fits = self.work + work <= WORK_LIMIT
        self.work += work * fits
        return fits

    def estimate(self, node: Node) -> float:
        if node not in self._estimates:
            self._estimates[node] = self._operations[type(node)].estimate(self, node)
        return self._estimates[node]

    def find(self, node: Node) -> Array:
        if node not in self.found:
            self.found[node] = self.shared(node, partial(self._derive, node))
        return self.found[node]

    def shared(self, node: Node, derive: Callable[[], Array]) -> Array:
        return find_shared(self, self._store, node, derive) if self._store else derive()

    def _derive(self, node: Node) -> Array:
        if find := self._operations[type(node)].find:
            return find(self, node)
        return self.keep(node, self.index.vertices.all())

    def test(self, node: Node, candidates: Array) -> Array:
        _, find, test = self._operations[type(node)]
        if not len(candidates):
            return np.zeros(0, bool)
        if test and node not in self.found and (not find or self._is_large(node, len(candidates))):
            return test(self, node, candidates)
        return self.among(candidates, self.find(node))

    def keep(self, node: Node, candidates: Array) -> Array:
        kept: Array = candidates[self.test(node, candidates)]
        return kept

    def among(self, vertices: Array, members: Array) -> Array:
        """Whether each of the vertices, which may come in any order, is a member."""
        if _MARKED_SHARE * len(vertices) < self.vertex_count:
            return is_among(vertices, members)
        marks = np.zeros(self.vertex_count, bool)
        marks[members] = True
        return marks.take(vertices)

    def _is_large(self, node: Node, candidates: int) -> bool:
        return self.estimate(node) >= min(_TEST_COST * candidates, self.vertex_count)
