"""Place search by brute force, straight from the definitions."""

import math
from datetime import date
from decimal import ROUND_CEILING, Decimal
from typing import NamedTuple

from tests.oracle.trees import Root, options_from

FILTER = "lat() > $lat OR note LIKE $pattern"


def chord(first, second):
    def vector(lat, lon):
        lat, lon = math.radians(lat), math.radians(lon)
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    return math.dist(vector(*first), vector(*second))


def distance_km(first, second):
    (lat1, lon1), (lat2, lon2) = (map(math.radians, point) for point in (first, second))
    half = (
        math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371.0088 * math.asin(min(1, math.sqrt(half)))


class Found(NamedTuple):
    iri: str
    score: float
    distance_km: float
    paths: list
    costs: tuple

    @property
    def looseness(self):
        return 1 + sum(len(path) - 1 for path in self.paths)


class PlaceOracle:
    """`options` are the keyword arguments of `Graph.search`."""

    def __init__(self, walker, keywords, options, index_hops):
        self.walker, self.graph, self.keywords, self.options = walker, walker.graph, keywords, options
        self.max_hops, self.cap = options.get("max_hops", index_hops), options.get("looseness_cap", 50)
        when = options.get("at") or options.get("during")
        self.timed = (options.get("timed_keywords") or keywords) if when else []
        self.matches = {keyword: set(walker.frequencies(keyword)) for keyword in keywords}
        self.out_of_range = []
        if when:
            first, _, last = when.partition("/")
            self.interval = [date.fromisoformat(each).toordinal() for each in (first, last or first)]
            self.window = options.get("date_window_days") or max(
                100, 10 * (self.interval[1] - self.interval[0] + 1)
            )
        for keyword in (each for each in keywords if each in self.timed and "during" in options):
            if in_range := {vertex for vertex in self.matches[keyword] if self._gap(vertex) == 0}:
                self.matches[keyword] = in_range
            else:
                self.out_of_range.append(keyword)
        self._choices = {
            place: self._choices_of(place) for place in self.graph.positions if self._is_wanted(place)
        }

    def ranked(self, radius_km=None):
        """By the product, or with a radius by the weighted score."""
        limit, found = radius_km or self.options.get("within_km", math.inf), []
        for place, choices in self._choices.items():
            distance = distance_km(self.graph.positions[place], self.options["near"])
            if all(choices) and distance <= limit:
                costs, paths = zip(*(each[0] for each in choices), strict=True)
                found.append(
                    Found(place, self.score(costs, distance, radius_km), distance, list(paths), costs)
                )
        sign = -1 if radius_km else 1
        return sorted(
            found,
            key=lambda each: (
                float(f"{sign * each.score:.11e}"),
                round(each.distance_km, 8),
                each.looseness,
                self.walker.order[each.iri],
            ),
        )

    def radius_km(self):
        if "within_km" in self.options:
            return self.options["within_km"]
        if not (best := self.ranked()[: 3 * self.options["k"]]):
            return 0
        farthest = Decimal(f"{max(0.1, *(each.distance_km for each in best)):.9f}")
        return float(farthest.quantize(Decimal(f"1e{farthest.adjusted() - 1}"), ROUND_CEILING))

    def roots(self, ranked, radius_km):
        """For the duplicate-free selection."""
        return [
            Root(
                [
                    options_from(each, self.options.get("alternatives", 5))
                    for each in self._choices[found.iri]
                ],
                lambda costs, found=found: self.score(costs, found.distance_km, radius_km),
            )
            for found in ranked
        ]

    def other_trees(self, found, radius_km):
        """Those that differ from a place's best tree in the path of one keyword."""
        for keyword, choices in enumerate(self._choices[found.iri]):
            for cost, path in options_from(choices, self.options.get("alternatives", 5))[1:]:
                costs, paths = list(found.costs), list(found.paths)
                costs[keyword], paths[keyword] = cost, path
                yield found._replace(score=self.score(costs, found.distance_km, radius_km), paths=paths)

    def score(self, costs, distance, radius_km):
        cost_of = dict(zip(self.keywords, costs, strict=True))
        plain = [cost for keyword, cost in cost_of.items() if keyword not in self.timed]
        share = len(self.timed) / len(self.keywords)
        if plain and self.timed:
            share = self.options.get("time_weight", share)
        slack = (1 - share) * self._looseness(plain, radius_km) if plain else 0
        if self.timed:
            slack += share * self._timed_slack({each: cost_of[each] for each in self.timed}, radius_km)
        if not radius_km:
            distance_cap = self.options.get("distance_cap_km", 20_016)
            return slack * min(distance, distance_cap) / distance_cap
        weight = self.options.get("looseness_weight", 0.5)
        return weight * (1 - slack) + (1 - weight) * (1 - distance / radius_km)

    def _looseness(self, hops, radius_km):
        limit = self.options.get("max_looseness", 5 * len(hops)) if radius_km else self.cap
        return min(1 + sum(hops), limit) / limit

    def _timed_slack(self, costs, radius_km):
        if "at" in self.options:
            mean = sum(costs.values()) / len(costs) / self.cap / self.window
            return mean / (min(1 + self.max_hops, self.cap) / self.cap) if radius_km else mean
        if radius_km:
            return self._looseness(costs.values(), radius_km)
        weight, outside = (
            self.options.get("in_range_weight", 0.2),
            sum(costs[each] for each in self.out_of_range),
        )
        inside = sum(costs.values()) - outside
        return 1 + (weight * min(inside, self.cap) + (1 - weight) * min(outside, self.cap)) / self.cap

    def _is_wanted(self, place):
        if "filter" in self.options and not self._passes(place):
            return False
        return not self.options.get("types") or self.graph.classes[place] & set(self.options["types"])

    def _passes(self, place):
        """The one filter that is drawn is `FILTER`."""
        given = self.options["parameters"]
        notes = (text for vertex, name, text in self.graph.literals if (vertex, name) == (place, "note"))
        return self.graph.positions[place][0] > given["lat"] or any(given["word"] in text for text in notes)

    def _gap(self, vertex):
        gaps = (
            max(0, first - self.interval[1], self.interval[0] - last)
            for first, last in self.graph.dates[vertex]
        )
        return min(gaps, default=math.inf)

    def _choices_of(self, place):
        """For each keyword, the cost and path of every match in reach, best first."""
        paths = self.walker.paths_from(place, self.max_hops)
        return [
            sorted(
                ((self._cost(keyword, path), path) for path in paths if path[-1] in self.matches[keyword]),
                key=lambda choice: choice[0],
            )
            for keyword in self.keywords
        ]

    def _cost(self, keyword, path):
        if keyword in self.timed and "at" in self.options:
            return min(len(path), self.cap) * min(1 + self._gap(path[-1]), self.window)
        return len(path) - 1
