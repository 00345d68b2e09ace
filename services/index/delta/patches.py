"""Replaces the runs of edges and links that name a deleted vertex, or that gain a new one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...native.arrays import distinct, is_among, offsets_of, read_only, run_starts
from ...native.jit import Array
from ..deleted import has_bits, with_bits
from ..runs import Patch, Runs, cells_of

_COST_BITS = 4
_COST_OUT = (1 << _COST_BITS) - 1
_NO_VERTICES = np.empty(0, np.int32)


class Patched(NamedTuple):
    """Stored runs and their patch. The offsets go on for the new vertices, whose stored runs are empty."""

    offsets: Array
    # The neighbours first.
    columns: Sequence[Any]
    patch: Patch

    def rows_of(self, vertices: Array) -> list[Array]:
        """The owner of each of their rows, and then its columns."""
        rows, owners = Runs(self.offsets, self.patch).of_all(vertices)
        cells = (cells_of(column, self.patch, number)(rows) for number, column in enumerate(self.columns))
        return [vertices[owners], *(column.astype(np.int32, copy=False) for column in cells)]

    def widened(self, offsets: Array) -> "Patched":
        is_patched = read_only(with_bits(self.patch.is_patched, _NO_VERTICES, len(offsets) - 1))
        return Patched(offsets, self.columns, self.patch._replace(is_patched=is_patched))


def unpatched(offsets: Array, *columns: Any) -> Patched:
    first_row = int(offsets[-1])
    no_rows = np.empty((len(columns), 0), np.int32)
    return Patched(
        offsets, columns, _patch(np.zeros(1, np.uint8), _NO_VERTICES, np.array([first_row]), no_rows)
    )


def _patch(is_patched: Array, vertices: Array, offsets: Array, columns: Array) -> Patch:
    return Patch(
        read_only(is_patched), read_only(vertices), read_only(offsets), read_only(columns), int(offsets[0])
    )


def with_edges(before: Patched, losing: Array, deleted: Array, added: list[Array]) -> Patched:
    """`losing` has the vertices whose runs lose rows. `added` has the owner of each row, and its columns."""
    order = np.lexsort(added[::-1])
    added = [column[order] for column in added]
    is_new = run_starts(*added)
    return _changed(before, losing, deleted, [column[is_new] for column in added], are_weighted=False)


def with_weighted(before: Patched, losing: Array, deleted: Array, edges: Array) -> Patched:
    """Each pair of vertices gets one link in each direction, at the least costs of its edges."""
    edges = edges[edges["subject"] != edges["object"]]
    owners, others = (np.append(edges[one], edges[other]) for one, other in _both_ways("subject", "object"))
    order = np.lexsort((others, owners))
    starts = np.flatnonzero(run_starts(owners[order], others[order]))
    out, back = (
        np.minimum.reduceat(np.append(edges[one], edges[other])[order], starts).astype(np.int32)
        for one, other in _both_ways("out", "back")
    )
    added = [owners[order[starts]], others[order[starts]], back << _COST_BITS | out]
    return _changed(before, losing, deleted, added, are_weighted=True)


def _both_ways(one: str, other: str) -> list[tuple[str, str]]:
    return [(one, other), (other, one)]


def _changed(
    before: Patched, losing: Array, deleted: Array, added: list[Array], *, are_weighted: bool
) -> Patched:
    vertices = distinct(np.append(losing, added[0]))
    if not len(vertices):
        return before
    rows = before.rows_of(vertices[~has_bits(deleted, vertices)])
    is_kept = ~has_bits(deleted, rows[1])
    rows = [np.append(column[is_kept], more) for column, more in zip(rows, added, strict=True)]
    slots = vertices.searchsorted(rows[0])
    ranks = slots << _COST_BITS | rows[2] & _COST_OUT if are_weighted else slots
    # The keys are two ascending series, which a stable sort only has to merge.
    order = np.argsort(ranks << 31 | rows[1], kind="stable")
    columns = np.array([column[order] for column in rows[1:]], np.int32)
    counts = np.bincount(slots, minlength=len(vertices))
    return before._replace(patch=_spliced(before.patch, vertices, counts, columns, len(before.offsets) - 1))


def _spliced(patch: Patch, vertices: Array, counts: Array, columns: Array, vertex_count: int) -> Patch:
    """The runs that stay are copied in as few pieces as there can be."""
    slots = patch.vertices.searchsorted(vertices)
    after = slots + is_among(vertices, patch.vertices)
    # A group of the vertices has no run between them that stays.
    groups = np.flatnonzero(slots != np.append(-1, after[:-1]))
    own, old = offsets_of(counts, np.int64)[np.append(groups, len(vertices))], patch.offsets - patch.first_row
    kept_from = old[np.append(0, after[np.append(groups[1:], len(vertices)) - 1])].tolist()
    kept_to = old[np.append(slots[groups], len(patch.vertices))].tolist()
    pieces = [patch.columns[:, : kept_to[0]]]
    for start, end, first, last in zip(
        own.tolist(), own[1:].tolist(), kept_from[1:], kept_to[1:], strict=False
    ):
        pieces += [columns[:, start:end], patch.columns[:, first:last]]
    is_new, sizes = slots == after, np.diff(old)
    sizes[slots[~is_new]] = counts[~is_new]
    return _patch(
        with_bits(patch.is_patched, vertices, vertex_count),
        np.insert(patch.vertices, slots[is_new], vertices[is_new]),
        patch.first_row + offsets_of(np.insert(sizes, slots[is_new], counts[is_new]), np.int64),
        np.ascontiguousarray(np.concatenate(pieces, axis=1)),
    )
