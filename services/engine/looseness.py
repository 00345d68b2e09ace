"""Spells out the looseness that a request for places asks for, with or without time."""

from collections.abc import Sequence
from enum import Enum

from ..model.requests import SearchRequest
from ..retriever.rankings import Looseness, Share

_LOOSENESS_PER_KEYWORD = 5.0


class Timing(Enum):
    ANY = "matches anywhere"
    NEAR = "a match costs less the nearer its date"
    WITHIN = "matches only where a date overlaps"


def date_window_days(request: SearchRequest) -> int:
    return int(request.date_window_days or max(100, 10 * request.interval.days if request.interval else 0))


def looseness_for(
    request: SearchRequest, timings: Sequence[Timing], max_hops: int, *, weighted: bool
) -> Looseness:
    """For the weighted ranking, or for the product."""
    cap, keywords = float(request.looseness_cap), request.keywords
    timed = [number for number, keyword in enumerate(keywords) if keyword in request.keywords_with_time]
    plain = [number for number in range(len(keywords)) if number not in timed]
    time_weight = len(timed) / len(keywords)
    if request.time_weight is not None and timed and plain:
        time_weight = float(request.time_weight)

    def by_hops(numbers: list[int], weight: float) -> Share:
        """`weight × min(1 + hops, limit) / limit`, apart from what the 1 adds, which is the share's scale."""
        if not numbers:
            return Share()
        limit = float(request.max_looseness or _LOOSENESS_PER_KEYWORD * len(numbers)) if weighted else cap
        return Share(_bits(numbers), weight / limit, limit - 1)

    untimed = by_hops(plain, 1 - time_weight)
    if timed and request.at is not None:
        # TDL (Wu et al., section 2.2.1): the mean of the keywords' costs.
        greatest_cost = date_window_days(request) * (min(1.0 + max_hops, cap) if weighted else cap)
        return Looseness(
            untimed.scale, untimed, Share(_bits(timed), time_weight / (len(timed) * greatest_cost)), Share()
        )
    if weighted or not timed:
        dated = by_hops(timed, time_weight)
        return Looseness(untimed.scale + dated.scale, untimed, dated, Share())
    # TRL (section 2.2.2): hops to the keywords in range, and to the others, each with a weight.
    in_range = _bits([number for number in timed if timings[number] is Timing.WITHIN])
    return Looseness(
        untimed.scale + time_weight,
        untimed,
        Share(in_range, time_weight * request.in_range_weight / cap, cap),
        Share(_bits(timed) - in_range, time_weight * (1 - request.in_range_weight) / cap, cap),
    )


def _bits(numbers: list[int]) -> int:
    return sum(1 << number for number in numbers)
