"""Gives a page of things or groups its fields, as Python's own values."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from ...binder.bound import Bound, Type, reread
from ...binder.queries import Field
from ...index.grades import SAYS_NO, SAYS_YES
from ...index.index import Index
from ...model import formulas as f
from ...model.results import FieldValue
from ...native.jit import Array
from ...retriever.formulas.calendar import iso_text, read_moments
from ...retriever.formulas.cells import number_in
from ...retriever.formulas.evaluating import values_of
from ...retriever.formulas.lexicon import strings_of
from ...retriever.formulas.values import Frame, Values
from ...retriever.inference.implications import literal_predicates
from ...retriever.inference.wholes import all_parts, wholes_of
from ...retriever.sets.areas import slices_of_shapes
from ...retriever.sets.evaluation import Evaluation
from ..geometries import joined_geometry


def shown(run: Evaluation, bound: Bound, values: Values) -> list[Any]:
    """Each of the items as a caller gets it."""
    items = values.plain()
    if bound.type is Type.FLAG:
        return list(map(bool, items))
    if bound.type is Type.DATE and items and not isinstance(items[0], str):
        return list(map(partial(iso_text, precision=bound.precision()), items))
    if bound.type is Type.LINK:
        return list(map(partial(run.index.labels.of, language=run.constants.language), items))
    return items


def fields_of(run: Evaluation, fields: Sequence[Field], frame: Frame) -> list[dict[str, FieldValue]]:
    if not fields:
        return [{} for _ in range(frame.size)]
    own_literals: list[dict[int, list[int]]] = []
    columns = []
    for _, bound in fields:
        run.deadline.check()
        if bound.type is Type.SHAPE:
            found = _shapes(run, bound.formula, frame)
        elif isinstance(bound.formula, f.Stored):
            own_literals = own_literals or [
                _by_predicate(run.index, vertex) for vertex in frame.vertices.tolist()
            ]
            stored = replace(
                bound.formula, predicates=literal_predicates(run.index, *bound.formula.predicates)
            )
            found = [_stored(run.index, stored, own) for own in own_literals]
        else:
            found = _evaluated(run, bound, frame)
        if bound.type is Type.DATE:
            found = _only_dates(found)
        columns.append(found if bound.is_list else [values[0] if values else None for values in found])
    names = [name for name, _ in fields]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _only_dates(found: list[list[str]]) -> list[list[str]]:
    """Dates are read as they were written, and so with the cells that are none."""
    precisions = read_moments(strings_of([text.strip() for texts in found for text in texts]))[2]
    if precisions.all():
        return found
    fits = iter(precisions.tolist())
    return [[text for text in texts if next(fits)] for texts in found]


def _by_predicate(index: Index, vertex: int) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for part in all_parts(index, np.array([vertex])).tolist() if wholes_of(index) else (vertex,):
        rows = index.literals.of(part)
        for row, predicate in zip(
            rows, index.literals.predicates(slice(rows.start, rows.stop)).tolist(), strict=True
        ):
            found.setdefault(predicate, []).append(row)
    return found


def _stored(index: Index, stored: f.Stored, own: dict[int, list[int]]) -> list[Any]:
    """A page is too short to repay a column. A date is given as it was written, with its zone."""
    literals, read_as = index.literals, stored.read_as
    values: list[Any] = []
    for predicate in stored.predicates:
        for row in own.get(predicate, ()):
            value: Any
            if read_as is f.ReadAs.FLAG:
                grade = literals.grade(row)
                value = bool(grade & SAYS_YES) if grade & (SAYS_YES | SAYS_NO) else None
            elif read_as is f.ReadAs.WHOLE or read_as is f.ReadAs.REAL:
                value = number_in(literals.text(row), read_as)
            else:
                value = literals.text(row) or None
            if value is not None:
                values.append(value)
    return values if len(values) < 2 else sorted(set(values))


def _evaluated(run: Evaluation, bound: Bound, frame: Frame) -> list[list[Any]]:
    as_written = reread(bound.formula, f.ReadAs.TEXT) if bound.type is Type.DATE else None
    values = values_of(run, as_written or bound.formula, frame)
    if bound.is_list:
        values = values.each_once()
    found: list[list[Any]] = [[] for _ in range(frame.size)]
    for owner, value in zip(values.owners.tolist(), shown(run, bound, values), strict=True):
        found[owner].append(value)
    return list(map(sorted, found)) if bound.type is Type.LINK else found


def _shapes(run: Evaluation, formula: f.Formula, frame: Frame) -> list[list[Any]]:
    things = values_of(run, _things(formula), frame)
    owners, pieces = (
        run.wholes.pieces_of(things.items) if run.wholes else (np.arange(len(things.items)), things.items)
    )
    hosts = run.index.places.hosts_of(pieces)
    places = hosts[hosts >= 0]
    shapes = (shape for some in slices_of_shapes(run, places) for shape in _geojson(run.index, places[some]))
    by_thing = groupby(zip(owners[hosts >= 0].tolist(), shapes, strict=True), itemgetter(0))
    found: list[list[Any]] = [[] for _ in range(frame.size)]
    for thing, own in by_thing:
        found[things.owners[thing]].append(joined_geometry([shape for _, shape in own]))
    return found


def _things(formula: f.Formula) -> f.Formula:
    return (
        f.Along(formula.paths, _things(formula.formula))
        if isinstance(formula, f.Along)
        else f.Attribute.ITSELF
    )


def _geojson(index: Index, places: Array) -> list[Any]:
    if not index.places.have_shapes:
        return [
            {"type": "Point", "coordinates": point}
            for point in np.flip(index.places.positions(places), 1).tolist()
        ]
    import shapely

    from ...index.exact_shapes import best_shapes

    return list(map(json.loads, shapely.to_geojson(best_shapes(index, places))))
