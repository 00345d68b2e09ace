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
from .gateways import (
    MOST_GATEWAYS,
    NO_GATEWAY,
    Gateways,
    end_of,
    new_gateways,
    only_way_on,
    row_of,
    tells_enough,
)
from .targets import KeywordCosts, Targets, least_cost, match_cost, targets_of


class _Keyword(NamedTuple):
    matches_met: int
    # A match farther than this would improve no option.
    hop_limit: int


class _Search(NamedTuple):
    wants_other: bool
    # The first step of all the matches that are still to come, if they can have only one.
    only_step: int
    # The gateway whose matches the search was put off for, or NO_VERTEX, with its hops and its row.
    wanted: int
    wanted_hops: int
    wanted_row: int


_KEYWORD, _SEARCH = record_type(_Keyword), record_type(_Search)
_SEVERAL_STEPS = -1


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
    # One row.
    state: Array
    network: Network
    gateways: Gateways
    targets: Targets
    # By keyword and option. The last option is the one by another first step.
    costs: Array
    positions: Array

    def take_in(self, scratch: Scratch, level: Level) -> bool:
        is_open, state = False, self.state[0]
        # A level is in the order of its first steps.
        if level.cost and level.start < level.end:
            first = _first_step(scratch, level.start)
            state.only_step = first if first == _first_step(scratch, level.end - 1) else _SEVERAL_STEPS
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
            worst = costs[-2]
            if (
                state.wants_other
                and worst < math.inf
                and state.only_step != _first_step(scratch, self.positions[number, 0])
            ):
                worst = max(worst, costs[-1])
            seen = _best_matches_seen(self.targets, scratch, number)
            while (
                keyword.hop_limit > level.cost
                and least_cost(self.targets, number, keyword.hop_limit, seen) >= worst
            ):
                keyword.hop_limit -= 1
            field.is_open = keyword.hop_limit > level.cost and keyword.matches_met < field.match_count
            is_open |= field.is_open
        return is_open and level.start < level.end and not _ends_at_gateway(self, scratch, level)

    def afford(self, links: int) -> bool:
        return charge_open_fields(self.views, links)

    def prune(self, network: Network, scratch: Scratch, level: Level) -> Level:
        end = _drop_dead_ends(self.views, self.keywords, scratch, level)
        return without_repeats(
            network, scratch, Level(level.start, end, level.cost, level.next_cost, min(level.seen_end, end))
        )


@inline
def _ends_at_gateway(goal: _OptionsGoal, scratch: Scratch, level: Level) -> bool:
    """If all that is left lies behind one hub, offer its matches, or else ask for them to be found."""
    gateways, state = goal.gateways, goal.state[0]
    position = only_way_on(goal.network, gateways, scratch, level)
    if position == NO_GATEWAY:
        return False
    row = row_of(gateways, scratch.queue[position], level.cost)
    if row == len(gateways.vertices) or level.end + gateways.paths[row].size > len(scratch.queue):
        return False
    if gateways.vertices[row] == NO_VERTEX:
        state.wanted, state.wanted_hops, state.wanted_row = scratch.queue[position], level.cost, row
        return True
    if not tells_enough(gateways, row, scratch):
        return False
    size = level.end
    for number in range(len(goal.views)):
        for option in range(goal.costs.shape[1] - 1 if goal.views[number].is_open else 0):
            cost, path = gateways.costs[row, number, option], gateways.paths[row, number, option]
            if cost < math.inf and not has_bit(scratch.seen, path[end_of(path)]):
                for step in range(1, end_of(path) + 1):
                    scratch.queue[size], scratch.parents[size] = (
                        path[step],
                        position if step == 1 else size - 1,
                    )
                    size += 1
                _offer(scratch, goal.costs[number], goal.positions[number], cost, size - 1)
    return True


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
def _write_options(scratch: Scratch, goal: _OptionsGoal, costs: Array, paths: Array) -> None:
    wants_other = goal.state[0].wants_other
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
    goal: _OptionsGoal,
    scratch: Scratch,
    roots: Array,
    done: int,
    costs: Array,
    paths: Array,
) -> tuple[int, int]:
    """Go on from root `done`, for one slice or until a field or a gateway is due.

    Returns the new `done`, and the work.
    """
    links_read, state = 0, goal.state[0]
    while done < len(roots) and links_read < SLICE_EDGES:
        goal.costs.fill(math.inf)
        for number in range(len(goal.views)):
            keyword, goal.views[number].is_open = goal.keywords[number], True
            keyword.matches_met, keyword.hop_limit = 0, goal.targets.hop_factors.shape[1] - 1
        state.only_step, state.wanted = _SEVERAL_STEPS, NO_VERTEX
        is_finished, links = search(goal.network, scratch, roots[done], goal)
        links_read += links + 1
        if not is_finished or state.wanted != NO_VERTEX:
            break
        _write_options(scratch, goal, costs[done], paths[done])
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
        is_behind_gateway: bool = False,
    ) -> None:
        """`fields` has one for each keyword. With 0 alternatives, a root's best path is its only option."""
        self._space, self.fields, self._keywords = space, fields, keywords
        self.targets = targets_of(keywords, is_rounded=is_rounded)
        shape = (len(keywords), max(alternatives, 1) + 1)
        wants_other = alternatives > 0 and not is_behind_gateway
        steps = self.targets.hop_factors.shape[1]
        self._goal = _OptionsGoal(
            fields.views,
            np.empty(len(keywords), _KEYWORD),
            np.array([_Search(wants_other, _SEVERAL_STEPS, NO_VERTEX, 0, 0)], _SEARCH),
            space.network,
            new_gateways(0 if is_behind_gateway else MOST_GATEWAYS, shape, steps),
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
            self.fields.grow_due(deadline, work)
            done, links = _find_options(self._goal, scratch, roots, done, costs, paths)
            links_read += links
            if self._goal.state[0]["wanted"] != NO_VERTEX:
                self._add_gateway(scratch, deadline, work)
        work.edges_visited += links_read
        return paths[:done], costs[:done], links_read

    def _add_gateway(self, scratch: Scratch, deadline: Deadline, work: Work) -> None:
        gateways, state = self._goal.gateways, _Search._make(self._goal.state.item(0))
        hops, row = state.wanted_hops, state.wanted_row
        keywords = [each._replace(hop_factors=each.hop_factors[hops:]) for each in self._keywords]
        finder = OptionFinder(
            self._space,
            self.fields,
            keywords,
            gateways.costs.shape[2] - 1,
            is_rounded=self.targets.is_rounded,
            is_behind_gateway=True,
        )
        [paths], [costs], _ = finder.find(scratch, np.array([state.wanted]), deadline, work)
        gateways.vertices[row], gateways.hops[row], gateways.costs[row] = state.wanted, hops, costs
        gateways.paths[row] = NO_VERTEX
        gateways.paths[row, ..., : paths.shape[-1]] = paths
