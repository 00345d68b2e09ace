"""Picks the route between two sorts: the dominant one for an unnamed link, or one by a named relation."""

import heapq
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.tree import Route, Step, reversed_route
from ...native.arrays import run_starts
from ...native.jit import Array
from ...vocabularies.roles import TABLE_LINK
from .. import costs
from .sorts import Schema, Sort, step_of

# What the words say of an unnamed link: the thing is in the other, or holds it, or either.
INSIDE = 1
HOLDING = -1
ANYHOW = 0

_COSTS_BY_STEPS = (0.0, costs.UNUSUAL, costs.UNLIKELY, costs.FORCED)
_CONTAINMENT_WEIGHT = 4.0
_HELPER_WEIGHT = 3.0
# For a step that the named things do not take themselves. What they lie in may still be taken from them.
_FOREIGN_WEIGHT = 0.001
_FOREIGN_CONTAINMENT_WEIGHT = 0.05
# Another predicate joins the commonest if it has this share of its links.
_RIVAL_SHARE = 0.6
_MIDDLES_TRIED = 5
_STEPS_COMPARED = 8
_ROWS_COMPARED = 20_000
_ROUTES_KEPT = 8_192
# What is said of a country's towns is meant too, if it is said of towns so many times as often.
_FINER_DOMINANCE = 6


class Way(NamedTuple):
    routes: tuple[Route, ...]
    cost: float
    # INSIDE or HOLDING if every step is so, or passes a helper; otherwise ANYHOW.
    direction: int = ANYHOW
    is_direct: bool = False
    # How many there are between the two sorts, of a named relation that joins them itself.
    links: float = 0

    def reversed(self) -> "Way":
        return Way(tuple(map(reversed_route, self.routes)), self.cost, -self.direction, self.is_direct)


class _Options(NamedTuple):
    """For each class, the best step between it and some sort, and that step's weight."""

    codes: Array
    weights: Array


class Router:
    def __init__(self, index: Index) -> None:
        self.schema = index.once(Schema)
        self._lexicon = self.schema.lexicon
        self.unnamed = lru_cache(_ROUTES_KEPT)(self._unnamed)
        self.named = lru_cache(_ROUTES_KEPT)(self._named)
        self.bridged = lru_cache(_ROUTES_KEPT)(self._bridged)
        self._weight = lru_cache(_ROUTES_KEPT)(self._weight_of)
        self._options = lru_cache(256)(self._best_steps)

    def direction_of(self, step: Step) -> int:
        return self._lexicon.containment(step.predicate) * (-1 if step.is_backward else 1)

    def repeated(self, step: Step) -> Step:
        """What lies in a part of something lies in that thing too."""
        if not self._lexicon.is_transitive(step.predicate):
            return step
        return step._replace(repeats=step in self.schema.ends(self.schema.everything, step).steps)

    def is_to_many(self, start: Sort, way: Way) -> bool:
        step = way.routes[0][0]._replace(repeats=False)
        return (
            len(way.routes[0]) > 1
            or start.is_untyped
            or start.is_everything
            or start.steps.get(step, 0) != start.size
        )

    def _unnamed(self, start: Sort, end: Sort, wanted: int, most_steps: int = 3) -> Way | None:
        wanted = ANYHOW if start.is_helper else wanted
        best = self._direct(start, end, wanted)
        for steps, search in ((2, self._two_steps), (3, self._three_steps)):
            if steps > most_steps or (best and best.cost <= _COSTS_BY_STEPS[steps]):
                break
            if not (start.is_everything or end.is_everything) and (found := search(start, end, wanted)):
                best = found if not best or found.cost < best.cost else best
        return best

    def _fit_cost(self, direction: int, wanted: int) -> float:
        if wanted == ANYHOW or direction == wanted:
            return 0.0
        return costs.UNLIKELY if direction else costs.DOUBTFUL if wanted == INSIDE else costs.SLIGHT

    def _direct(self, start: Sort, end: Sort, wanted: int) -> Way | None:
        counts = self.schema.between(start, end)
        lexicon = self._lexicon
        commonest = heapq.nlargest(_STEPS_COMPARED, counts, key=counts.__getitem__)
        # A rare step may still be the one, if it is a containment or the things themselves take it.
        likely = {*commonest, *start.own_steps, *(step.reversed() for step in end.own_steps)}
        steps = {
            step: count
            for step, count in counts.items()
            if (step in likely or lexicon.containment(step.predicate))
            and (not lexicon.is_about_kinds(step.predicate) or self._joins_tables(step))
        }
        if not steps:
            return None

        def merit(step: Step) -> float:
            direction = self.direction_of(step)
            weight = math.exp(-6 * self._fit_cost(direction, wanted)) * (2 if direction else 1)
            # The catch-all class links to everything, so there the things themselves must tell.
            is_foreign = any(
                each.examples and own not in each.own_steps
                for each, own in ((start, step), (end, step.reversed()))
                if each.is_untyped or len(steps) > 1
            )
            if is_foreign:
                weight *= _FOREIGN_CONTAINMENT_WEIGHT if wanted == INSIDE else _FOREIGN_WEIGHT
            return steps[step] * weight

        merits = {step: merit(step) for step in steps}
        best = max(merits, key=merits.__getitem__)
        direction = self.direction_of(best)
        chosen = [
            step
            for step in steps
            if self.direction_of(step) == direction and merits[step] >= _RIVAL_SHARE * merits[best]
        ]
        routes = tuple((self.repeated(step),) for step in chosen)
        return Way(routes, _COSTS_BY_STEPS[1] + self._fit_cost(direction, wanted), direction, is_direct=True)

    def _joins_tables(self, step: Step) -> bool:
        """A row of `categories` is a thing as well as a kind, so products are in it."""
        return self.schema.index.predicates.iri(step.predicate).startswith(TABLE_LINK)

    def _best_steps(self, sort: Sort, wanted: int, is_start: bool) -> _Options:
        """A step is good if it leaves most things, and leads each to few."""
        codes, classes, counts = self.schema.relationships.commonest(sort.numbers, _ROWS_COMPARED)
        class_count = self.schema.untyped + 1
        keys, groups = np.unique(classes.astype(np.int64) << 32 | codes ^ (not is_start), return_inverse=True)
        classes = keys >> 32
        codes = keys & 0xFFFFFFFF
        fan_out = np.bincount(groups, counts) / (
            sort.size if is_start else np.maximum(self.schema.class_sizes[classes], 1)
        )
        weights = np.minimum(fan_out, 1) / np.sqrt(np.maximum(fan_out, 1))
        steps, groups = np.unique(codes, return_inverse=True)
        weights *= np.array([self._weight(code, wanted) for code in steps.tolist()])[groups]
        order = np.lexsort((-weights, classes))
        order = order[run_starts(classes[order])]
        options = _Options(np.zeros(class_count, np.int64), np.zeros(class_count))
        options.codes[classes[order]] = codes[order]
        options.weights[classes[order]] = weights[order]
        return options

    def _weight_of(self, code: int, wanted: int) -> float:
        step = step_of(code)
        if self._lexicon.is_about_kinds(step.predicate):
            return 0.0
        direction = self.direction_of(step)
        return (
            _CONTAINMENT_WEIGHT**2
            if direction and direction == wanted
            else _CONTAINMENT_WEIGHT
            if direction
            else 1.0
        )

    def _joined(self, start: Sort, end: Sort, wanted: int) -> Iterator[tuple[float, Route, int]]:
        """The weight, the two steps and the class between them, for the best few such classes."""
        first = self._options(start, wanted, True)
        second = self._options(end, wanted, False)
        weights = first.weights * second.weights
        for middle in np.argsort(-weights, kind="stable")[:_MIDDLES_TRIED].tolist():
            route = step_of(int(first.codes[middle])), step_of(int(second.codes[middle]))
            if weights[middle] and self._may_follow(*route):
                yield (
                    weights[middle] * (_HELPER_WEIGHT if self.schema.is_helper(middle) else 1),
                    route,
                    middle,
                )

    def _may_follow(self, first: Step, second: Step) -> bool:
        """Two things are not linked by lying in the same country, or by being alike in any other way."""
        directions = self.direction_of(first), self.direction_of(second)
        return second != first.reversed() and directions != (INSIDE, HOLDING)

    def _way(self, route: Route, middles: tuple[int, ...], wanted: int) -> Way:
        helpers = [False, *map(self.schema.is_helper, middles), False]
        directions = {
            self.direction_of(step)
            for number, step in enumerate(route)
            if not (helpers[number] or helpers[number + 1])
        }
        direction = (
            directions.pop() if len(directions) == 1 else ANYHOW if directions or any(helpers) else wanted
        )
        steps = len(route) - sum(helpers)
        cost = (
            _COSTS_BY_STEPS[steps]
            + costs.SLIGHT * sum(helpers)
            + self._fit_cost(direction, wanted) * (steps > 1)
        )
        return Way((tuple(map(self.repeated, route)),), cost, direction, is_direct=steps == 1)

    def _two_steps(self, start: Sort, end: Sort, wanted: int) -> Way | None:
        if not (best := max(self._joined(start, end, wanted), default=None)):
            return None
        _, (first, second), middle = best
        between = self.schema.sort(frozenset([middle]))
        routes = product(self._with_rivals(start, first, between), self._with_rivals(between, second, end))
        return self._way((first, second), (middle,), wanted)._replace(
            routes=tuple(tuple(map(self.repeated, route)) for route in routes if self._may_follow(*route))
        )

    def _with_rivals(self, start: Sort, step: Step, end: Sort) -> list[Step]:
        """A match is in a league by its home team as much as by its away team."""
        counts = self.schema.between(start, end)
        return [step] + [
            other
            for other, count in counts.items()
            if other.predicate != step.predicate
            and other.is_backward == step.is_backward
            and count >= _RIVAL_SHARE * counts.get(step, math.inf)
            and self.direction_of(other) == self.direction_of(step)
            and not self._lexicon.is_about_kinds(other.predicate)
        ]

    def _three_steps(self, start: Sort, end: Sort, wanted: int) -> Way | None:
        first = self._options(start, wanted, True)
        found = []
        for middle in np.argsort(-first.weights, kind="stable")[:_MIDDLES_TRIED].tolist():
            step = step_of(int(first.codes[middle]))
            for weight, rest, second in (
                self._joined(self.schema.sort(frozenset([middle])), end, wanted)
                if first.weights[middle]
                else ()
            ):
                if self._may_follow(step, rest[0]):
                    way = self._way((step, *rest), (middle, second), wanted)
                    found.append((way.cost, -weight * first.weights[middle], way))
        return min(found)[2] if found else None

    def _named(self, start: Sort, step: Step, end: Sort) -> Way | None:
        schema = self.schema
        if count := schema.between(start, end).get(step):
            routes = [(self.repeated(step),)]
            if self._lexicon.is_mutual(step.predicate) and step.reversed() in schema.between(start, end):
                routes.append((step.reversed(),))
            return Way((*routes, *self._finer(start, step, end, count)), 0.0, is_direct=True, links=count)
        return None

    def _bridged(self, start: Sort, step: Step, end: Sort) -> Way | None:
        """By way of a helper, or of what holds an end: a town speaks as its country does."""
        schema = self.schema
        ways = []
        if step in start.steps and (bridge := self._bridge(schema.ends(start, step), end, step)):
            ways.append(bridge._replace(routes=tuple((step, *route) for route in bridge.routes)))
        if (back := step.reversed()) in end.steps and (
            bridge := self._bridge(schema.ends(end, back), start, back)
        ):
            ways.append(bridge._replace(routes=tuple((back, *route) for route in bridge.routes)).reversed())
        return min(ways, key=lambda way: way.cost, default=None)

    def _bridge(self, middle: Sort, end: Sort, arrival: Step) -> Way | None:
        ways = []
        for wanted in (ANYHOW,) if middle.is_helper else (INSIDE, HOLDING):
            way = self.unnamed(middle, end, wanted, 2)
            if (
                way
                and (middle.is_helper or way.direction == wanted)
                and way.routes[0][0] != arrival.reversed()
            ):
                cost = way.cost + (
                    0
                    if middle.is_helper
                    else costs.DOUBTFUL + (costs.SECOND_SENSE if wanted == HOLDING else 0.0)
                )
                ways.append(Way(way.routes, cost, is_direct=middle.is_helper and way.is_direct))
        return min(ways, key=lambda way: way.cost, default=None)

    def _finer(self, start: Sort, step: Step, end: Sort, count: float) -> tuple[Route, ...]:
        """People born in France are mostly recorded as born in its towns."""
        if (
            step.is_backward
            or end.is_everything
            or self.direction_of(step)
            or self._lexicon.is_mutual(step.predicate)
        ):
            return ()
        is_known_by_class = not end.is_untyped and self.schema.untyped not in end.classes
        if is_known_by_class and start.steps.get(step, 0) < _FINER_DOMINANCE * count:
            return ()
        way = self.unnamed(self.schema.ends(start, step), end, INSIDE, 1)
        if not way or way.direction != INSIDE:
            return ()
        return tuple(
            (step, *route)
            for route in way.routes
            if not end.examples or route[0].reversed()._replace(repeats=False) in end.own_steps
        )
