"""Finds the columns whose values name their rows, and the columns of other tables that hold those values."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....native.arrays import distinct, gather_equal, is_among, run_starts
from ....native.interner import hash_spans
from ....native.jit import Array
from ...sorting.corpus import Corpus, PartStatements
from ...work.bulk import Texts, as_strings, matches, to_numpy
from ...work.stored import Columns, load
from ..columns.profiles import Column, column_keys

# The values of a column with the lowest hashes are a sample that does not depend on the order of its rows.
_SAMPLE_SIZE, _HELD_PER_KEY, _MOST_HOLDERS = 64, 60, 24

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
    # A value's column, its hash, and its place among the texts and then the items of the lists.
    values = np.delete(np.column_stack([columns, hashes, np.arange(len(rows))]), lists, axis=0)
    items = np.column_stack([columns[lists], key_hashes(listed), len(rows) + np.arange(len(lists))])
    sample = _sample(np.concatenate([values, items]))
    sample[:, 2] = _whole_numbers(pa.concat_arrays([texts, listed]).take(sample[:, 2]))
    is_whole = np.isin(columns, whole)
    kept = {
        "columns": columns[is_whole],
        "hashes": hashes[is_whole],
        "rows": literals.subjects[rows[is_whole]],
    }
    return statements.scratch.keep(kept), sample, distinct(columns[lists])


def _whole_numbers(texts: Texts) -> Array:
    """-1 for any other text."""
    figures = pc.struct_field(pc.extract_regex(texts, r"^0*(?P<figures>[0-9]{1,18})(?:\.0)?$"), "figures")
    return to_numpy(figures.cast(pa.int64()).fill_null(-1))


def _sample(values: Array) -> Array:
    values = values[np.lexsort((values[:, 1], values[:, 0]))]
    values = values[run_starts(values[:, 0].copy(), values[:, 1].copy())]
    columns = values[:, 0].copy()
    kept: Array = values[np.arange(len(values)) - columns.searchsorted(columns) < _SAMPLE_SIZE]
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
        self._sampled_columns = self._samples[:, 0].copy()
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
        return self._samples[self._sampled_rows(column), 1]

    def numbers_of(self, column: Column) -> Array:
        """The whole numbers among its sample."""
        numbers = self._samples[self._sampled_rows(column), 2]
        return numbers[numbers >= 0]

    def _sampled_rows(self, column: Column) -> slice:
        return slice(*self._sampled_columns.searchsorted([column.key, column.key + 1]))

    def overlap(self, column: Column, target: Column) -> Overlap:
        sample = self.sample_of(column)
        return Overlap(len(gather_equal(self.keys[target].hashes, sample.copy())[1]), len(sample))

    def count_among(self, numbers: Array, target: Column) -> int:
        hashes = key_hashes(pa.array(numbers).cast(pa.large_string()))
        return len(gather_equal(self.keys[target].hashes, hashes)[1])

    def holders(self) -> dict[Column, list[Column]]:
        """For each column, the keys that hold some of its values. A value that many hold tells nothing."""
        targets, wanted = list(self.keys), distinct(self._samples[:, 1].copy())
        held = [keys.hashes[is_among(keys.hashes, wanted)] for keys in self.keys.values()]
        owners = np.repeat(np.arange(len(held)), list(map(len, held)))
        order = np.argsort(hashes := np.concatenate([wanted[:0], *held]), kind="stable")
        hashes, owners = hashes[order], owners[order]
        is_rare = hashes.searchsorted(hashes, "right") - hashes.searchsorted(hashes) <= _MOST_HOLDERS
        places, rows = gather_equal(hashes[is_rare], self._samples[:, 1].copy())
        found = defaultdict[Column, list[Column]](list)
        for key, owner in np.unique(
            np.column_stack([self._sampled_columns[rows], owners[is_rare][places]]), axis=0
        ).tolist():
            found[self._columns[key]].append(targets[owner])
        return found
