"""The members of a set in the form that is quickest to make: a list if they are few, or else a bitmap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.formulas import InTable, Ordinary
from ...model.tree import EVERYTHING, Kind, Node, conjuncts
from ...native.arrays import read_only
from ...native.bitmaps import all_set, among_set, count_bits, next_set
from ...native.jit import Array
from .evaluation import NOTHING, Evaluation

# The arrays of so many rows stay in the processor's cache, and the deadline is checked between such pieces.
ROWS_AT_ONCE = 1 << 16
# Below one member in so many vertices, listing and testing each is quicker than combining bitmaps.
RARE = 1_024
# The sets that are the same in every query, and whose bitmaps are kept.
_LASTING = frozenset({InTable, Kind, Ordinary})


class Selection(NamedTuple):
    size: int
    # The members, ascending, as 32-bit numbers; or a bitmap in words of 64.
    members: Array

    @property
    def is_bitmap(self) -> bool:
        return bool(self.members.dtype == np.int64)

    def vertices(self) -> Array:
        return all_set(self.members) if self.is_bitmap else self.members

    def pieces(self, run: Evaluation) -> Iterator[Array]:
        """The members, ascending, in pieces that are never empty."""
        position = 0
        while position < len(self.members):
            run.deadline.check()
            if self.is_bitmap:
                position, piece = next_set(self.members, position, min(ROWS_AT_ONCE, self.size))
            else:
                piece = self.members[position : position + ROWS_AT_ONCE]
                position += ROWS_AT_ONCE
            if len(piece):
                yield piece

    def keep(self, vertices: Array) -> Array:
        """Those that are members. It must be a bitmap."""
        return among_set(self.members, read_only(np.ascontiguousarray(vertices, np.int32)))


def select(run: Evaluation, node: Node) -> Selection:
    unsorted = conjuncts(node) or (EVERYTHING,)
    if len(unsorted) == 2 and type(unsorted[0]) in _LASTING and not run.wholes:
        selection: Selection | None = run.select_among(unsorted[1], unsorted[0])
        if selection:
            return selection
    sizes = sorted([(run.estimate(part), number) for number, part in enumerate(unsorted)])
    parts = [unsorted[number] for _, number in sizes]
    if sizes[0][0] * RARE < run.vertex_count:
        return _listed(run, run.find(parts[0]), parts[1:])
    bits, unmarked = None, []
    for part in parts:
        if (own := run.mark(part)) is None:
            unmarked.append(part)
        else:
            bits = own if bits is None else bits & own
    if bits is None:
        return _listed(run, run.find(unmarked[0]), unmarked[1:])
    marked = Selection(count_bits(bits), bits)
    if not unmarked:
        return marked
    if run.estimate(unmarked[0]) < marked.size:
        return _listed(run, marked.keep(run.find(unmarked[0])), unmarked[1:])
    return _listed(run, marked.vertices(), unmarked)


def _listed(run: Evaluation, vertices: Array, parts: list[Node]) -> Selection:
    for part in parts:
        vertices = run.keep(part, vertices) if len(vertices) else NOTHING
    return Selection(len(vertices), vertices.astype(np.int32, copy=False))
