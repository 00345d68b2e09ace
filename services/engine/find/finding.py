"""Answers `find`: binds the request, has its task done, and describes the page."""

import math
from typing import Any

import numpy as np

from ...binder.constants import shape_of_box
from ...binder.plans import Prepared, prepare
from ...binder.queries import Query
from ...index.index import Index
from ...model import formulas as f
from ...model.conditions import read_box
from ...model.deadline import Deadline
from ...model.plans import Counting, Position, Task
from ...model.requests import FindRequest
from ...model.results import Location, Row, Summary
from ...model.tree import EVERYTHING, Near, Node, Things, all_of
from ...native.jit import Array
from ...question.matcher.gazetteer import find_place
from ...retriever.find.groups import Groups, finished
from ...retriever.find.ordering import NEAREST_FIRST, first_rows, first_things, sort_values
from ...retriever.find.shares import Share
from ...retriever.formulas.evaluating import holds
from ...retriever.formulas.values import Frame
from ...retriever.sets.answers import exact_evaluation
from ...retriever.sets.selection import Selection
from ...retriever.sets.spatial import Origin, distances_km
from ..context import Context
from ..describe import Describer
from ..shards import ShardCalls
from .dividing import run_task
from .extras import note_time
from .facets import facet_of
from .fields import fields_of
from .near_pages import NearPage, is_near_page, near_page, near_selection
from .positions import read_position, write_position
from .rows import plain_rows
from .sparql import sparql_of_plan
from .word_pages import is_word_page, word_page

_OUTLINES_ONLY = "This index has only simplified shapes. For exact ones, build it again without --lean."


def find_page(
    index: Index, shards: ShardCalls, request: FindRequest, deadline: Deadline
) -> tuple[list[Row], Summary]:
    page = plain_page(index, shards, request, deadline)
    rows, summary = (page.rows, page.summary()) if isinstance(page, NearPage) else page
    return [Row(**row) for row in rows], summary


def plain_page(
    index: Index, shards: ShardCalls, request: FindRequest, deadline: Deadline
) -> NearPage | tuple[list[dict[str, Any]], Summary]:
    """The rows are as `to_plain` gives them, since most go straight into JSON.

    The summary has the work only if the request asks for that.
    """
    if is_word_page(request) and (page := word_page(index, request, deadline)):
        return page
    prepared = selection = None
    if is_near_page(request):
        prepared = _prepare(index, request, deadline)
        selection = near_selection(index, request, prepared, deadline)
        if selection and (page := near_page(index, request, prepared.plan, selection, deadline)):
            return page
    context = Context(index, shards, deadline, False, [])
    summary = context.summary
    summary.version = index.version.number
    if request.explain:
        summary.work = context.work
    return _Finder(context, request, prepared).rows(selection), summary


def _prepare(index: Index, request: FindRequest, deadline: Deadline) -> Prepared:
    query = Query(
        tuple(request.types),
        request.filter,
        tuple(request.fields),
        tuple(request.sort),
        tuple(request.facets),
        tuple(request.group_by),
        tuple(request.aggregates),
        request.having,
        has_words=bool(request.query.strip()),
        has_centre=request.near is not None,
    )
    return prepare(index, query, request.query, request.parameters, deadline, request.now)


def _has_exact_shapes(index: Index) -> bool:
    # Imported here, since Shapely is slow to load.
    from ...index.exact_shapes import has_exact_shapes

    return index.once(has_exact_shapes)


class _Finder:
    def __init__(self, context: Context, request: FindRequest, prepared: Prepared | None) -> None:
        self._context = context
        self._request = request
        with context.stage("plan"):
            self._plan, given, self._arguments = prepared or _prepare(
                context.index, request, context.deadline
            )
            note_time(context.summary, given)
            self._after: Position | None = None
            self._ranks_before = request.offset
            if request.after:
                self._after, self._ranks_before = read_position(context.index, request, self._plan)
            origin = self._origin()
            self._area, given = self._bounds(origin, given)
        self._run = exact_evaluation(
            context.index, context.deadline, f.Constants(given, origin, request.language)
        )

    def _origin(self) -> Origin | None:
        near, context = self._request.near, self._context
        if isinstance(near, str):
            place = find_place(context.index, near, context.deadline)
            context.summary.near = Describer(context.index, self._request.language).location(place)
            return place
        if near is not None:
            context.summary.near = Location(lat=near[0], lon=near[1])
        return near

    def _bounds(self, origin: Origin | None, given: tuple[object, ...]) -> tuple[Node, tuple[object, ...]]:
        """The radius and the box as a set, and the constants with the box among them."""
        request = self._request
        area: Node = EVERYTHING
        if request.within_km is not None and origin is not None:
            self._context.summary.radius_km = float(request.within_km)
            area = Near(origin if isinstance(origin, tuple) else Things((origin,)), float(request.within_km))
        if request.box is not None:
            south, west, north, east = read_box(request.box)
            area = all_of(area, f.Overlapping(f.Overlap.INTERSECTS, f.Given(len(given))))
            given = (*given, shape_of_box(0, west, south, east, north))
        return area, given

    def rows(self, selection: Selection | None) -> list[dict[str, Any]]:
        """It fills the summary too. A selection is given if the short way got so far."""
        context, request, plan, run = self._context, self._request, self._plan, self._run
        summary = context.summary
        # One more than the page tells whether another follows.
        count = request.offset + request.k + 1 if request.k else 0
        facets = tuple(Counting(facet.bound.formula, facet.things) for facet in plan.facets)
        task = Task(
            plan.things, self._area, run.constants, plan.order, count, self._after, facets, plan.grouping
        )
        with context.stage("select"):
            if selection:
                share = Share(selection.size, first_things(run, plan.order, selection, count, self._after))
            else:
                share = run_task(context, run, task)
            summary.total = share.total
            frame = Frame(share.page) if share.groups is None else self._page_of_groups(share.groups, count)
        with context.stage("describe"):
            for facet, groups in zip(plan.facets, share.facets, strict=True):
                summary.facets[facet.name] = facet_of(run, facet, groups, self._arguments)
            has_more = frame.size == count > 0
            rows = self._rows(frame, request.offset, frame.size - has_more)
            if has_more:
                last = self._position(frame, rows[-1])
                summary.next = write_position(context.index, request, plan, last, rows[-1]["rank"])
        # Shapes are the only constants that are bytes.
        if bytes in map(type, run.constants.given) and not _has_exact_shapes(context.index):
            summary.notes.append(_OUTLINES_ONLY)
        if request.sparql:
            summary.sparql = sparql_of_plan(context.index, plan, self._area, run.constants)
        for typed, meant in self._arguments.corrections.items():
            if meant:
                summary.did_you_mean[typed] = meant
                summary.notes.append(f"Nothing holds “{typed}”, so it was read as “{meant}”.")
            else:
                summary.unknown_keywords.append(typed)
                summary.notes.append(f"Nothing holds “{typed}”. A star after a word finds all that start so.")
        return rows

    def _page_of_groups(self, groups: Groups, count: int) -> Frame:
        plan, run = self._plan, self._run
        assert plan.grouping
        frame = finished(plan.grouping, groups)
        if plan.having != EVERYTHING:
            frame = frame.select(np.flatnonzero(holds(run, plan.having, frame)))
        self._context.summary.total = frame.size
        return frame.select(
            first_rows(run, plan.order, frame, count, self._after, None) if count else frame.vertices[:0]
        )

    def _rows(self, frame: Frame, start: int, stop: int) -> list[dict[str, Any]]:
        plan, first_rank = self._plan, self._ranks_before + 1
        if stop <= start:
            return []
        page = frame.select(np.arange(start, stop)) if plan.grouping else Frame(frame.vertices[start:stop])
        rows: list[dict[str, Any]]
        if plan.grouping:
            rows = [{"rank": rank, "fields": {}} for rank in range(first_rank, first_rank + page.size)]
        else:
            distances = self._distances(frame.vertices, start, stop)
            index = self._context.index
            headings = index.base.headings.of(page.vertices, distances)
            rows = plain_rows(index, self._request.language, first_rank, headings)
        if plan.fields:
            for row, fields in zip(rows, fields_of(self._run, plan.fields, page), strict=True):
                row["fields"] = fields
        return rows

    def _distances(self, vertices: Array, start: int, stop: int) -> Array | float:
        run = self._run
        if run.constants.origin is None:
            return math.inf
        placed, distances = run.memo.get(f.Attribute.DISTANCE, (None, None))
        if placed is not vertices:
            return distances_km(run.index, run.deadline, vertices[start:stop], run.constants.origin)
        found: Array = distances[start:stop]
        return found

    def _position(self, frame: Frame, last: dict[str, Any]) -> Position:
        """The frame ends with one more than the page."""
        if self._plan.order == NEAREST_FIRST:
            return Position((last.get("distance_km"),), last["iri"])
        own = frame.select(np.array([frame.size - 2]))
        values = (sort_values(self._run, key, own).plain() for key in self._plan.order)
        return Position(tuple(each[0] if each else None for each in values), last.get("iri", ""))
