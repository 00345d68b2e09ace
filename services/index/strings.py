"""Fast access from Python to a stored table of strings."""

from functools import lru_cache

from ..native.jit import Array, inline, kernel, wide
from .arrays import IRIS_PER_PREFIX, Catalog, Strings

_PREFIXES_KEPT = 8_192
_SPACE = ord(" ")


@kernel
def _first_not_below(offsets: Array, data: Array, wanted: bytes) -> int:
    low, high = 0, len(offsets) - 1
    while low < high:
        middle = (low + high) >> 1
        start, length, same = offsets[middle], offsets[middle + 1] - offsets[middle], 0
        while same < min(length, len(wanted)) and data[start + same] == wanted[same]:
            same += 1
        if same < len(wanted) and (same == length or data[start + same] < wanted[same]):
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _length_if_starting(offsets: Array, data: Array, row: int, prefix: bytes) -> int:
    """Or else -1."""
    if row + 1 >= len(offsets) or offsets[row + 1] - offsets[row] < len(prefix):
        return -1
    for position in range(len(prefix)):
        if data[offsets[row] + position] != prefix[position]:
            return -1
    return wide(offsets[row + 1] - offsets[row])


@kernel
def _locate(offsets: Array, data: Array, wanted: bytes) -> tuple[int, bool, bool]:
    row = _first_not_below(offsets, data, wanted)
    is_found = _length_if_starting(offsets, data, row, wanted) == len(wanted)
    # No byte of a word sorts before the space.
    goes_on = _length_if_starting(offsets, data, row + is_found, wanted) > len(wanted)
    return row, is_found, goes_on and data[offsets[row + is_found] + len(wanted)] == _SPACE


class StringTable:
    def __init__(self, strings: Strings) -> None:
        self.strings = strings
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
        row, is_found, _ = _locate(*self.strings, text.encode())
        return range(row, row + is_found)

    def locate(self, text: str) -> tuple[int, bool, bool]:
        """Where `text` belongs, whether it is there, and whether it is the first words of a longer one."""
        return _locate(*self.strings, text.encode())

    def starting_with(self, prefix: str) -> range:
        """In a sorted table, the rows that start with `prefix`. No UTF-8 text holds the byte 0xff."""
        wanted = prefix.encode()
        return range(
            _first_not_below(*self.strings, wanted), _first_not_below(*self.strings, wanted + b"\xff")
        )


class IriTable:
    def __init__(self, catalog: Catalog) -> None:
        self._offsets, self._data = (array.data for array in catalog.iris)
        prefixes = StringTable(catalog.iri_prefixes)
        # Formats 1 and 2 have whole IRIs.
        self._prefix = lru_cache(_PREFIXES_KEPT)(prefixes.text if len(prefixes) else lambda _: "")

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def text(self, vertex: int) -> str:
        rest = str(self._data[self._offsets[vertex] : self._offsets[vertex + 1]], "utf-8")
        return self._prefix(vertex // IRIS_PER_PREFIX) + rest
