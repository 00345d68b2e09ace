"""Kernels that expand a posting list backwards, one level at a time.

A mark is one more than the hops to the keyword, or 0 while that is unknown. The marks of the
spatial tree's nodes follow those of the vertices, and hold the least mark of any place below.
"""

from ..index.arrays import Links, SpatialTree
from ..native.jit import Array, inline, kernel
from ..native.memory import prefetch

# Edges between two looks at the deadline: a few milliseconds.
SLICE_EDGES = 1 << 19
_LOOKAHEAD, _FAR_AHEAD = 8, 32
# A walk up the tree costs as much as clearing this many of its nodes in a row.
_NODES_PER_WALK = 128


@inline
def first_node_of(tree: SpatialTree, vertex: int) -> int:
    """The leaf that holds this vertex, or -1 unless it is one of the shard's own places."""
    entry = vertex - tree.first_place[0]
    return int(tree.parents[entry]) if 0 <= entry < len(tree.vectors) else -1


@inline
def parent_of(tree: SpatialTree, node: int) -> int:
    return int(tree.parents[len(tree.vectors) + node])


@kernel
def mark_all(marks: Array, vertices: Array, mark: int, order: Array, size: int) -> int:
    """Mark those of `vertices` that have no mark, and append them to `order`. Returns its new size."""
    for position in range(len(vertices)):
        if position + _FAR_AHEAD < len(vertices):
            prefetch(marks, vertices[position + _FAR_AHEAD])
        if marks[vertices[position]] == 0:
            marks[vertices[position]], order[size] = mark, vertices[position]
            size += 1
    return size


@kernel
def count_edges(offsets: Array, vertices: Array) -> int:
    total = 0
    for vertex in vertices:
        total += offsets[vertex + 1] - offsets[vertex]
    return total


@kernel
def expand_top_down(
    links: Links, marks: Array, mark: int, order: Array, cursor: int, end: int, size: int
) -> tuple[int, int]:
    """Mark what links to `order[cursor:end]`, for one slice. Returns the new cursor and size."""
    offsets, sources, edges = links.backward_offsets, links.backward, 0
    while cursor < end and edges < SLICE_EDGES:
        if cursor + 2 * _LOOKAHEAD < end:
            prefetch(offsets, order[cursor + 2 * _LOOKAHEAD])
            prefetch(sources, offsets[order[cursor + _LOOKAHEAD]])
        vertex = order[cursor]
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            # No branch on the mark, so that the cache misses of many edges overlap.
            order[size] = sources[edge]
            size += marks[sources[edge]] == 0
            marks[sources[edge]] = marks[sources[edge]] or mark
        edges += offsets[vertex + 1] - offsets[vertex] + 1
        cursor += 1
    return cursor, size


@kernel
def expand_bottom_up(
    links: Links, marks: Array, mark: int, order: Array, cursor: int, end: int, size: int
) -> tuple[int, int]:
    """As `expand_top_down`, but asks vertices `cursor:end` whether they link to the last level.

    Each stops at its first such link, so this wins once that level is a large part of the graph.
    """
    offsets, targets, edges = links.forward_offsets, links.forward, 0
    while cursor < end and edges < SLICE_EDGES:
        if marks[cursor] == 0:
            for edge in range(offsets[cursor], offsets[cursor + 1]):
                edges += 1
                if marks[targets[edge]] == mark - 1:
                    marks[cursor] = mark
                    order[size] = cursor
                    size += 1
                    break
        cursor, edges = cursor + 1, edges + 1
    return cursor, size


@kernel
def mark_tree(tree: SpatialTree, marks: Array, vertices: Array, mark: int) -> None:
    nodes_start = len(marks) - len(tree.boxes)
    for vertex in vertices:
        node = first_node_of(tree, vertex)
        while node >= 0 and marks[nodes_start + node] == 0:
            marks[nodes_start + node] = mark
            node = parent_of(tree, node)


@kernel
def unmark(tree: SpatialTree, marks: Array, vertices: Array) -> None:
    for position in range(len(vertices)):
        if position + _FAR_AHEAD < len(vertices):
            prefetch(marks, vertices[position + _FAR_AHEAD])
        marks[vertices[position]] = 0
    nodes_start = len(marks) - len(tree.boxes)
    if _NODES_PER_WALK * len(vertices) > len(tree.boxes):
        marks[nodes_start:].fill(0)
        return
    for vertex in vertices:
        node = first_node_of(tree, vertex)
        while node >= 0 and marks[nodes_start + node] != 0:
            marks[nodes_start + node] = 0
            node = parent_of(tree, node)
