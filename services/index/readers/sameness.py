"""The pairs of vertices that are one thing. Only `ask` and `find` heed them.

The index keeps each vertex with its own facts. `retriever.inference.wholes` joins the pairs into things.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...native.jit import Array
from ..deleted import Deleted, has_bits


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
    def __init__(self, stored: SamePairs, deleted: Deleted) -> None:
        self._stored = stored
        self._deleted = deleted

    def pairs(self) -> SamePairs:
        """All of them, in no order. An index that was first built in a format before 5 has none."""
        pairs, deleted = self._stored, self._deleted
        if deleted is None:
            return pairs
        return pairs.select(~(has_bits(deleted, pairs.subjects) | has_bits(deleted, pairs.objects)))
