"""Chooses for each root a tree that repeats no earlier answer's matches, best first (Park, section 5.3).

A tree is one option per keyword. A root waits in a heap under the key of its best tree that was
acceptable when last looked at, and is looked at again when it reaches the top.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.deadline import Deadline
from ..native.arrays import with_room
from ..native.heap import Entry, new_heap, pop, precedes, push, top
from ..native.jit import Array, inline, kernel, record_type
from ..native.ranking import Ranking, order_key

# Trees examined for one root, and for one query. Past either, roots are dropped and the answer is inexact.
MAX_TREES_PER_ROOT = 4_096
MAX_TREES = 2_000_000
_SLICE_TREES = 20_000
_WAITING, _PAUSED, _FINISHED = range(3)


class Roots(NamedTuple):
    keys: Array
    distances_km: Array
    # By root, keyword and option, cheapest first: the cost (infinite for no option), the matched
    # vertex, and the first step towards it (negative when the root itself matches).
    costs: Array
    matches: Array
    first_steps: Array


class Rules(NamedTuple):
    ranking: Ranking
    reduced: bool
    distinct: bool


class _Counts(NamedTuple):
    chosen: int
    roots_read: int
    heap_size: int
    trees_tried: int
    gave_up: bool


_COUNTS = record_type(_Counts)


class _State(NamedTuple):
    # One row.
    counts: Array
    root_heap: Array
    tree_heap: Array
    # A row per answer: its root, key, options, and set of matches. The next row is work space.
    chosen: Array
    chosen_keys: Array
    options: Array
    match_sets: Array
    tree_costs: Array


@inline
def _is_reduced(first_steps: Array, options: Array) -> bool:
    reduced = False
    for keyword in range(len(options)):
        step = first_steps[keyword, options[keyword]]
        reduced |= step < 0 or step != first_steps[0, options[0]]
    return reduced


@inline
def _can_be_reduced(roots: Roots, root: int) -> bool:
    possible = False
    for keyword in range(roots.costs.shape[1]):
        for option in range(roots.costs.shape[2]):
            step = roots.first_steps[root, keyword, option]
            possible |= roots.costs[root, keyword, option] < math.inf and (
                step < 0 or step != roots.first_steps[root, 0, 0]
            )
    return possible


@inline
def _is_new(matches: Array, options: Array, match_sets: Array, row: int) -> bool:
    """Write the tree's set of matches to `row` (descending, padded), and compare it with those above."""
    members, ceiling = match_sets[row], 1 << 40
    for slot in range(len(members)):
        members[slot] = -1
        for keyword in range(len(options)):
            if members[slot] < matches[keyword, options[keyword]] < ceiling:
                members[slot] = matches[keyword, options[keyword]]
        ceiling = members[slot]
    for earlier in range(row):
        slot = 0
        while slot < len(members) and match_sets[earlier, slot] == members[slot]:
            slot += 1
        if slot == len(members):
            return False
    return True


@kernel
def _best_tree(roots: Roots, rules: Rules, state: _State, root: int) -> float:
    """Best-first over a root's trees. Returns the key of the first acceptable one, or infinity.

    A tree's code has a digit per keyword. Its successors raise one digit at or after the last one
    raised, so every tree is reached once, and never before a cheaper one.
    """
    if rules.reduced and not _can_be_reduced(roots, root):
        return math.inf
    row, heap, costs = state.counts[0].chosen, state.tree_heap, roots.costs[root]
    options, (keywords, base) = state.options[row], costs.shape
    size = push(heap, 0, Entry(roots.keys[root], 0.0, 0, 0))
    for _ in range(MAX_TREES_PER_ROOT if state.counts[0].trees_tried < MAX_TREES else 1):
        key, code, last_raised = heap[0].key, heap[0].tie, heap[0].item
        size, digits = pop(heap, size), code
        state.counts[0].trees_tried += 1
        for keyword in range(keywords - 1, -1, -1):
            digits, options[keyword] = digits // base, digits % base
            state.tree_costs[keyword] = costs[keyword, options[keyword]]
        if (not rules.reduced or _is_reduced(roots.first_steps[root], options)) and (
            not rules.distinct or _is_new(roots.matches[root], options, state.match_sets, row)
        ):
            return float(key)
        place_value = 1
        for keyword in range(keywords - 1, last_raised - 1, -1):
            if options[keyword] + 1 < base and costs[keyword, options[keyword] + 1] < math.inf:
                state.tree_costs[keyword] = costs[keyword, options[keyword] + 1]
                raised, raised_key = (
                    code + place_value,
                    order_key(rules.ranking, state.tree_costs, roots.distances_km[root]),
                )
                size = push(heap, size, Entry(max(key, raised_key), 0.0, raised, keyword))
                state.tree_costs[keyword] = costs[keyword, options[keyword]]
            place_value *= base
        if size == 0:
            return math.inf
    state.counts[0].gave_up = True
    return math.inf


@kernel
def _select(roots: Roots, rules: Rules, state: _State, rest: float) -> int:
    counts, heap, pause_at = state.counts[0], state.root_heap, state.counts[0].trees_tried + _SLICE_TREES
    while counts.chosen < len(state.chosen):
        if counts.trees_tried > pause_at:
            return _PAUSED
        unread = counts.roots_read
        if counts.heap_size and heap[0].key <= (roots.keys[unread] if unread < len(roots.keys) else rest):
            key, root = heap[0].key, heap[0].item
            counts.heap_size = pop(heap, counts.heap_size)
        elif unread < len(roots.keys):
            key, root = roots.keys[unread], unread
            counts.roots_read += 1
        else:
            return _FINISHED if rest == math.inf else _WAITING
        current = _best_tree(roots, rules, state, root)
        if current == key:
            state.chosen[counts.chosen], state.chosen_keys[counts.chosen] = root, key
            counts.chosen += 1
        elif current < math.inf:
            counts.heap_size = push(heap, counts.heap_size, Entry(current, 0.0, root, root))
    return _FINISHED


@kernel
def _select_before(roots: Roots, rules: Rules, state: _State, new_ties: Array, rest: Entry) -> int:
    """As `_select`, for roots in any order. Those that are unread have the `new_ties`."""
    counts, heap, pause_at = state.counts[0], state.root_heap, state.counts[0].trees_tried + _SLICE_TREES
    for root in range(counts.roots_read, len(roots.keys)):
        entry = Entry(roots.keys[root], roots.keys[root], new_ties[root - counts.roots_read], root)
        counts.heap_size = push(heap, counts.heap_size, entry)
    counts.roots_read = len(roots.keys)
    while counts.chosen < len(state.chosen):
        if counts.trees_tried > pause_at:
            return _PAUSED
        if not (counts.heap_size and precedes(top(heap), rest)):
            return _FINISHED if rest.key == math.inf else _WAITING
        key, own_key, tie, root = top(heap)
        counts.heap_size = pop(heap, counts.heap_size)
        current = _best_tree(roots, rules, state, root)
        if current == key:
            state.chosen[counts.chosen], state.chosen_keys[counts.chosen] = root, key
            counts.chosen += 1
        elif current < math.inf:
            counts.heap_size = push(heap, counts.heap_size, Entry(current, own_key, tie, root))
    return _FINISHED


class DistinctSelector:
    def __init__(self, k: int, keywords: int, rules: Rules) -> None:
        self.k = k
        self._rules = rules
        self._roots: Roots | None = None
        rows = (k, keywords)
        self._state = _State(
            counts=np.zeros(1, _COUNTS),
            root_heap=new_heap(0),
            tree_heap=new_heap(MAX_TREES_PER_ROOT * keywords + 1),
            chosen=np.empty(k, np.int64),
            chosen_keys=np.empty(k),
            options=np.empty(rows, np.int64),
            match_sets=np.empty(rows, np.int64),
            tree_costs=np.empty(keywords),
        )
        self.finished = self.paused = False

    @property
    def candidates_needed(self) -> int:
        return int(self._state.counts[0]["roots_read"])

    @property
    def exact(self) -> bool:
        return not self._state.counts[0]["gave_up"]

    def offer(self, roots: Roots) -> None:
        parts = zip(self._roots, roots, strict=True) if self._roots else zip(roots)
        self._roots = Roots(*(np.concatenate(columns) for columns in parts))
        self._state = self._state._replace(root_heap=with_room(self._state.root_heap, len(self._roots.keys)))

    def select(self, rest: float | None, deadline: Deadline) -> list[tuple[int, float, Array]]:
        """The position, key and options of each tree that is now final. `rest` is the least key to come."""
        state = self._state
        before, status = int(state.counts[0]["chosen"]), _PAUSED
        while self._roots and status == _PAUSED and state.counts[0]["chosen"] == before:
            deadline.check()
            status = _select(self._roots, self._rules, state, math.inf if rest is None else float(rest))
        self.paused = self._roots is not None and status == _PAUSED
        self.finished = not self.paused and (status == _FINISHED or rest is None)
        return self._chosen_since(before)

    def start_again(self, answers: int) -> None:
        """Keep so many answers, and forget all roots."""
        self._state.counts[0] = _Counts(answers, roots_read=0, heap_size=0, trees_tried=0, gave_up=False)
        self._roots = None
        self.finished = self.paused = False

    def select_before(self, ties: Array, rest: Entry, deadline: Deadline) -> list[tuple[int, float, Array]]:
        """As `select`, for roots that come in any order. `ties` are those of the last offer.

        Trees go by their key, their root's key and its tie, and none that is still to come precedes `rest`.
        """
        assert self._roots
        before, status = int(self._state.counts[0]["chosen"]), _PAUSED
        while status == _PAUSED:
            deadline.check()
            status = _select_before(self._roots, self._rules, self._state, ties, rest)
        self.finished = status == _FINISHED
        return self._chosen_since(before)

    def _chosen_since(self, before: int) -> list[tuple[int, float, Array]]:
        state = self._state
        rows = range(before, int(state.counts[0]["chosen"]))
        return [(int(state.chosen[row]), float(state.chosen_keys[row]), state.options[row]) for row in rows]
