"""Reads a question, answers the reading that was asked for, and says how it was understood."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...binder.lowering.trees import query_of
from ...model import tree as t
from ...model.dates import Interval, format_interval
from ...model.errors import InvalidRequest
from ...model.requests import MAX_READINGS, AskRequest
from ...model.results import NOTHING_FITS, Alternative, Finding, Location, Reading
from ...question.loose.reading import Loose
from ...question.question import Question, read_question
from ...question.readings import Exact, exact_readings
from ...question.spans.hours import hours_in_words
from ...question.spans.times import EARLIEST, LATEST
from ...question.wording import Wording
from ...retriever.sets.answers import Outcome, evaluate, new_evaluation
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.spatial import origin_of
from ...sparql.readings import sparql_of
from ..context import Context
from ..describe import Describer
from ..find.dividing import find_divided
from ..find.extras import Extras, note_time
from .exact import ExactSearch, stated_answer
from .exact_findings import stated_conditions
from .left_out import note_deprecated, notes_on_left_out
from .loose import LooseSearch
from .overview import overview_of
from .radii import with_stated_radii

_NEAR_MISSES, _WORK_FOR_AN_ALTERNATIVE = 3, 0.02

Groups = Iterator[list[Finding]]


class _Evaluated(NamedTuple):
    reading: Exact
    run: Evaluation
    outcome: Outcome
    description: str


def findings(context: Context, request: AskRequest) -> Groups:
    with context.stage("plan"):
        extras = Extras(context, request)
        question = read_question(context.index, request, context.deadline)
        question.conditions += extras.conditions
        note_time(context.summary, [each.time for each in question.opening_times])
        readings = exact_readings(question) if question.is_worth_parsing else []
        extras.bind_fields(_kinds_of(readings[min(request.reading, len(readings)) - 1]) if readings else ())
    asking, rank = _Asking(context, question), 0
    for group in asking.exactly(readings) if readings else asking.loosely():
        for finding in group:
            finding.rank = rank = rank + 1
        extras.add_fields(group)
        note_deprecated(context, question, group)
        yield group


def _kinds_of(reading: Exact) -> list[t.Node]:
    """The conditions that say what sort of thing the results are."""
    conditions = t.conditions_of(reading.tree.things)
    return [
        each for each in conditions if isinstance(each, t.Kind | t.Things) or getattr(each, "is_kind", False)
    ]


class _Asking:
    def __init__(self, context: Context, question: Question) -> None:
        self._context, self._question, self._request, self._summary = (
            context,
            question,
            question.request,
            context.summary,
        )
        self._describer = Describer(context.index, question.request.language)

    def _check_reading(self, count: int) -> None:
        if (wanted := self._request.reading) > count:
            have = "only one reading" if count == 1 else f"only {count} readings"
            raise InvalidRequest(f"reading is {wanted}, but this question has {have}; lower it", "reading")

    def _summarise(
        self, read: Loose | Exact, near: tuple[float, float] | int | None, within_km: float | None
    ) -> Reading:
        question, summary, when = self._question, self._summary, self._question.when
        when = read.when if isinstance(read, Loose) else when
        if near is not None:
            summary.near = (
                self._describer.location(near)
                if isinstance(near, int)
                else Location(lat=near[0], lon=near[1], label=question.where.label)
            )
        summary.radius_km, summary.did_you_mean = float(within_km or 0), dict(read.corrections)
        summary.notes += question.notes + question.location.notes
        if question.where.is_wanted and near is None:
            summary.notes.append(
                "No location was given, so these are from anywhere. Name a place after “near”, or pass near."
            )
        if near is not None and not self._context.index.places.count:
            summary.notes.append("Nothing in this index has a position. Ask without a location.")
        summary.reading = Reading(
            parts=[],
            kind="",
            excluded=[],
            ignored=read.ignored,
            corrections=question.respelled | read.corrections,
            location=summary.near,
            within_km=summary.radius_km,
            at=_format_time(when.interval) if when and not when.is_range else "",
            during=_format_time(when.interval) if when and when.is_range else "",
            location_text=question.typed(question.location.stretches),
            time_text=question.typed(question.time_stretches),
        )
        return summary.reading

    def loosely(self) -> Groups:
        context, summary = self._context, self._summary
        self._check_reading(1)
        with context.stage("plan"):
            loose = self._question.loose()
            beyond = self._question.beyond_loose_words(loose)
            self._describe_loose(loose, beyond)
            search = LooseSearch(
                context,
                self._request,
                loose,
                self._question.conditions
                + self._question.opening_times
                + self._question.in_use
                * (not any(part.meaning.is_name for part in loose.parts[:1] if not loose.leading)),
            )
        summary.notes += search.notes
        misses, summary.more_may_fit = list[Finding](), True
        for group in search.results():
            for finding in group if beyond else ():
                finding.fits, finding.missing = False, list(dict.fromkeys(finding.missing + beyond))
            misses += [each for each in group if not each.fits]
            summary.total += len(fitting := [each for each in group if each.fits])
            if context.finished:
                break
            yield fitting
        else:
            fitting = []
        summary.more_may_fit = summary.total == self._request.k or not (summary.exact and summary.complete)
        summary.notes[:0] = [] if summary.total else [NOTHING_FITS]
        context.finished = True
        yield fitting if summary.total else misses

    def _describe_loose(self, loose: Loose, beyond: list[str]) -> None:
        reading = self._summarise(loose, loose.where.near, loose.where.within_km)
        reading.parts = [part.text for part in loose.parts]
        reading.excluded = [part.text for part in loose.excluded]
        reading.kind = loose.leading.text if loose.leading else ""
        unknown = [part.text for part in loose.parts + loose.excluded if not part.meaning.sources]
        self._summary.unknown_keywords, reading.not_understood = (
            unknown,
            list(dict.fromkeys(beyond + unknown)),
        )
        hours = (hours_in_words(self._context.index, each) for each in self._question.opening_times)
        reading.description = ", ".join([_loosely_worded(reading), *hours])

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

    def exactly(self, readings: list[Exact]) -> Groups:
        context, summary, request = self._context, self._summary, self._request
        wording = Wording(context.index, request.language)
        # Should time run out, the summary still says what was understood.
        self._describe_reading(readings[0], wording.tree(readings[0].tree), None, None)
        with context.stage("retrieve"):
            evaluated = self._evaluated(readings, wording)
        self._check_reading(len(evaluated))
        exact, run, outcome, description = evaluated.pop(request.reading - 1)
        tree, near = exact.tree, t.nearness_of(exact.tree)
        summary.notes.clear()
        reading = self._describe_reading(
            exact,
            description,
            origin_of(run, near.centre) if near else None,
            near.radius_km if near else None,
        )
        summary.alternatives = [
            Alternative(description=each.description, total=len(each.outcome.members)) for each in evaluated
        ]
        summary.exact, summary.more_may_fit = run.is_exact, not run.is_exact
        reading.sparql = sparql_of(context.index, tree) if request.sparql else ""
        reading.query = query_of(run.afresh(), tree, request.parameters)
        reading.query |= {"now": summary.now} if summary.now else {}
        search = ExactSearch(context, request, run.afresh(), tree, self._describer, wording)
        if not exact.is_partial:
            summary.total, summary.answer = len(outcome.members), stated_answer(run, tree, outcome, wording)
            summary.overview = overview_of(run.afresh(), tree, outcome.members) if request.overview else None
        summary.notes += notes_on_left_out(run.afresh(), tree)
        if not (summary.total or summary.answer):
            summary.notes.insert(
                0, NOTHING_FITS if run.is_exact else "The question takes too much work. Narrow it."
            )
        if not len(outcome.members) and not summary.answer and not exact.is_partial:
            yield self._near_misses(run.afresh(), tree, wording)
        for group in search.results(outcome.members):
            for finding in group:
                finding.sparql = reading.sparql
                if exact.is_partial:
                    finding.fits, finding.missing = False, exact.not_understood
            yield group

    def _describe_reading(
        self, exact: Exact, description: str, near: tuple[float, float] | int | None, radius_km: float | None
    ) -> Reading:
        reading = self._summarise(exact, near, None if radius_km == math.inf else radius_km)
        conditions = stated_conditions(exact.tree.things)
        negated = [
            each for condition in conditions if isinstance(condition, t.Not) for each in t.nodes_in(condition)
        ]
        reading.excluded = [typed for each in negated if (typed := getattr(each, "typed", ""))]
        reading.parts = [part for part in exact.parts if part not in reading.excluded]
        kinds = (
            each.typed
            for each in conditions
            if isinstance(each, t.Kind) or (isinstance(each, t.Valued) and each.is_kind)
        )
        reading.kind, reading.description, reading.not_understood = (
            next(kinds, ""),
            description,
            exact.not_understood,
        )
        self._summary.notes += exact.notes
        return reading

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
        search = ExactSearch(self._context, request, run, wider, self._describer, wording)
        misses = [each for group in search.results(run.find(wider.things)) for each in group]
        for miss in misses:
            miss.fits, miss.missing = False, [wording.condition(lacked)]
            miss.sparql = sparql_of(run.index, wider) if request.sparql else ""
        return misses


def _is_same(one: _Evaluated, other: _Evaluated) -> bool:
    first, second = one.reading.tree, other.reading.tree
    is_alike = (first.want, first.asked) == (second.want, second.asked)
    return one.description == other.description or (
        is_alike and np.array_equal(one.outcome.members, other.outcome.members)
    )


def _format_time(interval: Interval) -> str:
    """An open end is `..`, as in ISO 8601."""
    start, slash, end = format_interval(interval).partition("/")
    return f"{'..' if interval.first == EARLIEST else start}{slash}{'..' if interval.last == LATEST else end}"


def _loosely_worded(reading: Reading) -> str:
    others = " and ".join(f"“{part}”" for part in reading.parts if part != reading.kind)
    place = (
        (reading.location.label or f"{reading.location.lat:g}, {reading.location.lon:g}")
        if reading.location
        else ""
    )
    phrases = [
        reading.kind or "things",
        others and f"loosely connected to {others}",
        *(f"but not “{part}”" for part in reading.excluded),
        reading.at and f"dated around {reading.at}",
        reading.during and f"dated in {reading.during} or undated",
        place and (f"within {reading.within_km:g} km of {place}" if reading.within_km else f"near {place}"),
    ]
    return " ".join(filter(None, phrases))
