"""Finds how near every root is to the heaviest matches, in one pass over the graph for each hop.

A vertex has a word of 64 bits for each hop. The high bits stand for one match each, the heaviest first.
Each keyword has a few of the low bits, for tiers of its lighter matches.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...index.readers.links import Network, links_at_step, prefetch_at_target, target_of, vertex_count
from ...model.deadline import Deadline
from ...native.arrays import is_among
from ...native.jit import Array, kernel
from ..network import NO_VERTEX, SLICE_EDGES
from ..plans import TreePlan
from ..space import Space
from .targets import COST_STEP

WORD_BITS = 64
MOST_ALONE = 48
# The tiers of a keyword end at these ranks among its lighter matches, and the last takes the rest.
TIER_ENDS = (32, 256, 2_048)
# In links. A pass otherwise waits for memory half of the time.
_LOOKAHEAD = 96


class Bits(NamedTuple):
    # By bit: its match, or NO_VERTEX for a tier.
    matches: Array
    # By keyword: the bits that hold it. And by keyword, bit and hops: the least that such a match costs.
    masks: Array
    costs: Array


@kernel
def _pull(network: Network, step: int, nearer: Array, reached: Array, cursor: int) -> int:
    """Give vertices the bits of those that they link to, for one slice. Returns the new cursor."""
    links = 0
    while cursor < vertex_count(network) and links < 4 * SLICE_EDGES:
        bits = nearer[cursor]
        start, end = links_at_step(network, cursor, step)
        for link in range(start, end):
            prefetch_at_target(network, link + _LOOKAHEAD, nearer)
            bits |= nearer[target_of(network, link)]
        reached[cursor] = bits
        cursor, links = cursor + 1, links + 1 + end - start
    return cursor


def _heaviest_first(weights: Array, count: int) -> Array:
    """The rows of so many, and of one more."""
    rows = np.arange(len(weights))
    if count < len(weights):
        rows = np.argpartition(-weights, count)[: count + 1]
    ordered: Array = rows[np.argsort(-weights[rows], kind="stable")]
    return ordered


def _standing_alone(matches: list[tuple[Array, Array]], taken: Collection[int], count: int) -> list[int]:
    """Those that weigh most for any keyword. Up to half are the heaviest that answers have taken."""
    heaviest: dict[int, float] = {}
    for vertices, weights in matches:
        rows = np.append(_heaviest_first(weights, count), np.flatnonzero(np.isin(vertices, list(taken))))
        for vertex, weight in zip(vertices[rows].tolist(), weights[rows].tolist(), strict=True):
            heaviest[vertex] = max(weight, heaviest.get(vertex, 0.0))
    ranked = sorted(heaviest, key=lambda vertex: -heaviest[vertex])
    preferred = [vertex for vertex in ranked if vertex in taken][: count // 2]
    chosen = set(list(dict.fromkeys([*preferred, *ranked]))[:count])
    return [vertex for vertex in ranked if vertex in chosen]


class Sweep:
    def __init__(self, space: Space, plan: TreePlan, taken: Collection[int]) -> None:
        """`taken` are the matches of the answers so far."""
        self._network = space.network
        self._factors = plan.keywords[0].hop_factors(plan.max_hops)
        keywords = len(plan.keywords)
        self.bits = Bits(
            np.full(WORD_BITS, NO_VERTEX),
            np.zeros(keywords, np.uint64),
            np.full((keywords, WORD_BITS, len(self._factors)), np.inf),
        )
        # By hops and root: the bits that are within so many. It is known up to `depth`.
        self.reached = np.zeros((len(self._factors), space.vertex_count), np.uint64)
        self.depth = 0
        matches = []
        for keyword in plan.keywords:
            vertices, strengths = keyword.matches(space.index, space.graph)
            matches.append((vertices, keyword.weights(strengths)))
        self._give_bits(matches, taken)
        # The same at `depth`, for a vertex that is not the root.
        self._inner = self.reached[0]

    @property
    def is_complete(self) -> bool:
        return self.depth == len(self._factors) - 1

    def deepen(self, deadline: Deadline) -> None:
        nearer = self._inner
        self.depth += 1
        self._inner = self._pass(nearer, self.reached[self.depth], 0, deadline)
        if self._network.has_first_steps:
            self._inner = self._pass(nearer, np.empty_like(nearer), 1, deadline)

    def _pass(self, nearer: Array, reached: Array, step: int, deadline: Deadline) -> Array:
        cursor = 0
        while cursor < len(reached):
            deadline.check()
            cursor = _pull(self._network, step, nearer, reached, cursor)
        return reached

    def _give_bits(self, matches: list[tuple[Array, Array]], taken: Collection[int]) -> None:
        tiers = min(len(TIER_ENDS) + 1, WORD_BITS // 2 // len(matches))
        alone = _standing_alone(matches, taken, min(MOST_ALONE, WORD_BITS - tiers * len(matches)))
        self.bits.matches[::-1][: len(alone)] = alone
        for keyword, (vertices, weights) in enumerate(matches):
            is_held = is_among(np.array(alone), vertices)
            rows = vertices.searchsorted(np.array(alone, vertices.dtype)[is_held])
            for place, row in zip(np.flatnonzero(is_held).tolist(), rows.tolist(), strict=True):
                self._give_bit(keyword, WORD_BITS - 1 - place, vertices[[row]], weights[row])
            vertices, weights = np.delete(vertices, rows), np.delete(weights, rows)
            ends = TIER_ENDS[: tiers - 1]
            *heavier, _ = np.split(_heaviest_first(weights, max(ends, default=0)), ends)
            rest = np.delete(np.arange(len(vertices)), np.concatenate([rows[:0], *heavier]))
            for tier, own in enumerate([*heavier, rest]):
                if len(own):
                    self._give_bit(keyword, keyword * tiers + tier, vertices[own], weights[own].max())

    def _give_bit(self, keyword: int, bit: int, vertices: Array, weight: float) -> None:
        self.reached[0, vertices] |= np.uint64(1 << bit)
        self.bits.masks[keyword] |= np.uint64(1 << bit)
        self.bits.costs[keyword, bit] = np.floor(-weight * self._factors / COST_STEP) * COST_STEP
