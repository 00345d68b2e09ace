"""Spells each ranking, with or without time, in the one formula that kernels evaluate."""

import math
from collections.abc import Sequence

from ..model.requests import SearchRequest
from ..native.scores import Formula
from ..retriever.plan import Timing

_PLAIN, _TIMED, _OUT_OF_RANGE = range(3)
_LOOSENESS_PER_KEYWORD = 5.0

# The slack is 1 plus the costs, which are minus the paths' relevances; so the key is minus their sum.
TREE_FORMULA = Formula(0, 1.0, (1.0, 0.0, 0.0), (math.inf, math.inf, math.inf), True, 1.0, 1.0)


def date_window_days(request: SearchRequest) -> int:
    return int(request.date_window_days or max(100, 10 * request.interval.days if request.interval else 0))


def place_formula(
    request: SearchRequest, timings: Sequence[Timing], max_hops: int, radius_km: float | None
) -> Formula:
    """The weighted ranking within `radius_km`, or with None the product."""
    weighted, cap = radius_km is not None, float(request.looseness_cap)
    is_timed = [keyword in request.keywords_with_time for keyword in request.keywords]
    timed = sum(is_timed)
    plain = len(is_timed) - timed
    share = (
        timed / len(is_timed)
        if request.time_weight is None or not (timed and plain)
        else float(request.time_weight)
    )
    constant, scales, caps = 0.0, [0.0, 0.0, 0.0], [math.inf, math.inf, math.inf]

    def add_looseness(group: int, weight: float, keywords: int) -> float:
        """min(1 + hops, limit) / limit. Returns the part that the 1 contributes."""
        limit = float(request.max_looseness or _LOOSENESS_PER_KEYWORD * keywords) if weighted else cap
        scales[group], caps[group] = weight / limit, limit - 1
        return weight / limit

    if plain:
        constant += add_looseness(_PLAIN, 1 - share, plain)
    if timed and request.at is not None:
        scales[_TIMED] = share / (
            timed * date_window_days(request) * (min(1.0 + max_hops, cap) if weighted else cap)
        )
    elif timed and weighted:
        constant += add_looseness(_TIMED, share, timed)
    elif timed:
        constant += share
        scales[_TIMED], scales[_OUT_OF_RANGE] = (
            share * request.in_range_weight / cap,
            share * (1 - request.in_range_weight) / cap,
        )
        caps[_TIMED] = caps[_OUT_OF_RANGE] = cap

    groups = 0
    for position, (has_time, timing) in enumerate(zip(is_timed, timings, strict=True)):
        group = _PLAIN if not has_time else _OUT_OF_RANGE if timing is Timing.ANY and not weighted else _TIMED
        groups |= group << (2 * position)
    distance_scale = float(request.distance_cap_km if radius_km is None else radius_km)
    return Formula(
        groups,
        constant,
        (scales[0], scales[1], scales[2]),
        (caps[0], caps[1], caps[2]),
        weighted,
        float(request.looseness_weight),
        distance_scale,
    )
