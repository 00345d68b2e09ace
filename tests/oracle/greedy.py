"""IAdU and ABP over all candidates, with no thresholds."""

from itertools import combinations

from tests.oracle.places import chord


def pair_values(candidates, near, diversity_weight=0.5, content_weight=0.5):
    """HDf of each pair of positions in `candidates`, in both orders."""
    values = {}
    for (first, one), (second, other) in combinations(enumerate(candidates), 2):
        mine, theirs = set(one.features), set(other.features)
        content = len(mine ^ theirs) / len(mine | theirs) if mine | theirs else 0
        here, there = (one.lat, one.lon), (other.lat, other.lon)
        around = chord(here, near) + chord(there, near)
        direction = chord(here, there) / around if around > 1e-14 else 0
        difference = content_weight * content + (1 - content_weight) * direction
        value = (1 - diversity_weight) * (one.relevance + other.relevance) + 2 * diversity_weight * difference
        values[first, second] = values[second, first] = value
    return values


def objective(values, chosen):
    return sum(values[pair] for pair in combinations(chosen, 2))


def _earliest_best(choices, worth):
    """Values that differ by rounding alone are ties."""
    best = max(map(worth, choices))
    return next(choice for choice in choices if worth(choice) >= best - 1e-12)


def iadu(values, count, k):
    chosen = [0][:count]
    while len(chosen) < min(k, count):
        left = [each for each in range(count) if each not in chosen]
        chosen.append(_earliest_best(left, lambda each: sum(values[each, other] for other in chosen)))
    return chosen


def abp(values, count, k):
    chosen = []
    while left := [each for each in range(count) if each not in chosen and len(chosen) < k]:
        has_pair = len(left) > 1 and len(chosen) + 2 <= k
        chosen += _earliest_best(list(combinations(left, 2)), values.get) if has_pair else left[:1]
    return chosen


def with_other_matches(chosen, other_trees, objective_of):
    chosen = list(chosen)
    for row, own in enumerate(chosen):
        match_sets = [{path[-1] for path in each.paths} for each in chosen]
        if match_sets[row] in match_sets[:row]:
            answers = [[*chosen[:row], tree, *chosen[row + 1 :]] for tree in (own, *other_trees(own))]
            chosen[row] = _earliest_best(answers, objective_of)[row]
    return chosen


METHODS = {"iadu": iadu, "abp": abp}
