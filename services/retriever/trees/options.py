"""A root's choice of paths for each keyword: to its best few matches, and the best by another first step.

These are what Park's algorithms 2 and 3 choose from, to make a tree reduced and free of duplicates.
"""

import math
from typing import NamedTuple

import numpy as np

from ...index.readers.links import Network
from ...model.deadline import Deadline
from ...model.results import Work
from ...native.arrays import has_bit
from ...native.jit import Array, inline, kernel, record_type, wide
from ..fields.table import FieldTable
from ..fields.views import FieldView, charge_open_fields, is_match, known_cost
from ..forward.levels import Level, without_repeats
from ..forward.paths import write_path
from ..forward.search import search
from ..network import NO_VERTEX, SLICE_EDGES
from ..pool import Scratch
from ..space import Space
from .targets import KeywordCosts, Targets, least_cost, match_cost, targets_of


class _Keyword(NamedTuple):
    matches_met: int
    # A match farther than this would improve no option.
    hop_limit: int
    seeks_other_step: bool


_KEYWORD = record_type(_Keyword)


@inline
def _first_step(scratch: Scratch, position: int) -> int:
    while scratch.parents[position] > 0:
        position = wide(scratch.parents[position])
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
def _best_matches_seen(targets: Targets, scratch: Scratch, keyword: int) -> int:
    """The best matches are mostly hubs, which a search meets early. Then they no longer loosen its bound."""
    best, count = targets.best_matches[keyword], 0
    while best[count] != NO_VERTEX and has_bit(scratch.seen, best[count]):
        count += 1
    return count


@inline
def _may_reach(field: FieldView, vertex: int, hops: int) -> bool:
    """False only if no match is within so many hops of the vertex."""
    return (hops > field.frontier and not field.is_final) or known_cost(field, vertex) <= hops


class _OptionsGoal(NamedTuple):
    # A field and a row of `keywords` for each keyword.
    views: Array
    keywords: Array
    targets: Targets
    # By keyword and option. The last option is the one by another first step.
    costs: Array
    positions: Array

    def take_in(self, scratch: Scratch, level: Level) -> bool:
        is_open = False
        for number in range(len(self.views)):
            field, keyword, costs = self.views[number], self.keywords[number], self.costs[number]
            if not field.is_open:
                continue
            for position in range(level.start, level.end):
                vertex = wide(scratch.queue[position])
                if is_match(field, vertex):
                    cost = match_cost(self.targets, number, vertex, level.cost)
                    _offer(scratch, costs, self.positions[number], cost, position)
                    keyword.matches_met += 1
            if level.cost == 1 and level.end == 2:
                # With one child, the only other first step is none at all, and the root has been offered.
                keyword.seeks_other_step &= _is_any_match(self.views, wide(scratch.queue[0]))
            worst = max(costs[-2], costs[-1]) if keyword.seeks_other_step else costs[-2]
            seen = _best_matches_seen(self.targets, scratch, number)
            while (
                keyword.hop_limit > level.cost
                and least_cost(self.targets, number, keyword.hop_limit, seen) >= worst
            ):
                keyword.hop_limit -= 1
            field.is_open = keyword.hop_limit > level.cost and keyword.matches_met < field.match_count
            is_open |= field.is_open
        return is_open and level.start < level.end

    def afford(self, links: int) -> bool:
        return charge_open_fields(self.views, links)

    def prune(self, network: Network, scratch: Scratch, level: Level) -> Level:
        end = _drop_dead_ends(self.views, self.keywords, scratch, level)
        return without_repeats(
            network, scratch, Level(level.start, end, level.cost, level.next_cost, min(level.seen_end, end))
        )


@kernel
def _drop_dead_ends(views: Array, keywords: Array, scratch: Scratch, level: Level) -> int:
    """Keep the vertices of a level that may lead to a match in time. Returns the queue's new length."""
    size = level.start
    for position in range(level.start, level.end):
        vertex, number = wide(scratch.queue[position]), 0
        while number < len(views) and not (
            views[number].is_open
            and _may_reach(views[number], vertex, keywords[number].hop_limit - level.cost)
        ):
            number += 1
        if number < len(views):
            scratch.queue[size], scratch.parents[size] = vertex, scratch.parents[position]
            size += 1
        elif position < level.seen_end:
            scratch.seen[vertex >> 3] &= ~(1 << (vertex & 7))
    return size


@inline
def _is_any_match(views: Array, vertex: int) -> bool:
    found = False
    for row in range(len(views)):
        found |= is_match(views[row], vertex)
    return found


@inline
def _write_options(
    scratch: Scratch, goal: _OptionsGoal, wants_other: bool, costs: Array, paths: Array
) -> None:
    for keyword in range(len(costs)):
        found, positions = goal.costs[keyword], goal.positions[keyword]
        for option in range(len(found) - 1):
            if not wants_other or (found[option] < math.inf and positions[option] == positions[-1]):
                found[-1] = math.inf
        for option in range(len(found)):
            costs[keyword, option] = found[option]
            if found[option] < math.inf:
                vertex, parent = (
                    wide(scratch.queue[positions[option]]),
                    wide(scratch.parents[positions[option]]),
                )
                write_path(scratch, vertex, parent, paths[keyword, option])


@kernel
def _find_options(
    network: Network,
    goal: _OptionsGoal,
    scratch: Scratch,
    wants_other: bool,
    roots: Array,
    done: int,
    costs: Array,
    paths: Array,
) -> tuple[int, int]:
    """Go on from root `done`, for one slice or until a field is due. Returns the new `done`, and the work."""
    links_read = 0
    while done < len(roots) and links_read < SLICE_EDGES:
        goal.costs.fill(math.inf)
        for number in range(len(goal.views)):
            keyword, goal.views[number].is_open = goal.keywords[number], True
            keyword.matches_met, keyword.hop_limit = 0, goal.targets.hop_factors.shape[1] - 1
            keyword.seeks_other_step = wants_other
        is_finished, links = search(network, scratch, roots[done], goal)
        links_read += links + 1
        if not is_finished:
            break
        _write_options(scratch, goal, wants_other, costs[done], paths[done])
        done += 1
    return done, links_read


class OptionFinder:
    def __init__(
        self,
        space: Space,
        fields: FieldTable,
        keywords: list[KeywordCosts],
        alternatives: int,
        *,
        is_rounded: bool = False,
    ) -> None:
        """`fields` has one for each keyword. With 0 alternatives, a root's best path is its only option."""
        self._network, self._fields, self._wants_other = space.network, fields, alternatives > 0
        self.targets = targets_of(keywords, is_rounded=is_rounded)
        shape = (len(keywords), max(alternatives, 1) + 1)
        self._goal = _OptionsGoal(
            fields.views,
            np.empty(len(keywords), _KEYWORD),
            self.targets,
            np.empty(shape),
            np.empty(shape, np.int64),
        )

    def find(
        self, scratch: Scratch, roots: Array, deadline: Deadline, work: Work, most_links: float = math.inf
    ) -> tuple[Array, Array, int]:
        """The paths and costs of each root's options, and the links read.

        Once those pass `most_links`, the remaining roots are left out.
        """
        costs = np.empty((len(roots), *self._goal.costs.shape))
        paths = np.full((*costs.shape, self.targets.hop_factors.shape[1]), NO_VERTEX, np.int32)
        roots, done, links_read = np.ascontiguousarray(roots, np.int64), 0, 0
        while done < len(roots) and links_read <= most_links:
            deadline.check()
            self._fields.grow_due(deadline, work)
            done, links = _find_options(
                self._network, self._goal, scratch, self._wants_other, roots, done, costs, paths
            )
            links_read += links
        work.edges_visited += links_read
        return paths[:done], costs[:done], links_read
