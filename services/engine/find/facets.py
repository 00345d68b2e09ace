"""Makes a facet of the counts of a formula's values."""

from typing import Any

import numpy as np

from ...binder.bound import Arguments, Bound, Type
from ...binder.queries import FacetPlan
from ...model import formulas as f
from ...model.results import Facet, FacetValue
from ...native.jit import Array
from ...retriever.find.groups import Groups
from ...retriever.formulas.calendar import read_moment
from ...retriever.formulas.cells import number_in
from ...retriever.formulas.comparing import locate, rows_meeting
from ...retriever.formulas.deriving import column_of, has_column
from ...retriever.formulas.evaluating import values_of
from ...retriever.formulas.values import Frame, Values, of_texts
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.words import things_called
from .fields import shown

MOST_VALUES = 100
_MOST_NAMED = 1_000


def facet_of(run: Evaluation, plan: FacetPlan, groups: Groups, arguments: Arguments) -> Facet:
    bound, keys = plan.bound, groups.keys[0]
    counts = groups.aggregates[0].counts[keys.owners]
    keys = keys._replace(owners=np.arange(len(counts)))
    ties = run.index.vertices.iri_ranks[keys.numbers()] if bound.type is Type.LINK else keys.items
    rows = keys.owners
    if len(rows) > 8 * MOST_VALUES:
        rows = rows[counts >= np.partition(counts, -MOST_VALUES)[-MOST_VALUES]]
    rows = rows[np.lexsort((ties[rows], -counts[rows]))[:MOST_VALUES]]
    absent = []
    if named := _named_values(run, plan, arguments):
        present = rows_meeting(keys, "IN", [named])
        rows = np.concatenate([rows, np.setdiff1d(present, rows)])
        rows = rows[np.lexsort((ties[rows], -counts[rows]))]
        absent = sorted(set(named) - set(keys.select(present).plain()))
    values = _described(run, bound, keys.select(rows), counts[rows].tolist())
    if absent:
        values += _described(run, bound, _as_values(absent), [0] * len(absent))
    facet = Facet(values=values, more=len(rows) < len(counts))
    if bound.type in (Type.NUMBER, Type.DATE) and len(counts):
        facet.min, facet.max = shown(
            run, bound, keys.select(np.array([keys.items.argmin(), keys.items.argmax()]))
        )
    return facet


def _as_values(constants: list[Any]) -> Values:
    owners = np.arange(len(constants))
    return (
        of_texts(owners, constants) if isinstance(constants[0], str) else Values(owners, np.array(constants))
    )


def _named_values(run: Evaluation, plan: FacetPlan, arguments: Arguments) -> list[Any]:
    """Those that the filter names, as the facet's formula would give them."""
    found: list[Any] = []
    for constant in plan.named:
        given = constant.compute(arguments)
        for value in (given if constant.is_list else (given,))[:_MOST_NAMED]:
            found += [] if value is None or constant.unit else _as_key(run, plan.bound, value)
    return found


def _as_key(run: Evaluation, bound: Bound, value: Any) -> list[Any]:
    is_text = isinstance(value, str)
    if bound.link and is_text and len(things := _things_called(run, bound, value)):
        if bound.type is Type.LINK:
            return list(things.tolist())
        if key := _key_of(bound):
            return values_of(run, key, Frame(things)).plain()
    match bound.type:
        case Type.TEXT:
            return [value] if is_text and value else []
        case Type.DATE:
            return [read_moment(value)[1]] if is_text else []
        case Type.NUMBER:
            number = number_in(value, f.ReadAs.WHOLE) if is_text else value
            return [] if number is None else [number]
    return [int(value)] if bound.type is Type.FLAG and not is_text else []


def _things_called(run: Evaluation, bound: Bound, text: str) -> Array:
    assert bound.link
    return run.keep(bound.link.target.things, np.unique(np.array(things_called(run.index, text), np.int32)))


def _key_of(bound: Bound) -> f.Formula | None:
    """For a table's link: the target's column that its cells name, read as they are."""
    found = bound.link.target.called(bound.link.key_column, is_backward=False)[0] if bound.link else []
    key = found[0].bind().read_as(bound.type) if found else None
    return key.formula if key else None


def _described(run: Evaluation, bound: Bound, keys: Values, counts: list[int]) -> list[FacetValue]:
    values = shown(run, bound, keys)
    labels = ["yes" if each is True else "no" if each is False else str(each) for each in values]
    if bound.type is Type.LINK:
        # A label may be another thing's too, so a filter is given the IRI.
        values = list(map(run.index.vertices.iri, keys.plain()))
    elif bound.link and (key := _key_of(bound)) and has_column(key):
        column = column_of(run, key)
        for number, cell in enumerate(keys.plain()):
            holders = run.keep(bound.link.target.things, column.find(locate(column.dictionary, cell)))
            if len(holders):
                labels[number] = run.index.labels.of(int(holders[0]), run.constants.language)
    return [
        FacetValue(value=value, label=label, count=count)
        for value, label, count in zip(values, labels, counts, strict=True)
    ]
