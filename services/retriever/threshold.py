"""The kernels of the threshold algorithm, which yields the roots of answer trees, best first.

Roots read from any keyword's list wait in a heap under a bound. The one on top is final once its
cost is exact and no unread root can match it.
"""

import math
from typing import NamedTuple

from ..index.arrays import Links
from ..native import heap as hp
from ..native.jit import Array, inline, kernel
from ..native.memory import word_at
from .backward import SLICE_EDGES
from .forward import add_level, edges_out_of, forget, start_at
from .pool import Scratch
from .ranked import STEP_SHIFT
from .targets import Targets, is_match, least_cost, match_cost

# Columns. Steps up to BUILT can be looked up; those up to READ have had their roots queued.
ADDRESS, BUILT, READ, ALLOWANCE = range(4)
# Why `advance` returned.
NEEDS_ROOTS, FULL, PAUSED = range(3)
HEAP_SIZE, EMITTED, ROOTS_RESOLVED, EDGES_VISITED = range(4)
_BOUNDED = -1.0
_STEP_COST = 32


class RankedLists(NamedTuple):
    table: Array
    # By keyword and step, padded with infinity.
    step_costs: Array


class Tally(NamedTuple):
    """By keyword, for the root in hand: a lower bound, the best match met, and whether they differ."""

    floors: Array
    costs: Array
    is_open: Array


@inline
def _step_of(lists: RankedLists, keyword: int, root: int, steps: int) -> int:
    """The step that listed the root, or `steps` if none before that did."""
    step = (word_at(lists.table[keyword, ADDRESS], root) >> STEP_SHIFT) - 1
    return step if 0 <= step < steps else steps


@inline
def _look_up(lists: RankedLists, root: int, tally: Tally) -> tuple[float, bool]:
    """A lower bound on the root's cost, and whether it is exact."""
    total, is_exact = 0.0, True
    for keyword in range(len(lists.table)):
        step = _step_of(lists, keyword, root, lists.table[keyword, BUILT])
        tally.floors[keyword], tally.is_open[keyword] = (
            lists.step_costs[keyword, step],
            step == lists.table[keyword, BUILT],
        )
        total += tally.floors[keyword]
        is_exact &= not tally.is_open[keyword]
    return total, is_exact


@kernel
def queue_roots(
    lists: RankedLists, keyword: int, roots: Array, owned: Array, tally: Tally, heap: Array, size: int
) -> int:
    """Queue the roots of one list's next step that no other list has brought. Returns the heap's size."""
    for position in range(len(roots)):
        root = roots[position] + 0
        is_new = len(owned) == 0 or owned[root]
        for other in range(len(lists.table)):
            if other != keyword:
                is_new &= _step_of(lists, other, root, lists.table[other, READ]) == lists.table[other, READ]
        if is_new:
            cost, is_exact = _look_up(lists, root, tally)
            if cost < math.inf:
                size = hp.push(heap, size, cost, 0.0, float(root) if is_exact else _BOUNDED, float(root))
    return size


@inline
def _meet(
    targets: Targets, scratch: Scratch, start: int, end: int, level: int, tally: Tally
) -> tuple[float, int]:
    """Take in a level's matches. Returns the bound on the root's cost, and how many keywords stay open."""
    total, still_open = 0.0, 0
    for keyword in range(len(tally.costs)):
        if tally.is_open[keyword]:
            for position in range(start, end):
                vertex = scratch.queue[position] + 0
                if is_match(targets, keyword, vertex):
                    tally.costs[keyword] = min(
                        tally.costs[keyword], match_cost(targets, keyword, vertex, level)
                    )
            beyond = (
                max(tally.floors[keyword], least_cost(targets, keyword, level + 1))
                if start < end
                else math.inf
            )
            tally.floors[keyword], tally.is_open[keyword] = (
                min(tally.costs[keyword], beyond),
                beyond < tally.costs[keyword],
            )
            still_open += tally.is_open[keyword]
        total += tally.floors[keyword]
    return total, still_open


@inline
def _search(
    links: Links,
    lists: RankedLists,
    targets: Targets,
    scratch: Scratch,
    root: int,
    limit: float,
    tally: Tally,
) -> tuple[float, bool, int]:
    """Search forward for the open keywords, until the bound passes `limit` or a list is due to grow."""
    for keyword in range(len(tally.costs)):
        tally.costs[keyword] = math.inf
    start_at(scratch, root)
    start, end, level, visited, overdrawn = 0, 1, 0, 0, False
    while True:
        cost, still_open = _meet(targets, scratch, start, end, level, tally)
        if not still_open or cost > limit or cost == math.inf:
            break
        edges = edges_out_of(links, scratch, start, end)
        for keyword in range(len(tally.costs)):
            if tally.is_open[keyword]:
                lists.table[keyword, ALLOWANCE] -= 1 + edges // still_open
                overdrawn |= lists.table[keyword, ALLOWANCE] < 0
        if overdrawn:
            break
        start, end, level, visited = end, add_level(links, scratch, start, end), level + 1, visited + edges
    forget(scratch, end)
    return cost, still_open == 0, visited


@kernel
def advance(
    links: Links,
    lists: RankedLists,
    targets: Targets,
    scratch: Scratch,
    tally: Tally,
    heap: Array,
    counters: Array,
    unread_cost: float,
    out: Array,
) -> int:
    budget = SLICE_EDGES
    while counters[EMITTED] < len(out):
        if counters[HEAP_SIZE] == 0 or heap[0, hp.KEY] >= unread_cost:
            return NEEDS_ROOTS
        for keyword in range(len(lists.table)):
            if budget < 0 or lists.table[keyword, ALLOWANCE] < 0:
                return PAUSED
        key, tie, root = heap[0, hp.KEY], heap[0, hp.THIRD], int(heap[0, hp.ITEM])
        size, edges = hp.pop(heap, counters[HEAP_SIZE]), 0
        if tie != _BOUNDED:
            out[counters[EMITTED], hp.KEY], out[counters[EMITTED], hp.ITEM] = key, root
            counters[EMITTED] += 1
        else:
            limit = min(max(key, heap[0, hp.KEY]), unread_cost) if size else unread_cost
            cost, is_exact = _look_up(lists, root, tally)
            if not is_exact and cost <= limit and cost < math.inf:
                cost, is_exact, edges = _search(links, lists, targets, scratch, root, limit, tally)
                counters[ROOTS_RESOLVED] += 1
            if cost < math.inf:
                size = hp.push(
                    heap, size, max(key, cost), 0.0, float(root) if is_exact else _BOUNDED, float(root)
                )
        counters[HEAP_SIZE] = size
        counters[EDGES_VISITED] += edges + 1
        budget -= edges + _STEP_COST
    return FULL
