"""Describes the results of a loose reading."""

import math
from typing import NamedTuple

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
from .holding import NONE
from .loose_evidence import Evidence, Witness
from .loose_query import LooseQuery


class Tree(NamedTuple):
    """A result to describe. Its paths and costs are by part."""

    root: int
    score: float
    distance_km: float | None
    paths: list[list[int]]
    costs: list[float]


class _Fact(NamedTuple):
    """Why a vertex matches a part, which many results may share."""

    evidence: Evidence
    text: str
    literal: str
    literal_predicate: str
    date: str
    is_undated: bool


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
        # By part, and then by the vertex that matches it.
        self._facts: list[dict[int, _Fact]] = [{} for _ in parts]
        self._conditions = conditions

    def findings(self, trees: list[Tree]) -> list[Finding]:
        describer, are_kinds_shown = self.describer, self._question.where.near is None
        findings = [describer.finding(each.root, each.score, each.distance_km, self._kinds) for each in trees]
        for number, text in enumerate(self._texts):
            ends = list[tuple[Match, int]]()
            for finding, tree in zip(findings, trees, strict=True):
                if (cost := tree.costs[number]) == math.inf:
                    finding.missing.append(text)
                    continue
                match = describer.match(text, path := tree.paths[number])
                match.cost = int(cost)
                if are_kinds_shown:
                    describer.add_kinds(match, path)
                finding.matches.append(match)
                ends.append((match, path[match.hops]))
            self._add_facts(number, ends)
        for finding, tree in zip(findings, trees, strict=True) if self._request.sparql else ():
            finding.sparql = self._sparql(finding, tree.root, tree.paths)
        return findings

    def _sparql(self, finding: Finding, root: int, paths: list[list[int]]) -> str:
        leading, request = self._question.leading, self._request
        writer = LooseQuery(self._index, self.describer, root, leading.text if leading else finding.kind)
        matched = [
            (number, path) for number, path in enumerate(paths[: len(self._parts)]) if path[0] != NO_VERTEX
        ]
        for match, (number, path) in zip(finding.matches, matched, strict=True):
            if self._question.parts:
                writer.add_match(
                    match, path[: match.hops + 1], self._facts[number][path[match.hops]].evidence
                )
        if not (self._question.parts or self._conditions):
            writer.add_root_fact(Evidence())
        writer.add_conditions(self._conditions)
        return writer.text(self._question, has_box=bool(request.box))

    def _add_facts(self, number: int, ends: list[tuple[Match, int]]) -> None:
        facts = self._facts[number]
        if new := list({vertex for _, vertex in ends} - facts.keys()):
            found = self._witness.evidence(self._parts[number].meaning.sources, new)
            for vertex, evidence in zip(new, found, strict=True):
                facts[vertex] = self._fact(evidence, self._texts[number], vertex)
        for match, vertex in ends:
            _, match.fact, match.literal, match.literal_predicate, match.date, match.undated = facts[vertex]

    def _fact(self, evidence: Evidence, keyword: str, vertex: int) -> _Fact:
        text, row = self._witness.in_words(evidence, vertex), evidence.literal
        literal, predicate = self.describer.literal(row, keyword) if row != NONE else ("", "")
        if not (when := self._question.when):
            return _Fact(evidence, text, literal, predicate, "", False)
        wanted = when.interval
        nearest = min(
            self._index.dates.of(vertex),
            key=lambda date: max(0, date.first - wanted.last, wanted.first - date.last),
            default=None,
        )
        date = format_interval(nearest) if nearest else ""
        text = text if self._question.parts else f"dated {date}"
        return _Fact(evidence, text, literal, predicate, date, nearest is None)
