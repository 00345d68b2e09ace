"""Where things are. A place is a vertex with a position of its own, and perhaps a shape.

Another vertex may share the position of a place that locates it, as a concert does that of its hall. That
place is its host, and a place is its own host. Positions and shapes are asked for by host.
A kernel knows a place by its entry in the tree, which is its vertex unless a write has added it.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...native.arrays import gather_rows, read_only
from ...native.bitmaps import are_set
from ...native.jit import Array
from .. import arrays
from ..outlines import as_geojson, corners_of
from .shapes import Shapes
from .tree import Region, Tree

NO_HOST = -1

_NO_SHAPES = arrays.Shapes(
    offsets=read_only(np.empty(0, np.int64)),
    points=read_only(np.empty((0, 3), np.int32)),
    marks=read_only(np.empty(0, np.uint8)),
    reaches=read_only(np.empty(0, np.float32)),
    areas=read_only(np.empty(0, np.float32)),
    boxes=read_only(np.empty((0, 6))),
)


class Places:
    # The vertices of the last entries, which writes have added.
    added = read_only(np.empty(0, np.int32))

    def __init__(
        self,
        positions: Array,
        tree: arrays.SpatialTree,
        located: arrays.Located,
        shapes: arrays.Shapes | None,
    ) -> None:
        self._positions = positions
        self._degrees = positions.reshape(-1).data
        self._located = located
        self._shapes = shapes = shapes or _NO_SHAPES
        self.count = len(positions)
        self.corner_count = len(shapes.marks)
        self.have_guests = len(located.rows) > 0
        # Whether any vertex has a position that is not the entry of its own number.
        self.are_renumbered = self.have_guests
        self.have_shapes = len(shapes.offsets) > 0
        # For kernels: the tree of all places, the same with boxes that cover their shapes, and the shapes.
        self.tree = Tree(*tree)
        self.shape_tree = self.tree._replace(raw_boxes=shapes.boxes) if len(shapes.boxes) else self.tree
        self.shapes = Shapes(shapes.offsets, shapes.points, shapes.marks, shapes.reaches, shapes.areas)
        # Each takes an array of places, and gives a row for each: (latitude, longitude), or a unit vector.
        self.positions: Callable[[Any], Array] = partial(positions.take, axis=0)
        self.vectors: Callable[[Any], Array] = partial(tree.vectors.take, axis=0)
        # Takes a place, and gives its shape as GeoJSON, or "" if it is only a point.
        self.geojson: Callable[[int], str] = partial(as_geojson, shapes)

    def all(self) -> Array:
        """Every place, ascending. Near places mostly have near numbers, so a stride is an even sample."""
        return np.arange(self.count, dtype=np.int32)

    def in_box(self, south: float, west: float, north: float, east: float) -> Array:
        """The places in a box, ascending. `east` may pass 180°. It reads every position."""
        latitudes, longitudes = self._positions.T
        places = np.flatnonzero((latitudes >= south) & (latitudes <= north))
        inside: Array = places[(longitudes[places] - west) % 360 <= east - west]
        return inside

    def host_of(self, vertex: int) -> int | None:
        """The place whose position a vertex has. This takes constant time."""
        if vertex < self.count:
            return vertex
        row = self._located.rows[vertex] if self.have_guests else -1
        return int(self._located.hosts[row]) if row >= 0 else None

    def hosts_of(self, vertices: Array) -> Array:
        """The place whose position each vertex has, or NO_HOST."""
        if self.have_guests:
            rows = self._located.rows[vertices]
            hosts = np.where(rows >= 0, self._located.hosts[rows], np.int32(NO_HOST))
        else:
            hosts = np.where(vertices < self.count, vertices, np.int32(NO_HOST))
        return hosts

    @cached_property
    def guests(self) -> tuple[Array, Array]:
        """The vertices that have another's position, ascending, and the host of each."""
        vertices = np.sort(self._located.vertices[self._located.vertices >= self.count])
        return vertices, self.hosts_of(vertices)

    def entries_of(self, vertices: Array) -> Array:
        """The entry of `tree` and of `shapes` that gives each vertex its position, or NO_HOST."""
        return self.hosts_of(vertices)

    def entry_of(self, place: int) -> int:
        return place

    def place_ranges(self, bounds: Array) -> Array:
        """The living places of some ascending ranges of entries, as the start and the end of each range."""
        return bounds

    def split_members(self, bits: Array) -> tuple[Array, Array]:
        """Of a bitmap by vertex: its places as a bitmap by entry, and its guests, listed."""
        guests = self.guests[0]
        return bits, guests[are_set(bits, guests)] if len(guests) else guests

    def position(self, place: int) -> tuple[float, float]:
        """The latitude and the longitude of one place."""
        return self._degrees[2 * place], self._degrees[2 * place + 1]

    def are_points(self, places: Array) -> Array:
        """Whether each place has no line or polygon."""
        offsets = self._shapes.offsets
        is_point: Array = (
            offsets[places + 1] == offsets[places] if self.have_shapes else np.ones(len(places), bool)
        )
        return is_point

    def corner_counts(self, places: Array) -> Array:
        """How many corners the outline of each place has. The index must have shapes."""
        counts: Array = self._shapes.offsets[places + 1] - self._shapes.offsets[places]
        return counts

    def areas(self, places: Array) -> Array:
        """The area of each place, which is 0 unless it is a polygon. The index must have shapes."""
        areas: Array = self._shapes.areas[places]
        return areas

    def corners(self, places: Array) -> Array:
        """Rows of (longitude, latitude) for all corners of these places. The index must have shapes."""
        return corners_of(self._shapes, gather_rows(self._shapes.offsets, places)[0])

    def outline(self, place: int) -> tuple[Array, Array, float] | None:
        """The corners of a line or polygon as they are stored, their marks, and its area."""
        if not self.have_shapes:
            return None
        entry, shapes = self.entry_of(place), self._shapes
        rows = slice(*shapes.offsets[entry : entry + 2])
        return (
            (shapes.points[rows], shapes.marks[rows], float(shapes.areas[entry]))
            if rows.start < rows.stop
            else None
        )

    def written_shapes(self, places: Array) -> list[str]:
        """The WKB, in hexadecimal, of places that writes have added. `exact_shapes.py` gives any place's."""
        return []

    def region_with_guests(self, tree: arrays.SpatialTree) -> Region:
        """The region of a stored tree whose entries are places and the things that they host."""
        return Region(Tree(*tree), len(tree.vectors), self._located.vertices, self._located.rows)
