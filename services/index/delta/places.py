"""The places of a base with a delta.

The new ones are further entries of the stored trees, in the order of the Hilbert curve among themselves. So
they fill nodes of their own, whose boxes are tight, and a search still walks one tree. Each tree is put
together when it is first wanted. The stored leaves are copied then, and the stored positions are not.
"""

from bisect import bisect_left
from functools import cached_property
from typing import Any

import numpy as np

from ...native.arrays import offsets_of, ranges, read_only
from ...native.bitmaps import is_set
from ...native.jit import Array, kernel, wide
from .. import arrays
from ..arrays import TREE_FANOUT
from ..boxes import boxes_over
from ..deleted import with_bits, without_deleted
from ..index import Index
from ..outlines import as_geojson
from ..readers.places import NO_HOST, Places
from ..readers.shapes import Shapes
from ..readers.tree import Region, Tree
from .delta import Delta
from .extended import Extended


@kernel
def _copy_bits(bits: Array, vertices: Array, out: Array, first: int) -> None:
    """The bit of each vertex in turn goes to `out`, from a position on."""
    for row in range(len(vertices)):
        out[first + row >> 6] |= wide(is_set(bits, wide(vertices[row]))) << (first + row & 63)


class ChangedPlaces(Places):
    def __init__(self, delta: Delta) -> None:
        self._delta, self._base = delta, delta.base.places
        self._first, self._stored_count = delta.first_vertex, self._base.count
        self._hosts = delta.table("vertices")["host"]
        located, living = delta.table("located"), delta.living("located")
        vertices = located["vertex"][living]
        is_place = self._hosts[vertices - self._first] == vertices
        # Rows of the delta's `located`, in the order of their vertices.
        self._living_rows, self._place_rows = living, living[is_place]
        self._added_places, self._added_guests = vertices[is_place], vertices[~is_place]
        gone = delta.table("deleted")["vertex"]
        self._gone = np.sort(gone[gone < self._stored_count])
        self.count = self._stored_count - len(self._gone) + len(self._added_places)
        self.have_guests = self._base.have_guests or len(self._added_guests) > 0
        self.are_renumbered = self.have_guests or len(self._added_places) > 0
        self.have_shapes = self._base.have_shapes or bool(located["corners"][self._place_rows].any())

    def all(self) -> Array:
        return np.append(np.delete(self._base.all(), self._gone), self._added_places)

    def in_box(self, south: float, west: float, north: float, east: float) -> Array:
        latitudes, longitudes = self._delta.table("located")["position"][self._place_rows].T
        is_inside = (latitudes >= south) & (latitudes <= north) & ((longitudes - west) % 360 <= east - west)
        stored = without_deleted(self._delta.deleted, self._base.in_box(south, west, north, east))[0]
        return np.append(stored, self._added_places[is_inside])

    def host_of(self, vertex: int) -> int | None:
        if vertex < self._first:
            return self._base.host_of(vertex)
        return host if (host := int(self._hosts[vertex - self._first])) != NO_HOST else None

    def hosts_of(self, vertices: Array) -> Array:
        if not (is_added := vertices >= self._first).any():
            return self._base.hosts_of(vertices)
        hosts: Array = self._base.hosts_of(np.minimum(vertices, self._first - 1))
        hosts[is_added] = self._hosts[vertices[is_added] - self._first]
        return hosts

    @cached_property
    def guests(self) -> tuple[Array, Array]:
        """A guest is written anew with its host, so the host of a living one is alive."""
        vertices = np.append(
            without_deleted(self._delta.deleted, self._base.guests[0])[0], self._added_guests
        )
        return vertices, self.hosts_of(vertices)

    def entries_of(self, vertices: Array) -> Array:
        if len(vertices) and vertices.min() >= self._first:
            entries: Array = self._entries_of_new.take(vertices - self._first)
            return entries
        return self._entries(self.hosts_of(vertices))

    @cached_property
    def _entries_of_new(self) -> Array:
        return self._entries(self._hosts)

    def entry_of(self, place: int) -> int:
        return place if place < self._first else int(self._added_entries[place - self._first])

    def place_ranges(self, bounds: Array) -> Array:
        """The stored ranges are cut at the deleted places, and each new place is a range of its own."""
        starts, ends = bounds[::2], bounds[1::2]
        first = np.maximum(starts, self._stored_count)
        added = ranges(first - self._stored_count, np.maximum(ends - first, 0))
        added = np.sort(self._in_order["vertex"][added])
        bounds = np.minimum(bounds, self._stored_count)
        low, high = (self._gone.searchsorted(each) for each in (bounds[::2], bounds[1::2]))
        gone = self._gone[ranges(low, high - low)]
        cut = np.sort(np.concatenate([bounds, gone, gone + 1, added, added + 1])).reshape(-1, 2)
        kept: Array = cut[cut[:, 0] < cut[:, 1]].reshape(-1)
        return kept

    def split_members(self, bits: Array) -> tuple[Array, Array]:
        own, words, rest = bits.copy(), *divmod(self._stored_count, 64)
        own[words + 1 :] = 0
        own[words : words + 1] &= (1 << rest) - 1
        _copy_bits(bits, self.added, own, self._stored_count)
        return own, super().split_members(bits)[1]

    @cached_property
    def added(self) -> Array:  # type: ignore[override]
        return read_only(np.ascontiguousarray(self._in_order["vertex"], np.int32))

    def position(self, place: int) -> tuple[float, float]:
        if place < self._first:
            return self._base.position(place)
        located = self._delta.table("located")
        latitude, longitude = located["position"][bisect_left(located["vertex"], place)].tolist()
        return latitude, longitude

    def positions(self, places: Any) -> Array:
        return self._positions.take(self._entries(places), axis=0)

    def vectors(self, places: Any) -> Array:
        return self._vectors.take(self._entries(places), axis=0)

    def geojson(self, place: int) -> str:
        return (
            self._base.geojson(place)
            if place < self._first
            else as_geojson(self._shapes, self.entry_of(place))
        )

    def are_points(self, places: Array) -> Array:
        return super().are_points(self._entries(places))

    @cached_property
    def corner_count(self) -> int:  # type: ignore[override]
        return len(self._shapes.marks)

    def corner_counts(self, places: Array) -> Array:
        return super().corner_counts(self._entries(places))

    def areas(self, places: Array) -> Array:
        return super().areas(self._entries(places))

    def corners(self, places: Array) -> Array:
        return super().corners(self._entries(places))

    def written_shapes(self, places: Array) -> list[str]:
        rows = self._place_rows[self._added_places.searchsorted(places)]
        return list(self._delta.texts("shapes")[rows].tolist())

    @cached_property
    def tree(self) -> Tree:  # type: ignore[override]
        # Here `is_living` is asked about entries, and those of the new places are all alive.
        deleted = read_only(with_bits(None, self._gone, len(self._vectors)))
        return self._whole_tree._replace(raw_deleted=deleted)

    @cached_property
    def shape_tree(self) -> Tree:  # type: ignore[override]
        """The kernels that walk it are told which places are alive, so it needs no mask."""
        if not self.have_shapes:
            return self._whole_tree
        first = self._stored_count // TREE_FANOUT * TREE_FANOUT
        vectors, reaches = self._vectors[first:], self._shapes.reaches[first:, None]
        boxes, _ = boxes_over(vectors - reaches, vectors + reaches, self._base.shape_tree.raw_boxes, first)
        return self._whole_tree._replace(raw_boxes=read_only(boxes))

    @cached_property
    def shapes(self) -> Shapes:  # type: ignore[override]
        return Shapes(*self._shapes[:-1])

    def region(self, stored: Tree, name: str, *, is_last: bool) -> Region:
        """That of a shard's own places, under the whole graph's numbers. The last shard has the new ones."""
        if not (is_last and len(self._added_places)):
            return Region(stored._replace(raw_deleted=self._delta.deleted), stored.place_count)
        is_whole = stored.place_count == self._stored_count
        tree = self._whole_tree if is_whole else self._grown(stored, name, self._in_order["vector"])
        return self._region(tree, self._in_order["vertex"], *self._delta.base.once(_places_as_rows))

    def located_region(self, stored: Region, name: str, *, is_last: bool) -> Region:
        """The same for its places and their guests."""
        if not self.have_guests:
            return self.region(stored.tree, name, is_last=is_last)
        rows = stored[2:] if self._base.have_guests else self._delta.base.once(_places_as_rows)
        added = self._delta.table("located")[self._living_rows if is_last else []]
        added = added[np.argsort(added["curve"], kind="stable")]
        return self._region(self._grown(stored.tree, name, added["vector"]), added["vertex"], *rows)

    def _region(self, tree: Tree, added: Array, vertices: Array, rows: Array) -> Region:
        positions = np.full(self._delta.vertex_count, -1, np.int32)
        positions[: len(rows)] = rows
        positions[added] = len(vertices) + np.arange(len(added))
        tree = tree._replace(raw_deleted=self._delta.deleted)
        return Region(tree, tree.place_count, read_only(np.append(vertices, added)), read_only(positions))

    def _grown(self, stored: Tree, name: str, added: Array) -> Tree:
        if not len(added):
            return stored
        vectors = self._delta.stored(f"{name}.vectors").plus(added).array
        first = stored.place_count // TREE_FANOUT * TREE_FANOUT
        boxes, child_offsets = boxes_over(vectors[first:], vectors[first:], stored.raw_boxes, first)
        # No kernel reads the parent of a place, so that part stays untouched memory.
        parents, leaves = np.zeros(len(vectors) + len(boxes), np.int32), -(-len(vectors) // TREE_FANOUT)
        parents[len(vectors) : -1] = np.repeat(np.arange(leaves, len(boxes)), np.diff(child_offsets[leaves:]))
        parents[-1] = -1
        return Tree(stored.raw_first_place, vectors, *map(read_only, (boxes, child_offsets, parents)))

    def _entries(self, given: Any) -> Array:
        places = np.asarray(given)
        if not (is_added := places >= self._first).any():
            return places
        entries = places.copy()
        entries[is_added] = self._added_entries[places[is_added] - self._first]
        return entries

    @cached_property
    def _order(self) -> Array:
        """The rows of the new places, in the order of their entries."""
        curve = self._delta.table("located")["curve"][self._place_rows]
        rows: Array = self._place_rows[np.argsort(curve, kind="stable")]
        return rows

    @cached_property
    def _in_order(self) -> Array:
        return self._delta.table("located").take(self._order)

    @cached_property
    def _added_entries(self) -> Array:
        entries = np.full(len(self._hosts), NO_HOST, np.int32)
        entries[self._in_order["vertex"] - self._first] = self._stored_count + np.arange(len(self._order))
        return entries

    @cached_property
    def _positions(self) -> Array:  # type: ignore[override]
        return self._delta.stored("catalog.positions").plus(self._in_order["position"]).array

    @cached_property
    def _whole_tree(self) -> Tree:
        return self._grown(self._base.tree, "graph.tree", self._in_order["vector"])

    @cached_property
    def _vectors(self) -> Array:
        return self._whole_tree.raw_vectors

    @cached_property
    def _shapes(self) -> arrays.Shapes:  # type: ignore[override]
        stored, delta, added = self._base._shapes, self._delta, self._in_order
        if not self.have_shapes:
            return stored
        starts = offsets_of(delta.table("located")["corners"], np.int64)[self._order]
        corners = delta.table("corners")[ranges(starts, added["corners"])]
        more = {
            "offsets": len(stored.marks) + np.cumsum(added["corners"], dtype=np.int64),
            "points": corners["point"],
            "marks": corners["mark"],
            "reaches": added["reach"],
            "areas": added["area"],
        }

        def before(name: str) -> Extended:
            if self._base.have_shapes:
                return delta.stored(f"ask.shapes.{name}")
            none: Array = getattr(stored, name)
            length = {"offsets": self._stored_count + 1, "points": 0, "marks": 0}.get(
                name, self._stored_count
            )
            return Extended(np.zeros((length, *none.shape[1:]), none.dtype))

        return stored._replace(
            **{name: read_only(before(name).plus(rows).array) for name, rows in more.items()}
        )


def _places_as_rows(base: Index) -> tuple[Array, Array]:
    """As `vertices` and `rows` of `arrays.Located`, where each place's row is its own number."""
    places = base.places.all()
    return places, places
