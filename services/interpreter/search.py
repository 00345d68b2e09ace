"""Finds, for each reading of the keywords, the smallest patterns that the data matches."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..index.index import Index
from ..model.deadline import Deadline
from ..native.arrays import distinct, run_starts
from ..native.jit import Array
from . import growth
from .constructs import Ground, Seeds, find_seeds
from .growth import Workshop
from .pattern import Pattern
from .scope import Scope, sample_around, whole_graph
from .twins import summary_for
from .unfolding import Instance, Unfolder

# Past either limit the patterns found so far are used, and the answer is inexact.
MAX_PIECES = 1_300_000
MAX_STEPS = 20_000_000
_FIRST_PIECES = 80_000
# On a large graph only rare words have a chance within those limits, so the others start with a sample.
LARGE_FROM_VERTICES, _FEW_HOLDERS = 1_000_000, 10_000
_SAMPLE_SIZES, _SAMPLE_PIECES = (400, 100, 25), 170_000
EXAMPLES = 3


class PatternSearch:
    def __init__(self, index: Index, keywords: Sequence[range], deadline: Deadline) -> None:
        self._index, self._keywords, self._deadline = index, keywords, deadline
        self._all_keywords = (1 << len(keywords)) - 1
        self._pieces_of: dict[tuple[Any, ...], list[int]] = {}
        self._ground: Ground
        self.exact = True

    @property
    def scope(self) -> Scope:
        return self._ground.scope

    @property
    def seeds(self) -> Seeds:
        return self._ground.seeds

    def patterns(self, max_links: int, max_patterns: int) -> list[Pattern]:
        """Those with fewer links first, and among them those with more matches."""
        shop = self._search(max_links, max_patterns)
        self._unfolder = Unfolder(shop.pieces, self.seeds.constructs, self.scope)
        patterns: list[Pattern] = []
        # A pattern is found once for each node it can be rooted at.
        for pieces in self._complete_shapes(shop):
            pattern = self._unfolder.instance(pieces[0]).pattern
            shape = pattern.shape_from(pattern.anchor)
            if shape not in self._pieces_of:
                if len(patterns) == max_patterns:
                    self.exact = False
                    break
                patterns.append(pattern)
            self._pieces_of.setdefault(shape, []).extend(pieces[:EXAMPLES].tolist())
        return patterns

    def _search(self, max_links: int, max_patterns: int) -> Workshop:
        fallback = None
        for ground, capacities in self._attempts(max_links):
            self._ground = ground
            for capacity in capacities:
                shop, links_done = self._grow_all(capacity, max_links, max_patterns)
                if not shop.counts[0]["is_full"]:
                    break
            is_finished, links = self._may_go_on(shop), shop.pieces["links"][self._complete(shop)]
            self.exact = self.seeds.exact and is_finished
            # Patterns from a step that was cut short are an arbitrary few, so a smaller search is tried.
            if self.exact or (links <= links_done).any():
                return shop
            if len(links) and not fallback:
                fallback = shop, ground
            if is_finished and self.scope.vertices is not None:
                break
        if fallback:
            shop, self._ground = fallback
        return shop

    def _attempts(self, max_links: int) -> Iterator[tuple[Ground, tuple[int, ...]]]:
        """Where to search, and with room for how many pieces."""
        index = self._index
        if index.vertices.count <= LARGE_FROM_VERTICES:
            summary = summary_for(index, self._keywords, EXAMPLES)
            yield summary or self._seeded(whole_graph(index)), (_FIRST_PIECES, MAX_PIECES // 4, MAX_PIECES)
        elif all(index.postings.count(terms) <= _FEW_HOLDERS for terms in self._keywords):
            yield self._seeded(whole_graph(index)), (_FIRST_PIECES,)
        for size in _SAMPLE_SIZES:
            sample = sample_around(index, self._keywords, max_links, size, self._deadline)
            yield self._seeded(sample), (_SAMPLE_PIECES,)

    def _seeded(self, scope: Scope) -> Ground:
        seeds = find_seeds(self._index, scope, self._keywords)
        return Ground(scope, seeds, seeds.rows)

    def instances(self, pattern: Pattern) -> list[Instance]:
        """A few matches. Their nodes are numbered in their own ways."""
        return [
            self._unfolder.instance(piece) for piece in self._pieces_of[pattern.shape_from(pattern.anchor)]
        ]

    def _grow_all(self, capacity: int, max_links: int, max_patterns: int) -> tuple[Workshop, int]:
        """Also returns the most links for which a whole round of growth was done."""
        shop = growth.new_workshop(
            capacity, self.seeds.predicate_masks, self._all_keywords, self._index.classes.untyped
        )
        growth.plant(shop, self._ground.planted)
        start = 0
        for links in range(max_links + 1):
            links_done = links - 1
            # Every tree has a centre none of whose branches holds over half of its nodes.
            if 0 < links <= (max_links + 1) // 2:
                end = int(shop.counts[0]["pieces"])
                # Whole patterns first, since partial ones may take all the room.
                if self.seeds.predicate_masks.any():
                    self._grow(shop, start, end, needed=self._all_keywords)
                    links_done += self._may_go_on(shop)
                self._grow(shop, start, end, needed=0)
                start = end
            cursor = 0
            while cursor < shop.counts[0]["roots"] and self._may_go_on(shop):
                cursor = growth.join(shop, links, cursor, MAX_STEPS)
            if not self._may_go_on(shop):
                return shop, links_done
            if (
                links < max_links
                and len(distinct(shop.pieces["signature"][self._complete(shop)])) > max_patterns
            ):
                break
        return shop, links

    def _grow(self, shop: Workshop, start: int, end: int, needed: int) -> None:
        scope = self.scope
        for edges, origin in (
            (scope.outgoing, growth.GROWN_FORWARD),
            (scope.incoming, growth.GROWN_BACKWARD),
        ):
            cursor = start
            while cursor < end and self._may_go_on(shop):
                cursor = growth.grow(
                    shop, edges.for_kernels, origin, scope.classes.for_kernels, needed, cursor, end
                )

    def _may_go_on(self, shop: Workshop) -> bool:
        self._deadline.check()
        return not shop.counts[0]["is_full"] and bool(shop.counts[0]["steps"] <= MAX_STEPS)

    def _complete(self, shop: Workshop) -> Array:
        return np.flatnonzero(shop.pieces["keywords"][: shop.counts[0]["pieces"]] == self._all_keywords)

    def _complete_shapes(self, shop: Workshop) -> list[Array]:
        """The pieces of each shape that holds every keyword with the fewest links its signature allows."""
        complete = growth.smallest_whole(shop)
        if not len(complete):
            return []
        complete = complete[np.argsort(shop.pieces["shape"][complete], kind="stable")]
        starts = np.flatnonzero(run_starts(shop.pieces["shape"][complete]))
        counts = np.diff(starts, append=len(complete))
        weights, roots = self._ground.weights, shop.pieces["vertex"][complete]
        matches = counts if weights is None else np.add.reduceat(weights[roots], starts)
        order = np.lexsort((complete[starts], -matches, shop.pieces["links"][complete[starts]]))
        return [
            complete[start : start + count]
            for start, count in zip(starts[order].tolist(), counts[order].tolist(), strict=True)
        ]
