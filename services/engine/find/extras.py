"""The `filter` and the `fields` of `ask` and `search`, which are bound and run as those of `find` are."""

from collections.abc import Sequence

import numpy as np

from ...binder.plans import prepare
from ...binder.queries import Plan, Query
from ...model.formulas import Constants, Filtered, Ordinary
from ...model.hours import OpenTime
from ...model.requests import AskRequest, SearchRequest
from ...model.results import Finding, Place, Summary
from ...model.tree import Node, any_of
from ...question.flags import kind_named
from ...question.matcher.gazetteer import find_place
from ...retriever.formulas.values import Frame
from ...retriever.sets.answers import exact_evaluation
from ..context import Context
from .fields import fields_of


def note_time(summary: Summary, constants: Sequence[object]) -> None:
    """Says from what time opening hours were judged, if they were."""
    for each in constants:
        if isinstance(each, OpenTime) and not each.is_stated:
            summary.now = each.now


class Extras:
    def __init__(self, context: Context, request: AskRequest | SearchRequest) -> None:
        self._context = context
        self._request = request
        self._fields: tuple[Plan, Constants] | None = None
        # The filter, if there is one.
        self.conditions: list[Node] = []
        if request.filter.strip():
            plan, constants = self._bind(Query(filter=request.filter), ())
            self.conditions.append(Filtered(plan.things, constants, request.filter))

    def bind_fields(self, kinds: Sequence[Node]) -> None:
        """The names are those of the request's `types`, or else of the first of these kinds."""
        if self._request.fields:
            self._fields = self._bind(Query(fields=tuple(self._request.fields)), kinds)

    def add_fields(self, results: Sequence[Finding | Place]) -> None:
        if not self._fields or not all(result.iri for result in results):
            return
        context = self._context
        plan, constants = self._fields
        run = exact_evaluation(context.index, context.deadline, constants)
        vertices = np.array([context.index.vertices.find(result.iri) for result in results], np.int32)
        vertices = run.wholes.of(vertices) if run.wholes else vertices
        for result, own in zip(results, fields_of(run, plan.fields, Frame(vertices)), strict=True):
            result.fields = own

    def _bind(self, query: Query, kinds: Sequence[Node]) -> tuple[Plan, Constants]:
        context, request = self._context, self._request
        index = context.index
        if request.types:
            kinds = [any_of(*(kind_named(index, name) for name in request.types))]
        near = request.near
        origin = find_place(index, near, context.deadline) if isinstance(near, str) else near
        query = query._replace(scope=kinds[0] if kinds else Ordinary(), has_centre=origin is not None)
        plan, given, _ = prepare(index, query, "", request.parameters, context.deadline, request.now)
        note_time(context.summary, given)
        return plan, Constants(given, origin, request.language)
