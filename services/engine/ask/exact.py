"""Answers an exact reading: evaluates its tree, and orders the members."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...diversifier.variety import CANDIDATES_PER_RESULT, choose_varied
from ...model import tree as t
from ...model.geo import unit_vector
from ...model.numbers import in_figures
from ...model.requests import AskRequest
from ...model.results import Finding, Value
from ...native.jit import Array
from ...question.wording import Wording
from ...retriever.network import NO_VERTEX
from ...retriever.sets.answers import Outcome
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.measures import best_first, measure
from ...retriever.sets.spatial import Origin, distances_km, nearest, origin_of, point_of
from ..context import Context
from ..describe import Describer
from .exact_findings import ExactWriter, unit_name
from .scores import scale_at, score_of

# Describing so many results takes a few milliseconds, after which the deadline is checked.
_GROUP = 512


def stated_answer(run: Evaluation, tree: t.Tree, outcome: Outcome, wording: Wording) -> Value | None:
    if outcome.number is None:
        return None
    if tree.want in t.VERDICTS:
        return Value(property="", text="yes" if outcome.number else "no")
    number = float(outcome.number)
    name = tree.want.name.lower()
    unit = ""
    if tree.want is t.Want.DISTANCE:
        return Value(property=name, text=f"{in_figures(number)} km", number=number, unit="km")
    if tree.want is not t.Want.COUNT:
        name = f"{name} of {wording.measure(tree.asked[0])}"
        unit = unit_name(run.index, tree.asked[0].literals[0].predicate)
    return Value(property=name, text=in_figures(number), number=number, unit=unit)


class _Ranked(NamedTuple):
    members: Array
    scores: list[float]
    distances_km: list[float | None]


class ExactSearch:
    def __init__(
        self,
        context: Context,
        request: AskRequest,
        run: Evaluation,
        tree: t.Tree,
        describer: Describer,
        wording: Wording,
    ) -> None:
        self._context = context
        self._request = request
        self._run = run
        self._tree = tree
        self.writer = ExactWriter(run, tree, describer, wording)

    def results(self, members: Array) -> Iterator[list[Finding]]:
        context = self._context
        with context.stage("select"):
            ranked = self._ranked(members)
        for start in range(0, len(ranked.members), _GROUP):
            with context.stage("describe"):
                context.deadline.check()
                findings = self.writer.findings(*(each[start : start + _GROUP] for each in ranked))  # type: ignore[arg-type]
            context.finished = start + _GROUP >= len(ranked.members)
            yield findings

    def _ranked(self, members: Array) -> _Ranked:
        """By what was asked, or else by distance, or else by prominence."""
        index = self._context.index
        near = t.nearness_of(self._tree)
        tree = self._tree
        k = self._request.k
        origin = origin_of(self._run, near.centre) if near else None
        order = tree.order or (
            t.Order(tree.things.measure, tree.things.is_most) if isinstance(tree.things, t.Top) else None
        )
        if origin is not None and not order:
            return self._by_distance(members, origin)
        self._context.summary.candidates = len(members)
        first = (
            members[best_first(measure(self._run, order.measure, members), order.is_descending).owners[:k]]
            if order
            else members[:0]
        )
        if len(first) < k:
            rest = members[~np.isin(members, first)] if len(first) else members
            first = np.concatenate(
                [first, _most_prominent(rest, index.names.prominences(rest), k - len(first))]
            )
        distances = (
            distances_km(index, self._context.deadline, first, origin).tolist()
            if origin is not None
            else [None] * len(first)
        )
        return _Ranked(first, [1.0] * len(first), [each if each != math.inf else None for each in distances])

    def _by_distance(self, members: Array, place: Origin) -> _Ranked:
        index = self._context.index
        request = self._request
        origin = unit_vector(*point_of(index, place))
        members, distances = nearest(
            index,
            self._context.deadline,
            members,
            place,
            request.k * (CANDIDATES_PER_RESULT if request.diversity_weight else 1),
        )
        self._context.summary.candidates = len(members)
        keys = np.log2(1 + np.minimum(distances, _FARTHEST_KM) / scale_at(index, origin))
        rows = list(range(min(request.k, len(members))))
        if len(members) > request.k and np.isfinite(distances).all():
            vectors = index.places.vectors(index.places.hosts_of(members))
            totals = np.zeros(len(members))
            rows = choose_varied(
                keys,
                totals,
                vectors,
                self._features(members),
                origin,
                request.k,
                request.diversity_weight,
                self._context.deadline,
            )
        return _Ranked(
            members[rows],
            list(map(score_of, keys[rows].tolist())),
            [each if each != math.inf else None for each in distances[rows].tolist()],
        )

    def _features(self, members: Array) -> Array:
        """The vertices of each member's paths, in which results should differ."""
        evidence = self.writer.evidence(members)
        paths = [
            [vertex, *(step for own in evidence if vertex in own for step in own[vertex].path[1:])]
            for vertex in members.tolist()
        ]
        width = max(map(len, paths))
        return np.array([path + [NO_VERTEX] * (width - len(path)) for path in paths], np.int64)


_FARTHEST_KM = 20_016.0


def _most_prominent(vertices: Array, prominence: Array, count: int) -> Array:
    if count < len(vertices):
        rows = np.flatnonzero(prominence >= np.partition(prominence, -count)[-count])
        vertices = vertices[rows]
        prominence = prominence[rows]
    best: Array = vertices[np.argsort(-prominence, kind="stable")[:count]]
    return best
