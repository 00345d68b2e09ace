"""The rankings: named, monotone functions of the parts' costs and the distance.

To add one, write a NamedTuple with an `order_key` method, as `native.ranking` describes, and plan with it.
"""

import math
from typing import NamedTuple

from ..native.jit import Array, inline

_TWELVE_BITS = 2.0**12 + 1


class Share(NamedTuple):
    """What some of the keywords add to the looseness: `scale × min(the sum of their costs, cap)`."""

    # A bit for each keyword.
    keywords: int = 0
    scale: float = 0.0
    cap: float = math.inf


class Looseness(NamedTuple):
    """Looseness as a share of its cap: L, TDL or TRL of Wu et al. (sections 2.1 and 2.2), or a blend."""

    constant: float
    plain: Share
    timed: Share
    out_of_range: Share


@inline
def _share_of(share: Share, costs: Array) -> float:
    total = 0.0
    for keyword in range(len(costs)):
        if share.keywords >> keyword & 1:
            total += costs[keyword]
    return total if total == math.inf else share.scale * min(total, share.cap)


@inline
def looseness_of(looseness: Looseness, costs: Array) -> float:
    """Infinite if any keyword is out of reach."""
    total = looseness.constant + _share_of(looseness.plain, costs)
    if not looseness.timed.keywords | looseness.out_of_range.keywords:
        return total
    total = total + _share_of(looseness.timed, costs) + _share_of(looseness.out_of_range, costs)
    # Across shares, equal sums can differ in their last bits. Dropping those keeps a tie a tie.
    spread = total * _TWELVE_BITS
    return total if total == math.inf else spread - (spread - total)


class Product(NamedTuple):
    """Looseness times distance (Wu et al., section 2.1). The key is the score."""

    looseness: Looseness
    distance_cap_km: float

    def order_key(self, costs: Array, distance_km: float) -> float:
        looseness = looseness_of(self.looseness, costs)
        if looseness == math.inf:
            return math.inf
        return looseness * (min(distance_km, self.distance_cap_km) / self.distance_cap_km)


class Weighted(NamedTuple):
    """The relevance f of Cai et al. (equations 1 to 3). Higher is better, so the key is minus f."""

    looseness: Looseness
    looseness_weight: float
    radius_km: float

    def order_key(self, costs: Array, distance_km: float) -> float:
        looseness = looseness_of(self.looseness, costs)
        if looseness == math.inf:
            return math.inf
        nearness = 1.0 - min(distance_km, self.radius_km) / self.radius_km
        return -(self.looseness_weight * (1.0 - looseness) + (1.0 - self.looseness_weight) * nearness)


class TreeRelevance(NamedTuple):
    """The sum of the paths' relevances (Park, definition 2). A path costs minus its relevance."""

    # Numba cannot tell the class of a tuple that is empty.
    keyword_count: int

    def order_key(self, costs: Array, distance_km: float) -> float:
        total = 0.0
        for keyword in range(self.keyword_count):
            total += costs[keyword]
        return total


MISSING_COST = 14
OTHER_KIND_COST = 8


@inline
def total_cost(costs: Array, parts: int) -> float:
    """Infinite unless one of the question's parts matches. A part after those stands for its leading kind."""
    total, matches_any = 0.0, parts == 0
    for part in range(len(costs)):
        if costs[part] < math.inf:
            total, matches_any = total + costs[part], matches_any or part < parts
        else:
            total += MISSING_COST if part < parts else OTHER_KIND_COST
    return total if matches_any else math.inf


class Closeness(NamedTuple):
    """`ask` with a location: twice the total cost, plus the logarithm of the distance."""

    parts: int
    # It keeps a place at the query point from winning for that alone.
    scale_km: float

    def order_key(self, costs: Array, distance_km: float) -> float:
        return 2.0 * total_cost(costs, self.parts) + math.log2(self.scale_km + distance_km)


class TotalCost(NamedTuple):
    """`ask` with no location."""

    parts: int

    def order_key(self, costs: Array, distance_km: float) -> float:
        return total_cost(costs, self.parts)
