"""The best matches behind a hub, which are the same for all roots whose every way on leads through it.

Thousands of places may have a few names, and else only their kind. Each would search all that lies behind
that kind again.
"""

from typing import NamedTuple

import numpy as np

from ...index.readers.links import Network, has_first_steps, links_from, target_of
from ...native.arrays import has_bit
from ...native.jit import Array, inline, wide
from ..forward.levels import Level
from ..network import NO_VERTEX
from ..pool import Scratch

# A gateway has more links than this.
FEWEST_LINKS = 512
MOST_GATEWAYS = 256
NO_GATEWAY = -1
_WIDEST_LEVEL = 64


class Gateways(NamedTuple):
    fewest_links: int
    # By row: the hub, and its hops from the root. Unused rows have NO_VERTEX.
    vertices: Array
    hops: Array
    # By row, keyword and option, as for a root. A path starts at the hub.
    costs: Array
    paths: Array


def new_gateways(rows: int, shape: tuple[int, int], steps: int) -> Gateways:
    return Gateways(
        FEWEST_LINKS,
        np.full(rows, NO_VERTEX),
        np.empty(rows, np.int64),
        np.empty((rows, *shape)),
        np.empty((rows, *shape, steps), np.int32),
    )


@inline
def only_way_on(network: Network, gateways: Gateways, scratch: Scratch, level: Level) -> int:
    """The position of a hub, if nothing else in the level has a link to an unseen vertex; or NO_GATEWAY."""
    if level.cost == 0 or level.end - level.start > _WIDEST_LEVEL or has_first_steps(network):
        return NO_GATEWAY
    found = NO_GATEWAY
    for position in range(level.start, level.end):
        start, end = links_from(network, wide(scratch.queue[position]))
        if end - start > gateways.fewest_links and found == NO_GATEWAY:
            found = position
            continue
        for link in range(start, end):
            if not has_bit(scratch.seen, target_of(network, link)):
                return NO_GATEWAY
    return found


@inline
def row_of(gateways: Gateways, vertex: int, hops: int) -> int:
    """The hub's row, or else the first unused one, or else the number of rows."""
    row = 0
    while row < len(gateways.vertices) and gateways.vertices[row] != NO_VERTEX:
        if gateways.vertices[row] == vertex and gateways.hops[row] == hops:
            break
        row += 1
    return row


@inline
def end_of(path: Array) -> int:
    """The position of the last vertex of a padded path."""
    step = 0
    while step + 1 < len(path) and path[step + 1] != NO_VERTEX:
        step += 1
    return step


@inline
def tells_enough(gateways: Gateways, row: int, scratch: Scratch) -> bool:
    """False if a keyword's list is full of matches that the root has seen, which hides the first new one."""
    costs, paths = gateways.costs[row], gateways.paths[row]
    for keyword in range(len(costs)):
        is_hidden = True
        for option in range(costs.shape[1] - 1):
            path = paths[keyword, option]
            is_hidden = (
                is_hidden and costs[keyword, option] < np.inf and has_bit(scratch.seen, path[end_of(path)])
            )
        if is_hidden:
            return False
    return True
