"""The numbers that a question's things are compared by. Each measure is lowered to a formula."""

from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model import formulas as f
from ...model.tree import (
    EVERYTHING,
    LATITUDE,
    LONGITUDE,
    Distance,
    Grouped,
    Literal,
    Measure,
    Property,
    Route,
    Tally,
    Want,
)
from ...native.arrays import distinct, gather_equal, run_starts
from ...native.jit import Array
from ..formulas.calendar import calendar_keys
from ..formulas.cells import read_cells
from ..formulas.evaluating import values_of
from ..formulas.summing import finish, gather
from ..formulas.values import NO_VALUES, Frame, Values, comparable
from .evaluation import Evaluation
from .spatial import origin_of
from .walking import NO_PAIRS, Pairs, distinct_pairs, ends_of, literal_rows

_AXES = {LATITUDE: f.Attribute.LATITUDE, LONGITUDE: f.Attribute.LONGITUDE}
SUMMINGS = {Want.COUNT: f.Summing.COUNT, Want.SUM: f.Summing.SUM, Want.AVERAGE: f.Summing.AVG}


class Measured(NamedTuple):
    """A thing may have several numbers, or none. `owners` are positions among the things."""

    owners: Array
    numbers: Array


def count_dates(index: Index, rows: Array) -> int:
    """How many of these literals begin with a date."""
    return len(read_cells(index, f.ReadAs.DAY, np.arange(len(rows)), rows).items)


def _paths(routes: tuple[Route, ...]) -> tuple[f.Path, ...]:
    return tuple(tuple(f.Hop((step,), EVERYTHING) for step in route) for route in routes)


def formula_of(wanted: Property, read_as: f.ReadAs) -> f.Formula:
    def of_literal(literal: Literal) -> f.Formula:
        own = _AXES.get(literal.predicate) or f.Stored((literal.predicate,), read_as)
        return f.Along(_paths((literal.route,)), own) if literal.route else own

    parts = tuple(map(of_literal, wanted.literals))
    return parts[0] if len(parts) == 1 else f.Merged(parts)


def formula_of_measure(wanted: Property | Tally) -> f.Formula:
    if isinstance(wanted, Tally):
        summed = formula_of_measure(wanted.of) if wanted.of else None
        members = f.Reached(_paths(wanted.routes)) if wanted.routes else f.Placed(f.Stance.AROUND)
        return f.Aggregate(SUMMINGS[wanted.want], members, summed, wanted.target)
    return formula_of(wanted, f.ReadAs.DAY if wanted.is_date else f.ReadAs.REAL)


def _grouped(run: Evaluation, grouped: Grouped, frame: Frame) -> Values:
    """For each text that a thing has, the total of the members that have it too."""
    members, key = Frame(run.find(grouped.among)), f.Stored((grouped.predicate,), f.ReadAs.TEXT)
    theirs, own = comparable([values_of(run, key, members).each_once(), values_of(run, key, frame)])
    texts, groups = np.unique(theirs.items, return_inverse=True)
    values = (
        values_of(run, formula_of_measure(grouped.of), members).of_rows(theirs.owners) if grouped.of else None
    )
    function = SUMMINGS[grouped.want]
    totals = finish(
        function, gather(function, values.owned_by(groups) if values else Values(groups, groups), len(texts))
    )
    found, sources = gather_equal(texts[totals.owners], own.items)
    return Values(own.owners[sources], totals.items[found])


def _values(run: Evaluation, wanted: Measure, frame: Frame) -> Values:
    match wanted:
        case Distance(centre, True) if not isinstance(centre, tuple):
            return values_of(run, f.Aggregate(f.Summing.DISTANCE, f.Among(centre), None, EVERYTHING), frame)
        case Distance(centre):
            origin = origin_of(run, centre)
            return NO_VALUES if origin is None else values_of(run, f.DistanceFrom(origin), frame)
        case Grouped():
            return _grouped(run, wanted, frame)
    return values_of(run, formula_of_measure(wanted), frame)


def measure(run: Evaluation, wanted: Measure, vertices: Array) -> Measured:
    values = _values(run, wanted, Frame(vertices))
    numbers = (
        calendar_keys(values.numbers())
        if isinstance(wanted, Property) and wanted.is_date
        else values.numbers()
    )
    return Measured(values.owners, numbers.astype(float))


def count_different(run: Evaluation, wanted: Property, vertices: Array) -> int:
    """Of its texts, among all the things."""
    return len(distinct(values_of(run, formula_of(wanted, f.ReadAs.TEXT), Frame(vertices)).items))


def rows_of_property(run: Evaluation, wanted: Property, vertices: Array) -> Pairs:
    """Its literals, whether they are numbers or not."""
    pieces = [NO_PAIRS]
    for literal in wanted.literals:
        owners, ends = ends_of(run, literal.route, vertices)
        own = literal_rows(run, literal.predicate, ends)
        pieces.append(Pairs(owners[own.owners], own.items))
    return distinct_pairs(pieces)


def best_first(measured: Measured, is_most: bool) -> Measured:
    """Each owner once, with its best number."""
    keys = -measured.numbers if is_most else measured.numbers
    order = np.lexsort((keys, measured.owners))
    order = order[run_starts(measured.owners[order])]
    order = order[np.argsort(keys[order], kind="stable")]
    return Measured(measured.owners[order], measured.numbers[order])
