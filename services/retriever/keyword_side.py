"""The backward half of a place search: which lists to expand, and when."""

from typing import NamedTuple

import numpy as np

from ..index.postings import date_windows, dates_of
from ..model.dates import Interval
from ..model.deadline import Deadline
from ..model.results import Work
from ..native.arrays import run_starts
from ..native.jit import Array
from . import channels as ch
from .dated import DatedReach, Tier
from .plan import Keyword, PlacePlan, Timing
from .reach import Reach
from .shard import Shard
from .targets import Matches

# A level this small costs less than the return from the kernel that would ask for it.
FREE_LEVEL_EDGES = 512
_NEVER = 1 << 60


class _Channel(NamedTuple):
    keyword: int
    weight: int
    expansion: Reach | Tier


class KeywordSide:
    """The backward expansions of one query. A second search with the same keywords may share them."""

    def __init__(self, shard: Shard, plan: PlacePlan, deadline: Deadline, work: Work) -> None:
        self._shard, self._plan = shard, plan
        self._dated = DatedReach(shard.graph, plan.max_hops)
        self._channels: list[_Channel] = []
        self._matches: list[tuple[Reach, Array, Array]] = []
        self._windows: Array | None = None
        for number, keyword in enumerate(plan.keywords):
            self._add_keyword(number, keyword, work)
        if plan.class_terms:
            self._channels.append(_Channel(ch.FILTER, 0, shard.class_reach(plan.class_terms, work)))
        self._table = np.zeros((len(self._channels), ch.COLUMNS), np.int64)
        self._prices = [0] * len(self._channels)
        for row in range(len(self._channels)):
            self._prepare(row, deadline, work)

    @property
    def channels(self) -> ch.Channels:
        return ch.Channels(self._table, self._dated.labels, self._plan.max_hops, self._plan.looseness_cap)

    def expand_overdrawn(self, deadline: Deadline, work: Work) -> None:
        for row, allowance in enumerate(self._table[:, ch.ALLOWANCE].tolist()):
            if allowance < 0:
                expansion = self._channels[row].expansion
                expansion.debt = self._prices[row] - allowance
                # Another query may have expanded a shared list meanwhile.
                if expansion.price == self._prices[row]:
                    self._expand(expansion, deadline, work)
                self._describe(row)

    def leave_debts(self) -> None:
        """A cached list remembers the forward work it caused, so that popular keywords get deeper lists."""
        for channel, price, allowance in zip(
            self._channels, self._prices, self._table[:, ch.ALLOWANCE].tolist(), strict=True
        ):
            if price < _NEVER and channel.expansion.price == price:
                channel.expansion.debt = price - allowance

    def matches(self) -> list[Matches]:
        plan, keywords = self._plan, []
        hops = np.arange(plan.max_hops + 1.0)
        for keyword, (reach, vertices, weights) in zip(plan.keywords, self._matches, strict=True):
            if keyword.timing is Timing.NEAR:
                order = np.lexsort((weights, vertices))
                order = order[run_starts(vertices[order])]
                factors = np.minimum(1 + hops, plan.looseness_cap)
                keywords.append(
                    Matches(reach, plan.date_window_days, vertices[order], weights[order], factors)
                )
            else:
                keywords.append(Matches(reach, 1.0, vertices, weights, hops))
        return keywords

    def _add_keyword(self, number: int, keyword: Keyword, work: Work) -> None:
        plan = self._plan
        vertices, weights = np.empty(0, np.int32), np.empty(0, np.int64)
        if plan.interval and keyword.timing is Timing.WITHIN:
            reach = self._shard.range_reach(keyword.terms, plan.interval, work)
        else:
            reach = self._shard.word_reach(keyword.terms, work)
        if plan.interval and keyword.timing is Timing.NEAR:
            vertices, weights = self._well_dated(keyword.terms, plan.interval)
            self._channels += [
                _Channel(number, tier.least_weight, tier)
                for tier in self._dated.add_matches(vertices, weights)
            ]
        self._channels.append(
            _Channel(number, plan.date_window_days if keyword.timing is Timing.NEAR else 0, reach)
        )
        self._matches.append((reach, vertices, weights))

    def _well_dated(self, terms: range, interval: Interval) -> tuple[Array, Array]:
        """The matches that weigh less than an undated one, with their weights. A vertex may repeat."""
        timeline, widest_gap = self._shard.graph.timeline, self._plan.date_window_days - 2
        if widest_gap < 0:
            return np.empty(0, np.int32), np.empty(0, np.int64)
        window = Interval(interval.first - widest_gap, interval.last + widest_gap)
        if self._windows is None:
            self._windows = date_windows(timeline, window)
        rows = dates_of(timeline, terms, window, self._windows)
        gaps = np.maximum(timeline.firsts[rows] - interval.last, interval.first - timeline.lasts[rows])
        return timeline.vertices[rows], 1 + np.maximum(gaps, 0)

    def _prepare(self, row: int, deadline: Deadline, work: Work) -> None:
        keyword, _, expansion = self._channels[row]
        while keyword != ch.FILTER and not expansion.is_final and self._is_due_at_start(expansion):
            self._expand(expansion, deadline, work)
        self._describe(row)

    def _is_due_at_start(self, expansion: Reach | Tier) -> bool:
        policy, max_hops = self._plan.policy, self._plan.max_hops
        if policy.fixed_depth < 0:
            return expansion.depth < max_hops and expansion.price <= FREE_LEVEL_EDGES
        if policy.tests_reachability and isinstance(expansion, Reach):
            return expansion.depth < max_hops
        return max(expansion.depth, 0) < min(policy.fixed_depth, max_hops)

    def _expand(self, expansion: Reach | Tier, deadline: Deadline, work: Work) -> None:
        if isinstance(expansion, Tier):
            self._dated.expand(expansion, deadline, work)
        else:
            self._shard.advance(expansion, deadline, work)

    def _describe(self, row: int) -> None:
        (keyword, weight, expansion), plan = self._channels[row], self._plan
        if isinstance(expansion, Tier):
            kind, address, depth, is_final = ch.DATED, expansion.number, expansion.depth, expansion.is_final
        elif (frontier := expansion.frontier).depth < 0:
            kind, address, depth, is_final = ch.BITMAP, expansion.bitmap_address, 0, False
        else:
            kind, address, depth, is_final = (
                ch.MARKS,
                expansion.marks_address,
                frontier.depth,
                frontier.is_final,
            )
        if 0 <= plan.policy.fixed_depth < depth:
            depth, is_final = plan.policy.fixed_depth, False
        can_grow = plan.policy.fixed_depth < 0 and not is_final and keyword != ch.FILTER
        self._prices[row] = expansion.price if can_grow else _NEVER
        self._table[row] = keyword, kind, address, depth, is_final, weight, self._prices[row] - expansion.debt
