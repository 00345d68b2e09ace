"""The positions that a node may have, of which one is chosen."""

from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....native.jit import Array
from ...work.bulk import Texts, matches, to_numpy

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# Spellings of one position often differ in their last digits. This is about 100 m.
SAME_POSITION_DEGREES = 1e-3
# Past about 5 km, a latitude of one position and a longitude of another make a third, which is wrong.
MIXABLE_DEGREES = 0.05


class Quality(IntEnum):
    """Which of a vertex's positions wins: the lowest, then the southernmost, then the westernmost."""

    NAMED_BY_USER = 0
    STANDARD_PAIR = 1
    STANDARD_POINT = 2
    PAIR = 3
    POINT = 4
    POINT_OF_OTHER_PREDICATE = 5
    AMBIGUOUS_PAIR = 6
    SHAPE = 7
    # Several latitudes and several longitudes, far apart. It is never taken.
    UNPAIRABLE = 8


_CANDIDATE = np.dtype(
    [("node", "i4"), ("quality", "i4"), ("lat", "f8"), ("lon", "f8"), ("predicate", "i4"), ("outline", "i4")]
)


def as_candidates(
    nodes: Array, qualities: Array | int, lats: Array, lons: Array, predicates: Array | int
) -> Array:
    table = np.empty(len(nodes), _CANDIDATE)
    for name, column in zip(
        _CANDIDATE.names or (), (nodes, qualities, lats, lons, predicates, -1), strict=True
    ):
        table[name] = column
    return table


def as_numbers(texts: Texts) -> Array:
    """NaN for what is no number."""
    readable = pc.if_else(pa.array(matches(texts, f"^{NUMBER}$")), pc.utf8_ltrim(texts, "+"), "nan")
    return to_numpy(pc.cast(readable, pa.float64()))
