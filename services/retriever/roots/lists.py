"""A part's roots in order of their cost, read from its cost fields only as far as they are needed."""

import math

import numpy as np

from ...model.deadline import Deadline
from ...model.results import Work
from ...native.jit import Array
from ..fields.table import FieldTable
from ..fields.weighted import WeightedField


class RootList:
    def __init__(self, table: FieldTable, part: int, max_cost: int, missing_cost: int) -> None:
        self._table, self._max_cost, self._missing_cost = table, max_cost, missing_cost
        self._fields = {
            row: field for row, field in table.stored_fields(part) if isinstance(field, WeightedField)
        }
        self._next_cost = 0 if self._fields else max_cost + 1

    @property
    def is_exhausted(self) -> bool:
        return self._next_cost > self._max_cost

    @property
    def unread_cost(self) -> int:
        """What a root costs at least, if this list has not given it."""
        return self._missing_cost if self.is_exhausted else self._next_cost

    @property
    def price(self) -> float:
        """About the work of the next step, for each unit that it adds to `unread_cost`."""
        if self.is_exhausted:
            return math.inf
        cost, fields = self._next_cost, self._fields.values()
        work = sum(field.count_roots(cost) if field.knows_roots(cost) else field.price for field in fields)
        return work / (self._missing_cost - cost if cost == self._max_cost else 1)

    def step(self, deadline: Deadline, work: Work) -> Array:
        """The roots of the next cost, or none if a field had to grow first. Others may come with them."""
        for row, field in self._fields.items():
            if not field.knows_roots(self._next_cost):
                self._table.grow(row, deadline, work)
                return np.empty(0, np.int32)
        roots = [field.roots_costing(self._next_cost, deadline) for field in self._fields.values()]
        self._next_cost += 1
        return np.concatenate(roots)
