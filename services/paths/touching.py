"""Kernels that find which paths share a vertex."""

from typing import NamedTuple

from ..native.jit import Array, inline, kernel, wide
from ..native.memory import prefetch
from .finder import PAD

_LOOKAHEAD = 16


class Pool(NamedTuple):
    vertices: Array
    # As in `Clusters`.
    paths: Array
    offsets: Array
    is_used: Array
    # By vertex. It is all false between calls.
    is_held: Array


@inline
def _find(leaders: Array, member: int) -> int:
    while leaders[member] != member:
        leaders[member] = leaders[leaders[member]]
        member = wide(leaders[member])
    return member


@kernel
def join_paths(vertices: Array, paths: Array, rows_after: Array, leaders: Array) -> None:
    """Give each of `paths` the lowest row among those it is connected to by shared vertices.

    `rows_after` is zeroed space, for one more than a row of each vertex's component.
    """
    for row in range(len(paths)):
        if row + _LOOKAHEAD < len(paths):
            prefetch(vertices[paths[row + _LOOKAHEAD]], 0)
        leaders[row] = mine = row
        for step in range(vertices.shape[1]):
            vertex = vertices[paths[row], step]
            if vertex == PAD:
                break
            if rows_after[vertex] != mine + 1:
                if rows_after[vertex]:
                    theirs = _find(leaders, rows_after[vertex] - 1)
                    leaders[max(mine, theirs)] = mine = min(mine, theirs)
                rows_after[vertex] = mine + 1
    for row in range(len(paths)):
        leaders[row] = leaders[leaders[row]]


@inline
def _mark(pool: Pool, path: int, marks: Array, value: bool) -> None:
    for step in range(pool.vertices.shape[1]):
        if pool.vertices[path, step] != PAD:
            marks[pool.vertices[path, step]] = value


@inline
def _has_marked(pool: Pool, path: int, marks: Array) -> bool:
    found = False
    for step in range(pool.vertices.shape[1]):
        found |= pool.vertices[path, step] != PAD and marks[pool.vertices[path, step]]
    return found


@kernel
def mark_vertices(pool: Pool, groups: Array, marks: Array) -> None:
    """Those of the groups' unused paths."""
    for group in groups:
        for place in range(pool.offsets[group], pool.offsets[group + 1]):
            if not pool.is_used[pool.paths[place]]:
                _mark(pool, pool.paths[place], marks, True)


@kernel
def next_touching(
    pool: Pool, members: Array, is_needed: Array, groups: Array, row: int, place: int
) -> tuple[int, int]:
    """The next unused path that shares a vertex with `members` and has a needed one.

    It starts at a place in `groups[row]`, and returns both. The row is past the last if there is none.
    """
    for member in members:
        pool.is_used[member] = True
        _mark(pool, member, pool.is_held, True)
    while row < len(groups):
        if pool.offsets[groups[row]] + place == pool.offsets[groups[row] + 1]:
            row, place = row + 1, 0
            continue
        path = pool.paths[pool.offsets[groups[row]] + place]
        if (
            _has_marked(pool, path, pool.is_held)
            and _has_marked(pool, path, is_needed)
            and not pool.is_used[path]
        ):
            break
        place += 1
    for member in members:
        pool.is_used[member] = False
        _mark(pool, member, pool.is_held, False)
    return row, place
