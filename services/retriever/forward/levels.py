"""The steps of a forward search: each queues the vertices of the next cost from the root.

Where every link costs 1 this is a breadth-first search. Neighbours are stored in vertex order, so the queue
lists each level in the order of the smallest paths: the first vertex found to be good enough is on the
path that the answer must show.

Over weighted links, a level reads from each queued vertex just the links that arrive at its cost. So a
vertex is first seen at its least cost, and a hub's costly links stay unread until the search gets that far.

Most of a search's vertices are in its last level. So a level is first queued as it comes, repeats and all,
which a goal that wants the least cost can ignore. They are dropped only if the search goes on from it.
"""

from typing import NamedTuple

from ...index.readers.links import (
    Network,
    cost_out,
    is_weighted,
    links_at_step,
    links_from,
    prefetch_costs,
    prefetch_targets,
    target_of,
)
from ...native.jit import inline, kernel, wide
from ..fields.marks import UNKNOWN_COST
from ..pool import Scratch

NO_PARENT = -1
_UNREAD = -1
_LOOKAHEAD = 8


class Level(NamedTuple):
    # Its place in the queue.
    start: int
    end: int
    cost: int
    # No vertex that is not yet queued costs less. UNKNOWN_COST when there is none.
    next_cost: int
    # Up to here the queue holds each vertex once, and has it in `seen`.
    seen_end: int


@inline
def first_level(network: Network, scratch: Scratch, root: int) -> Level:
    scratch.queue[0], scratch.parents[0] = root, NO_PARENT
    scratch.seen[root >> 3] = 1 << (root & 7)
    return Level(0, 1, 0, network.least_cost, 1)


@inline
def _enqueue(scratch: Scratch, vertex: int, parent: int, size: int) -> int:
    """Queue a vertex unless it has been seen, with no branch to mispredict. Returns the new size."""
    byte, bit = scratch.seen[vertex >> 3], vertex & 7
    scratch.queue[size], scratch.parents[size] = vertex, parent
    scratch.seen[vertex >> 3] = byte | (1 << bit)
    return size + 1 - wide((byte >> bit) & 1)


@inline
def _arriving_links(network: Network, scratch: Scratch, position: int, cost: int) -> tuple[int, int, int]:
    """The start and the end of a queued vertex's links that arrive at `cost`, and when the next arrives."""
    first, last = links_from(network, wide(scratch.queue[position]))
    if scratch.next_links[position] != _UNREAD:
        first = wide(scratch.next_links[position])
    if position == 0:
        return first, last, UNKNOWN_COST
    end, spent = first, wide(scratch.costs[position])
    while end < last and spent + cost_out(network, end) <= cost:
        end += 1
    return first, end, spent + cost_out(network, end) if end < last else UNKNOWN_COST


@kernel
def count_links(network: Network, scratch: Scratch, level: Level) -> int:
    """How many links `next_level` will read."""
    total = 0
    for position in range(level.start, level.end):
        vertex = wide(scratch.queue[position])
        prefetch_targets(network, vertex)
        if is_weighted(network):
            prefetch_costs(network, vertex)
        else:
            first, last = links_at_step(network, vertex, level.cost)
            total += last - first
    for position in range(level.end if is_weighted(network) else 0):
        if scratch.arrivals[position] == level.next_cost:
            start, end, _ = _arriving_links(network, scratch, position, level.next_cost)
            total += end - start + 1
    return total


@inline
def _append(network: Network, scratch: Scratch, links: range, parent: int, size: int, has_room: bool) -> int:
    for link in links:
        if has_room:
            scratch.queue[size], scratch.parents[size] = target_of(network, link), parent
            size += 1
        else:
            size = _enqueue(scratch, target_of(network, link), parent, size)
    return size


@kernel
def next_level(network: Network, scratch: Scratch, level: Level, links: int) -> Level:
    """`level` must have no repeats, and `links` is what `count_links` gave for it."""
    cost, size, next_cost = level.next_cost, level.end, UNKNOWN_COST
    has_room = level.end + links < len(scratch.queue)
    for position in range(0 if is_weighted(network) else level.start, level.end):
        if not is_weighted(network):
            start, end = links_at_step(network, wide(scratch.queue[position]), level.cost)
            size = _append(network, scratch, range(start, end), position, size, has_room)
            continue
        if scratch.arrivals[position] == cost:
            start, end, arrival = _arriving_links(network, scratch, position, cost)
            scratch.next_links[position], scratch.arrivals[position] = end, arrival
            size = _append(network, scratch, range(start, end), position, size, has_room)
        next_cost = min(next_cost, wide(scratch.arrivals[position]))
    if size > level.end:
        # The new vertices' links are not looked at yet: most searches end before they would need them.
        next_cost = min(next_cost, cost + network.least_cost)
    return Level(level.end, size, cost, next_cost, level.end if has_room else size)


@kernel
def without_repeats(network: Network, scratch: Scratch, level: Level) -> Level:
    size = level.seen_end
    for position in range(level.seen_end, level.end):
        size = _enqueue(scratch, wide(scratch.queue[position]), wide(scratch.parents[position]), size)
    for position in range(level.start, size if is_weighted(network) else level.start):
        scratch.costs[position], scratch.arrivals[position] = level.cost, level.cost + network.least_cost
        scratch.next_links[position] = _UNREAD
    return Level(level.start, size, level.cost, level.next_cost, size)


@inline
def forget(scratch: Scratch, level: Level) -> None:
    """Leaves the queue and the parents, from which paths can still be read."""
    for position in range(level.seen_end):
        scratch.seen[scratch.queue[position] >> 3] = 0
