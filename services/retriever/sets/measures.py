"""The numbers that things are compared by: their values, their dates, and counts of what they reach."""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...index.readers.texts import Texts, span_of
from ...model.numbers import stored_number
from ...model.tree import (
    AXES,
    LONGITUDE,
    Distance,
    Grouped,
    Literal,
    Measure,
    Property,
    Tally,
    Want,
    reversed_route,
)
from ...native.arrays import distinct, gather_equal, read_only, run_starts
from ...native.jit import Array, inline, kernel, wide
from .evaluation import Evaluation
from .spatial import distances_km, origin_of
from .walking import NO_PAIRS, Pairs, distinct_pairs, ends_of, literal_rows

# Reading the texts of so few things beats a pass over a sorted list that is so many times as long.
_FEW_THINGS, _READING_COST = 200, 500
_MINUS, _PLUS, _ZERO = b"-+0"
_YEAR_DIGITS = (3, 6)


class Measured(NamedTuple):
    """A thing may have several numbers, or none. `owners` are positions among the things."""

    owners: Array
    numbers: Array


@inline
def _digits(data: Array, start: int, end: int) -> tuple[int, int]:
    """Their value, and where they end."""
    value, position = 0, start
    while position < end and _ZERO <= data[position] <= _ZERO + 9:
        value, position = (10 * value + wide(data[position]) - _ZERO) % 10**9, position + 1
    return value, position


@kernel
def _read_dates(texts: Texts, rows: Array, out: Array) -> None:
    """As `model.numbers.DATE_PATTERN` has it. What is no date is NaN."""
    for row in range(len(rows)):
        data, start, end = span_of(texts, wide(rows[row]))
        sign = 1
        if start < end and (data[start] == _MINUS or data[start] == _PLUS):
            sign, start = -1 if data[start] == _MINUS else 1, start + 1
        key, position = _digits(data, start, end)
        is_date, key = _YEAR_DIGITS[0] <= position - start <= _YEAR_DIGITS[1], sign * key
        for _ in range(2):
            part, after = _digits(data, position + 1, min(end, position + 3))
            has_part = after == position + 3 and data[position] == _MINUS
            key, position = 100 * key + (max(part, 1) if has_part else 1), after if has_part else end
        out[row] = key if is_date else np.nan


def dates_in(index: Index, rows: Array) -> Array:
    _read_dates(index.literals.texts, read_only(rows), dates := np.empty(len(rows)))
    return dates


def _own_numbers(run: Evaluation, predicate: int, is_date: bool, vertices: Array) -> Measured:
    if predicate in AXES:
        owners = np.flatnonzero((hosts := run.index.places.hosts_of(vertices)) >= 0)
        return Measured(owners, run.index.places.positions(hosts[owners])[:, int(predicate == LONGITUDE)])
    values, holders = run.index.columns.numbers(predicate)
    if not is_date and len(vertices) > min(_FEW_THINGS, len(values) // _READING_COST):
        rows = np.flatnonzero(run.among(holders, vertices))
        rows = rows[np.argsort(holders[rows], kind="stable")]
        return Measured(vertices.searchsorted(holders[rows]), values[rows])
    owners, rows = literal_rows(run, predicate, vertices)
    if is_date:
        numbers = dates_in(run.index, rows)
    else:
        numbers = np.array([stored_number(run.index.literals.text(row)) for row in rows.tolist()], float)
    return Measured(owners[~np.isnan(numbers)], numbers[~np.isnan(numbers)])


def _through(run: Evaluation, literal: Literal, vertices: Array) -> tuple[Pairs, Array]:
    """The things that hold the literal, and for each of the vertices its positions among them."""
    owners, ends = ends_of(run, literal.route, vertices)
    holders = distinct(ends)
    return Pairs(owners, holders.searchsorted(ends)), holders


def _property(run: Evaluation, wanted: Property, vertices: Array) -> Measured:
    pieces = []
    for literal in wanted.literals:
        if literal.route:
            links, holders = _through(run, literal, vertices)
            own = _own_numbers(run, literal.predicate, wanted.is_date, holders)
            rows, sources = gather_equal(own.owners, links.items)
            pieces.append(Measured(links.owners[sources], own.numbers[rows]))
        else:
            pieces.append(_own_numbers(run, literal.predicate, wanted.is_date, vertices))
    return Measured(*map(np.concatenate, zip(*pieces, strict=True)))


def rows_of_property(run: Evaluation, wanted: Property, vertices: Array) -> Pairs:
    """Its literals, whether they are numbers or not."""
    pieces = [NO_PAIRS]
    for literal in wanted.literals:
        links, holders = _through(run, literal, vertices)
        own = literal_rows(run, literal.predicate, holders)
        rows, sources = gather_equal(own.owners, links.items)
        pieces.append(Pairs(links.owners[sources], own.items[rows]))
    return distinct_pairs(pieces)


def _tally(run: Evaluation, tally: Tally, vertices: Array) -> Measured:
    """From whichever end has fewer things."""
    if not tally.of and run.estimate(tally.target) < len(vertices):
        targets = run.find(tally.target)
        pieces = [ends_of(run, reversed_route(route), targets) for route in tally.routes]
        ends = (pieces[0] if len(pieces) == 1 else distinct_pairs(pieces)).items
        owners = vertices.searchsorted(ends[run.among(ends, vertices)])
    else:
        pieces = [ends_of(run, route, vertices) for route in tally.routes]
        owners, ends = pieces[0] if len(pieces) == 1 else distinct_pairs(pieces)
        is_target = run.among(ends, targets := run.keep(tally.target, distinct(ends)))
        owners = owners[is_target]
        if tally.of:
            return _totals(
                run, tally, targets, Pairs(targets.searchsorted(ends[is_target]), owners), len(vertices)
            )
    return Measured(np.arange(len(vertices)), np.bincount(owners, minlength=len(vertices)).astype(float))


@kernel
def _hash_texts(texts: Texts, rows: Array, out: Array) -> None:
    """FNV-1a, in 64 bits."""
    for row in range(len(rows)):
        digest = np.uint64(0xCBF29CE484222325)
        data, start, end = span_of(texts, wide(rows[row]))
        for byte in range(start, end):
            digest = (digest ^ np.uint64(data[byte])) * np.uint64(0x100000001B3)
        out[row] = digest


def text_hashes(index: Index, rows: Array) -> Array:
    _hash_texts(index.literals.texts, read_only(rows), hashes := np.empty(len(rows), np.uint64))
    return hashes


def _grouped(run: Evaluation, grouped: Grouped, vertices: Array) -> Measured:
    members = run.find(grouped.among)
    owners, rows = literal_rows(run, grouped.predicate, members)
    texts, groups = np.unique(text_hashes(run.index, rows), return_inverse=True)
    totals = _totals(run, grouped, members, distinct_pairs([Pairs(owners, groups)]), len(texts))
    owners, rows = literal_rows(run, grouped.predicate, vertices)
    found, sources = gather_equal(texts[totals.owners], text_hashes(run.index, rows))
    return Measured(owners[sources], totals.numbers[found])


def _totals(run: Evaluation, wanted: Tally | Grouped, members: Array, groups: Pairs, count: int) -> Measured:
    """Of each of so many groups that has any number. `groups` gives those of each member."""
    counts = sums = np.bincount(groups.items, minlength=count).astype(float)
    if wanted.of:
        owners, numbers = _property(run, wanted.of, members)
        counts, sums = (
            np.bincount(groups.items, np.bincount(owners, each, len(members))[groups.owners], count)
            for each in (None, numbers)
        )
    kept = np.flatnonzero(counts)
    return Measured(kept, sums[kept] / counts[kept] if wanted.want is Want.AVERAGE else sums[kept])


def _distances(run: Evaluation, wanted: Distance, vertices: Array) -> Measured:
    if (origin := origin_of(run, wanted.centre)) is None:
        return Measured(np.empty(0, np.int64), np.empty(0))
    distances = distances_km(run.index, vertices, origin)
    owners = np.flatnonzero(
        np.isfinite(distances) & (vertices != (-1 if isinstance(origin, tuple) else origin))
    )
    return Measured(owners, distances[owners])


def measure(run: Evaluation, wanted: Measure, vertices: Array) -> Measured:
    if isinstance(wanted, Distance):
        return _distances(run, wanted, vertices)
    if isinstance(wanted, Property):
        return _property(run, wanted, vertices)
    return _tally(run, wanted, vertices) if isinstance(wanted, Tally) else _grouped(run, wanted, vertices)


def best_first(measured: Measured, is_most: bool) -> Measured:
    """Each owner once, with its best number."""
    keys = -measured.numbers if is_most else measured.numbers
    order = np.lexsort((keys, measured.owners))
    order = order[run_starts(measured.owners[order])]
    order = order[np.argsort(keys[order], kind="stable")]
    return Measured(measured.owners[order], measured.numbers[order])
