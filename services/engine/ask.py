"""A question in plain words, from request to results."""

import math
import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from ..diversifier.variety import CANDIDATES_PER_RESULT, choose_varied
from ..index.grades import MAX_COST
from ..model.geo import unit_vector
from ..model.requests import AskRequest
from ..model.results import Finding, Location
from ..native.jit import Array
from ..question.meanings import Meaning
from ..question.parts import QuestionPart
from ..question.question import Question, read_question
from ..question.tokens import Token
from ..retriever.candidates import Bound, Candidates, roots_in
from ..retriever.filters import Box
from ..retriever.matches.graded import AnyOf, Time, match_sets
from ..retriever.matches.sources import AnythingDated, OfKind
from ..retriever.places.cursor import first_bounds
from ..retriever.places.nearest import nth_distance_km
from ..retriever.plans import Part, PlacePlan, RootPlan
from ..retriever.rankings import MISSING_COST, OTHER_KIND_COST, Closeness
from .conditions import filters_for
from .context import Context
from .findings import FindingWriter, reading_of
from .merge import MergedStream

_SCALE_PLACES, _LEAST_SCALE_KM = 10, 0.05
# The score is one half for a key this far above the best possible.
_HALF_SCORE = 8.0
_FIRST_TREES = 2
_DATED = QuestionPart([Token("date", "date")], Meaning([AnythingDated()]))


class Asking:
    def __init__(self, context: Context, request: AskRequest) -> None:
        self._context, self._request, index = context, request, context.index
        index.require_ask()
        with context.stage("plan"):
            question = self._question = read_question(index, request, context.deadline)
            self._parts = question.parts or ([_DATED] if question.when else [])
            self._writer = FindingWriter(index, question, self._parts, request)
            self._filters = filters_for(index, request, question)
            self._summarise(question)
        self._is_first = True

    def results(self) -> Iterator[list[Finding]]:
        near = self._context.summary.near
        return self._places(near) if near else self._trees()

    def _summarise(self, question: Question) -> None:
        summary, near = self._context.summary, question.where.near
        if near is not None:
            describer = self._writer.describer
            summary.near = (
                describer.location(near) if isinstance(near, int) else Location(lat=near[0], lon=near[1])
            )
        summary.reading, summary.radius_km = (
            reading_of(question, summary.near),
            float(question.where.within_km or 0),
        )
        summary.unknown_keywords = [
            part.text for part in question.parts + question.excluded if not part.meaning.sources
        ]
        summary.did_you_mean = dict(question.corrections)
        summary.notes += question.notes

    def _planned_parts(self) -> tuple[Part, ...]:
        """The question's own, and then one for its leading kind, which only the result itself can match."""
        index, question = self._context.index, self._question
        time = Time(*question.when.interval, question.when.is_range) if question.when else None
        parts = []
        for part in self._parts:
            namesakes = question.kinds if part.is_elsewhere and part is not question.leading else ()
            parts.append(Part(match_sets(index, part.meaning.sources, time, namesakes), MAX_COST))
        if question.kinds:
            kinds = (
                each._replace(cost=0) if isinstance(each, OfKind) else AnyOf((each,))
                for each in question.kinds
            )
            parts.append(Part(tuple(kinds), max_cost=0))
        return tuple(parts)

    def _trees(self) -> Iterator[list[Finding]]:
        context, shards = self._context, len(self._context.index.shards)
        plan = RootPlan(parts=self._planned_parts(), word_parts=len(self._parts), filters=self._filters)
        # Every shard has the whole graph's links. The same words go to the same one, for its cache.
        first = zlib.crc32(self._request.query.encode()) % shards
        for shard in ((first + step) % shards for step in range(shards)):
            stream = MergedStream(context, plan, {shard: Bound(-math.inf)}, self._request.k, _FIRST_TREES)
            while candidates := stream.next():
                # A shard that takes over gives the same trees, from the first.
                sent, context.summary.candidates = context.summary.candidates, stream.given
                rows = range(max(sent - stream.given + len(candidates), 0), len(candidates))
                context.summary.candidates, context.finished = max(sent, stream.given), stream.rest is None
                yield self._describe(candidates, rows, None)
            if shard not in context.summary.missing_shards:
                return

    def _places(self, near: Location) -> Iterator[list[Finding]]:
        context, request, index = self._context, self._request, self._context.index
        origin = unit_vector(near.lat, near.lon)
        with context.stage("plan"):
            scale_km = max(nth_distance_km(index.whole.tree, origin, _SCALE_PLACES), _LEAST_SCALE_KM)
            plan = PlacePlan(
                parts=self._planned_parts(),
                ranking=Closeness(len(self._parts), scale_km),
                origin=origin,
                radius_km=float(self._question.where.within_km or math.inf),
                filters=self._filters,
                box=Box.between(*request.box_degrees) if request.box else Box(),
                weighs_links=True,
            )
        wanted = request.k * (CANDIDATES_PER_RESULT if request.diversity_weight else 1)
        stream = MergedStream(context, plan, first_bounds(index.ask_trees, plan), wanted, wanted)
        if not (seen := stream.next()):
            return
        yield self._describe(seen, [0], scale_km)
        while more := stream.next():
            seen = seen.followed_by(more)
        context.summary.candidates = len(seen)
        with context.stage("select"):
            roots, located = seen.roots, index.ask.located
            hosts = located.hosts[located.rows[roots]] if len(located.rows) else roots
            trees = np.column_stack([roots, seen.paths[:, : len(self._parts)].reshape(len(seen), -1)])
            vectors, weight = index.whole.tree.vectors[hosts], request.diversity_weight
            rows = choose_varied(
                seen.keys, self._totals(seen), vectors, trees, origin, request.k, weight, context.deadline
            )
        context.finished = True
        yield self._describe(seen, rows[1:], scale_km)

    def _totals(self, candidates: Candidates) -> Array:
        costs = candidates.costs[:, :, 0]
        if_missing = [MISSING_COST] * len(self._parts) + [OTHER_KIND_COST] * bool(self._question.kinds)
        totals: Array = np.minimum(costs, if_missing).sum(axis=1)
        return totals

    def _describe(self, candidates: Candidates, rows: Iterable[int], scale_km: float | None) -> list[Finding]:
        with self._context.stage("describe"):
            findings = []
            for row in rows:
                self._context.deadline.give_way()
                key, distance_km, tie = candidates.bound_at(row)
                score = _HALF_SCORE / (
                    _HALF_SCORE + max(key - math.log2(scale_km) if scale_km else 2 * key, 0)
                )
                paths, costs = candidates.paths[row, :, 0].tolist(), candidates.costs[row, :, 0].tolist()
                if self._is_first and (leading := self._question.leading) and costs[-1] == math.inf:
                    self._context.summary.notes.append(
                        f"Nothing of the kind “{leading.text}” fits well, so something else comes first."
                    )
                self._is_first = False
                findings.append(
                    self._writer.finding(
                        roots_in(tie), score, distance_km if scale_km else None, paths, costs
                    )
                )
            return findings
