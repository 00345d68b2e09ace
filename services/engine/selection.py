"""Feeds a merged stream to a selector, and passes on each choice as soon as it is final."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ..diversifier.distinct import DistinctSelector, Roots
from ..diversifier.selector import GreedySelector, feature_sets
from ..index.readers.hubs import Hubs
from ..model.deadline import Deadline
from ..native.jit import Array
from ..retriever.candidates import Candidates
from ..retriever.network import NO_VERTEX
from .context import Context
from .merge import MergedStream

# Describing so many results takes a few milliseconds, after which the deadline is checked.
_LARGEST_GROUP = 128


class Choice(NamedTuple):
    key: float
    distance_km: float
    # A padded path per keyword.
    paths: Array


def matches_of(paths: Array) -> Array:
    """The last vertex of each padded path."""
    last_steps = np.maximum((paths != NO_VERTEX).sum(axis=-1, keepdims=True) - 1, 0)
    return np.take_along_axis(paths, last_steps, axis=-1)[..., 0]


class Method(Protocol):
    @property
    def selector(self) -> GreedySelector | DistinctSelector: ...

    def offer(self, candidates: Candidates) -> None: ...

    def select(self, seen: Candidates, rest_key: float | None, deadline: Deadline) -> list[Choice]: ...


class Greedy(NamedTuple):
    selector: GreedySelector
    vectors_of: Callable[[Array], Array]
    # Takes padded paths, and gives the vertices by which places differ in content.
    content_of: Callable[[Array], Array]

    def offer(self, candidates: Candidates) -> None:
        content = feature_sets(self.content_of(candidates.paths))
        self.selector.offer(-candidates.keys, self.vectors_of(candidates.roots), *content)

    def select(self, seen: Candidates, rest_key: float | None, deadline: Deadline) -> list[Choice]:
        rows = self.selector.select(None if rest_key is None else -rest_key, deadline)
        return [
            Choice(float(seen.keys[row]), float(seen.distances_km[row]), seen.paths[row, :, 0])
            for row in rows
        ]


class Distinct(NamedTuple):
    selector: DistinctSelector
    # If they are avoided, all the crowded links of a root count as one child.
    hubs: Hubs | None = None

    def offer(self, candidates: Candidates) -> None:
        paths = candidates.paths
        matches = matches_of(paths)
        first_steps = paths[..., 1] if paths.shape[3] > 1 else np.full_like(matches, NO_VERTEX)
        if self.hubs:
            first_steps = self.hubs.with_crowded_as_one(candidates.roots, first_steps)
        self.selector.offer(
            Roots(candidates.keys, candidates.distances_km, candidates.costs, matches, first_steps)
        )

    def select(self, seen: Candidates, rest_key: float | None, deadline: Deadline) -> list[Choice]:
        keywords = np.arange(seen.paths.shape[1])
        chosen = self.selector.select(rest_key, deadline)
        return [
            Choice(key, float(seen.distances_km[row]), seen.paths[row, keywords, options])
            for row, key, options in chosen
        ]


def take_in_order(context: Context, stream: MergedStream) -> Iterator[list[Choice]]:
    while candidates := stream.next():
        context.summary.candidates += len(candidates)
        keys, distances_km = candidates.keys.tolist(), candidates.distances_km.tolist()
        choices = list(map(Choice, keys, distances_km, candidates.paths[:, :, 0]))
        for start in range(0, len(choices), _LARGEST_GROUP):
            if start:
                context.deadline.check()
            context.finished = stream.rest is None and start + _LARGEST_GROUP >= len(choices)
            yield choices[start : start + _LARGEST_GROUP]


def select_from(
    context: Context, stream: MergedStream, method: Method, max_candidates: int
) -> Iterator[list[Choice]]:
    """The stream must allow one candidate over `max_candidates`: it tells whether the cut matters."""
    selector = method.selector
    seen: Candidates | None = None
    while not selector.finished:
        candidates = stream.next()
        rest = stream.rest
        with context.stage("select"):
            room = max_candidates - (len(seen) if seen else 0)
            is_cut = candidates is not None and len(candidates) > room
            if candidates and is_cut:
                candidates, rest = candidates.select(slice(room)), candidates.bound_at(room)
            if candidates:
                seen = seen.followed_by(candidates) if seen else candidates
                method.offer(candidates)
        if seen is None:
            return
        yield from _final_choices(context, method, seen, rest and rest.key)
        if is_cut and not selector.finished:
            context.summary.exact = False
            yield from _final_choices(context, method, seen, None)


def _final_choices(
    context: Context, method: Method, seen: Candidates, rest_key: float | None
) -> Iterator[list[Choice]]:
    selector, summary = method.selector, context.summary
    while True:
        with context.stage("select"):
            choices = method.select(seen, rest_key, context.deadline)
        summary.candidates, summary.exact = selector.candidates_needed, summary.exact and selector.exact
        context.finished = selector.finished
        yield choices
        if not selector.paused:
            return
