"""One evaluation: what it has found so far, and how much work it may still do.

Each kind of node has three operations. It can estimate its size, find its members, and keep those of some
candidates that are members. An `And` finds its smallest part, and has the others only test those.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.tree import Node
from ...native.arrays import is_among
from ...native.jit import Array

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
    def __init__(self, index: Index, deadline: Deadline, operations: dict[type, Operations]) -> None:
        self.index, self.deadline, self.vertex_count = index, deadline, len(index.iris)
        self._operations, self._found = operations, dict[Node, Array]()
        self._estimates: dict[Node, float] = {}
        self._work = 0
        # Once it is false, a set may lack members.
        self.is_exact = True

    def afresh(self, share: float = 1.0) -> "Evaluation":
        """Another, with this share of the work limit. It knows the whole sets that this one found."""
        other = Evaluation(self.index, self.deadline, self._operations)
        other._work = int(WORK_LIMIT * (1 - share))
        if self.is_exact:
            other._found, other._estimates = dict(self._found), dict(self._estimates)
        return other

    def allow(self, wanted: int) -> int:
        """How much of this work may be done."""
        self.deadline.check()
        allowed = min(wanted, WORK_LIMIT - self._work)
        self._work += allowed
        self.is_exact &= allowed == wanted
        return allowed

    def estimate(self, node: Node) -> float:
        if node not in self._estimates:
            self._estimates[node] = self._operations[type(node)].estimate(self, node)
        return self._estimates[node]

    def find(self, node: Node) -> Array:
        if node not in self._found:
            if find := self._operations[type(node)].find:
                self._found[node] = find(self, node)
            else:
                self._found[node] = self.keep(node, np.arange(self.vertex_count, dtype=np.int32))
        return self._found[node]

    def test(self, node: Node, candidates: Array) -> Array:
        _, find, test = self._operations[type(node)]
        if not len(candidates):
            return np.zeros(0, bool)
        if test and node not in self._found and (not find or self._is_large(node, len(candidates))):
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
