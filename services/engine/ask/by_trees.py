"""Answers a question by one of the grammar's readings."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...binder.lowering.tables import named_fields, table_query_of
from ...binder.lowering.trees import query_of
from ...index.index import Index
from ...model import tree as t
from ...model.limits import MAX_READINGS
from ...model.results import NOTHING_FITS, Alternative, Finding
from ...question.english.operators import TO_BE
from ...question.matcher.map_words import MapWords
from ...question.question import Question
from ...question.readings import Exact
from ...question.wording import Wording
from ...retriever.sets.answers import Outcome, evaluate, new_evaluation
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.measures import measure
from ...retriever.sets.spatial import origin_of
from ...sparql.readings import sparql_of
from ..context import Context
from ..find.dividing import find_divided
from .exact import ExactSearch, stated_answer
from .gaps import gaps_in
from .left_out import notes_on_left_out
from .overview import overview_of
from .queried import Queried, add_fields, page_of
from .radii import with_stated_radii
from .reporting import Groups, Reporter

_NEAR_MISSES = 3
_WORK_FOR_AN_ALTERNATIVE = 0.02


class _Evaluated(NamedTuple):
    reading: Exact
    run: Evaluation
    outcome: Outcome
    description: str


class ByTrees:
    def __init__(self, context: Context, question: Question) -> None:
        self._context = context
        self._question = question
        self._request = question.request
        self._summary = context.summary
        self._reporter = Reporter(context, question)

    def _evaluated(self, readings: list[Exact], wording: Wording) -> list[_Evaluated]:
        """The best stands whatever it finds. Another is offered only if it finds something else."""
        kept = list[_Evaluated]()
        run = new_evaluation(self._context.index, self._context.deadline, self._context.store)
        for reading in readings:
            run = run.afresh(_WORK_FOR_AN_ALTERNATIVE if kept else 1.0)
            reading = reading._replace(tree=with_stated_radii(run, reading.tree))
            if not kept:
                find_divided(self._context, run, reading.tree.things)
            found = _Evaluated(reading, run, evaluate(run, reading.tree), wording.tree(reading.tree))
            is_new = not kept or (
                run.is_exact
                and len(found.outcome.members)
                and not any(_is_same(found, each) for each in kept)
            )
            if is_new and len(kept) < MAX_READINGS:
                kept.append(found)
        return kept

    def findings(self, readings: list[Exact]) -> Groups:
        context = self._context
        summary = self._summary
        request = self._request
        wording = Wording(context.index, request.language)
        self._question.check_times(may_be_either=True)
        # Should time run out, the summary still says what was understood.
        self._reporter.describe_reading(readings[0], wording.tree(readings[0].tree), None, None)
        with context.stage("retrieve"):
            evaluated = self._evaluated(readings, wording)
        self._reporter.check_reading(len(evaluated))
        exact, run, outcome, description = evaluated.pop(request.reading - 1)
        tree = exact.tree
        near = t.nearness_of(exact.tree)
        summary.notes.clear()
        reading = self._reporter.describe_reading(
            exact,
            description,
            origin_of(run, near.centre) if near else None,
            near.radius_km if near else None,
        )
        summary.alternatives = [
            Alternative(description=each.description, total=len(each.outcome.members)) for each in evaluated
        ]
        summary.exact = run.is_exact
        summary.more_may_fit = not run.is_exact
        if tree.is_table:
            query = table_query_of(run.afresh(), tree, wording, request.parameters)
            query |= {"now": summary.now} if summary.now else {}
            queried = Queried(query, description, exact.not_understood, exact.is_partial)
            yield self._reporter.by_query(
                queried, page_of(context, queried, request.k, request.language), reading
            )
            return
        reading.sparql = sparql_of(context.index, tree) if request.sparql else ""
        reading.query = query_of(run.afresh(), tree, request.parameters)
        reading.query |= {"now": summary.now} if summary.now else {}
        if tree.asked and tree.want is t.Want.THINGS:
            reading.query["fields"] = named_fields(run.afresh(), tree, wording, with_name=exact.asks_for_name)
        if several := _with_several_values(run.afresh(), tree, outcome):
            name = wording.measure(tree.asked[0])
            exact = exact._replace(is_partial=True, not_understood=[*exact.not_understood, name])
            reading.not_understood = exact.not_understood
            summary.notes.append(
                f"The {name} of {several:,} of these has several values. To choose among them, use find."
            )
        if exact.parts and _counts_pieces(context.index, tree, outcome):
            reading.not_understood = list(dict.fromkeys([*reading.not_understood, exact.parts[0]]))
            summary.notes.append("A map cuts a road or a bridge into pieces, and each piece counts here.")
        says_being = any(token.word in TO_BE for token in self._question.tokens[2:])
        gaps = (
            gaps_in(run.afresh(), tree, outcome.members, wording, says_being=says_being)
            if run.is_exact
            else []
        )
        for note, lacking in gaps:
            summary.notes.append(note)
            if lacking:
                exact = exact._replace(is_partial=True, not_understood=[*reading.not_understood, lacking])
                reading.not_understood = exact.not_understood
        search = ExactSearch(context, request, run.afresh(), tree, self._reporter.describer, wording)
        if not exact.is_partial:
            summary.total = len(outcome.members)
            summary.answer = stated_answer(run, tree, outcome, wording)
            summary.overview = overview_of(run.afresh(), tree, outcome.members) if request.overview else None
        summary.notes += notes_on_left_out(run.afresh(), tree)
        if not (summary.total or summary.answer):
            summary.notes.insert(
                0, NOTHING_FITS if run.is_exact else "The question takes too much work. Narrow it."
            )
        if not len(outcome.members) and not summary.answer and not exact.is_partial:
            yield self._near_misses(run.afresh(), tree, wording)
        for group in search.results(outcome.members):
            if tree.want is t.Want.THINGS:
                add_fields(context, reading.query, request.language, group)
            for finding in group:
                finding.sparql = reading.sparql
                if exact.is_partial:
                    finding.fits = False
                    finding.missing = exact.not_understood
            yield group

    def _near_misses(self, run: Evaluation, tree: t.Tree, wording: Wording) -> list[Finding]:
        """With a location, the nearest that lack only the last condition. With none, nothing is near."""
        conditions = t.conjuncts(tree.things)
        if (
            len(conditions) < 2
            or not (near := t.nearness_of(tree))
            or near.beyond_km
            or self._summary.near is None
        ):
            return []
        others = [each for each in conditions if not isinstance(each, t.Near | t.InUse)]
        lacked = near if math.isfinite(near.radius_km) else others.pop() if len(others) > 1 else None
        if lacked is None or any(each in self._question.conditions for each in [lacked]):
            return []
        wider = t.Tree(t.all_of(*others, *self._question.in_use, replace(near, radius_km=math.inf)))
        request = replace(self._request, k=min(self._request.k, _NEAR_MISSES), diversity_weight=0)
        search = ExactSearch(self._context, request, run, wider, self._reporter.describer, wording)
        misses = [each for group in search.results(run.find(wider.things)) for each in group]
        for miss in misses:
            miss.fits = False
            miss.missing = [wording.condition(lacked)]
            miss.sparql = sparql_of(run.index, wider) if request.sparql else ""
        return misses


def _with_several_values(run: Evaluation, tree: t.Tree, outcome: Outcome) -> int:
    """How many of the things would count more than once in a sum or an average."""
    if tree.want not in (t.Want.SUM, t.Want.AVERAGE) or tree.asked[0].literals[0].route:
        return 0
    return int(np.count_nonzero(np.bincount(measure(run, tree.asked[0], outcome.members).owners) > 1))


def _counts_pieces(index: Index, tree: t.Tree, outcome: Outcome) -> bool:
    """Whether it counts the lines of a map by a bare tag, such as `bridge`, or by a choice of tags."""
    if tree.want is not t.Want.COUNT or not (index.places.have_shapes and index.once(MapWords).is_map):
        return False
    if tree.asked or not any(isinstance(node, t.Having | t.Or) for node in t.conditions_of(tree.things)):
        return False
    places = index.places.hosts_of(outcome.members)
    places = places[places >= 0]
    lines = ~index.places.are_points(places) & (index.places.areas(places) == 0)
    return bool(2 * np.count_nonzero(lines) > len(places))


def _is_same(one: _Evaluated, other: _Evaluated) -> bool:
    first = one.reading.tree
    second = other.reading.tree
    is_alike = (first.want, first.asked, first.keys, first.figures, first.members) == (
        second.want,
        second.asked,
        second.keys,
        second.figures,
        second.members,
    )
    return one.description == other.description or (
        is_alike and np.array_equal(one.outcome.members, other.outcome.members)
    )
