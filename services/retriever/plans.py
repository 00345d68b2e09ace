"""What a retriever is asked. Plans cross process boundaries."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..model.geo import Vector, round_radius_up
from ..native.ranking import Ranking
from .candidates import Batch
from .filters import Box, Filter
from .matches.base import MatchSet
from .matches.keywords import NearDate
from .places.strategies import ADAPTIVE, Strategy
from .rankings import Weighted
from .trees.keywords import TreeKeyword


class Part(NamedTuple):
    """A keyword or a phrase. It costs the cheapest way from a root to any of its matches."""

    match_sets: tuple[MatchSet, ...]
    # Past this the part is out of reach. Where every link costs 1, it counts hops.
    max_cost: int
    near_date: NearDate | None = None


@dataclass(frozen=True, kw_only=True)
class PlacePlan:
    parts: tuple[Part, ...]
    ranking: Ranking
    origin: Vector
    radius_km: float = math.inf
    filters: tuple[Filter, ...] = ()
    box: Box = field(default_factory=Box)
    strategy: Strategy = ADAPTIVE
    # Whether to follow the weighted links of `ask`, or to count hops as the papers do.
    weighs_links: bool = False
    avoids_hubs: bool = False
    # For parts that are near a date.
    looseness_cap: float = math.inf
    # Other paths wanted for each part of each candidate.
    alternatives: int = 0

    def within(self, radius_km: float) -> "PlacePlan":
        """For the weighted ranking, whose radius also scales its distances."""
        assert isinstance(self.ranking, Weighted)
        return replace(self, radius_km=radius_km, ranking=self.ranking._replace(radius_km=radius_km))


@dataclass(frozen=True, kw_only=True)
class TreePlan:
    keywords: tuple[TreeKeyword, ...]
    max_hops: int
    alternatives: int
    avoids_hubs: bool = False


@dataclass(frozen=True, kw_only=True)
class RootPlan:
    """Over weighted links, with any vertex for a root. Any one shard can answer it alone."""

    parts: tuple[Part, ...]
    # So many of the parts are the question's own. One more may stand for its leading kind.
    word_parts: int
    filters: tuple[Filter, ...] = ()


Plan = PlacePlan | TreePlan | RootPlan


class FollowUp(NamedTuple):
    """The fetch that will follow if one batch alone decides the automatic radius.

    A remote shard makes it at once, which saves a call that costs more than the search.
    """

    plan: PlacePlan
    batch_size: int

    def after(self, batch: Batch) -> PlacePlan:
        return self.plan.within(round_radius_up(float(batch.candidates.distances_km.max())))
