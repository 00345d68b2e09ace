"""The schema summary: how often each class has each property, and each link to another class.

Classes are given by number, `Classes.untyped` included.
"""

from bisect import bisect_left

import numpy as np

from ...native.arrays import distinct
from ...native.jit import Array
from .. import arrays
from ..packed import MaybePacked, Packed
from .lists import SpreadTerms, Terms


class SchemaSummary:
    def __init__(self, stored: arrays.Schema) -> None:
        self._stored = stored
        # By class: how many members it has.
        self.class_sizes = stored.class_sizes
        # Rows of (class, predicate, literals), sorted.
        self.properties = stored.properties

    def relationships(self) -> Array:
        """Rows of (subject's class, predicate, object's class, edges), sorted.

        Each call unpacks them all, and a large graph has millions.
        """
        return self._stored.relationships[:].reshape(-1, 4)

    def property_count(self, owner_class: int, predicate: int) -> int:
        """The count in a row of `properties`, or 0 if there is none, by a binary search."""
        return count_in(self.properties, (owner_class, predicate))

    def relationship_count(self, subject_class: int, predicate: int, object_class: int) -> int:
        """The count in a row of `relationships`, or 0 if there is none, by a binary search."""
        return count_in(self._stored.relationships, (subject_class, predicate, object_class))

    def classes_named(self, terms: Terms) -> Array:
        """The classes that have one of the words in their name, ascending."""
        return _named_by(self._stored.class_words, terms)

    def predicates_named(self, terms: Terms) -> Array:
        """The predicates that have one of the words in their name, ascending."""
        return _named_by(self._stored.predicate_words, terms)

    def predicate_words(self) -> Array:
        """Rows of (word, predicate that has it in its name), sorted."""
        return self._stored.predicate_words.reshape(-1, 2)


def count_in(table: MaybePacked, key: tuple[int, ...]) -> int:
    numbers = table if isinstance(table, Packed) else table.reshape(-1)
    width = len(key) + 1
    starts = range(0, len(numbers), width)
    row = bisect_left(starts, list(key), key=lambda start: numbers[start : start + width].tolist())
    *found, count = numbers[row * width : (row + 1) * width].tolist() or [0]
    return int(count) if tuple(found) == key else 0


def _named_by(pairs: Array, terms: Terms) -> Array:
    if isinstance(terms, SpreadTerms):
        return distinct(
            np.append(_named_by(pairs, terms.stored), pairs[np.isin(pairs[:, 0], terms.added), 1])
        )
    words = pairs[:, 0].data
    owners = pairs[bisect_left(words, terms.start) : bisect_left(words, terms.stop), 1]
    return distinct(owners) if len(owners) > 1 else owners
