"""The table of names: what a whole name, kind or value stands for, and how well known each vertex is.

Its keys are sorted, and are in the plain spelling of `model.spellings`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...native.arrays import distinct
from ...native.jit import Array, inline, kernel, wide
from .. import arrays
from ..deleted import Deleted, is_alive
from ..grades import KeyRole
from ..strings import StringTable
from .lists import SortedTable

_ROLES = list(KeyRole)
_NOBODY = -1


class Entries(NamedTuple):
    """What stands under one key in one role. `Names.numbers` reads it."""

    role: KeyRole
    raw_start: int
    raw_end: int
    # The number of its key among those that writes have used, or -1.
    raw_added_key: int = -1
    # How many more it has than the build stored.
    raw_surplus: int = 0

    @property
    def size(self) -> int:
        """How many there are."""
        return self.raw_end - self.raw_start + self.raw_surplus


@inline
def _rank(prominence: Array, vertex: int, best: Array) -> None:
    """Keep the most prominent vertices in order, each once."""
    slot = len(best)
    while slot and (best[slot - 1] == _NOBODY or prominence[best[slot - 1]] < prominence[vertex]):
        slot -= 1
    for earlier in range(slot if slot < len(best) else 0):
        if best[earlier] == vertex:
            return
    for later in range(len(best) - 1, slot - 1, -1):
        best[later] = best[later - 1] if later > slot else vertex


@kernel
def _rank_vertices(prominence: Array, vertices: Array, best: Array) -> None:
    for vertex in vertices:
        _rank(prominence, wide(vertex), best)


@kernel
def _rank_places(
    prominence: Array,
    vertices: Array,
    roles: Array,
    role: int,
    place_count: int,
    deleted: Deleted,
    best: Array,
) -> None:
    for entry in range(len(vertices)):
        vertex = wide(vertices[entry])
        if vertex < place_count and roles[entry] == role and is_alive(deleted, vertex):
            _rank(prominence, vertex, best)


class Names:
    def __init__(self, stored: arrays.Names, place_count: int) -> None:
        self._stored = stored
        self._keys = StringTable(stored.keys)
        self._roles = stored.roles.data
        self._numbers = stored.vertices.data
        self._place_count = place_count
        self._deleted: Deleted = None
        # A statistic: a vertex's population, if it has one, plus the number of its facts.
        self.prominence: Callable[[int], float] = stored.prominence.data.__getitem__
        # The same for an array of vertices.
        self.prominences: Callable[[Any], Array] = stored.prominence.__getitem__

    def look_up(self, key: str) -> tuple[list[Entries], bool]:
        """The key's entries by role, and whether it is also the first words of a longer key.

        It takes a binary search.
        """
        row, is_found, goes_on = self._keys.locate(key)
        start, end = self._stored.offsets[row : row + 2].tolist() if is_found else (0, 0)
        entries = []
        while start < end:
            stop = bisect_right(self._roles, self._roles[start], start, end)
            entries.append(Entries(_ROLES[self._roles[start]], start, stop))
            start = stop
        return entries, goes_on

    def numbers(self, entries: Entries) -> Array:
        """The vertices that stand there, or under `KeyRole.PREDICATE` the predicates, ascending."""
        return self._stored.vertices[entries.raw_start : entries.raw_end]

    def called(self, key: str, role: KeyRole) -> list[int]:
        """The `numbers` of a key in one role."""
        for entries in self.look_up(key)[0]:
            if entries.role is role:
                return list(self.numbers(entries).tolist())
        return []

    def has(self, entries: Entries, vertex: int) -> bool:
        """Whether a living vertex stands there, by a binary search."""
        row = bisect_left(self._numbers, vertex, entries.raw_start, entries.raw_end)
        return row < entries.raw_end and self._numbers[row] == vertex

    def keys_between(self, first: str, last: str, most: int) -> list[str]:
        """So many keys in order, from those that start with `first` through those that start with `last`."""
        rows = range(self._keys.starting_with(first).start, self._keys.starting_with(last).stop)
        return list(map(self._keys.text, rows[:most]))

    def predicate_keys(self, among: Array | None = None) -> list[tuple[int, str]]:
        """Each predicate, or each of some, with each key that names it. It reads the whole table."""
        entries = np.flatnonzero(self._stored.roles == KeyRole.PREDICATE)
        if among is not None:
            entries = entries[np.isin(self._stored.vertices[entries], among)]
        rows = self._stored.offsets.searchsorted(entries + 1) - 1
        keys = map(self._keys.text, rows.tolist())
        return list(zip(self._stored.vertices[entries].tolist(), keys, strict=True))

    def most_prominent(self, vertices: Array, count: int) -> list[int]:
        """So many of the vertices, the most prominent first, and of equals the earlier. It takes one pass."""
        best = np.full(count, _NOBODY)
        _rank_vertices(self._stored.prominence, vertices, best)
        return list(best[best != _NOBODY].tolist())

    def sorted_keys(self) -> list[SortedTable]:
        """All keys, in parts that are each sorted."""
        return [(self._keys.starting_with, self._keys.text)]

    def all_places_starting(self, prefix: str, role: KeyRole) -> Array:
        """Every place with a key in this role that starts so, ascending."""
        stored, keys = self._stored, self._keys.starting_with(prefix)
        rows = slice(stored.offsets[keys.start], stored.offsets[keys.stop])
        vertices = stored.vertices[rows]
        return distinct(
            vertices[(stored.roles[rows] == role) & (vertices < self._place_count)].astype(np.int32)
        )

    def places_starting(self, prefix: str, role: KeyRole, count: int) -> list[int]:
        """So many places with a key in this role that starts so, the most prominent first."""
        stored = self._stored
        keys = self._keys.starting_with(prefix)
        rows = slice(stored.offsets[keys.start], stored.offsets[keys.stop])
        vertices, roles = stored.vertices[rows], stored.roles[rows]
        best = np.full(count, _NOBODY)
        _rank_places(stored.prominence, vertices, roles, int(role), self._place_count, self._deleted, best)
        return list(best[best != _NOBODY].tolist())
