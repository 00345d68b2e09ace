"""A cost field's bytes: one for each vertex, and then one for each entry of the region's tree.

A vertex's mark gives its cost to the matches. An entry's gives the cost of that place as a root, whose
first step may be cheaper, or the least such cost below that node. A higher mark is a lower cost, so the
zero of fresh memory stands for a cost that is not known, and one comparison serves for both.
"""

from ...index.readers.tree import NO_ENTRY, Region, entry_of, node_count, parent_of
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import prefetch

UNKNOWN_COST = 127
FAR_AHEAD = 32
# A walk up the tree costs as much as clearing this many of its nodes in a row.
_NODES_PER_WALK = 128


@inline
def match_mark(cost: int) -> int:
    """Of a vertex that is itself a match of this cost."""
    return 255 - 2 * cost


@inline
def link_mark(cost: int) -> int:
    """Of a vertex whose cost is that of a path. A match of the same cost beats it."""
    return 254 - 2 * cost


@inline
def cost_in(mark: int) -> int:
    return wide(255 - mark) >> 1


@inline
def mark_root(region: Region, tree_marks: Array, vertex: int, mark: int) -> None:
    entry = entry_of(region, vertex)
    while entry != NO_ENTRY and tree_marks[entry] < mark:
        tree_marks[entry] = mark
        entry = parent_of(region, entry)


@kernel
def unmark(region: Region, marks: Array, vertex_count: int, vertices: Array) -> None:
    tree_marks = marks[vertex_count:]
    walks_up = _NODES_PER_WALK * len(vertices) < node_count(region.tree)
    for position in range(len(vertices)):
        if position + FAR_AHEAD < len(vertices):
            prefetch(marks, vertices[position + FAR_AHEAD])
        marks[vertices[position]] = 0
        entry = entry_of(region, wide(vertices[position]))
        while entry != NO_ENTRY and tree_marks[entry]:
            tree_marks[entry] = 0
            entry = parent_of(region, entry) if walks_up else NO_ENTRY
    if not walks_up:
        tree_marks[region.root_count :].fill(0)
