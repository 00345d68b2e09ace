"""The cost fields of one query, and the rule for when each grows.

Forward work is charged to the fields that caused it. A field grows once its charge passes the price of
growing, so neither side of the search does much more work than the other would have.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.readers.lists import grade_lookup
from ...model.deadline import Deadline
from ...model.results import Work
from ...native.jit import Array
from ...native.memory import address_of
from ..filters import Filter
from ..places.strategies import ADAPTIVE, ON_DEMAND, Strategy
from ..plans import Part
from ..space import Space
from .dated import Band, DatedFields
from .field import CostField
from .views import BITMAP, DATED, FIELD_VIEW, LOOKUP_FIELDS, MARKS, Fields, FieldView

# A step this small costs less than the return from the kernel that would ask for it.
FREE_STEP_EDGES = 512
_NEVER = 1 << 60


class _Row(NamedTuple):
    part: int
    field: CostField | Band
    weight: int = 0


class FieldTable:
    """A second search with the same parts may take it over."""

    def __init__(
        self,
        space: Space,
        parts: Sequence[Part],
        deadline: Deadline,
        work: Work,
        filters: Sequence[Filter] = (),
        strategy: Strategy = ADAPTIVE,
        looseness_cap: float = math.inf,
    ) -> None:
        self._space, self._parts, self._strategy, self._cap = space, parts, strategy, looseness_cap
        self._dated = DatedFields(
            space.network, space.region, max((part.max_cost for part in parts), default=0)
        )
        # By part: its matches that weigh less than an undated one, and their weights.
        self.well_dated: dict[int, tuple[Array, Array]] = {}
        self._rows = [row for number in range(len(parts)) for row in self._rows_of(number, deadline, work)]
        self._prices = [0] * len(self._rows)
        self.views = np.array([self._view(row) for row in range(len(self._rows))], FIELD_VIEW)
        self._filters = [(space.field(each.matches, deadline, work), each.excludes) for each in filters]
        self.filter_views = np.empty(len(filters), FIELD_VIEW)

    @property
    def fields(self) -> Fields:
        return Fields(self.views, self._dated.labels, self._cap)

    def prepare(self, deadline: Deadline, work: Work) -> None:
        """Take the steps that are free, or that the strategy wants before the search starts."""
        for row, (part, field, _) in enumerate(self._rows):
            frontier = field.frontier
            while not field.frontier.is_final and self._is_due_at_start(field, self._parts[part].max_cost):
                self._grow(field, deadline, work)
            if field.frontier is not frontier:
                self.views[row] = self._view(row)
        for row, (members, excludes) in enumerate(self._filters):
            # Only marks rule out whole nodes of the tree.
            if not (excludes or members.frontier.has_marks):
                self._space.grow(members, deadline, work)
            self.filter_views[row] = self._stored_view(members, 0, 0, _NEVER)._replace(excludes=excludes)

    def grow_due(self, deadline: Deadline, work: Work) -> None:
        for row, budget in enumerate(self.views["budget"].tolist()):
            if budget < 0:
                field = self._rows[row].field
                field.forward_work = self._prices[row] - budget
                # Another query may have grown a shared field meanwhile.
                if field.price == self._prices[row]:
                    self._grow(field, deadline, work)
                self.views[row] = self._view(row)

    def stored_fields(self, part: int) -> list[tuple[int, CostField]]:
        """A part's fields without dates, each with its row."""
        return [
            (row, each.field)
            for row, each in enumerate(self._rows)
            if each.part == part and isinstance(each.field, CostField)
        ]

    @property
    def required_fields(self) -> list[CostField]:
        return [field for field, excludes in self._filters if not excludes]

    def grow(self, row: int, deadline: Deadline, work: Work) -> None:
        self._grow(self._rows[row].field, deadline, work)
        self.views[row] = self._view(row)

    def remember_forward_work(self) -> None:
        """A cached field keeps the charge that it has run up, so that popular words get larger fields."""
        for row, price, budget in zip(self._rows, self._prices, self.views["budget"].tolist(), strict=True):
            if price < _NEVER and row.field.price == price:
                row.field.forward_work = price - budget

    def _rows_of(self, number: int, deadline: Deadline, work: Work) -> list[_Row]:
        part, rows, weight = self._parts[number], [], 0
        if part.near_date:
            self.well_dated[number] = part.near_date.well_dated(self._space.graph.timeline)
            bands = self._dated.add_matches(*self.well_dated[number])
            rows, weight = (
                [_Row(number, band, band.least_weight) for band in bands],
                part.near_date.window_days,
            )
        return rows + [
            _Row(number, self._space.field(each, deadline, work), weight) for each in part.match_sets
        ]

    def _is_due_at_start(self, field: CostField | Band, max_cost: int) -> bool:
        strategy, frontier = self._strategy, field.frontier
        can_deepen = frontier.cost + self._space.network.least_cost <= max_cost
        if strategy.field_depth == ON_DEMAND:
            return can_deepen and field.price <= FREE_STEP_EDGES
        if strategy.tests_reachability and isinstance(field, CostField):
            return can_deepen or not frontier.has_marks
        return can_deepen and frontier.cost < strategy.field_depth

    def _grow(self, field: CostField | Band, deadline: Deadline, work: Work) -> None:
        if isinstance(field, Band):
            self._dated.grow(field, deadline, work)
        else:
            self._space.grow(field, deadline, work)

    def _view(self, row: int) -> FieldView:
        (part, field, weight), depth = self._rows[row], self._strategy.field_depth
        max_cost = self._parts[part].max_cost
        self._prices[row] = field.price if depth == ON_DEMAND and not field.frontier.is_final else _NEVER
        budget = self._prices[row] - field.forward_work
        if isinstance(field, Band):
            hops, is_final = field.frontier.cost, field.frontier.is_final
            view = FieldView(
                part, DATED, max_cost, hops, hops, is_final, budget, weight=weight, band=field.number
            )
        else:
            view = self._stored_view(field, part, max_cost, budget, weight)
        if depth != ON_DEMAND and view.frontier > depth:
            return view._replace(frontier=depth, trusted_cost=depth, is_final=False)
        return view

    def _stored_view(
        self, field: CostField, part: int, max_cost: int, budget: int, weight: int = 0
    ) -> FieldView:
        frontier, matches, space = field.frontier, field.matches, self._space
        bitmap, grades = (None, None) if frontier.has_marks else (matches.bitmap, matches.grades)
        view = FieldView(
            part=part,
            kind=MARKS if bitmap is None else BITMAP,
            max_cost=max_cost,
            frontier=frontier.cost,
            trusted_cost=field.trusted_cost(frontier),
            is_final=frontier.is_final,
            budget=budget,
            address=field.marks_address if bitmap is None else address_of(bitmap),
            vertex_count=space.vertex_count,
            entry_count=space.entry_count,
            match_count=len(matches.vertices),
            weight=weight,
        )
        if grades is None:
            return view
        lookup = dict(zip(LOOKUP_FIELDS, grade_lookup(matches.vertices, grades), strict=True))
        return view._replace(added_cost=matches.cost, **lookup)  # type: ignore[arg-type]
