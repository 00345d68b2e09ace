"""Reads the table of names."""

from bisect import bisect_right
from typing import NamedTuple

from .arrays import Names
from .grades import KeyRole
from .strings import StringTable

_ROLES = list(KeyRole)


class Entries(NamedTuple):
    """The rows of one key that have one role."""

    role: KeyRole
    start: int
    end: int


class NameTable:
    def __init__(self, names: Names) -> None:
        self.keys = StringTable(names.keys)
        self._offsets, self._roles = names.offsets, names.roles.data

    def look_up(self, key: str) -> tuple[list[Entries], bool]:
        """The key's entries, and whether it is also the first words of a longer key."""
        rows, entries = self.keys.find(key), []
        start, end = (int(self._offsets[rows.start]), int(self._offsets[rows.stop])) if rows else (0, 0)
        while start < end:
            stop = bisect_right(self._roles, self._roles[start], start, end)
            entries.append(Entries(_ROLES[self._roles[start]], start, stop))
            start = stop
        # No byte of a word sorts before the space.
        return entries, rows.stop < len(self.keys) and self.keys[rows.stop].startswith(key.encode() + b" ")
