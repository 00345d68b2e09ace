"""Gives roots in the order of a bound on their best tree whose set of matches no answer has taken.

Where a hub is the best match, its many neighbours all have the same best tree. Their own costs would bring
each of them to a search, only to be turned down. This bound needs no search.

Roots are sorted by the matches that they link to, and packed into a tree of blocks. A block has all the bits
of its roots, so its bound holds for each of them, and most blocks are never opened.
"""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from ...model.deadline import Deadline
from ...native.arrays import offsets_of, with_room
from ...native.blocks import highest_bit
from ...native.heap import Entry, new_heap, pop, push, top
from ...native.jit import Array, inline, kernel, record_type, wide
from ...native.memory import prefetch
from ...native.table import ABSENT, lookup, mix, new_table, store
from ..network import NO_VERTEX
from .sweep import Bits, Sweep

BLOCK = 16
NO_ROOT = Entry(math.inf, 0.0, 0, 0)
# For one bound: the matches told apart for each keyword, and the choices tried.
_MOST_OPTIONS = 12
_MOST_CHOICES = 512
_SLICE_BOUNDS = 1 << 13
_SET_MASK = (1 << 62) - 1
_VERTEX_MASK = np.uint64((1 << 32) - 1)


class _Option(NamedTuple):
    cost: float
    # NO_VERTEX stands for any match that is not listed before it.
    match: int
    hops: int
    bit: int


_OPTION = record_type(_Option)


class _Blocks(NamedTuple):
    """An item is a position in `roots`, or a block. Those follow, one storey after another."""

    roots: Array
    # By storey: its first item.
    storeys: Array
    # By block: its lowest root. And by hops and block: the bits of all its roots.
    lowest: Array
    reached: Array


class _Bench(NamedTuple):
    bits: Bits
    reached: Array
    depth: int
    alternatives: int
    blocks: _Blocks
    # The hashes of the sets of matches that are taken.
    taken: Array
    # By keyword: the options in hand, cheapest first, and which of them is being tried.
    options: Array
    choices: Array


@inline
def _list_options(bench: _Bench, reached: Array, keyword: int) -> None:
    """They end with one that stands for all the rest, which costs infinity if there are none."""
    options, size, left = bench.options[keyword], 1, wide(bench.bits.masks[keyword])
    options[0].cost, options[0].match = math.inf, NO_VERTEX
    for hops in range(min(len(reached), bench.depth + 2)):
        # Any match may lie just beyond the sweep.
        new = left & wide(reached[hops]) if hops <= bench.depth else left
        left &= ~new
        while new:
            bit = highest_bit(new)
            new ^= 1 << bit
            cost, match = bench.bits.costs[keyword, bit, hops], bench.bits.matches[bit]
            if cost < options[size - 1].cost:
                slot = size - 1
                while slot and cost < options[slot - 1].cost:
                    slot -= 1
                size = slot + 1 if match == NO_VERTEX else min(size + 1, len(options))
                for later in range(size - 1, slot, -1):
                    options[later] = options[later - 1]
                options[slot].cost, options[slot].match, options[slot].hops = cost, match, hops
                options[slot].bit = bit
                options[size - 1].match = NO_VERTEX


@inline
def _end_at_last_option(bench: _Bench, options: Array) -> None:
    """A root may use only its best few matches, and the best by another first step."""
    best = options[0]
    if best.match == NO_VERTEX or best.hops > min(1, bench.depth) or best.cost == options[1].cost:
        return
    position, certain, has_other = 1, 1, False
    while options[position].match != NO_VERTEX and not (has_other and certain >= bench.alternatives):
        option = options[position]
        if option.hops <= bench.depth:
            certain += 1
            # The best match is itself the first step, so what it does not reach in time has another.
            has_other |= (
                best.hops == 0
                or option.hops <= 1
                or not wide(bench.reached[option.hops - 1, best.match]) >> option.bit & 1
            )
        position += 1
    if has_other and certain >= bench.alternatives:
        while options[position].match != NO_VERTEX and options[position].cost == options[position - 1].cost:
            position += 1
        if options[position].cost > options[position - 1].cost:
            options[position].cost, options[position].match = math.inf, NO_VERTEX


@inline
def _may_be_answer(bench: _Bench) -> bool:
    """Of the choices in hand. Paths that all end at one other vertex are one path, which is not reduced."""
    digest = members = 0
    for keyword in range(len(bench.choices)):
        match = bench.options[keyword, bench.choices[keyword]].match
        if match == NO_VERTEX:
            return True
        is_first = True
        for earlier in range(keyword):
            is_first &= bench.options[earlier, bench.choices[earlier]].match != match
        digest, members = digest + is_first * mix(match + 1), members + is_first
    is_one_path = members == 1 and bench.options[0, bench.choices[0]].hops > 0
    return not is_one_path and lookup(bench.taken, digest & _SET_MASK) == ABSENT


@kernel
def _bounds(bench: _Bench, reached: Array, is_root: bool) -> tuple[float, float]:
    """On the best tree that may be an answer, depth first over the choices; and on the best of all."""
    options, choices, least = bench.options, bench.choices, 0.0
    for keyword in range(len(choices)):
        _list_options(bench, reached, keyword)
        if is_root:
            _end_at_last_option(bench, options[keyword])
        choices[keyword] = 0
        least += options[keyword, 0].cost
    best = math.inf
    for _ in range(_MOST_CHOICES):
        cost = 0.0
        for keyword in range(len(choices)):
            cost += options[keyword, choices[keyword]].cost
        keyword = len(choices) - 1
        if cost >= best or _may_be_answer(bench):
            best = min(best, cost)
            # Raising the last choice that was raised, or any after it, only costs more.
            while keyword >= 0 and choices[keyword] == 0:
                keyword -= 1
            choices[max(keyword, 0)] = 0
            keyword -= 1
        # A last option is never passed here, since a choice that has one may be an answer.
        if keyword < 0:
            return best, least
        choices[keyword] += 1
    return least, least


@inline
def _entry_of(bench: _Bench, item: int) -> Entry:
    blocks = bench.blocks
    if item < len(blocks.roots):
        lowest, reached = blocks.roots[item], bench.reached[:, blocks.roots[item]]
    else:
        lowest, reached = blocks.lowest[item - len(blocks.roots)], blocks.reached[:, item - len(blocks.roots)]
    key, root_key = _bounds(bench, reached, item < len(blocks.roots))
    return Entry(key, root_key, lowest, item)


@inline
def _items_in(storeys: Array, block: int, fanout: int) -> range:
    storey = 1
    while storeys[storey + 1] <= block:
        storey += 1
    first = storeys[storey - 1] + (block - storeys[storey]) * fanout
    return range(first, min(first + fanout, storeys[storey]))


@kernel
def _take(bench: _Bench, fanout: int, heap: Array, size: int, out: Array) -> tuple[int, int]:
    """Write the best roots to `out`, for one slice. Returns how many, and the heap's new size."""
    count = bounds = 0
    while size and count < len(out) and bounds < _SLICE_BOUNDS:
        waiting = top(heap)
        size = pop(heap, size)
        items, is_due = (
            range(waiting.item, waiting.item + 1),
            _entry_of(bench, waiting.item).key <= waiting.key,
        )
        if is_due and waiting.item < len(bench.blocks.roots):
            out[count] = waiting.tie
            count += 1
            continue
        if is_due:
            items = _items_in(bench.blocks.storeys, waiting.item, fanout)
            if items.start < len(bench.blocks.roots):
                for item in items:
                    for hops in range(bench.depth + 1):
                        prefetch(bench.reached[hops], bench.blocks.roots[item])
        for item in items:
            entry = _entry_of(bench, item)
            bounds += 1
            if entry.key < math.inf:
                size = push(heap, size, entry)
    return count, size


@kernel
def _add_set(taken: Array, matches: Array) -> None:
    digest = 0
    for match in matches:
        digest += mix(match + 1)
    store(taken, digest & _SET_MASK, 0)


class UntakenRoots:
    def __init__(
        self,
        sweep: Sweep,
        alternatives: int,
        most_answers: int,
        left_out: Collection[int],
        deadline: Deadline,
    ) -> None:
        self._sweep = sweep
        self._left_out = list(left_out)
        if not sweep.is_complete:
            sweep.deepen(deadline)
        linked = sweep.reached[sweep.depth] & ~_VERTEX_MASK
        roots = (np.sort(linked | np.arange(len(linked), dtype=np.uint64)) & _VERTEX_MASK).astype(np.int64)
        counts = [len(roots)]
        while counts[-1] > 1:
            counts.append(-(-counts[-1] // BLOCK))
        storeys = offsets_of(np.array(counts), np.int64)
        lowest = self._by_block(np.minimum, roots)
        blocks = _Blocks(roots, storeys, lowest, np.empty((len(sweep.reached), len(lowest)), np.uint64))
        for hops in range(sweep.depth + 1):
            blocks.reached[hops] = self._by_block(np.bitwise_or, sweep.reached[hops, roots])
        keywords = len(sweep.bits.masks)
        self._bench = _Bench(
            sweep.bits,
            sweep.reached,
            sweep.depth,
            alternatives,
            blocks,
            new_table(most_answers),
            np.empty((keywords, _MOST_OPTIONS), _OPTION),
            np.empty(keywords, np.int64),
        )
        self._heap, self._size = new_heap(1), 1
        self._heap[0] = Entry(-math.inf, 0.0, 0, storeys[-1] - 1)

    @property
    def rest(self) -> Entry:
        """No root still to come precedes this. It is NO_ROOT at the end."""
        return Entry._make(self._heap.item(0)) if self._size else NO_ROOT

    def add_answer(self, matches: Iterable[int]) -> None:
        _add_set(self._bench.taken, np.array(list(set(matches)), np.int64))

    def deepen(self, deadline: Deadline) -> None:
        """Sweep one hop further, which can only raise the bounds."""
        sweep, blocks = self._sweep, self._bench.blocks
        sweep.deepen(deadline)
        blocks.reached[sweep.depth] = self._by_block(np.bitwise_or, sweep.reached[sweep.depth, blocks.roots])
        self._bench = self._bench._replace(depth=sweep.depth)

    def take(self, count: int) -> Array:
        """At most so many roots, and perhaps none although more are to come."""
        self._heap = with_room(self._heap, self._size + _SLICE_BOUNDS + BLOCK)
        out = np.empty(count, np.int64)
        count, self._size = _take(self._bench, BLOCK, self._heap, self._size, out)
        roots: Array = out[:count][~np.isin(out[:count], self._left_out)]
        return roots

    @staticmethod
    def _by_block(combine: np.ufunc, by_root: Array) -> Array:
        storeys = [by_root[:0]]
        while len(by_root) > 1:
            storeys.append(by_root := combine.reduceat(by_root, np.arange(0, len(by_root), BLOCK)))
        return np.concatenate(storeys)
