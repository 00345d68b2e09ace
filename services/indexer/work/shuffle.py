"""Moves rows between the tasks of two stages, by ranges of a key. Rows with one key keep their order."""

import zlib
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...index.arrays import Strings
from ...index.strings import StringTable
from ...native.arrays import read_only
from ...native.jit import Array, kernel, wide
from ...native.text_sort import sort_texts
from .rows import chained, concatenate, placed, read_rows, take
from .stored import Columns, Scratch, mapped
from .work import Work

_SAMPLES = 256
_GUESSES_PER_BUCKET = 128
# The working memory of a task that merges runs, for each row and for each byte of its key.
ROW_LOAD, KEY_BYTE_LOAD = 100, 4


class Sample(NamedTuple):
    """Keys that each stand for an equal share of a load, which is in bytes of working memory."""

    keys: Any
    load: float


def sample_rows(loads: Array) -> Sample:
    sums = np.cumsum(loads, dtype=np.float64)
    if not len(sums):
        return Sample(np.empty(0, np.int64), 0.0)
    count = min(_SAMPLES, 4 * len(sums))
    # Runs have much the same keys, so with one phase their samples would fall together.
    phase = zlib.crc32(sums[-1].tobytes()) / 2**32
    return Sample(sums.searchsorted((np.arange(count) + phase) * sums[-1] / count), float(sums[-1]))


def _cut_keys(work: Work, samples: Sequence[Sample]) -> list[Any]:
    if (tasks := work.tasks_for(total := sum(sample.load for sample in samples))) == 1:
        return []
    marks = sorted((key, sample.load / len(sample.keys)) for sample in samples for key in list(sample.keys))
    rows = np.cumsum([load for _, load in marks]).searchsorted(np.arange(1, tasks) * total / tasks)
    return sorted({marks[row][0] for row in rows.tolist()})


def even_cuts(work: Work, samples: Sequence[Sample], count: int) -> Array:
    """Divides the numbers below `count` into ranges of about one task's load."""
    return np.array([0, *(key for key in _cut_keys(work, samples) if 0 < key < count), count], np.int64)


def ranges_between(cuts: Array) -> list[range]:
    return [range(*ends) for ends in pairwise(cuts.tolist())]


class Buckets(NamedTuple):
    table: Columns
    starts: Array


@kernel
def _place_by_bucket(
    keys: Array, cuts: Array, guesses: Array, shift: int, starts: Array, places: Array
) -> None:
    """`guesses` has the bucket of every key whose last `shift` bits are zero."""
    for row in range(len(keys)):
        bucket = wide(guesses[np.uint64(keys[row] >> shift)])
        while cuts[np.uint64(bucket + 1)] <= keys[row]:
            bucket += 1
        places[row] = bucket
        starts[np.uint64(bucket + 2)] += 1
    for bucket in range(2, len(starts)):
        starts[bucket] += starts[bucket - 1]
    for row in range(len(keys)):
        cursor = np.uint64(places[row] + 1)
        places[row] = starts[cursor]
        starts[cursor] += 1


def scatter(scratch: Scratch, table: Columns, keys: Array, cuts: Array) -> Buckets:
    if len(cuts) == 2:
        return Buckets(scratch.keep(table), np.array([0, len(keys)]))
    places, starts = np.empty(len(keys), np.int64), np.zeros(len(cuts) + 1, np.int64)
    keys = read_only(np.ascontiguousarray(keys, np.int32))
    if len(keys) and keys.view(np.uint32).max() >= cuts[-1]:
        raise IndexError("a key must be below the last cut, and not negative")
    shift = int(cuts[-1] // (_GUESSES_PER_BUCKET * len(cuts))).bit_length()
    guesses = cuts.searchsorted(np.arange(0, cuts[-1], 1 << shift), side="right").astype(np.int32) - 1
    _place_by_bucket(keys, read_only(cuts), guesses, shift, starts, places)
    return Buckets(scratch.keep(placed(table, places)), starts[:-1])


def gather(scattered: Sequence[Buckets], number: int) -> Columns:
    return concatenate(
        [read_rows(each.table, *each.starts[number : number + 2].tolist()) for each in scattered]
    )


class Run(NamedTuple):
    """A stored table in the order of its keys, which are strings or numbers."""

    keys: Columns
    table: dict[str, Columns]
    sample: Sample


class Span(NamedTuple):
    """The keys from `low` up to `high`. None is no bound."""

    low: Any
    high: Any


def store_run(
    scratch: Scratch, keys: Strings | Array, table: dict[str, Columns], loads: Array | int = 0
) -> Run:
    """The rows must be in order. `loads` is what merging each takes beyond its key."""
    if isinstance(keys, Strings):
        rows, load = sample_rows(loads + ROW_LOAD + KEY_BYTE_LOAD * np.diff(keys.offsets))
        sampled = list(map(StringTable(keys).__getitem__, rows.tolist()))
    else:
        rows, load = sample_rows(loads + np.full(len(keys), ROW_LOAD))
        sampled = keys[rows].tolist()
    stored = scratch.keep({"keys": keys, "table": table})
    return Run(stored["keys"], stored["table"], Sample(sampled, load))


def sorted_run(scratch: Scratch, keys: Strings, table: dict[str, Columns]) -> Run:
    order, _ = sort_texts(*keys)
    return store_run(scratch, take(keys, order), take(table, order))


def spans_of(work: Work, runs: Sequence[Run]) -> list[Span]:
    return [Span(*ends) for ends in pairwise([None, *_cut_keys(work, [run.sample for run in runs]), None])]


def read_span(runs: Sequence[Run], span: Span) -> tuple[Columns, dict[str, Columns], list[int]]:
    """The keys and the rows of every run, one run after another, and how many each gave."""
    tables, counts = [], []
    for run in runs:
        keys: Any = StringTable(mapped(run.keys)) if isinstance(run.keys, Strings) else run.keys.mapped()
        start = 0 if span.low is None else bisect_left(keys, span.low)
        end = len(keys) if span.high is None else bisect_left(keys, span.high)
        tables.append(read_rows({"keys": run.keys, "table": run.table}, start, end))
        counts.append(end - start)
    joined = concatenate(tables)
    return joined["keys"], joined["table"], counts


class Merged:
    """One span of some runs whose keys are strings."""

    def __init__(self, runs: Sequence[Run], span: Span) -> None:
        keys, self.table, self.run_sizes = read_span(runs, span)
        if len(runs) == 1:
            self.order, self._is_first = np.arange(self.run_sizes[0]), np.ones(self.run_sizes[0], bool)
        else:
            self.order, self._is_first = sort_texts(*keys)
        # Where the rows of each key begin, in `order`.
        self.groups = np.flatnonzero(self._is_first)
        self.keys: Strings = take(keys, self.order[self.groups])

    def key_numbers(self) -> Array:
        """For each row as it was read, the place of its key in `keys`."""
        numbers = np.empty(len(self.order), np.int32)
        numbers[self.order] = np.cumsum(self._is_first, dtype=np.int32) - 1
        return numbers

    def lists(self, name: str) -> Columns:
        """Takes out a column of lists, with those of each key joined."""
        lists = take(self.table.pop(name), self.order)
        return lists._replace(offsets=lists.offsets[np.append(self.groups, len(self.order))])


def in_key_order(work: Work, runs: Sequence[Run]) -> dict[str, Columns]:
    """All rows of the runs, without their keys."""

    def merge(scratch: Scratch, span: Span) -> Columns:
        keys, table, _ = read_span(runs, span)
        return scratch.keep(table if len(runs) == 1 else take(table, sort_texts(*keys)[0]))

    joined: dict[str, Columns] = chained(work.map(merge, spans_of(work, runs)))
    return joined


def sortable(*columns: Array) -> Strings:
    """Keys that sort as rows of these numbers do, none of which may be negative."""
    parts = [
        each.astype(each.dtype.newbyteorder(">")).view(np.uint8).reshape(-1, each.itemsize)
        for each in columns
    ]
    table = np.hstack(parts)
    return Strings(np.arange(len(table) + 1) * table.shape[1], table.reshape(-1))
