"""Ranks what is connected to the words of a loose reading."""

import math
import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from ...diversifier.variety import CANDIDATES_PER_RESULT, choose_varied
from ...index.grades import MAX_COST
from ...model.geo import Vector, unit_vector
from ...model.requests import AskRequest
from ...model.results import Finding
from ...model.tree import Node
from ...native.jit import Array, kernel
from ...question.loose.parts import QuestionPart
from ...question.loose.reading import Loose
from ...question.matcher.meanings import Meaning
from ...question.tokens import Token
from ...question.withdrawn import not_deprecated
from ...retriever.candidates import Bound, Candidates
from ...retriever.filters import Box, Filter
from ...retriever.inference.wholes import wholes_of
from ...retriever.matches.graded import AnyOf, Time, Unwanted, match_sets
from ...retriever.matches.sources import AnythingDated, OfKind
from ...retriever.places.cursor import first_bounds
from ...retriever.plans import Part, PlacePlan, RootPlan
from ...retriever.rankings import MISSING_COST, Closeness, total_cost
from ...retriever.sets.match_set import Members
from ...retriever.sets.spatial import point_of
from ..context import Context
from ..merge import MergedStream
from .left_out import DEPRECATED_LEFT_OUT
from .loose_findings import FindingWriter, Tree
from .scores import scale_at, score_of

_FIRST_TREES, _DESCRIBED_AT_ONCE = 2, 32
# Several parts of one thing may be found, so up to so many candidates are read for each that is wanted.
_PARTS_PER_THING = 32
_DATED = QuestionPart([Token("date", "date")], Meaning([AnythingDated()]))


class LooseSearch:
    def __init__(
        self, context: Context, request: AskRequest, question: Loose, conditions: list[Node]
    ) -> None:
        self._context = context
        self._request = request
        self._question = question
        self._parts = question.parts or ([_DATED] if question.when else [])
        self._writer = FindingWriter(context.index, question, self._parts, request, conditions)
        self._filters = tuple(Filter(Members(each)) for each in conditions)
        self.notes = [DEPRECATED_LEFT_OUT] * any(each is not_deprecated(context.index) for each in conditions)
        self._wholes = wholes_of(context.index)
        self._room = _PARTS_PER_THING if self._wholes else 1
        if unwanted := tuple(source for part in question.excluded for source in part.meaning.sources):
            lacked = tuple(
                kind for part in question.excluded if part.is_lacked for kind in part.meaning.kinds
            )
            self._filters += (Filter(Unwanted(unwanted, lacked), excludes=True),)

    def results(self) -> Iterator[list[Finding]]:
        """The best first, whether they fit or not."""
        near = self._question.where.near
        if near is not None:
            return self._places(point_of(self._context.index, near))
        return self._each_thing_once(self._trees()) if self._wholes else self._trees()

    def _each_thing_once(self, groups: Iterator[list[Finding]]) -> Iterator[list[Finding]]:
        seen, k = set[str](), self._request.k
        for group in groups:
            kept = []
            for finding in group:
                if finding.iri not in seen and len(seen) < k:
                    seen.add(finding.iri)
                    kept.append(finding)
            self._context.finished |= len(seen) == k
            yield kept
            if len(seen) == k:
                return

    def _planned_parts(self) -> tuple[Part, ...]:
        """The question's own, and then one for its leading kind, which only the result itself can match."""
        index = self._context.index
        question = self._question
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
        context = self._context
        shards = len(self._context.index.shards)
        plan = RootPlan(parts=self._planned_parts(), word_parts=len(self._parts), filters=self._filters)
        # Every shard has the whole graph's links. The same words go to the same one, for its cache.
        first = zlib.crc32(self._request.query.encode()) % shards
        for shard in ((first + step) % shards for step in range(shards)):
            stream = MergedStream(
                context, plan, {shard: Bound(-math.inf)}, self._room * self._request.k, _FIRST_TREES
            )
            while candidates := stream.next():
                # A shard that takes over gives the same trees, from the first.
                sent = context.summary.candidates
                context.summary.candidates = stream.given
                rows = range(max(sent - stream.given + len(candidates), 0), len(candidates))
                context.summary.candidates = max(sent, stream.given)
                context.finished = stream.rest is None
                yield self._describe(candidates, rows, None)
            if shard not in context.summary.missing_shards:
                return

    def _places(self, near: tuple[float, float]) -> Iterator[list[Finding]]:
        context = self._context
        request = self._request
        index = self._context.index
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
        stream = MergedStream(
            context,
            plan,
            first_bounds([region.tree for region in index.located_regions], plan),
            self._room * wanted,
            wanted,
        )
        if not (seen := stream.next()):
            return
        yield self._describe(seen, [0], scale_km)
        while len(seen := self._first_parts(seen)) < wanted and (more := stream.next()):
            seen = seen.followed_by(more)
        seen = seen.select(slice(wanted))
        context.summary.candidates = len(seen)
        with context.stage("select"):
            rows = self._varied(seen, origin)
        context.finished = True
        yield self._describe(seen, rows[1:], scale_km)

    def _first_parts(self, seen: Candidates) -> Candidates:
        if not self._wholes:
            return seen
        return seen.select(np.sort(np.unique(self._wholes.of(seen.roots), return_index=True)[1]))

    def _varied(self, seen: Candidates, origin: Vector) -> list[int]:
        index = self._context.index
        k = self._request.k
        weight = self._request.diversity_weight
        if len(seen) <= k:
            return list(range(len(seen)))
        roots = seen.roots
        parts = len(self._parts)
        totals = np.empty(len(seen))
        _sum_costs(np.ascontiguousarray(seen.costs), parts, totals)
        trees = np.concatenate([roots[:, None], seen.paths[:, :parts].reshape(len(seen), -1)], axis=1)
        vectors = index.places.vectors(index.places.hosts_of(roots))
        return choose_varied(seen.keys, totals, vectors, trees, origin, k, weight, self._context.deadline)

    def _describe(self, candidates: Candidates, rows: Sequence[int], scale_km: float | None) -> list[Finding]:
        findings = list[Finding]()
        leading = self._question.leading
        with self._context.stage("describe"):
            keys = candidates.keys.tolist()
            distances_km = candidates.distances_km.tolist()
            roots = candidates.roots.tolist()
            best_key = math.log2(scale_km) if scale_km else 0.0
            paths = candidates.paths[:, :, 0]
            costs = candidates.costs[:, :, 0].tolist()
            for start in range(0, len(rows), _DESCRIBED_AT_ONCE):
                self._context.deadline.give_way()
                trees = [
                    Tree(
                        roots[row],
                        score_of(keys[row] - best_key if scale_km else 2 * keys[row]),
                        distances_km[row] if scale_km else None,
                        paths[row].tolist(),
                        costs[row],
                    )
                    for row in rows[start : start + _DESCRIBED_AT_ONCE]
                ]
                findings += self._writer.findings(trees)
            for finding, row in zip(findings, rows, strict=True):
                # A tree's key is its total cost, and its costs are those of the words alone.
                is_other_kind = leading is not None and (
                    costs[row][-1] == math.inf
                    if scale_km
                    else keys[row] > sum(min(each, MISSING_COST) for each in costs[row])
                )
                finding.fits = not (finding.missing or is_other_kind)
                if leading and is_other_kind and leading.text not in finding.missing:
                    finding.missing.append(leading.text)
        return findings


@kernel
def _sum_costs(costs: Array, parts: int, totals: Array) -> None:
    for row in range(len(costs)):
        totals[row] = total_cost(costs[row, :, 0], parts)
