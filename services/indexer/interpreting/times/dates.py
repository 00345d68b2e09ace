"""Finds the dates of each node."""

import re

import numpy as np
import pyarrow.compute as pc

from ....index.arrays import Dates
from ....model.dates import Interval, parse_date
from ....model.words import local_name
from ....native.arrays import gather_equal, is_among, run_starts
from ....native.jit import Array
from ....reader.report import Report
from ....vocabularies.roles import Role
from ...sorting.corpus import Corpus
from ...sorting.statements import Statements
from ...work.bulk import Texts, flags, matches, matches_from, to_numpy
from ..vocabulary import Vocabulary
from .loose_dates import LOOSE_DATE, read_loose
from .written_dates import WRITTEN_DATE, respell, shown_order

_DATE_TYPES = {"date", "datetime", "datetimestamp", "gyear", "gyearmonth", "period", "w3cdtf", "edtf"}
_TIME_OF_DAY = r"[T ](?:[01]\d|2[0-4]):[0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?(?:Z|[+-]\d\d:?\d\d)?\s*$"
_UNMISTAKABLE = (
    r"^\s*(?:[+-]?\d{4,11}-\d\d-\d\d(?:[T ]\d\d:[\d:.,+Z-]*|Z|[+-]\d\d:\d\d)?\s*$"
    r"|(?:(?:name|scheme)\s*=[^;]*;\s*)*(?:start|end)\s*=\s*[+-]?\d)"
)
_UNMISTAKABLE_STARTS = b" \t\n\f\r+-0123456789nse"
_YEAR_OR_MONTH = r"^\s*(?:[+-]?\d{3,4}(?:-\d\d){0,2}(?:/[+-]?\d{3,4}(?:-\d\d){0,2})?|-\d{1,11})\s*$"
_COMPACT = r"^\s*([12]\d{3})(0[1-9]|1[0-2])([0-2]\d|3[01])\s*$"
_PERIOD_PART = re.compile(r"\b(start|end)\s*=\s*([^;]*)")
_NO_DATE = Interval(1, 0)
_AMBIGUOUS = "date that could be read in two ways (write it as YYYY-MM-DD)"


def read_interval(text: str) -> Interval | None:
    """A date, an ISO 8601 `FROM/TO`, or a DCMI period. A period with one end is that end's date."""
    parts = dict(_PERIOD_PART.findall(text))
    ends = [parts[name] for name in ("start", "end") if name in parts] or text.split("/")
    dates = [date for date in map(parse_date, ends) if date]
    if len(dates) != len(ends) or len(dates) > 2 or dates[-1].last < dates[0].first:
        return None
    return Interval(dates[0].first, dates[-1].last)


def find_dates(corpus: Corpus, vocabulary: Vocabulary, coordinate_rows: Array, report: Report) -> Dates:
    """The result is by node, and not yet sorted."""

    def may_be_date(statements: Statements) -> Array:
        is_usable = ~vocabulary.is_ignored[statements.literals.predicates]
        return flags(len(is_usable), _date_rows(statements, vocabulary, is_usable)[0])

    links = corpus.links_under(vocabulary.has(Role.TIME_LINK, Role.BOUND_LINK))
    statements, corpus_rows = corpus.extract("dates", links, may_be_date)
    rows, is_written, is_loose = _date_rows(statements, vocabulary, ~is_among(corpus_rows, coordinate_rows))
    firsts, lasts = _read_all(texts := (literals := statements.literals).texts.take(rows))
    # A long number under a hint such as `time` is no year, unless it is a date without its dashes.
    is_number = is_loose & ~matches(texts, _COMPACT)
    firsts[is_number], lasts[is_number] = _NO_DATE
    ambiguous = _read_written(statements, vocabulary, rows, is_written | (firsts > lasts), firsts, lasts)
    _read_loose(texts, (firsts > lasts) & ~ambiguous & ~is_written, firsts, lasts)
    valid = firsts <= lasts
    for reason, skipped in (
        (_AMBIGUOUS, ambiguous),
        ("empty or impossible date", ~valid & ~ambiguous & ~is_loose),
    ):
        report.skip(reason, int(skipped.sum()), statements.examples(rows[skipped]))
    unread = rows[~valid & is_loose]
    report.set_aside(
        "text that may be a date, but cannot be read as one", len(unread), statements.examples(unread)
    )
    rows, firsts, lasts = rows[valid], firsts[valid], lasts[valid]
    for predicate, count in zip(*np.unique(literals.predicates[rows], return_counts=True), strict=True):
        report.date_predicates[statements.predicates[predicate]] = int(count)
    _join_starts_and_ends(statements, vocabulary, rows, firsts, lasts, report)
    return _hand_to_owners(Dates(literals.subjects[rows], firsts, lasts), statements, vocabulary)


def _hand_to_owners(dates: Dates, statements: Statements, vocabulary: Vocabulary) -> Dates:
    """An instant gets its description's date, an interval spans its instants, and an owner gets either."""
    for role in (Role.TIME_LINK, Role.BOUND_LINK, Role.TIME_LINK):
        if not (is_link := vocabulary.has(role) & ~vocabulary.is_ignored & ~vocabulary.is_bookkeeping).any():
            continue
        links, order = (
            statements.links.select(is_link[statements.links.predicates]),
            np.argsort(dates.vertices),
        )
        found, by_link = gather_equal(dates.vertices[order], links.objects)
        rows, owners = order[found], links.subjects[by_link]
        handed = Dates(owners, dates.firsts[rows], dates.lasts[rows])
        if role is Role.BOUND_LINK and len(owners):
            groups = np.flatnonzero(run_starts(owners))
            handed = Dates(
                owners[groups],
                np.minimum.reduceat(handed.firsts, groups),
                np.maximum.reduceat(handed.lasts, groups),
            )
        dates = Dates(*map(np.concatenate, zip(dates, handed, strict=True)))
    return dates


def _read_loose(texts: Texts, to_read: Array, firsts: Array, lasts: Array) -> None:
    encoded = texts.filter(to_read).dictionary_encode()
    parsed = [read_loose(text) or _NO_DATE for text in encoded.dictionary.to_pylist()]
    firsts[to_read], lasts[to_read] = np.array(parsed, np.int64).reshape(-1, 2)[to_numpy(encoded.indices)].T


def _date_rows(statements: Statements, vocabulary: Vocabulary, usable: Array) -> tuple[Array, Array, Array]:
    """The literals that may be dates.

    Also which must not be taken for ISO 8601, as 05-03-01 could be, and which only have a year in them.
    """
    literals = statements.literals
    typed = np.array([local_name(tag).lower() in _DATE_TYPES for tag in statements.tags], bool)
    is_date = typed[literals.tags] | matches_from(literals.texts, _UNMISTAKABLE, _UNMISTAKABLE_STARTS)
    hinted = np.flatnonzero(vocabulary.takes_years[literals.predicates] & ~is_date)
    is_date[hinted] = matches(literals.texts.take(hinted), _YEAR_OR_MONTH)
    hinted, is_written = hinted[~is_date[hinted]], np.zeros(len(is_date), bool)
    is_written[hinted] = matches(literals.texts.take(hinted), WRITTEN_DATE)
    is_date |= is_written | vocabulary.is_own_date[literals.predicates]
    hinted, is_loose = hinted[~is_date[hinted]], np.zeros(len(is_date), bool)
    is_loose[hinted] = matches(literals.texts.take(hinted), LOOSE_DATE)
    rows = np.flatnonzero((is_date | is_loose) & usable & ~vocabulary.is_bookkeeping[literals.predicates])
    return rows, is_written[rows], is_loose[rows]


def _read_all(texts: Texts) -> tuple[Array, Array]:
    """Without their times of day, even millions of dates have few distinct values to parse."""
    encoded = pc.replace_substring_regex(texts, _TIME_OF_DAY, "").dictionary_encode()
    parsed = [
        read_interval(re.sub(_COMPACT, r"\1-\2-\3", text)) or _NO_DATE
        for text in encoded.dictionary.to_pylist()
    ]
    intervals = np.array(parsed, np.int64).reshape(-1, 2)[to_numpy(encoded.indices)]
    return intervals[:, 0].copy(), intervals[:, 1].copy()


def _read_written(
    statements: Statements, vocabulary: Vocabulary, rows: Array, to_read: Array, firsts: Array, lasts: Array
) -> Array:
    """Fill in, in place, the dates that are not in ISO 8601, and mark those that stay ambiguous."""
    literals, ambiguous = statements.literals, np.zeros(len(rows), bool)
    unread = np.flatnonzero(to_read)
    unread = unread[matches(literals.texts.take(rows[unread]), WRITTEN_DATE)]
    predicates = literals.predicates[rows[unread]]
    for predicate in np.unique(predicates):
        these = unread[predicates == predicate]
        encoded = literals.texts.take(rows[these]).dictionary_encode()
        texts, codes = encoded.dictionary.to_pylist(), to_numpy(encoded.indices)
        spelled = respell(texts, _day_leads(vocabulary, statements.predicates[predicate], texts))
        intervals = np.array([parse_date(text or "") or _NO_DATE for text in spelled], np.int64)
        firsts[these], lasts[these] = intervals[codes].T
        ambiguous[these] = np.array([text is None for text in spelled])[codes]
    return ambiguous


def _day_leads(vocabulary: Vocabulary, iri: str, texts: list[str]) -> bool | None:
    if (shown := shown_order(texts)) is True:
        vocabulary.learn(day_first=(*vocabulary.conventions.day_first, iri))
    elif shown is False:
        vocabulary.learn(month_first=(*vocabulary.conventions.month_first, iri))
    known = vocabulary.conventions
    return True if iri in known.day_first else False if iri in known.month_first else None


def _join_starts_and_ends(
    statements: Statements, vocabulary: Vocabulary, rows: Array, firsts: Array, lasts: Array, report: Report
) -> None:
    """Widen, in place, the starts and ends on one node to the span from the earliest to the latest."""
    predicates = statements.literals.predicates[rows]
    bounds = np.flatnonzero((vocabulary.is_start | vocabulary.is_end)[predicates])
    if not len(bounds):
        return
    keys = (
        statements.literals.subjects[rows[bounds]].astype(np.int64) << 32
        | vocabulary.date_topics[predicates[bounds]]
    )
    order = np.argsort(keys, kind="stable")
    bounds, is_first = bounds[order], run_starts(keys[order])
    groups, group_of = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    is_start, never = vocabulary.is_start[predicates[bounds]], np.iinfo(np.int64).max
    begins = np.minimum.reduceat(np.where(is_start, firsts[bounds], never), groups)
    finishes = np.maximum.reduceat(np.where(is_start, -never, lasts[bounds]), groups)
    reversed_groups = groups[(begins > finishes) & (begins != never) & (finishes != -never)]
    examples = statements.examples(rows[bounds[reversed_groups]])
    report.skip("period that ends before it starts (both dates are kept)", len(reversed_groups), examples)
    joined = (begins <= finishes)[group_of]
    firsts[bounds[joined]], lasts[bounds[joined]] = begins[group_of[joined]], finishes[group_of[joined]]
