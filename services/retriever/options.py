"""A root's choice of paths for each keyword: to its best few matches, and the best by another first step."""

import math
from typing import NamedTuple

import numpy as np

from ..index.arrays import Links
from ..model.deadline import Deadline
from ..model.results import Work
from ..native.arrays import lower_bound, offsets_of
from ..native.jit import Array, inline, kernel
from ..native.memory import byte_at
from .backward import SLICE_EDGES
from .channels import has_bit
from .forward import COST_STEP, add_level, edges_out_of, forget, start_at, write_path
from .plan import NO_VERTEX
from .pool import Scratch
from .reach import Reach

_ADDRESS, _IS_BITMAP, _MATCH_COUNT = range(3)
_USUAL, _LEAST = range(2)


class Matches(NamedTuple):
    """One keyword's matches. Each costs its weight times the factor for its hops."""

    reach: Reach
    usual_weight: float
    # The matches that weigh otherwise, ascending.
    special_vertices: Array
    special_weights: Array
    hop_factors: Array


class Targets(NamedTuple):
    """`Matches` of all keywords, as kernels read them."""

    table: Array
    weights: Array
    special_offsets: Array
    special_vertices: Array
    special_weights: Array
    hop_factors: Array


class Choices(NamedTuple):
    """By keyword and option. The last option is the one by another first step."""

    costs: Array
    positions: Array
    # By keyword.
    matches_met: Array
    is_open: Array


def targets_of(keywords: list[Matches]) -> Targets:
    """The caller keeps the keywords' lists alive."""
    table = [
        (
            each.reach.bitmap_address or each.reach.marks_address,
            each.reach.bitmap_address != 0,
            each.reach.source_count,
        )
        for each in keywords
    ]
    weights = [(each.usual_weight, each.special_weights.min(initial=each.usual_weight)) for each in keywords]
    return Targets(
        np.array(table, np.int64),
        np.array(weights, float),
        offsets_of(np.array([len(each.special_vertices) for each in keywords])),
        np.concatenate([each.special_vertices for each in keywords], dtype=np.int32),
        np.concatenate([each.special_weights for each in keywords], dtype=float),
        np.array([each.hop_factors for each in keywords], float),
    )


def new_choices(keywords: int, options: int) -> Choices:
    shape = (keywords, options)
    return Choices(
        np.empty(shape), np.empty(shape, np.int64), np.empty(keywords, np.int64), np.empty(keywords, bool)
    )


@inline
def weighted_cost(weight: float, factor: float) -> float:
    """Negative weights are those of answer trees, whose costs are rounded."""
    return weight * factor if weight > 0 else float(np.floor(weight * factor / COST_STEP)) * COST_STEP


@inline
def is_match(targets: Targets, keyword: int, vertex: int) -> bool:
    address = targets.table[keyword, _ADDRESS]
    return has_bit(address, vertex) if targets.table[keyword, _IS_BITMAP] else byte_at(address, vertex) == 1


@inline
def match_cost(targets: Targets, keyword: int, vertex: int, hops: int) -> float:
    end = targets.special_offsets[keyword + 1] + 0
    row = lower_bound(targets.special_vertices, targets.special_offsets[keyword] + 0, end, vertex)
    is_special = row < end and targets.special_vertices[row] == vertex
    return weighted_cost(
        targets.special_weights[row] if is_special else targets.weights[keyword, _USUAL],
        targets.hop_factors[keyword, hops],
    )


@inline
def least_cost(targets: Targets, keyword: int, hops: int) -> float:
    if hops >= targets.hop_factors.shape[1]:
        return math.inf
    return weighted_cost(targets.weights[keyword, _LEAST], targets.hop_factors[keyword, hops])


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
def _meet(
    targets: Targets, scratch: Scratch, start: int, end: int, level: int, wants_other: bool, choices: Choices
) -> bool:
    """Offer a level's matches. Returns whether the next level could still improve any option."""
    any_open = False
    for keyword in range(len(choices.costs)):
        if not choices.is_open[keyword]:
            continue
        costs, positions = choices.costs[keyword], choices.positions[keyword]
        for position in range(start, end):
            vertex = scratch.queue[position] + 0
            if is_match(targets, keyword, vertex):
                _offer(scratch, costs, positions, match_cost(targets, keyword, vertex, level), position)
                choices.matches_met[keyword] += 1
        worst = max(costs[-2], costs[-1]) if wants_other else costs[-2]
        more_exist = choices.matches_met[keyword] < targets.table[keyword, _MATCH_COUNT]
        choices.is_open[keyword] = more_exist and least_cost(targets, keyword, level + 1) < worst
        any_open |= choices.is_open[keyword]
    return any_open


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
    visited = 0
    while done < len(roots) and visited < SLICE_EDGES:
        for keyword in range(len(choices.costs)):
            choices.matches_met[keyword], choices.is_open[keyword] = 0, True
            for option in range(choices.costs.shape[1]):
                choices.costs[keyword, option] = math.inf
        start_at(scratch, roots[done] + 0)
        start, end, level, has_other_step = 0, 1, 0, wants_other
        while start < end and _meet(targets, scratch, start, end, level, has_other_step, choices):
            visited += 1 + edges_out_of(links, scratch, start, end)
            start, end, level = end, add_level(links, scratch, start, end), level + 1
            if level == 1 and end == 2:
                # With one child, the only other first step is none at all, and the root has been offered.
                has_other_step = wants_other and _is_any_match(targets, roots[done] + 0)
        _write_options(scratch, choices, wants_other, costs[done], paths[done])
        forget(scratch, end)
        done += 1
    return done, visited


@inline
def _is_any_match(targets: Targets, vertex: int) -> bool:
    found = False
    for keyword in range(len(targets.table)):
        found |= is_match(targets, keyword, vertex)
    return found


def find_options(
    links: Links,
    targets: Targets,
    scratch: Scratch,
    roots: Array,
    alternatives: int,
    deadline: Deadline,
    work: Work,
) -> tuple[Array, Array]:
    """The paths and costs of each root's options. With 0 alternatives, of its best path alone."""
    keywords, steps = targets.hop_factors.shape
    choices = new_choices(keywords, max(alternatives, 1) + 1)
    costs = np.empty((len(roots), *choices.costs.shape))
    paths = np.full((*costs.shape, steps), NO_VERTEX, np.int32)
    roots, done = np.ascontiguousarray(roots, np.int32), 0
    while done < len(roots):
        deadline.check()
        done, visited = _find_options(
            links, targets, scratch, choices, alternatives > 0, roots, done, costs, paths
        )
        work.edges_visited += visited
    return paths, costs
