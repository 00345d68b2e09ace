"""The threshold algorithm, which yields the roots of answer trees best first (Park, algorithm 1).

Roots read from any keyword's list wait in a heap under a bound. The one on top is final once its
cost is exact and no unread root can match it.
"""

import math
from typing import NamedTuple

from ...index.readers.links import Network
from ...index.readers.subgraphs import Ownership, owns
from ...native.heap import Entry, pop, push, top, write
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.memory import numbers_at
from ..candidates import UNRESOLVED
from ..fields.views import charge_open_fields, is_growth_due, is_match
from ..forward.levels import Level
from ..forward.search import search
from ..network import SLICE_EDGES
from ..pool import Scratch
from .root_lists import STEP_SHIFT
from .targets import Targets, least_cost, match_cost

# Why `advance` returned.
NEEDS_ROOTS, FULL, PAUSED = range(3)
# The work of one step of the algorithm, in links.
_STEP_COST = 32


class ListView(NamedTuple):
    """One keyword's list of roots, as kernels read it."""

    address: int
    vertex_count: int
    # So many steps can be looked up, and so many have had their roots queued.
    steps_built: int
    steps_read: int
    # The forward work that may still be done before building a step becomes the better buy.
    budget: int
    # For the root in hand: a lower bound, the best match met, and whether they differ.
    floor: float
    best: float
    is_open: bool


class Progress(NamedTuple):
    heap_size: int
    # These start again with each batch.
    emitted: int
    searches: int
    links_read: int


LIST_VIEW, PROGRESS = record_type(ListView), record_type(Progress)


class RootLists(NamedTuple):
    views: Array
    # By keyword and step, padded with infinity.
    step_costs: Array


@inline
def _step_of(view: ListView, root: int, steps: int) -> int:
    """The step that listed the root, or `steps` if none before that did."""
    step = (wide(numbers_at(view.address, view.vertex_count)[root]) >> STEP_SHIFT) - 1
    return step if 0 <= step < steps else steps


@inline
def _tally(lists: RootLists) -> tuple[float, bool]:
    """A lower bound on the cost of the root in hand, and whether it is exact."""
    total, is_exact = 0.0, True
    for keyword in range(len(lists.views)):
        total += lists.views[keyword].floor
        is_exact &= not lists.views[keyword].is_open
    return total, is_exact


@inline
def _look_up(lists: RootLists, root: int) -> tuple[float, bool]:
    for keyword in range(len(lists.views)):
        view = lists.views[keyword]
        step = _step_of(view, root, view.steps_built)
        view.floor, view.best, view.is_open = (
            lists.step_costs[keyword, step],
            math.inf,
            step == view.steps_built,
        )
    return _tally(lists)


@kernel
def queue_roots(
    lists: RootLists, keyword: int, roots: Array, ownership: Ownership, heap: Array, size: int
) -> int:
    """Queue the roots of one list's next step that no other list has brought. Returns the heap's size."""
    for position in range(len(roots)):
        root = wide(roots[position])
        is_new = owns(ownership, root)
        for other in range(len(lists.views)):
            if other != keyword:
                view = lists.views[other]
                is_new &= _step_of(view, root, view.steps_read) == view.steps_read
        if is_new:
            cost, is_exact = _look_up(lists, root)
            if cost < math.inf:
                size = push(heap, size, Entry(cost, 0.0, root if is_exact else UNRESOLVED, root))
    return size


class _RootGoal(NamedTuple):
    """Finds the costs that the lists do not know yet, until their bound passes `limit`."""

    lists: RootLists
    # The cost field of each keyword, which tells its matches.
    fields: Array
    targets: Targets
    limit: float

    def take_in(self, scratch: Scratch, level: Level) -> bool:
        for keyword in range(len(self.fields)):
            view = self.lists.views[keyword]
            if view.is_open:
                for position in range(level.start, level.end):
                    vertex = wide(scratch.queue[position])
                    if is_match(self.fields[keyword], vertex):
                        view.best = min(view.best, match_cost(self.targets, keyword, vertex, level.cost))
                unmet = max(view.floor, least_cost(self.targets, keyword, level.next_cost, 0))
                view.floor, view.is_open = min(view.best, unmet), unmet < view.best
        cost, is_exact = _tally(self.lists)
        return not is_exact and cost <= self.limit and cost < math.inf

    def afford(self, links: int) -> bool:
        return charge_open_fields(self.lists.views, links)

    def prune(self, network: Network, scratch: Scratch, level: Level) -> Level:
        return level


@kernel
def advance(
    network: Network,
    lists: RootLists,
    fields: Array,
    targets: Targets,
    scratch: Scratch,
    heap: Array,
    progress_row: Array,
    unread_cost: float,
    out: Array,
) -> int:
    """Copy the heap's entries of final roots to `out`, until it is full or the caller has something to do."""
    progress, work_left = progress_row[0], SLICE_EDGES
    while progress.emitted < len(out):
        if progress.heap_size == 0 or heap[0].key >= unread_cost:
            return NEEDS_ROOTS
        if work_left < 0 or is_growth_due(lists.views):
            return PAUSED
        entry, links = top(heap), 0
        progress.heap_size = pop(heap, progress.heap_size)
        if entry.tie != UNRESOLVED:
            write(out, progress.emitted, entry)
            progress.emitted += 1
        else:
            root = entry.item
            limit = min(max(entry.key, heap[0].key), unread_cost) if progress.heap_size else unread_cost
            cost, is_exact = _look_up(lists, root)
            if not is_exact and cost <= limit and cost < math.inf:
                links = search(network, scratch, root, _RootGoal(lists, fields, targets, limit))[1]
                cost, is_exact = _tally(lists)
                progress.searches += 1
            if cost < math.inf:
                queued = Entry(max(entry.key, cost), 0.0, root if is_exact else UNRESOLVED, root)
                progress.heap_size = push(heap, progress.heap_size, queued)
        progress.links_read += links + 1
        work_left -= links + _STEP_COST
    return FULL
