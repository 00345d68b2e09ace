"""What a retriever answers. Batches cross process boundaries."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, TypeVar

import numpy as np

from ..model.results import Work
from ..native.jit import Array, inline
from .network import NO_VERTEX

_Ties = TypeVar("_Ties", int, Array)

_ROOT_BITS = 32
_ROOT_MASK = (1 << _ROOT_BITS) - 1
# The tie of a key that is only a bound. It precedes every candidate of that key.
UNRESOLVED = -1


@inline
def tie_of(order: int, root: int) -> int:
    """Candidates of equal key and distance go by this: by `order`, and then by their vertices."""
    return order << _ROOT_BITS | root


def roots_in(ties: _Ties) -> _Ties:
    return ties & _ROOT_MASK


class Bound(NamedTuple):
    """A point in relevance order."""

    key: float
    distance_km: float = 0.0
    tie: int = UNRESOLVED


@dataclass
class Candidates:
    """A row each. Vertices are the whole graph's, and paths are padded with NO_VERTEX."""

    keys: Array
    distances_km: Array
    ties: Array
    # By candidate, part, option and step. Option 0 is the best path.
    paths: Array
    # By candidate, part and option; infinite where there is none.
    costs: Array

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def roots(self) -> Array:
        return roots_in(self.ties)

    def bound_at(self, row: int) -> Bound:
        return Bound(float(self.keys[row]), float(self.distances_km[row]), int(self.ties[row]))

    def select(self, rows: Array | slice) -> "Candidates":
        return Candidates(
            self.keys[rows], self.distances_km[rows], self.ties[rows], self.paths[rows], self.costs[rows]
        )

    def followed_by(self, other: "Candidates") -> "Candidates":
        return Candidates(
            *(np.concatenate([getattr(self, each.name), getattr(other, each.name)]) for each in fields(self))
        )

    def in_whole_graph(self, global_ids: Array) -> "Candidates":
        if not len(global_ids):
            return self
        paths = np.where(self.paths == NO_VERTEX, NO_VERTEX, global_ids[self.paths])
        return replace(self, paths=paths, ties=self.ties - self.roots + global_ids[self.roots])


@dataclass
class Batch:
    candidates: Candidates
    # No later candidate precedes this; None when there is no later one.
    rest: Bound | None
    work: Work
    # False once a work limit has dropped candidates.
    exact: bool = True
