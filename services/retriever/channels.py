"""What the place search knows from the keywords' side, as one table that kernels can read.

A channel is one backward expansion. A keyword has one, plus one per tier of well-dated matches;
its cost is the least over them. A type filter is a channel that belongs to no keyword.
"""

import math
from typing import NamedTuple

from ..index.arrays import Links
from ..native.jit import Array, inline, kernel
from ..native.memory import byte_at
from ..native.table import ABSENT
from . import dated
from .dated import Labels, latest_label

# Columns. WEIGHT is 0 where the cost is just the hops, and otherwise the channel's least weight.
# A channel is FINAL when whatever it has not marked is out of reach. ALLOWANCE is the forward work
# left before expanding it becomes the better buy.
KEYWORD, KIND, ADDRESS, DEPTH, FINAL, WEIGHT, ALLOWANCE = range(7)
COLUMNS = 7
# Kinds. For a dated tier, ADDRESS is its number.
MARKS, BITMAP, DATED = range(3)
FILTER = -1
NOT_FOUND = 1 << 20


class Channels(NamedTuple):
    table: Array
    labels: Labels
    max_hops: int
    looseness_cap: float


@inline
def cost_of(channels: Channels, hops: int, weight: int) -> float:
    if hops > channels.max_hops:
        return math.inf
    return float(hops) if weight == 0 else min(1.0 + hops, channels.looseness_cap) * weight


@inline
def cost_beyond(channels: Channels, channel: int, level: int) -> float:
    """The least cost of a match that a forward search has not met by the end of this level."""
    table = channels.table
    return (
        math.inf
        if table[channel, FINAL]
        else cost_of(channels, level + table[channel, DEPTH] + 1, table[channel, WEIGHT])
    )


@inline
def has_bit(address: int, vertex: int) -> bool:
    return (byte_at(address, vertex >> 3) >> (vertex & 7)) & 1 == 1


@inline
def best_known(channels: Channels, channel: int, entry: int, level: int) -> tuple[float, int, int]:
    """The (cost, hops, weight) of the best match known through an entry that is `level` hops out."""
    table, rows = channels.table, channels.labels.rows
    hops, weight = NOT_FOUND, table[channel, WEIGHT]
    if table[channel, KIND] == MARKS:
        mark = byte_at(table[channel, ADDRESS], entry)
        # Deeper marks may be a level that another thread is still writing.
        if 0 < mark <= table[channel, DEPTH] + 1:
            hops = level + mark - 1
    elif table[channel, KIND] == BITMAP:
        if has_bit(table[channel, ADDRESS], entry):
            hops = level
    else:
        label = latest_label(channels.labels, table[channel, ADDRESS], entry)
        while label != ABSENT:
            # Older labels have fewer hops, so they take a tie.
            if cost_of(channels, level + rows[label, dated.HOPS], rows[label, dated.WEIGHT]) <= cost_of(
                channels, hops, weight
            ):
                hops, weight = level + rows[label, dated.HOPS], rows[label, dated.WEIGHT]
            label = rows[label, dated.PREVIOUS]
    return cost_of(channels, hops, weight), hops, weight


@kernel
def first_marked(channels: Channels, channel: int, vertices: Array, start: int, end: int) -> int:
    """The first position in `start:end` whose vertex a channel without dates has marked, or `end`."""
    address, deepest = channels.table[channel, ADDRESS], channels.table[channel, DEPTH] + 1
    if channels.table[channel, KIND] == BITMAP:
        while start < end and not has_bit(address, vertices[start]):
            start += 1
    else:
        while start < end and not 0 < byte_at(address, vertices[start]) <= deepest:
            start += 1
    return start


@inline
def _leads_on(channels: Channels, channel: int, vertex: int, hops: int, weight: int) -> bool:
    address, rows = channels.table[channel, ADDRESS], channels.labels.rows
    if channels.table[channel, KIND] == MARKS:
        return byte_at(address, vertex) == hops + 1
    label = latest_label(channels.labels, address, vertex)
    while label != ABSENT and rows[label, dated.HOPS] > hops:
        label = rows[label, dated.PREVIOUS]
    return bool(label != ABSENT and rows[label, dated.WEIGHT] <= weight)


@kernel
def finish_path(
    links: Links, channels: Channels, channel: int, path: Array, written: int, hops: int, weight: int
) -> None:
    """Extend a path that has met the marked region, always by the smallest vertex that leads on."""
    for step in range(written, hops):
        edge = links.forward_offsets[path[step]]
        while not _leads_on(channels, channel, links.forward[edge] + 0, hops - step - 1, weight):
            edge += 1
        path[step + 1] = links.forward[edge]
