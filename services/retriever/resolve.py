"""Finds one place's exact costs, by searching forward until each keyword's marked region is met."""

import math
from typing import NamedTuple

from ..index.arrays import Links
from ..native.jit import Array, inline, kernel
from ..native.scores import Formula, order_key
from . import channels as ch
from .channels import Channels, best_known, cost_beyond, finish_path, first_marked
from .dated import possible_tiers, tier_bit
from .forward import add_level, edges_out_of, forget, start_at, write_path
from .pool import Scratch

RESOLVED, POSTPONED, OUT_OF_REACH = range(3)
# Columns of the best match so far for each keyword: the last two say where the forward search met it.
HOPS, WEIGHT, CHANNEL, POSITION = range(4)
# Starting a level costs about as much as this many edges, and a level so small is never put off.
_LEVEL_COST = 8


class Findings(NamedTuple):
    """Reused from place to place."""

    best_costs: Array
    best: Array
    # Lower bounds on the costs; exact once the place is resolved.
    costs: Array
    is_open: Array


@inline
def _consider(
    channels: Channels, channel: int, vertex: int, position: int, level: int, found: Findings
) -> None:
    keyword = channels.table[channel, ch.KEYWORD]
    cost, hops, weight = best_known(channels, channel, vertex, level)
    if _beats(cost, hops, found, keyword):
        found.best_costs[keyword] = cost
        found.best[keyword, HOPS], found.best[keyword, WEIGHT] = hops, weight
        found.best[keyword, CHANNEL], found.best[keyword, POSITION] = channel, position


@kernel
def _meet(channels: Channels, scratch: Scratch, start: int, end: int, level: int, found: Findings) -> None:
    table, open_tiers = channels.table, 0
    for channel in range(len(table)):
        if found.is_open[channel] and table[channel, ch.KIND] == ch.DATED:
            open_tiers |= tier_bit(table[channel, ch.ADDRESS])
        elif found.is_open[channel]:
            # Without dates every marked vertex of a level is as good as the first.
            first = first_marked(channels, channel, scratch.queue, start, end)
            if first < end:
                _consider(channels, channel, scratch.queue[first] + 0, first, level, found)
    for position in range(start, end if open_tiers else start):
        vertex = scratch.queue[position] + 0
        tiers = possible_tiers(channels.labels, vertex) & open_tiers
        for channel in range(len(table) if tiers else 0):
            is_tier = table[channel, ch.KIND] == ch.DATED and tiers & tier_bit(table[channel, ch.ADDRESS])
            if is_tier and found.is_open[channel]:
                _consider(channels, channel, vertex, position, level, found)


@inline
def _beats(cost: float, hops: int, found: Findings, keyword: int) -> bool:
    best = found.best_costs[keyword]
    return bool(cost < best or (cost == best and cost < math.inf and hops < found.best[keyword, HOPS]))


@inline
def _close_channels(channels: Channels, level: int, is_exhausted: bool, found: Findings) -> int:
    """Close those that cannot improve their keyword, and update the bounds. Returns how many stay open."""
    for keyword in range(len(found.costs)):
        found.costs[keyword] = found.best_costs[keyword]
    still_open = 0
    for channel in range(len(channels.table)):
        if found.is_open[channel]:
            keyword, cost = channels.table[channel, ch.KEYWORD], cost_beyond(channels, channel, level)
            hops = level + channels.table[channel, ch.DEPTH] + 1
            found.is_open[channel] = not is_exhausted and _beats(cost, hops, found, keyword)
            if found.is_open[channel]:
                found.costs[keyword] = min(found.costs[keyword], cost)
                still_open += 1
    return still_open


@inline
def _charge(channels: Channels, found: Findings, share: int) -> bool:
    """Charge forward work to the open channels. Returns whether one should now be expanded instead."""
    overdrawn = False
    for channel in range(len(channels.table)):
        if found.is_open[channel]:
            channels.table[channel, ch.ALLOWANCE] -= share
            overdrawn |= channels.table[channel, ch.ALLOWANCE] < 0
    return overdrawn


@inline
def any_out_of_reach(costs: Array) -> bool:
    for cost in costs:  # noqa: SIM110 (Numba has no generator expressions)
        if cost == math.inf:
            return True
    return False


@kernel
def resolve(
    links: Links,
    channels: Channels,
    formula: Formula,
    scratch: Scratch,
    found: Findings,
    place: int,
    distance_km: float,
    limit: float,
    paths: Array,
) -> tuple[int, float, int]:
    """Returns the outcome, the key or a bound on it, and the edges visited. Fills `paths` if resolved.

    The search is put off once its bound passes `limit`, or an expansion is due.
    """
    for keyword in range(len(found.costs)):
        found.best_costs[keyword] = math.inf
    for channel in range(len(channels.table)):
        found.is_open[channel] = channels.table[channel, ch.KEYWORD] != ch.FILTER
    start_at(scratch, place)
    start, end, level, visited = 0, 1, 0, 0
    while True:
        _meet(channels, scratch, start, end, level, found)
        still_open = _close_channels(channels, level, start == end, found)
        key = order_key(formula, found.costs, distance_km)
        outcome = OUT_OF_REACH if any_out_of_reach(found.costs) else POSTPONED if still_open else RESOLVED
        if outcome != POSTPONED or (key > limit and end - start > 1):
            break
        edges = edges_out_of(links, scratch, start, end)
        if (key > limit and edges > _LEVEL_COST) or _charge(
            channels, found, 1 + (edges + _LEVEL_COST) // still_open
        ):
            break
        start, end, level, visited = end, add_level(links, scratch, start, end), level + 1, visited + edges
    if outcome == RESOLVED:
        for keyword in range(len(found.costs)):
            best = found.best[keyword]
            written = write_path(scratch, best[POSITION], paths[keyword])
            finish_path(links, channels, best[CHANNEL], paths[keyword], written, best[HOPS], best[WEIGHT])
    forget(scratch, end)
    return outcome, key, visited
