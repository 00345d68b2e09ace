"""Changes that are read as if they were stored, and the patches that they make of the stored runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xxhash

from ..native.arrays import distinct, gather_rows
from ..native.jit import Array
from .arrays import Adjacency, Links, WeightedLinks
from .deleted import bitmap_of, has_bits
from .grades import LINK_COST
from .narrow import Narrow
from .runs import Patch, new_patch

_COST_OUT_BITS = 15


class Overlay(NamedTuple):
    """Deleted vertices and added edges, in the numbers of the index that they are laid over.

    A vertex takes all its facts with it, and an added edge of a deleted vertex is left out. An added edge
    gives no words to the vertex that it points to, and its link has the least cost unless there is one.
    """

    deleted: Sequence[int] = ()
    # Triples of (subject, predicate, object).
    added: Sequence[tuple[int, int, int]] = ()


class Patcher:
    """Makes the patches of one overlay. Each costs as much as the runs of the vertices that it touches."""

    def __init__(self, overlay: Overlay, vertex_count: int, predicate_count: int) -> None:
        self._gone = distinct(np.array(overlay.deleted, np.int64))
        added = np.array(overlay.added, np.int64).reshape(-1, 3).T
        self._subjects, self._predicates, self._objects = added
        vertices = np.concatenate([self._gone, self._subjects, self._objects])
        # Kernels do not check their bounds.
        for numbers, count in ((vertices, vertex_count), (self._predicates, predicate_count)):
            if len(numbers) and not 0 <= numbers.min() <= numbers.max() < count:
                raise ValueError("an overlay may name only the vertices and predicates of its index")
        self.deleted = bitmap_of(self._gone, vertex_count)
        self.digest = xxhash.xxh3_64_hexdigest(repr((self._gone.tolist(), added.tolist())).encode())

    def emptied(self, offsets: Array) -> Patch:
        """For rows that name no other vertex, so that only the runs of the deleted change."""
        return new_patch(offsets, self._gone, self._gone[:0], [])

    def edges(self, outgoing: Adjacency, incoming: Adjacency) -> tuple[Patch, Patch]:
        def patch(own: Adjacency, opposite: Adjacency, owners: Array, neighbours: Array) -> Patch:
            vertices = self._touched(owners, opposite.offsets, opposite.neighbours)
            added = [owners, neighbours, self._predicates]
            table = self._merged(vertices, own.offsets, [own.neighbours, own.predicates], added, 3)
            return new_patch(own.offsets, vertices, table[0], list(table[1:]))

        return (
            patch(outgoing, incoming, self._subjects, self._objects),
            patch(incoming, outgoing, self._objects, self._subjects),
        )

    def hops(self, links: Links, *, go_both_ways: bool) -> tuple[Patch, Patch]:
        def patch(own: tuple[Array, Narrow], opposite: tuple[Array, Narrow], added: list[Array]) -> Patch:
            vertices = self._touched(added[0], *opposite)
            table = self._merged(vertices, own[0], [own[1]], added, 2)
            return new_patch(own[0], vertices, table[0], [table[1]])

        starts, ends = self._added_links(go_both_ways)
        forward = links.forward_offsets, links.forward
        backward = links.backward_offsets, links.backward
        return patch(forward, backward, [starts, ends]), patch(backward, forward, [ends, starts])

    def weighted(self, links: WeightedLinks) -> Patch:
        starts, ends = self._added_links(go_both_ways=True)
        vertices = self._touched(starts, links.offsets, links.neighbours)
        added = [starts, ends, np.full(len(starts), LINK_COST << 4 | LINK_COST)]
        table = self._merged(vertices, links.offsets, [links.neighbours, links.costs], added, 2)
        table = table[:, np.lexsort((table[2] & _COST_OUT_BITS, table[0]))]
        return new_patch(links.offsets, vertices, table[0], list(table[1:]))

    def _added_links(self, go_both_ways: bool) -> tuple[Array, Array]:
        is_link = self._subjects != self._objects
        starts, ends = self._subjects[is_link], self._objects[is_link]
        return (np.append(starts, ends), np.append(ends, starts)) if go_both_ways else (starts, ends)

    def _touched(self, gaining: Array, opposite_offsets: Array, opposite: Narrow) -> Array:
        """The deleted, those whose runs name them, and those that gain a row."""
        losing = opposite[gather_rows(opposite_offsets, self._gone)[0]]
        return distinct(np.concatenate([self._gone, losing, gaining]))

    def _merged(
        self, vertices: Array, offsets: Array, stored: list[Array | Narrow], added: list[Array], keys: int
    ) -> Array:
        """The stored runs less what is deleted, and the added rows, as columns of (owner, neighbour, ...).

        They are sorted by so many keys. Where those are equal, the stored row is the one that stays.
        """
        rows, owners = gather_rows(offsets, vertices)
        table = np.concatenate([[vertices[owners], *(column[rows] for column in stored)], added], axis=1)
        table = table[:, ~(has_bits(self.deleted, table[0]) | has_bits(self.deleted, table[1]))]
        merged: Array = table[:, np.unique(table[:keys], axis=1, return_index=True)[1]]
        return merged
