"""Fast access from Python to a stored table of strings."""

from bisect import bisect_left

from .arrays import Strings


class StringTable:
    def __init__(self, strings: Strings) -> None:
        # A memoryview is indexed several times faster than an array.
        self._offsets = strings.offsets.data
        self._data = strings.data.data

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, row: int) -> bytes:
        return self._data[self._offsets[row] : self._offsets[row + 1]].tobytes()

    def text(self, row: int) -> str:
        return str(self._data[self._offsets[row] : self._offsets[row + 1]], "utf-8")

    def find(self, text: str) -> range:
        """In a sorted table, the row of `text`, or an empty range."""
        wanted = text.encode()
        row = bisect_left(self, wanted)
        return range(row, row + (row < len(self) and self[row] == wanted))

    def starting_with(self, prefix: str) -> range:
        """In a sorted table, the rows that start with `prefix`. No UTF-8 text holds the byte 0xff."""
        wanted = prefix.encode()
        return range(bisect_left(self, wanted), bisect_left(self, wanted + b"\xff"))
