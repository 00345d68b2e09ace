"""Describes the results of a loose reading."""

import math

from ...index.index import Index
from ...model.dates import format_interval
from ...model.requests import AskRequest
from ...model.results import Finding, Match
from ...model.tree import Node
from ...question.loose.parts import QuestionPart
from ...question.loose.reading import Loose
from ...retriever.matches.sources import OfKind
from ...retriever.network import NO_VERTEX
from ..describe import Describer
from .loose_evidence import NONE, Evidence, Witness
from .loose_sparql import QueryWriter


class FindingWriter:
    def __init__(
        self,
        index: Index,
        question: Loose,
        parts: list[QuestionPart],
        request: AskRequest,
        conditions: list[Node],
    ) -> None:
        self._request, language = request, request.language
        self._index, self._question, self._parts = index, question, parts
        self.describer = Describer(index, language)
        self._witness = Witness(index, self.describer, language)
        self._texts = [part.text for part in parts]
        self._kinds = frozenset(
            each for kind in question.kinds if isinstance(kind, OfKind) for each in kind.classes
        )
        self._evidence: dict[tuple[int, int], Evidence] = {}
        # The first match of each part at each vertex, which many results may share.
        self._matches: dict[tuple[int, int], Match] = {}
        self._conditions = conditions

    def finding(
        self, root: int, score: float, distance_km: float | None, paths: list[list[int]], costs: list[float]
    ) -> Finding:
        """`paths` and `costs` are by part."""
        finding = self.describer.finding(root, score, distance_km, self._kinds)
        for number, text in enumerate(self._texts):
            if costs[number] == math.inf:
                finding.missing.append(text)
            else:
                finding.matches.append(self._match(number, paths[number], int(costs[number])))
        if self._request.sparql:
            finding.sparql = self._sparql(finding, root, paths)
        return finding

    def _sparql(self, finding: Finding, root: int, paths: list[list[int]]) -> str:
        leading, request = self._question.leading, self._request
        writer = QueryWriter(self._index, self.describer, root, leading.text if leading else finding.kind)
        matched = [
            (number, path) for number, path in enumerate(paths[: len(self._parts)]) if path[0] != NO_VERTEX
        ]
        for match, (number, path) in zip(finding.matches, matched, strict=True):
            if self._question.parts:
                writer.add_match(match, path[: match.hops + 1], self._evidence[number, path[match.hops]])
        writer.add_conditions(self._conditions)
        if not (self._question.parts or self._conditions):
            writer.add_root_fact(Evidence())
        return writer.text(self._question, has_box=bool(request.box))

    def _match(self, number: int, padded_path: list[int], cost: int) -> Match:
        match = self.describer.match(self._texts[number], padded_path)
        vertex, match.cost = padded_path[match.hops], cost
        if self._question.where.near is None:
            self.describer.add_kinds(match, padded_path)
        if (first := self._matches.setdefault((number, vertex), match)) is match:
            self._add_fact(match, number, vertex)
        else:
            match.fact, match.date, match.undated = first.fact, first.date, first.undated
            match.literal, match.literal_predicate = first.literal, first.literal_predicate
        return match

    def _add_fact(self, match: Match, number: int, vertex: int) -> None:
        evidence = self._witness.evidence(self._parts[number].meaning.sources, vertex)
        self._evidence[number, vertex], match.fact = evidence, self._witness.in_words(evidence, vertex)
        if evidence.literal != NONE:
            self.describer.add_literal(match, evidence.literal)
        if when := self._question.when:
            wanted, dates = when.interval, self.describer.dates(vertex)
            nearest = min(
                dates,
                key=lambda date: max(0, date.first - wanted.last, wanted.first - date.last),
                default=None,
            )
            match.date, match.undated = format_interval(nearest) if nearest else "", nearest is None
            if not self._question.parts:
                match.fact = f"dated {match.date}"
