"""A root's choice of paths for each keyword: to its best few matches, and the best by another first step."""

import math
from typing import NamedTuple

import numpy as np

from ..index.arrays import Links
from ..model.deadline import Deadline
from ..model.results import Work
from ..native.jit import Array, inline, kernel
from .backward import SLICE_EDGES
from .forward import add_level, edges_out_of, forget, start_at, write_path
from .plan import NO_VERTEX
from .pool import Scratch
from .shard import Shard
from .targets import (
    ALLOWANCE,
    MATCH_COUNT,
    Matches,
    Targets,
    describe,
    is_match,
    is_within,
    least_cost_from,
    match_cost,
)

_CLOSED = -1


class Choices(NamedTuple):
    """By keyword and option. The last option is the one by another first step."""

    costs: Array
    positions: Array
    # By keyword. A match farther than the hop limit would improve no option.
    matches_met: Array
    hop_limits: Array


@inline
def _first_step(scratch: Scratch, position: int) -> int:
    while scratch.parents[position] > 0:
        position = scratch.parents[position] + 0
    return position


@inline
def _offer(scratch: Scratch, costs: Array, positions: Array, cost: float, position: int) -> None:
    """Matches come in path order, so one that only ties stays behind."""
    other = len(costs) - 1
    if costs[0] < math.inf and _first_step(scratch, position) != _first_step(scratch, positions[0]):
        # Whichever of the new match and the best so far loses is the best by another first step.
        loser_cost, loser = (costs[0], positions[0]) if cost < costs[0] else (cost, position)
        if loser_cost < costs[other] or cost < costs[0]:
            costs[other], positions[other] = loser_cost, loser
    slot = other
    while slot > 0 and cost < costs[slot - 1]:
        slot -= 1
        if slot + 1 < other:
            costs[slot + 1], positions[slot + 1] = costs[slot], positions[slot]
    if slot < other:
        costs[slot], positions[slot] = cost, position


@inline
def _first_unseen_leader(targets: Targets, scratch: Scratch, keyword: int) -> int:
    """The best matches are mostly hubs, which a search meets early. Then they no longer loosen its bound."""
    leaders, leader = targets.leaders[keyword], 0
    while leaders[leader] != NO_VERTEX and scratch.seen[leaders[leader] >> 3] >> (leaders[leader] & 7) & 1:
        leader += 1
    return leader


@inline
def _meet(
    targets: Targets, scratch: Scratch, start: int, end: int, level: int, wants_other: bool, choices: Choices
) -> int:
    """Offer a level's matches. Returns for how many keywords a later level could improve an option."""
    still_open = 0
    for keyword in range(len(choices.costs)):
        limit = choices.hop_limits[keyword]
        if limit == _CLOSED:
            continue
        costs, positions = choices.costs[keyword], choices.positions[keyword]
        for position in range(start, end):
            vertex = scratch.queue[position] + 0
            if is_match(targets, keyword, vertex):
                _offer(scratch, costs, positions, match_cost(targets, keyword, vertex, level), position)
                choices.matches_met[keyword] += 1
        worst = max(costs[-2], costs[-1]) if wants_other else costs[-2]
        leader = _first_unseen_leader(targets, scratch, keyword)
        while limit > level and least_cost_from(targets, keyword, leader, limit) >= worst:
            limit -= 1
        is_open = limit > level and choices.matches_met[keyword] < targets.table[keyword, MATCH_COUNT]
        choices.hop_limits[keyword] = limit if is_open else _CLOSED
        still_open += is_open
    return still_open


@kernel
def _drop_dead_ends(
    targets: Targets, scratch: Scratch, start: int, end: int, level: int, hop_limits: Array
) -> int:
    """Keep the vertices of a level that may lead to a match in time. Returns the queue's new length."""
    size = start
    for position in range(start, end):
        vertex, keyword = scratch.queue[position] + 0, 0
        while keyword < len(hop_limits) and (
            hop_limits[keyword] == _CLOSED
            or not is_within(targets, keyword, vertex, hop_limits[keyword] - level)
        ):
            keyword += 1
        if keyword < len(hop_limits):
            scratch.queue[size], scratch.parents[size] = vertex, scratch.parents[position]
            size += 1
        else:
            scratch.seen[vertex >> 3] &= ~(1 << (vertex & 7))
    return size


@inline
def _charge(targets: Targets, hop_limits: Array, share: int) -> bool:
    """Charge forward work to the open keywords. Returns whether a list should now be expanded instead."""
    overdrawn = False
    for keyword in range(len(hop_limits)):
        if hop_limits[keyword] != _CLOSED:
            targets.table[keyword, ALLOWANCE] -= share
            overdrawn |= targets.table[keyword, ALLOWANCE] < 0
    return overdrawn


@inline
def _write_options(scratch: Scratch, choices: Choices, wants_other: bool, costs: Array, paths: Array) -> None:
    for keyword in range(len(costs)):
        found, positions = choices.costs[keyword], choices.positions[keyword]
        for option in range(len(found) - 1):
            if not wants_other or (found[option] < math.inf and positions[option] == positions[-1]):
                found[-1] = math.inf
        for option in range(len(found)):
            costs[keyword, option] = found[option]
            if found[option] < math.inf:
                write_path(scratch, positions[option], paths[keyword, option])


@inline
def _is_any_match(targets: Targets, vertex: int) -> bool:
    found = False
    for keyword in range(len(targets.table)):
        found |= is_match(targets, keyword, vertex)
    return found


@kernel
def _find_options(
    links: Links,
    targets: Targets,
    scratch: Scratch,
    choices: Choices,
    wants_other: bool,
    roots: Array,
    done: int,
    costs: Array,
    paths: Array,
) -> tuple[int, int]:
    """Go on from root `done`, for one slice or until a list is due. Returns the new `done`, and the work."""
    visited = 0
    while done < len(roots) and visited < SLICE_EDGES:
        for keyword in range(len(choices.costs)):
            choices.matches_met[keyword], choices.hop_limits[keyword] = 0, targets.hop_factors.shape[1] - 1
            for option in range(choices.costs.shape[1]):
                choices.costs[keyword, option] = math.inf
        start_at(scratch, roots[done] + 0)
        start, end, level, has_other_step = 0, 1, 0, wants_other
        while start < end:
            still_open = _meet(targets, scratch, start, end, level, has_other_step, choices)
            if not still_open:
                break
            edges = 1 + edges_out_of(links, scratch, start, end)
            if _charge(targets, choices.hop_limits, edges // still_open):
                forget(scratch, end)
                return done, visited
            start, end, level, visited = (
                end,
                add_level(links, scratch, start, end),
                level + 1,
                visited + edges,
            )
            end = _drop_dead_ends(targets, scratch, start, end, level, choices.hop_limits)
            if level == 1 and end == 2:
                # With one child, the only other first step is none at all, and the root has been offered.
                has_other_step = wants_other and _is_any_match(targets, roots[done] + 0)
        _write_options(scratch, choices, wants_other, costs[done], paths[done])
        forget(scratch, end)
        done += 1
    return done, visited


def find_options(
    shard: Shard,
    keywords: list[Matches],
    targets: Targets,
    scratch: Scratch,
    roots: Array,
    alternatives: int,
    deadline: Deadline,
    work: Work,
    most_edges: float = math.inf,
) -> tuple[Array, Array, int]:
    """The paths and costs of each root's options, or with 0 alternatives of its best path alone.

    Also the edges followed forwards. Once they pass `most_edges`, the remaining roots are left out.
    """
    count, steps = targets.hop_factors.shape
    shape = (count, max(alternatives, 1) + 1)
    choices = Choices(
        np.empty(shape), np.empty(shape, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    )
    costs = np.empty((len(roots), *shape))
    paths = np.full((*costs.shape, steps), NO_VERTEX, np.int32)
    roots, done, edges = np.ascontiguousarray(roots, np.int32), 0, 0
    while done < len(roots) and edges <= most_edges:
        deadline.check()
        for row in np.flatnonzero(targets.table[:, ALLOWANCE] < 0).tolist():
            shard.advance(keywords[row].reach, deadline, work)
            targets.table[row] = describe(keywords[row].reach)
        done, visited = _find_options(
            shard.graph.links, targets, scratch, choices, alternatives > 0, roots, done, costs, paths
        )
        edges += visited
    work.edges_visited += edges
    return paths[:done], costs[:done], edges
