"""Small sorted tables that never change. Adding rows makes another, at the speed of copying memory."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ...native.arrays import ranges, read_only
from ...native.jit import Array
from ...native.splicing import inserted

_LOW_BITS = 0xFFFFFFFF
# Up to so many are put in place one by one.
_FEW_TEXTS = 256
# Each write copies the texts that are not in order yet, which are at most one in so many.
_UNSORTED_SHARE = 8


def paired(high: Array | int, low: Array) -> Array:
    keys: Array = np.asarray(high, np.int64) << 32 | low
    return keys


def low_halves(keys: Array) -> Array:
    return (keys & _LOW_BITS).astype(np.int32)


class SortedRows(NamedTuple):
    """Keys of 64 bits, and columns beside them. Rows with equal keys stay in the order of their arrival."""

    keys: Array
    columns: tuple[Array, ...] = ()

    def plus(self, keys: Array, *columns: Array) -> "SortedRows":
        if not len(keys):
            return self
        order = np.argsort(keys, kind="stable")
        places = self.keys.searchsorted(keys[order], side="right")
        merged = [
            read_only(inserted(old, places, new[order]))
            for old, new in zip((self.keys, *self.columns), (keys, *columns), strict=True)
        ]
        return SortedRows(merged[0], tuple(merged[1:]))

    def under(self, high: int, stop: int | None = None) -> slice:
        """The rows whose keys have this high half, or any from it up to `stop`."""
        keys = self.keys.data
        start = bisect_left(keys, high << 32)
        return slice(start, bisect_left(keys, (high + 1 if stop is None else stop) << 32, start))

    def under_each(self, highs: Array) -> tuple[Array, Array]:
        """The rows of each high half in turn, and how many each has."""
        starts = self.keys.searchsorted(highs.astype(np.int64) << 32)
        counts = self.keys.searchsorted(highs.astype(np.int64) + 1 << 32) - starts
        return ranges(starts, counts), counts


def no_rows(*types: type) -> SortedRows:
    return SortedRows(read_only(np.empty(0, np.int64)), tuple(read_only(np.empty(0, each)) for each in types))


class SortedTexts:
    """Distinct texts in order, and a number for each. The latest are sorted in when the order is wanted."""

    def __init__(
        self, in_order: tuple[list[str], list[int]] | None = None, latest: dict[str, int] | None = None
    ) -> None:
        # One attribute, since another thread may sort them in meanwhile.
        self._parts = in_order or ([], []), latest or {}

    def plus(self, texts: Sequence[str], first_number: int) -> "SortedTexts":
        """They are numbered on from `first_number`. One that is there already takes its new number."""
        if not len(texts):
            return self
        in_order, latest = self._parts
        if len(latest) > max(_FEW_TEXTS, len(in_order[0]) // _UNSORTED_SHARE):
            in_order, latest = self._in_order(), {}
        return SortedTexts(in_order, latest | dict(zip(texts, count(first_number))))

    @property
    def texts(self) -> list[str]:
        return self._in_order()[0]

    @property
    def numbers(self) -> list[int]:
        return self._in_order()[1]

    @property
    def table(self) -> tuple[Callable[[str], range], Callable[[int], str]]:
        return lambda prefix: range(len(self.texts))[self.starting_with(prefix)], self.texts.__getitem__

    def get(self, text: str) -> int | None:
        (texts, numbers), latest = self._parts
        if (number := latest.get(text)) is not None:
            return number
        row = bisect_left(texts, text)
        return numbers[row] if row < len(texts) and texts[row] == text else None

    def starting_with(self, prefix: str) -> slice:
        start = bisect_left(self.texts, prefix)
        return slice(start, bisect_left(self.texts, prefix + "\U0010ffff", start))

    def _in_order(self) -> tuple[list[str], list[int]]:
        in_order, latest = self._parts
        if latest:
            in_order = _sorted_in(*in_order, latest)
            self._parts = in_order, {}
        return in_order


def _sorted_in(texts: list[str], numbers: list[int], added: dict[str, int]) -> tuple[list[str], list[int]]:
    if len(added) > _FEW_TEXTS:
        by_text = dict(zip(texts, numbers, strict=True)) | added
        return (texts := sorted(by_text)), list(map(by_text.__getitem__, texts))
    texts, numbers = texts.copy(), numbers.copy()
    for text, number in added.items():
        row = bisect_left(texts, text)
        same = slice(row, row + (row < len(texts) and texts[row] == text))
        texts[same], numbers[same] = [text], [number]
    return texts, numbers
