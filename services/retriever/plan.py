"""What a retriever is asked, and what it answers. Both cross process boundaries."""

from dataclasses import dataclass, fields, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..model.dates import Interval
from ..model.geo import Vector, round_radius_up
from ..model.results import Work
from ..native.jit import Array
from ..native.scores import Formula

NO_VERTEX = -1


class Timing(Enum):
    ANY = "matches anywhere"
    NEAR = "a match costs less the nearer its date"
    WITHIN = "matches only where a date overlaps"


class Keyword(NamedTuple):
    terms: range
    timing: Timing = Timing.ANY
    # For answer trees: the relevance of a match with one occurrence.
    weight: float = 1.0


class Policy(NamedTuple):
    """How much a place search may learn from the keywords' side."""

    stops_losing_searches: bool
    tests_reachability: bool
    bounds_tree_nodes: bool
    # Levels expanded before the search starts, or -1 to expand as the search needs.
    fixed_depth: int


POLICIES = {
    "auto": Policy(
        stops_losing_searches=True, tests_reachability=False, bounds_tree_nodes=True, fixed_depth=-1
    ),
    "bsp": Policy(
        stops_losing_searches=False, tests_reachability=False, bounds_tree_nodes=False, fixed_depth=0
    ),
    "spp": Policy(
        stops_losing_searches=True, tests_reachability=True, bounds_tree_nodes=False, fixed_depth=0
    ),
    "sp": Policy(stops_losing_searches=True, tests_reachability=True, bounds_tree_nodes=True, fixed_depth=3),
}


@dataclass(frozen=True, kw_only=True)
class PlacePlan:
    keywords: tuple[Keyword, ...]
    max_hops: int
    formula: Formula
    origin: Vector
    radius_km: float
    policy: Policy
    class_terms: tuple[int, ...]
    interval: Interval | None
    date_window_days: int
    looseness_cap: float
    # Options wanted for each keyword of each candidate; 0 for none.
    alternatives: int = 0

    def within(self, radius_km: float) -> "PlacePlan":
        """For the weighted ranking, whose radius also scales its distances."""
        return replace(self, radius_km=radius_km, formula=self.formula._replace(distance_scale_km=radius_km))


@dataclass(frozen=True, kw_only=True)
class TreePlan:
    keywords: tuple[Keyword, ...]
    max_hops: int
    alternatives: int


Plan = PlacePlan | TreePlan


class Bound(NamedTuple):
    """A point in relevance order. Candidates sort by key, then distance, then looseness and vertex."""

    key: float
    distance_km: float = 0.0
    tie: int = -1


@dataclass
class Candidates:
    """A row each. Vertices are the whole graph's, and paths are padded with NO_VERTEX."""

    keys: Array
    distances_km: Array
    # The looseness above the root's 32 bits.
    ties: Array
    # By candidate, keyword, option and step. Option 0 is the best path.
    paths: Array
    # By candidate, keyword and option; infinite where there is none.
    costs: Array

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def roots(self) -> Array:
        return self.paths[:, 0, 0, 0]

    def bound_at(self, row: int) -> Bound:
        return Bound(float(self.keys[row]), float(self.distances_km[row]), int(self.ties[row]))

    def select(self, rows: Array | slice) -> "Candidates":
        return Candidates(
            self.keys[rows], self.distances_km[rows], self.ties[rows], self.paths[rows], self.costs[rows]
        )

    def followed_by(self, other: "Candidates") -> "Candidates":
        return Candidates(
            *(np.concatenate([getattr(self, each.name), getattr(other, each.name)]) for each in fields(self))
        )

    def in_whole_graph(self, global_ids: Array) -> "Candidates":
        if not len(global_ids):
            return self
        paths = np.where(self.paths == NO_VERTEX, NO_VERTEX, global_ids[self.paths])
        return replace(self, paths=paths, ties=self.ties >> 32 << 32 | paths[:, 0, 0, 0])


@dataclass
class Batch:
    candidates: Candidates
    # No later candidate precedes this; None when there is no later one.
    rest: Bound | None
    work: Work
    # False once a work limit has dropped candidates.
    exact: bool = True


class Sequel(NamedTuple):
    """The fetch that will follow if one batch alone decides the automatic radius.

    A remote shard makes it at once, which saves a call that costs more than the search.
    """

    plan: PlacePlan
    batch_size: int

    def after(self, batch: Batch) -> PlacePlan:
        return self.plan.within(round_radius_up(float(batch.candidates.distances_km.max())))
