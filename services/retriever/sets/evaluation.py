"""One evaluation: what it has found so far, and how much work it may still do.

Each kind of node has three operations. It can estimate its size, find its members, and keep those of some
candidates that are members. An `And` finds its smallest part, and has the others only test those.
Some nodes have a fourth, which marks their members in a bitmap. `selection` uses it for large sets.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import NO_DEADLINE, Deadline
from ...model.errors import InvalidRequest
from ...model.formulas import Constants, InTable
from ...model.tree import Node
from ...native.arrays import is_among
from ...native.bitmaps import are_set
from ...native.jit import Array
from ..inference.implications import implications_of
from ..inference.wholes import wholes_of
from ..store import SharedStore
from .keeping import Kept
from .sharing import find_shared

# In edges and literals that are held at once, so it bounds memory too.
WORK_LIMIT = 100_000_000
# Testing one candidate costs as much as finding so many members.
_TEST_COST = 4
# From this share of all vertices on, marking a set is quicker than searching it.
_MARKED_SHARE = 200

# An exact query holds no more pairs of things at once.
_MOST_HELD = 32_000_000

NOTHING = np.empty(0, np.int32)
_NO_CONSTANTS = Constants()


class TooMuchAtOnce(InvalidRequest):
    """The same work may succeed in smaller pieces."""


class Operations(NamedTuple):
    estimate: Callable[["Evaluation", Any], float]
    # With none, every vertex is tested.
    find: Callable[["Evaluation", Any], Array] | None
    # Whether each candidate is a member. With none, the members are found.
    test: Callable[["Evaluation", Any, Array], Array] | None
    # A bitmap of the members, which no caller may change, or None where that would not be quick.
    mark: Callable[["Evaluation", Any], Array | None] | None = None
    # The `Selection` of those that are of a kind too, where there is a short way to it.
    select_among: Callable[["Evaluation", Any, Node], Any] | None = None


class Evaluation:
    def __init__(
        self,
        index: Index,
        deadline: Deadline,
        operations: dict[type, Operations],
        store: SharedStore | None = None,
        constants: Constants | None = None,
    ) -> None:
        """With `constants` it is an exact query's, which only its deadline bounds and which gives no part."""
        self.constants = constants or _NO_CONSTANTS
        self.is_bounded = constants is None
        self._most_held = math.inf if self.is_bounded else _MOST_HELD
        self.kept = index.once(Kept)
        # With these, sets hold only wholes, and a step or a predicate stands for all that imply it.
        self.wholes, self.implications = wholes_of(index), implications_of(index)
        # What a node's operations have in common, and the value of each aggregate that is one for all things.
        self.memo: dict[Any, Any] = {}
        self.totals: dict[Any, Any] = {}
        self.index, self.deadline, self.vertex_count = index, deadline, index.vertices.count
        self._operations = operations
        self.found: dict[Node, Array] = {}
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

    def with_constants(self, constants: Constants) -> "Evaluation":
        return Evaluation(self.index, self.deadline, self._operations, None, constants)

    def timeless(self) -> "Evaluation":
        """Another with no limit at all, for deriving what is kept."""
        other = Evaluation(self.index, NO_DEADLINE, self._operations, None, _NO_CONSTANTS)
        other._most_held = math.inf
        return other

    def hold(self, pairs: int) -> None:
        if pairs > self._most_held:
            raise TooMuchAtOnce(
                f"the query relates over {_MOST_HELD:,} pairs of things at once; narrow its sets or paths",
                "filter",
            )

    def allow(self, wanted: int) -> int:
        """How much of this work may be done."""
        self.deadline.check()
        if not self.is_bounded:
            return wanted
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
        if (size := self._estimates.get(node)) is None:
            size = self._estimates[node] = self._operations[type(node)].estimate(self, node)
        return size

    def mark(self, node: Node) -> Array | None:
        mark = self._operations[type(node)].mark
        return mark(self, node) if mark else None

    def select_among(self, node: Node, kind: Node) -> Any:
        select = self._operations[type(node)].select_among
        return select(self, node, kind) if select else None

    def find(self, node: Node) -> Array:
        if (found := self.found.get(node)) is None:
            found = self.shared(node, partial(self._derive, node)) if self._store else self._derive(node)
            self.found[node] = found
        return found

    def shared(self, node: Node, derive: Callable[[], Array]) -> Array:
        return find_shared(self, self._store, node, derive) if self._store else derive()

    def _derive(self, node: Node) -> Array:
        if find := self._operations[type(node)].find:
            return self.wholes.of_set(find(self, node)) if self.wholes else find(self, node)
        return self.keep(node, self.everything())

    def everything(self) -> Array:
        """Every thing, ascending, in a new array."""
        vertices = self.index.vertices.all()
        return self.wholes.among(vertices) if self.wholes else vertices

    def test(self, node: Node, candidates: Array) -> Array:
        _, find, test, *_ = self._operations[type(node)]
        if not len(candidates):
            return np.zeros(0, bool)
        if test and node not in self.found and (not find or self._is_large(node, len(candidates))):
            return test(self, node, candidates)
        return self.among(candidates, self.find(node))

    def test_each(self, node: Node, vertices: Array) -> Array:
        """As `test`, for vertices that may repeat and come in any order."""
        if isinstance(node, InTable) and (bits := self.mark(node)) is not None:
            return are_set(bits, vertices)
        things, rows = np.unique(vertices, return_inverse=True)
        is_member: Array = self.test(node, things.astype(np.int32))[rows]
        return is_member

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
