"""Which vertices there are. Each has a number below `count`. A changed thing gets a new one."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...native.jit import Array
from ..arrays import Catalog
from ..strings import IriTable

_BLOCK = 32
_STEPS_KEPT = 16_384


class Stage(NamedTuple):
    """Names a version among those of its base, without keeping it in memory."""

    batches: int
    # That of the last of those. Two writers may each have made a version from one.
    token: object
    vertex_count: int
    deleted_count: int


class Turnover(NamedTuple):
    """From one version to a later one. Both lists ascend."""

    # The earlier version's vertices that have been deleted, and the living ones that it lacks.
    gone: Array
    new: Array


class Vertices:
    def __init__(self, catalog: Catalog) -> None:
        iris = IriTable(catalog)
        self._by_iri = catalog.iri_order
        self._place_count = len(catalog.positions)
        # The length of an array by vertex. The deleted are counted.
        self.count = len(iris)
        # Gives a vertex's IRI, which for a blank node starts with `_:`.
        self.iri: Callable[[int], str] = iris.text
        by_iri = self._by_iri
        # Every search takes the same first steps.
        self._iri_at = lru_cache(_STEPS_KEPT)(lambda rank: iris.text(int(by_iri[rank])))

    def is_alive(self, vertex: int) -> bool:
        """Whether the vertex has not been deleted."""
        return True

    def all(self) -> Array:
        """Every living vertex, ascending, in a new array."""
        return self.living(np.arange(self.count, dtype=np.int32))

    def living(self, vertices: Array) -> Array:
        """Those of the vertices that have not been deleted."""
        return vertices

    @property
    def stage(self) -> Stage:
        return Stage(0, None, self.count, 0)

    def since(self, stage: Stage) -> Turnover | None:
        """None unless this version was made from that one."""
        return None if stage.batches else Turnover(*np.empty((2, 0), np.int32))

    def find(self, iri: str) -> int | None:
        """The living vertex that has this IRI, by a binary search."""
        rank, block = self._search(iri)
        vertex = block[(rank - 1) % _BLOCK] if rank else None
        return vertex if vertex is not None and self.iri(vertex) == iri else None

    @cached_property
    def iri_ranks(self) -> Array:
        """By vertex: its position in the order of the IRIs, which a compaction keeps."""
        ranks = np.empty(self.count, np.int32)
        ranks[self._by_iri[:]] = np.arange(self.count, dtype=np.int32)
        return ranks

    def first_rank_after(self, iri: str) -> int:
        """The least of `iri_ranks` whose IRI comes after this one, which need not be a vertex's."""
        return self._search(iri)[0]

    def _search(self, iri: str) -> tuple[int, list[int]]:
        """How many IRIs do not come after it, and the block of vertices that has the last of those."""
        # Code points sort as their bytes in UTF-8 do.
        start = bisect_right(range(0, self.count, _BLOCK), iri, key=self._iri_at) * _BLOCK - _BLOCK
        if start < 0:
            return 0, []
        block = self._by_iri[start : start + _BLOCK].tolist()
        return start + bisect_right(block, iri, key=self.iri), block

    def are_blank(self, vertices: Array) -> Array:
        """Whether each is a blank node that is no place. No IRI of theirs is read."""
        return vertices >= self._first_blank

    @property
    def has_blanks(self) -> bool:
        """Whether `are_blank` holds for any vertex."""
        return self._first_blank < self.count

    @cached_property
    def _first_blank(self) -> int:
        return bisect_left(
            range(self.count), True, self._place_count, key=lambda vertex: self.iri(vertex).startswith("_:")
        )
