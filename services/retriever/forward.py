"""Breadth-first search from a root.

Neighbours are stored in vertex order, so the queue lists each level in the order of the smallest
paths: the first vertex found to be good enough is on the path that the answer must show.
"""

from ..index.arrays import Links
from ..native.jit import Array, inline, kernel
from ..native.memory import prefetch
from .plan import NO_VERTEX
from .pool import Scratch

# Costs of answer trees are multiples of this, so their sums are exact and equal sums tie.
COST_STEP = 2.0**-40


@inline
def start_at(scratch: Scratch, root: int) -> None:
    scratch.queue[0], scratch.parents[0] = root, -1
    scratch.seen[root >> 3] = 1 << (root & 7)


@kernel
def edges_out_of(links: Links, scratch: Scratch, start: int, end: int) -> int:
    total = 0
    for position in range(start, end):
        first = links.forward_offsets[scratch.queue[position]]
        prefetch(links.forward, first)
        total += links.forward_offsets[scratch.queue[position] + 1] - first
    return total


@kernel
def add_level(links: Links, scratch: Scratch, start: int, end: int) -> int:
    """Queue the unseen neighbours of `queue[start:end]`. Returns the queue's new length."""
    seen, queue, size = scratch.seen, scratch.queue, end
    for position in range(start, end):
        if position + 8 < end:
            prefetch(links.forward, links.forward_offsets[queue[position + 8]])
        vertex = queue[position]
        for edge in range(links.forward_offsets[vertex], links.forward_offsets[vertex + 1]):
            target = links.forward[edge]
            byte, bit = seen[target >> 3], target & 7
            queue[size], scratch.parents[size] = target, position
            seen[target >> 3] = byte | (1 << bit)
            size += 1 - ((byte >> bit) & 1)
    return size


@kernel
def forget(scratch: Scratch, size: int) -> None:
    for position in range(size):
        scratch.seen[scratch.queue[position] >> 3] = 0


@kernel
def write_path(scratch: Scratch, position: int, path: Array) -> int:
    """Write the path from the root to a queued vertex, padded. Returns its hops."""
    hops, above = 0, scratch.parents[position]
    while above >= 0:
        hops, above = hops + 1, scratch.parents[above]
    for step in range(len(path) - 1, -1, -1):
        path[step] = NO_VERTEX if step > hops else scratch.queue[position]
        if 0 < step <= hops:
            position = scratch.parents[position]
    return hops
