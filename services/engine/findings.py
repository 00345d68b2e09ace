"""Describes the answers to a question, and how it was read."""

import math

from ..index.index import Index
from ..model.dates import Interval, format_interval
from ..model.requests import AskRequest
from ..model.results import Finding, Location, Match, Reading
from ..question.parts import QuestionPart
from ..question.question import Question
from ..question.when import EARLIEST, LATEST
from ..retriever.matches.sources import OfKind
from ..retriever.network import NO_VERTEX
from .ask_sparql import QueryWriter
from .conditions import kind_named
from .describe import Describer
from .evidence import NONE, Evidence, Witness


def reading_of(question: Question, location: Location | None) -> Reading:
    when = question.when
    return Reading(
        parts=[part.text for part in question.parts],
        kind=question.leading.text if question.leading else "",
        excluded=[part.text for part in question.excluded],
        ignored=question.ignored,
        corrections=question.corrections,
        location=location,
        within_km=float(question.where.within_km or 0),
        at=_format_time(when.interval) if when and not when.is_range else "",
        during=_format_time(when.interval) if when and when.is_range else "",
        location_text=question.location_text,
        time_text=question.time_text,
    )


def _format_time(interval: Interval) -> str:
    """An open end is `..`, as in ISO 8601."""
    start, slash, end = format_interval(interval).partition("/")
    return f"{'..' if interval.first == EARLIEST else start}{slash}{'..' if interval.last == LATEST else end}"


class FindingWriter:
    def __init__(
        self, index: Index, question: Question, parts: list[QuestionPart], request: AskRequest
    ) -> None:
        self._request, language = request, request.language
        self._index, self._question, self._parts = index, question, parts
        self.describer = Describer(index, language)
        self._witness = Witness(index, self.describer, language)
        self._texts = [part.text for part in parts]
        self._kinds = frozenset(
            each for kind in question.kinds if isinstance(kind, OfKind) for each in kind.classes
        )
        self._evidence: dict[tuple[int, int], tuple[Evidence, str]] = {}
        self._rank = 0

    def finding(
        self, root: int, score: float, distance_km: float | None, paths: list[list[int]], costs: list[float]
    ) -> Finding:
        """`paths` and `costs` are by part."""
        (iri, label), self._rank = self.describer.name(root), self._rank + 1
        finding = Finding(
            rank=self._rank,
            iri=iri,
            label=label,
            kind=self.describer.kind_of(root, self._kinds),
            distance_km=distance_km,
            score=score,
            matches=[],
            missing=[],
        )
        if (host := self._index.host_of(root)) is not None:
            finding.lat, finding.lon = self._index.catalog.positions[host].tolist()
            finding.located_at = None if host == root else self.describer.location(host)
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
                writer.add_match(match, path[: match.hops + 1], self._evidence[number, path[match.hops]][0])
        if request.types:
            kinds = [source for name in request.types for source in kind_named(self._index, name)]
            writer.add_root_fact(self._witness.evidence(kinds, root))
        writer.add_conditions(request.conditions)
        if not (self._question.parts or request.types or request.conditions):
            writer.add_root_fact(Evidence())
        return writer.text(self._question, has_box=bool(request.box))

    def _match(self, number: int, padded_path: list[int], cost: int) -> Match:
        match = self.describer.match(self._texts[number], padded_path)
        vertex, match.cost = padded_path[match.hops], cost
        if (number, vertex) not in self._evidence:
            evidence = self._witness.evidence(self._parts[number].meaning.sources, vertex)
            self._evidence[number, vertex] = evidence, self._witness.in_words(evidence, vertex)
        evidence, match.fact = self._evidence[number, vertex]
        if evidence.literal != NONE:
            self.describer.add_literal(match, evidence.literal)
        if self._question.where.near is None:
            self.describer.add_kinds(match, padded_path)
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
        return match
