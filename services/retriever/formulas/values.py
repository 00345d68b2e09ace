"""The values that a formula gives some rows, and the rows themselves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...native.arrays import distinct, gather_equal, run_starts
from ...native.jit import Array
from .lexicon import Lexicon, joined, lexicon_of, strings_of

# The distinct values in order, so that their codes compare as they do.
Dictionary = Array | Lexicon


class Values(NamedTuple):
    """A row may have several values, or none. A flag is 0 or 1, a date a number, and a thing its vertex."""

    # The row of each item. They ascend.
    owners: Array
    # Codes, if there is a dictionary. Texts always have one.
    items: Array
    dictionary: Dictionary | None = None

    def select(self, positions: Array) -> "Values":
        return Values(self.owners[positions], self.items[positions], self.dictionary)

    def owned_by(self, owners: Array) -> "Values":
        """With each row given the number that `owners` has for it."""
        return Values(owners[self.owners], self.items, self.dictionary)

    def of_rows(self, rows: Array) -> "Values":
        """The values of these rows, which may repeat, each owned by its position among them."""
        positions, owners = gather_equal(self.owners, rows)
        return Values(owners, self.items[positions], self.dictionary)

    @property
    def is_single(self) -> bool:
        """Whether no row has several."""
        return bool((self.owners[1:] != self.owners[:-1]).all())

    def numbers(self) -> Array:
        assert not isinstance(self.dictionary, Lexicon) or not len(self.items)
        return self.dictionary.take(self.items) if isinstance(self.dictionary, np.ndarray) else self.items

    def plain(self) -> list[Any]:
        """As Python's numbers or texts."""
        if isinstance(self.dictionary, Lexicon):
            return list(map(self.dictionary.text, self.items.tolist()))
        return list(self.numbers().tolist())

    def in_order(self) -> "Values":
        """By row and then by value. The owners need not ascend before."""
        return self.select(np.lexsort((self.items, self.owners)))

    def each_once(self) -> "Values":
        ordered = self.in_order()
        return ordered.select(run_starts(ordered.owners, ordered.items))

    def compact(self) -> "Values":
        """Without the part of the dictionary that it does not use, for a trip to another process."""
        if not isinstance(self.dictionary, Lexicon):
            return Values(self.owners, self.numbers())
        used = distinct(self.items)
        return Values(self.owners, used.searchsorted(self.items), Lexicon(self.dictionary.only(used)))


NO_VALUES = Values(np.empty(0, np.int32), np.empty(0, np.int64))


def one_each(items: Array, dictionary: Dictionary | None = None) -> Values:
    return Values(np.arange(len(items), dtype=np.int32), items, dictionary)


def finite(owners: Array, numbers: Array) -> Values:
    if numbers.dtype.kind != "f" or (is_finite := np.isfinite(numbers)).all():
        return Values(owners, numbers)
    return Values(owners[is_finite], numbers[is_finite])


def of_texts(owners: Array, texts: Sequence[str]) -> Values:
    """An empty text is no value."""
    values = Values(owners, *lexicon_of(strings_of(texts)))
    return values.select(values.items > 0) if "" in texts else values


def repeated(constant: Any, count: int) -> Values:
    if constant is None:
        return NO_VALUES
    if isinstance(constant, str):
        return one_each(np.zeros(count, np.int32), Lexicon(strings_of([constant])))
    return one_each(np.full(count, int(constant) if isinstance(constant, bool) else constant))


def comparable(pieces: Sequence[Values]) -> list[Values]:
    """The same values, with one dictionary between them or with none."""
    filled = [piece for piece in pieces if len(piece.items)]
    if all(piece.dictionary is filled[0].dictionary for piece in filled):
        model = filled[0] if filled else NO_VALUES
        return [piece if len(piece.items) else model.select(NO_VALUES.owners) for piece in pieces]
    if not isinstance(filled[0].dictionary, Lexicon):
        return [Values(piece.owners, piece.numbers()) if len(piece.items) else NO_VALUES for piece in pieces]
    compact = [piece.compact() for piece in pieces]
    tables = [
        each.dictionary.strings if isinstance(each.dictionary, Lexicon) else strings_of([])
        for each in compact
    ]
    codes, lexicon = lexicon_of(joined(tables))
    starts = np.cumsum([0, *(len(table.offsets) - 1 for table in tables)])
    return [
        Values(piece.owners, codes[start + piece.items], lexicon)
        for piece, start in zip(compact, starts, strict=False)
    ]


def concatenated(pieces: Sequence[Values]) -> Values:
    """The owners ascend only if those of the pieces follow on."""
    if len(pieces) == 1:
        return pieces[0]
    owners, items, dictionaries = zip(*comparable(pieces or [NO_VALUES]), strict=True)
    return Values(np.concatenate(owners), np.concatenate(items), dictionaries[0])


def paired(first_owners: Array, second: Values) -> tuple[Array | slice, Array | slice]:
    """Every way to pair one of the first with one of the second's in the same row: the positions of both."""
    if not len(second.owners) or not len(first_owners) or not second.is_single:
        theirs, own = gather_equal(second.owners, first_owners)
        return own, theirs
    if np.array_equal(first_owners, second.owners):
        return slice(None), slice(None)
    by_row = np.full(max(first_owners[-1], second.owners[-1]) + 1, -1, np.int32)
    by_row[second.owners] = np.arange(len(second.owners))
    theirs = by_row[first_owners]
    own = np.flatnonzero(theirs >= 0)
    return own, theirs[own]


class Frame(NamedTuple):
    """The rows for which a formula is evaluated."""

    # The thing of each row. They may repeat, and come in any order.
    vertices: Array
    # Row by row, what `Outer` and `Held` stand for.
    outer: "Frame | None" = None
    held: tuple[Values, ...] = ()

    @property
    def size(self) -> int:
        return len(self.vertices)

    def select(self, rows: Array) -> "Frame":
        outer = self.outer.select(rows) if self.outer else None
        return Frame(self.vertices[rows], outer, tuple(values.of_rows(rows) for values in self.held))
