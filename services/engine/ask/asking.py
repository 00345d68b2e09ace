"""Reads a question, answers the reading that was asked for, and says how it was understood."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...binder.lowering.tables import named_fields, table_query_of
from ...binder.lowering.trees import query_of
from ...model import tree as t
from ...model.dates import Interval, format_interval
from ...model.errors import InvalidRequest
from ...model.formulas import InTable
from ...model.requests import MAX_READINGS, AskRequest
from ...model.results import NOTHING_FITS, Alternative, Finding, Location, Reading
from ...question.loose.reading import Loose, with_default_centre
from ...question.question import Question, read_question
from ...question.readings import Exact, exact_readings
from ...question.spans.hours import hours_in_words
from ...question.spans.times import EARLIEST, LATEST
from ...question.tabular.pieces import Role
from ...question.tabular.reader import TableReading
from ...question.tokens import as_typed
from ...question.wording import Wording
from ...retriever.sets.answers import Outcome, evaluate, new_evaluation
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.measures import measure
from ...retriever.sets.spatial import origin_of
from ...sparql.readings import sparql_of
from ..context import Context
from ..describe import Describer
from ..find.dividing import find_divided
from ..find.extras import Extras, note_time
from .deciding import prefers_tables, settles
from .exact import ExactSearch, stated_answer
from .exact_findings import stated_conditions
from .left_out import note_deprecated, notes_on_left_out
from .loose import LooseSearch
from .overview import overview_of, overview_of_query
from .queried import Page, Queried, add_fields, findings_of, page_of, sparql_of_query, stated_figure
from .radii import with_stated_radii
from .tabular import TableAnswer, table_answers

_NEAR_MISSES = 3
_WORK_FOR_AN_ALTERNATIVE = 0.02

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
    asking = _Asking(context, question)
    answers = table_answers(context, question, asking.describe_table_reading)
    with context.stage("plan"):
        readings = (
            exact_readings(question)
            if question.is_worth_parsing and not settles(context, question, answers)
            else []
        )
    rank = 0
    if prefers_tables(context, question, answers, readings):
        groups = asking.by_tables(answers)
        extras.bind_fields([InTable(answers[0].reading.statement.root.number)])
    else:
        groups = asking.exactly(readings) if readings else asking.loosely()
        extras.bind_fields(_kinds_of(readings[min(request.reading, len(readings)) - 1]) if readings else ())
    for group in groups:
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
        self._context = context
        self._question = question
        self._request = question.request
        self._summary = context.summary
        self._describer = Describer(context.index, question.request.language)

    def _check_reading(self, count: int) -> None:
        if (wanted := self._request.reading) > count:
            have = "only one reading" if count == 1 else f"only {count} readings"
            raise InvalidRequest(f"reading is {wanted}, but this question has {have}; lower it", "reading")

    def _summarise(
        self, read: Loose | Exact, near: tuple[float, float] | int | None, within_km: float | None
    ) -> Reading:
        question = self._question
        summary = self._summary
        when = self._question.when
        when = read.when if isinstance(read, Loose) else when
        if near is not None:
            summary.near = (
                self._describer.location(near)
                if isinstance(near, int)
                else Location(lat=near[0], lon=near[1], label=question.where.label)
            )
        summary.radius_km = float(within_km or 0)
        summary.did_you_mean = dict(read.corrections)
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
        context = self._context
        summary = self._summary
        self._check_reading(1)
        if summary.reading:
            # Those are of a reading as tables, which was passed over.
            summary.notes.clear()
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
        misses = list[Finding]()
        summary.more_may_fit = True
        for group in search.results():
            for finding in group if beyond else ():
                finding.fits = False
                finding.missing = list(dict.fromkeys(finding.missing + beyond))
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
        self._summary.unknown_keywords = unknown
        reading.not_understood = list(dict.fromkeys(beyond + unknown))
        # Such a noun finds the things that have it in their names, and misses the others of its kind.
        nouns = [token.typed for token in self._question.kind_not_known(loose)]
        reading.not_understood += [noun for noun in nouns if noun not in reading.not_understood]
        hours = (hours_in_words(self._context.index, each) for each in self._question.opening_times)
        reading.description = ", ".join([_loosely_worded(reading), *hours])

    def describe_table_reading(self, read: TableReading) -> Reading:
        question = self._question
        parts = [as_typed(question.tokens[piece.start : piece.end]) for piece in read.pieces if piece.table]
        lost = [as_typed(question.tokens[start:end]) for start, end in read.unused]
        ignored = [
            token.typed
            for piece in read.pieces
            if piece.role is Role.FILLER
            for token in question.tokens[piece.start : piece.end]
        ]
        exact = Exact(t.Tree(t.EVERYTHING), parts, ignored, lost, {}, read.is_partial, [])
        where = with_default_centre(self._request, question.where)
        self._summary.notes.clear()
        return self._describe_reading(exact, read.description, where.near, where.within_km)

    def by_tables(self, answers: list[TableAnswer]) -> Groups:
        summary = self._summary
        self._check_reading(len(answers))
        answer = answers.pop(self._request.reading - 1)
        queried, page = answer.queried, answer.page
        reading = self.describe_table_reading(answer.reading)
        reading.not_understood = queried.not_understood
        summary.notes += queried.notes
        summary.alternatives = [
            Alternative(description=each.queried.description, total=each.page.total) for each in answers
        ]
        yield self._by_query(queried, page, reading)

    def _by_query(self, queried: Queried, page: Page, reading: Reading) -> list[Finding]:
        summary = self._summary
        reading.query = dict(page.query)
        if queried.is_of_rows and page.query.get("fields") != ["*"]:
            # They only say which rows these are, as the id and the label do in `find`.
            reading.query.pop("fields", None)
        if not queried.is_partial:
            summary.total = page.total
            summary.answer = stated_figure(queried, page)
        if not (summary.total or summary.answer):
            summary.notes.insert(0, NOTHING_FITS)
        self._context.finished = True
        listed = page._replace(rows=page.rows[: self._request.k])
        findings = findings_of(self._describer, self._context, queried, listed)
        reading.sparql = sparql_of_query(self._context, page.query) if self._request.sparql else ""
        for finding in findings:
            finding.sparql = reading.sparql
        if self._request.overview and not (queried.is_grouped or queried.is_partial):
            summary.overview = overview_of_query(self._context, page.query)
        return findings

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
        context = self._context
        summary = self._summary
        request = self._request
        wording = Wording(context.index, request.language)
        self._question.check_times(may_be_either=True)
        # Should time run out, the summary still says what was understood.
        self._describe_reading(readings[0], wording.tree(readings[0].tree), None, None)
        with context.stage("retrieve"):
            evaluated = self._evaluated(readings, wording)
        self._check_reading(len(evaluated))
        exact, run, outcome, description = evaluated.pop(request.reading - 1)
        tree = exact.tree
        near = t.nearness_of(exact.tree)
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
        summary.exact = run.is_exact
        summary.more_may_fit = not run.is_exact
        if tree.is_table:
            query = table_query_of(run.afresh(), tree, wording, request.parameters)
            query |= {"now": summary.now} if summary.now else {}
            queried = Queried(query, description, exact.not_understood, exact.is_partial)
            yield self._by_query(queried, page_of(context, queried, request.k, request.language), reading)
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
        search = ExactSearch(context, request, run.afresh(), tree, self._describer, wording)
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
        reading.kind = next(kinds, "")
        reading.description = description
        reading.not_understood = exact.not_understood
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
            miss.fits = False
            miss.missing = [wording.condition(lacked)]
            miss.sparql = sparql_of(run.index, wider) if request.sparql else ""
        return misses


def _with_several_values(run: Evaluation, tree: t.Tree, outcome: Outcome) -> int:
    """How many of the things would count more than once in a sum or an average."""
    if tree.want not in (t.Want.SUM, t.Want.AVERAGE) or tree.asked[0].literals[0].route:
        return 0
    return int(np.count_nonzero(np.bincount(measure(run, tree.asked[0], outcome.members).owners) > 1))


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
