"""What a retriever answers. Batches cross process boundaries."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..index.readers.subgraphs import Subgraph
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

    def __reduce__(self) -> tuple[Any, ...]:
        """NumPy's own way takes longer than a short search."""
        arrays = self.keys, self.distances_km, self.ties, self.paths, self.costs
        return _unpickled, tuple((each.shape, each.dtype.char, bytearray(each.tobytes())) for each in arrays)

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

    def in_whole_graph(self, shard: Subgraph) -> "Candidates":
        if not shard.is_renumbered:
            return self
        paths = shard.in_whole_graph(self.paths)
        paths[self.paths == NO_VERTEX] = NO_VERTEX
        roots = self.roots
        ties = self.ties - roots + shard.in_whole_graph(roots)
        return Candidates(self.keys, self.distances_km, ties, paths, self.costs)


def _unpickled(*arrays: tuple[tuple[int, ...], str, bytearray]) -> Candidates:
    return Candidates(*(np.ndarray(*each) for each in arrays))


@dataclass
class Batch:
    candidates: Candidates
    # No later candidate precedes this; None when there is no later one.
    rest: Bound | None
    work: Work
    # False once a work limit has dropped candidates.
    exact: bool = True
