"""Finds the cheapest patterns, by growing all that fit a budget and raising it until the best are certain.

This is iterative deepening A* (Korf, 1985) over the pieces of `growth`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.deadline import Deadline
from ...model.results import MAX_ROWS
from ...native.arrays import distinct
from ...native.jit import Array
from .. import growth, prices
from ..growth import Workshop
from ..pattern import ANY_CLASS, Pattern
from ..prices import Budget
from ..scope import whole_graph
from ..unfolding import Unfolder
from .reach import Sources, find_reach
from .readings import find_readings

# A pattern that costs so much more than the best is not given.
MARGIN = 2 * prices.LINK
# Past either limit the patterns found so far are used, and the answer is inexact.
MAX_PIECES = 1_300_000
MAX_STEPS = 40_000_000
_FIRST_PIECES = 4_096


class _Found(NamedTuple):
    """The whole patterns of one round, best first."""

    pieces: Array
    # For each pattern: one of its pieces, and its cost with that of its rows.
    samples: Array
    costs: Array


class ConciseSearch:
    def __init__(
        self,
        index: Index,
        keywords: Sequence[str],
        terms: Sequence[range],
        max_links: int,
        deadline: Deadline,
    ) -> None:
        self._index = index
        self._deadline = deadline
        self._readings = find_readings(index, keywords, terms, deadline)
        self.seeds = self._readings.seeds
        self.scope = whole_graph(index)
        self.exact = True
        self._words = np.array([each.words for each in self.seeds.constructs], np.int64)
        self._costs = self._readings.word_prices * np.bitwise_count(self._words)
        self._all_keywords = (1 << len(keywords)) - 1
        sources = self._sources(len(keywords))
        self._ends = distinct(np.concatenate([each.ends for each in sources])).astype(np.int64)
        reach = find_reach(index, sources, max_links, deadline)
        # The pieces that hold the anchor never grow, so it is the keyword that would make the most.
        sizes = [len(each.vertices) + len(each.ends) for each in sources]
        anchor = 1 << sizes.index(max(sizes))
        self._budget = Budget(
            reach,
            self._readings.whole_names,
            index.hubs.crowded_predicates,
            anchor,
            int(reach.least_prices.sum()),
            max_links,
        )
        self._capacity = _FIRST_PIECES
        self._steps_left = MAX_STEPS

    def best(self, count: int) -> list[tuple[float, Pattern]]:
        """At most so many patterns, each with its relevance, which halves for the price of a link."""
        found = self._search(count)
        unfolder = Unfolder(found.pieces, self.seeds.constructs, self.scope)
        kept = found.costs[:count] <= found.costs[:1] + MARGIN
        return [
            (2 ** (-cost / prices.LINK), unfolder.instance(piece).pattern.with_named_classes())
            for piece, cost in zip(found.samples[:count][kept].tolist(), found.costs.tolist(), strict=False)
        ]

    def _search(self, count: int) -> _Found:
        found = None
        while True:
            shop = self._grow_all()
            if shop.counts[0]["is_full"] and self._capacity < MAX_PIECES:
                self._capacity = min(8 * self._capacity, MAX_PIECES)
                continue
            if not self._may_go_on(shop):
                self.exact = False
                return found if found and len(found.costs) else self._whole_patterns(shop)
            self._steps_left -= int(shop.counts[0]["steps"])
            found = self._whole_patterns(shop)
            needed = found.costs[0] + MARGIN if len(found.costs) else math.inf
            if len(found.costs) >= count:
                needed = min(needed, found.costs[count - 1])
            next_cost = int(shop.counts[0]["least_refused"])
            if next_cost > needed or next_cost == growth.NONE_REFUSED:
                return found
            self._budget = self._budget._replace(most_cost=next_cost)

    def _sources(self, keyword_count: int) -> list[Sources]:
        seeds, readings, outgoing = self.seeds, self._readings, self._index.outgoing
        is_named = seeds.predicate_masks != 0
        edges = outgoing.under(is_named) if is_named.any() else np.empty(0, np.int64)
        ends = np.concatenate([outgoing.owners(edges), outgoing.neighbours(edges)])
        predicates = np.tile(outgoing.predicates(edges), 2)
        numbers, sources = seeds.rows["construct"], []
        for keyword in range(keyword_count):
            is_own = (self._words >> keyword & 1 > 0)[numbers]
            is_own_end = (seeds.predicate_masks >> keyword & 1 > 0)[predicates]
            link_prices = np.where(
                readings.whole_names >> keyword & 1, prices.WHOLE_TERM, prices.PART_OF_PREDICATE
            )
            sources.append(
                Sources(
                    seeds.rows["vertex"][is_own],
                    readings.word_prices[numbers[is_own]],
                    ends[is_own_end],
                    link_prices[predicates[is_own_end]],
                )
            )
        return sources

    def _grow_all(self) -> Workshop:
        shop = growth.new_workshop(
            self._capacity, self.seeds.predicate_masks, self._all_keywords, ANY_CLASS, self._budget
        )
        growth.plant_priced(shop, self.seeds.rows, self._words, self._costs, self._readings.fames, self._ends)
        start, scope = 0, self.scope
        for links in range(self._budget.most_links + 1):
            end = int(shop.counts[0]["pieces"]) if links else 0
            for edges, origin in (
                (scope.outgoing, growth.GROWN_FORWARD),
                (scope.incoming, growth.GROWN_BACKWARD),
            ):
                cursor = start
                while cursor < end and self._may_go_on(shop):
                    cursor = growth.grow(
                        shop, edges.for_kernels, origin, scope.classes.for_kernels, 0, cursor, end
                    )
            start, cursor = end, 0
            while cursor < shop.counts[0]["roots"] and self._may_go_on(shop):
                cursor = growth.join(shop, links, cursor, self._steps_left)
        return shop

    def _may_go_on(self, shop: Workshop) -> bool:
        self._deadline.check()
        return not shop.counts[0]["is_full"] and bool(shop.counts[0]["steps"] <= self._steps_left)

    def _whole_patterns(self, shop: Workshop) -> _Found:
        pieces, whole = shop.pieces, growth.smallest_whole(shop)
        shapes, firsts, numbers = np.unique(pieces["shape"][whole], return_index=True, return_inverse=True)
        rows = np.minimum(np.bincount(numbers, pieces["rows"][whole]), MAX_ROWS)
        samples = whole[firsts]
        costs = prices.with_rows(pieces["cost"][samples], rows).round(9)
        order = np.lexsort((shapes, -pieces["fame"][samples], costs))
        return _Found(pieces, samples[order], costs[order])
