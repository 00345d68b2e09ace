"""Place search, from request to results."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..diversifier.distinct import DistinctSelector, Rules
from ..diversifier.selector import GreedySelector, feature_sets
from ..index.readers.lists import Terms
from ..model.dates import format_interval
from ..model.errors import InvalidRequest
from ..model.geo import round_radius_up, unit_vector
from ..model.limits import MAX_K_DIVERSIFIED
from ..model.requests import SearchRequest
from ..model.results import Location, Place
from ..model.words import readable
from ..native.jit import Array
from ..question.matcher.classes import find_classes
from ..question.matcher.gazetteer import find_place
from ..retriever.filters import Filter
from ..retriever.matches.keywords import Members, NearDate, Words, WordsDuring
from ..retriever.places.cursor import first_bounds
from ..retriever.places.strategies import STRATEGIES
from ..retriever.plans import FollowUp, Part, PlacePlan
from ..retriever.rankings import Product, Weighted
from .context import Context
from .describe import Describer
from .hubs import avoids_hubs, note_crossed_hub
from .looseness import Timing, date_window_days, looseness_for
from .merge import MergedStream
from .other_matches import with_other_matches
from .selection import Choice, Distinct, Greedy, matches_of, select_from, take_in_order

if TYPE_CHECKING:
    from .find.extras import Extras

_RADIUS_PLACES_PER_RESULT = 3
_FIRST_BATCH = 128
_FIRST_BATCH_PER_RESULT = 24
# Fewer places than this with the same matches are not worth a note.
_FEWEST_REPEATS = 3


class PlaceSearch:
    def __init__(self, context: Context, request: SearchRequest) -> None:
        self._context, self._request = context, request
        self._describer = Describer(context.index, request.language)
        self._extras: Extras | None = None
        with context.stage("plan"):
            self._max_hops, self._timings = context.max_hops(request.max_hops), self._find_timings()
            self._plan = self._product_plan()
        self._chosen: list[Choice] = []
        self._places: list[Place] = []

    def results(self) -> Iterator[list[Place]]:
        context, request = self._context, self._request
        plan, (limit, first_batch) = self._plan, self._reading_sizes()
        if request.weighted:
            looseness = looseness_for(request, self._timings, self._max_hops, weighted=True)
            plan = replace(
                plan,
                ranking=Weighted(looseness, float(request.looseness_weight), math.inf),
                alternatives=request.alternatives if request.diversify == "distinct" else 0,
            )
            radius_km = float(request.within_km or self._automatic_radius(FollowUp(plan, first_batch)))
            if not radius_km:
                return
            self._plan, context.summary.radius_km = plan.within(radius_km), radius_km
        for choices in self._choices(self._stream(self._plan, limit, first_batch)):
            with context.stage("describe"):
                places = [self._describe(choice) for choice in choices]
                if self._extras:
                    self._extras.add_fields(places)
            self._places += places
            yield places

    def conclude(self) -> None:
        """Complete the summary, from the places that were sent."""
        self._context.summary.objective = self._objective()
        note_crossed_hub(self._context, self._describer)
        self._note_repeated_matches()
        self._note_undated()

    def _content(self, paths: Array) -> Array:
        return matches_of(paths) if self._request.differ_by == "matches" else paths

    def _note_repeated_matches(self) -> None:
        request, places = self._request, self._places
        if request.diversify not in ("iadu", "abp") or len(places) < _FEWEST_REPEATS:
            return
        ends = [frozenset(match.path[-1] for match in place.matches) for place in places]
        [(commonest, count)] = Counter(ends).most_common(1)
        if count >= _FEWEST_REPEATS and 2 * count > len(places):
            labels = dict.fromkeys(f"“{each.labels[-1]}”" for each in places[ends.index(commonest)].matches)
            remedy = "diversify=distinct never repeats them."
            if request.differ_by == "trees":
                remedy = f"differ_by=matches prefers other matches, and {remedy}"
            self._context.note(
                f"{count} of the {len(places)} places are explained by {' and '.join(labels)}. {remedy}"
            )

    def _note_undated(self) -> None:
        if self._request.at is None or not self._places:
            return
        undated = [
            f"“{readable(keyword)}”"
            for number, keyword in enumerate(self._request.keywords)
            if self._timings[number] is Timing.NEAR
            and not any(place.matches[number].date for place in self._places)
        ]
        if undated:
            self._context.note(
                f"Nothing that matched {' or '.join(undated)} has a date within "
                f"{date_window_days(self._request):,} days of {self._request.at}, so the time did not count "
                "there. A larger date_window_days looks further."
            )

    def _objective(self) -> float:
        """Of the places sent so far. The product ranking has no relevance to sum."""
        request, chosen = self._request, self._chosen
        if not request.weighted or not 1 < len(chosen) <= MAX_K_DIVERSIFIED:
            return 0.0
        paths, selector = np.array([choice.paths for choice in chosen]), self._greedy_selector("iadu")
        vectors = self._context.index.places.vectors(paths[:, 0, 0])
        selector.offer(
            -np.array([choice.key for choice in chosen]), vectors, *feature_sets(self._content(paths))
        )
        return selector.objective(list(range(len(chosen))))

    def _product_plan(self) -> PlacePlan:
        context, request = self._context, self._request
        index, summary = context.index, context.summary
        if request.interval and not index.dates.count:
            field = "at" if request.at is not None else "during"
            raise InvalidRequest(
                f"{field}: this index has no dates; leave it out, or rebuild with --date PREDICATE", field
            )
        if isinstance(request.near, str):
            summary.near = self._describer.location(find_place(index, request.near, context.deadline))
        else:
            summary.near = Location(lat=request.near[0], lon=request.near[1])
        if not index.places.count:
            summary.notes.append(
                "This index has no places. `placegraph info` tells why; connect and interpret still work."
            )
        if request.ranking == "product" and request.weighted:
            summary.notes.append(
                f"{request.diversify} always uses the weighted ranking; the product needs diversify=none."
            )
        summary.radius_km = float(request.within_km or 0)
        classes = tuple(find_classes(index, request.types))
        looseness = looseness_for(request, self._timings, self._max_hops, weighted=False)
        filters = [Filter(Members(classes))] if classes else []
        if request.filter or request.fields:
            filters += self._bind_expressions()
        return PlacePlan(
            parts=tuple(map(self._part, context.terms, self._timings)),
            ranking=Product(looseness, float(request.distance_cap_km)),
            origin=unit_vector(summary.near.lat, summary.near.lon),
            radius_km=float(request.within_km or math.inf),
            filters=tuple(filters),
            strategy=STRATEGIES[request.strategy],
            avoids_hubs=avoids_hubs(context, request.hubs),
            looseness_cap=float(request.looseness_cap),
        )

    def _bind_expressions(self) -> list[Filter]:
        # Imported here, since a search without them should not wait for the binder to load.
        from ..retriever.sets import match_set
        from .find.extras import Extras

        self._extras = Extras(self._context, self._request)
        self._extras.bind_fields(())
        return [Filter(match_set.Members(each)) for each in self._extras.conditions]

    def _part(self, terms: Terms, timing: Timing) -> Part:
        interval = self._request.interval
        if interval is None or timing is Timing.ANY:
            return Part((Words(terms),), self._max_hops)
        if timing is Timing.WITHIN:
            return Part((WordsDuring(terms, interval),), self._max_hops)
        return Part(
            (Words(terms),), self._max_hops, NearDate(terms, interval, date_window_days(self._request))
        )

    def _find_timings(self) -> list[Timing]:
        request, timeline = self._request, self._context.index.graph.timeline
        timings = [
            Timing.NEAR if keyword in request.keywords_with_time else Timing.ANY
            for keyword in request.keywords
        ]
        if request.interval and request.during is not None:
            timed = [position for position, timing in enumerate(timings) if timing is Timing.NEAR]
            found = timeline.have_holders(
                [self._context.terms[position] for position in timed], request.interval
            )
            for position, is_in_range in zip(timed, found, strict=True):
                timings[position] = Timing.WITHIN if is_in_range else Timing.ANY
                if not is_in_range:
                    self._context.summary.keywords_out_of_range.append(request.keywords[position])
        return timings

    def _reading_sizes(self) -> tuple[int, int]:
        """The most candidates to read, and how many to ask a shard for at first."""
        request, limit = self._request, self._request.max_candidates + 1
        if request.diversify == "none":
            return request.k, min(request.k, _FIRST_BATCH)
        first_batch = (
            2 * request.k
            if request.diversify == "distinct"
            else max(_FIRST_BATCH, _FIRST_BATCH_PER_RESULT * request.k)
        )
        return limit, min(limit, first_batch)

    def _stream(
        self, plan: PlacePlan, limit: int, first_batch: int, follow_up: FollowUp | None = None
    ) -> MergedStream:
        shards, terms = self._context.index.shards, self._context.terms
        bounds = first_bounds([graph.region.tree for graph in shards], plan)
        # A shard's copy has all that its places reach. So if it lacks a keyword, it need not be called.
        bounds = {
            number: bound
            for number, bound in bounds.items()
            if not shards[number].is_renumbered or all(map(shards[number].postings.count, terms))
        }
        return MergedStream(self._context, plan, bounds, limit, first_batch, follow_up)

    def _automatic_radius(self, follow_up: FollowUp) -> float:
        """0 when no place qualifies at any distance."""
        count = _RADIUS_PLACES_PER_RESULT * self._request.k
        stream = self._stream(self._plan, count, count, follow_up)
        distances = [float(candidates.distances_km.max()) for candidates in iter(stream.next, None)]
        return round_radius_up(max(distances)) if distances else 0.0

    def _choices(self, stream: MergedStream) -> Iterator[list[Choice]]:
        context, request, plan = self._context, self._request, self._plan
        if request.diversify == "none":
            return take_in_order(context, stream)
        method: Distinct | Greedy
        if request.diversify == "distinct":
            rules = Rules(plan.ranking, reduced=False, distinct=True)
            method = Distinct(DistinctSelector(request.k, len(plan.parts), rules))
        else:
            method = Greedy(
                self._greedy_selector(request.diversify), context.index.places.vectors, self._content
            )
        choices = select_from(context, stream, method, request.max_candidates)
        if request.diversify == "distinct" or request.differ_by == "trees":
            return choices
        return with_other_matches(
            context, request, plan, lambda other, count: self._stream(other, count, count), choices
        )

    def _greedy_selector(self, method: str) -> GreedySelector:
        request = self._request
        return GreedySelector(
            method, request.k, self._plan.origin, request.diversity_weight, request.content_weight
        )

    def _describe(self, choice: Choice) -> Place:
        self._context.deadline.give_way()
        self._chosen.append(choice)
        paths = choice.paths.tolist()
        matches = self._describer.tree(self._request.keywords, self._context.terms, paths)
        for match, timing, path in zip(matches, self._timings, paths, strict=True):
            if timing is not Timing.ANY:
                match.date = self._date_that_counted(path[match.hops], timing)
        where = self._describer.location(paths[0][0])
        return Place(
            rank=len(self._chosen),
            iri=where.iri,
            label=where.label,
            lat=where.lat,
            lon=where.lon,
            distance_km=choice.distance_km,
            looseness=1 + sum(match.hops for match in matches),
            score=0.0 - choice.key if self._request.weighted else choice.key,
            matches=matches,
        )

    def _date_that_counted(self, vertex: int, timing: Timing) -> str:
        wanted = self._request.interval
        assert wanted is not None
        gaps = {
            date: max(0, date.first - wanted.last, wanted.first - date.last)
            for date in self._context.index.dates.of(vertex)
        }
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        counted = nearest and (timing is Timing.WITHIN or 1 + gaps[nearest] < date_window_days(self._request))
        return format_interval(nearest) if nearest and counted else ""
