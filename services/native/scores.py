"""The one formula behind every ranking.

Each keyword has a cost (its hops, perhaps weighted by a date) and belongs to one of three groups.
The slack of a tree is `constant + Σ scale[g] × min(Σ costs in g, cap[g])`. Retrieval orders by a
key that never falls as a cost or the distance rises, so bounds on those bound the key.
"""

from typing import NamedTuple

from .jit import Array, inline

_TWELVE_BITS = 2.0**12 + 1


class Formula(NamedTuple):
    # Two bits per keyword, giving its group.
    groups: int
    constant: float
    scales: tuple[float, float, float]
    caps: tuple[float, float, float]
    # Weighted keys are minus the relevance. Product keys are the score itself.
    weighted: bool
    slack_weight: float
    # The radius of a weighted ranking, or the distance at which a product saturates.
    distance_scale_km: float


@inline
def slack(formula: Formula, costs: Array) -> float:
    first = second = third = 0.0
    for keyword in range(len(costs)):
        group = (formula.groups >> (2 * keyword)) & 3
        if group == 0:
            first += costs[keyword]
        elif group == 1:
            second += costs[keyword]
        else:
            third += costs[keyword]
    scales, caps = formula.scales, formula.caps
    total = (
        formula.constant
        + scales[0] * min(first, caps[0])
        + scales[1] * min(second, caps[1])
        + scales[2] * min(third, caps[2])
    )
    # Across groups, equal sums can differ in their last bits. Dropping those keeps a tie a tie.
    spread = total * _TWELVE_BITS
    return spread - (spread - total) if formula.groups else total


@inline
def order_key(formula: Formula, costs: Array, distance_km: float) -> float:
    reach = min(distance_km, formula.distance_scale_km) / formula.distance_scale_km
    if not formula.weighted:
        return slack(formula, costs) * reach
    return -(
        formula.slack_weight * (1.0 - slack(formula, costs)) + (1.0 - formula.slack_weight) * (1.0 - reach)
    )
