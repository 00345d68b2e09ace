"""Describes the members of an exact reading: why each fits, and the values that were asked for."""

import math
from collections import defaultdict

import numpy as np

from ...index.index import Index
from ...model import tree as t
from ...model.dates import format_key
from ...model.formulas import Filtered, Open
from ...model.numbers import in_figures, is_code, stored_number
from ...model.results import Finding, Match, Value
from ...model.spellings import spell
from ...model.words import excerpt
from ...native.jit import Array
from ...question.english.phrasing import with_article
from ...question.wording import Wording
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.evidence import Evidence, explain
from ...retriever.sets.kinds import classes_of
from ...retriever.sets.measures import best_first, measure, rows_of_property
from ...retriever.sets.texts import rows_valued
from ...retriever.sets.walking import ends_of
from ..describe import Describer

_LONGEST_FACT = 80
_LONGEST_VALUE = 1_000


def stated_conditions(node: t.Node) -> list[t.Node]:
    """Those that a result shows a fact for. A superlative is one, after those that it picks among."""
    if isinstance(node, t.Top):
        return [*stated_conditions(node.among), node]
    return [each for each in t.conjuncts(node) if not isinstance(each, t.Near | t.InBox | t.Proper | t.InUse)]


class ExactWriter:
    def __init__(self, run: Evaluation, tree: t.Tree, describer: Describer, wording: Wording) -> None:
        self._run = run
        self._index = run.index
        self._tree = tree
        self._describer = describer
        self._wording = wording
        implied = [t.Having(each.literals[0].predicate) for each in tree.asked]
        self._conditions = [each for each in stated_conditions(tree.things) if each not in implied]
        kinds = [each for each in self._conditions if isinstance(each, t.Kind)]
        self._kinds = frozenset(classes_of(run.index, kinds[0]).vertices.tolist() if kinds else ())
        self._keywords = list(map(self.keyword, self._conditions))
        self._facts: dict[tuple[int, int], tuple[str, int | None]] = {}

    def keyword(self, condition: t.Node) -> str:
        """The user's own words for it, if it has any."""
        if isinstance(condition, Filtered):
            return "filter"
        if isinstance(condition, Open):
            return f"{'open' if condition.is_open else 'closed'} {condition.words}".strip()
        if isinstance(condition, t.Top | t.Compared):
            return self._wording.measure(condition.measure)
        typed = [words for each in t.nodes_in(condition) if (words := getattr(each, "typed", ""))]
        words = " or ".join(typed) if isinstance(condition, t.Or) else "".join(typed[-1:])
        return (
            f"not {words}"
            if words and isinstance(condition, t.Not)
            else words or self._wording.condition(condition)
        )

    def evidence(self, members: Array) -> list[dict[int, Evidence]]:
        ascending = np.sort(members)
        return [explain(self._run, each, ascending) for each in self._conditions]

    def findings(
        self, members: Array, scores: list[float], distances_km: list[float | None]
    ) -> list[Finding]:
        evidence = self.evidence(members)
        values = self._values(np.sort(members))
        findings = []
        for vertex, score, distance_km in zip(members.tolist(), scores, distances_km, strict=True):
            if self._index.places.have_shapes:
                # A large one takes long to write.
                self._run.deadline.check()
            findings.append(finding := self._describer.finding(vertex, score, distance_km, self._kinds))
            finding.values = values.get(vertex, [])
            finding.matches = [
                self._match(keyword, own[vertex], with_kinds=distance_km is None)
                for keyword, own in zip(self._keywords, evidence, strict=True)
                if vertex in own
            ]
        return findings

    def _match(self, keyword: str, evidence: Evidence, *, with_kinds: bool) -> Match:
        path = list(evidence.path)
        match = self._describer.match(keyword, path, evidence.steps)
        if (key := (id(evidence.condition), path[-1])) not in self._facts:
            self._facts[key] = self._fact(evidence)
        match.fact, literal = self._facts[key]
        if literal is not None:
            self._describer.add_literal(match, literal)
        if isinstance(evidence.condition, t.Everything) and evidence.steps:
            ends = match.labels[-2:][:: -1 if match.backward[-1] else 1]
            match.fact = f"{ends[0]} —{match.predicate_labels[-1]}→ {ends[1]}"
        if evidence.number is not None and _is_date(getattr(evidence.condition, "measure", None)):
            match.date = match.fact.rpartition(": ")[2]
        if with_kinds:
            self._describer.add_kinds(match, path)
        return match

    def _fact(self, evidence: Evidence) -> tuple[str, int | None]:
        node = evidence.condition
        vertex = evidence.path[-1]
        row = evidence.literal
        if isinstance(node, t.Things) and (row := self._name_typed(node, vertex)) is None:
            return f"name: {self._describer.name(vertex)[1]}", None
        if row is not None:
            text = excerpt(self._index.literals.text(row), spell(getattr(node, "typed", "")), _LONGEST_FACT)
            return f"{self._predicate_of(row)}: {text}", row
        if isinstance(node, t.Untyped):
            return "of no stated kind", None
        if isinstance(node, t.Kind):
            classes = self._kinds if node in self._conditions[:1] else classes_of(self._index, node).vertices
            kind = self._describer.kind_among(vertex, classes)
            return (
                f"is {with_article(self._describer.kind_name(kind if kind >= 0 else node.classes[0]))}",
                None,
            )
        if isinstance(node, t.Top | t.Compared) and evidence.number is not None:
            return (
                ": ".join(
                    (self._wording.measure(node.measure), self._figure(node.measure, vertex, evidence.number))
                ),
                None,
            )
        return self._wording.condition(node), None

    def _figure(self, measure: t.Measure, vertex: int, number: float) -> str:
        if not _is_date(measure):
            return (
                f"{in_figures(round(number, 3))} km"
                if isinstance(measure, t.Distance)
                else in_figures(number)
            )
        # Only the literal tells a year from its first day.
        dates = (
            value.text
            for value in self._property_values(measure, np.array([vertex], np.int32)).get(vertex, [])
        )
        return next(
            (each for each in dates if format_key(number).startswith(each[:10].lstrip("+"))),
            format_key(number),
        )

    def _name_typed(self, node: t.Things, vertex: int) -> int | None:
        rows = rows_valued(
            self._index, self._index.labels.rows_of(vertex).astype(np.int32), spell(node.typed)
        )
        return int(rows[0]) if len(rows) else None

    def _predicate_of(self, row: int) -> str:
        return self._wording.predicate(self._index.literals.predicate(row))

    def _values(self, members: Array) -> dict[int, list[Value]]:
        tree = self._tree
        found = defaultdict[int, list[Value]](list)
        measures = [each.measure for each in self._conditions if isinstance(each, t.Top | t.Compared)]
        for wanted in tree.asked or dict.fromkeys(measures + ([tree.order.measure] if tree.order else [])):
            for vertex, values in self._property_values(wanted, members).items():
                found[vertex] += values
        return found

    def _property_values(self, wanted: t.Measure, members: Array) -> dict[int, list[Value]]:
        found = defaultdict[int, list[Value]](list)
        index = self._index
        if isinstance(wanted, t.Property) and wanted.literals[0].predicate == t.NAME:
            owners, ends = ends_of(self._run, wanted.literals[0].route, members)
            for vertex, end in zip(members[owners].tolist(), ends.tolist(), strict=True):
                found[vertex].append(
                    Value(property=self._wording.measure(wanted), text=self._describer.name(end)[1])
                )
            return found
        if not isinstance(wanted, t.Property) or wanted.literals[0].predicate in t.AXES:
            owners, numbers = best_first(measure(self._run, wanted, members), is_most=True)
            name = self._wording.measure(wanted)
            numbers, unit = (numbers.round(3), "km") if isinstance(wanted, t.Distance) else (numbers, "")
            return {
                vertex: [Value(property=name, text=in_figures(number), number=number, unit=unit)]
                for vertex, number in zip(members[owners].tolist(), numbers.tolist(), strict=True)
            }
        owners, rows = rows_of_property(self._run, wanted, members)
        predicates = index.literals.predicates(rows).tolist()
        units = {each: unit_name(index, each) for each in set(predicates)}
        for vertex, row, predicate in zip(members[owners].tolist(), rows.tolist(), predicates, strict=True):
            number = stored_number(text := index.literals.text(row)[:_LONGEST_VALUE])
            tag = index.literals.tag(row)
            value = Value(
                property=self._wording.predicate(predicate),
                text=text,
                number=None if math.isnan(number) or is_code(text, tag) else number,
                unit=units[predicate],
            )
            found[vertex] += [value] * (value not in found[vertex])
        return found


def unit_name(index: Index, predicate: int) -> str:
    if not (unit := index.predicates.unit(predicate)):
        return ""
    vertex = index.vertices.find(unit.name) if "://" in unit.name else None
    return unit.name if vertex is None else index.labels.of(vertex)


def _is_date(measure: object) -> bool:
    return isinstance(measure, t.Property) and measure.is_date
