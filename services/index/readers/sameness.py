"""The pairs of vertices that are one thing. Only `ask` and `find` heed them.

The index keeps each vertex with its own facts. `retriever.inference.wholes` joins the pairs into things.
"""

from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...native.arrays import distinct, gather_equal
from ...native.jit import Array


class Reason(IntEnum):
    """Why two vertices are one. The numbers are stored."""

    SAME_AS = 0
    # The subject only stands for the object.
    REDIRECT = 1
    # They are lines of one street, river or railway.
    WAY = 2
    # It is `owl:sameAs`, and one of them is a predicate.
    SAME_PROPERTY = 3


class SamePairs(NamedTuple):
    subjects: Array
    objects: Array
    reasons: Array

    def select(self, rows: Array) -> "SamePairs":
        return SamePairs(*(column[rows] for column in self))


NO_SAME_PAIRS = SamePairs(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.uint8))


class Sameness:
    def __init__(self, stored: SamePairs) -> None:
        self._stored = stored
        self.exists = len(stored.reasons) > 0

    def pairs(self) -> SamePairs:
        """All of them, in no order. An index that was first built in a format before 5 has none."""
        return self._stored

    def pairs_at(self, vertices: Array) -> SamePairs:
        """Those that have one of these at either end. The first call sorts the objects."""
        if not self.exists:
            return self._stored
        order, objects = self._by_object
        rows = gather_equal(self._stored.subjects, vertices)[0], order[gather_equal(objects, vertices)[0]]
        return self._stored.select(distinct(np.concatenate(rows)))

    @cached_property
    def _by_object(self) -> tuple[Array, Array]:
        order = np.argsort(self._stored.objects)
        return order, self._stored.objects[order]
