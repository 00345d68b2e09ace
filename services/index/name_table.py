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
        (row, is_found, goes_on), entries = self.keys.locate(key), []
        start, end = self._offsets[row : row + 2].tolist() if is_found else (0, 0)
        while start < end:
            stop = bisect_right(self._roles, self._roles[start], start, end)
            entries.append(Entries(_ROLES[self._roles[start]], start, stop))
            start = stop
        return entries, goes_on
