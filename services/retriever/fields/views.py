"""The cost fields of one query, as kernels read them."""

import math
from typing import NamedTuple

from ...index.readers.lists import GradeLookup, look_up_grade
from ...native.arrays import has_bit
from ...native.jit import Array, inline, record_type, wide
from ...native.memory import bytes_at
from ...native.table import ABSENT
from .dated import Labels, latest_label
from .marks import UNKNOWN_COST, cost_in

# How a field is stored.
MARKS, BITMAP, DATED = range(3)


class FieldView(NamedTuple):
    part: int
    kind: int
    max_cost: int
    # A path from a vertex whose links have not been followed backwards costs at least this.
    frontier: int
    # Marks of a higher cost are ignored.
    trusted_cost: int
    is_final: bool
    # The forward work that may still be done before growing this field becomes the better buy.
    budget: int
    # Of the marks or the bitmap.
    address: int = 0
    vertex_count: int = 0
    entry_count: int = 0
    match_count: int = 0
    # For a bitmap whose matches differ in cost: a `GradeLookup`, and what is added to a grade.
    first_match: int = 0
    end_match: int = 0
    matches_address: int = 0
    matches_bytes: int = 0
    grades_address: int = 0
    grades_bytes: int = 0
    added_cost: int = 0
    # For a part that is near a date: the least weight of these matches, and the band of a dated field.
    weight: int = 0
    band: int = 0
    # For a filter.
    excludes: bool = False
    # For the forward search in hand: whether going on could still find a better match in this field.
    is_open: bool = False


FIELD_VIEW = record_type(FieldView)
LOOKUP_FIELDS = (
    "first_match",
    "end_match",
    "matches_address",
    "matches_bytes",
    "grades_address",
    "grades_bytes",
)


class Fields(NamedTuple):
    views: Array
    labels: Labels
    looseness_cap: float


class Found(NamedTuple):
    """A way to a match. Its cost is its length, unless the match has a weight for its date."""

    cost: float
    length: int
    weight: int


@inline
def found_at(fields: Fields, field: FieldView, length: int, weight: int) -> Found:
    if length > field.max_cost:
        return Found(math.inf, length, weight)
    return Found(
        min(1.0 + length, fields.looseness_cap) * weight if weight else float(length), length, weight
    )


@inline
def least_unmet(fields: Fields, field: FieldView, next_cost: int) -> Found:
    """The best that a forward search can still find, when its next vertices cost `next_cost`.

    A path that it has not met leaves the searched vertices for one whose links the field has not followed.
    """
    return found_at(
        fields, field, UNKNOWN_COST if field.is_final else next_cost + field.frontier, field.weight
    )


@inline
def vertex_mark(field: FieldView, vertex: int) -> int:
    return wide(bytes_at(field.address, field.vertex_count)[vertex])


@inline
def in_bitmap(field: FieldView, vertex: int) -> bool:
    return has_bit(bytes_at(field.address, (field.vertex_count + 7) >> 3), vertex)


@inline
def trusted(field: FieldView, mark: int) -> int:
    return cost_in(mark) if cost_in(mark) <= field.trusted_cost else UNKNOWN_COST


@inline
def cost_in_bitmap(field: FieldView, vertex: int) -> int:
    """For a vertex whose bit is set."""
    if not field.grades_address:
        return field.frontier
    lookup = GradeLookup(
        field.first_match,
        field.end_match,
        field.matches_address,
        field.matches_bytes,
        field.grades_address,
        field.grades_bytes,
    )
    cost = field.added_cost + look_up_grade(lookup, vertex)
    return min(max(cost, field.frontier), UNKNOWN_COST)


@inline
def known_cost(field: FieldView, vertex: int) -> int:
    """In a field without dates: the cost of the cheapest known way from a vertex, or UNKNOWN_COST."""
    if field.kind == MARKS:
        return trusted(field, vertex_mark(field, vertex))
    return cost_in_bitmap(field, vertex) if in_bitmap(field, vertex) else UNKNOWN_COST


@inline
def is_match(field: FieldView, vertex: int) -> bool:
    """For a field whose matches all cost 0."""
    if field.kind == MARKS:
        return cost_in(vertex_mark(field, vertex)) == 0
    return in_bitmap(field, vertex)


@inline
def entry_mark(field: FieldView, entry: int) -> int:
    return wide(bytes_at(field.address + field.vertex_count, field.entry_count)[entry])


@inline
def best_dated(fields: Fields, field: FieldView, holder: int, hops: int) -> Found:
    """The best way that a dated field knows through a vertex so many hops from the root, or below a node."""
    best, rows = found_at(fields, field, UNKNOWN_COST, field.weight), fields.labels.rows
    label = latest_label(fields.labels, field.band, holder)
    while label != ABSENT:
        found = found_at(fields, field, hops + rows[label].hops, rows[label].weight)
        # Older labels have fewer hops, so they take a tie.
        if found.cost <= best.cost:
            best = found
        label = rows[label].previous
    return best


@inline
def charge_open_fields(views: Array, work: int) -> bool:
    """Share out forward work among the fields that caused it. Returns whether all could afford it."""
    still_open = 0
    for row in range(len(views)):
        still_open += views[row].is_open
    share, affordable = 1 + work // max(still_open, 1), True
    for row in range(len(views)):
        if views[row].is_open:
            views[row].budget -= share
            affordable &= views[row].budget >= 0
    return affordable


@inline
def is_growth_due(views: Array) -> bool:
    due = False
    for row in range(len(views)):
        due |= views[row].budget < 0
    return due
