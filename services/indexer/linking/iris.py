"""Stores once what the IRIs of neighbouring vertices start with."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...index.arrays import IRIS_PER_PREFIX, Strings
from ...native.arrays import read_only
from ...native.jit import Array, kernel
from ..work.bulk import Texts, as_texts
from ..work.rows import chained, read_rows, take
from ..work.shuffle import ranges_between
from ..work.stored import Columns, Scratch, mapped
from ..work.work import Work

_LOAD_PER_BYTE, _LOAD_PER_IRI = 3, 80


class StoredIris(NamedTuple):
    """As `iri_prefixes` and `iris` of `index.arrays.Catalog`."""

    prefixes: Columns
    rests: Columns

    def between(self, start: int, end: int) -> Texts:
        groups, first = np.arange(start, end) // IRIS_PER_PREFIX, start // IRIS_PER_PREFIX
        prefixes = read_rows(self.prefixes, first, -(-end // IRIS_PER_PREFIX))
        return _joined(take(prefixes, groups - first), read_rows(self.rests, start, end))

    def of(self, vertices: Array) -> Texts:
        prefixes = take(mapped(self.prefixes), vertices // IRIS_PER_PREFIX)
        return _joined(prefixes, take(mapped(self.rests), vertices))

    def bytes_before(self, vertex: int) -> int:
        """About as many as the whole IRIs have."""
        prefixes, rests, group = self.prefixes.offsets, self.rests.offsets, vertex // IRIS_PER_PREFIX
        return IRIS_PER_PREFIX * int(prefixes.read(group, group + 1)[0]) + int(
            rests.read(vertex, vertex + 1)[0]
        )


def _joined(prefixes: Strings, rests: Strings) -> Texts:
    return pc.binary_join_element_wise(
        as_texts(*prefixes), as_texts(*rests), pa.scalar("", pa.large_string())
    )


@kernel
def _measure_prefixes(iris: Strings, lengths: Array) -> None:
    """A prefix is ASCII, so that it never ends inside a character."""
    offsets, data = iris
    for group in range(len(lengths)):
        first = group * IRIS_PER_PREFIX
        length = offsets[first + 1] - offsets[first]
        for row in range(first, min(first + IRIS_PER_PREFIX, len(offsets) - 1)):
            same, length = 0, min(length, offsets[row + 1] - offsets[row])
            while same < length and 0x80 > data[offsets[row] + same] == data[offsets[first] + same]:
                same += 1
            length = same
        lengths[group] = length


def _split(iris: Strings) -> StoredIris:
    count = len(iris.offsets) - 1
    _measure_prefixes(
        Strings(*map(read_only, iris)), lengths := np.empty(-(-count // IRIS_PER_PREFIX), np.int64)
    )
    # Each IRI becomes two strings, of which the first is its prefix.
    offsets = np.repeat(iris.offsets, 2)[:-1]
    offsets[1::2] += np.repeat(lengths, IRIS_PER_PREFIX)[:count]
    halves, rows = Strings(offsets, iris.data), 2 * np.arange(count)
    return StoredIris(take(halves, rows[::IRIS_PER_PREFIX]), take(halves, rows + 1))


def split_iris(work: Work, iris: Columns) -> StoredIris:
    def load_before(vertex: int) -> int:
        return _LOAD_PER_BYTE * int(iris.offsets.read(vertex, vertex + 1)[0]) + _LOAD_PER_IRI * vertex

    count = len(iris.offsets) - 1
    tasks = work.tasks_for(total := load_before(count))
    groups = range(0, count, IRIS_PER_PREFIX)
    rows = {bisect_left(groups, total * number / tasks, key=load_before) for number in range(1, tasks)}
    cuts = np.array([0, *(groups[row] for row in sorted(rows - {0, len(groups)})), count])

    def task(scratch: Scratch, vertices: range) -> Columns:
        return scratch.keep(_split(read_rows(iris, vertices.start, vertices.stop)))

    stored: StoredIris = chained(work.map(task, ranges_between(cuts)))
    return stored
