"""Finds the columns whose values name their rows, and the columns of other tables that hold those values."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....native.arrays import distinct, gather_equal, run_starts
from ....native.interner import hash_spans
from ....native.jit import Array
from ...sorting.corpus import Corpus, PartStatements
from ...work.bulk import Texts, as_strings, matches, to_numpy
from ...work.stored import Columns, load
from ..columns.profiles import Column, column_keys

# The values of a column with the lowest hashes are a sample that does not depend on the order of its rows.
_SAMPLE_SIZE, _HELD_PER_KEY = 64, 60

# A comma parts only codes with figures, since a name may have one too.
_LIST = r"^[^;|]+(?:[;|][^;|]+)+[;|]?$|^(?:[^\s,]*\d[^\s,]*, ?)+[^\s,]*\d[^\s,]*$"


class Keys(NamedTuple):
    """Ascending hashes of a column's values, and the row that has each."""

    hashes: Array
    rows: Array


class Overlap(NamedTuple):
    """Of so many sampled values of one column, so many are keys of another."""

    found: int
    sampled: int


def key_hashes(texts: Texts) -> Array:
    """Spreadsheets drop the zeros before a number, and data frames put `.0` after it."""
    offsets, data = as_strings(pc.replace_substring_regex(texts, r"^0*(\d+?)(?:\.0)?$", r"\1"))
    return hash_spans(np.array(data), offsets[:-1], offsets[1:])


def listed_keys(texts: Texts) -> tuple[Array, Texts]:
    """Of cells such as `S1;S3`: every key, after the place of its cell."""
    places = np.flatnonzero(matches(texts, _LIST))
    lists = pc.split_pattern_regex(pc.utf8_rtrim(texts.take(places), ";|"), r"\s*[;|,]\s*")
    return places[to_numpy(pc.list_parent_indices(lists))], lists.flatten()


def keys_in(texts: Texts, is_key: Array) -> tuple[Array, Texts]:
    """As `listed_keys`, with the cells that are no lists too. One that is a key as a whole is none."""
    others = np.flatnonzero(~is_key)
    places, listed = listed_keys(texts.take(others))
    whole = np.delete(np.arange(len(texts)), others[places])
    return np.append(whole, others[places]), pa.concat_arrays([texts.take(whole), listed])


def _collect(whole: Array, sampled: Array, statements: PartStatements) -> tuple[Columns, Array, Array]:
    literals = statements.literals
    rows = np.flatnonzero(np.isin(columns := column_keys(literals), sampled))
    columns, hashes = columns[rows], key_hashes(texts := literals.texts.take(rows))
    lists, listed = listed_keys(texts)
    values = np.delete(np.column_stack([columns, hashes]), lists, axis=0)
    values = np.concatenate([values, np.column_stack([columns[lists], key_hashes(listed)])])
    is_whole = np.isin(columns, whole)
    kept = {
        "columns": columns[is_whole],
        "hashes": hashes[is_whole],
        "rows": literals.subjects[rows[is_whole]],
    }
    return statements.scratch.keep(kept), _sample(values), distinct(columns[lists])


def _sample(pairs: Array) -> Array:
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    pairs = pairs[run_starts(*pairs.T)]
    kept: Array = pairs[np.arange(len(pairs)) - pairs[:, 0].searchsorted(pairs[:, 0]) < _SAMPLE_SIZE]
    return kept


class KeyFinder:
    def __init__(self, corpus: Corpus, may_be_keys: Collection[Column], columns: Collection[Column]) -> None:
        self._columns = {column.key: column for column in (*columns, *may_be_keys)}
        whole, sampled = (
            np.array([each.key for each in may_be_keys], np.int64),
            np.array(list(self._columns), np.int64),
        )
        pieces, samples, lists = zip(
            *corpus.each(partial(_collect, whole, sampled), links=False), strict=True
        )
        self.with_lists = {self._columns[key] for key in np.concatenate(lists).tolist()}
        count = sum(len(piece["rows"]) for piece in pieces)
        corpus.work.check_memory(_HELD_PER_KEY * count, f"{count:,} keys of tables")
        self._samples, loaded = _sample(np.concatenate(samples)), list(map(load, pieces))
        of, hashes, rows = (
            np.concatenate([each[name] for each in loaded]) for name in ("columns", "hashes", "rows")
        )
        order = np.lexsort((hashes, of))
        of, hashes, rows = of[order], hashes[order], rows[order]
        self.keys: dict[Column, Keys] = {}
        # Columns that would be keys, but for some values that several rows have.
        self.repeating: dict[Column, float] = {}
        for key in distinct(of).tolist():
            own = slice(*of.searchsorted([key, key + 1]))
            is_first = run_starts(hashes[own])
            self.keys[self._columns[key]] = Keys(hashes[own][is_first], rows[own][is_first])
            if not is_first.all():
                self.repeating[self._columns[key]] = float(1 - is_first.mean())

    def sample_of(self, column: Column) -> Array:
        return self._samples[slice(*self._samples[:, 0].searchsorted([column.key, column.key + 1])), 1]

    def overlaps(self) -> dict[Column, dict[Column, Overlap]]:
        """For each column, the keys that hold some of its values."""
        order = np.argsort(self._samples[:, 1])
        of, hashes = self._samples[order].T
        found = defaultdict[Column, dict[Column, Overlap]](dict)
        for target, keys in self.keys.items():
            held = of[gather_equal(keys.hashes, hashes)[1]]
            for key, count in zip(*np.unique(held, return_counts=True), strict=True):
                if (column := self._columns[key]) != target:
                    found[column][target] = Overlap(int(count), len(self.sample_of(column)))
        return found
