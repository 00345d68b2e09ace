"""Says in the summary how a question was read, whichever reader answers it."""

import math
from collections.abc import Iterator

from ...model import tree as t
from ...model.dates import Interval, format_interval
from ...model.errors import InvalidRequest
from ...model.results import NOTHING_FITS, Finding, Location, Reading
from ...question.loose.reading import Loose
from ...question.question import Question
from ...question.readings import Exact
from ...question.spans.times import EARLIEST, LATEST
from ..context import Context
from ..describe import Describer
from .exact_findings import stated_conditions
from .overview import overview_of_query
from .queried import Page, Queried, findings_of, sparql_of_query, stated_figure

Groups = Iterator[list[Finding]]


class Reporter:
    def __init__(self, context: Context, question: Question) -> None:
        self._context = context
        self._question = question
        self._request = question.request
        self._summary = context.summary
        self.describer = Describer(context.index, question.request.language)

    def check_reading(self, count: int) -> None:
        if (wanted := self._request.reading) > count:
            have = "only one reading" if count == 1 else f"only {count} readings"
            raise InvalidRequest(f"reading is {wanted}, but this question has {have}; lower it", "reading")

    def summarise(
        self, read: Loose | Exact, near: tuple[float, float] | int | None, within_km: float | None
    ) -> Reading:
        question = self._question
        summary = self._summary
        when = self._question.when
        when = read.when if isinstance(read, Loose) else when
        if near is not None:
            summary.near = (
                self.describer.location(near)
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

    def describe_reading(
        self, exact: Exact, description: str, near: tuple[float, float] | int | None, radius_km: float | None
    ) -> Reading:
        reading = self.summarise(exact, near, None if radius_km == math.inf else radius_km)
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

    def by_query(self, queried: Queried, page: Page, reading: Reading) -> list[Finding]:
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
        findings = findings_of(self.describer, self._context, queried, listed)
        reading.sparql = sparql_of_query(self._context, page.query) if self._request.sparql else ""
        for finding in findings:
            finding.sparql = reading.sparql
        if self._request.overview and not (queried.is_grouped or queried.is_partial):
            summary.overview = overview_of_query(self._context, page.query)
        return findings


def _format_time(interval: Interval) -> str:
    """An open end is `..`, as in ISO 8601."""
    start, slash, end = format_interval(interval).partition("/")
    return f"{'..' if interval.first == EARLIEST else start}{slash}{'..' if interval.last == LATEST else end}"
