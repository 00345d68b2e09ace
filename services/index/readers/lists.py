"""The lists that readers give for a word, which are unpacked only as far as they are used.

A `Listed` has a length, which costs nothing. `listed[:]` unpacks it into an array, and `listed[positions]`
takes some of it. One that ascends also has `searchsorted`, whose cost depends on how many are sought.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from ...native.arrays import lower_bound, read_only
from ...native.jit import Array, inline, kernel, wide
from ...native.memory import address_of, bytes_at
from ..packed import MaybePacked, Packed, first_not_below, number_at

Listed = MaybePacked


@dataclass(frozen=True)
class SpreadTerms(Sequence[int]):
    """The words with some prefix, of which writes have added some. Those are numbered after all others."""

    stored: range
    added: tuple[int, ...]

    @property
    def start(self) -> int:
        return self.stored.start if self.stored else self.added[0]

    @property
    def stop(self) -> int:
        return max(self.added) + 1

    def __len__(self) -> int:
        return len(self.stored) + len(self.added)

    def __iter__(self) -> Iterator[int]:
        return chain(self.stored, self.added)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice):
            start, stop, _ = rows.indices(len(self))
            added = self.added[max(0, start - len(self.stored)) : max(0, stop - len(self.stored))]
            return SpreadTerms(self.stored[start:stop], added) if added else self.stored[start:stop]
        return self.stored[rows] if rows < len(self.stored) else self.added[rows - len(self.stored)]


# The numbers of one word, or of all with some prefix.
Terms = range | SpreadTerms
# Of sorted texts: what gives the rows that start with a prefix, and what gives a row's text.
SortedTable = tuple[Callable[[str], range], Callable[[int], str]]


class Added(NamedTuple):
    """What writes have added to the lists by word, for a kernel."""

    # Ascending. Each is a word, and in its low 32 bits a vertex or a literal that holds it.
    raw_keys: Array
    raw_grades: Array
    # The first vertex or literal that is not the base's.
    raw_first: int


@inline
def find_added(added: Added, word: int, number: int) -> int:
    """The first position that is not below this word and this holder."""
    return lower_bound(added.raw_keys, 0, len(added.raw_keys), wide(word) << 32 | wide(number))


@inline
def added_number_at(added: Added, position: int) -> int:
    return wide(added.raw_keys[position]) & 0xFFFFFFFF


@kernel
def _set_bits(bitmap: Array, vertices: Array) -> None:
    for vertex in vertices:
        bitmap[vertex >> 3] |= 1 << (vertex & 7)


def set_bits(bitmap: Array, vertices: Listed) -> None:
    """Sets the bit of each vertex, without unpacking the list into an array."""
    if isinstance(vertices, Packed):
        vertices.set_bits(bitmap)
    else:
        _set_bits(bitmap, read_only(vertices))


def takes_memory(listed: Listed) -> bool:
    """Whether it is this process's own, and no view of the index's files."""
    return not isinstance(listed, Packed) and listed.flags.writeable


def can_look_up(grades: Listed) -> bool:
    """Whether these grades stand beside one word's stored postings, so that `grade_lookup` takes them."""
    return isinstance(grades, Packed)


class GradeLookup(NamedTuple):
    """Where a word's postings and grades lie, as plain numbers that a row of a table can hold."""

    raw_first: int = 0
    raw_end: int = 0
    raw_vertices_address: int = 0
    raw_vertices_bytes: int = 0
    raw_grades_address: int = 0
    raw_grades_bytes: int = 0


def grade_lookup(vertices: Listed, grades: Listed) -> GradeLookup:
    """The caller must keep both lists for as long as a kernel may use the result."""
    assert isinstance(vertices, Packed) and isinstance(grades, Packed)
    return GradeLookup(
        grades.start,
        grades.start + len(grades),
        address_of(vertices.content),
        len(vertices.content),
        address_of(grades.content),
        len(grades.content),
    )


@inline
def look_up_grade(lookup: GradeLookup, vertex: int) -> int:
    """The grade of a vertex that is in the list, by a binary search."""
    vertices = bytes_at(lookup.raw_vertices_address, lookup.raw_vertices_bytes)
    row = first_not_below(vertices, wide(vertex), lookup.raw_first, lookup.raw_end)
    return number_at(bytes_at(lookup.raw_grades_address, lookup.raw_grades_bytes), row)
