"""Answers a question as loose words."""

from ...model.results import NOTHING_FITS, Finding, Reading
from ...question.loose.reading import Loose
from ...question.question import Question
from ...question.spans.hours import hours_in_words
from ..context import Context
from .loose import LooseSearch
from .reporting import Groups, Reporter


class ByWords:
    def __init__(self, context: Context, question: Question) -> None:
        self._context = context
        self._question = question
        self._request = question.request
        self._summary = context.summary
        self._reporter = Reporter(context, question)

    def findings(self) -> Groups:
        context = self._context
        summary = self._summary
        self._reporter.check_reading(1)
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
        reading = self._reporter.summarise(loose, loose.where.near, loose.where.within_km)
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
