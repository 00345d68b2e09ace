"""Counts triples by class and predicate: the structural summary that interpretations are scored on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...index.arrays import Lists
from ...native.arrays import gather_rows, run_starts
from ...native.jit import Array
from ..work.bulk import lists_from_counts
from ..work.rows import chained, numbered_on, offset_type, take
from ..work.shuffle import Run, Span, read_span, spans_of, store_run
from ..work.stored import Chain, Columns, Scratch, Stored, load
from ..work.work import Work

_BATCH_TRIPLES = 1 << 20
_TALLY_LOAD = 60


class ClassSets(NamedTuple):
    """Per vertex, the number of its set of classes; and the classes of each set."""

    numbers: Columns
    classes: Columns


def class_sets(scratch: Scratch, classes_of: Lists, class_count: int) -> ClassSets:
    """Of a range of vertices. One with no class has the catch-all."""
    counts = np.diff(classes_of.offsets)
    items = np.insert(classes_of.items, classes_of.offsets[:-1][counts == 0], class_count)
    classes_of = lists_from_counts(np.maximum(counts, 1), items)
    numbers, examples = _class_sets(classes_of)
    sets: ClassSets = scratch.keep(ClassSets(numbers, take(classes_of, examples)))
    return sets


def join_class_sets(scratch: Scratch, pieces: Sequence[ClassSets]) -> ClassSets:
    classes = load(chained([piece.classes for piece in pieces]))
    numbers, examples = _class_sets(classes)
    own = numbered_on(
        [piece.numbers for piece in pieces], [len(piece.classes.offsets) - 1 for piece in pieces]
    )
    sets: ClassSets = scratch.keep(ClassSets(numbers[own.read()], take(classes, examples)))
    return sets


def count_by_class(
    scratch: Scratch, columns: list[Array], vertex_columns: tuple[int, ...], sets: ClassSets
) -> Run:
    """Counts the rows of the columns, with classes in place of vertices. The second column is the predicate.

    Vertices with the same classes are counted together first, so ten classes on each end of an
    edge do not cost a hundred rows per edge.
    """
    numbers, classes = (
        sets.numbers.mapped(),
        Lists(sets.classes.offsets.mapped(), sets.classes.items.mapped()),
    )
    table = _tally([numbers[each] if index in vertex_columns else each for index, each in enumerate(columns)])
    tallies = []
    for start in range(0, len(table) or 1, _BATCH_TRIPLES):
        batch = table[start : start + _BATCH_TRIPLES]
        for index in vertex_columns:
            entries, rows = gather_rows(classes.offsets, batch[:, index])
            batch = batch.take(rows, axis=0)
            batch[:, index] = classes.items[entries]
        tallies.append(_add_up(batch).astype(np.int32))
    del table
    table = tallies[0] if len(tallies) == 1 else _add_up(np.concatenate(tallies)).astype(np.int32)
    return store_run(scratch, table[:, 0].astype(np.int64) << 32 | table[:, 1], {"rows": table}, _TALLY_LOAD)


def merge_counts(work: Work, runs: Sequence[Run]) -> Chain:
    def merge(scratch: Scratch, span: Span) -> tuple[Stored, int]:
        table = read_span(runs, span)[1]["rows"]
        table = _add_up(table) if len(runs) > 1 else table
        most = int(table[:, -1].max(initial=0))
        return scratch.keep(table.astype(offset_type(most))), most

    pieces, counts = zip(*work.map(merge, spans_of(work, runs)), strict=True)
    return Chain(pieces, offset_type(max(counts)))


def _add_up(table: Array) -> Array:
    return _tally(list(table.T[:-1]), table[:, -1].astype(np.int64))


def _class_sets(classes_of: Lists) -> tuple[Array, Array]:
    """A number for each vertex's set of classes, and for each number a vertex that has that set."""
    counts, kinds = np.diff(classes_of.offsets), np.zeros(len(classes_of.offsets) - 1, np.int64)
    vertices, used, position = np.arange(len(kinds)), 1, 0
    while len(vertices := vertices[counts[vertices] > position]):
        extended = kinds[vertices] << 32 | classes_of.items[classes_of.offsets[vertices] + position]
        distinct, numbers = np.unique(extended, return_inverse=True)
        kinds[vertices] = used + numbers
        used, position = used + len(distinct), position + 1
    examples = np.full(used, -1)
    examples[kinds] = np.arange(len(kinds))
    return (np.cumsum(examples >= 0, dtype=np.int32) - 1)[kinds], examples[examples >= 0]


def _tally(columns: list[Array], weights: Array | None = None) -> Array:
    if not len(columns[0]):
        return np.empty((0, len(columns) + 1), np.int64)
    sizes = [int(column.max()) + 1 for column in columns]
    if sum(size.bit_length() for size in sizes) >= 63:
        order = np.lexsort(columns[::-1])
        starts = np.flatnonzero(run_starts(*(column[order] for column in columns)))
    elif weights is None:
        keys, counts = np.unique(np.ravel_multi_index(columns, sizes), return_counts=True)
        return np.column_stack([*np.unravel_index(keys, sizes), counts])
    else:
        # The keys come in sorted runs, which a stable sort only has to merge.
        order = np.argsort(keys := np.ravel_multi_index(columns, sizes), kind="stable")
        starts = np.flatnonzero(run_starts(keys[order]))
    totals = np.add.reduceat(np.ones(len(order), np.int64) if weights is None else weights[order], starts)
    return np.column_stack([*(column[order[starts]] for column in columns), totals])
