"""Finds, for each reading of the keywords, the smallest patterns that the data matches."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..index.arrays import Catalog
from ..model.deadline import Deadline
from ..native.arrays import run_starts
from ..native.jit import Array
from ..native.table import new_table
from . import growth
from .constructs import Seeds
from .growth import IS_FULL, PIECES, STEPS, Workshop
from .pattern import Construct, Kind, Link, Pattern

# Past either limit the patterns found so far are used, and the answer is inexact.
MAX_PIECES = 1_300_000
MAX_STEPS = 20_000_000
_FIRST_PIECES = 80_000
EXAMPLES = 3


@dataclass
class Instance:
    """A pattern, and the entity at each node and the literal for each keyword in one match of it."""

    pattern: Pattern = field(default_factory=Pattern)
    vertices: list[int] = field(default_factory=list)
    literals: dict[int, int] = field(default_factory=dict)


class PatternSearch:
    def __init__(self, catalog: Catalog, seeds: Seeds, keyword_count: int, deadline: Deadline) -> None:
        self._catalog, self._seeds, self._deadline = catalog, seeds, deadline
        self._all_keywords = (1 << keyword_count) - 1
        self._planted = np.concatenate(seeds.parts)
        self._pieces = np.empty((0, growth.COLUMNS), np.int64)
        self._pieces_of: dict[tuple[Any, ...], list[int]] = {}
        self.exact = seeds.exact

    def patterns(self, max_links: int, max_patterns: int) -> list[Pattern]:
        """Those with fewer links first, and among them those with more matches."""
        capacity = _FIRST_PIECES
        while (shop := self._grow_all(capacity, max_links, max_patterns)).counters[
            IS_FULL
        ] and capacity < MAX_PIECES:
            capacity = min(4 * capacity + 20_000, MAX_PIECES)
        self.exact &= not shop.counters[IS_FULL] and shop.counters[STEPS] <= MAX_STEPS
        self._pieces = shop.pieces
        patterns: list[Pattern] = []
        # A pattern is found once for each node it can be rooted at.
        for pieces in self._complete_shapes(shop):
            pattern = self._instance(pieces[0]).pattern
            shape = pattern.shape_from(pattern.anchor)
            if shape not in self._pieces_of:
                if len(patterns) == max_patterns:
                    self.exact = False
                    break
                patterns.append(pattern)
            self._pieces_of.setdefault(shape, []).extend(pieces[:EXAMPLES].tolist())
        return patterns

    def instances(self, pattern: Pattern) -> list[Instance]:
        """A few matches. Their nodes are numbered in their own ways."""
        return [self._instance(piece) for piece in self._pieces_of[pattern.shape_from(pattern.anchor)]]

    def _grow_all(self, capacity: int, max_links: int, max_patterns: int) -> Workshop:
        catalog = self._catalog
        shop = Workshop(
            pieces=np.empty((capacity, growth.COLUMNS), np.int64),
            counters=np.zeros(4, np.int64),
            table=new_table(3 * capacity),
            roots=np.empty(capacity, np.int64),
            bench=np.empty(capacity, np.int64),
            predicate_masks=self._seeds.predicate_masks,
            all_keywords=self._all_keywords,
            catch_all_class=len(catalog.schema.class_vertices),
        )
        growth.plant(shop, self._planted)
        start = 0
        for links in range(max_links + 1):
            # Every tree has a centre none of whose branches holds over half of its nodes.
            if 0 < links <= (max_links + 1) // 2:
                end = int(shop.counters[PIECES])
                for edges, origin in (
                    (catalog.outgoing, growth.GROWN_FORWARD),
                    (catalog.incoming, growth.GROWN_BACKWARD),
                ):
                    cursor = start
                    while cursor < end and self._may_go_on(shop):
                        cursor = growth.grow(shop, edges, origin, catalog.schema.classes_of, cursor, end)
                start = end
            cursor = 0
            while cursor < shop.counters[growth.ROOTS] and self._may_go_on(shop):
                cursor = growth.join(shop, links, cursor, MAX_STEPS)
            if (
                links < max_links
                and len(np.unique(shop.pieces[self._complete(shop), growth.SIGNATURE])) > max_patterns
            ):
                break
        return shop

    def _may_go_on(self, shop: Workshop) -> bool:
        self._deadline.check()
        return not shop.counters[IS_FULL] and bool(shop.counters[STEPS] <= MAX_STEPS)

    def _complete(self, shop: Workshop) -> Array:
        return np.flatnonzero(shop.pieces[: shop.counters[PIECES], growth.MASK] == self._all_keywords)

    def _complete_shapes(self, shop: Workshop) -> list[Array]:
        """The pieces of each shape that holds every keyword with the fewest links its signature allows."""
        complete = self._complete(shop)
        if not len(complete):
            return []
        links = shop.pieces[complete, growth.LINKS]
        _, firsts, signatures = np.unique(
            shop.pieces[complete, growth.SIGNATURE], return_index=True, return_inverse=True
        )
        complete = complete[links == links[firsts][signatures]]
        complete = complete[np.argsort(shop.pieces[complete, growth.SHAPE], kind="stable")]
        starts = np.flatnonzero(run_starts(shop.pieces[complete, growth.SHAPE]))
        counts = np.diff(starts, append=len(complete))
        order = np.lexsort((complete[starts], -counts, shop.pieces[complete[starts], growth.LINKS]))
        return [
            complete[start : start + count]
            for start, count in zip(starts[order].tolist(), counts[order].tolist(), strict=True)
        ]

    def _instance(self, piece: int) -> Instance:
        instance = Instance()
        self._unfold(piece, self._new_node(piece, instance), instance)
        return instance

    def _new_node(self, piece: int, instance: Instance) -> int:
        instance.vertices.append(int(self._pieces[piece, growth.VERTEX]))
        instance.pattern.classes.append(int(self._pieces[piece, growth.CLASS]))
        return len(instance.vertices) - 1

    def _unfold(self, piece: int, node: int, instance: Instance) -> None:
        origin, first, second, taken = self._pieces[piece, growth.ORIGIN :].tolist()
        pattern = instance.pattern
        if origin == growth.JOINED:
            self._unfold(first, node, instance)
            self._unfold(second, node, instance)
        elif origin != growth.SEEDED:
            child = self._new_node(first, instance)
            ends = (child, node) if origin == growth.GROWN_FORWARD else (node, child)
            pattern.links.append(Link(ends[0], second, ends[1]))
            for keyword in (bit for bit in range(taken.bit_length()) if taken >> bit & 1):
                construct = Construct(
                    keyword, Kind.RELATIONSHIP, pattern.classes[ends[0]], second, pattern.classes[ends[1]]
                )
                pattern.constructs[keyword] = construct, ends
            self._unfold(first, child, instance)
        elif first >= 0:
            construct = self._seeds.constructs[first]
            pattern.constructs[construct.keyword] = construct, (node,)
            if second >= 0:
                instance.literals[construct.keyword] = second
