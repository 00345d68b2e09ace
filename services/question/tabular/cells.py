"""Finds the columns in which some words are a whole cell, or a part of one."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...index.index import Index
from ...model.spellings import spell
from ...native.jit import Array
from ...retriever.sets.texts import rows_valued
from ..matcher.values import holders_of
from ..tokens import Token
from .layout import Column, Holds, Layout

_RUNS_KEPT = 8_192


class Cells(NamedTuple):
    column: Column
    # The ways in which the column spells the words. There are none if they are only a part of its cells.
    texts: tuple[str, ...]
    # They are in the other number there.
    is_inflected: bool = False
    # Only a sample of the cells was read, so there may be more spellings.
    is_sampled: bool = False
    # The text is instead what was typed, which is only a part of some cells.
    is_part: bool = False


class CellFinder:
    """What a run of words means is kept for as long as the index is open."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._layout = index.once(Layout)
        self.holding = lru_cache(_RUNS_KEPT)(self._holding)

    def _holding(self, typed: tuple[str, ...]) -> list[Cells] | None:
        """None if no cell has all of the words, so that none has a longer run either."""
        holders = holders_of(self._index, [Token(word, spell(word)) for word in typed])
        if holders is None:
            return None
        found: dict[Column, Cells] = {}
        for key, _, rows, weight, is_inflected in holders.spellings:
            for column, own in self._by_column(rows).items():
                whole = rows_valued(self._index, own, key)
                texts = set(map(self._index.literals.text, whole.tolist()))
                known = found.get(column)
                if texts and known and known.texts and known.is_inflected == is_inflected:
                    found[column] = known._replace(texts=tuple(sorted({*known.texts, *texts})))
                elif texts and not (known and known.texts):
                    found[column] = Cells(column, tuple(sorted(texts)), is_inflected, weight > 1)
                elif not (is_inflected or known) and key in spell(self._index.literals.text(int(own[0]))):
                    found[column] = Cells(column, ())
        return list(found.values())

    def _by_column(self, rows: Array) -> dict[Column, Array]:
        literals = self._index.literals
        predicates = literals.predicates(rows)
        found = defaultdict[Column, Array]()
        for predicate in np.unique(predicates).tolist():
            own = rows[predicates == predicate]
            columns = self._layout.by_predicate.get(predicate, [])
            for column in columns:
                if len(columns) > 1:
                    kept = own[np.isin(literals.owners(own), self._index.tables.rows(column.table.number))]
                else:
                    kept = own
                if len(kept) and column.holds is not Holds.FLAGS:
                    found[column] = kept
        return found
