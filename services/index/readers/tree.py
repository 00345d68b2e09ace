"""The spatial tree: nested boxes over places, as points on the unit sphere.

Its entries are numbered: first its places, then its nodes, with the root last. `Places.entries_of` gives a
place's entry in the whole graph's tree. A deleted place keeps its entry and its boxes, which so stay bounds;
a kernel that yields places must ask `is_living`.
"""

from typing import NamedTuple

import numpy as np

from ...model.geo import Vector
from ...native.arrays import read_only
from ...native.jit import Array, inline, wide
from .. import arrays
from ..deleted import Deleted, is_alive

NO_ENTRY = -1
# No node has more children.
TREE_FANOUT = arrays.TREE_FANOUT

_NO_VERTICES = read_only(np.empty(0, np.int32))


class Tree(NamedTuple):
    """A spatial tree. Its first fields are those of `arrays.SpatialTree`."""

    raw_first_place: Array
    raw_vectors: Array
    raw_boxes: Array
    raw_child_offsets: Array
    raw_parents: Array
    raw_deleted: Deleted = None

    @property
    def place_count(self) -> int:
        """The entries below this are places."""
        return len(self.raw_vectors)

    @property
    def node_count(self) -> int:
        """How many entries follow the places."""
        return len(self.raw_boxes)


@inline
def place_count(tree: Tree) -> int:
    """The entries below this are places."""
    return len(tree.raw_vectors)


@inline
def node_count(tree: Tree) -> int:
    """How many entries follow the places."""
    return len(tree.raw_boxes)


@inline
def root_of(tree: Tree) -> int:
    """The entry that is above all others. The tree must have a place."""
    return len(tree.raw_parents) - 1


@inline
def children_of(tree: Tree, entry: int) -> tuple[int, int]:
    """The first entry below a node, and the one past its last. Those of the next node follow on."""
    node = entry - len(tree.raw_vectors)
    return wide(tree.raw_child_offsets[node]), wide(tree.raw_child_offsets[node + 1])


@inline
def places_below(tree: Tree, entry: int) -> tuple[int, int]:
    """The first place under a node, and the one past its last. All between are under it too."""
    first, end = children_of(tree, entry)
    while first >= len(tree.raw_vectors):
        first, end = children_of(tree, first)[0], children_of(tree, end - 1)[1]
    return first, end


@inline
def entry_above(tree: Tree, entry: int) -> int:
    """The node that holds an entry, or NO_ENTRY for the root."""
    # Leaves are full, so a place's leaf is known without a read that would miss the processor's cache.
    node = entry // TREE_FANOUT if entry < len(tree.raw_vectors) else wide(tree.raw_parents[entry])
    return len(tree.raw_vectors) + node if node >= 0 else NO_ENTRY


@inline
def vector_at(tree: Tree, entry: int) -> Vector:
    """The position of an entry that is a place."""
    return tree.raw_vectors[entry, 0], tree.raw_vectors[entry, 1], tree.raw_vectors[entry, 2]


@inline
def box_of(tree: Tree, entry: int) -> tuple[Vector, Vector]:
    """The low and the high corner of an entry that is a node."""
    box = tree.raw_boxes[entry - len(tree.raw_vectors)]
    return (box[0], box[1], box[2]), (box[3], box[4], box[5])


@inline
def corners_of(tree: Tree, entry: int) -> tuple[Vector, Vector]:
    """The low and the high corner of any entry. For a place, both are its position."""
    if entry < len(tree.raw_vectors):
        point = vector_at(tree, entry)
        return point, point
    return box_of(tree, entry)


@inline
def is_living(tree: Tree, vertex: int) -> bool:
    """Whether a vertex, and the place whose position it has in this tree, have not been deleted."""
    return is_alive(tree.raw_deleted, vertex)


class Region(NamedTuple):
    """The vertices that may be the results of one search, which are the first entries of its tree.

    A region may also have no tree. Then every vertex is an entry, and there are no nodes.
    """

    tree: Tree
    root_count: int
    # The vertices of all regions in order, and for each vertex its position there or -1.
    # Both are empty when a vertex's position is its own number.
    raw_vertices: Array = _NO_VERTICES
    raw_positions: Array = _NO_VERTICES


@inline
def vertex_at(region: Region, entry: int) -> int:
    """The vertex of an entry below `root_count`."""
    position = region.tree.raw_first_place[0] + entry
    return wide(region.raw_vertices[position]) if len(region.raw_vertices) else wide(position)


@inline
def entry_of(region: Region, vertex: int) -> int:
    """The entry of a vertex, or NO_ENTRY if it is not in the region."""
    position = wide(region.raw_positions[vertex]) if len(region.raw_positions) else vertex
    entry = wide(position - region.tree.raw_first_place[0])
    return entry if 0 <= entry < region.root_count else NO_ENTRY


@inline
def parent_of(region: Region, entry: int) -> int:
    """The node that holds an entry, or NO_ENTRY."""
    return entry_above(region.tree, entry) if len(region.tree.raw_boxes) else NO_ENTRY
