"""Ranks what is connected to the words of a loose reading."""

import math
import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from ...diversifier.variety import CANDIDATES_PER_RESULT, choose_varied
from ...index.grades import MAX_COST
from ...model.geo import unit_vector
from ...model.requests import AskRequest
from ...model.results import Finding
from ...model.tree import Node
from ...native.jit import Array
from ...question.loose.parts import QuestionPart
from ...question.loose.reading import Loose
from ...question.matcher.meanings import Meaning
from ...question.tokens import Token
from ...retriever.candidates import Bound, Candidates, roots_in
from ...retriever.filters import Box, Filter
from ...retriever.matches.graded import AnyOf, Time, Unwanted, match_sets
from ...retriever.matches.sources import AnythingDated, OfKind
from ...retriever.places.cursor import first_bounds
from ...retriever.plans import Part, PlacePlan, RootPlan
from ...retriever.rankings import MISSING_COST, OTHER_KIND_COST, Closeness
from ...retriever.sets.match_set import Members
from ...retriever.sets.spatial import hosts_of, point_of
from ..context import Context
from ..merge import MergedStream
from .loose_findings import FindingWriter
from .scores import scale_at, score_of

_FIRST_TREES = 2
_DATED = QuestionPart([Token("date", "date")], Meaning([AnythingDated()]))


class LooseSearch:
    def __init__(
        self, context: Context, request: AskRequest, question: Loose, conditions: list[Node]
    ) -> None:
        self._context, self._request, self._question = context, request, question
        self._parts = question.parts or ([_DATED] if question.when else [])
        self._writer = FindingWriter(context.index, question, self._parts, request, conditions)
        self._filters = tuple(Filter(Members(each)) for each in conditions)
        if unwanted := tuple(source for part in question.excluded for source in part.meaning.sources):
            lacked = tuple(
                kind for part in question.excluded if part.is_lacked for kind in part.meaning.kinds
            )
            self._filters += (Filter(Unwanted(unwanted, lacked), excludes=True),)

    def results(self) -> Iterator[list[Finding]]:
        """The best first, whether they fit or not."""
        near = self._question.where.near
        return self._trees() if near is None else self._places(point_of(self._context.index, near))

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

    def _places(self, near: tuple[float, float]) -> Iterator[list[Finding]]:
        context, request, index = self._context, self._request, self._context.index
        origin = unit_vector(*near)
        with context.stage("plan"):
            scale_km = scale_at(index, origin)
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
            roots = seen.roots
            trees = np.column_stack([roots, seen.paths[:, : len(self._parts)].reshape(len(seen), -1)])
            vectors, weight = index.whole.tree.vectors[hosts_of(index, roots)], request.diversity_weight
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
                score = score_of(key - math.log2(scale_km) if scale_km else 2 * key)
                paths, costs = candidates.paths[row, :, 0].tolist(), candidates.costs[row, :, 0].tolist()
                root = roots_in(tie)
                finding = self._writer.finding(root, score, distance_km if scale_km else None, paths, costs)
                leading = self._question.leading
                # A tree's key is its total cost, and its costs are those of the words alone.
                is_other_kind = leading is not None and (
                    costs[-1] == math.inf
                    if scale_km
                    else key > sum(min(each, MISSING_COST) for each in costs)
                )
                finding.fits = not (finding.missing or is_other_kind)
                if leading and is_other_kind and leading.text not in finding.missing:
                    finding.missing.append(leading.text)
                findings.append(finding)
            return findings
