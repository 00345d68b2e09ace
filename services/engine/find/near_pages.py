"""The commonest query of an application: a page of the nearest things that fit, and nothing more.

It has the same plan, selection and kernels as any other, but skips all that the other options need. It
declines whatever would add to the summary, which `finding` then answers.
"""

from typing import Any, NamedTuple

from ...binder.plans import Prepared
from ...binder.queries import Plan
from ...index.index import Index
from ...model.deadline import Deadline
from ...model.formulas import Constants
from ...model.hours import OpenTime
from ...model.plans import Position
from ...model.requests import FindRequest
from ...model.results import Location, Summary
from ...retriever.sets.answers import exact_evaluation
from ...retriever.sets.nearest import nearest_members
from ...retriever.sets.selection import Selection, select
from .dividing import is_tested
from .positions import read_position, write_position
from .rows import plain_rows

# The summary has a word about a shape, and about the time of opening hours.
_NOTED_CONSTANTS = frozenset({bytes, OpenTime})


class NearPage(NamedTuple):
    # As `to_plain` gives them.
    rows: list[dict[str, Any]]
    total: int
    next: str
    lat: float
    lon: float
    version: int

    def summary(self) -> Summary:
        near = Location(lat=self.lat, lon=self.lon)
        return Summary(near=near, total=self.total, next=self.next, version=self.version)


def is_near_page(request: FindRequest) -> bool:
    return (
        type(request.near) is tuple
        and request.k > 0
        and request.within_km is None
        and not (request.fields or request.sort or request.facets or request.box)
        and not (request.group_by or request.aggregates or request.offset)
        and not (request.language or request.sparql or request.explain)
    )


def near_selection(
    index: Index, request: FindRequest, prepared: Prepared, deadline: Deadline
) -> Selection | None:
    """The request must pass `is_near_page`."""
    plan, given, arguments = prepared
    assert isinstance(request.near, tuple)
    if arguments.corrections or not _NOTED_CONSTANTS.isdisjoint(map(type, given)):
        return None
    run = exact_evaluation(index, deadline, Constants(given, request.near))
    # Joined things have their own order, and shards share the testing of candidates.
    if run.wholes or (len(index.shards) > 1 and is_tested(run, plan.things)):
        return None
    return select(run, plan.things)


def near_page(
    index: Index, request: FindRequest, plan: Plan, selection: Selection, deadline: Deadline
) -> NearPage | None:
    """None if the page may reach the things with no position, which come last, by their IRIs."""
    (total, members), near, k = selection, request.near, request.k
    assert isinstance(near, tuple)
    if request.after:
        (values, iri), before = read_position(index, request, plan)
        if values[0] is None:
            return None
        start = (float(values[0]), index.vertices.first_rank_after(iri))
        # One more than the page tells that another follows.
        vertices, distances = nearest_members(index, deadline, near, members, k + 1, *start)
        if not (has_more := len(vertices) > k):
            return None
    else:
        vertices, distances = nearest_members(index, deadline, near, members, k)
        before, has_more = 0, total > k
        if len(vertices) < min(total, k):
            return None
    rows = plain_rows(index, "", before + 1, index.base.headings.of(vertices[:k], distances[:k]))
    after = after_nearest(index, request, plan, rows[-1]) if has_more else ""
    return NearPage(rows, total, after, *near, index.version.number)


def after_nearest(index: Index, request: FindRequest, plan: Plan, last: dict[str, Any]) -> str:
    return write_position(index, request, plan, Position((last["distance_km"],), last["iri"]), last["rank"])
